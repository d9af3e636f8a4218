"""Predict z-fighting: the smallest safe gap between surfaces, and the near plane that it needs."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from nearfar.geometry.depth import EPSILON, DepthCurve, DepthFormat, Mapping
from nearfar.geometry.projection import perspective
from nearfar.scene.camera import SMALLEST
from nearfar.utils.text import number

# The depth buffer's own rounding accounts for one step. The matrix, the perspective divide and the
# rasterizer round too: surfaces almost three steps apart have been seen to swap order.
MARGIN_STEPS = 4
FAR_TOLERANCE = 0.01


def _is_reversed_float(curve: DepthCurve) -> bool:
    """Return True for float reversed-Z. It stores near/z, with constant relative precision."""
    floating = curve.format is DepthFormat.FLOAT_32
    return floating and curve.mapping is Mapping.REVERSED and not curve.orthographic


def safe_gap(curve: DepthCurve, depth: float) -> float:
    """Return the smallest gap along the view axis that does not z-fight at this depth.

    A float buffer has tiny steps near 0, but only reversed-Z can use them. The input depth is
    itself a float32, and any other matrix ends in a subtraction that keeps only 24 bits.
    """
    spacing = 0 if _is_reversed_float(curve) else 1 / (2 ** min(curve.format.bits, 24) - 1)
    if curve.mapping is Mapping.LOG and curve.format is DepthFormat.FLOAT_32:
        spacing = min(spacing, EPSILON * float(curve.value(depth)))
    gap = MARGIN_STEPS * spacing * float(curve.dz_dvalue(depth))
    if not curve.orthographic and curve.mapping is not Mapping.LOG:
        # Steps also widen inside the gap. Far enough out, too few steps remain before infinity.
        gap = gap / (1 - gap / depth) if gap < depth else math.inf
    return max(gap, MARGIN_STEPS * EPSILON * abs(depth))


def _bisect(is_safe: Callable[[float], bool], good: float, bad: float) -> float:
    """Return the safe value closest to `bad`, by bisection on a log scale. Both ends are > 0."""
    for _ in range(80):
        middle = math.sqrt(good) * math.sqrt(bad)
        good, bad = (middle, bad) if is_safe(middle) else (good, middle)
    return good


def safe_distance(curve: DepthCurve, gap: float) -> float:
    """Return the greatest depth at which the gap is safe: far if always, near if never."""
    if gap < safe_gap(curve, max(curve.near, 0)):
        return curve.near
    limit = min(curve.far, gap / (MARGIN_STEPS * EPSILON))
    if curve.orthographic or gap >= safe_gap(curve, limit):
        return limit
    return _bisect(lambda depth: gap >= safe_gap(curve, depth), curve.near, limit)


def min_near(curve: DepthCurve, gap: float, depth: float) -> float:
    """Return the smallest near plane that makes the gap safe at this depth, or inf if none does."""

    def is_safe(near: float) -> bool:
        return gap >= safe_gap(replace(curve, near=near), depth)

    if not is_safe(min(depth, math.nextafter(curve.far, -math.inf))):
        return math.inf
    if curve.orthographic:  # the step is proportional to far - near
        return curve.far - (curve.far - curve.near) * gap / safe_gap(curve, 0)
    return 0.0 if is_safe(SMALLEST) else _bisect(is_safe, depth, SMALLEST)


def far_plane_warning(curve: DepthCurve) -> str | None:
    """Return a warning if float32 rounding can move the far plane by more than FAR_TOLERANCE."""
    if curve.orthographic or curve.mapping is Mapping.REVERSED or math.isinf(curve.far):
        return None
    # Points are clipped where a + b/z reaches 1, and a differs from 1 only by about near/far.
    a = -perspective(1, 1, curve.near, curve.far, curve.mapping.ndc_range)[2, 2]
    if a - 1 > EPSILON / FAR_TOLERANCE:
        return None
    outcome = "the far plane clips nothing"
    if np.float32(a) > 1:
        outcome = f"rounding may move the far plane by about {EPSILON / (a - 1):.0%}"
    return (
        f"float32 cannot hold a far/near ratio of {number(curve.far / curve.near, 3)} with the "
        f"{curve.mapping} mapping: {outcome}. Raise near, or use the reversed mapping."
    )


def describe_precision(curve: DepthCurve, cursor_depth: float) -> str:
    """Describe how depth precision is distributed, and how large a step is at the cursor."""
    if curve.orthographic:
        summary = "Depth steps are equal from near to far"
    elif curve.mapping is Mapping.LOG or _is_reversed_float(curve):
        summary = "Depth steps grow only in proportion to distance"
    else:
        distance = float(curve.depth(0.1 if curve.mapping is Mapping.REVERSED else 0.9))
        length = "unit" if number(distance, 2) == "1" else f"{number(distance, 2)} units"
        summary = f"90% of the buffer is spent on the first {length}"
    if not math.isfinite(cursor_depth):
        return f"{summary}; point at a surface to see its step."
    step = float(curve.step(cursor_depth))
    if math.isinf(step):
        return f"{summary}; the cursor is outside the planes, where all depths store one value."
    gap = safe_gap(curve, cursor_depth)
    which = "any surfaces there" if math.isinf(gap) else f"surfaces under {number(gap, 2)} apart"
    return f"{summary}; at the cursor one step is {number(step, 2)}, so {which} may z-fight."
