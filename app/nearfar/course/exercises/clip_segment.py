"""The exercise `clip-segment`."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from nearfar.course.exercises.exercise import (
    NOTHING,
    SLIP_CREDIT,
    Attempt,
    Case,
    Exercise,
    Hint,
    KnownMistake,
)
from nearfar.course.exercises.segment_hints import describe_segment
from nearfar.course.exercises.segment_picture import CLIP_FROM_EYE, draw_segments
from nearfar.geometry.arrays import Floats
from nearfar.geometry.clipping import PLANE_NAMES, clip_planes, clip_segment
from nearfar.geometry.points import along_segment, homogeneous, transform
from nearfar.render.diagrams.pane import Pane

PLANES = clip_planes()
# The segments of the picture, seen from above, as x and depth.
SEGMENTS = np.array([
    [(-1.2, 4.6), (0.4, 4.2)],
    [(-4.4, 5.0), (4.6, 6.0)],
    [(-1.5, 6.0), (-2.5, 8.2)],
    [(-1.0, -1.2), (1.0, 3.6)],
    [(3.4, 8.2), (5.2, 6.6)],
])  # fmt: skip


def clip_to(planes: Floats, a: Floats, b: Floats) -> Floats:
    alphas = np.array(clip_segment(a, b, planes))
    return NOTHING if np.isnan(alphas).any() else along_segment(a, b, alphas)


def is_inside(point: Floats) -> bool:
    return bool((PLANES @ point >= 0).all())


def use_planes(
    kind: str, message: str, planes: Floats, credit: float = SLIP_CREDIT
) -> KnownMistake:
    return KnownMistake(kind, message, lambda solve, a, b: clip_to(planes, a, b), credit=credit)


def keep_misses(solve: Any, a: Floats, b: Floats) -> Floats:
    """Answer as if nothing checked that the segment enters before it leaves."""
    start, end = PLANES @ a, PLANES @ b
    if ((start < 0) & (end < 0)).any():
        return NOTHING
    alphas = start / (start - end)
    return along_segment(a, b, [alphas[start < 0].max(initial=0), alphas[end < 0].min(initial=1)])


def lies_in_a_plane(a: Floats, b: Floats) -> bool:
    return bool(((PLANES @ a == 0) & (PLANES @ b == 0)).any())


def keep_old_w(solve: Any, a: Floats, b: Floats) -> Floats:
    ends = np.array(solve(a, b))
    if ends.size:
        ends[:, 3] = a[3], b[3]
    return ends


MISTAKES = (
    KnownMistake("not-written", "It always returns None.", lambda solve, a, b: NOTHING, credit=0),
    KnownMistake(
        "not-clipped", "The segment comes back unchanged.", lambda solve, a, b: [a, b], credit=0
    ),
    KnownMistake(
        "not-cut",
        "A segment that is partly inside is dropped. Its inside part must be kept.",
        lambda solve, a, b: [a, b] if is_inside(a) and is_inside(b) else NOTHING,
        credit=0,
    ),
    KnownMistake(
        "both-ends-outside",
        "A segment is dropped if both ends are outside, but it may still cross the frustum.",
        lambda solve, a, b: solve(a, b) if is_inside(a) or is_inside(b) else NOTHING,
    ),
    KnownMistake(
        "miss-kept",
        "A segment that passes outside a corner is kept. It leaves one plane's inside before it "
        "enters another's.",
        keep_misses,
    ),
    KnownMistake(
        "on-plane-dropped",
        "A segment that lies in a clip plane is dropped. A point exactly on a plane is inside.",
        lambda solve, a, b: NOTHING if lies_in_a_plane(a, b) else solve(a, b),
    ),
    use_planes("missing-plane", "Only the near plane clips. There are six.", PLANES[4:5], 0.3),
    use_planes("missing-plane", "The four side planes do not clip.", PLANES[4:], 0.4),
    use_planes("missing-plane", "The near and far planes do not clip.", PLANES[:4], 0.6),
    use_planes("missing-plane", "The left and right planes do not clip.", PLANES[2:], 0.6),
    use_planes(
        "missing-plane", "The bottom and top planes do not clip.", PLANES[[0, 1, 4, 5]], 0.6
    ),
    *(
        use_planes("missing-plane", f"The {name} plane does not clip.", np.delete(PLANES, k, 0))
        for k, name in enumerate(PLANE_NAMES)
    ),
    use_planes(
        "wrong-depth-range",
        "The near plane is Direct3D's, for a depth range of 0..1. OpenGL's range is -1..1.",
        clip_planes((0, 1)),
    ),
    KnownMistake(
        "w-ignored",
        "It clips to the cube from -1 to 1, but these points have not been divided by w yet.",
        lambda solve, a, b: _clip_ignoring_w(a, b),
    ),
    KnownMistake(
        "divided-first",
        "It divides by w before it clips, which loses the side of the eye that a point is on.",
        lambda solve, a, b: solve(a / a[3], b / b[3]),
    ),
    KnownMistake(
        "divided-by-w",
        "The ends are divided by w. Leave them in clip space: the rasterizer needs w.",
        lambda solve, a, b: np.array([end / end[3] for end in np.asarray(solve(a, b))]),
    ),
    KnownMistake(
        "w-not-interpolated",
        "A cut end keeps its old w. All four coordinates change along the segment.",
        keep_old_w,
    ),
    KnownMistake(
        "ends-swapped",
        "The ends come back in the wrong order. The one nearer to a is first.",
        lambda solve, a, b: solve(a, b)[::-1],
    ),
)


def _clip_ignoring_w(a: Floats, b: Floats) -> Floats:
    alphas = np.array(clip_segment(homogeneous(a[:3]), homogeneous(b[:3])))
    return NOTHING if np.isnan(alphas).any() else along_segment(a, b, alphas)


def make_case(ends: Any, edge: str = "") -> Case:
    """Return the case for a segment that is given in eye space."""
    return Case("clip_segment", tuple(transform(CLIP_FROM_EYE, homogeneous(ends)).round(3)), edge)


class ClipSegmentExercise(Exercise):
    shape, may_return_none, mistakes = (2, 4), True, MISTAKES
    tolerance = (1e-4, 1e-4)
    shown = tuple(make_case([(x, 0, -depth) for x, depth in ends]) for ends in SEGMENTS)

    def make_cases(self, random: np.random.Generator) -> Iterator[Case]:
        inside = np.array([0.3, -0.2, -4])
        for step in (*(5 * np.eye(3)[:2]), *(-5 * np.eye(3)[:2]), (0, 0, 3), (0, 0, -5), 0):
            ends = inside + random.uniform(-0.2, 0.2, (2, 3))
            yield make_case([ends[0], ends[1] + step])
            yield make_case([ends[0] + step, ends[1]])
        yield from self.shown
        yield make_case([(-4, 1, -4), (-1, 4, -4.5)])  # past a corner, as the last one shown is
        for _ in range(24):
            yield make_case(random.uniform((-5, -4, -9), (5, 4, -0.3), (2, 3)))
        for ends, edge in (
            ([(0.5, 0.2, -4), (-0.3, 0.1, 2)], "one end is behind the eye"),
            ([(0.5, 0.2, 0), (0.1, 0.1, -5)], "one end has w = 0"),
            ([(0.2, 0.1, 3), (-0.1, 0.3, 5)], "both ends are behind the eye"),
            (
                [(0.1, 0.2, 2), (0.3, -0.1, -9)],
                "the segment runs from behind the eye to beyond far",
            ),
            ([(-5, 0.5, -4), (5, 0.2, -4)], "the segment is parallel to a plane"),
            ([(-5, 0.5, -8), (5, 0.2, -8)], "the segment is parallel to a plane, and outside it"),
            ([(0.5, 0.2, -4), (0.5, 0.2, -4)], "both ends are the same point"),
        ):
            yield make_case(ends, edge)
        on_plane = np.array([(2.0, 0, 0, 2), (0, 1, 1, 3)])
        yield Case("clip_segment", tuple(on_plane), "one end lies exactly on a plane")
        for in_plane in ([(2, 0, 0, 2), (4, 1, 3, 4)], [(-1, 0, -1.5, 1.5), (0.5, 0.5, -1.5, 1.5)]):
            ends = np.array(in_plane, dtype=np.float64)
            yield Case("clip_segment", tuple(ends), "the segment lies in a clip plane")

    def solve(self, *arguments: Any) -> Floats:
        return clip_to(PLANES, *arguments)

    def describe_difference(self, case: Case, answer: Floats) -> list[Hint]:
        a, b = case.arguments
        kind, fault = describe_segment(a, b, answer, self.solve(a, b))
        return [(kind, f"{fault} The call was {case}.")]

    def draw(self, answers: Sequence[Floats]) -> Pane:
        return draw_segments(list(zip(self.shown, answers, strict=True)))

    def draw_sides(self, attempt: Attempt) -> tuple[Pane, Pane]:
        """Mark the wrong segments. If the usual ones are all right, draw one that is not."""
        answered = list(zip(self.shown, attempt.shown, strict=True))
        if attempt.wrong and all(self.is_right(*pair) for pair in answered):
            answered = attempt.wrong[:1]
        wrong = [case for case, answer in answered if not self.is_right(case, answer)]
        right = [(case, self.solve(*case.arguments)) for case, _ in answered]
        return draw_segments(answered, wrong), draw_segments(right)


EXERCISE = ClipSegmentExercise()
