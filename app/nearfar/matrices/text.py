"""Read a matrix from pasted text or an array, with a bound on each entry's error."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nearfar.errors import InputError
from nearfar.geometry.arrays import Floats
from nearfar.matrices.pasted.cleanup import clean_text
from nearfar.matrices.pasted.entries import choose_entries, find_shape
from nearfar.matrices.pasted.rounding import bound_array_errors, bound_printed_errors
from nearfar.matrices.pasted.tokens import Run, has_decimal_commas, split_runs

MAX_BYTES = 1 << 20
SQUARES = {9: (3, 3), 16: (4, 4)}
OTHER_SHAPES = ([3, 3], [9], [3, 4], [4, 3], [12])
MIN_ENTRY, MAX_ENTRY = 1e-100, 1e50  # products of a few entries must fit in float64
# MATLAB and Octave print a factor that all entries share on a line above them.
COMMON_FACTOR = re.compile(r"(?m)^ *+(1\.0++e[-+]\d{2,3}) ++\* *+$")
# The JSON of `nearfar matrix` and `nearfar explain` has many numbers beside its matrix.
OWN_JSON = re.compile(r'"matrix": (\[[^"]{1,999}\]),\s*+"(?:api|type)": ')


@dataclass(frozen=True)
class PastedMatrix:
    """The arrays are in reading order. `errors` bounds |true entry - value|.

    They are 4×4, unless another shape was allowed: 3×3, 3×4, 4×3, or 12 numbers in one row.
    """

    values: Floats
    errors: Floats

    @property
    def transposed(self) -> "PastedMatrix":
        return PastedMatrix(self.values.T, self.errors.T)

    def reshape(self, *shape: int) -> "PastedMatrix":
        return PastedMatrix(self.values.reshape(shape), self.errors.reshape(shape))


def as_pasted(matrix_or_text: str | ArrayLike, lenient: bool = False) -> PastedMatrix:
    """Read text, a 4×4 array or 16 numbers in a row.

    If `lenient`, 9 or 12 numbers will do too, and the caller must `check_entries`.
    """
    if isinstance(matrix_or_text, str):
        return parse_matrix(matrix_or_text, lenient)
    try:
        array = np.asarray(matrix_or_text).astype(np.float64, casting="same_kind")
    except (TypeError, ValueError):
        raise InputError("a matrix must be text, or four rows of four real numbers.") from None
    check_shape(array.shape, lenient)
    values = array.reshape(SQUARES.get(array.size, np.atleast_2d(array.squeeze()).shape))
    if not lenient:
        check_entries(values)
    return PastedMatrix(values, bound_array_errors(np.where(np.isfinite(values), values, 0)))


def parse_matrix(text: str, lenient: bool = False) -> PastedMatrix:
    """Read numbers as a library or a debugger prints them. Labels, if any, give their order."""
    check_length(len(text) if len(text) > MAX_BYTES else len(text.encode(errors="replace")))
    if own := OWN_JSON.search(text):
        text = own[1]
    text, factor = clean_text(text), 1.0
    if match := COMMON_FACTOR.search(text):
        text, factor = text[: match.start()] + text[match.end() :], float(match[1])
    entries = _read_entries(text, lenient)
    words, shape = (
        [entry.text for entry in entries],
        SQUARES.get(len(entries)) or find_shape(entries),
    )
    values = np.reshape([float(word) * factor for word in words], shape)
    if not lenient:
        check_entries(values)
    if not (np.abs(values) <= MAX_ENTRY).all():
        return PastedMatrix(values, np.zeros(shape))
    return PastedMatrix(values, bound_printed_errors(words).reshape(shape) * factor)


def check_length(byte_count: int) -> None:
    if byte_count > MAX_BYTES:
        raise InputError("it is larger than the limit of 1 MiB; give only the matrix's 16 numbers.")


def check_shape(shape: tuple[int, ...], lenient: bool = False) -> None:
    sides = [side for side in shape if side != 1]
    if sides not in ([4, 4], [16]) and not (lenient and sides in OTHER_SHAPES):
        raise InputError(f"the array has the shape {shape}; give 4×4 numbers, or 16 in a row.")


def _read_entries(text: str, lenient: bool) -> Run:
    runs = split_runs(text)
    if not has_decimal_commas(runs):
        return choose_entries(runs, lenient)
    try:
        return choose_entries(split_runs(text, decimal_comma=True), lenient)
    except InputError as error:
        raise InputError(f"{error} Commas between digits were read as decimal commas.") from None


def check_entries(values: Floats) -> None:
    count, width = values.size, values.shape[1]
    for place in np.flatnonzero(~np.isfinite(values)):
        name = "NaN" if np.isnan(values.flat[place]) else "infinite"
        raise InputError(
            f"entry {place + 1} of {count} (number {place % width + 1} of group "
            f"{place // width + 1}) is {name}; {guess_cause(values)}."
        )
    sizes = np.abs(values)
    for place in np.flatnonzero((sizes > MAX_ENTRY) | ((sizes > 0) & (sizes < MIN_ENTRY))):
        raise InputError(
            f"entry {place + 1} of {count} is {values.flat[place]:g}, far outside the range of "
            "float32; look for an entry that was never set, or for floats that were printed as "
            "doubles."
        )


def guess_cause(values: Floats) -> str:
    """Name the usual causes. The first two diagonal entries hold the angles, in either layout."""
    angles = "an aspect of 0 or 0/0 (a window with no size yet), or a field of view of 0"
    planes = "near equal to far, or far = infinity in the formula for a finite far plane"
    is_bad = ~np.isfinite(values)
    causes = [angles] if is_bad[:2, :2].any() else []
    if is_bad[2:, 2:].any():
        causes.append(planes)
    return f"the usual causes are {'; or '.join(causes or [angles, planes])}"
