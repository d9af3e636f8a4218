"""Bloomenthal and Rokne's matrix. Follows "Perspective Projection" to "Perspective Space"."""

from types import MappingProxyType

import numpy as np

from nearfar import geometry as g
from nearfar.course.derivation import DerivationTopic, Step, parse_matrix
from nearfar.course.figures.common import zy_matrix
from nearfar.course.parameters import Number
from nearfar.geometry.arrays import Floats, Matrix4
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.scene.view import View
from nearfar.utils.theme import AXIS, BLUE, GOLD, GREEN, MUTED, ORANGE

POINT_Y = 1.2


class BloomenthalTopic(DerivationTopic):
    symbols = MappingProxyType(
        {"D": GOLD, "F": BLUE, "S_x": ORANGE, "S_y": ORANGE}
        | dict.fromkeys(("y", "z", "y'", "z'", "z_1", "z_2", "z_3"), GREEN)
    )
    steps = (
        Step(
            "Similar triangles call for $w = z/D$. But then every point gets the same depth, "
            "$z_1$: all is flat on the screen.",
            r"z_1 = \frac{z}{z/D} = D",
        ),
        Step(
            "A −1 in the third column gives a depth $z_2$ that grows with $z$.",
            r"z_2 = \frac{z - 1}{z/D} = D - \frac{D}{z}",
        ),
        Step(
            "The screen's half sizes are $S_x$ and $S_y$. Divide the first two columns by them.",
            r"y' = \frac{y/S_y}{z/D}",
        ),
        Step(
            "Subtract $D$ instead of 1, so that near goes to 0.",
            r"z_3 = \frac{z - D}{z/D} = D\,(1 - D/z)",
        ),
        Step(
            "The far plane is now at $D\\,(1 - D/F)$. Divide the third column by that.",
            r"z' = \frac{1 - D/z}{1 - D/F}",
        ),
        Step(
            "Collect the four columns. The row $[x, y, z, 1]$ multiplies this from the left.",
            "P =",
            parse_matrix(
                "1/S_x & 0 & 0 & 0",
                "0 & 1/S_y & 0 & 0",
                r"0 & 0 & \frac{1}{D\,(1 - D/F)} & 1/D",
                r"0 & 0 & \frac{-1}{1 - D/F} & 0",
            ),
        ),
        Step(
            "Check it on two corners. The second is $[1, 1, 1, 1]$ after the divide.",
            "[S_x, S_y, D, 1]\\,P = [1, 1, 0, 1]\n"
            "[S_x F/D, S_y F/D, F, 1]\\,P = (F/D)\\,[1, 1, 1, 1]",
        ),
    )
    z = Number(4, 1, 8, label="Point's z")
    d = Number(2.5, 1.5, 3, label="Distance D")
    far = Number(6, 4, 8)
    sy = Number(1.5, 0.5, 2, label="Half height Sy")

    def matrix_at(self, step: float) -> Matrix4:
        """Return the matrix as it stands after this step."""
        if step >= 5:
            return g.bloomenthal_frustum(self.sy, self.sy, self.d, self.far)
        matrix = g.bloomenthal_perspective(self.d)
        if step == 1:
            return matrix @ g.bloomenthal_projection(self.d)
        if step >= 3:
            matrix[:, :2] /= self.sy
        if step == 4:
            matrix[3, 2] = -self.d
        return matrix

    def evaluate(self) -> dict[str, float]:
        values = {"y": POINT_Y, "z": self.z, "D": self.d, "F": self.far, "S_y": self.sy}
        for step, name in enumerate(("z_1", "z_2", "y'", "z_3", "z'"), 1):
            _, y, z, w = (0, POINT_Y, self.z, 1) @ self.matrix_at(step)
            values[name] = (y if name == "y'" else z) / w
        return values

    def draw(self, view: View) -> list[Pane]:
        before = Pane2D("Object space", (-1, 9), (-4.6, 4.6), ("z", "y"), equal_scale=False)
        after = Pane2D(
            "After the divide",
            (-0.8, 3.4),
            (-2.4, 2.4),
            ("z′", "y′"),
            equal_scale=False,
            below=True,
        )
        after.ticks = (None, {-1: "−1", 1: "1"})
        after.line([(0, -1), (1, -1), (1, 1), (0, 1), (0, -1)], AXIS, dashed=True)
        self._draw_frustum(before, np.eye(3))
        self._draw_frustum(after, zy_matrix(self.matrix_at(self.step)))
        before.line([((0, 0), (self.d, y)) for y in (-self.sy, self.sy)], AXIS, 0.6, dashed=True)
        before.line([(self.d, 0), (self.d, self.sy)], ORANGE, self.stress(3))
        before.label((self.d, self.sy), "Sy", ORANGE, (-1, 1))
        before.dot((0, 0), "eye", toward=(-1, -1))
        self.note_values(after, "y", "z", "D", "F", "S_y")
        return [before, after]

    def _draw_frustum(self, pane: Pane2D, matrix: Floats) -> None:
        slope = self.sy / self.d
        near, far = (
            np.array([(1, -slope, 1 / z), (1, slope, 1 / z)]) @ matrix for z in (self.d, self.far)
        )
        pane.fill([*near, *far[::-1]], MUTED, 0.12)
        pane.line(np.stack([near, far], axis=1), ORANGE, self.stress(3))
        pane.line(far, BLUE, self.stress(1, 2, 5))
        pane.line(near, GOLD, self.stress(1, 2, 4))
        pane.label(near[0], "near", GOLD, (-1, -1))
        pane.label(far[0], "far", BLUE, (1, 0))
        pane.dot((self.z, POINT_Y, 1) @ matrix, "p", GREEN, (1, -1))
        if self.step == 7:
            pane.dot(near[1], color=GOLD, size=1.6)
            pane.dot(far[1], color=BLUE, size=1.6)
