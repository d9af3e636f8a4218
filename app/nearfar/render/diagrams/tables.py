"""Typeset notes, tables and matrices, stacked vertically."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from itertools import accumulate

import numpy as np
from PIL import Image, ImageDraw

from nearfar.geometry.arrays import Pixels
from nearfar.render.diagrams.marks import Table
from nearfar.render.formulas import lay_out_formula, render_formula
from nearfar.render.text import LINE, render_text, shrink_to_fit
from nearfar.utils.theme import MUTED, TEXT, Theme

MATRIX_MARGIN = 0.35  # above and below, in ems
ASCENT, DESCENT = 0.95, 0.3  # of a line from `render_text`
LEADING = LINE - ASCENT - DESCENT
COLUMN_GAP = 1.2
FORMULA_MARGIN = 0.16


def _extent(table: Table, texts: Sequence[str]) -> tuple[float, float]:
    """Return how far these cells reach above and below their baseline, in ems."""
    spans = (span for text in texts for span in table.split(text))
    formulas = [lay_out_formula(tex) for tex, is_formula in spans if is_formula]
    return (
        max([ASCENT, *(one.ascent + FORMULA_MARGIN for one in formulas)]),
        max([DESCENT, *(one.descent + FORMULA_MARGIN for one in formulas)]),
    )


@lru_cache(maxsize=256)
def _row_extents(table: Table) -> list[tuple[float, float]]:
    return [_extent(table, [text for text, _ in row]) for row in table.rows]


@lru_cache(maxsize=256)
def _height(table: Table) -> float:
    rows = sum(above + below + LEADING for above, below in _row_extents(table))
    return rows + (0 if table.name is None else 2 * MATRIX_MARGIN)


def table_height(tables: Sequence[Table]) -> float:
    """Return the height in ems. Only rows and formulas count, so the layout stays stable."""
    return sum(map(_height, tables))


def render_tables(
    tables: Sequence[Table], size: float, width: float, theme: Theme
) -> Iterator[tuple[Pixels, float]]:
    """Yield each table's image and top offset. A table that is too wide gets a smaller font."""
    top = 0.0
    for table in tables:
        pixels = shrink_to_fit(partial(_render_table, table, theme), size, width)
        yield pixels, top + (_height(table) * size - len(pixels)) / 2
        top += _height(table) * size


Run = list[tuple[Pixels, int]]  # images side by side, each with its height above the baseline


def render_cell(table: Table, text: str, color: str, size: float, theme: Theme = Theme.DARK) -> Run:
    color, symbols = theme.color(color), tuple((s, theme.color(c)) for s, c in table.symbols)
    return [
        (render_formula(s, color, size, symbols), math.ceil(lay_out_formula(s).ascent * size))
        if is_formula
        else (render_text(s, color, size), round(ASCENT * size))
        for s, is_formula in table.split(text)
    ]


def run_width(run: Run) -> int:
    return sum(pixels.shape[1] for pixels, _ in run)


def _paste(image: Pixels, run: Run, left: int, baseline: int) -> None:
    for pixels, ascent in run:
        top = baseline - ascent
        pixels = pixels[max(-top, 0) :]
        part = image[max(top, 0) :, left:][: pixels.shape[0], : pixels.shape[1]]
        part[:] = pixels[: part.shape[0], : part.shape[1]]
        left += pixels.shape[1]


def _draw_brackets(image: Pixels, left: int, serif: int, width: int, color: str) -> Pixels:
    canvas, bottom = Image.fromarray(image), len(image) - 1
    for x, tip in ((left, left + serif), (canvas.width - 1, canvas.width - 1 - serif)):
        ImageDraw.Draw(canvas).line([(tip, 0), (x, 0), (x, bottom), (tip, bottom)], color, width)
    return np.asarray(canvas)


@lru_cache(maxsize=128)
def _render_table(table: Table, theme: Theme, size: float) -> Pixels:
    cells = [[render_cell(table, *cell, size, theme) for cell in row] for row in table.rows]
    widths = [max(map(run_width, column)) for column in zip(*cells, strict=True)]
    is_matrix = table.name is not None
    name = render_cell(table, table.name, TEXT, size, theme) if table.name else []
    inset, gap = (
        (round(0.6 * size), round(0.9 * size)) if is_matrix else (0, round(COLUMN_GAP * size))
    )
    start = run_width(name) + inset if table.name else 0
    lefts = list(accumulate((width + gap for width in widths), initial=start + inset))
    extents = _row_extents(table)
    heights = (above + below + LEADING for above, below in extents)
    tops = [size * top for top in accumulate(heights, initial=0.0)]
    height = max(round(tops[-2]) + math.floor(sum(extents[-1]) * size), 1)
    image = np.zeros((height, lefts[-1] - gap + inset, 4), np.uint8)
    for row, top, (above, _) in zip(cells, tops, extents, strict=False):
        for cell, left, width in zip(row, lefts, widths, strict=False):
            centering = (width - run_width(cell)) // 2 if is_matrix else 0
            _paste(image, cell, left + centering, round(top) + round(above * size))
    if is_matrix:
        _paste(image, name, 0, (height - math.floor(1.25 * size)) // 2 + round(ASCENT * size))
        return _draw_brackets(
            image, start, inset // 2, max(round(size / 14), 1), theme.color(MUTED)
        )
    return image
