"""Find the pixels that changed. An edge may shift by one pixel, but a region may not change.

Each pixel that differs is tested against its 3×3 neighbourhood in the other image.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nearfar.geometry.arrays import Bools, Floats, Ints, Pixels

CHUNK_SIZE = 1 << 16  # pixels that are tested at once
CENTER = 4  # index of the middle pixel of a 3×3 neighbourhood
# Each column is an axis in RGBA space. On the channels alone, yellow lies between red and green.
COLOR_AXES = np.array([
    [1, 0, 0, 0,  1,  0,  1, 1],
    [0, 1, 0, 0, -1,  1,  0, 1],
    [0, 0, 1, 0,  0, -1, -1, 1],
    [0, 0, 0, 1,  0,  0,  0, 0],
], dtype=np.float32)  # fmt: skip

Array = NDArray[Any]


def gather_3x3(values: Array, indices: Ints) -> Array:
    """Return the 9×N values around N pixels, which are given by their row-major indices."""
    height, width = values.shape[:2]
    rows, columns = np.divmod(indices, width)
    dy, dx = np.mgrid[-1:2, -1:2].reshape(2, 9, 1)
    rows, columns = np.clip(rows + dy, 0, height - 1), np.clip(columns + dx, 0, width - 1)
    return np.asarray(values[rows, columns])


def _filter_mask(mask: Bools, test: Callable[[Ints], Bools]) -> Bools:
    """Return a copy of the mask that keeps only the pixels that pass the test."""
    indices, passed = np.flatnonzero(mask), np.zeros(mask.size, dtype=bool)
    for start in range(0, len(indices), CHUNK_SIZE):
        chunk = indices[start : start + CHUNK_SIZE]
        passed[chunk] = test(chunk)
    return passed.reshape(mask.shape)


def _is_edge_shift(in_a: Bools, in_b: Bools, indices: Ints, shape: tuple[int, ...]) -> Bools:
    """Return True where the value of each image was found in the other's neighbourhood.

    On the border one match is enough, since the other value may come from outside the image.
    """
    rows, columns = np.divmod(indices, shape[1])
    interior = (rows > 0) & (rows < shape[0] - 1) & (columns > 0) & (columns < shape[1] - 1)
    return np.where(interior, in_a & in_b, in_a | in_b)


def max_channel_difference(a: Pixels, b: Pixels) -> Pixels:
    """Return, for each pixel, the largest absolute difference in any channel."""
    difference = np.maximum(a, b) - np.minimum(a, b)
    return np.asarray(np.maximum.reduce([difference[..., k] for k in range(difference.shape[2])]))


def find_color_changes(a: Pixels, b: Pixels, differing: Bools, tolerance: float) -> Bools:
    """Return the differing pixels that an edge shift does not explain.

    When an edge shifts, anti-aliased or not, a pixel becomes a mix of its neighbours' colours.
    """
    axes = COLOR_AXES[: a.shape[2]]
    margin = tolerance * np.abs(axes).sum(axis=0)

    def is_mix(color: Floats, neighbors: Floats) -> Bools:
        excess = np.maximum(neighbors.min(axis=0) - color, color - neighbors.max(axis=0))
        return np.asarray((excess <= margin).all(axis=1))

    def is_changed(indices: Ints) -> Bools:
        a9, b9 = (gather_3x3(image, indices) @ axes for image in (a, b))
        return ~_is_edge_shift(is_mix(b9[CENTER], a9), is_mix(a9[CENTER], b9), indices, a.shape)

    return _filter_mask(differing, is_changed)


@np.errstate(invalid="ignore", over="ignore")  # empty pixels hold infinity
def is_close(a: Floats, b: Floats, tolerance: float, step: float) -> Bools:
    margin = tolerance * np.minimum(np.abs(a), np.abs(b)) + step
    return np.asarray((a == b) | (np.isnan(a) & np.isnan(b)) | (np.abs(a - b) <= margin))


def find_depth_differences(a: Array, b: Array, tolerance: float, step: float) -> Bools:
    """Return the pixels whose depths differ by more than `tolerance` × depth + `step`."""

    def differs(indices: Ints) -> Bools:
        at = np.unravel_index(indices, a.shape)
        return ~is_close(a[at].astype(float), b[at].astype(float), tolerance, step)

    return _filter_mask(a != b, differs)


@np.errstate(invalid="ignore", over="ignore")
def find_depth_changes(
    a: Array, b: Array, differing: Bools, tolerance: float, step: float
) -> Bools:
    """Return the differing pixels that an edge shift does not explain.

    Only a discontinuity excuses a depth: on a slope, a shift is an error like any other. A depth
    may be that of a neighbour across the discontinuity. A surface that grows also brings depths of
    its own, so both arrays may instead have a jump of about the size of the difference.
    """
    may_be_ids = a.dtype.kind != "f"

    def is_changed(indices: Ints) -> Bools:
        a9, b9 = (gather_3x3(depths, indices).astype(float) for depths in (a, b))
        difference = np.abs(a9[CENTER] - b9[CENTER])
        jumps = np.array([_measure_jump(depths, indices) for depths in (a, b)])
        is_smooth = difference > 2 * jumps  # False beside a NaN, which is an edge
        if may_be_ids:  # the ids 1, 2, 3 in a row are a slope only by chance, and in one array
            is_smooth &= is_smooth.all(axis=0)

        in_a = is_close(b9[CENTER], a9, tolerance, step).any(axis=0) & ~is_smooth[0]
        in_b = is_close(a9[CENTER], b9, tolerance, step).any(axis=0) & ~is_smooth[1]
        shifted = _is_edge_shift(in_a, in_b, indices, a.shape)
        shared_jump = jumps.min(axis=0)
        grown = (shared_jump / 8 <= difference) & (difference <= 2 * shared_jump)

        # An edge is a line, while noise has a jump at every pixel. Ids of tiny objects may too.
        thin = ~gather_3x3(differing, indices).all(axis=0)
        return np.asarray(~(shifted & (thin | may_be_ids)) & ~(grown & thin))

    return _filter_mask(differing, is_changed)


def _measure_jump(depths: Array, indices: Ints) -> Floats:
    """Return the largest second difference across each pixel. On a plane it is about 0.

    A pixel on the border has no neighbour on one side, so the pixel next to it is measured.
    """
    height, width = depths.shape
    rows, columns = np.divmod(indices, width)
    rows, columns = rows.clip(1, height - 2).clip(0), columns.clip(1, width - 2).clip(0)
    neighbors = gather_3x3(depths, rows * width + columns).astype(float)
    rises = np.where(neighbors == neighbors[CENTER], 0, neighbors - neighbors[CENTER])
    return np.asarray(np.abs(rises + rises[::-1]).max(axis=0))


def count_3x3(mask: Bools) -> Pixels:
    """Count the true pixels in each pixel's 3×3 neighbourhood, itself included."""
    padded = np.pad(mask, 1).view(np.uint8)
    rows = padded[:-2] + padded[1:-1] + padded[2:]
    return np.asarray(rows[:, :-2] + rows[:, 1:-1] + rows[:, 2:])
