"""Where perspective maps each region of space, and nine example points.

How perspective maps space: Blinn's regions, and Bloomenthal and Rokne's nine points.
"""

import numpy as np

from nearfar import geometry as g
from nearfar.course.figures.common import add_choices, format_point, zy_matrix
from nearfar.course.parameters import Handle, Number
from nearfar.course.topic import Topic
from nearfar.geometry.arrays import Floats
from nearfar.render.diagrams.pane import Pane, TextPane
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.render.diagrams.pane_3d import SQUARE, Pane3D, box_edges
from nearfar.scene.camera import Camera
from nearfar.scene.view import View
from nearfar.utils.text import typeset, vector
from nearfar.utils.theme import AXIS, BLUE, GOLD, GREEN, MUTED, ORANGE, RED, TEXT, VIOLET

# Vertices are [Z/D, Y, w]. One with w = 0 is a direction, which makes its region unbounded.
EYE, TOP, BOTTOM, UP, DOWN = (-1, 0, 1), (0, 1, 1), (0, -1, 1), (0, 1, 0), (0, -1, 0)
REGIONS = {  # vertices, label position, colour and opacity
    "A": ([EYE, BOTTOM, TOP], (-0.35, -0.25), GOLD, 0.45),
    "B": ([TOP, BOTTOM, (1, -1, 0), (1, 1, 0)], (1.2, -0.9), ORANGE, 0.4),
    "C": ([EYE, (-1, 1, 0), (-1, -1, 0)], (-2.4, -0.55), VIOLET, 0.4),
    "D": ([EYE, DOWN, BOTTOM], (-0.4, -1.5), GREEN, 0.35),
    "E": ([BOTTOM, DOWN, (1, -1, 0)], (0.8, -3.1), GREEN, 0.18),
    "F": ([EYE, (-1, -1, 0), DOWN], (-2.1, -2.7), RED, 0.3),
    "G": ([EYE, UP, (-1, 1, 0)], (-2.1, 2.7), MUTED, 0.35),
    "H": ([EYE, TOP, UP], (-0.4, 1.7), BLUE, 0.38),
    "J": ([TOP, (1, 1, 0), UP], (0.8, 3.1), BLUE, 0.2),
}


def format_result(point: Floats) -> str:
    return format_point(point) if point[3] else vector(point)


class SliceTopic(Topic):
    animated = "d"
    bar = Handle(-2, 0.65)
    d = Number(2, 1, 3, label="Distance D")

    def panes(self, view: View) -> list[Pane]:
        matrix, scale = zy_matrix(g.blinn_simple(self.d)), (self.d, 1, 1)
        bar = g.homogeneous(SQUARE * (2.6, 0.16) + self.bar)
        before = Pane2D("Before perspective", (-6, 6), (-4, 4), ("Z", "Y"), equal_scale=False)
        after = Pane2D("After perspective", (-4, 6), (-4, 4), ("Z", "Y"), equal_scale=False)
        for pane, transform, prime in ((before, np.eye(3), ""), (after, matrix, "′")):
            pane.dot(np.multiply(EYE, scale) @ transform, "eye", TEXT, (-1, -1))
            for name, (vertices, inside, color, opacity) in REGIONS.items():
                outline = np.multiply(vertices, scale) @ transform
                pane.fill(outline, color, opacity)
                pane.polygon(outline, AXIS, 0.6, 0)
                pane.label(g.homogeneous(inside) * scale @ transform, name + prime, TEXT)
            pane.line([TOP, BOTTOM], TEXT, 1.8)
            pane.polygon(bar @ transform, TEXT, 1.1, 0.45)
        before.handle("bar", self.bar, "bar", toward=(-1, 1))
        after.infinite_line((1, 0, -self.d), TEXT, 0.8, dashed=True)
        after.label((self.d, -3.6), "Z = ∞", TEXT, (1, 0))
        w = (bar @ matrix)[:, 2]
        before.note(f"The eye plane is Z = {typeset(-self.d)}; the screen is at Z = 0.")
        after.note(f"Along the bar, w runs from {typeset(w[0])} to {typeset(w[1])}.")
        return [before, after]


class NinePointsTopic(Topic):
    camera, animated = Camera((-7.4, 3, -2), (0, 0.05, 1.9)), "point"
    point = Number(4, 1, 9, integer=True)
    f = Number(4, 2.5, 40, log=True, label="Far plane F")
    a = Number(-0.7, -1, 1, label="Point's x")
    b = Number(0.5, -1, 1, label="Point's y")

    def panes(self, view: View) -> list[Pane]:
        a, b, d, f, sx, sy = self.a, self.b, 2, self.f, 1.0, 0.8
        matrix = g.bloomenthal_frustum(sx, sy, d, f)
        points = {
            "near plane": (a, b, d, 1),
            "far plane": (a, b, f, 1),
            "along z": (0, 0, 1, 0),
            "any direction": (a, b, 2, 0),
            "on the screen": (-a, -b, d, 1),
            "direction in xy": (a, b, 0, 0),
            "direction in xz": (a, 0, 1, 0),
            "screen's corner": (sx, sy, d, 1),
            "eye": (0, 0, 0, 1),
        }
        frustum = g.homogeneous(
            [[(x * sx * z / d, y * sy * z / d, z) for x, y in SQUARE] for z in (d, f)]
        )
        before, after = Pane3D("Before", weight=0.63), Pane3D("In perspective space", below=True)
        after.stretch = (1.2, 1.2, 2)
        for pane, transform, z_length in ((before, np.eye(4), 5.5), (after, matrix, 2.75)):
            pane.axes("xyz", (1.8, 1.5, z_length))
            pane.line(box_edges(*(frustum @ transform)), AXIS, 0.8)
            for index, point in enumerate(points.values(), 1):
                image, color = point @ transform, GOLD if index == self.point else MUTED
                if image[3]:
                    pane.dot(image, str(index), color, size=1.3 if color == GOLD else 0.6)
                elif image.any() and color == GOLD:  # one arrow only, to avoid clutter
                    tip = 1.7 * image[:3] / np.linalg.norm(image[:3] * pane.stretch)
                    pane.arrow([(0, 0, 0), tip], color)
                    pane.label(tip, str(index), color, (0, 1))

        beyond = f / (f - d)
        after.line([(-2, 0, beyond), (2, 0, beyond)], VIOLET, 0.7, dashed=True)
        after.label((-2, 0, beyond), "horizon", VIOLET, (0, -1))

        text_pane = TextPane(f"D = 2, F = {typeset(f)}, Sx = 1, Sy = 0.8")
        rows = [
            (f"{index}  {name}", vector(point), format_result(point @ matrix))
            for index, (name, point) in enumerate(points.items(), 1)
        ]
        add_choices(text_pane, [("", "before", "after"), *rows], int(self.point))
        text_pane.matrix("[x, y, z, w] times", matrix)
        return [before, after, text_pane]
