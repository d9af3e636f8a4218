"""The exercise `linear-depth`."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from nearfar.course.exercises.exercise import Case, Exercise, KnownMistake
from nearfar.geometry.arrays import Floats
from nearfar.geometry.depth import DepthCurve
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.utils.theme import AXIS, BLUE, GOLD, GREEN, MUTED, TEXT

NEAR, FAR = 1.0, 10.0
# A floor, a wall and a ceiling from the side, as depth and height, and points along them.
ROOM = np.array([(2, -2), (8, -2), (8, 3), (3, 3)])
POINTS = np.unique(np.linspace(ROOM[:-1], ROOM[1:], 9).reshape(-1, 2), axis=0)

MISTAKES = (
    KnownMistake(
        "not-inverted",
        "The value comes back unchanged. The result is a depth, between near and far.",
        lambda solve, value, near, far: value,
        credit=0,
    ),
    KnownMistake(
        "linear",
        "The value is treated as proportional to depth. In perspective it is not: most values "
        "lie close to the near plane.",
        lambda solve, value, near, far: near + value * (far - near),
        credit=0,
    ),
    KnownMistake(
        "far-ignored",
        "It is right only for an infinite far plane. A value of 1 must give far.",
        lambda solve, value, near, far: solve(value, near, np.inf),
    ),
    KnownMistake(
        "wrong-depth-range",
        "The value is used as NDC z, which runs from -1 to 1. The buffer's runs from 0 to 1.",
        lambda solve, value, *planes: solve((value + 1) / 2, *planes),
    ),
    KnownMistake(
        "wrong-depth-range",
        "The value is converted to -1..1, and then used in a formula that expects 0..1.",
        lambda solve, value, *planes: solve(2 * value - 1, *planes),
    ),
    KnownMistake(
        "reversed",
        "It decodes reversed-Z. In this buffer the near plane has 0, and the far plane 1.",
        lambda solve, value, *planes: solve(1 - value, *planes),
    ),
    KnownMistake(
        "not-scaled",
        "The result is a fraction of far. Return the depth itself.",
        lambda solve, value, near, far: solve(value, near, far) / far,
    ),
    KnownMistake(
        "not-scaled",
        "The result is a fraction of the way from near to far. Return the depth itself.",
        lambda solve, value, near, far: (solve(value, near, far) - near) / (far - near),
    ),
    KnownMistake(
        "missing-factor",
        "The result is half the depth. A factor is lost: a value of 0 must give near.",
        lambda solve, *given: solve(*given) / 2,
    ),
    KnownMistake(
        "missing-factor",
        "The value is shifted but not stretched on its way to NDC. How long is the range -1..1?",
        lambda solve, value, *planes: solve(value / 2, *planes),
    ),
    KnownMistake(
        "reciprocal",
        "The result is one over the depth.",
        lambda solve, *given: 1 / solve(*given),
    ),
    KnownMistake(
        "negative-depth",
        "The result is z in eye space, which is negative. A depth is a positive distance.",
        lambda solve, *given: -solve(*given),
    ),
)


class LinearDepthExercise(Exercise):
    shape, mistakes = (), MISTAKES
    tolerance = (5e-4, 0)  # in float32, the error near the far plane is about 1e-7 · far / near
    shown = tuple(
        Case("linear_depth", (value, NEAR, FAR))
        for value in DepthCurve(NEAR, FAR).value(POINTS[:, 0])
    )

    def make_cases(self, random: np.random.Generator) -> Iterator[Case]:
        for _ in range(20):
            value, near, ratio = random.uniform((0.05, 0.1, 3), (0.98, 4, 60)).round(2)
            yield Case("linear_depth", (value, near, round(near * ratio, 1)))
        for arguments, edge in (
            ((0, 0.5, 40), "the value is 0"),
            ((1, 0.5, 40), "the value is 1"),
            ((0.5, 2, 50), "the value is exactly one half"),
            ((1 - 2**-10, 0.1, 1e4), "the value is close to 1, and the planes are far apart"),
            ((0.6, 400, 600), "both planes are far from the eye"),
        ):
            yield Case("linear_depth", arguments, edge)

    def solve(self, *arguments: Any) -> Floats:
        value, near, far = arguments
        return DepthCurve(near, far).depth(value)

    def draw(self, answers: Sequence[Floats]) -> Pane:
        pane = Pane2D("", (-1, 11), (-4.5, 5), None)
        for depth, name, color in ((NEAR, "near", GOLD), (FAR, "far", BLUE)):
            pane.line([(depth, -4), (depth, 4)], color)
            pane.label((depth, 4), name, color, (0, 1))
        pane.line([((0, 0), point) for point in POINTS], AXIS, 0.35)
        pane.line(ROOM, MUTED, 1.2, dashed=True)
        pane.dot((0, 0), "eye", toward=(-1, -1))
        for point, answer in zip(POINTS, answers, strict=True):
            if abs(answer) < 1e6:
                pane.dot(point * answer / point[0], color=GREEN, size=1.2)
        pane.note("A room from the side. Each pixel's dot is put", TEXT)
        pane.note("on its ray, at the depth that is returned.", TEXT)
        return pane


EXERCISE = LinearDepthExercise()
