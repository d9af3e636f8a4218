"""Why depth overflows close to the eye. Follows "Depth information" in Blinn's article."""

import math
from types import MappingProxyType

import numpy as np

from nearfar import geometry as g
from nearfar.course.derivation import DerivationTopic, Step
from nearfar.course.parameters import Number
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.scene.view import View
from nearfar.utils.text import number, typeset
from nearfar.utils.theme import AXIS, GOLD, GREEN, MUTED, RED, TEXT, VIOLET

LARGEST = float(np.finfo(np.float32).max)
LIMIT, LOWEST = r"Z_{\mathrm{limit}}", r"Z_{\mathrm{lowest}}"


def divide_in_float32(depth: float, d: float) -> float:
    """Return Zs as single precision computes it, with Blinn's eye-at-origin matrix."""
    point = np.array([0, 0, depth, 1], np.float32)
    with np.errstate(all="ignore"):
        z, w = (point[:, None] * g.blinn_eye_at_origin(d).astype(np.float32)).sum(axis=0)[2:]
        return float(z / w)


class OverflowTopic(DerivationTopic):
    symbols = MappingProxyType(
        {"Z": GREEN, "Z_s": GREEN, "Z_n": GOLD, LOWEST: GOLD, "M": RED, LIMIT: RED, "D": VIOLET}
    )
    steps = (
        Step(
            "With the eye at the origin, the matrix gives two numbers, and neither is large.",
            "z_s = Z - D\nw_s = Z/D",
        ),
        Step(
            "Divide them, and $Z$ is in the denominator.",
            r"Z_s = \frac{z_s}{w_s} = D - \frac{D^2}{Z}",
        ),
        Step(
            "Near the eye the second term takes over: ten times closer is ten times larger.",
            r"Z_s \approx -D^2/Z",
        ),
        Step(
            "The largest float32 is $M$. Set $Z_s = -M$ to find where the divide overflows.",
            LIMIT + r" = \frac{D^2}{M + D}",
        ),
        Step(
            "Clip away all that is nearer than $Z_n$, and no depth can be below this.",
            LOWEST + r" = D - \frac{D^2}{Z_n}",
        ),
    )
    power = Number(-1, -42, 0, label="Z's power of 10")
    d = Number(2, 1.5, 3, label="Distance D")
    near = Number(0.25, 0.1, 0.9)

    def format(self, value: float) -> str:
        return number(value, self.digits).replace("-", "−")  # tiny values are not rounding noise

    def evaluate(self) -> dict[str, float]:
        z, d, near = 10**self.power, self.d, self.near
        given = {"Z": z, "D": d, "Z_n": near, "M": LARGEST, "z_s": z - d, "w_s": z / d}
        return given | {
            "Z_s": d - d * d / z,
            LIMIT: d * d / (LARGEST + d),
            LOWEST: d - d * d / near,
        }

    def draw(self, view: View) -> list[Pane]:
        values, d = self.evaluate(), self.d
        plot = Pane2D(
            "Depth after the divide", (-0.4, 3.3), (-50, 12), ("Z", "Zs"), equal_scale=False
        )
        depths = np.geomspace(0.01, 6, 120)
        plot.line(np.transpose([depths, d - d * d / depths]), TEXT, self.stress(2) / 1.4)
        plot.dot((d, 0), "screen: Z = D", VIOLET, (0, -1))
        if (z_s := values["Z_s"]) > -48:
            plot.dot((values["Z"], z_s), "the point", GREEN, (1, 0), size=1.3)
        else:
            plot.arrow([(values["Z"], -32), (values["Z"], -48)], GREEN, 1.5)
            plot.label((0.2, -36), "the point is further down", GREEN, (1, 0))
        if self.step == 5:
            plot.fill([(0, -99), (self.near, -99), (self.near, 99), (0, 99)], GOLD, 0.2)
            plot.line([(self.near, -99), (self.near, 99)], GOLD, self.stress(5))
            plot.dot((self.near, values[LOWEST]), "near: the lowest depth", GOLD, (1, -1))
        self.note_values(plot, "Z", "D", "Z_n")
        return [plot, self._draw_powers(values)]

    def _draw_powers(self, values: dict[str, float]) -> Pane2D:
        d, axes = self.d, ("log Z", "log −Zs")
        plot = Pane2D("In powers of ten", (-46, 6), (-8, 50), axes, equal_scale=False, below=True)
        powers = np.linspace(-46, 0, 93)
        sizes = np.log10(d * d / 10**powers - d)
        plot.line(np.transpose([powers, sizes]), TEXT, self.stress(3) / 1.4)
        if self.step >= 4:
            x, y = math.log10(values[LIMIT]), math.log10(LARGEST)
            plot.fill([(-99, y), (0, y), (0, 99), (-99, 99)], RED, 0.15)
            plot.line([(-99, y), (0, y)], RED, self.stress(4))
            plot.line([(x, 0), (x, y)], AXIS, dashed=True)
            plot.label((-22, y), "overflow: above M = 3.4e38", RED, (0, 1))
        plot.dot((self.power, math.log10(-values["Z_s"])), "the point", GREEN, (-1, -1), size=1.3)
        result = divide_in_float32(values["Z"], d)
        color = RED if math.isinf(result) else MUTED
        plot.note(f"In float32, the divide gives {typeset(result)}.", color)
        return plot
