"""Say in words what is wrong with a clipped segment, whatever bug produced it."""

import numpy as np
from numpy.typing import NDArray

from nearfar.course.exercises.exercise import Hint
from nearfar.geometry.arrays import Floats
from nearfar.geometry.clipping import PLANE_NAMES, clip_planes
from nearfar.geometry.points import along_segment

PLANES, TOLERANCE = clip_planes(), 1e-4


def describe_segment(a: Floats, b: Floats, answer: Floats, right: Floats) -> Hint:
    """Compare the returned ends with the right ones. Either is empty if nothing is kept."""
    if not answer.size:
        return "segment-dropped", "It returns None, but part of this segment is inside."
    if not right.size:
        if name := _name_plane((PLANES @ a < 0) & (PLANES @ b < 0)):
            return "outside-kept", f"Both ends are outside the {name} plane, so nothing is left."
        return "outside-kept", "This segment passes outside a corner, so nothing is left."
    index = int(np.abs(answer - right).max(axis=1).argmax())
    end, which = answer[index], ("first", "second")[index]
    alpha = (end - a) @ (b - a) / ((b - a) @ (b - a) or 1)
    if not np.allclose(along_segment(a, b, alpha), end, TOLERANCE, TOLERANCE):
        return "off-segment", (
            f"The {which} end is not on the line through a and b. Move all four coordinates by "
            "the same fraction of the way."
        )
    if not -TOLERANCE <= alpha <= 1 + TOLERANCE:
        return "off-segment", (
            f"The {which} end lies beyond a or b. The fraction of the way to a plane must be "
            "from 0 to 1; check its signs."
        )
    if name := _name_plane(PLANES @ end < -TOLERANCE):
        return "still-outside", (
            f"The {which} end is still outside the {name} plane. Is the fraction measured from "
            "a, and does the deepest cut win?"
        )
    return "cut-too-short", (
        f"The {which} end is cut back too far, so part of what is inside is lost. Is the "
        "fraction measured from a, and from the ends as they are now?"
    )


def _name_plane(is_outside: NDArray[np.bool_]) -> str | None:
    return PLANE_NAMES[int(is_outside.argmax())] if is_outside.any() else None
