"""Rational Bézier curves, their weights, and an exact circle.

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
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.scene.view import View
from nearfar.utils.text import typeset, vector
from nearfar.utils.theme import AXIS, BLUE, GOLD, GREEN, MUTED, TEXT

T = np.linspace(0, 1, 61)


class WeightsTopic(Topic):
    camera, animated = xyw_camera(14.5, (0, 0.5, 2.6)), "weight"
    p0, p1, p2 = Handle(-2, -0.5), Handle(0, 1.5), Handle(2, -0.5)
    weight, t = Number(2.5, -0.5, 3), Number(0.3, 0, 1)

    def panes(self, view: View) -> list[Pane]:
        controls = np.array([self.p0, self.p1, self.p2])
        lifted = g.homogeneous(controls, (1, self.weight, 1))
        curve, point = g.bezier(lifted, T), g.bezier(lifted, self.t)

        plane = Pane2D("The plane w = 1", (-3, 3), (-2.8, 2.2))
        plane.line(controls, AXIS, 0.7, dashed=True)
        plane.line(g.bezier(controls, T), MUTED, 0.7)
        plane.label(g.bezier(controls, 0.62), "weight 1", MUTED, (-1, -1))
        plane.line(curve, GOLD, 1.5)
        for name, control in zip(("p0", "p1", "p2"), controls, strict=True):
            plane.handle(name, control, name, GREEN, control - controls.mean(axis=0))
        plane.dot(point, f"t = {typeset(self.t)}", TEXT, (-1, 1))
        plane.note(f"After the divide it is {format_point(point)}", GOLD)
        kind = ("an ellipse", "a parabola", "a hyperbola")[int(np.sign(self.weight - 1)) + 1]
        plane.note(f"The curve is part of {kind if self.weight else 'a line'}.")

        space = make_xyw_pane("The lifted curve", 3, 2.6)
        space.line([(ORIGIN, sample) for sample in curve[::5]], AXIS, 0.5)
        space.line(lifted, AXIS, 0.7, dashed=True)
        space.line([ORIGIN, lifted[1]], GREEN, 0.6)
        space.line(project_to_w1(curve), GOLD, 1.5)
        space.line(curve, BLUE, 1.5)
        space.line([ORIGIN, point], TEXT, 0.7)
        space.dot(point, color=BLUE)
        space.dot(project_to_w1(point), color=GOLD)
        for name, control in zip(("p0", f"{typeset(self.weight)}·p1", "p2"), lifted, strict=True):
            space.dot(control, name, GREEN, size=0.8)
        space.note("(1 − t)² p0 + 2t(1 − t) · weight · p1 + t² p2", BLUE)
        space.note(f"= {vector(point)}", BLUE)
        return [plane, space]


class CircleTopic(Topic):
    animated = "weighting"
    weighting = Number(1, 0, 1.5, label="Share of weight")
    arcs = Number(3, 3, 8, integer=True)

    def panes(self, view: View) -> list[Pane]:
        plane = Pane2D("Arcs and their control points", (-2, 2), (-1.4, 2.3))
        radii = Pane2D(
            "The radius along one arc",
            (-0.15, 1.05),
            (0.78, 1.32),
            ("t", "radius"),
            equal_scale=False,
        )
        angles = np.linspace(0, 2 * math.pi, int(self.arcs) + 1) + math.pi * (0.5 - 1 / self.arcs)
        for index in range(int(self.arcs)):
            controls, exact = g.circular_arc(angles[index], angles[index + 1])
            weights = 1 + self.weighting * (exact - 1)
            plain, curve = g.bezier(controls, T), g.rational_bezier(controls, weights, T)
            plane.line(controls, AXIS, 0.5)
            plane.line(plain, BLUE, 0.9, dashed=True)
            plane.line(curve, GOLD, 1.5)
            plane.dot(controls[0], "" if index else "weight 1", GREEN, (1, 1), size=0.8)
            plane.dot(controls[1], "" if index else f"weight {typeset(weights[1])}", GREEN, (1, 0))
        for points, name, color in ((plain, "no weights", BLUE), (curve, "weighted", GOLD)):
            graph = np.column_stack([T, np.hypot(*points.T)])
            radii.line(graph, color, 1.4, dashed=color == BLUE)
            radii.label(graph[30], name, color, (0, 1 if color == BLUE else -1))
            error = np.abs(graph[:, 1] - 1).max()
            radii.note(f"{name.capitalize()}: off by up to {typeset(error)}", color)
        return [plane, radii]
