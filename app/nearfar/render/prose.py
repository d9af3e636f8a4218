"""Typeset running text: styled words and formulas, broken into lines."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from nearfar.geometry.arrays import Pixels
from nearfar.render.diagrams.marks import Table
from nearfar.render.diagrams.tables import ASCENT, DESCENT, render_tables
from nearfar.render.formulas import can_render, lay_out_formula, render_formula
from nearfar.render.text import measure_text, render_text
from nearfar.utils.fonts import Face
from nearfar.utils.spans import Span
from nearfar.utils.tex import MATRIX, split_formula, split_matrix
from nearfar.utils.text import printable
from nearfar.utils.theme import BLUE, Theme

WORD = re.compile(r"\s+|\S{1,24}")  # a longer run, as in an address, may break anywhere
CODE_SCALE = 1.05  # makes Inconsolata's letters as tall as those of the text
AXIS_HEIGHT = 0.3  # of a matrix's middle above the baseline, in ems
EQUATION_GAP = 1.5  # in ems


@dataclass(frozen=True)
class Piece:
    """A word, or a part of a formula."""

    pixels: Pixels
    ascent: int  # its height above the baseline
    gap: int | None = None  # the space before it. With None, the line may not break there
    term: str = ""

    @property
    def width(self) -> int:
        return int(self.pixels.shape[1])


@dataclass(frozen=True)
class TextLine:
    pixels: Pixels
    terms: list[tuple[int, int, str]]  # the left and right of each word that is in the glossary


def render_lines(
    spans: Sequence[Span], color: str, theme: Theme, size: float, width: float
) -> list[TextLine]:
    """Return the lines of a paragraph."""
    pieces: list[Piece] = []
    gap, space = None, round(measure_text(" ", size))
    for span in spans:
        if span.is_formula and can_render(span.text):
            first, *rest = _render_formula(span.text, color, theme, size, width)
            pieces += [replace(first, gap=gap), *rest]
            gap = None
            continue
        for word in WORD.findall(span.text):
            if word.isspace():
                gap = space
            else:
                pieces.append(replace(_render_word(word, span, color, theme, size), gap=gap))
                gap = None
    return [_join_pieces(line, size) for line in _break_lines(pieces, width)]


def render_display(tex: str, color: str, theme: Theme, size: float, width: float) -> list[TextLine]:
    """Return the lines of a displayed formula. Equations that do not fit one line get their own."""
    whole = render_lines([Span(tex, is_formula=True)], color, theme, size, width)
    if len(whole) == 1 or len(equations := split_formula(tex)) == 1:
        return whole
    spans = (Span(" ".join(parts), is_formula=True) for parts in equations)
    return [line for span in spans for line in render_lines([span], color, theme, size, width)]


def _render_word(word: str, style: Span, color: str, theme: Theme, size: float) -> Piece:
    face = Face.REGULAR
    if style.is_code or style.is_formula:  # TeX that cannot be typeset is shown as it is
        face, size = Face.CODE, CODE_SCALE * size
    elif style.is_bold:
        face = Face.BOLD
    elif style.is_italic:
        face = Face.ITALIC
    pixels = render_text(printable(word), theme.color(BLUE if style.term else color), size, face)
    return Piece(pixels, round(ASCENT * size), term=style.term)


def _render_formula(
    tex: str, color: str, theme: Theme, size: float, width: float
) -> Iterator[Piece]:
    """Yield the pieces between which a formula may be broken."""
    for equation in split_formula(tex):
        gap = round(EQUATION_GAP * size)
        for part in equation:
            for index, source in enumerate(MATRIX.split(part)):
                if index % 2:
                    yield replace(_render_matrix(source, color, theme, size, width), gap=gap)
                elif source.strip():
                    yield replace(_render_tex(source, theme.color(color), size, width), gap=gap)
                gap = round(size / 6)


def _render_tex(tex: str, color: str, size: float, width: float) -> Piece:
    formula = lay_out_formula(tex)
    size = max(min(size, width / formula.width), 1)
    return Piece(render_formula(tex, color, size), math.ceil(formula.ascent * size))


def _render_matrix(body: str, color: str, theme: Theme, size: float, width: float) -> Piece:
    rows = (tuple((cell and f"${cell}$", color) for cell in row) for row in split_matrix(body))
    pixels, _ = next(render_tables([Table(tuple(rows), name="")], size, width, theme))
    return Piece(pixels, len(pixels) // 2 + round(AXIS_HEIGHT * size))


def _break_lines(pieces: list[Piece], width: float) -> list[list[Piece]]:
    """Fill each line in turn. Pieces with no gap between them stay together, if any line fits."""
    clusters: list[list[Piece]] = []
    for piece in pieces:
        if clusters and piece.gap is None and _measure([*clusters[-1], piece]) <= width:
            clusters[-1].append(piece)
        else:
            clusters.append([piece])
    lines: list[list[Piece]] = []
    for cluster in clusters:
        if lines and _measure(lines[-1] + cluster) <= width:
            lines[-1] += cluster
        else:
            lines.append(cluster)
    return lines


def _measure(line: list[Piece]) -> int:
    return sum(piece.width for piece in line) + sum(piece.gap or 0 for piece in line[1:])


def _join_pieces(line: list[Piece], size: float) -> TextLine:
    above = max(round(ASCENT * size), *(piece.ascent for piece in line))
    below = max(round(DESCENT * size), *(len(piece.pixels) - piece.ascent for piece in line))
    image = np.zeros((above + below, _measure(line), 4), np.uint8)
    terms, left = [], -(line[0].gap or 0)
    for piece in line:
        left, top = left + (piece.gap or 0), above - piece.ascent
        image[top : top + len(piece.pixels), left : left + piece.width] = piece.pixels
        if piece.term:
            terms.append((left, left + piece.width, piece.term))
        left += piece.width
    return TextLine(image, terms)
