"""Which gaps are safe, how far, and with what near plane."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from nearfar.geometry.depth import EPSILON, DepthCurve, DepthFormat, Mapping
from nearfar.geometry.projection import perspective
from nearfar.scene.camera import SMALLEST
from nearfar.text import number

# One step is only the buffer's own rounding. The matrix, the divide and the rasterizer each round
# too, and surfaces nearly three steps apart have been seen to swap.
MARGIN_STEPS = 4
FAR_TOLERANCE = 0.01


def _follows_distance(curve: DepthCurve) -> bool:
    """Reversed depth is near/z, and a float keeps the same digits of that however small it is."""
    floating = curve.format is DepthFormat.FLOAT_32
    return floating and curve.mapping is Mapping.REVERSED and not curve.orthographic


def safe_gap(curve: DepthCurve, depth: float) -> float:
    """Return the least gap along the view axis that does not fight at this depth.

    A float buffer has tiny steps near 0, but cannot use them: the depth that is drawn is itself a
    float32, and all mappings but one get their value by a subtraction that keeps only 24 bits.
    """
    spacing = 0 if _follows_distance(curve) else 1 / (2 ** min(curve.format.bits, 24) - 1)
    return MARGIN_STEPS * max(spacing * float(curve.stretch(depth)), EPSILON * abs(depth))


def _boundary(safe: Callable[[float], bool], good: float, bad: float) -> float:
    """Return the safe value that is closest to `bad`, by bisecting between two positive numbers."""
    for _ in range(80):
        middle = math.sqrt(good) * math.sqrt(bad)
        good, bad = (middle, bad) if safe(middle) else (good, middle)
    return good


def safe_distance(curve: DepthCurve, gap: float) -> float:
    """Return the depth up to which the gap is safe: far if it always is, and near if it never is."""
    if gap < safe_gap(curve, max(curve.near, 0)):
        return curve.near
    limit = min(curve.far, gap / (MARGIN_STEPS * EPSILON))
    if curve.orthographic or gap >= safe_gap(curve, limit):
        return limit
    return _boundary(lambda depth: gap >= safe_gap(curve, depth), curve.near, limit)


def min_near(curve: DepthCurve, gap: float, depth: float) -> float:
    """Return the smallest near plane that makes the gap safe at this depth, or inf if none does."""

    def safe(near: float) -> bool:
        return gap >= safe_gap(replace(curve, near=near), depth)

    if not safe(min(depth, math.nextafter(curve.far, -math.inf))):
        return math.inf
    if curve.orthographic:  # the step is in proportion to far - near
        return curve.far - gap / MARGIN_STEPS * (2 ** min(curve.format.bits, 24) - 1)
    return 0.0 if safe(SMALLEST) else _boundary(safe, depth, SMALLEST)


def far_plane_warning(curve: DepthCurve) -> str | None:
    """Say so if float32 may move the far plane by more than FAR_TOLERANCE of its distance."""
    if curve.orthographic or curve.mapping is Mapping.REVERSED or math.isinf(curve.far):
        return None
    # Points are clipped where a + b/z reaches 1, and a differs from 1 only by about near/far.
    row = perspective(1, 1, curve.near, curve.far, curve.mapping.ndc_range)[2]
    a, b = -float(np.float32(row[2])), float(np.float32(row[3]))
    if -row[2] - 1 > EPSILON / FAR_TOLERANCE:
        return None
    outcome = "nothing is clipped by it"
    if a > 1:
        outcome = f"it may move by {EPSILON / (a - 1):.0%} from {number(b / (1 - a), 3)}"
    return (
        f"float32 cannot hold a far plane {number(curve.far / curve.near, 3)} times as distant as "
        f"near under the {curve.mapping} mapping: {outcome}. Raise near, or use reversed."
    )


def sentence(curve: DepthCurve, cursor_depth: float) -> str:
    """Say in plain words where the buffer's precision goes, and what is left at the cursor."""
    if curve.orthographic:
        opening = "The buffer is spread evenly from near to far"
    elif curve.mapping is Mapping.LOG or _follows_distance(curve):
        opening = "Steps grow only in proportion to distance"
    else:
        reach = float(curve.depth(0.1 if curve.mapping is Mapping.REVERSED else 0.9))
        opening = f"90% of the buffer is spent on the first {number(reach, 2)} units"
    if not math.isfinite(cursor_depth):
        return f"{opening}; point at a surface to see its step."
    step = float(curve.step(cursor_depth))
    if math.isinf(step):
        return f"{opening}; the cursor is beyond the planes, where all surfaces share one value."
    return (
        f"{opening}; at the cursor one step is {number(step, 2)}, so surfaces less than "
        f"{number(safe_gap(curve, cursor_depth), 2)} apart may fight."
    )
