"""The pinhole camera, its frustum and its matrix."""

import math
from dataclasses import replace

import numpy as np

from nearfar import geometry as g
from nearfar.course.figures.common import SidePane, format_point
from nearfar.course.parameters import Choice, Handle, Number
from nearfar.course.topic import Topic
from nearfar.geometry.arrays import unit
from nearfar.geometry.color import rgb
from nearfar.geometry.transforms import compose_trs
from nearfar.render.diagrams.frustum import cross_section, frustum
from nearfar.render.diagrams.pane import Pane, TextPane
from nearfar.render.diagrams.pane_2d import Pane2D, ScenePane
from nearfar.render.diagrams.pane_3d import Pane3D
from nearfar.scene.camera import Camera
from nearfar.scene.mesh import Mesh
from nearfar.scene.shapes import MeshBuilder
from nearfar.scene.view import View
from nearfar.utils.text import typeset, vector
from nearfar.utils.theme import AXIS, GOLD, GREEN, ORANGE, RED, TEXT, VIOLET


def build_avenue(length: float, travel: float = 0) -> list[Mesh]:
    """Return a road between trees, with a tower at its end, all a little below the eye."""
    builder = MeshBuilder()
    builder.add_patch((-6, 6), (4, -length - 3), 0, rgb("#6c9a54"))
    builder.add_box((0, 0, (1 - length) / 2), (1.4, 0.04, length + 7), rgb("#b9b3a6"))
    for z in np.arange(2, -length, -3):
        for x in (-2.2, 2.2):
            builder.add_lathe((x, 0, z), [(0.12, 0), (0.12, 0.4)], 6, rgb("#7a5a3c"))
            builder.add_lathe((x, 0, z), [(0, 0.4), (0.65, 0.4), (0, 2.1)], 8, rgb("#3f8a55"))
    builder.add_box((0, 0, -length), (1.6, 4, 1.6), rgb("#f0e6d2"))
    builder.add_lathe((0, 4, -length), [(0, 0), (1.3, 0), (0, 1.8)], 8, rgb("#d9553f"))
    return [builder.mesh("avenue", compose_trs((0, -1.9, travel)))]


def make_panes(view: View, aspect: float) -> tuple[ScenePane, Pane3D]:
    """Return the camera's image, from a fixed pose, and an outside view that the user orbits."""
    camera = replace(view.camera, eye=(0, 0, 0), target=(0, 0, -1), up=(0, 1, 0))
    image = ScenePane("What the camera sees", replace(view, camera=camera), aspect)
    space = Pane3D("The frustum, from outside", weight=1.4)
    space.observe(image.view, np.eye(4))
    space.include(frustum(camera, aspect).marks, np.eye(4))
    return image, space


class ShapeTopic(Topic):
    camera, animated = Camera((27, 13, 9), (0, 0.2, -7.7)), "fov"
    fov = Number(40, 10, 100)
    aspect = Number(1.3, 0.5, 2.5, label="Aspect ratio")
    near, far = Number(5, 0.2, 8), Number(14, 8.5, 20)

    def meshes(self) -> list[Mesh]:
        return build_avenue(12)

    def panes(self, view: View) -> list[Pane]:
        image, space = make_panes(view, self.aspect)
        right, top = g.frustum_edges(math.radians(self.fov), self.aspect, self.near)
        ndc_points = [(0, 0), (0, 1), (1, 0)]
        middle, *ends = cross_section(image.view.camera, self.aspect, self.near, ndc_points)
        arc = 0.5 * self.near * unit([(0, y, -self.near) for y in np.linspace(-top, top, 17)])
        space.polygon([(0, 0, 0), *arc], GREEN, 0.8)
        space.label(arc[-1], "fov", GREEN, (-1, 1))
        for end, name, color in zip(ends, ("top", "right"), (ORANGE, VIOLET), strict=True):
            space.line([middle, end], color, 1.6)
            space.label((middle + end) / 2, name, TEXT, (-1, 0) if name == "top" else (0, -1))
        space.note(f"top = n × tan(fov / 2) = {typeset(top)}", ORANGE)
        space.note(f"right = aspect × top = {typeset(right)}", VIOLET)
        return [space, image]


class PinholeTopic(Topic):
    animated = "near"
    tip = Handle(4, 3)
    near = Number(2, 0.5, 3, label="Distance n")

    def panes(self, view: View) -> list[Pane]:
        (depth, height), near = self.tip, self.near
        pane = Pane2D("From the side", (-4, 10), (-2.6, 3.8), ("depth d = −z", "y"))
        pane.line([[(0, 0.15), (0, 2.4)], [(0, -0.15), (0, -2.4)]], TEXT, 2)
        pane.dot((0, 0), "pinhole: the eye", TEXT, (1, -1), size=0.5)
        pane.arrow([(depth, 0), self.tip], GREEN, 2)
        pane.handle("tip", self.tip, "tip", GREEN)
        pane.label((depth, height / 2), "object", GREEN, (1, 0))
        pane.arrow([[(near / 2, -1.4), (end, -1.4)] for end in (0, near)], GOLD, 0.6)
        pane.label((near / 2, -1.4), f"n = {typeset(near)}", GOLD, (0, -1))
        ray = g.join((0, 0, 1), g.homogeneous(self.tip))
        for z, name, color in ((-near, "film", VIOLET), (near, "image plane", GOLD)):
            pane.line([(z, -2.4), (z, 2.4)], AXIS, 1.2)
            pane.label((z, 2.4), name, color, (0, 1))
            if depth > 0:
                image = g.euclidean(g.meet(ray, (1, 0, -z)))
                pane.line([self.tip, image], ORANGE, 0.8)
                pane.arrow([(z, 0), image], color, 2)
        if depth > 0:
            tip = f"The tip is at height {typeset(height)} and depth {typeset(depth)}."
            pane.note(f"{tip} Its image is at height {typeset(near * height / depth)}.", GOLD)
        else:
            pane.note("The tip is not in front of the pinhole, so it has no image.", RED)
        return [pane]


TERMS = {  # the matrix entries of each term, and two lines that explain them
    "y": (
        [(1, 1)],
        "By similar triangles, p is seen at n·y / d.",
        "Divide by top to get 1 at the top edge.",
    ),
    "x": (
        [(0, 0)],
        "By similar triangles, p is seen at n·x / d.",
        "Divide by right to get 1 at the right edge.",
    ),
    "w": (
        [(3, 2)],
        "No row of a matrix can divide by d.",
        "So d = −z goes into w, for the divide.",
    ),
    "z": (
        [(2, 2), (2, 3)],
        "These two make z/w equal −1 at depth n,",
        "and 1 at depth f.",
    ),
}
SYMBOLS = [
    ("n / right", 0, 0, 0),
    (0, "n / top", 0, 0),
    (0, 0, "(n + f) / (n − f)", "2 n f / (n − f)"),
    (0, 0, -1, 0),
]


class MatrixTopic(Topic):
    animated = "fov"
    term = Choice(*TERMS, label="Row")
    p = Handle(5, 1.8)
    fov, near, far = Number(60, 10, 100), Number(2, 0.2, 4), Number(7, 4.5, 9, allow_inf=True)

    def panes(self, view: View) -> list[Pane]:
        near, far, (depth, y) = self.near, self.far, self.p
        right, top = g.frustum_edges(math.radians(self.fov), 1.5, near)
        matrix, point = g.frustum_matrix(right, top, near, far), np.array([1, y, -depth, 1])
        side = SidePane("Eye space, from the side", top / near, near, far, axis="d = −z")
        side.label_planes("near", "far")
        side.polygon([(0, 0), (depth, 0), self.p], GREEN, 0.7, 0.15)
        side.dot((near, top), "top", ORANGE, (-1, 1), size=0.8)
        side.dot((near * depth, near * y, depth), color=GREEN)
        side.handle("p", self.p, "p", GREEN)

        text_pane = TextPane(f"The {self.term} row, in symbols and in numbers", weight=1.25)
        entries, *reasons = TERMS[self.term]
        text_pane.matrix("", SYMBOLS, dict.fromkeys(entries, GOLD))
        text_pane.table([[reason] for reason in reasons], (GOLD, GOLD))
        text_pane.note("")
        text_pane.matrix("", matrix, dict.fromkeys(entries, GOLD))
        text_pane.note("")
        clip = matrix @ point
        ndc = format_point(clip) if depth else "none, since w is 0"
        spaces = {"eye space": vector(point), "clip space": vector(clip), "NDC": ndc}
        text_pane.table([(f"p in {name}", text) for name, text in spaces.items()], [GREEN] * 3)
        return [side, text_pane]


class PoppingTopic(Topic):
    camera, animated = Camera((56, 33, 11), (0, 0, -17)), "travel"
    travel = Number(2, 0, 12, label="Move forward")
    far = Number(22, 8, 30)

    def meshes(self) -> list[Mesh]:
        return build_avenue(27, self.travel)

    def panes(self, view: View) -> list[Pane]:
        image, space = make_panes(replace(view, camera=replace(view.camera, fov=36)), 1.2)
        front = 27 - 1.3 - self.travel
        space.label((0, 3.9, self.travel - 27), "tower", TEXT, (1, 1))
        space.note(f"The tower starts at depth {typeset(front)}, and f is {typeset(self.far)}.")
        image.note("So it is cut off." if front >= self.far else "So it has come into view.")
        return [space, image]
