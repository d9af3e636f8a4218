"""Recognise the values with which other programs mark a pixel where nothing was drawn."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nearfar.depth_buffers.encodings import Encoding
from nearfar.geometry.arrays import Bools, Floats
from nearfar.scene.view import View

# Blender's background, and the largest value of each type, where a distance saturates.
FAR_MARKERS = (
    1e10,
    *(float(np.finfo(kind).max) for kind in (np.float16, np.float32, np.float64)),
    *(float(np.iinfo(kind).max) for kind in (np.uint16, np.int32, np.uint32)),
)
MARKER_TOLERANCE = 2.0**-16  # OpenEXR's PXR24 rounds a float by this much
FAR_TOLERANCE = 1e-3  # an engine that linearizes in float32 misses its own far plane by this much
# An engine that computes a buffer's value from the far plane, as PyBullet does, misses 1 by a few
# steps of float32. With a very distant far plane, real surfaces have those values too.
LOWEST_ROUNDED_ONE, MIN_SHARE_OF_FAR = 1 - 4 * 2.0**-24, 0.9
NEAR_GAP = 1.25  # with no surface within this multiple of near, nothing really touches that plane


def find_largest(values: NDArray[Any]) -> float:
    """Return the largest finite value."""
    if values.dtype.kind != "f":
        return float(values.max())
    return float(values.max(where=np.isfinite(values), initial=-np.inf))


def find_far_markers(distances: NDArray[Any]) -> Bools | None:
    """Return the pixels that share the largest distance, if that is a usual marker."""
    largest = find_largest(distances)
    is_marker = any(math.isclose(largest, one, rel_tol=MARKER_TOLERANCE) for one in FAR_MARKERS)
    return _find_shared(distances, largest) if is_marker else None


def find_rounded_far_plane(
    values: NDArray[Any], depth: Floats, view: View, encoding: Encoding
) -> Bools | None:
    """Return the pixels of a background at the far plane that was rounded to just before it."""
    if not view.has_curve or math.isinf(far := view.curve.far):
        return None
    largest = find_largest(values)
    if not encoding.is_normalized:
        is_at_far = math.isclose(largest, far, rel_tol=FAR_TOLERANCE)
    else:
        is_rounded = encoding.mapping.clear_depth == 1 and LOWEST_ROUNDED_ONE <= largest < 1
        is_at_far = is_rounded and find_largest(depth) > MIN_SHARE_OF_FAR * far
    return _find_shared(values, largest) if is_at_far else None


def find_missing_pixels(
    values: NDArray[Any], depth: Floats, view: View, encoding: Encoding
) -> Bools | None:
    """Return the pixels that hold 0, if that marks a missing depth and not the near plane."""
    starts_at_near = "near" in encoding.planes and encoding.mapping.clear_depth == 1
    if not starts_at_near or encoding.is_packed or not view.camera.is_perspective:
        return None
    zeros = values == 0
    others = ~zeros & np.isfinite(depth)
    if not (zeros.any() and others.any()):
        return None
    # Reversed-Z has a background of 0 too, but most of its other values are small.
    if encoding.is_projected and 2 * np.count_nonzero(others & (values < 0.5)) > others.sum():
        return None
    has_gap = depth.min(where=others, initial=np.inf) > NEAR_GAP * depth[zeros].min()
    return zeros if has_gap else None


def _find_shared(values: NDArray[Any], value: float) -> Bools | None:
    """Return the pixels that hold this value, if there are several."""
    found: Bools = values == value
    return found if np.count_nonzero(found) > 1 else None
