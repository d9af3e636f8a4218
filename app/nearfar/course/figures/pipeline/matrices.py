"""The model matrix and the view matrix, seen from above."""

import numpy as np

from nearfar import geometry as g
from nearfar.course.parameters import Handle, Number
from nearfar.course.topic import Topic
from nearfar.geometry.arrays import Floats, Matrix4
from nearfar.geometry.transforms import compose_trs, transform_points
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.scene.shapes import make_pose
from nearfar.scene.view import View
from nearfar.utils.theme import AXIS, GREEN, MUTED, ORANGE, RED, TEXT, VIOLET

AXES = ("x", "−z")
BOAT = np.array([(-0.6, 0, 1), (0.6, 0, 1), (0.7, 0, -0.4), (0, 0, -1.6), (-0.7, 0, -0.4)])
MOORING = make_pose(-1, 0, -3, -30)


def view_from_above(points: Floats) -> Floats:
    return np.asarray(points[..., [0, 2]] * (1, -1))


def draw_boat(pane: Pane, matrix: Matrix4) -> None:
    pane.polygon(view_from_above(transform_points(matrix, BOAT)), GREEN, 1.2)


def draw_axes(pane: Pane, matrix: Matrix4, names: tuple[str, str], length: float = 1) -> None:
    """Draw where a matrix takes the x and z axes."""
    origin = matrix[:3, 3]
    for column, name, color in zip((0, 2), names, (RED, VIOLET), strict=True):
        ends = view_from_above(np.array([origin, origin + length * matrix[:3, column]]))
        pane.arrow(ends, color, 1.5)
        pane.label(ends[1], name, color, ends[1] - ends[0])


class ModelTopic(Topic):
    animated = "turn"
    position, turn, scale = Handle(3, 2), Number(30, -180, 180), Number(1.5, 0.5, 2)

    def panes(self, view: View) -> list[Pane]:
        x, ahead = self.position
        matrix = make_pose(x, 0, -ahead, self.turn) @ compose_trs((0, 0, 0), scale=self.scale)
        model = Pane2D("Model space, from above", (-2.2, 2.2), (-2.2, 2.2), AXES, weight=0.8)
        world = Pane2D("World space, from above", (-1.5, 6.5), (-1.5, 5), AXES)
        for pane, placed in ((model, np.eye(4)), (world, matrix)):
            draw_boat(pane, placed)
            draw_axes(pane, placed, ("x axis", "z axis"))
        model.dot((0, 0), "origin", ORANGE, (-1, 1))
        hull = view_from_above(transform_points(matrix, BOAT))
        world.handle("position", self.position, "origin", ORANGE, (-1, 0), grip=hull)
        colors = (RED, TEXT, VIOLET, ORANGE)
        parts = ("the x axis", "the y axis, which points at you", "the z axis", "the origin")
        model.table([(f"Column {k}", part) for k, part in enumerate(parts, 1)], colors)
        cells = {(row, column): colors[column] for row, column in np.ndindex(4, 4)}
        world.matrix("model =", matrix.round(2), cells)
        return [model, world]


class LookAtTopic(Topic):
    animated = "height"
    eye = Handle(3, 0.5)
    target = Handle(-1, 3)
    height = Number(0, -3, 3, label="Eye's height")

    def panes(self, view: View) -> list[Pane]:
        eye = np.array([self.eye[0], self.height, -self.eye[1]])
        target = np.array([self.target[0], 0, -self.target[1]])
        world = Pane2D("World space, from above", (-3, 5.5), (-1.5, 5), AXES)
        seen = Pane2D("Eye space, from above", (-4, 4), (-2.2, 7), AXES)
        draw_boat(world, MOORING)
        world.line([self.eye, self.target], AXIS, dashed=True)
        steps = [
            ("back", "b = normalize(eye − target)"),
            ("right", "r = normalize(up × b). Here up is (0, 1, 0)"),
            ("upward", "u = b × r"),
            ("rows", "[r, −r·eye], [u, −u·eye], [b, −b·eye]"),
        ]
        world.table(steps, (VIOLET, RED, TEXT, MUTED))
        if self.eye == self.target:
            seen.note("The target has the eye's x and z, so r is undefined.", RED)
        else:
            matrix = g.look_at(eye, target)
            sight = view_from_above(transform_points(matrix, np.array([eye, target])))
            draw_boat(seen, matrix @ MOORING)
            draw_axes(world, np.linalg.inv(matrix), ("r", "b"), 1.4)
            draw_axes(seen, np.eye(4), ("r", "b"), 1.4)
            seen.dot(sight[0], "eye", TEXT, (-1, -1))
            seen.dot(sight[1], "target", ORANGE, (1, 0))
            colors = (RED, TEXT, VIOLET, MUTED)
            cells = {(row, column): colors[row] for row, column in np.ndindex(4, 4)}
            seen.matrix("view =", matrix.round(2), cells)
        world.handle("eye", self.eye, "eye", TEXT, (-1, -1))
        world.handle("target", self.target, "target", ORANGE, (1, 1))
        return [world, seen]
