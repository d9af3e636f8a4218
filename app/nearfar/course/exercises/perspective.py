"""The exercise `perspective`."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from nearfar.course.exercises import projections, stage
from nearfar.course.exercises.exercise import Case, KnownMistake
from nearfar.geometry.arrays import Floats
from nearfar.geometry.projection import FLIP_Z, perspective


def forget_brackets(column: int, typed: Callable[[float, float], float]) -> KnownMistake:
    """Return the mistake of typing this, of near and far, for an entry of the third row."""

    def answer(solve: Callable[..., Floats], *given: float) -> Floats:
        matrix = solve(*given)
        matrix[2, column] = typed(*given[2:])
        return matrix

    message = (
        "Brackets are missing in the third row. Python divides before it adds or subtracts, so "
        "a + b / c - d divides only b, and only by c."
    )
    return KnownMistake("missing-brackets", message, answer)


MISTAKES = (
    projections.EMPTY,
    forget_brackets(2, lambda n, f: n + f / n - f),
    forget_brackets(2, lambda n, f: f + n / n - f),
    forget_brackets(2, lambda n, f: (n + f) / n - f),
    forget_brackets(2, lambda n, f: -(f + n) / f - n),
    forget_brackets(2, lambda n, f: -(f + n / f - n)),
    forget_brackets(3, lambda n, f: 2 * f * n / n - f),
    forget_brackets(3, lambda n, f: -2 * f * n / f - n),
    KnownMistake(
        "missing-factor",
        "The last entry of the third row is half what it should be. How long is the range -1..1?",
        lambda solve, *given: projections.scale_entry(solve(*given), (2, 3), 0.5),
    ),
    KnownMistake(
        "missing-factor",
        "The picture is half as large as it should be. How long is a side of the NDC cube?",
        lambda solve, *given: np.diag([0.5, 0.5, 1, 1]) @ solve(*given),
    ),
    KnownMistake(
        "negative-planes",
        "near and far are used as z coordinates, but they are given as positive distances.",
        lambda solve, *given: solve(*given) @ np.diag([1, 1, 1, -1]),
    ),
    projections.DEGREES,
    projections.FULL_ANGLE,
    projections.ZOOM_INVERTED,
    projections.ASPECT_INVERTED,
    projections.ASPECT_IGNORED,
    KnownMistake(
        "horizontal-fov",
        "The angle is used from left to right, but fov_y is the vertical field of view.",
        lambda solve, fov, aspect, *planes: (
            np.diag([aspect, aspect, 1, 1]) @ solve(fov, aspect, *planes)
        ),
    ),
    KnownMistake(
        "y-flipped",
        "The picture is upside down. In OpenGL's NDC, y points up.",
        lambda solve, *given: np.diag([1, -1, 1, 1]) @ solve(*given),
    ),
    projections.PLANES_SWAPPED,
    projections.ZERO_TO_ONE,
    KnownMistake(
        "wrong-handedness",
        "The camera looks down +z. In OpenGL's eye space, what it sees has negative z.",
        lambda solve, *given: solve(*given) @ FLIP_Z,
    ),
    projections.W_NEGATIVE,
    projections.NEGATED,
    projections.W_NOT_ZERO,
    projections.TRANSPOSED,
    projections.INTEGERS,
)


class PerspectiveExercise(projections.ProjectionExercise):
    mistakes = MISTAKES
    shown = (Case("perspective", (stage.FOV, stage.ASPECT, stage.NEAR, stage.FAR)),)

    def make_cases(self, random: np.random.Generator) -> Iterator[Case]:
        for _ in range(20):
            fov, aspect, near, ratio = random.uniform((0.3, 1.1, 0.1, 3), (1.4, 2.4, 4, 40)).round(
                2
            )
            yield Case("perspective", (fov, aspect, near, round(near * ratio, 1)))
        for arguments, edge in (
            ((1, 0.5, 1, 10), "the picture is taller than it is wide"),
            ((math.pi / 2, 1, 1, 10), "the field of view is a right angle"),
            ((2.8, 1.5, 1, 10), "the field of view is very wide"),
            ((0.02, 1.5, 1, 10), "the field of view is very narrow"),
            ((1, 1.5, 0.01, 1e5), "the planes are very far apart"),
            ((1, 1.5, 400, 600), "both planes are far from the eye"),
        ):
            yield Case("perspective", arguments, edge)

    def solve(self, *arguments: Any) -> Floats:
        return perspective(*arguments)


EXERCISE = PerspectiveExercise()
