"""Perspective as a shear in w and then a divide.

Perspective as a shear and a divide, through Blinn's four spaces.
"""

import numpy as np

from nearfar import geometry as g
from nearfar.course.figures.common import ORIGIN, add_choices, format_point
from nearfar.course.parameters import Number
from nearfar.course.topic import Topic
from nearfar.geometry.arrays import Floats
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.render.diagrams.pane_3d import SQUARE, Pane3D
from nearfar.scene.camera import Camera
from nearfar.scene.view import View
from nearfar.utils.text import vector
from nearfar.utils.theme import AXIS, BLUE, GOLD, GREEN, MUTED, RED, TEXT, VIOLET

SPACES = ("3D: real space", "3DH: append w = 1", "3DHP: shear w", "3DP: divide by w")
COLORS = (MUTED, TEXT, BLUE, GOLD)


class ShearTopic(Topic):
    camera, animated = Camera((4.8, 8.8, 13), (1.2, 2.1, 0)), "step"
    step = Number(3, 0, 3)
    d = Number(2, 1.5, 3, label="Distance D")
    z = Number(3, -3, 3, label="Point's Z")

    def at_step(self, points: Floats, step: float) -> Floats:
        """Interpolate [x, y, z, w] between the spaces. A fifth coordinate allows infinity."""
        sheared = points @ g.blinn_simple(self.d)
        real, divided = points[..., [0, 1, 2, 3, 3]], sheared[..., [0, 1, 2, 3, 3]]
        stages = [real, g.homogeneous(points), g.homogeneous(sheared), divided]
        first = min(int(step), 2)
        return g.along_segment(stages[first], stages[first + 1], step - first)

    def panes(self, view: View) -> list[Pane]:
        return [self.axis_pane(), self.square_pane()]

    def axis_pane(self) -> Pane:
        d, step, zw = self.d, self.step, [2, 3, 4]
        axes = ("z", "w") if step else None  # real space has no w
        pane = Pane2D("Points of the Z axis", (-3.4, 4.6), (-1.2, 3.2), axes, equal_scale=False)
        pane.infinite_line((0, 1, -1), AXIS)
        pane.label((3.7, 1), "w = 1" if step else "", toward=(0, -1))
        ends = np.array([(0, 0, -9, 1), (0, 0, 9, 1)])
        pane.line(self.at_step(ends, min(step, 2))[:, zw], COLORS[min(round(step), 2)])
        if step >= 2:
            pane.label(self.at_step(np.array([0, 0, 1.5, 1]), 2)[zw], "3DHP", BLUE, (-1, 1))
        named = [("eye", (-d, 1), RED), ("screen", (0, 1), GREEN), ("Z = ∞", (d, 0), VIOLET)]
        for name, (z, w), color in [*named, ("P", (self.z, 1), GOLD)]:
            point = np.array([0, 0, z, w])
            stops = [self.at_step(point, stop)[zw] for stop in (*range(1, int(step) + 1), step)]
            if step >= 1:
                pane.line([(0, 0, 1), self.at_step(point, min(step, 2))[zw]], AXIS, 0.5)
                pane.line(stops, color, 0.8, dashed=True)
            for stop in stops[:-1]:
                pane.dot(stop, color=color, hollow=True, size=0.8)
            pane.dot(stops[-1], name, color, (-1, 1) if w else (1, -1))
        point = np.array([0, 0, self.z, 1])
        sheared = point @ g.blinn_simple(d)
        numbers = (vector(point[:3], "()"), vector(point), vector(sheared), format_point(sheared))
        rows = [(name, f"P = {n}") for name, n in zip(SPACES, numbers, strict=True)]
        add_choices(pane, rows, round(step))
        return pane

    def square_pane(self) -> Pane:
        pane, zwx = Pane3D("A square of the XZ plane"), [2, 3, 0, 4]
        pane.stretch = (1, 1.6, 1)
        pane.grid_plane((1, 1, 0), 2, "xz")
        pane.polygon([(z + 1, 1, x) for z, x in 2 * SQUARE], AXIS, 0.5, 0)
        pane.axes("zwx", (4, 2.8, 2.8))
        corners = np.array([(-1.5, 0, 0, 1), (1.5, 0, 0, 1), (1.5, 0, 3, 1), (-1.5, 0, 3, 1)])
        for stop in range(1, int(np.ceil(self.step))):
            shape = self.at_step(corners, stop)[:, zwx]
            pane.polygon(shape, COLORS[stop], 0.7, 0.12)
            pane.label(shape[3], SPACES[stop].partition(":")[0], COLORS[stop], (1, 0))
        if self.step >= 2:
            tips = g.euclidean(self.at_step(corners, 2)[:, zwx])
            pane.line([(ORIGIN, tip) for tip in tips], AXIS, 0.6, dashed=True)
        shape, current = self.at_step(corners, self.step)[:, zwx], round(self.step)
        pane.polygon(shape, COLORS[current], 1.4, 0.35)
        pane.label(shape[2], SPACES[current].partition(":")[0], COLORS[current], (1, 0))
        pane.matrix("[X, Y, Z, 1] times", g.blinn_simple(self.d), {(2, 3): BLUE})
        return pane
