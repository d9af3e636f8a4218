"""The three matrices as one product, and the viewport transform that follows it."""

import numpy as np

from nearfar.course.figures.common import format_point
from nearfar.course.parameters import Handle, Number
from nearfar.course.topic import Topic
from nearfar.geometry.color import rgb
from nearfar.render.diagrams.pane import Pane, TextPane
from nearfar.render.diagrams.pane_2d import Pane2D, ScenePane
from nearfar.render.diagrams.pane_3d import SQUARE, circle
from nearfar.scene.camera import Camera
from nearfar.scene.mesh import Mesh
from nearfar.scene.shapes import MeshBuilder, make_pose
from nearfar.scene.view import View
from nearfar.utils.text import typeset, vector
from nearfar.utils.theme import BLUE, GOLD, GREEN, MUTED, ORANGE, RED, TEXT, VIOLET

CORNER = np.array([1, 1.5, 1, 1])  # of the house's wall, in model space
ASPECT = 1.5
ENDS = {-1.0: "−1", 1.0: "1"}


def build_house(turn: float) -> list[Mesh]:
    house, ground = MeshBuilder(), MeshBuilder()
    house.add_box((0, 0, 0), (2, 1.5, 2), rgb("#f0e6d2"))
    house.add_box((0, 0, 1), (0.5, 1, 0.1), rgb("#6d4530"))
    house.add_lathe((0, 1.5, 0), [(0, 0), (1.4, 0), (0, 1.1)], 8, rgb("#d9553f"))
    ground.add_patch((-3, 4), (1, -5), 0, rgb("#6c9a54"))
    return [house.mesh("house", make_pose(1, 0, -2, turn)), ground.mesh("ground")]


class ProductTopic(Topic):
    camera, animated = Camera((0, 3, 4), (0, 1, -2), near=1, far=20), "turn"
    turn = Number(30, -180, 180, label="House's turn")
    fov = Number(45, 20, 90)

    def meshes(self) -> list[Mesh]:
        return build_house(self.turn)

    def panes(self, view: View) -> list[Pane]:
        camera = view.camera
        image = ScenePane("The GPU draws P V M p", view, ASPECT, weight=1.25)
        model = make_pose(1, 0, -2, self.turn)
        steps = (
            ("M", "M p", "world", model, GREEN),
            ("V", "V M p", "eye", camera.view_matrix(), BLUE),
            ("P", "P V M p", "clip", camera.clip_from_eye(ASPECT), VIOLET),
        )
        matrices, point = TextPane("Model, view and projection"), CORNER
        rows = [("p", "model", vector(point))]
        for name, product, space, matrix, color in steps:
            point = matrix @ point
            matrices.matrix(f"{name} =", matrix.round(2), color=color)
            rows.append((product, space, vector(point.round(2))))
        rows.append(("÷ w", "NDC", format_point(point)))
        image.table(rows, (GOLD, GREEN, BLUE, VIOLET, TEXT))
        image.dot(image.project(model @ CORNER), "p", GOLD)
        return [image, matrices]


class ViewportTopic(Topic):
    animated = "width"
    p = Handle(0.5, 0.25)
    width = Number(640, 200, 800, integer=True, label="Width, pixels")
    height = Number(480, 200, 600, integer=True, label="Height, pixels")

    def panes(self, view: View) -> list[Pane]:
        size = np.array([self.width, self.height])
        ndc = Pane2D("NDC, from the front", (-1.4, 1.4), (-1.4, 1.4), ticks=(ENDS, ENDS))
        ticks = {self.width: typeset(self.width)}, {self.height: typeset(self.height)}
        window = Pane2D("The window, in pixels", (-90, 860), (-90, 660), ticks=ticks, weight=1.3)
        ring = 0.6 * circle()
        for shape, color, opacity in ((SQUARE, MUTED, 0.1), (ring, GREEN, 0)):
            ndc.polygon(shape, color, 1, opacity)
            window.polygon((shape + 1) / 2 * size, color, 1, opacity)
        pixel = (np.array(self.p) + 1) / 2 * size
        color = ORANGE if np.abs(self.p).max() <= 1 else RED
        ndc.handle("p", self.p, "p", color)
        window.dot(pixel, "p", color)
        ndc.note(f"p = {vector(self.p, '()')}", color)
        for name, value, side, result in zip("xy", self.p, size, pixel, strict=True):
            sum_text = f"({typeset(value)} + 1) / 2 × {typeset(side)}"
            window.note(f"{name} = {sum_text} = {typeset(result, 4)}", color)
        return [ndc, window]
