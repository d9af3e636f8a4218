"""From OpenGL's convention to the papers': rows, left-handed, depth 0 to 1.

From OpenGL's convention to that of Blinn, and of Bloomenthal and Rokne.
"""

import numpy as np

from nearfar import geometry as g
from nearfar.course.figures.common import SidePane, format_point
from nearfar.course.parameters import Number
from nearfar.course.topic import Topic
from nearfar.geometry.arrays import Floats
from nearfar.render.diagrams.pane import Pane, TextPane
from nearfar.scene.view import View
from nearfar.utils.text import vector
from nearfar.utils.theme import GREEN, TEXT, VIOLET

SLOPE, NEAR, FAR, HEIGHT = 0.5, 2.0, 6.0, 0.8


class PapersTopic(Topic):
    animated = "depth"
    depth = Number(4, NEAR, FAR)

    def panes(self, view: View) -> list[Pane]:
        ours = SidePane("Part one: looking down −z", SLOPE, NEAR, FAR, axis="−z")
        theirs = SidePane("The papers: looking down +Z", SLOPE, NEAR, FAR, axis="Z")
        ours.label_planes("near: z/w = −1", "far: z/w = 1")
        theirs.label_planes("near: z/w = 0", "far: z/w = 1")
        for pane in (ours, theirs):
            pane.dot((self.depth, HEIGHT), "p", GREEN)
        matrix, column = ours.clip_from_eye, np.array([0, HEIGHT, -self.depth, 1])
        paper, row = g.to_paper(matrix), np.array([0, HEIGHT, self.depth, 1])
        return [
            ours,
            make_product_pane("p is a column", matrix, column, "M p", matrix @ column),
            theirs,
            make_product_pane("p is a row", paper, row, "p M", row @ paper),
        ]


def make_product_pane(heading: str, matrix: Floats, p: Floats, product: str, clip: Floats) -> Pane:
    pane = TextPane(heading, weight=0.85, below=True)
    pane.matrix("M", matrix, dict.fromkeys([(2, 2), (2, 3), (3, 2)], VIOLET))
    rows = [("p", vector(p)), (product, vector(clip)), ("divided by w", format_point(clip))]
    pane.table(rows, (GREEN, TEXT, TEXT))
    return pane
