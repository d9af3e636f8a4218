"""Draw clipped segments against the frustum, from above or from the side."""

from collections.abc import Collection

import numpy as np

from nearfar.course.exercises.exercise import Answered, Case
from nearfar.geometry.arrays import Floats
from nearfar.geometry.points import transform
from nearfar.geometry.projection import perspective
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.utils.theme import AXIS, BLUE, GOLD, GREEN, MUTED, RED, TEXT

NEAR, FAR, SLOPE = 1.5, 7.0, 0.6
CLIP_FROM_EYE = perspective(2 * np.arctan(SLOPE), 1, NEAR, FAR)


def draw_segments(answered: Answered, wrong: Collection[Case] = ()) -> Pane:
    """Draw each segment dashed, and the part that is kept solid. Wrong ones are red."""
    segments = np.array([case.arguments for case, _ in answered])
    # Look across the pair of side planes that the segments reach farthest beyond.
    axis = int((np.abs(segments[..., :2]) - segments[..., 3:]).max(axis=(0, 1)).argmax())
    depths = segments[..., 3]
    pane = Pane2D(
        "", (-5.6, 5.6), (min(depths.min(), -1.2) - 0.6, max(depths.max(), FAR) + 0.6), None
    )
    near, far = (np.array([(-SLOPE * d, d), (SLOPE * d, d)]) for d in (NEAR, FAR))
    pane.polygon([*near, *far[::-1]], AXIS, opacity=0.15)
    for ends, name, color in ((near, "near", GOLD), (far, "far", BLUE)):
        pane.line(ends, color, 1.3)
        pane.label(ends[0], name, color, (-1, 0))
    pane.dot((0, 0), "eye", toward=(1, -1))
    for segment, (case, answer) in zip(segments, answered, strict=True):
        whole, is_wrong = _flatten(segment, axis), case in wrong
        pane.line(whole, RED if is_wrong else MUTED, 0.8, dashed=True)
        if is_wrong:
            pane.label(whole.mean(axis=0), "wrong", RED, (0, -1))
        if answer.size and np.abs(answer).max() < 1e6:
            kept, color = _flatten(answer, axis), RED if is_wrong else GREEN
            pane.line(kept, color, 2)
            for end in kept:
                pane.dot(end, color=color)
    side = ("From above", "From the side, with y to the right")[axis]
    pane.note(f"{side}. Solid parts are kept; dashed are not.", TEXT)
    return pane


def _flatten(ends: Floats, axis: int) -> Floats:
    """Return points of clip space as homogeneous points of the picture: x or y, and depth."""
    eye = transform(np.linalg.inv(CLIP_FROM_EYE), ends)
    return np.column_stack([eye[:, axis], -eye[:, 2], eye[:, 3]])
