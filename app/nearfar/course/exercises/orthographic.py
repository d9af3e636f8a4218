"""The exercise `orthographic`."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from nearfar.course.exercises import projections, stage
from nearfar.course.exercises.exercise import Case, KnownMistake
from nearfar.geometry.arrays import Floats, Matrix4
from nearfar.geometry.projection import FLIP_Z, orthographic
from nearfar.geometry.transforms import compose_trs

HALVE = np.diag([0.5, 0.5, 0.5, 1])
HALF_SIZE = "The box comes out half as large as it should. How long is a side of the NDC cube?"


def scale_shift(matrix: Matrix4, factors: Any) -> Matrix4:
    return compose_trs(matrix[:3, 3] * factors, matrix[:3, :3])


MISTAKES = (
    projections.IDENTITY,
    KnownMistake(
        "not-centred",
        "The box is scaled but not moved, so its centre does not reach the centre of NDC.",
        lambda solve, *box: scale_shift(solve(*box), 0),
        credit=0.5,
    ),
    KnownMistake(
        "not-centred",
        "It assumes that the box is centred on the view axis. left need not be -right.",
        lambda solve, *box: scale_shift(solve(*box), (0, 0, 1)),
    ),
    KnownMistake(
        "translation-sign",
        "The box is moved the wrong way: away from the origin, instead of onto it.",
        lambda solve, *box: scale_shift(solve(*box), -1),
    ),
    KnownMistake(
        "wrong-order",
        "The box is scaled first and then moved by its unscaled centre. Which matrix of a product "
        "acts first on a column vector?",
        lambda solve, *box: scale_shift(solve(*box), 1 / solve(*box).diagonal()[:3]),
    ),
    KnownMistake("half-size", HALF_SIZE, lambda solve, *box: solve(*box) @ HALVE),
    KnownMistake("half-size", HALF_SIZE, lambda solve, *box: HALVE @ solve(*box)),
    KnownMistake(
        "negative-planes",
        "The box lies behind the eye. near and far are distances, and the camera looks down -z.",
        lambda solve, *box: solve(*box) @ FLIP_Z,
    ),
    projections.PLANES_SWAPPED,
    projections.ZERO_TO_ONE,
    projections.TRANSPOSED,
    projections.INTEGERS,
)


class OrthographicExercise(projections.ProjectionExercise):
    mistakes = MISTAKES
    tolerance = (1e-4, 1e-5)
    shown = (Case("orthographic", (-4.5, 5.5, -3.5, 4.5, stage.NEAR, stage.FAR)),)

    def make_cases(self, random: np.random.Generator) -> Iterator[Case]:
        for _ in range(20):
            box = random.uniform((-9, 1, -9, 1, 0.1, 6), (-1, 9, -1, 9, 4, 60)).round(1)
            yield Case("orthographic", tuple(box))
        for arguments, edge in (
            ((-4, 4, -3, 3, 1, 10), "the box is centred on the view axis"),
            ((2, 7, -9, -5, 1, 10), "the box lies to one side of the view axis"),
            ((-4, 4, -3, 3, 0, 10), "near is 0"),
            ((-4, 4, -3, 3, -2, 10), "near is negative, so that the eye is inside the box"),
            ((0, 800, 600, 0, -1, 1), "top is below bottom, as for pixel coordinates"),
        ):
            yield Case("orthographic", arguments, edge)

    def solve(self, *arguments: Any) -> Floats:
        left, right, bottom, top, near, far = arguments
        box_from_square = compose_trs(
            ((left + right) / 2, (bottom + top) / 2, 0),
            scale=((right - left) / 2, (top - bottom) / 2, 1),
        )
        return np.asarray(orthographic(2, 1, near, far) @ np.linalg.inv(box_from_square))


EXERCISE = OrthographicExercise()
