"""Where a point lands on the image plane. Follows "Plane Projection" in the CS 488 lecture."""

import math
from types import MappingProxyType

from nearfar.course.derivation import DerivationTopic, Step
from nearfar.course.parameters import Handle, Number
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.scene.view import View
from nearfar.utils.theme import AXIS, GOLD, GREEN, ORANGE, RED, TEXT, VIOLET


class SimilarTrianglesTopic(DerivationTopic):
    symbols = MappingProxyType(
        {"x": GREEN, "y": GREEN, "d": ORANGE, "n": GOLD, "x'": VIOLET, "y'": VIOLET}
    )
    steps = (
        Step(
            "The point p has height $y$ and depth $d$. Its ray to the eye crosses the image plane "
            "at a height $y'$, which we want to find."
        ),
        Step(
            "The large triangle has base $d$ and height $y$. Its long side is the ray.",
            r"\mathrm{slope} = \frac{y}{d}",
        ),
        Step(
            "The small triangle has base $n$ and height $y'$. Its long side is on the same ray.",
            r"\mathrm{slope} = \frac{y'}{n}",
        ),
        Step("One ray has one slope, so the ratios are equal.", r"\frac{y'}{n} = \frac{y}{d}"),
        Step("Multiply by $n$. Twice the depth gives half the height.", r"y' = \frac{n\,y}{d}"),
        Step("The same holds for the sideways position, $x$.", r"x' = \frac{n\,x}{d}"),
    )
    p = Handle(6, 3)
    x = Number(2, -1, 4, label="Sideways x")
    near = Number(2.5, 0.5, 4, label="Distance n")

    def evaluate(self) -> dict[str, float]:
        (d, y), x, n = self.p, self.x, self.near
        given = {"x": x, "y": y, "d": d, "n": n}
        if d <= 0:
            return given
        return given | {r"\mathrm{slope}": y / d, "x'": n * x / d, "y'": n * y / d}

    def draw(self, view: View) -> list[Pane]:
        side = self._draw_triangles("From the side", "y")
        side.handle("p", self.p, "p", GREEN, (1, 1))
        panes: list[Pane] = [side]
        if self.step == 6:
            panes.append(above := self._draw_triangles("The same, with x", "x"))
            above.dot((self.p[0], self.x), "p", GREEN, (1, 1))
            above.below = True
        self.note_values(panes[-1], "x", "y", "d", "n")
        if self.p[0] <= 0:
            side.note("p is not in front of the eye, so it has no image.", RED)
        return panes

    def _draw_triangles(self, heading: str, axis: str) -> Pane2D:
        values = self.evaluate()
        d, n, height, image = values["d"], self.near, values[axis], values.get(f"{axis}'")
        pane = Pane2D(heading, (-1, 8), (-2.4, 4.5), ("depth", axis))
        pane.line([(n, -1), (n, 3.6)], AXIS, 1.2)
        pane.label((n, 3.6), "image plane", GOLD, (0, 1))
        if image is not None:
            if self.step in (2, 4, 5, 6):
                pane.fill([(0, 0), (d, 0), (d, height)], GREEN, 0.16)
            if self.step >= 3:
                pane.fill([(0, 0), (n, 0), (n, image)], VIOLET, 0.35)
            pane.line([(0, 0), (d, height), (n, image)], TEXT, self.stress(1, 4) / 1.4)
            pane.line([(n, 0), (n, image)], VIOLET, self.stress(1, 3, 4, 5, 6))
            pane.dot((n, image), color=VIOLET)
            pane.label((n, image / 2), f"{axis}′", VIOLET, (1, 0))
        pane.line([(d, 0), (d, height)], GREEN, self.stress(2, 4))
        pane.label((d, height / 2), axis, GREEN, (1, 0))
        below = -math.copysign(1, height)
        for name, length, level, step in (("n", n, 0.3, 3), ("d", d, 1.2, 2)):
            ends, color = [(0, below * level), (length, below * level)], self.symbols[name]
            pane.line(ends, color, self.stress(step, 4))
            pane.line([[(x, y - 0.12), (x, y + 0.12)] for x, y in ends], color)
            pane.label((length / 2, below * level), name, color, (0, below))
        pane.dot((0, 0), "eye", toward=(-1, 1))
        return pane
