"""Internal and external segments and triangles, from the sign of w.

Based on Blinn.
"""

import numpy as np

from nearfar import geometry as g
from nearfar.course.figures.common import ORIGIN, DiscPane, format_point, make_xyw_pane, xyw_camera
from nearfar.course.parameters import Choice, Handle, Number
from nearfar.course.topic import Topic
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.scene.view import View
from nearfar.utils.text import vector
from nearfar.utils.theme import AXIS, BLUE, GOLD, GREEN, RED, TEXT

# The vertex whose vector is negated. Negating two is the same as negating the third.
TRIANGLES = {
    "none": ((1, 1, 1), GOLD),
    "a": ((-1, 1, 1), RED),
    "b": ((1, -1, 1), GREEN),
    "c": ((1, 1, -1), BLUE),
}


class SignsTopic(Topic):
    a, b, c = Handle(-1, -0.6, "A"), Handle(1, -0.6, "B"), Handle(0, 1, "C")
    negate = Choice("each", *TRIANGLES)

    def panes(self, view: View) -> list[Pane]:
        vertices = g.homogeneous([self.a, self.b, self.c])
        plane, disc = Pane2D("The plane", (-3, 3), (-3, 3)), DiscPane()
        for name, vertex in zip("abc", vertices, strict=True):
            plane.handle(name, vertex[:2], name.upper(), toward=(-vertex[1], vertex[0]))
            disc.dot(disc.project(vertex), name.upper())
        for name, (signs, color) in TRIANGLES.items():
            if self.negate in ("each", name):
                triangle = vertices * np.array(signs)[:, None]
                plane.polygon(triangle, TEXT, 0.8, 0)
                plane.fill(triangle, color, 0.3)
                disc.draw_path([*triangle, triangle[0]], TEXT, 0.8)
                disc.fill_region(triangle, color, 0.3)
                label = " ".join("+" if sign > 0 else "−" for sign in signs)
                for weight in (1,) if name == "none" else (0.62, 4.6):  # one label in each piece
                    inside = np.where(np.less(signs, 0), weight, 1) @ triangle
                    plane.label(inside, label, TEXT)
                    disc.label(disc.project(inside), label, TEXT)
        return [plane, disc]


class SegmentsTopic(Topic):
    camera, animated = xyw_camera(15, (0, 0, 0.6)), "alpha"
    a = Handle(-1.5, -1, "A")
    b = Handle(1, 0.5, "B")
    alpha = Number(0.25, 0, 1, label="Fraction α")

    def panes(self, view: View) -> list[Pane]:
        a, b = g.homogeneous([self.a, self.b])
        plane, space = Pane2D("The plane w = 1"), make_xyw_pane("Both are straight here", 3, 1.8)
        space.line([-b, b], AXIS, 0.7)
        for name, end, color in (("internal", b, GOLD), ("external", -b, BLUE)):
            point = g.along_segment(a, end, self.alpha)
            plane.line([a, end], color, 2.2 if name == "internal" else 1.1)
            plane.dot(point, name, color, (1, -1))
            space.line([a, end], color, 2.2 if name == "internal" else 1.1)
            space.line([ORIGIN, point, 3 * point], color, 0.6, dashed=True)
            space.dot(point, name, color)
            plane.note(f"{name.capitalize()}: {format_point(point)}", color)
            space.note(f"{name.capitalize()}: {vector(point)}", color)
        plane.handle("a", self.a, "A", toward=(-1, 1))
        plane.handle("b", self.b, "B", toward=(-1, 1))
        for name, point in (("A", a), ("B", b), ("−B", -b)):
            space.dot(point, name)
        return [plane, space]


TOPIC_ORDER = ("signs", "segments")
