"""Fit a pane's notes into the room that they have: wrap them first, and shrink them last."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from nearfar.render.diagrams.marks import Table
from nearfar.render.diagrams.steps import MEASURE_SIZE, wrap_paragraph
from nearfar.render.diagrams.tables import COLUMN_GAP, table_height
from nearfar.render.text import measure_text, wrap_text

# Every number is measured as a typical one, so that lines do not break anew during a drag.
NUMBER = re.compile(r"[−-]?\d+(?:[.,]\d+)*")
TYPICAL_NUMBER = "0.00"
SHRINK_STEP = 0.96
SLACK = 0.04  # a table that is too wide by less than this fraction is shrunk, not wrapped
MIN_COLUMN = 5  # in ems
INDENT = "   "  # shows that a line continues the note above it


def fit_notes(
    tables: Sequence[Table], size: float, width: float, height: float
) -> tuple[list[Table], float]:
    """Return the wrapped tables, and the largest font size up to `size` that fits the height."""
    while True:
        wrapped = [_wrap_table(table, width / size) for table in tables]
        if table_height(wrapped) * size <= height or size <= 1:
            return wrapped, size
        size = max(SHRINK_STEP * size, 1)


@lru_cache(maxsize=128)
def _wrap_table(table: Table, width: float) -> Table:
    """Wrap the widest column, so that the table fits in `width` ems. Formulas are never broken."""
    if table.is_paragraph:
        return wrap_paragraph(table, 0.98 * width)
    if table.name is not None or any("$" in text for row in table.rows for text, _ in row):
        return table
    widths = _measure_columns(table)
    widest = widths.index(max(widths))
    room = width - (sum(widths) - widths[widest]) - COLUMN_GAP * (len(widths) - 1)
    room = max(room, MIN_COLUMN)
    if widths[widest] - room <= SLACK * width:
        return table
    indent, rows = INDENT if len(widths) == 1 else "", []
    room -= measure_text(indent, MEASURE_SIZE) / MEASURE_SIZE
    for row in table.rows:
        text, color = row[widest]
        for index, line in enumerate(_wrap_cell(text, room)):
            cells = [("", color)] * len(row) if index else list(row)
            cells[widest] = (indent + line if index else line), color
            rows.append(tuple(cells))
    return replace(table, rows=tuple(rows))


@lru_cache(maxsize=64)
def _measure_columns(table: Table) -> list[float]:
    columns = zip(*table.rows, strict=True)
    texts = ([NUMBER.sub(TYPICAL_NUMBER, text) for text, _ in column] for column in columns)
    return [max(measure_text(t, MEASURE_SIZE) for t in column) / MEASURE_SIZE for column in texts]


def _wrap_cell(text: str, width: float) -> list[str]:
    numbers = iter(NUMBER.findall(text))
    lines = wrap_text(NUMBER.sub(TYPICAL_NUMBER, text), MEASURE_SIZE, width * MEASURE_SIZE)
    return [NUMBER.sub(lambda _: next(numbers), line) for line in lines]
