"""The clip test, and where a segment fails it."""

import math

import numpy as np

from nearfar import geometry as g
from nearfar.course.figures.common import SidePane
from nearfar.course.parameters import Choice, Handle, Number
from nearfar.course.topic import Topic
from nearfar.geometry.clipping import PLANE_NAMES, clip_paths
from nearfar.render.diagrams.pane import Pane, TextPane
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.scene.view import View
from nearfar.utils.text import typeset, vector
from nearfar.utils.theme import AXIS, GREEN, MUTED, RED, TEXT, VIOLET

NEAR, FAR = 2.0, 6.0
TESTS = ("−w ≤ x", "x ≤ w", "−w ≤ y", "y ≤ w", "−w ≤ z", "z ≤ w")  # in the order of PLANE_NAMES
CLOSE = 0.02  # the cut is worked out once t comes this close, so that the reader can predict it
DISTANCES = ("w + x", "w − x", "w + y", "w − y", "w + z", "w − z")


class InsideTopic(Topic):
    animated = "fov"
    p, fov = Handle(4, 1.5), Number(60, 20, 70)

    def panes(self, view: View) -> list[Pane]:
        slope = math.tan(math.radians(self.fov) / 2)
        side = SidePane("Eye space, from the side", slope, NEAR, FAR)
        side.note(f"In eye space, p is {vector((0, self.p[1], -self.p[0], 1))}.")
        side.label_planes("near", "far")
        side.label((4.5, 4.5 * slope), "top", TEXT, (-1, 1))
        side.label((4.5, -4.5 * slope), "bottom", TEXT, (-1, -1))
        x, y, z, w = clip = side.to_clip(self.p).round(9)
        passes = g.clip_planes() @ clip >= 0
        verdict, color = ("inside", GREEN) if passes.all() else ("outside", RED)
        side.handle("p", self.p, f"p: {verdict}", color, (0, -1))

        tests = TextPane("The six tests, in clip space", weight=0.9)
        tests.note(f"The matrix makes it {vector(clip)}.")
        tests.note("")
        pairs = [pair for value in (x, y, z) for pair in ((-w, value), (value, w))]
        rows = [
            (name, test, " ≤ ".join(map(typeset, pair)), "yes" if passed else "NO")
            for name, test, pair, passed in zip(PLANE_NAMES, TESTS, pairs, passes, strict=True)
        ]
        tests.table(rows, [TEXT if passed else RED for passed in passes])
        tests.note("")
        tests.note("All pass, so p is kept." if passes.all() else "So p is clipped.", color)
        return [side, tests]


class CrossingTopic(Topic):
    animated = "t"
    a = Handle(5, 2, "A")
    b = Handle(1, 0.2, "B")
    t = Number(0.3, 0, 1, label="Fraction t")
    plane = Choice("near", "far", "top", "bottom")

    def panes(self, view: View) -> list[Pane]:
        index, t = PLANE_NAMES.index(self.plane), self.t
        side = SidePane(f"Clipping at the {self.plane} plane", 0.5, NEAR, FAR)
        ends = np.array([self.a, self.b])
        a, b = (float(g.clip_planes()[index] @ side.to_clip(end)) for end in ends)
        side.label_planes("near", "far")
        side.infinite_line(g.clip_planes()[index] @ side.clip_from_side, VIOLET, 0.7)

        low, high = min(a, b, -1), max(a, b, 1)
        span = (low - 0.3 * (high - low), high + 0.2 * (high - low))
        heading = f"The distance {DISTANCES[index]}, from A to B"
        graph = Pane2D(heading, (-0.25, 1.2), span, ("t", DISTANCES[index]), equal_scale=False)
        graph.fill([(-9, 0), (9, 0), (9, 9 * span[0]), (-9, 9 * span[0])], AXIS, 0.15)
        graph.label((0.3, span[0] / 2), "outside", MUTED)
        distances = np.array([(0, a), (1, b)])
        for pane, points in ((side, ends), (graph, distances)):
            pane.line(points, TEXT, dashed=True)
            kept = clip_paths(np.column_stack([points, (a, b)]), (0, 0, 1))
            pane.line(kept[..., :2], GREEN, 2.2)
            for part in kept:
                pane.label(g.along_segment(part[0, :2], part[1, :2], 0.7), "kept", GREEN, (1, -1))
            if a * b < 0:
                pane.dot(g.along_segment(points[0], points[1], a / (a - b)), "cut", VIOLET, (-1, 1))
            pane.dot(
                g.along_segment(points[0], points[1], t),
                f"t = {typeset(t)}",
                TEXT,
                (1, 1),
                hollow=True,
            )
        for name, end, distance in zip("ab", ends, distances, strict=True):
            side.handle(name, end, name.upper(), toward=(0, -1))
            graph.dot(distance, f"{name} = {typeset(distance[1])}", toward=(1, 1))
        side.note(describe_cut(a, b, t), VIOLET)
        graph.note(f"At t = {typeset(t)} the distance is {typeset(a + t * (b - a))}.")
        return [side, graph]


def describe_cut(a: float, b: float, t: float) -> str:
    if a * b < 0 and t < a / (a - b) - CLOSE:
        return "One end is outside. At which t is the cut?"
    if a * b < 0:
        return f"Cut at t = {typeset(a)} / {typeset(a - b)} = {typeset(a / (a - b))}."
    return "No end is outside: keep it all." if min(a, b) >= 0 else "It is outside: drop it."
