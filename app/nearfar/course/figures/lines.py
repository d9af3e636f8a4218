"""Join and meet, duality, and where parallel lines meet.

Based on Bloomenthal and Rokne.
"""

import math

import numpy as np

from nearfar import geometry as g
from nearfar.course.figures.common import (
    ORIGIN,
    format_point,
    make_xyw_pane,
    project_to_w1,
    xyw_camera,
)
from nearfar.course.parameters import Handle, Number
from nearfar.course.topic import Topic
from nearfar.geometry.arrays import unit
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.scene.view import View
from nearfar.utils.text import typeset, vector
from nearfar.utils.theme import AXIS, BLUE, GOLD, GREEN, RED, TEXT, VIOLET


class JoinTopic(Topic):
    camera = xyw_camera(15, (0, 0, 1.6))
    p, q, r, s = Handle(-2, -2), Handle(3, 0.5), Handle(-1, 1.5), Handle(3, -2.5)

    def panes(self, view: View) -> list[Pane]:
        plane = Pane2D("The plane w = 1")
        space = make_xyw_pane("Each line is a plane of vectors", 3, 2)
        lines = []
        for name, ends, color in (("L", "pq", BLUE), ("M", "rs", GREEN)):
            points = g.homogeneous([self.values[end] for end in ends])
            lines.append(g.join(*points))
            plane.infinite_line(lines[-1], color, 1.2)
            plane.note(f"{name} = {ends[0]} × {ends[1]} = {vector(lines[-1])}", color)
            plane.label(g.along_segment(points[0], points[1], 0.25), name, color, (0, 1))
            space.polygon([ORIGIN, *points], color, 0.7, 0.2)
            for end, point in zip(ends, points, strict=True):
                plane.handle(end, self.values[end], end, color)
                space.dot(point, end, color, (0, 1), size=0.8)
        crossing = g.meet(*lines)
        plane.dot(crossing, "L × M", GOLD, (0, 1), size=1.3)
        space.line([-3 * unit(crossing), 3 * unit(crossing)], GOLD)
        space.dot(project_to_w1(crossing), "L × M", GOLD, (-1, 1))
        space.note(f"L × M = {vector(crossing)}", GOLD)
        space.note(f"which is {format_point(crossing)}", GOLD)
        return [plane, space]


class DualityTopic(Topic):
    animated = "along"
    p = Handle(-1.5, 1)
    q = Handle(1.5, 0.25)
    along = Number(0.45, -0.5, 1.5, label="Slide r")

    def panes(self, view: View) -> list[Pane]:
        p, q = g.homogeneous([self.p, self.q])
        r, line = g.along_segment(p, q, self.along), g.join(p, q)
        points = Pane2D("Read as points", (-3, 3), (-3, 3))
        lines = Pane2D("Read as lines", (-3, 3), (-3, 3))
        points.infinite_line(line, GOLD, 1.2)
        points.label(g.along_segment(p, q, 1.3), "p × q", GOLD, (0, -1))
        points.handle("p", self.p, "p", BLUE)
        points.handle("q", self.q, "q", GREEN)
        points.dot(r, "r", RED)
        for name, numbers, color in (("p", p, BLUE), ("q", q, GREEN), ("r", r, RED)):
            lines.infinite_line(numbers, color, 1.2)
            direction = unit([numbers[1], -numbers[0], 0])
            if direction @ line * line[2] > 0:  # point it towards the middle of the pane
                direction = -direction
            lines.label(line + 2.2 * line[2] * direction, name, color, numbers[:2])
            points.note(f"{name} = {vector(numbers)}", color)
        lines.dot(line, "p × q", GOLD, (0, -1), size=1.3)
        lines.note(f"p × q = {vector(line)}", GOLD)
        lines.note("is a line in the first pane, and a point here.", GOLD)
        lines.note(f"r · (p × q) = {typeset(float(r @ line))}", RED)
        return [points, lines]


class ParallelTopic(Topic):
    animated = "angle"
    angle = Number(0, -30, 30, label="Angle between")
    heading = Number(15, -40, 40)

    def panes(self, view: View) -> list[Pane]:
        above = Pane2D("From above", (-4, 4), (-2, 6))
        along = Pane2D("The same plane, seen from just over it", (-1, 1), (-1.2, 0.6), None)
        homography = np.array([(1, 0, 0), (0, 0, -2), (0, 1, 3.5)])
        steps, ahead = range(-12, 13), (0, 1, 0)
        along.line(g.transform(homography, [[(x, -2, 1), ahead] for x in steps]), AXIS, 0.5)
        rows = [[(-12, y, 1), (12, y, 1)] for y in range(-2, 14)]
        along.line(g.transform(homography, rows), AXIS, 0.5)
        along.infinite_line((0, 1, 0), VIOLET)
        along.label((-0.6, 0), "the line at infinity", VIOLET, (0, 1))
        lines = []
        for name, x, degrees, color in (("L", -1, self.angle, BLUE), ("M", 1, 0, GREEN)):
            angle = math.radians(self.heading + degrees)
            start, direction = np.array([x, 0, 1]), np.array([math.sin(angle), math.cos(angle), 0])
            lines.append(g.join(start, direction))
            above.infinite_line(lines[-1], color, 1.2)
            above.label(start + direction, name, color, (x, 0))
            projected = g.join(homography @ start, homography @ direction)
            along.infinite_line(projected, color, 0.6, dashed=True)
            along.line(g.transform(homography, [start - 2 * direction, direction]), color, 1.2)
            along.label(homography @ start, name, color, (x, 1))
            above.note(f"{name} = {vector(lines[-1])}", color)
        crossing = g.meet(*lines)
        above.dot(crossing, "L × M", GOLD)
        along.dot(homography @ crossing, "L × M", GOLD, (1, 1), size=1.3)
        along.note(f"L × M = {vector(crossing)}", GOLD)
        along.note(f"which is {format_point(crossing)}", TEXT)
        return [above, along]


TOPIC_ORDER = ("join", "duality", "parallel")
