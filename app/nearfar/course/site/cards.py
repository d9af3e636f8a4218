"""The HTML of a figure's cards. The export and the live page both get it from here."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from markupsafe import Markup

from nearfar.course.site.mathml import format_formula
from nearfar.render.diagrams.marks import Marker, Table
from nearfar.render.diagrams.page import group_panes
from nearfar.render.diagrams.pane import Pane, StepsPane, TextPane
from nearfar.utils.theme import TEXT, Theme

MAX_LABELS = 12  # in a picture's alt text


@dataclass(frozen=True)
class SiteCard:
    heading: str
    notes: Markup
    alt: str  # of its drawing. Empty if it has none
    style: str  # its place in the grid, and how much room its drawing may take


def build_cards(panes: Sequence[Pane], theme: Theme) -> list[SiteCard]:
    """On a wide screen they are arranged as in the window."""
    rows, halves, styles, first = group_panes(panes), _list_half_width(panes), {}, 1
    depths = [max(map(len, columns)) for columns in rows]
    for columns, depth in zip(rows, depths, strict=True):
        for number, column in enumerate(columns, 1):
            span = depth // len(column)
            for index, pane in enumerate(column):
                styles[pane] = (
                    f"--area: {first + index * span} / {number} / span {span}; "
                    f"--share: {span / sum(depths):.2f}; --lines: {_count_lines(pane)}; "
                    f"--span: {1 if pane in halves else 2}"
                )
        first += depth
    return [
        SiteCard(pane.heading, format_notes(pane, theme), describe_pane(pane), styles[pane])
        for pane in panes
    ]


def format_grid(panes: Sequence[Pane]) -> str:
    """Return the style of the element that holds the cards."""
    widths = " ".join(f"minmax(0, {column[0].weight}fr)" for column in group_panes(panes)[0])
    drawings = sum(not isinstance(pane, TextPane) for pane in panes)
    rows = max(drawings - len(_list_half_width(panes)) // 2, 1)
    return f"--columns: {widths}; --rows: {rows}"


def _list_half_width(panes: Sequence[Pane]) -> list[Pane]:
    """On a phone, the small drawings of a figure that has many stand in pairs."""
    rows = group_panes(panes)
    drawn = [pane for pane in panes if not isinstance(pane, TextPane)]
    stacked = [pane for row in rows for column in row if len(column) > 1 for pane in column]
    small = [pane for pane in drawn if pane in stacked or len(rows) > 1]
    return small[: len(small) // 2 * 2] if len(drawn) > 2 else []


def _count_lines(pane: Pane) -> int:
    return sum(len(table.rows) for table in pane.tables)


def describe_pane(pane: Pane) -> str:
    """Return the alt text of its picture: the heading, and the labels drawn on it."""
    if isinstance(pane, TextPane):
        return ""
    labels = dict.fromkeys(one.text for one in pane.marks if isinstance(one, Marker) and one.text)
    listed = "; ".join(list(labels)[:MAX_LABELS])
    return f"Figure: {pane.heading}." + (f" Its labels: {listed}." if listed else "")


def format_notes(pane: Pane, theme: Theme) -> Markup:
    if isinstance(pane, StepsPane):
        steps = (format_tables(tables, theme) for tables in pane.steps)
        return Markup().join(Markup('<div class="step">{}</div>').format(one) for one in steps)
    return format_tables(pane.tables, theme)


def format_tables(tables: Sequence[Table], theme: Theme) -> Markup:
    return Markup("\n").join(_format_table(table, theme) for table in tables)


@lru_cache(maxsize=256)
def _format_table(table: Table, theme: Theme) -> Markup:
    symbols = tuple((tex, theme.color(color)) for tex, color in table.symbols)

    def format_cell(tag: str, text: str, color: str = TEXT) -> Markup:
        parts = (
            format_formula(one, symbols) if is_tex else one for one, is_tex in table.split(text)
        )
        style = Markup(' style="color: {}"').format(theme.color(color)) if color != TEXT else ""
        return Markup("<{0}{1}>{2}</{0}>").format(tag, style, Markup().join(parts))

    def format_row(tag: str, row: Sequence[tuple[str, str]]) -> Markup:
        return Markup(" ").join(format_cell(tag, *cell) for cell in row)

    if table.name is None and len(table.rows) == 1:
        kind = "wide row" if len(table.rows[0]) > 1 else "wide"
        return Markup('<div class="{}">{}</div>').format(kind, format_row("p", table.rows[0]))
    rows = (Markup("<tr>{}</tr>").format(format_row("td", row)) for row in table.rows)
    grid = Markup("<table>{}</table>").format(Markup("\n").join(rows))
    if table.name is None:
        return Markup('<div class="wide">{}</div>').format(grid)
    return Markup('<div class="wide matrix">{}{}</div>').format(
        format_cell("span", table.name), grid
    )
