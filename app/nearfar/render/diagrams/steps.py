"""Typeset the steps of a derivation: as many of the latest as fit, the last marked by a bar."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np
from PIL import Image

from nearfar.geometry.arrays import Pixels
from nearfar.render.diagrams.marks import Table
from nearfar.render.diagrams.pane import StepsPane
from nearfar.render.diagrams.tables import render_cell, render_tables, run_width, table_height
from nearfar.utils.theme import TEXT, Theme

BAR, INDENT, FORMULA_INDENT, GAP = 0.18, 0.7, 1.7, 0.6  # in ems
MEASURE_SIZE = 20  # lines are broken at one font size, so they break alike at every size
SHRINK = 0.92


@lru_cache(maxsize=128)
def wrap_paragraph(table: Table, width: float) -> Table:
    """Break a paragraph into rows of at most `width` ems, never inside a formula."""
    if not table.is_paragraph:
        return table
    text, color = table.rows[0][0]
    lines: list[str] = []
    for word in re.findall(r"(?:\$[^$]+\$|\S)+", text):
        longer = " ".join([*lines[-1:], word])
        fits = run_width(render_cell(table, longer, color, MEASURE_SIZE)) <= width * MEASURE_SIZE
        lines[-1:] = [longer] if fits else [*lines[-1:], word]
    return replace(table, rows=tuple(((line, color),) for line in lines))


def _fit_steps(pane: StepsPane, width: float, height: float) -> list[list[Table]]:
    """Return the last steps that fit in this many ems, wrapped."""
    steps: list[list[Table]] = []
    for step in reversed(pane.steps):
        wrapped = [wrap_paragraph(table, 0.98 * (width - INDENT)) for table in step]
        height -= table_height(wrapped)
        if height < 0:
            break
        steps.insert(0, wrapped)
        height -= GAP
    return steps


def render_steps(
    pane: StepsPane, size: float, width: float, height: float, theme: Theme
) -> Iterator[tuple[Pixels, float, float]]:
    """Yield images with their left and top offsets. The font shrinks if too few steps fit."""
    least = len(pane.steps) if pane.shows_all else 1
    while len(steps := _fit_steps(pane, width / size, height / size)) < least and size > 1:
        size = max(SHRINK * size, 1)
    top = 0.0
    for step in steps:
        if step is steps[-1]:
            bar = max(round(BAR * size), 1), round(table_height(step) * size)
            yield np.asarray(Image.new("RGBA", bar, theme.color(TEXT))), 0, top
        for table in step:
            left = (INDENT if table.is_paragraph else FORMULA_INDENT) * size
            for pixels, y in render_tables([table], size, width - left, theme):
                yield pixels, left, top + y
            top += table_height([table]) * size
        top += GAP * size
