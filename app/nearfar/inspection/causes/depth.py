"""Draws that the depth test rejects, or orders the wrong way round."""

from collections.abc import Iterator

import numpy as np

from nearfar.inspection.causes.faults import DepthPass, Fault, FaultKind, MeasuredDraw
from nearfar.inspection.causes.geometry import NOTHING
from nearfar.inspection.records import DepthFunction, Measurement
from nearfar.matrices.depth_mistakes import NOT_REVERSED, SWAPPED
from nearfar.matrices.intent import ProblemKind
from nearfar.utils.text import number

NEVER_CLEARED = (
    "Depth is not cleared in this frame. Clear it with the colour, with GL_DEPTH_BUFFER_BIT, and "
    "while depth writes are on."
)
ON_FAR_PLANE = "It lies on the far plane, where depth equals the clear value. Test with GL_LEQUAL."


def find_depth_faults(depth_pass: DepthPass, is_scene_shown: bool) -> Iterator[Fault]:
    writer: MeasuredDraw | None = None  # the first draw that left depths behind
    for one in depth_pass.draws:
        data = one.data
        is_tested = data.state.tests_depth and data.rasterized
        if is_tested and (fault := _judge(one, depth_pass, writer, is_scene_shown)):
            yield fault
        if not writer and data.samples and data.state.writes_depth:
            writer = one


def _judge(
    one: MeasuredDraw, depth_pass: DepthPass, writer: MeasuredDraw | None, is_scene_shown: bool
) -> Fault | None:
    data, state, clear = one.data, one.data.state, depth_pass.clear
    kind, test = FaultKind.DEPTH_TEST_FAILS, f"GL_{state.comparison.name}"
    if data.samples:
        is_stale = not (clear or writer) and depth_pass.is_color_cleared and state.writes_depth
        if is_stale and data.samples < data.rasterized:
            share = 1 - data.samples / data.rasterized
            symptom = f"loses {number(100 * share, 2)}% of its samples to an earlier frame's depths"
            return Fault(kind, one.index, symptom, NEVER_CLEARED)
        if is_stale and depth_pass.is_never_cleared:
            return Fault(
                kind, one.index, "is tested against an earlier frame's depths", NEVER_CLEARED
            )
        return _check_direction(one)

    symptom = f"{NOTHING}all {data.rasterized:,} samples fail the depth test"
    if state.comparison is DepthFunction.NEVER:
        return Fault(kind, one.index, symptom, "The test is GL_NEVER. Use GL_LESS.")
    if data.is_on_far_plane and state.comparison is DepthFunction.LESS:
        return Fault(kind, one.index, symptom, ON_FAR_PLANE)
    if writer:
        advice = f"It is hidden by what was drawn before it, from {writer.draw.place} on."
        if writer.data.is_flat or writer.data.is_sky:
            advice += " Draw a background with depth writes off."
        return Fault(kind, one.index, symptom, advice, data.is_scenery and not is_scene_shown)
    if not clear:
        return Fault(
            kind, one.index, symptom, NEVER_CLEARED, state.writes_depth or not is_scene_shown
        )
    if clear.depth is None:
        advice = f"The test is {test}. Check that against what the depth buffer was filled with."
        return Fault(kind, one.index, symptom, advice, not is_scene_shown)
    advice = (
        f"Depth is cleared to {clear.depth:g}, and tested with {test}. Clear to 1 and use GL_LESS, "
        "or for reversed-Z clear to 0 and use GL_GREATER."
    )
    return Fault(kind, one.index, symptom, advice, state.writes_depth or not is_scene_shown)


def _check_direction(one: MeasuredDraw) -> Fault | None:
    """The test should keep whichever value belongs to the nearer surface."""
    data, state = one.data, one.data.state
    if not (state.writes_depth and state.writes_color) or data.changes_fragments:
        return None
    slope = _measure_depth_slope(data) * (-1 if state.is_range_reversed else 1)
    symptom = "keeps the farthest surface, and not the nearest"
    if slope > 0 and state.comparison.keeps_greater:
        return Fault(ProblemKind.PLANES_SWAPPED, one.index, symptom, NOT_REVERSED)
    if slope < 0 and state.comparison.keeps_less:
        return Fault(ProblemKind.PLANES_SWAPPED, one.index, symptom, SWAPPED)
    return None


def _measure_depth_slope(data: Measurement) -> float:
    """Return 1 if z/w grows with distance, -1 if it falls, and 0 if the vertices do not tell."""
    points = data.clip.reshape(-1, 4)
    points = points[np.isfinite(points).all(axis=1) & (points[:, 3] > 0)]
    if not len(points):
        return 0
    nearest, farthest = points[[points[:, 3].argmin(), points[:, 3].argmax()]]
    change = farthest[2] / farthest[3] - nearest[2] / nearest[3]
    return float(np.sign(change)) if abs(change) > 1e-6 and farthest[3] > 1.001 * nearest[3] else 0
