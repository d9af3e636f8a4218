"""OpenGL's projection matrix, filled in row by row. Follows the CS 488 lecture."""

import math
from types import MappingProxyType

import numpy as np

from nearfar import geometry as g
from nearfar.course.derivation import DerivationTopic, Step, parse_matrix
from nearfar.course.parameters import Handle, Number
from nearfar.geometry.arrays import Matrix4
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.scene.view import View
from nearfar.utils.theme import AXIS, BLUE, GOLD, GREEN, MUTED, ORANGE, RED, VIOLET

ASPECT, POINT_X = 1.5, 1.0
TOP, RIGHT = r"\mathrm{top}", r"\mathrm{right}"
X_NDC, Y_NDC, Z_NDC = (rf"{axis}_{{\mathrm{{ndc}}}}" for axis in "xyz")
X_ROW, Y_ROW = rf"n/{RIGHT} & 0 & 0 & 0", rf"0 & n/{TOP} & 0 & 0"
W_ROW, UNKNOWN_ROW = "0 & 0 & -1 & 0", "? & ? & ? & ?"
UNIT = {-1.0: "−1", 1.0: "1"}
SOLVED = 9  # the step from which z is known


class RowsTopic(DerivationTopic):
    symbols = MappingProxyType(
        {"n": GOLD, "f": BLUE, TOP: ORANGE, RIGHT: VIOLET}
        | dict.fromkeys(("x", "y", "z", "d", X_NDC, Y_NDC, Z_NDC), GREEN)
    )
    steps = (
        Step(
            f"The point p is seen at height $n \\cdot y/d$ on the image plane. Divide that "
            f"by ${TOP}$, and the top edge is at 1. Do the same for $x$ with ${RIGHT}$.",
            rf"{Y_NDC} = \frac{{n}}{{{TOP}}} \cdot \frac{{y}}{{d}}"
            "\n"
            rf"{X_NDC} = \frac{{n}}{{{RIGHT}}} \cdot \frac{{x}}{{d}}",
        ),
        Step(
            "A matrix times $[x, y, z, 1]$ cannot divide by $d$, but the divide by $w$ can. So the "
            "last row makes $w = d = -z$.",
            matrix=parse_matrix(UNKNOWN_ROW, UNKNOWN_ROW, UNKNOWN_ROW, W_ROW),
        ),
        Step(
            "With the divide taken care of, the first two rows only have to scale $x$ and $y$.",
            matrix=parse_matrix(X_ROW, Y_ROW, UNKNOWN_ROW, W_ROW),
        ),
        Step(
            "The third row records how far away p is. That does not depend on $x$ or $y$, so the "
            "row is $[0, 0, a, b]$. After the divide:",
            rf"{Z_NDC} = \frac{{a\,z + b}}{{-z}}",
        ),
        Step("The near plane, at $z = -n$, must go to −1.", r"\frac{-a\,n + b}{n} = -1"),
        Step("The far plane, at $z = -f$, must go to 1.", r"\frac{-a\,f + b}{f} = 1"),
        Step(
            "Clear the fractions. That leaves two equations in two unknowns.",
            "-a\\,n + b = -n\n-a\\,f + b = f",
        ),
        Step(
            "Subtract the first from the second, and $b$ drops out.",
            "a\\,(n - f) = n + f\na = \\frac{n + f}{n - f}",
        ),
        Step(
            "Put $a$ back into the first. Evenly spaced depths (dashed) now crowd toward far.",
            r"b = n\,(a - 1) = \frac{2\,n\,f}{n - f}",
        ),
        Step(
            "This is the projection matrix. Its output, before the divide, is called clip space.",
            matrix=parse_matrix(
                X_ROW, Y_ROW, r"0 & 0 & \frac{n + f}{n - f} & \frac{2\,n\,f}{n - f}", W_ROW
            ),
        ),
    )
    p = Handle(4, 1.2)
    fov, near, far = Number(50, 10, 70), Number(2, 0.5, 3.5), Number(7, 4.5, 8)

    @property
    def edges(self) -> tuple[float, float]:
        return g.frustum_edges(math.radians(self.fov), ASPECT, self.near)

    @property
    def clip_from_eye(self) -> Matrix4:
        return g.frustum_matrix(*self.edges, self.near, self.far)

    def evaluate(self) -> dict[str, float]:
        (d, y), (right, top), (a, b) = self.p, self.edges, self.clip_from_eye[2, 2:]
        values = {"x": POINT_X, "y": y, "z": -d, "d": d, "n": self.near, "f": self.far}
        values |= {TOP: top, RIGHT: right, "a": a, "b": b}
        if d > 0:
            *clip, w = self.clip_from_eye @ (POINT_X, y, -d, 1)
            names = [X_NDC, Y_NDC, Z_NDC][: 3 if self.step >= SOLVED else 2]
            values |= {name: value / w for name, value in zip(names, clip, strict=False)}
        return values

    def draw(self, view: View) -> list[Pane]:
        d, top, values = self.p[0], self.edges[1], self.evaluate()
        eye = Pane2D("The frustum, from the side", (-1.5, 9), (-3.9, 3.9), ("d = −z", "y"))
        ndc = Pane2D(
            "NDC, from the side",
            (-2, 2),
            (-1.4, 1.4),
            ("NDC z", "y"),
            ticks=(UNIT, UNIT),
            below=True,
            weight=0.62,
        )
        self._draw_frustum(eye, ndc)
        eye.line([(self.near, 0), (self.near, top)], ORANGE, self.stress(1, 3))
        eye.label((self.near, top), "top", ORANGE, (-1, 1))
        eye.line([(0, 0), self.p], GREEN, self.stress(1, 3) / 1.4)
        if self.step in (2, 4):
            eye.line([(0, 0), (d, 0)], GREEN, self.stress(2, 4))
            eye.line([(d, 0), self.p], GREEN, dashed=True)
            eye.label((d, 0), "w = d", GREEN, (0, -1))
        eye.handle("p", self.p, "p", GREEN, (1, 0))
        if d > 0:
            height = values[Y_NDC]
            ndc.line([(-1, height), (1, height)], GREEN, self.stress(1, 3, 4) / 1.4)
            if Z_NDC in values:
                ndc.dot((values[Z_NDC], height), "p", GREEN, (-1, -1), size=1.3)
            else:
                ndc.label((1, height), "p is on this line", GREEN, (1, 0))
        self.note_values(eye, "n", "f", TOP, RIGHT)
        self.note_values(eye, "x", "y", "z", "d")
        if d > 0:
            self.note_values(ndc, *(name for name in (X_NDC, Y_NDC, Z_NDC) if name in values))
        else:
            ndc.note("p is not in front of the eye, so it has no image.", RED)
        return [eye, ndc]

    def _draw_frustum(self, eye: Pane2D, ndc: Pane2D) -> None:
        """Draw the same planes in both panes. Those of eye space are homogeneous, for f = ∞."""
        slope = self.edges[1] / self.near
        near, far = ([(1, y, 1 / d) for y in (-slope, slope)] for d in (self.near, self.far))
        eye.line([((0, 0, 1), end) for end in near], AXIS, 0.6, dashed=True)
        eye.fill([*near, *far[::-1]], MUTED, 0.1)
        ndc.fill([(-1, -1), (1, -1), (1, 1), (-1, 1)], MUTED, 0.1)
        for index, color in enumerate((MUTED, ORANGE)):
            eye.line([near[index], far[index]], color)
            ndc.line([(z, 2 * index - 1) for z in (-1, 1)], color, self.stress(1) if index else 1)
        for ends, z, name, color, step in ((near, -1, "near", GOLD, 5), (far, 1, "far", BLUE, 6)):
            eye.line(ends, color, self.stress(step, 7, 8))
            ndc.line([(z, -1), (z, 1)], color, self.stress(step, 7, 8))
            eye.label(ends[0], name, color, (z, -1))
            ndc.label((z, -0.6), name, color, (z, 0))
        if self.step >= SOLVED:
            for d in np.linspace(self.near, min(self.far, 4 * self.near + 8), 6)[1:-1]:
                z, w = self.clip_from_eye[2:] @ (0, 0, -d, 1)
                eye.line([(d, -slope * d), (d, slope * d)], AXIS, 0.7, dashed=True)
                ndc.line([(z, -w, w), (z, w, w)], AXIS, 0.7, dashed=True)
        eye.dot((0, 0), "eye", toward=(-1, -1))
