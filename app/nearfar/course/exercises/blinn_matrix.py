"""The exercise `blinn-matrix`."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from nearfar.course.exercises import projections, stage
from nearfar.course.exercises.exercise import Case, KnownMistake
from nearfar.geometry.arrays import Floats, Matrix4
from nearfar.geometry.papers import PAPER_RANGE, blinn_eye_at_origin, blinn_sine_cosine
from nearfar.geometry.projection import FLIP_Z, OPENGL_RANGE, change_ndc_range

MISTAKES = (
    projections.EMPTY,
    KnownMistake(
        "planes-ignored",
        "This is the matrix from before Blinn chooses A and B: near and far have no effect.",
        lambda solve, fov, near, far: blinn_eye_at_origin(1 / math.tan(fov / 2)),
        credit=0.3,
    ),
    projections.DEGREES,
    projections.FULL_ANGLE,
    projections.ZOOM_INVERTED,
    KnownMistake(
        "planes-swapped",
        "Depth runs backwards: the near plane reaches 1, and the far plane 0.",
        lambda solve, *given: solve(*given) @ change_ndc_range(PAPER_RANGE, (1, 0)).T,
    ),
    KnownMistake(
        "wrong-depth-range",
        "The depth range is OpenGL's -1..1. Blinn's is 0..1.",
        lambda solve, *given: solve(*given) @ change_ndc_range(PAPER_RANGE, OPENGL_RANGE).T,
    ),
    KnownMistake(
        "wrong-handedness",
        "The camera looks down -z, as in OpenGL. Blinn's looks down +Z.",
        lambda solve, *given: FLIP_Z @ solve(*given),
    ),
    projections.NEGATED,
    projections.W_NOT_ZERO,
    KnownMistake(
        "transposed",
        "The matrix is transposed: it suits column vectors, but Blinn multiplies row vectors.",
        projections.TRANSPOSED.answer,
    ),
)


class BlinnExercise(projections.ProjectionExercise):
    mistakes = MISTAKES
    aspect, ndc_range, line_name = 1.0, PAPER_RANGE, "column"
    shown = (Case("blinn_matrix", (0.9, stage.NEAR, stage.FAR)),)

    def make_cases(self, random: np.random.Generator) -> Iterator[Case]:
        for _ in range(20):
            fov, near, ratio = random.uniform((0.3, 0.1, 3), (1.4, 4, 40)).round(2)
            yield Case("blinn_matrix", (fov, near, round(near * ratio, 1)))
        for arguments, edge in (
            ((2 * math.atan(0.5), 400, 600), "the planes are Blinn's own, 400 and 600"),
            ((2.8, 1, 10), "the field of view is very wide"),
            ((1, 0.5, math.inf), "far is infinite"),
            ((0, 1, 10), "the field of view is 0"),
        ):
            yield Case("blinn_matrix", arguments, edge)

    def solve(self, *arguments: Any) -> Floats:
        return blinn_sine_cosine(*arguments)

    def for_columns(self, matrix: Matrix4) -> Matrix4:
        return matrix.T @ FLIP_Z


EXERCISE = BlinnExercise()
