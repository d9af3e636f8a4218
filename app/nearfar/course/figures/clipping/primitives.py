"""Clipping a segment and a triangle, before and after the perspective divide."""

from dataclasses import replace

import numpy as np

from nearfar import geometry as g
from nearfar.course.figures.common import zy_matrix
from nearfar.course.parameters import Choice, Handle, Number
from nearfar.course.topic import Topic
from nearfar.geometry.arrays import Floats
from nearfar.geometry.clipping import clip_paths
from nearfar.geometry.color import rgb
from nearfar.geometry.screen import XYW
from nearfar.render.diagrams.frustum import frustum
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D, ScenePane
from nearfar.render.diagrams.pane_3d import SQUARE, Pane3D
from nearfar.scene.camera import Camera
from nearfar.scene.mesh import Mesh
from nearfar.scene.view import View
from nearfar.utils.text import typeset, vector
from nearfar.utils.theme import AXIS, BLUE, GOLD, GREEN, MUTED, RED, TEXT, VIOLET

NEAR, FAR = 1.0, 4.0


class SegmentTopic(Topic):
    a, b = Handle(2.2, 0.2, "A"), Handle(-2.5, 1.1, "B")

    def panes(self, view: View) -> list[Pane]:
        matrix = zy_matrix(g.blinn_near_far(2, NEAR, FAR))
        planes = g.clip_planes((0, 1))[2:, [2, 1, 3]]
        ends = g.homogeneous([self.a, self.b]) @ matrix
        box, kept = g.homogeneous([(0, -1), (1, -1), (1, 1), (0, 1)]), clip_paths(ends, planes)
        before = Pane2D("Before perspective", (-4, 5), (-2.6, 2.6), ("Z", "Y"), equal_scale=False)
        after = Pane2D("After the divide", (-1, 2.6), (-2.6, 2.6), ("Z", "Y"), equal_scale=False)
        divided, infinity = g.euclidean(ends), FAR / (FAR - NEAR)
        for pane, transform in ((before, np.linalg.inv(matrix)), (after, np.eye(3))):
            pane.polygon(box @ transform, MUTED, 0.8, 0.15)
            pane.line(box[[3, 0]] @ transform, GOLD, 1.2)
            pane.line(box[1:3] @ transform, BLUE, 1.2)
            pane.label((0.7, -0.6, 1) @ transform, "in view", MUTED)
            pane.line(ends @ transform, TEXT)
            pane.line(kept @ transform, GREEN, 2.4)
            for part in kept @ transform:
                pane.label(g.euclidean(part).mean(axis=0), "kept", GREEN, (1, 1))
        before.dot((0, 0), "eye", MUTED, (-1, -1))
        after.infinite_line((1, 0, -infinity), VIOLET, 0.8)
        after.label((infinity, 2.1), "Z = ∞, at f / (f − n)", VIOLET, (1, 0))
        for name, end in zip("ab", ends, strict=True):
            before.handle(name, self.values[name], name.upper(), toward=(0, 1))
            after.dot(end, name.upper(), toward=(0, -1))
        before.note(f"w is {typeset(ends[0, 2])} at A, and {typeset(ends[1, 2])} at B.")
        if np.isnan(divided).any():
            after.note("An end has w = 0, and cannot be divided.", RED)
        elif g.wraps_after_divide(divided[0, 0], divided[1, 0], NEAR, FAR):
            after.line(divided, RED, 1.2, dashed=True)
            after.label(g.along_segment(divided[0], divided[1], 0.75), "wrong", RED, (1, 1))
            after.note("The ends are on opposite sides: external.", VIOLET)
        else:
            after.note("The ends are on the same side: internal.", VIOLET)
        return [before, after]


class TriangleTopic(Topic):
    camera, animated = Camera((15, 7.5, 4), (0, -0.2, -1.4)), "depth"
    depth = Number(-2, -3, 3, label="Depth of C")

    def vertices(self) -> Floats:
        return np.array([(-1.3, -0.4, -3.4), (1.4, -0.1, -3), (0.3, -0.9, -self.depth)])

    def meshes(self) -> list[Mesh]:
        color = rgb("#3f8a55")
        return [Mesh(self.vertices(), [(0, 1, 2)], "triangle", double_sided=True, color=color)]

    def panes(self, view: View) -> list[Pane]:
        view, aspect = replace(view, camera=Camera(near=NEAR, far=FAR)), 1.5
        image = ScenePane("Clipped, then divided: the GPU", view, aspect)
        clip = g.transform(image.clip_from_world, g.homogeneous(self.vertices()))
        image.polygon(g.clip_polygon(clip)[:, XYW], TEXT, 1.2, 0)
        outcome = "wrong" if self.depth <= 0 else "no flip"
        heading = f"Divided first: {outcome}"
        wrong = Pane2D(
            heading, (-1, 1), (-1, 1), None, equal_scale=False, aspect=aspect, below=True
        )
        wrong.polygon(SQUARE * 0.995, AXIS, 0.6, 0)
        wrong.polygon(g.euclidean(clip[:, XYW]), RED if self.depth <= 0 else GREEN, opacity=0.4)

        space = Pane3D("From outside", weight=1.1)
        space.observe(image.view, np.eye(4))
        space.include(frustum(view.camera, aspect).marks, np.eye(4))
        space.polygon(self.vertices(), GREEN, 0.8, 0)
        for name, vertex, point in zip("ABC", self.vertices(), clip[:, XYW], strict=True):
            space.dot(vertex, name, GREEN)
            wrong.dot(point, name)
            if point[2] > 0:
                image.dot(point, name)
        place = "in front of" if self.depth > 0 else "behind" if self.depth else "level with"
        space.note(f"C is {place} the eye: its w is {typeset(clip[2, 3])}.", GREEN)
        return [space, image, wrong]


class AlphaTopic(Topic):
    p1 = Handle(2, 2)
    p2 = Handle(-1, 0.5)
    keep = Choice("positive", "both", label="Wedges to keep")

    def panes(self, view: View) -> list[Pane]:
        p1, p2, sides = self.p1, self.p2, g.clip_planes()[:2, [0, 3]]
        wedge = Pane2D("Clip space, in x and w", (-3, 3), (-2.2, 2.8), ("x", "w"))
        wedge.infinite_line((0, 1, -1), AXIS, 0.6, dashed=True)
        wedge.label((2.4, 1), "w = 1", toward=(0, -1))
        wedge.line([p1, p2], TEXT)
        for sign, color, name in ((1, GREEN, "Upper"), (-1, VIOLET, "Mirrored")):
            used = sign > 0 or self.keep == "both"
            outline = [(0, 0, 1), (sign, sign, 0), (-sign, sign, 0)]
            wedge.polygon(outline, color if used else AXIS, 0.7, 0.14 if used else 0)
            enter, leave = map(float, g.clip_segment(p1, p2, sign * sides))
            if not (enter < leave and used):
                wedge.note(f"{name} wedge: {'missed' if used else 'not kept'}", MUTED)
                continue
            cuts = g.along_segment(p1, p2, [enter, leave])
            wedge.line(cuts, color, 2.4)
            wedge.note(f"{name} wedge: α runs from {typeset(enter)} to {typeset(leave)}", color)
            for alpha, cut in zip((enter, leave), cuts, strict=True):
                if 0 < alpha < 1:
                    label = f"α = {typeset(alpha)}: {vector(cut)}"
                    wedge.dot(cut, label, GOLD, (1, 0))
        for name, side in zip(("Left: w + x", "Right: w − x"), sides, strict=True):
            first, second = side @ p1, side @ p2
            span = f"{name} runs from {typeset(first)} to {typeset(second)}"
            if first * second < 0:
                ratio = f"{typeset(first)} / {typeset(first - second)}"
                wedge.note(f"{span}, so it is 0 at α = {ratio}.", GOLD)
            else:
                wedge.note(f"{span}, so it is not crossed.", MUTED)
        wedge.label((-2.2, 2.2), "left: x = −w", GREEN, (-1, -1))
        wedge.label((2.5, 2.5), "right: x = w", GREEN, (1, -1))
        wedge.label((0, -1.5), "mirrored: w < 0", VIOLET, (1, -1))
        wedge.handle("p1", self.p1, "p1", BLUE, (1, -1))
        wedge.handle("p2", self.p2, "p2", BLUE, (-1, -1))
        return [wedge]
