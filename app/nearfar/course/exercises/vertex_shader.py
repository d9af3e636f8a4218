"""The exercise `vertex-shader`. A case is a position and three matrices."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from nearfar.course.exercises import stage
from nearfar.course.exercises.exercise import Case, Exercise, Hint, KnownMistake, format_value
from nearfar.geometry.arrays import Floats, unit
from nearfar.geometry.color import rgb
from nearfar.geometry.projection import perspective
from nearfar.geometry.transforms import compose_trs, look_at, rotation, transform_points
from nearfar.render.diagrams.pane import Pane
from nearfar.scene.shapes import QUAD, make_pose
from nearfar.utils import theme

SAME = np.eye(4)
PICTURE_SIZE, LIGHT = (1200, 960), unit((0.3, 0.8, 0.55))
# A path on the floor that runs under the eye and on behind it. Only a triangle with a negative w
# shows what a divide in the shader does, as the picture has no texture to distort.
PATH = np.array([(-0.4, 0.02, -1), (3.6, 0.02, 11), (4.8, 0.02, 11), (0.8, 0.02, -1)])

MISTAKES = (
    KnownMistake(
        "not-written",
        "gl_Position is still the position in model space. No matrix has been applied.",
        lambda solve, point, *matrices: solve(point, SAME, SAME, SAME),
        credit=0,
    ),
    KnownMistake(
        "w-zero",
        "The position is treated as a direction, which no translation moves. What w has a point?",
        lambda solve, point, *matrices: solve(point, *matrices) - solve(np.zeros(3), *matrices),
    ),
    KnownMistake(
        "transposed",
        "The vector is on the left of the matrices, which makes it a row vector.",
        lambda solve, point, *matrices: solve(point, *(one.T for one in matrices)),
    ),
    KnownMistake(
        "wrong-order",
        "The matrices act in the wrong order. The one nearest the vector acts first.",
        lambda solve, point, *matrices: solve(point, *matrices[::-1]),
    ),
    KnownMistake(
        "wrong-order",
        "The camera's matrix acts before the model has been placed in the world.",
        lambda solve, point, model, view, lens: solve(point, view, model, lens),
    ),
    KnownMistake(
        "no-model-matrix",
        "The model is never placed in the world.",
        lambda solve, point, model, view, lens: solve(point, SAME, view, lens),
        credit=0.5,
    ),
    KnownMistake(
        "no-view-matrix",
        "The camera's position and direction have no effect.",
        lambda solve, point, model, view, lens: solve(point, model, SAME, lens),
        credit=0.5,
    ),
    KnownMistake(
        "no-projection",
        "The vertex never reaches clip space: there is no perspective.",
        lambda solve, point, model, view, lens: solve(point, model, view, SAME),
        credit=0.5,
    ),
    KnownMistake(
        "divided-by-w",
        "The shader divides by w. The GPU does that later, and needs w to clip and to interpolate.",
        lambda solve, *given: solve(*given) / solve(*given)[3],
    ),
    KnownMistake(
        "w-lost",
        "w is replaced by 1, so the GPU's divide does nothing and there is no perspective.",
        lambda solve, *given: np.append(solve(*given)[:3], 1),
    ),
)


class VertexShaderExercise(Exercise):
    shape, mistakes, shown = (4,), MISTAKES, ()
    tolerance = (1e-4, 1e-3)  # float32, in sums of terms up to 100

    def make_cases(self, random: np.random.Generator) -> Iterator[Case]:
        for _ in range(20):
            point, shift, axis, eye = random.uniform(-2, 2, (4, 3))
            model = compose_trs(shift, rotation(axis, 1), random.uniform(0.5, 1.5, 3))
            lens = perspective(*random.uniform((0.6, 0.7, 0.5, 20), (1.4, 2, 2, 50)))
            view = look_at(12 * unit(eye), shift / 2)
            yield Case("main", (point, model, view, lens))
        lens, view = perspective(1, 1.5, 1, 20), look_at((0, 0, 5), (0, 0, 0))
        for position, edge in (
            ((0, 0, 0), "the vertex is at the model's origin"),
            ((1, 2, 9), "the vertex is behind the eye"),
            ((1, 2, 5), "the vertex is level with the eye, so that w is 0"),
        ):
            yield Case("main", (np.array(position), SAME, view, lens), edge)

    def solve(self, *arguments: Any) -> Floats:
        point, *matrices = arguments
        vertex = np.append(point, 1.0)
        for matrix in matrices:
            vertex = matrix @ vertex
        return vertex

    def describe_difference(self, case: Case, answer: Floats) -> list[Hint]:
        given, right = format_value(answer), format_value(self.solve(*case.arguments))
        return [("mismatch", f"For one vertex gl_Position is {given}, and should be {right}.")]

    def build_shader_scene(self) -> tuple[Any, ...]:
        """Return the stage in a model space of its own, with a shaded colour for each triangle."""
        mesh, world_from_model = stage.build_stage(), make_pose(1, -0.5, -1, 35)
        in_world = np.concatenate([mesh.vertices[mesh.faces], PATH[QUAD]])
        a, b, c = in_world.swapaxes(0, 1)
        brightness = 0.55 + 0.45 * np.abs(unit(np.cross(b - a, c - a)) @ LIGHT)
        colors = np.vstack([mesh.color[mesh.faces[:, 0]], [rgb(theme.RED)] * len(QUAD)])
        colors = colors * brightness[:, None]
        triangles = transform_points(np.linalg.inv(world_from_model), in_world)
        lens = perspective(stage.FOV, stage.ASPECT, 0.5, 100)
        return triangles, colors, (world_from_model, stage.EYE_FROM_WORLD, lens), PICTURE_SIZE

    def draw(self, answers: Sequence[Floats]) -> Pane:
        """The child process draws the pictures, which replace this pane but keep its note."""
        pane = stage.draw_nothing()
        pane.note("The red path runs on behind the eye, where w < 0.")
        return pane


EXERCISE = VertexShaderExercise()
