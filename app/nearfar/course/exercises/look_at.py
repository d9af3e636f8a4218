"""The exercise `look-at`."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from nearfar.course.exercises import stage
from nearfar.course.exercises.exercise import Case, Exercise, Hint, KnownMistake, format_value
from nearfar.course.exercises.projections import IDENTITY, INTEGERS, TRANSPOSED
from nearfar.geometry.arrays import Floats
from nearfar.geometry.projection import perspective
from nearfar.geometry.transforms import compose_trs, look_at
from nearfar.render.diagrams.pane import Pane
from nearfar.scene.mesh import Mesh
from nearfar.utils.text import vector


def flip_axes(kind: str, message: str, *signs: int) -> KnownMistake:
    return KnownMistake(kind, message, lambda solve, *given: np.diag([*signs, 1]) @ solve(*given))


MISTAKES = (
    IDENTITY,
    KnownMistake(
        "target-as-direction",
        "target is used as a direction, but it is a point.",
        lambda solve, eye, target, up: solve(eye, np.add(eye, target), up),
    ),
    KnownMistake(
        "up-ignored",
        "up has no effect: the camera always keeps +y upwards.",
        lambda solve, eye, target, up: solve(eye, target, (0, 1, 0)),
    ),
    flip_axes("wrong-handedness", "The target lands on +z. The camera looks down -z.", 1, 1, -1),
    flip_axes("looks-backwards", "The camera faces away from the target.", -1, 1, -1),
    flip_axes(
        "mirrored", "Left and right are swapped. Check each cross product's order.", -1, 1, 1
    ),
    flip_axes("y-flipped", "Up and down are swapped. Check each cross product's order.", 1, -1, 1),
    flip_axes(
        "upside-down", "The camera is upside down. Check each cross product's order.", -1, -1, 1
    ),
    KnownMistake(
        "rotation-inverted",
        "The rotation is inverted: it turns eye space into the world, not the other way.",
        lambda solve, eye, *rest: (
            compose_trs((0, 0, 0), solve(eye, *rest)[:3, :3].T) @ compose_trs(np.negative(eye))
        ),
    ),
    KnownMistake(
        "no-translation",
        "The camera turns, but stays at the world's origin.",
        lambda solve, eye, *rest: solve(eye, *rest) @ compose_trs(eye),
        credit=0.5,
    ),
    KnownMistake(
        "translation-sign",
        "The world is moved the wrong way. The eye must end at the origin.",
        lambda solve, eye, *rest: solve(eye, *rest) @ compose_trs(np.multiply(eye, 2)),
    ),
    KnownMistake(
        "wrong-order",
        "The rotation is right, but the eye misses the origin. Which must act first, the rotation "
        "or the translation?",
        lambda solve, eye, *rest: compose_trs(np.negative(eye), solve(eye, *rest)[:3, :3]),
    ),
    KnownMistake(
        "inverted",
        "This matrix places the camera in the world. The view matrix goes the other way.",
        lambda solve, *given: np.linalg.inv(solve(*given)),
    ),
    TRANSPOSED,
    INTEGERS,
)


class LookAtExercise(Exercise):
    shape, mistakes = (4, 4), MISTAKES
    tolerance = (1e-4, 1e-4)
    shown = (Case("look_at", (stage.EYE, stage.TARGET, stage.UP)),)

    def make_cases(self, random: np.random.Generator) -> Iterator[Case]:
        for index in range(20):
            eye, target = random.uniform(-9, 9, (2, 3)).round(1)
            tilted = random.normal(size=3)
            up = tilted / np.linalg.norm(tilted) if index % 2 else stage.UP
            yield Case("look_at", (eye, target, np.array(up)))
        for arguments, edge in (
            (((0, 0, 0), (0, 0, -1), (0, 1, 0)), "the camera is already in eye space's pose"),
            (((1, 2, 3), (4, 1, 0), (0, 5, 0)), "up is not a unit vector"),
            (((5, -4, 2), (0, 0, 1), (0, 0, 1)), "z is up"),
            (((0, 8, 0), (0, 0, 0), (0, 0, -1)), "the camera looks straight down"),
            (((1, 2, 3), (1.125, 2, 3), (0, 1, 0)), "the target is close to the eye"),
        ):
            yield Case("look_at", tuple(np.array(arguments, dtype=np.float64)), edge)

    def solve(self, *arguments: Any) -> Floats:
        return look_at(*arguments)

    def describe_difference(self, case: Case, answer: Floats) -> list[Hint]:
        eye, target, _ = case.arguments
        axes, right = answer[:3, :3], self.solve(*case.arguments)
        if not self.matches(answer[3], right[3]):
            return [("wrong-w", "Check the fourth row: a view matrix leaves w as it is.")]
        hints, lengths = [], np.linalg.norm(axes, axis=1)
        if not self.matches(lengths, np.ones(3)):
            hints.append(
                ("not-normalized", "It stretches the world: an axis is not a unit vector.")
            )
        directions = axes / lengths[:, None]
        if lengths.all() and not self.matches(directions @ directions.T, np.eye(3)):
            message = "It shears the world: the axes are not perpendicular. up may lean."
            hints.append(("not-orthogonal", message))
        if hints:
            return hints
        for name, point, goal in (("eye", eye, "the origin"), ("target", target, "the -z axis")):
            if not self.matches(landed := answer @ (*point, 1), right @ (*point, 1)):
                where = format_value(landed[:3].round(4))
                return [("mismatch", f"The {name} should land on {goal}, and lands on {where}.")]
        return [("mismatch", "The camera faces the target, but up does not point up the picture.")]

    def meshes(self) -> list[Mesh]:
        return [stage.build_stage()]

    def draw(self, answers: Sequence[Floats]) -> Pane:
        (matrix,), lens = answers, perspective(stage.FOV, stage.ASPECT, 0.5, 100)
        pane = stage.draw_stage(lens @ matrix)
        for name, point in (("eye", stage.EYE), ("target", stage.TARGET)):
            if np.isfinite(landed := matrix @ (*point, 1)).all():
                pane.note(f"The {name} lands on {vector(landed[:3].round(4), '()')}")
        return pane


EXERCISE = LookAtExercise()
