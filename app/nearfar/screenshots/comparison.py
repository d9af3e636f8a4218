"""Whether two pictures, or two arrays of depths, match."""

from dataclasses import dataclass

import numpy as np

from nearfar import checks
from nearfar.errors import InputError
from nearfar.geometry.arrays import Bools, Box, spans
from nearfar.screenshots.changes import color_changes, depth_changes, neighbours
from nearfar.screenshots.rasters import Kind, Raster, premultiplied
from nearfar.text import number

TOLERANCES = {
    Kind.PICTURE: 8.0,  # of 255: drivers round, and filter textures, in their own ways
    Kind.DEPTH: 1e-4,  # of the depth
    Kind.WHOLE: 0.0,
}
# A depth buffer crowds the whole distance into the last digits below 1.
BUFFER_TOLERANCE = 1e-6
# Of all pixels. A sliver may catch a pixel's centre on one driver and miss it on another.
MOST_SPECKS = 0.0005
DESCRIPTIONS = {
    Kind.PICTURE: "a picture",
    Kind.DEPTH: "an array of depths",
    Kind.WHOLE: "whole numbers with no scale",
}


@dataclass(frozen=True)
class Limits:
    tolerance: float | None = None  # of one pixel. None suits it to what is compared
    max_share: float | None = None  # of all pixels. None allows only specks
    exact_edges: bool = False

    def __post_init__(self) -> None:
        for name, most in (("tolerance", 255), ("max_share", 1)):
            if getattr(self, name) is not None:
                value = checks.real(getattr(self, name), name)
                if not 0 <= value <= most:
                    raise InputError(f"{name} is {value:g}; give a number from 0 to {most}.")
                object.__setattr__(self, name, value)


@dataclass(frozen=True)
class Comparison:
    a: Raster
    b: Raster
    tolerance: float
    matches: bool
    words: str
    differing: Bools | None = None  # beyond the tolerance. None where the sizes differ
    changed: Bools | None = None  # of those, what no moved edge explains

    @property
    def box(self) -> Box | None:
        """The box round all that changed."""
        if self.changed is None or not (found := spans(self.changed)):
            return None
        rows, columns = found
        return columns.start, rows.start, columns.stop - columns.start, rows.stop - rows.start


def compare(a: Raster, b: Raster, names: tuple[str, str], limits: Limits) -> Comparison:
    if a.kind is not b.kind:
        hint = "" if Kind.PICTURE in (a.kind, b.kind) else ", or give compare a --depth-scale"
        raise InputError(
            f"{names[0]} holds {DESCRIPTIONS[a.kind]}, and {names[1]} {DESCRIPTIONS[b.kind]}; "
            f"compare two of a kind{hint}."
        )
    tolerance = _tolerance(a, b, limits.tolerance)
    if a.size != b.size:
        sizes = (
            f"{name} is {one.size[0]}x{one.size[1]}"
            for name, one in zip(names, (a, b), strict=True)
        )
        return Comparison(a, b, tolerance, False, f"the sizes differ: {', and '.join(sizes)}.")
    if a.kind is not Kind.PICTURE:
        step = 1.001 * max(a.step, b.step)  # dividing by a scale rounds too
        differing, changed = depth_changes(a.values, b.values, tolerance, step)
    elif a.values.shape[2] == b.values.shape[2] == 3:
        differing, changed = color_changes(a.values, b.values, tolerance)
    else:
        differing, changed = color_changes(
            premultiplied(a.values), premultiplied(b.values), tolerance
        )
    changed = differing if limits.exact_edges else changed
    matches, words = _verdict(differing, changed, limits.max_share)
    return Comparison(a, b, tolerance, matches, words, differing, changed)


def _tolerance(a: Raster, b: Raster, given: float | None) -> float:
    if given is None:
        in_a_buffer = a.kind is Kind.DEPTH and all(
            0 <= one.values.min() <= one.values.max() <= 1 for one in (a, b)
        )
        return BUFFER_TOLERANCE if in_a_buffer else TOLERANCES[a.kind]
    if a.kind is Kind.PICTURE and 0 < given < 1:
        raise InputError(f"tolerance is {given:g}, but a picture's is in levels of 255; try 8.")
    if a.kind is not Kind.PICTURE and given >= 1:
        raise InputError(
            f"tolerance is {given:g}, but an array's is a share of the value; try 1e-4."
        )
    return given


def _verdict(differing: Bools, changed: Bools, max_share: float | None) -> tuple[bool, str]:
    count = int(np.count_nonzero(changed))
    if not count:
        moved = np.count_nonzero(differing)
        return True, "nothing changed" + (f", but for {_pixels(moved)} on edges." if moved else ".")
    share = count / changed.size
    words = f"{_pixels(count)} changed, which is {_percent(share)}"
    if max_share is not None:
        return share <= max_share, f"{words}; the limit is {_percent(max_share)}."
    # In any patch of three pixels or more, one touches two others.
    if (patches := changed & (neighbours(changed) > 2)).any():
        row, column = np.unravel_index(patches.argmax(), patches.shape)
        return False, f"{words}; the first patch is at column {column}, row {row}."
    return share <= MOST_SPECKS, f"{words}, all in specks; their limit is {_percent(MOST_SPECKS)}."


def _pixels(count: int | np.intp) -> str:
    return f"{count:,} pixel{'s' * int(count != 1)}"


def _percent(share: float) -> str:
    return f"{number(100 * share, 3)}%"
