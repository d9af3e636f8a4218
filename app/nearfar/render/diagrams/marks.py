"""The primitives of a pane. Points are homogeneous, [x, y, z, w]. Sizes are in pen widths."""

import re
from dataclasses import dataclass

from nearfar.geometry.arrays import Floats, Pair


@dataclass(frozen=True)
class Stroke:
    points: Floats  # paths × points × 4
    color: str
    width: float = 1.0
    dashed: bool = False
    arrow: bool = False


@dataclass(frozen=True)
class Fill:
    points: Floats  # convex polygons × vertices × 4
    color: str
    opacity: float


@dataclass(frozen=True)
class Marker:
    """A dot, a label, or both."""

    points: Floats  # a single point
    text: str
    color: str
    radius: float = 0.0
    hollow: bool = False
    handle: str = ""  # if it is draggable, the name of the parameter that it sets
    toward: Pair | None = None  # the preferred direction of the label, as (right, up)
    cell_width: float = 0.0  # if the text must stay in a cell around the point, the cell's width
    grip: Floats | None = None  # for a handle, a convex polygon by which it can be dragged too


Mark = Stroke | Fill | Marker


@dataclass(frozen=True)
class Table:
    """Rows of (text, colour) cells. A note is a table with one cell. `$...$` is TeX."""

    rows: tuple[tuple[tuple[str, str], ...], ...]
    name: str | None = None  # any name, even "", makes it a matrix, which is drawn in brackets
    symbols: tuple[tuple[str, str], ...] = ()  # (TeX, colour) of the symbols in its formulas
    is_paragraph: bool = False  # a sentence that is wrapped, and may mix words and formulas
    link: int = 0  # the number of the page that a click on it opens

    def split(self, text: str) -> list[tuple[str, bool]]:
        """Return a cell as spans of (text, False) and (TeX, True).

        Outside a paragraph a formula is the whole cell, or is followed by " = value". Other dollar
        signs, as in a user's text, stay text.
        """
        if not (self.is_paragraph or re.fullmatch(r"\$[^$]+\$( = [^$]+)?", text)):
            return [(text, False)]
        return [(span, k % 2 == 1) for k, span in enumerate(text.split("$")) if span]
