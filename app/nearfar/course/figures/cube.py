"""A cube becomes a frustum; matrix columns as planes; the orthographic limit.

Based on Blinn, and Bloomenthal and Rokne, who all look down +Z.
"""

import math

import numpy as np

from nearfar import geometry as g
from nearfar.course.figures.common import CUBE, add_choices, draw_box, format_point, zy_matrix
from nearfar.course.parameters import Choice, Number
from nearfar.course.topic import Topic
from nearfar.geometry.arrays import Floats, unit
from nearfar.geometry.screen import XYW
from nearfar.geometry.transforms import compose_trs, rotation
from nearfar.render.diagrams.pane import Pane, TextPane
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.render.diagrams.pane_3d import SQUARE, Pane3D, box_edges
from nearfar.scene.camera import Camera
from nearfar.scene.view import View
from nearfar.utils.text import typeset, vector
from nearfar.utils.theme import AXIS, BLUE, GOLD, GREEN, MUTED, RED, TEXT, VIOLET

SIDE_CAMERA = Camera((-10.3, 4.3, -4.2), (0, 0.2, 0.3))


def make_pane(heading: str, z: float = 3) -> Pane3D:
    pane = Pane3D(heading)
    pane.axes("XYZ", (2.2, 2, z))
    return pane


def name_stage(share: float) -> str:
    return "After perspective" if share == 1 else f"With {share:.0%} of the perspective"


class PerspectiveTopic(Topic):
    camera, animated = SIDE_CAMERA, "share"
    share = Number(1, 0, 1, label="Perspective")
    d = Number(2.5, 1, 3, label="Distance D")
    z = Number(0, -0.5, 1, label="Cube's Z")

    def panes(self, view: View) -> list[Pane]:
        cube, eye = g.homogeneous(np.add(CUBE, (0, 0, 1 + self.z))), np.array([0, 0, -self.d, 1])
        matrix = g.blinn_simple(self.d / self.share if self.share else math.inf)
        before, after = make_pane("Before perspective", 3.2), make_pane(name_stage(self.share), 3.2)
        for pane, transform in ((before, np.eye(4)), (after, matrix)):
            rays = np.array([(eye, corner) for corner in cube[0]])
            pane.line(rays @ transform, RED, 0.6)
            edges = np.array([(corner, (0, 0, 1, 0)) for corner in cube[1]]) @ transform
            pane.line(edges, VIOLET, 0.6, dashed=True)
            draw_box(pane, cube @ transform)
            pane.dot(eye @ transform, "eye", RED, (0, -1))
            vanishing_point = (0, 0, 1, 0) @ transform
            pane.dot(vanishing_point, "Z = ∞", VIOLET, (0, -1))
            pane.dot(cube[1, 2] @ transform, format_point(cube[1, 2] @ transform), GOLD, (0, 1))
            pane.note(f"The eye: {format_point(eye @ transform)}", RED)
            pane.note(f"Where the edges along Z meet: {format_point(vanishing_point)}", VIOLET)
        return [before, after]


class EyeTopic(Topic):
    animated = "share"
    share = Number(1, 0, 1, label="Perspective")
    d = Number(3, 1, 4, label="Distance D")

    def panes(self, view: View) -> list[Pane]:
        matrix = zy_matrix(g.blinn_simple(self.d / self.share if self.share else math.inf))
        eye = np.array([-self.d, 0, 1])
        centers = (1.5, 0.8), (4.5, 1), (3, -0.7)
        boxes = g.homogeneous([SQUARE * 0.5 + center for center in centers])
        rays = np.array([[eye, (0, y, 1), (self.d, y, 0)] for y in np.linspace(-1, 1, 5)])
        panes: list[Pane] = []
        before, after = "Before perspective, with the eye at Z = −D", name_stage(self.share)
        stages = {before: np.eye(3), after: matrix}
        for heading, transform in stages.items():
            pane = Pane2D(heading, (-4.5, 6), (-1.8, 1.8), ("Z", "Y"), below=bool(panes))
            pane.line(rays @ transform, AXIS, 0.6)
            for box, name, color in zip(boxes, "ABC", (GOLD, BLUE, GREEN), strict=True):
                pane.polygon(box @ transform, color, opacity=0.4)
                pane.label(box[1:3].sum(axis=0) @ transform, name, color, (1, 0))
            pane.line([(0, -1), (0, 1)], TEXT, 1.8)
            pane.label((0, -1), "screen", TEXT, (-1, -1))
            pane.dot(eye @ transform, f"eye: {format_point(eye @ transform)}", RED, (0, 1))
            panes.append(pane)
        return panes


class ColumnsTopic(Topic):
    camera, animated = Camera((-13, 6, -3.5), (0, 0, -0.4)), "turn"
    column = Choice("w", "x", "y", "z")
    turn = Number(20, -60, 60)
    d = Number(2, 1, 3, label="Distance D")

    def panes(self, view: View) -> list[Pane]:
        eye = np.array([0, 0, -2.0])
        world_from_eye = compose_trs(eye, rotation((0, 1, 0), math.radians(self.turn)))
        matrix = np.linalg.inv(world_from_eye).T @ g.blinn_eye_at_origin(self.d)
        index = "xyzw".index(self.column)
        plane = matrix[:, index]

        pane = make_pane(f"The plane of column {self.column}")
        screen = g.transform(world_from_eye, g.homogeneous([(x, y, self.d) for x, y in SQUARE]))
        draw_box(pane, np.add(0.6 * CUBE, (0.6, 0, 1.9)), MUTED)
        pane.line([(g.homogeneous(eye), corner) for corner in screen], AXIS, 0.7)
        pane.polygon(screen, TEXT, opacity=0.1)
        normal = unit(plane[:3])
        across = unit(np.cross(normal, world_from_eye[:3, 2 if index < 2 else 1]))
        center = eye if index == 3 else g.euclidean(screen.sum(axis=0))
        pane.polygon(center + 2 * SQUARE @ [across, np.cross(normal, across)], BLUE, 1.2, 0.25)
        pane.dot(eye, "eye", RED, (-1, 0))
        pane.label(screen[2], "screen", TEXT, (1, 1))
        pane.note(f"The screen is D = {typeset(self.d)} from the eye.")

        text_pane = TextPane("The view matrix, then perspective")
        text_pane.matrix("[X, Y, Z, 1] times", matrix, {(row, index): BLUE for row in range(4)})
        meanings = (
            "x = 0, between left and right",
            "y = 0, between bottom and top",
            "z = 0, the screen",
            "w = 0, infinity",
        )
        text_pane.note("Each column's plane is sent to:", MUTED)
        add_choices(text_pane, [[meaning] for meaning in meanings], index, BLUE)
        text_pane.note("")
        text_pane.note("The last row holds the translation.", MUTED)
        text_pane.note(f"The eye becomes {vector(g.homogeneous(eye) @ matrix)}", RED)
        return [pane, text_pane]


class ProjectionTopic(Topic):
    camera, animated = Camera((-8.3, 2.6, -1.2), (0, 0.1, 1.6)), "flatten"
    flatten = Number(1, 0, 1)
    d = Number(2, 1, 3, label="Distance D")

    def panes(self, view: View) -> list[Pane]:
        cube = g.homogeneous(np.add(0.7 * CUBE, (0, 0, 2)))
        perspective = g.bloomenthal_perspective(self.d)
        projection = g.along_segment(np.eye(4), g.bloomenthal_projection(self.d), self.flatten)
        panes: list[Pane] = []
        second = "Then projection" if self.flatten == 1 else f"Then {self.flatten:.0%} flattened"
        stages = {"Perspective": perspective, second: perspective @ projection}
        for heading, matrix in stages.items():
            pane = Pane3D(heading)
            pane.axes("XYZ", (1.5, 1.6, 3.4))
            pane.polygon([(x, y, self.d) for x, y in 1.4 * SQUARE], GREEN, 0.6, 0.1)
            pane.label((1.4, 1.4, self.d), "screen, Z = D", GREEN, (1, 1))
            pane.line(box_edges(*cube), AXIS, 0.8, dashed=True)
            draw_box(pane, cube @ matrix)
            pane.note(f"Determinant {typeset(np.linalg.det(matrix))}")
            eye = (0, 0, 0, 1) @ matrix
            pane.note(f"The eye becomes {vector(eye)}: {format_point(eye)}", RED)
            pane.matrix("[X, Y, Z, 1] times", matrix, {(3, 2): GOLD})
            panes.append(pane)
        return panes


class OrthographicTopic(Topic):
    animated = "d"
    d = Number(4, 2.5, 1000, log=True, label="Distance D")
    turn = Number(30, -90, 90)

    def panes(self, view: View) -> list[Pane]:
        orientation = rotation((1, 0, 0), -0.4) @ rotation((0, 1, 0), math.radians(self.turn))
        cube = CUBE @ orientation.T
        extent = (-0.65 * self.d, 0.65 * self.d)
        left = Pane2D("The eye backs away: Blinn", (-2.6, 2.6), (-2.6, 2.6), ("X", "Y"))
        right = Pane2D("The screen moves away: Bloomenthal", extent, extent, ("X", "Y"))
        limit: Floats = g.homogeneous(cube) @ g.blinn_simple(math.inf)
        left.line(box_edges(*limit[..., XYW]), MUTED, 0.8, dashed=True)
        for pane, vertices, matrix in (
            (left, cube, g.blinn_simple(self.d)),
            (right, np.add(cube, (0, 0, 4)), g.bloomenthal_perspective(self.d)),
        ):
            draw_box(pane, (g.homogeneous(vertices) @ matrix)[..., XYW])
            pane.matrix("[X, Y, Z, 1] times", matrix, {(2, 3): GOLD})
        left.label(limit[1, 3, XYW], "D = ∞", MUTED, (-1, 1))
        return [left, right]


TOPIC_ORDER = ("perspective", "eye", "columns", "projection", "orthographic")
