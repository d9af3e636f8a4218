"""What the fourth coordinate is for: translation, the perspective divide, and directions."""

import numpy as np

from nearfar import geometry as g
from nearfar.course.figures.common import format_point
from nearfar.course.parameters import Handle, Number
from nearfar.course.topic import Topic
from nearfar.geometry.arrays import unit
from nearfar.geometry.transforms import compose_trs, rotation, transform_points
from nearfar.render.diagrams.pane import Pane, TextPane
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.scene.view import View
from nearfar.utils.text import typeset, vector
from nearfar.utils.theme import AXIS, GOLD, GREEN, MUTED, ORANGE, RED, TEXT, VIOLET

HOUSE = np.array([(0.0, 0, 0), (2, 0, 0), (2, 1.5, 0), (1, 2.5, 0), (0, 1.5, 0)])
DOOR = np.array([(0.7, 0, 0), (0.7, 1, 0), (1.3, 1, 0), (1.3, 0, 0)])


class WhyWTopic(Topic):
    name = "why-w"
    animated = "turn"
    shift, turn = Handle(2, 1, "Corner"), Number(20, -180, 180)

    def panes(self, view: View) -> list[Pane]:
        turned = rotation((0, 0, 1), np.radians(self.turn))
        matrix = compose_trs((*self.shift, 0), turned)
        three, four = (
            Pane2D(heading, (-3, 5), (-2.8, 4.2))
            for heading in ("Three coordinates", "Four coordinates")
        )
        for pane, placed in ((three, compose_trs((0, 0, 0), turned)), (four, matrix)):
            pane.line([*HOUSE[:, :2], HOUSE[0, :2]], AXIS, 0.8, dashed=True)
            pane.polygon(transform_points(placed, HOUSE)[:, :2], GREEN, 1.3)
            pane.line(transform_points(placed, DOOR)[:, :2], GREEN)
        three.dot((0, 0), "corner", ORANGE, (-1, -1))
        three.matrix("M =", turned.round(2))
        three.note(f"M (0, 0, 0) = {vector(turned @ HOUSE[0], '()')}, whatever M holds", ORANGE)
        four.arrow([(0, 0), self.shift], ORANGE, 1.3)
        four.handle("shift", self.shift, "corner", ORANGE, (1, -1))
        four.matrix("M =", matrix.round(2), {(row, 3): ORANGE for row in range(4)})
        four.note(f"M [0, 0, 0, 1] = {vector(matrix @ (0, 0, 0, 1))}", ORANGE)
        return [three, four]


class DivideByWTopic(Topic):
    name = "divide"
    animated = "near"
    p = Handle(4, 3)
    near = Number(2, 0.5, 3, label="Distance n")

    def panes(self, view: View) -> list[Pane]:
        (depth, y), n = self.p, self.near
        matrix = np.array([[n, 0, 0, 0], [0, n, 0, 0], [0, 0, n, 0], [0, 0, -1, 0]])
        point = np.array([0, y, -depth, 1])
        product = matrix @ point

        side = Pane2D("From the side", (-1, 9), (-2, 5), ("d = −z", "y"), weight=1.15)
        side.line([(n, -1.5), (n, 4)], GOLD, 1.2)
        side.label((n, 4), "image plane, at n", GOLD, (0, 1))
        side.line([(0, 0), self.p], AXIS, dashed=True)
        side.dot((0, 0), "eye", toward=(-1, -1))
        side.handle("p", self.p, "p", GREEN)

        steps = TextPane("Multiply, then divide")
        symbols = [("n", 0, 0, 0), (0, "n", 0, 0), (0, 0, "n", 0), (0, 0, -1, 0)]
        steps.matrix("M =", symbols, {(3, column): VIOLET for column in range(4)})
        colors = (GREEN, VIOLET, ORANGE)
        names = ("p", "M p", "÷ w")
        formulas = ("[x, y, z, 1]", "[n·x, n·y, n·z, d]", "(n·x / d, n·y / d, −n)")
        steps.note("")
        steps.table(list(zip(names, formulas, strict=True)), colors)
        steps.note("")
        steps.note(f"With n = {typeset(n)}:", MUTED)
        numbers = (vector(point), vector(product), format_point(product) if depth else "undefined")
        steps.table(list(zip(names, numbers, strict=True)), colors)
        if depth > 0:
            _, height, z = g.euclidean(product)
            side.arrow([(-z, 0), (-z, height)], ORANGE, 2)
            side.label((-z, height / 2), "image", ORANGE, (1, 0))
        steps.note("" if depth > 0 else "p is not in front of the eye.", RED)
        return [side, steps]


class DirectionTopic(Topic):
    animated = "w"
    p, w = Handle(2, 1), Number(0.35, 0, 1)

    def panes(self, view: View) -> list[Pane]:
        xy, w = np.array(self.p), self.w
        point = np.array([*xy, 0, w])
        plane = Pane2D("The plane z = 0", (-1, 11), (-1, 5.5))
        plane.line([(0, 0, 1), (*xy, 0)], AXIS, dashed=True)
        plane.handle("p", self.p, "w = 1", TEXT, (1, -1))
        for count in (2, 4):
            plane.dot(count * xy, f"w = 1/{count}", MUTED, (1, -1), hollow=True)
        plane.dot((*xy, w), vector(point), GREEN, (-1, 1), size=1.3)
        if not w and xy.any():
            plane.arrow([(0, 0), 3.5 * unit(xy)], GREEN, 2)
            plane.label(3 * unit(xy), "a direction", GREEN, (-1, 1))
        moved = compose_trs((0, 1, 0)) @ point
        if w:
            plane.arrow([(*xy, w), moved[[0, 1, 3]]], ORANGE, 1.3)
            plane.dot(moved[[0, 1, 3]], "translated", ORANGE, (-1, 1), size=0.8)
        rows = [
            (name, vector(one), format_point(one))
            for name, one in (("The point", point), ("Translated up by 1", moved))
        ]
        plane.table([("", "homogeneous", "divided by w"), *rows], (MUTED, GREEN, ORANGE))
        return [plane]
