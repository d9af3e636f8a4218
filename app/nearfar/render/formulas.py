"""Typeset TeX. Matplotlib's mathtext places the glyphs, and Pillow draws each in its own colour."""

import math
import re
import sys
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from nearfar.geometry.arrays import Pixels
from nearfar.utils.tex import MATRIX, MAX_LENGTH, Symbols, split_formula, split_matrix

LAYOUT_SIZE = 100  # every formula is laid out once, at this size, and then scaled
RASTER_SIZE = 80  # the least font size before downsampling
SCALE = 1.14  # makes STIX's letters as tall as those of the text
PADDING = 0.04  # in ems
MAX_SIZE = 100  # of a user's formula, in ems

_mathtext_lock = threading.Lock()  # matplotlib's settings and parser are shared by all threads


@dataclass(frozen=True)
class Glyph:
    font: str
    size: float
    character: str
    x: float
    y: float  # of its baseline, upward


@dataclass(frozen=True)
class Formula:
    """Lengths are in ems."""

    width: float
    ascent: float
    descent: float
    glyphs: tuple[Glyph, ...]
    rules: tuple[tuple[float, ...], ...]  # fraction bars: x, y, width, height


@cache
def prepare_formulas() -> None:
    """Import matplotlib and build its parser in the background. That takes about half a second."""
    threading.Thread(target=_warm_up).start()


def _warm_up() -> None:
    # Every OpenGL call gives up the GIL, and would wait the usual 5 ms to get it back.
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    try:
        lay_out_formula(r"\frac{x}{w}")
    finally:
        sys.setswitchinterval(usual)


@lru_cache(maxsize=1024)
def lay_out_formula(tex: str) -> Formula:
    """Raise ValueError if mathtext cannot read `tex`. Fractions are set at full size."""
    with _mathtext_lock:
        return _parse_formula(tex)


def _parse_formula(tex: str) -> Formula:
    import matplotlib
    from matplotlib.font_manager import FontProperties
    from matplotlib.mathtext import MathTextParser

    with matplotlib.rc_context():
        matplotlib.rcdefaults()  # ignore the user's matplotlibrc
        face = FontProperties(size=LAYOUT_SIZE, math_fontfamily="stix")
        source = tex.replace(r"\frac", r"\dfrac").replace("'", "\N{PRIME}")  # already raised
        source = re.sub(r"\\([lg])e\b", r"\\\1eq", source)  # it lacks these short names
        source = re.sub(r"(?<!\\),\s*-", r",\\,{-}", source)  # it takes that for a subtraction
        width, height, depth, glyphs, rules = MathTextParser("path").parse(f"${source}$", 72, face)
    inks = [  # an italic f reaches beyond its own width
        x + _load_font(str(font.fname), size).getbbox(chr(code))[side]
        for font, size, code, *_, x, _ in glyphs
        for side in (0, 2)
    ]
    em, left, right = SCALE / LAYOUT_SIZE, min([0, *inks]), max([width, *inks])
    return Formula(
        (right - left) * em + 2 * PADDING,
        (height - depth) * em + PADDING,
        depth * em + PADDING,
        tuple(
            Glyph(str(font.fname), size * em, chr(code), (x - left) * em + PADDING, y * em)
            for font, size, code, *_, x, y in glyphs
        ),
        tuple(((x - left) * em + PADDING, y * em, w * em, h * em) for x, y, w, h in rules),
    )


def can_render(tex: str) -> bool:
    """Return True if mathtext can set a user's formula, and each cell of its matrices."""
    if len(tex) > MAX_LENGTH or "$" in tex:
        return False
    parts = [part for equation in split_formula(tex) for part in equation]
    sources = [source for part in parts for source in MATRIX.split(part)[::2]]
    matrices = [split_matrix(body) for part in parts for body in MATRIX.findall(part)]
    sources += [cell for matrix in matrices for row in matrix for cell in row]
    try:
        formulas = [lay_out_formula(source) for source in sources if source.strip()]
    except (ValueError, RecursionError, ArithmeticError):
        return False
    sizes = [size for one in formulas for size in (one.width, one.ascent + one.descent)]
    return bool(sizes) and all(matrices) and all(0 < size < MAX_SIZE for size in sizes)


def color_glyphs(tex: str, color: str, symbols: Symbols) -> list[str]:
    """Return each glyph's colour. The longest symbol wins, so `z_n` is not `z` and `n`."""
    glyphs = lay_out_formula(tex).glyphs
    patterns = [(_shape(lay_out_formula(symbol).glyphs), own) for symbol, own in symbols]
    patterns.sort(key=lambda pattern: -len(pattern[0]))
    colors: list[str] = []
    while rest := glyphs[len(colors) :]:
        matches = ([own] * len(one) for one, own in patterns if _shape(rest[: len(one)]) == one)
        colors += next(matches, [color])
    return colors


def _shape(glyphs: Sequence[Glyph]) -> list[tuple[str, str, float, bool]]:
    """Return what identifies a symbol at any size, and tells `w_2` from `w^2`."""
    size, y = glyphs[0].size, glyphs[0].y
    return [(g.font, g.character, round(g.size / size, 2), g.y > y + size / 8) for g in glyphs]


@lru_cache(maxsize=64)
def _load_font(path: str, size: float) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, size, layout_engine=ImageFont.Layout.BASIC)


@lru_cache(maxsize=512)
def render_formula(tex: str, color: str, size: float, symbols: Symbols = ()) -> Pixels:
    """Return RGBA, with the baseline `ceil(ascent * size)` from the top."""
    formula, factor = lay_out_formula(tex), math.ceil(RASTER_SIZE / size)
    width, above, below = (
        math.ceil(length * size) for length in (formula.width, formula.ascent, formula.descent)
    )
    em, baseline = size * factor, above * factor
    image = Image.new("RGBA", (width * factor, (above + below) * factor))
    draw = ImageDraw.Draw(image)
    for glyph, own in zip(formula.glyphs, color_glyphs(tex, color, symbols), strict=True):
        position = (round(glyph.x * em), round(baseline - glyph.y * em))
        draw.text(position, glyph.character, own, _load_font(glyph.font, glyph.size * em), "ls")
    for x, y, length, thickness in formula.rules:  # on whole pixels, so that all are equally sharp
        rows = max(round(thickness * size), 1)
        top = round(above - (y + thickness / 2) * size - rows / 2) * factor
        draw.rectangle((x * em, top, (x + length) * em, top + rows * factor - 1), color)
    return np.asarray(image.reduce(factor))
