"""What the projection exercises share: mistakes, a diagnosis by row, and the picture."""

import math
from collections.abc import Sequence
from itertools import product
from typing import ClassVar

import numpy as np

from nearfar.course.exercises import stage
from nearfar.course.exercises.diagnosis import WHOLE_NUMBERS
from nearfar.course.exercises.exercise import Case, Exercise, Hint, KnownMistake, rescale
from nearfar.geometry.arrays import Floats, Matrix4
from nearfar.geometry.projection import OPENGL_RANGE, change_ndc_range
from nearfar.render.diagrams.pane import Pane
from nearfar.scene.mesh import Mesh
from nearfar.utils.text import number, typeset
from nearfar.utils.theme import BLUE, GOLD

SIDES = (("left edge", "right edge"), ("bottom edge", "top edge"), ("near plane", "far plane"))
ROW_CREDIT = 0.2  # for each right row of x, y or z, in a matrix that is wrong

EMPTY = KnownMistake(
    "not-written",
    "The matrix is still all zeros.",
    lambda solve, *given: np.zeros((4, 4)),
    credit=0,
)
IDENTITY = KnownMistake(
    "not-written", "The matrix is still the identity.", lambda solve, *given: np.eye(4), credit=0
)
TRANSPOSED = KnownMistake(
    "transposed",
    "The matrix is transposed: it suits row vectors, as pyrr's do, not column vectors.",
    lambda solve, *given: solve(*given).T,
)
ZERO_TO_ONE = KnownMistake(
    "wrong-depth-range",
    "The depth range is 0..1, as in Direct3D and Vulkan. OpenGL's is -1..1.",
    lambda solve, *given: change_ndc_range(OPENGL_RANGE, (0, 1)) @ solve(*given),
)
PLANES_SWAPPED = KnownMistake(
    "planes-swapped",
    "Depth runs backwards: the near plane gets the far plane's z/w, and the far plane the near's.",
    lambda solve, *given: np.diag([1, 1, -1, 1]) @ solve(*given),
)
NEGATED = KnownMistake(
    "negative-w",
    "w is negative in front of the eye. The divide would cancel the sign, but clipping comes "
    "first, and removes everything.",
    lambda solve, *given: -solve(*given),
)
W_NOT_ZERO = KnownMistake(
    "w-not-zero",
    "w is not 0 at the eye. Did you start from the identity matrix, and leave some of it behind?",
    lambda solve, *given: solve(*given) + np.diag([0, 0, 0, 1]),
)
ASPECT_INVERTED = KnownMistake(
    "aspect-inverted",
    "The aspect ratio is upside down. It is the width divided by the height.",
    lambda solve, fov, aspect, *planes: solve(fov, 1 / aspect, *planes),
)
ASPECT_IGNORED = KnownMistake(
    "aspect-ignored",
    "The aspect ratio has no effect, so a wide picture is stretched.",
    lambda solve, fov, aspect, *planes: solve(fov, 1, *planes),
)
W_NEGATIVE = KnownMistake(
    "negative-w",
    "w is negative in front of the eye, so everything is clipped. What sign has z there?",
    lambda solve, *given: np.diag([1, 1, 1, -1]) @ solve(*given),
)
INTEGERS = KnownMistake(
    "integer-array", WHOLE_NUMBERS, lambda solve, *given: np.trunc(solve(*given))
)
DEGREES = KnownMistake(
    "degrees-as-radians",
    "The angle is treated as degrees, but it is given in radians.",
    lambda solve, fov, *rest: solve(math.radians(fov), *rest),
)


def scale_entry(matrix: Matrix4, entry: tuple[int, int], factor: float) -> Matrix4:
    scaled = matrix.copy()
    scaled[entry] *= factor
    return scaled


def with_tangent(matrix: Matrix4, fov: float, tangent: float) -> Matrix4:
    """Return the matrix as it would be if `tangent` had been used for tan(fov / 2)."""
    zoom = math.tan(fov / 2) / tangent
    return np.diag([zoom, zoom, 1, 1]) @ matrix


FULL_ANGLE = KnownMistake(
    "full-angle",
    "The view is too wide. The field of view runs from the bottom edge to the top edge, but the "
    "right triangle in the side view starts at the view axis.",
    lambda solve, fov, *rest: with_tangent(solve(fov, *rest), fov, math.tan(fov)),
)
ZOOM_INVERTED = KnownMistake(
    "zoom-inverted",
    "A wider field of view makes your picture larger. It should make everything look smaller.",
    lambda solve, fov, *rest: with_tangent(solve(fov, *rest), fov, 1 / math.tan(fov / 2)),
)


class ProjectionExercise(Exercise):
    """The last two arguments are near and far. Any positive multiple of the matrix is right."""

    shape = (4, 4)
    tolerance = (1e-4, 1e-6)
    aspect: ClassVar[float] = stage.ASPECT
    ndc_range: ClassVar[tuple[float, float]] = OPENGL_RANGE
    line_name: ClassVar[str] = "row"  # the part of the matrix that gives one coordinate

    def for_columns(self, matrix: Matrix4) -> Matrix4:
        """Return the matrix for column vectors that look down -z, in its own depth range."""
        return matrix

    def matches(self, answer: Floats, right: Floats) -> bool:
        return super().matches(rescale(answer, right), right)

    def give_partial_credit(self, case: Case, answer: Floats) -> float:
        right = self.for_columns(self.solve(*case.arguments))
        is_close = np.isclose(self.for_columns(answer), right, *self.tolerance)
        return ROW_CREDIT * int(is_close[:3].all(axis=1).sum())

    def describe_difference(self, case: Case, answer: Floats) -> list[Hint]:
        """Send the corners of the right view volume through the matrix, and say where they land."""
        if case.edge:
            return []
        right = self.for_columns(self.solve(*case.arguments))
        wanted = np.array(list(product((-1, 1), (-1, 1), self.ndc_range, [1])), dtype=np.float64)
        clip = wanted @ np.linalg.inv(right).T @ self.for_columns(answer).T
        if not np.allclose(rescale(self.for_columns(answer)[3], right[3]), right[3], atol=1e-5):
            goal = "grow in proportion to the depth" if right[3, 2] else "be the same everywhere"
            return [
                ("wrong-w", f"Check the fourth {self.line_name}: w should {goal}, and be positive.")
            ]
        hints = []
        for axis, ordinal in enumerate(("first", "second", "third")):
            landed = clip[:, axis] / clip[:, 3]
            corner = np.argmax(np.abs(landed - wanted[:, axis]))
            goal, reached = wanted[corner, axis], landed[corner]
            if abs(reached - goal) > 1e-4:
                name, side = "xyz"[axis], SIDES[axis][int(goal == wanted[-1, axis])]
                message = (
                    f"Check the {ordinal} {self.line_name}: a point on the {side} "
                    f"should reach {name}/w = {number(goal)}, and reaches {number(reached, 6)}."
                )
                hints.append((f"wrong-{name}", message))
        return hints or [("mismatch", f"{case} is close, but not within rounding error.")]

    def meshes(self) -> list[Mesh]:
        return [stage.build_stage()]

    def draw(self, answers: Sequence[Floats]) -> Pane:
        matrix = self.for_columns(answers[0])
        for_opengl = change_ndc_range(self.ndc_range, OPENGL_RANGE) @ matrix
        pane = stage.draw_stage(for_opengl @ stage.EYE_FROM_WORLD, self.aspect)
        self.note_planes(pane, matrix)
        return pane

    def note_planes(self, pane: Pane, matrix: Matrix4) -> None:
        """Write under the picture where a matrix for column vectors sends the two planes."""
        depths = self.shown[0].arguments[-2:]
        for name, depth, color in zip(SIDES[2], depths, (GOLD, BLUE), strict=True):
            _, _, z, w = matrix @ (0, 0, -depth, 1)
            if np.isfinite(matrix).all():
                landed = f"z/w = {typeset(round(z / w, 4))}" if w > 0 else f"w = {typeset(w)}"
                pane.note(f"On the {name}, {landed}", color)
