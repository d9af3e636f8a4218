"""Conics under a projective map, as cone sections, and by eigenvalue signs.

Based on Bloomenthal and Rokne.
"""

import math

import numpy as np

from nearfar import geometry as g
from nearfar.course.figures.common import add_choices, xyw_camera
from nearfar.course.parameters import Number
from nearfar.course.topic import Topic
from nearfar.geometry.arrays import Floats
from nearfar.geometry.clipping import clip_paths
from nearfar.geometry.conics import pull_back_conic
from nearfar.render.diagrams.pane import Pane, TextPane
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.render.diagrams.pane_3d import SQUARE, Pane3D, circle
from nearfar.scene.view import View
from nearfar.utils.text import typeset, vector
from nearfar.utils.theme import AXIS, BLUE, GOLD, GREEN, MUTED, RED, VIOLET

CIRCLE = g.conic(1, 1, 0, 0, 0, -1)


def draw_conic(pane: Pane2D, q: Floats) -> None:
    for branch in g.conic_points(q):
        if len(branch) == 1:
            pane.dot(branch[0], color=GOLD)
        else:
            pane.line(branch, GOLD, 1.4)


class MapTopic(Topic):
    animated = "k"
    k = Number(1.5, 0, 3, label="Perspective k")

    def panes(self, view: View) -> list[Pane]:
        matrix = np.array([(1, 0, 0), (0, 1, 0), (0, self.k, 1)])
        moved = g.transform_conic(matrix, CIRCLE)
        before = Pane2D("Before: the unit circle", (-1.8, 1.8), (-1.8, 1.8))
        after = Pane2D(f"After: {g.classify_conic(moved)}", (-4, 4), (-3.5, 4))
        draw_conic(before, CIRCLE)
        draw_conic(after, moved)
        before.infinite_line(matrix[2], VIOLET, dashed=True)
        before.label((1.3 * self.k, -1, self.k), "goes to infinity", VIOLET, (0, -1))
        marks = {"A": (0, 1, 1), "B": (1, 0, 1), "C": (0, -1, 1), "D": (-1, 0, 1)}
        for (name, point), color in zip(marks.items(), (RED, GREEN, BLUE, MUTED), strict=True):
            before.dot(point, name, color, point[:2])
            after.dot(matrix @ point, name, color)
        before.note("It is p·Q·p = 0, with 1, 1, −1 on Q's diagonal.")
        before.matrix("T, for columns", matrix, {(2, 1): VIOLET})
        after.note("With U the inverse of T, Q becomes:")
        after.matrix("U transposed · Q · U", moved)
        return [before, after]


class ConeTopic(Topic):
    camera, animated = xyw_camera(14, (0, 0, 0.2), side=-0.6), "tilt"
    tilt, height = Number(25, 0, 90), Number(1, 0, 1.5)

    def panes(self, view: View) -> list[Pane]:
        c, s, top = math.cos(math.radians(self.tilt)), math.sin(math.radians(self.tilt)), 2.4
        space_from_plane = np.array([(c, 0, 0), (0, 1, 0), (s, 0, self.height), (0, 0, 1)])
        cut = pull_back_conic(space_from_plane[:3], CIRCLE)
        space, rim = Pane3D("The cone and the plane"), g.homogeneous(circle())
        space.line(np.stack([top * rim[::6], -top * rim[::6]], axis=1), AXIS, 0.5)
        space.line([top * rim, -top * rim], AXIS, 0.8)
        space.line(rim, GREEN, 0.8)
        space.label(rim[44], "circle", GREEN, (-1, 0))
        space.axes("xyw", (3, 3, 3.2))
        slab = [(0, 0, 1, top), (0, 0, -1, top)]
        sheet = g.homogeneous(SQUARE * (3.2, 2.2)) @ space_from_plane.T
        space.polygon(g.clip_polygon(sheet, slab), BLUE, 0.7, 0.15)
        for branch in g.conic_points(cut):
            if len(branch) == 1:
                space.dot(space_from_plane @ branch[0], color=GOLD)
            for sign in (1, -1):
                space.line(clip_paths(sign * branch @ space_from_plane.T, slab), GOLD, 1.5)

        plane = Pane2D(f"The cut: {g.classify_conic(cut)}", axes=("uphill", "y"))
        draw_conic(plane, cut)
        return [space, plane]


class EigenvalueSignsTopic(Topic):
    name = "signs"
    animated = "f"
    a, b, c = Number(1, -3, 3), Number(2, -3, 3), Number(1.5, -3, 3)
    d = Number(0, -3, 3)
    e = Number(0, -3, 3)
    f = Number(-2, -3, 3)

    def panes(self, view: View) -> list[Pane]:
        q = g.conic(self.a, self.b, self.c, self.d, self.e, self.f)
        plane = Pane2D(f"This one: {g.classify_conic(q)}", (-3, 3), (-3, 3), weight=0.85)
        draw_conic(plane, q)
        text_pane = TextPane("ax² + by² + cxy + dxw + eyw + fw² = 0")
        text_pane.matrix("Q", q)
        text_pane.note(f"Its eigenvalues are {vector(np.linalg.eigvalsh(q)[::-1], '()')}.", GOLD)
        discriminant = self.c**2 - 4 * self.a * self.b
        text_pane.note(
            f"Separately, c² − 4ab = {typeset(discriminant)}. For a curve, a negative "
            "value means an ellipse, 0 a parabola, and a positive value a hyperbola."
        )
        text_pane.note("")
        text_pane.note("The signs, or their opposites, mean:", MUTED)
        signs = g.eigenvalue_signs(q)
        kinds = {
            "+ + −": "ellipse, parabola or hyperbola",
            "+ + +": g.ConicKind.EMPTY,
            "+ + 0": g.ConicKind.POINT,
            "+ 0 −": g.ConicKind.TWO_LINES,
            "+ 0 0": g.ConicKind.DOUBLE_LINE,
        }
        found = [" ".join("0+−"[sign] for sign in variant) for variant in (signs, -signs[::-1])]
        chosen = next((index for index, row in enumerate(kinds) if row in found), -1)
        add_choices(text_pane, list(kinds.items()), chosen)
        return [plane, text_pane]


TOPIC_ORDER = ("map", "cone", "signs")
