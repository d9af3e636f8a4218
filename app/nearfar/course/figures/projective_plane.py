"""Homogeneous coordinates, points at infinity and affine transforms.

Based on Bloomenthal and Rokne, and on Blinn's twist at infinity.
"""

import math

import numpy as np

from nearfar import geometry as g
from nearfar.course.figures.common import (
    ORIGIN,
    DiscPane,
    format_point,
    make_xyw_pane,
    project_to_w1,
    xyw_camera,
)
from nearfar.course.parameters import Choice, Handle, Number
from nearfar.course.topic import Topic
from nearfar.errors import InputError
from nearfar.geometry.arrays import Floats, unit
from nearfar.geometry.transforms import rotation
from nearfar.render.diagrams.pane import Pane, TextPane
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.render.diagrams.pane_3d import circle
from nearfar.scene.view import View
from nearfar.utils.text import typeset, vector
from nearfar.utils.theme import AXIS, BLUE, GOLD, GREEN, MUTED, RED, TEXT, VIOLET


class RaysTopic(Topic):
    camera, animated = xyw_camera(16.5, (0, 0, 1.8), side=0.9), "w"
    x, y, w = Number(2, -3, 3), Number(3, -3, 3), Number(2, -3, 3)
    scale = Number(1, -1, 1.3)

    def panes(self, view: View) -> list[Pane]:
        point = self.scale * np.array([self.x, self.y, self.w])
        space = make_xyw_pane("Vectors [x, y, w]", height=2.4)
        space.line([-20 * unit(point), 20 * unit(point)], BLUE, 0.6, dashed=True)
        space.arrow([ORIGIN, point], BLUE, 1.3)
        space.label(point, vector(point), BLUE, (-1, 1))
        space.dot(project_to_w1(point), format_point(point), GOLD, (1, -1))
        space.note("Scaling the vector slides it along its line.", BLUE)

        plane = Pane2D("The plane w = 1", (-7, 7), (-7, 7))
        plane.infinite_line(g.join(point, (0, 0, 1)), AXIS, 0.7, dashed=True)
        for w in (1, 0.5, -1, -0.5):
            plane.dot((self.x, self.y, w), f"w = {typeset(w)}", MUTED, (1, -1), size=0.7)
        plane.dot(point, format_point(point), GOLD, (-1, 1), size=1.3)
        plane.note(f"{vector(point)} divided by w is {format_point(point)}", GOLD)
        return [space, plane]


class TwistTopic(Topic):
    animated = "travel"
    travel = Number(125, 0, 360, label="Move the flag")

    @staticmethod
    def flag(degrees: float) -> Floats:
        """Return the base of the pole and the flag's vertices, rotated from w towards x."""
        upright = g.homogeneous([(0, -0.35), (0, 0.55), (0.36, 0.36), (0, 0.15)])
        return g.transform(rotation((0, 1, 0), math.radians(degrees)), upright)

    def panes(self, view: View) -> list[Pane]:
        plane, disc = Pane2D("The plane", (-4, 4), (-2, 2)), DiscPane()
        for degrees, color in [(0, MUTED), (25, MUTED), (50, MUTED), (self.travel, GOLD)]:
            flag = self.flag(degrees)
            plane.line(flag, color, 1.2)
            plane.fill(flag[1:], color, 0.45)
            disc.draw_path(flag, color, 1.2)
            disc.fill_region(flag[1:], color, 0.45)
        plane.label(self.flag(0)[0], "start", toward=(1, -1))
        plane.dot(flag[1], "top", GOLD, (0, -1), size=0.7)
        for name, angle, color in (("A", 0.45, RED), ("B", 0, GREEN), ("C", -0.45, BLUE)):
            x, y = math.cos(angle), math.sin(angle)
            disc.dot((x, y), name, color, (x, y))
            disc.dot((-x, -y), f"{name}′", color, (-x, -y))
        plane.note(f"The top of the pole is {vector(flag[1], digits=2)}", GOLD)
        disc.note("Points opposite on the rim are one point.")
        return [plane, disc]


class SphereTopic(Topic):
    camera, animated = xyw_camera(8.5, (0, 0, 0.25)), "tilt"
    tilt, turn = Number(55, 0, 180), Number(15, -180, 180)

    def panes(self, view: View) -> list[Pane]:
        turn, tilt = math.radians(self.turn), math.radians(self.tilt)
        _, across, point = (rotation((0, 0, 1), turn) @ rotation((0, 1, 0), tilt)).T
        space = make_xyw_pane("The unit sphere, under the plane", 2, 1.7, stretch=1)
        toward_eye = unit(np.subtract(view.camera.eye, view.camera.target))
        right = unit(np.cross((0.001, 0, 1), toward_eye))
        space.polygon(circle() @ [right, np.cross(toward_eye, right)], AXIS, 0.7, 0.12)
        space.line(g.point_at_infinity(circle()), VIOLET, dashed=True)
        space.label((-0.9, -0.4, 0), "w = 0", VIOLET, (-1, 0))
        space.line(circle() @ [point, across], GREEN, 0.8)
        space.label(-across, "a line", GREEN, (1, -1))
        space.line([-2.5 * point, 3.5 * point], BLUE, 0.7)
        space.dot(point, "p", BLUE, (1, -1))
        space.dot(-point, "−p", BLUE, (-1, -1))
        space.dot(project_to_w1(point), color=GOLD)
        space.note(f"p = {vector(point, digits=2)}", BLUE)

        plane = Pane2D("The plane w = 1")
        plane.infinite_line(g.join(point, across), GREEN)
        plane.dot(point, format_point(point), GOLD, size=1.3)
        plane.note("p and −p are this one point.", GOLD)
        return [space, plane]


class SumsTopic(Topic):
    camera, animated = xyw_camera(27, (0.3, 0.5, 1.6), side=0.6), "q-weight"
    p = Handle(1, 2)
    q = Handle(3, 4)
    q_weight = Number(1, -1, 1.5, label="Weight of q")

    def panes(self, view: View) -> list[Pane]:
        p, q = g.homogeneous(self.p), g.homogeneous(self.q, self.q_weight)
        space = make_xyw_pane("Vectors add as usual", 4, 2.6)
        space.fill([ORIGIN, p, p + q, q], MUTED, 0.15)
        space.line([p, p + q, q], AXIS, 0.6, dashed=True)
        for end, name, color in ((p, "p", BLUE), (q, "q", GREEN), (p + q, "p + q", GOLD)):
            space.arrow([ORIGIN, end], color)
            space.label(end, name, color, (1, -1) if name == "q" else (-1, 1))
            space.dot(project_to_w1(end), color=color, size=0.8)
        space.note(f"{vector(p)} + {vector(q)} = {vector(p + q)}")

        plane = Pane2D("The plane w = 1", (-1, 5), (-1, 5))
        plane.infinite_line(g.join(p, g.homogeneous(self.q)), AXIS, 0.7)
        plane.handle("p", self.p, "p", BLUE, (-1, 1))
        plane.handle("q", self.q, "q", GREEN, (-1, 1))
        plane.dot(p + q, "p + q", GOLD, (1, -1))
        plane.note(f"The sum is {format_point(p + q)}", GOLD)
        return [space, plane]


class BarycentricTopic(Topic):
    a, b, c, p = Handle(-3, -2), Handle(3, -2), Handle(0.5, 3), Handle(0.6, -0.3)

    def panes(self, view: View) -> list[Pane]:
        vertices, colors = np.array([self.a, self.b, self.c]), (RED, GREEN, BLUE)
        areas = Pane2D("Möbius: weights are area fractions")
        lengths = Pane2D("Plücker: distances")
        for pane in (areas, lengths):
            pane.polygon(vertices, TEXT, opacity=0)
            pane.handle("p", self.p, "p", GOLD)
            for name, vertex, color in zip("abc", vertices, colors, strict=True):
                pane.handle(name, vertex, name, color, vertex - vertices.mean(axis=0))
        try:
            weights, distances = g.barycentric(self.p, vertices), g.plucker(self.p, vertices)
        except InputError:
            areas.note("The vertices are collinear, so there is no triangle.", RED)
            return [areas, lengths]
        for index, (name, color) in enumerate(zip("abc", colors, strict=True)):
            edge = np.delete(vertices, index, axis=0)
            areas.polygon([self.p, *edge], color, 0.6)
            areas.label(
                (self.p + edge.sum(axis=0)) / 3, f"{name}: {typeset(weights[index], 2)}", TEXT
            )
            along = unit(edge[1] - edge[0])
            foot = edge[0] + along * (along @ (self.p - edge[0]))
            lengths.infinite_line(g.join(*g.homogeneous(edge)), color, 0.5, dashed=True)
            lengths.line([self.p, foot], color, 1.3)
            lengths.label(
                (self.p + foot) / 2, f"{name}: {typeset(distances[index], 2)}", color, along
            )
        areas.note(f"Weights at a, b and c: {vector(weights)}")
        lengths.note(f"To the edges opposite a, b and c: {vector(distances)}")
        return [areas, lengths]


class AffineTopic(Topic):
    animated = "turn"
    move, turn = Handle(2.5, 1), Number(30, -180, 180)
    scale_x, scale_y = Number(1.5, -2, 2), Number(1, -2, 2)
    order = Choice("move-last", "move-first")

    def panes(self, view: View) -> list[Pane]:
        move, rotate = g.translation_2d(*self.move), g.rotation_2d(math.radians(self.turn))
        scale = g.scaling_2d(self.scale_x, self.scale_y)
        last = self.order == "move-last"
        matrix = move @ rotate @ scale if last else scale @ rotate @ move
        house = g.homogeneous([(0, 0), (1.5, 0), (1.5, 1), (0.4, 2), (0, 1.4)])
        plane = Pane2D("Before and after", (-2, 6), (-2, 5), weight=1.5)
        plane.polygon(house, MUTED)
        plane.polygon(g.transform(matrix, house), GOLD)
        plane.label(house.mean(axis=0), "before")
        plane.label(matrix @ house.mean(axis=0), "after", GOLD)
        plane.arrow([(0, 0), self.move], GREEN, 0.7)
        plane.handle("move", self.move, "move", GREEN, (1, -1))

        text_pane = TextPane("Columns again: read from the right")
        text_pane.matrix("T", move, {(0, 2): GREEN, (1, 2): GREEN})
        text_pane.matrix("R", rotate)
        text_pane.matrix("S", scale)
        highlights = dict.fromkeys(np.ndindex(2, 3), GOLD)
        text_pane.matrix("T R S" if last else "S R T", matrix, highlights)
        return [plane, text_pane]


TOPIC_ORDER = ("rays", "twist", "sphere", "sums", "barycentric", "affine")
