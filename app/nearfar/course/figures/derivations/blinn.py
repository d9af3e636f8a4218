"""The third column of Blinn's matrix. Follows "Depth information" in his article."""

import math
from types import MappingProxyType

import numpy as np

from nearfar import geometry as g
from nearfar.course.derivation import DerivationTopic, Step, parse_matrix
from nearfar.course.parameters import Number
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.scene.view import View
from nearfar.utils.theme import AXIS, BLUE, GOLD, GREEN, MUTED, ORANGE, TEXT, VIOLET

DEPTHS = np.geomspace(1, 1500, 200)
OLD = r"Z_{\mathrm{old}}"


class BlinnTopic(DerivationTopic):
    symbols = MappingProxyType(
        {"Z_n": GOLD, "Z_f": BLUE, "Z": GREEN, "Z_s": GREEN, OLD: VIOLET, "A": ORANGE, "B": ORANGE}
    )
    digits = 4
    steps = (
        Step(
            "The screen is at distance $D$. Distant points all land just below $D$.",
            OLD + r" = D\,\frac{Z - D}{Z}",
        ),
        Step(
            "Scaling and shifting the depth changes only the third column. Call its entries $A$ "
            "and $B$.",
            r"[X, Y, Z, 1]",
            parse_matrix("1 & 0 & 0 & 0", "0 & 1 & 0 & 0", "0 & 0 & A & 1/D", "0 & 0 & B & 0"),
        ),
        Step("Divide the third coordinate by the fourth.", r"Z_s = \frac{A\,Z + B}{Z/D}"),
        Step(
            "The near plane must go to 0. Every dashed curve does that.",
            "A\\,Z_n + B = 0\nB = -A\\,Z_n",
        ),
        Step(
            "The far plane must go to 1, so there the two coordinates are equal.",
            r"A\,(Z_f - Z_n) = Z_f/D",
        ),
        Step("Only one of the curves does both.", r"A = \frac{Z_f}{D\,(Z_f - Z_n)}"),
        Step(
            "Put $A$ and $B$ back, and $D$ cancels. The first factor is where infinity lands.",
            r"Z_s = \frac{Z_f}{Z_f - Z_n} \cdot \frac{Z - Z_n}{Z}",
        ),
        Step(
            "Any multiple of the matrix does the same job. Let $s$ and $c$ be the sine and cosine "
            "of half the field of view, and multiply by $c$.",
            "D = c/s\nQ = c\\,A = \\frac{s}{1 - Z_n/Z_f}",
        ),
        Step(
            "This form stays finite if the field of view is 0, or if $Z_f$ is infinite.",
            r"[X, Y, Z, 1]",
            parse_matrix("c & 0 & 0 & 0", "0 & c & 0 & 0", "0 & 0 & Q & s", r"0 & 0 & -Q\,Z_n & 0"),
        ),
    )
    z = Number(500, 100, 1000, label="Point's Z")
    d = Number(2, 1, 3, label="Distance D")
    near, far = Number(400, 20, 450), Number(600, 550, 950)

    def evaluate(self) -> dict[str, float]:
        z, d, fov = self.z, self.d, 2 * math.atan(1 / self.d)
        a, b = g.blinn_near_far(d, self.near, self.far)[2:, 2]
        values = {"Z": z, "D": d, "Z_n": self.near, "Z_f": self.far, OLD: d * (z - d) / z}
        if self.step < 6:
            return values
        q = g.blinn_sine_cosine(fov, self.near, self.far)[2, 2]
        return values | {"A": a, "B": b, "Z_s": (a * z + b) / (z / d), "Q": q}

    def draw(self, view: View) -> list[Pane]:
        values, near, far = self.evaluate(), self.near, self.far
        plot = Pane2D(
            "Depth after the divide", (-110, 1050), (-1, 3.5), ("Z", "Zs"), equal_scale=False
        )
        old = DEPTHS[:, None] * (0, 0, 1, 0) + (0, 0, 0, 1)
        old_depths = g.euclidean(old @ g.blinn_eye_at_origin(self.d))[:, 2]
        plot.line(np.transpose([DEPTHS, old_depths]), VIOLET, self.stress(1) / 1.4)
        plot.dot((self.z, values[OLD]), "old", VIOLET, (-1, 1))
        infinity = 1 / (1 - near / far)

        def draw_curve(limit: float, color: str, width: float, dashed: bool = False) -> None:
            plot.line(np.transpose([DEPTHS, limit * (1 - near / DEPTHS)]), color, width, dashed)

        if self.step in (4, 5):
            for factor in (0.3, 0.6, 1, 1.6):
                draw_curve(factor * infinity, ORANGE, 1, dashed=True)
        if self.step >= 2:
            targets = ((near, 0, "near goes to 0", GOLD, 4), (far, 1, "far goes to 1", BLUE, 5))
            for depth, target, text, color, step in targets:
                plot.line([(0, target, 1), (1, target / depth, 1 / depth)], color, dashed=True)
                plot.line([(1, y / depth, 1 / depth) for y in (-1, 3.3)], color, self.stress(step))
                plot.dot((1, target / depth, 1 / depth), text, color, (1, -1), size=1.3)
        if self.step >= 6:
            draw_curve(infinity, TEXT, 2)
            plot.dot((self.z, values["Z_s"]), "new", GREEN, (-1, 1), size=1.3)
        if self.step >= 7:
            plot.line([(0, infinity), (DEPTHS[-1], infinity)], AXIS, dashed=True)
            plot.label((900, infinity), "at Z = ∞", MUTED, (0, 1))
        self.note_values(plot, "Z", "D", "Z_n", "Z_f")
        return [plot]
