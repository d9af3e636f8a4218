"""The exercise `join-meet`. The two functions are dual, so they share one right answer."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from nearfar.course.exercises.exercise import (
    Case,
    Exercise,
    Hint,
    KnownMistake,
    format_value,
    rescale,
)
from nearfar.geometry.arrays import Floats
from nearfar.geometry.plane import join
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.utils.theme import GREEN, MUTED, ORANGE, VIOLET

P, Q = np.array([-3.0, 2, 1]), np.array([2.0, 7, 2])
LINES = np.array([(1.0, 2, 1), (2, -1, -5.5)])

MISTAKES = (
    KnownMistake(
        "w-ignored",
        "The third coordinate of each argument is taken to be 1. It may be any number, even 0.",
        lambda solve, *pair: solve(*((x, y, 1) for x, y, _ in pair)),
    ),
    KnownMistake(
        "sum",
        "The result is the sum of the arguments, so it is the same kind of thing as they are.",
        lambda solve, first, second: first + second,
        credit=0,
    ),
    KnownMistake(
        "elementwise",
        "The arguments are multiplied entry by entry, which is what * does to arrays.",
        lambda solve, first, second: first * second,
        credit=0,
    ),
    KnownMistake(
        "wrong-sign",
        "The first coordinate has the wrong sign, compared with the others.",
        lambda solve, *pair: solve(*pair) * (-1, 1, 1),
    ),
    KnownMistake(
        "wrong-sign",
        "The second coordinate has the wrong sign, compared with the others.",
        lambda solve, *pair: solve(*pair) * (1, -1, 1),
    ),
    KnownMistake(
        "wrong-sign",
        "The third coordinate has the wrong sign. A line is ax + by + cw = 0, not ax + by = c.",
        lambda solve, *pair: solve(*pair) * (1, 1, -1),
    ),
    KnownMistake(
        "coordinates-swapped",
        "The first two coordinates are swapped.",
        lambda solve, *pair: solve(*pair)[[1, 0, 2]],
    ),
)


class JoinMeetExercise(Exercise):
    shape, mistakes = (3,), MISTAKES
    shown = (Case("join", (P, Q)), Case("meet", tuple(LINES)))

    def make_cases(self, random: np.random.Generator) -> Iterator[Case]:
        for function in ("join", "meet"):
            for _ in range(12):
                pair = random.uniform(0.5, 5, (2, 3)).round(1) * random.choice((-1, 1), (2, 3))
                yield Case(function, tuple(pair))
        for function, given, edge in (
            ("join", [(2, 1, 1), (2, 5, 1)], "the line is vertical"),
            ("join", [(1, 2, 1), (3, 6, 1)], "the line passes through the origin"),
            ("join", [(1, 2, 1), (3, 1, 0)], "one point is at infinity"),
            ("join", [(1, 2, 0), (3, 1, 0)], "both points are at infinity"),
            ("meet", [(1, 0, -2), (0, 1, -3)], "the lines are vertical and horizontal"),
            ("meet", [(1, 2, 3), (1, 2, -4)], "the lines are parallel"),
            ("meet", [(1, 2, 3), (0, 0, 1)], "one line is the line at infinity"),
        ):
            yield Case(function, tuple(np.array(given, dtype=np.float64)), edge)

    def solve(self, *arguments: Any) -> Floats:
        return join(*arguments)

    def matches(self, answer: Floats, right: Floats) -> bool:
        scaled = rescale(answer, right)
        return super().matches(scaled, right) or super().matches(-scaled, right)

    def describe_difference(self, case: Case, answer: Floats) -> list[Hint]:
        if not answer.any():
            return [("zero-vector", f"{case} returns [0, 0, 0], which is no point and no line.")]
        fault = "misses one of the points" if case.function == "join" else "is not on both lines"
        return [("mismatch", f"{case} returns {format_value(answer)}, which {fault}.")]

    def draw(self, answers: Sequence[Floats]) -> Pane:
        pane, (line, point) = Pane2D("", (-4.5, 4.5), (-4, 4.5)), answers
        for given, name, x in zip(LINES, "lm", (-2, 1), strict=True):
            pane.infinite_line(given, MUTED, dashed=True)
            pane.label((x, -(given[0] * x + given[2]) / given[1]), name, MUTED, (-1, -1))
        if np.isfinite(line).all() and line[:2].any():
            pane.infinite_line(rescale(line, np.ones(3)), GREEN, 1.6)
        if np.isfinite(point).all() and point.any():
            pane.dot(rescale(point, np.ones(3)), "meet(l, m)", ORANGE, (1, 0.4), size=1.6)
        pane.dot(P, "p", VIOLET, (-1, 1))
        pane.dot(Q, "q", VIOLET, (-1, 1))
        pane.note("The solid line is join(p, q).", GREEN)
        return pane


EXERCISE = JoinMeetExercise()
