"""Find where a displayed formula may be broken into lines."""

import re
from collections.abc import Collection

Symbols = tuple[tuple[str, str], ...]  # (TeX, colour)

MAX_LENGTH = 1000  # of a user's formula, in characters
TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.", re.DOTALL)
OPENERS, CLOSERS = ("{", r"\left", r"\begin"), ("}", r"\right", r"\end")
RELATIONS, WIDE_SPACE = ("=", r"\approx"), r"\qquad"
SHORT, LONG = 24, 44  # characters of TeX
MATRIX = re.compile(r"\\begin\{[bp]matrix\}(.*?)\\end\{[bp]matrix\}", re.DOTALL)


def split_formula(tex: str) -> list[list[str]]:
    """Return the equations that `\\qquad` separates, each cut where a line may break.

    A short equation stays whole. Others are cut before `=` and `≈`, and a long sum before `+` too.
    """
    equations = (one.removeprefix(WIDE_SPACE).strip() for one in _cut_before(tex, [WIDE_SPACE]))
    return [_split_equation(equation) for equation in equations if equation]


def _split_equation(tex: str) -> list[str]:
    if len(tex) <= SHORT:
        return [tex]
    parts = []
    for side in _cut_before(tex, RELATIONS):
        parts += _cut_before(side, ["+"]) if len(side) > LONG else [side]
    return parts


def _cut_before(tex: str, marks: Collection[str]) -> list[str]:
    """Cut only outside all braces, \\left and \\right, and matrices."""
    parts, depth = [""], 0
    for token in TOKEN.findall(tex):
        if token in OPENERS:
            depth += 1
        elif token in CLOSERS:
            depth -= 1
        if depth == 0 and token in marks:
            parts.append("")
        parts[-1] += token
    return [part.strip() for part in parts if part.strip()]


def split_matrix(body: str) -> list[list[str]]:
    """Return the cells of what `MATRIX` captures. Short rows are padded with empty cells."""
    rows = [[cell.strip() for cell in row.split("&")] for row in body.split(r"\\") if row.strip()]
    width = max(map(len, rows), default=0)
    return [row + [""] * (width - len(row)) for row in rows]
