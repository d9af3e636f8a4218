"""The exercise `choose-planes`. Any planes are right if the GPU draws the scene well with them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from nearfar.course.exercises import stage
from nearfar.course.exercises.exercise import SLIP_CREDIT, Attempt, Case, Exercise, Hint
from nearfar.course.exercises.scenery import Scenery
from nearfar.geometry.arrays import Floats, Ints, Pair
from nearfar.geometry.depth import DepthCurve
from nearfar.geometry.projection import perspective
from nearfar.gpu.face_ids import NO_FACE, DepthTest
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import PicturePane
from nearfar.utils.text import count, number
from nearfar.utils.theme import RED

# With near at the crate, a poster is this many depth steps from its board. So a near of a tenth
# of that still leaves 20, which no driver's rounding uses up.
GAP_IN_STEPS = 200
NEAR_LIMIT = 1e30
STRAY_PIXELS = 8  # that may be wrong, where a plane just touches a corner
TOO_CLOSE = 1 / 5000  # the depth of a crate that is out of view, as a share of the visible one's
FAULT_NOTES = {
    "near-clips": "The near plane cuts into the scene.",
    "far-clips": "The far plane cuts into the scene.",
    "z-fighting": "A blue board shows through its poster.",
}


@dataclass(frozen=True)
class SceneLayout:
    crate_depth: float
    board_depth: float
    fov_y: float = 0.8
    aspect: float = 1.25
    edge: str = ""
    crate_at: Pair = (-0.05, -0.55)  # in NDC
    unseen_at: Pair | None = None  # where another crate is, which is out of view
    unseen_depth: float = TOO_CLOSE


# The scenes differ so widely that no fixed planes or fixed ratio of far to near suit them all.
LAYOUTS = (
    SceneLayout(40, 900),
    SceneLayout(0.02, 3, 1.0, 1.5),
    SceneLayout(3000, 200_000, 0.5, 1.6),
    SceneLayout(0.2, 1200, 0.9, 1.8),
    SceneLayout(400_000, 40_000_000, 0.7, 1.3),
    SceneLayout(0.0005, 0.03, 0.4, 1.4),
    SceneLayout(
        60, 2500, edge="a crate is behind the eye", unseen_at=(0, 0), unseen_depth=-TOO_CLOSE
    ),
    SceneLayout(900, 50_000, edge="a crate is out of view, to the left", unseen_at=(-1.6, 0)),
    SceneLayout(0.05, 4, 0.7, 2, "a crate is out of view, below the picture", unseen_at=(0, -1.6)),
    SceneLayout(
        8000, 500_000, 1, 2.2, "the nearest thing is at the side of a wide picture", (0.8, -0.5)
    ),
)


def find_visible_range(points: Floats, fov_y: float, aspect: float) -> Pair:
    """Return the least and the greatest depth of the points that are in view."""
    x, y, z = points.T
    half_height = -z * math.tan(fov_y / 2)
    is_visible = (np.abs(x) <= aspect * half_height) & (np.abs(y) <= half_height)
    return float(-z[is_visible].max()), float(-z[is_visible].min())


def find_gap(layout: SceneLayout) -> float:
    return GAP_IN_STEPS * float(DepthCurve(layout.crate_depth, math.inf).step(layout.board_depth))


def build_scenery(layout: SceneLayout) -> Scenery:
    scenery = Scenery(layout.fov_y, layout.aspect)
    scenery.add_crate(layout.crate_at, layout.crate_depth, 0.17)
    scenery.add_boards(layout.board_depth, find_gap(layout))
    if layout.unseen_at:
        scenery.add_crate(layout.unseen_at, layout.unseen_depth * layout.crate_depth, 0.1)
    return scenery


def render(scenery: Scenery, near: float, far: float) -> Ints:
    return scenery.render(perspective(scenery.fov_y, scenery.aspect, near, far), DepthTest())


@lru_cache(maxsize=64)  # a grade asks about each answer several times
def count_wrong_pixels(scenery: Scenery, planes: Pair, good: Pair) -> tuple[int, int, int]:
    """Return how many pixels are lost to the near plane, to the far plane, and to z-fighting."""
    quads, owners = scenery.list_front_faces()
    drawn, wanted = render(scenery, *planes), render(scenery, *good)
    things = np.append(owners, NO_FACE)  # which NO_FACE picks
    lost = wanted[(things[drawn] != things[wanted]) & (wanted != NO_FACE)]
    depths = -quads[lost, :, 2]
    is_before = depths.min(axis=1) < planes[0]
    is_beyond = ~is_before & (depths.max(axis=1) > planes[1])
    return int(is_before.sum()), int(is_beyond.sum()), int((~is_before & ~is_beyond).sum())


def check_planes(near: float, far: float) -> list[Hint]:
    """Say why no projection matrix can be made from these planes, if none can."""
    if near <= 0:
        message = "near must be above 0. Depth is -z, and what is behind the eye does not count."
        return [("near-not-positive", f"near is {number(near)}, but {message}")]
    if far <= near:
        message = f"far is {number(far)}, which is not beyond near, {number(near)}."
        return [("planes-swapped", f"{message} Return near first, and both as positive depths.")]
    if not 1 / NEAR_LIMIT < near < NEAR_LIMIT:
        return [("near-out-of-range", f"near is {number(near)}, too extreme for a GPU's floats.")]
    return []


class ChoosePlanesExercise(Exercise):
    shape, may_be_infinite, mistakes, shown = (2,), True, (), ()
    right_heading = "A good answer"

    def make_cases(self, random: np.random.Generator) -> Iterator[Case]:
        self._scenes: dict[Case, tuple[SceneLayout, Scenery]] = {}
        for layout in LAYOUTS:
            scenery = build_scenery(layout)
            points = random.permutation(scenery.list_corners())
            case = Case("choose_planes", (points, layout.fov_y, layout.aspect), layout.edge)
            self._scenes[case] = layout, scenery
            yield case

    def solve(self, *arguments: Any) -> Floats:
        nearest, farthest = find_visible_range(*arguments)
        return np.array([0.9 * nearest, 1.1 * farthest])

    def is_right(self, case: Case, answer: Floats) -> bool:
        return not self._find_faults(case, *answer)

    def give_partial_credit(self, case: Case, answer: Floats) -> float:
        """Good planes in the wrong order, or given as z in place of depth, are only a slip."""
        return SLIP_CREDIT if self.is_right(case, np.sort(np.abs(answer))) else 0.0

    def describe_difference(self, case: Case, answer: Floats) -> list[Hint]:
        scene = f"In scene {self.cases.index(case) + 1}"
        return [(kind, f"{scene}, {text}") for kind, text in self._find_faults(case, *answer)]

    def _find_faults(self, case: Case, near: float, far: float) -> list[Hint]:
        if faults := check_planes(near, far):
            return faults
        layout, scenery = self._scenes[case]
        nearest, farthest = find_visible_range(*case.arguments)
        good = tuple(self.solve(*case.arguments))
        before, beyond, fighting = count_wrong_pixels(scenery, (near, far), good)
        if before > STRAY_PIXELS:
            message = (
                f"the near plane clips {count(before, 'pixel')}: near is {number(near)}, but "
                f"something in view is at a depth of {number(nearest)}."
            )
            faults.append(("near-clips", message))
        if beyond > STRAY_PIXELS:
            message = (
                f"the far plane clips {count(beyond, 'pixel')}: far is {number(far)}, but "
                f"something in view is at a depth of {number(farthest)}."
            )
            faults.append(("far-clips", message))
        if fighting > STRAY_PIXELS:
            step = float(DepthCurve(near, far).dz_dvalue(layout.board_depth)) / 2**24
            message = (
                f"z-fighting spoils {count(fighting, 'pixel')}. A poster is "
                f"{number(find_gap(layout), 2)} from its board, where one depth step is "
                f"{number(step, 2)}. near is {number(near)}, but nothing in view is closer than "
                f"{number(nearest)}."
            )
            faults.append(("z-fighting", message))
        return faults

    def draw_sides(self, attempt: Attempt) -> tuple[Pane, Pane]:
        """Draw the scene that the message is about, or else the first."""
        examples = attempt.wrong or attempt.answered
        case, answer = examples[0] if examples else (self.cases[0], None)
        good = self._draw_scene(case, *self.solve(*case.arguments))
        if answer is None or check_planes(*answer):
            return stage.draw_nothing(good.aspect), good
        yours = self._draw_scene(case, *answer)
        for kind, _ in self._find_faults(case, *answer):
            yours.note(FAULT_NOTES[kind], RED)
        return yours, good

    def _draw_scene(self, case: Case, near: float, far: float) -> Pane:
        _, scenery = self._scenes[case]
        pane = PicturePane("", scenery.shade(render(scenery, near, far)))
        planes = f"near = {number(near, 3)}, far = {number(far, 3)}"
        pane.note(f"Scene {self.cases.index(case) + 1}: {planes}")
        return pane

    def draw(self, answers: Sequence[Floats]) -> Pane:
        """There are no `shown` calls: `draw_sides` picks one of the graded scenes."""
        return stage.draw_nothing()


EXERCISE = ChoosePlanesExercise()
