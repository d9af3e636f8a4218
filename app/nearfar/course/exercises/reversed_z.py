"""The exercise `reversed-z`: a matrix, a clear value and a comparison."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from nearfar.course.exercises import projections, stage
from nearfar.course.exercises.exercise import Attempt, Case, KnownMistake, Mistake, Settings
from nearfar.course.exercises.scenery import Scenery
from nearfar.geometry.arrays import Floats, Matrix4
from nearfar.geometry.depth import DepthFormat, Mapping
from nearfar.geometry.projection import OPENGL_RANGE, change_ndc_range, perspective
from nearfar.gpu.face_ids import NO_FACE, DepthTest
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import PicturePane
from nearfar.scene.mesh import Mesh
from nearfar.utils.text import number

REVERSED = Mapping.REVERSED.ndc_range
RIGHT_TEST = DepthTest(0.0, ">", DepthFormat.FLOAT_32, zero_to_one=True)
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
# With these planes, the usual mapping gives the gap half a depth step at the boards.
NEAR, FAR, BOARD_DEPTH, GAP = 0.01, 10_000, 500, 0.7


def use_range(
    kind: str, message: str, ndc_range: tuple[float, float], credit: float
) -> KnownMistake:
    return KnownMistake(
        kind,
        message,
        lambda solve, *given: change_ndc_range(REVERSED, ndc_range) @ solve(*given),
        credit=credit,
    )


MISTAKES = (
    projections.EMPTY,
    KnownMistake(
        "far-ignored",
        "It is right only for an infinite far plane. A finite one must reach z/w = 0.",
        lambda solve, fov, aspect, near, far: solve(fov, aspect, near, math.inf),
    ),
    projections.DEGREES,
    projections.FULL_ANGLE,
    projections.ZOOM_INVERTED,
    projections.ASPECT_INVERTED,
    projections.ASPECT_IGNORED,
    use_range(
        "not-reversed",
        "This is OpenGL's usual matrix, which sends near to -1 and far to 1.",
        OPENGL_RANGE,
        credit=0.2,
    ),
    use_range(
        "not-reversed",
        "The range is 0..1, but it is not reversed: near still has the smaller value.",
        (0, 1),
        credit=0.5,
    ),
    use_range(
        "wrong-depth-range",
        "Depth is reversed, but runs from 1 to -1. With clip control, all below 0 is clipped.",
        (1, -1),
        credit=0.6,
    ),
    KnownMistake(
        "wrong-sign",
        "The third row has the wrong sign, so near reaches z/w = -1. Remember that z is -depth.",
        lambda solve, *given: np.diag([1, 1, -1, 1]) @ solve(*given),
    ),
    KnownMistake(
        "wrong-sign",
        "The entry that multiplies z in the third row has the wrong sign. z is -depth.",
        lambda solve, *given: projections.scale_entry(solve(*given), (2, 2), -1),
    ),
    KnownMistake(
        "extra-factor",
        "The last entry of the third row is twice too large. The range is now 1 long, not 2.",
        lambda solve, *given: projections.scale_entry(solve(*given), (2, 3), 2),
    ),
    projections.W_NEGATIVE,
    projections.W_NOT_ZERO,
    projections.TRANSPOSED,
    projections.INTEGERS,
)


def check_clear_value(value: object) -> Mistake | None:
    if value == RIGHT_TEST.clear:
        return None
    if not isinstance(value, float):
        return Mistake("missing-setting", "Set CLEAR_DEPTH to a number, as the starter does.")
    reason = "That is now the near plane's value" if value == 1 else "That is not the far plane's"
    message = (
        f"CLEAR_DEPTH is {number(value)}. {reason}, and an empty pixel must count as farthest."
    )
    return Mistake("wrong-clear-value", message)


def check_comparison(value: object) -> Mistake | None:
    if value in (">", ">="):
        return None
    if value not in COMPARISONS:
        return Mistake("missing-setting", 'Set COMPARISON to "<", "<=", ">" or ">=", in quotes.')
    message = (
        f'COMPARISON is "{value}", which does not keep the nearer surface. Of two surfaces, '
        "which now has the larger value?"
    )
    return Mistake("wrong-comparison", message)


class ReversedZExercise(projections.ProjectionExercise):
    mistakes, ndc_range = MISTAKES, REVERSED
    setting_names = ("CLEAR_DEPTH", "COMPARISON")
    shown = (Case("reversed_z", (stage.FOV, stage.ASPECT, NEAR, FAR)),)

    def make_cases(self, random: np.random.Generator) -> Iterator[Case]:
        for _ in range(20):
            given = random.uniform((0.3, 1.1, 0.1, 3), (1.4, 2.4, 4, 40))
            fov, aspect, near, ratio = given.round(2)
            yield Case("reversed_z", (fov, aspect, near, round(near * ratio, 1)))
        for arguments, edge in (
            ((1, 0.5, 1, 10), "the picture is taller than it is wide"),
            ((1, 1.5, 0.01, 1e5), "the planes are very far apart"),
            ((1, 1.5, 400, 600), "both planes are far from the eye"),
            ((1, 1.5, 0.1, math.inf), "far is infinite"),
            ((0.6, 2, 3, math.inf), "far is infinite"),
        ):
            yield Case("reversed_z", arguments, edge)

    def solve(self, *arguments: Any) -> Floats:
        fov_y, aspect, near, far = arguments
        return perspective(fov_y, aspect, near, far, REVERSED)

    def check_settings(self, settings: Settings) -> list[Mistake]:
        found = check_clear_value(settings["CLEAR_DEPTH"]), check_comparison(settings["COMPARISON"])
        return [mistake for mistake in found if mistake]

    def meshes(self) -> list[Mesh]:
        return []

    def draw_sides(self, attempt: Attempt) -> tuple[Pane, Pane]:
        right = self._draw_scene(self.solve(*self.shown[0].arguments), RIGHT_TEST)
        (matrix,) = attempt.shown
        clear, comparison = map(attempt.settings.get, self.setting_names)
        if np.isnan(matrix).any() or not isinstance(clear, float) or comparison not in COMPARISONS:
            return stage.draw_nothing(), right
        # glClearDepth clamps its value.
        test = replace(RIGHT_TEST, clear=min(max(clear, 0), 1), comparison=str(comparison))
        return self._draw_scene(matrix, test), right

    def _draw_scene(self, matrix: Matrix4, test: DepthTest) -> Pane:
        scenery = Scenery(stage.FOV, stage.ASPECT)
        scenery.add_crate((-0.1, -0.25), 2, 0.22)
        scenery.add_boards(BOARD_DEPTH, GAP)
        faces = scenery.render(matrix, test)
        pane = PicturePane("", scenery.shade(faces))
        if (faces == NO_FACE).all():
            pane.label((0, 0), "Nothing is drawn")
        self.note_planes(pane, matrix)
        if test is not RIGHT_TEST:  # whose values are the answer
            pane.note(f'Cleared to {number(test.clear)}, and compared with "{test.comparison}"')
        return pane


EXERCISE = ReversedZExercise()
