"""Evenly spaced depths become uneven after perspective.

Blinn's picket fence, and the curve of Z after perspective.
"""

import numpy as np

from nearfar import geometry as g
from nearfar.course.figures.common import zy_matrix
from nearfar.course.parameters import Number
from nearfar.course.topic import Topic
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.scene.view import View
from nearfar.utils.text import typeset
from nearfar.utils.theme import AXIS, BLUE, GOLD, MUTED, TEXT, VIOLET

PICKETS = 41


class FenceTopic(Topic):
    animated = "d"
    d = Number(4, 1, 6, label="Distance D")
    spacing = Number(1, 0.5, 2)
    picket = Number(4, 1, 12, integer=True)

    def panes(self, view: View) -> list[Pane]:
        d, picked = self.d, int(self.picket)
        matrix = zy_matrix(g.blinn_simple(d))
        depths = self.spacing * np.arange(PICKETS)
        fence = g.homogeneous([[(z, -1), (z, 1)] for z in depths])
        after_depths = g.euclidean(fence @ matrix)[:, 0, 0]

        limits = ((-1.7, 1.7), ("Z", "Y"))
        before = Pane2D("Before perspective", (-6.8, 12.5), *limits, equal_scale=False, weight=1.3)
        after = Pane2D("After perspective", (-1.5, 6.5), *limits, equal_scale=False, below=True)
        eye, rails = np.array([-d, 0, 1]), np.array([[(0, y, 1), (1, 0, 0)] for y in (-1, 1)])
        for pane, transform, zs in ((before, np.eye(3), depths), (after, matrix, after_depths)):
            rays = np.array([(eye, end) for end in fence[picked]])
            pane.line(rays @ transform, GOLD, 0.6, dashed=True)
            pane.line(rails @ transform, AXIS, 0.6)
            pane.line(fence @ transform, MUTED, 1.0)
            pane.line(fence[picked] @ transform, GOLD, 2.4)
            pane.dot(eye @ transform, "eye", TEXT, (0, 1))
            gap = zs[picked + 1] - zs[picked]
            pane.note(f"The gap after picket {picked} is {typeset(gap)}", GOLD)

        before.arrow([[(-d / 2, -1.2), (end, -1.2)] for end in (-d, 0)], MUTED, 0.6)
        before.label((-d / 2, -1.2), "D", MUTED, (0, 1))
        after.dot((1, 0, 0) @ matrix, "Z = ∞", VIOLET, (1, -1))

        curve = Pane2D(
            "The Z curve", (-10, 13), (-5, 13), ("Z before", "Z after"), equal_scale=False
        )
        graph = np.linspace(-30, 30, 601)
        curve.infinite_line((0, 1, -d), VIOLET, 0.7, dashed=True)
        curve.infinite_line((1, 0, d), TEXT, 0.6, dashed=True)
        pairs = zip(depths[:13], after_depths[:13], strict=True)
        curve.line([[(z, 0), (z, z_after), (0, z_after)] for z, z_after in pairs], AXIS, 0.5)
        w = graph / d + 1
        curve.line(np.column_stack([graph * w, graph, w]), BLUE, 1.4)
        curve.dot((depths[picked], after_depths[picked]), f"picket {picked}", GOLD, (1, -1))
        curve.label((9, d), "Z after = D", VIOLET, (0, 1))
        curve.label((-d, -3), "eye", TEXT, (-1, 0))
        curve.note("The upper branch is what lay behind the eye.", BLUE)
        return [before, after, curve]
