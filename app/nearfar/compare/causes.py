"""Recognise differences that have one simple cause."""

import numpy as np

from nearfar.compare import changes
from nearfar.compare.rasters import Raster, RasterKind
from nearfar.depth_buffers.background import FAR_MARKERS
from nearfar.geometry.arrays import Bools, Floats, Ints

MAX_SAMPLES = 4096
MIN_SAMPLES = 16
MIN_EXPLAINED = 0.95
# The neighbour that a pixel came from, by its index in the 3×3 block. Straight shifts come first,
# since along a straight edge a diagonal shift explains as much.
SHIFTS = {
    1: "down",
    7: "up",
    3: "to the right",
    5: "to the left",
    0: "down and to the right",
    2: "down and to the left",
    6: "up and to the right",
    8: "up and to the left",
}


def describe_shift(a: Raster, b: Raster, name: str, differing: Bools, tolerance: float) -> str:
    """Describe a shift of one whole pixel, if the same one explains nearly every difference."""
    interior = np.pad(differing[1:-1, 1:-1], 1) if min(differing.shape) > 2 else None
    if interior is None or len(indices := _sample(interior)) < MIN_SAMPLES:
        return ""
    neighbors = changes.gather_3x3(a.values, indices).astype(float)
    moved = b.values[np.unravel_index(indices, differing.shape)].astype(float)
    if a.kind is RasterKind.IMAGE:
        is_equal = (np.abs(neighbors[..., :3] - moved[..., :3]) <= tolerance).all(axis=2)
    else:
        is_equal = changes.is_close(neighbors, moved, tolerance, max(a.step, b.step))
    shares = is_equal.mean(axis=1)
    best = max(SHIFTS, key=shares.__getitem__)
    if shares[best] < MIN_EXPLAINED or shares[changes.CENTER] > 1 - MIN_EXPLAINED:
        return ""
    return f"Where they differ, {name} is shifted one pixel {SHIFTS[best]}."


def describe_backgrounds(a: Raster, b: Raster, names: tuple[str, str], changed: Bools) -> str:
    """Describe two depth arrays that use different values for an empty pixel."""
    if a.kind is not RasterKind.DEPTH:
        return ""
    at = np.unravel_index(_sample(changed), changed.shape)
    values_a, values_b = a.values[at].astype(float), b.values[at].astype(float)
    empty = _is_marker(values_a) & _is_marker(values_b)
    if empty.mean() < MIN_EXPLAINED:
        return ""
    return (
        f"It seems that {names[0]} marks an empty pixel with {values_a[empty][0]:g}, and "
        f"{names[1]} with {values_b[empty][0]:g}; 'nearfar depth -o' saves either with inf."
    )


def _is_marker(values: Floats) -> Bools:
    return np.asarray(~np.isfinite(values) | np.isin(values, (0, 1, *FAR_MARKERS)))


def _sample(mask: Bools) -> Ints:
    """Return the row-major indices of some true pixels, spread evenly over all of them."""
    indices = np.flatnonzero(mask)
    return indices[:: len(indices) // MAX_SAMPLES + 1]
