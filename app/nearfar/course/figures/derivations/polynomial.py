"""Making a polynomial homogeneous. Follows Bloomenthal and Rokne's introduction and "Conics"."""

import math
from types import MappingProxyType

import numpy as np

from nearfar import geometry as g
from nearfar.course.derivation import DerivationTopic, Step, parse_matrix
from nearfar.course.figures.common import ORIGIN, make_xyw_pane, project_to_w1, xyw_camera
from nearfar.course.parameters import Number
from nearfar.geometry.arrays import Floats
from nearfar.geometry.clipping import clip_paths
from nearfar.render.diagrams.pane import Pane
from nearfar.scene.view import View
from nearfar.utils.theme import AXIS, GREEN, MUTED, ORANGE, RED, VIOLET

HALF = 2.5
WINDOW = np.array([(1, 0, HALF), (-1, 0, HALF), (0, 1, HALF), (0, -1, HALF)])


class PolynomialTopic(DerivationTopic):
    camera = xyw_camera(16, (0, 0, 1.3))
    symbols = MappingProxyType({"x'": GREEN, "y'": GREEN, "x": ORANGE, "y": ORANGE, "w": VIOLET})
    steps = (
        Step(
            "The points $(x', y')$ of a conic satisfy an equation with terms of degree 2, 1 and 0.",
            r"a\,{x'}^2 + b\,{y'}^2 + c\,x' y' + d\,x' + e\,y' + f = 0",
        ),
        Step("Write the point in homogeneous coordinates.", "x' = x/w\ny' = y/w"),
        Step(
            "Substitute, and multiply by $w^2$. Now every term has degree 2.",
            r"a\,x^2 + b\,y^2 + c\,x\,y + d\,x\,w + e\,y\,w + f\,w^2 = 0",
        ),
        Step(
            "Scaling $[x, y, w]$ by $k$ scales every term by $k^2$, so the sum stays 0. The "
            "solutions are whole lines through the origin: a cone."
        ),
        Step(
            "The new equation also makes sense at $w = 0$. It gives the points at infinity: none "
            "for an ellipse, one for a parabola, two for a hyperbola.",
            r"a\,x^2 + b\,y^2 + c\,x\,y = 0",
        ),
        Step(
            r"With the row $p = [x, y, w]$, step 3 reads $p\,Q\,p^{\mathrm{T}} = 0$.",
            "Q =",
            parse_matrix("a & c/2 & d/2", "c/2 & b & e/2", "d/2 & e/2 & f"),
        ),
        Step(
            "Any degree works: fill up each term with powers of $w$. The cubic $y' = {x'}^3$ "
            "becomes this.",
            r"y\,w^2 = x^3",
        ),
    )
    b, w = Number(1, -0.5, 1.5), Number(1.5, 0.2, 1.6)

    @property
    def coefficients(self) -> dict[str, float]:
        return {"a": 1, "b": self.b, "c": 0, "d": 0, "e": -1, "f": -1.5}

    def evaluate(self) -> dict[str, float]:
        x, y, w = math.sqrt(1.5), 0.0, self.w  # on the conic, whatever b is
        if self.step == 7:
            x, y = 1.1, 1.1**3
        return self.coefficients | {"x'": x, "y'": y, "x": x * w, "y": y * w, "w": w}

    def _sample_curve(self) -> Floats:
        """Return the curve's segments within the drawn part of w = 1, as [x, y, w]."""
        if self.step == 7:
            x = np.linspace(-2, 2, 91)
            paths = np.transpose([x, x**3, np.ones_like(x)])[None]
        else:
            paths = np.array(g.conic_points(g.conic(**self.coefficients)))
        segments = clip_paths(np.vstack([paths, -paths]), WINDOW)
        return np.asarray(segments / segments[..., 2:])

    def draw(self, view: View) -> list[Pane]:
        values, curve = self.evaluate(), self._sample_curve()
        space = make_xyw_pane("The curve on w = 1, in the space of [x, y, w]", HALF)
        if self.step >= 4:
            space.line(curve[::5, :1] * [[0], [self.w]], AXIS, 0.6)
            space.fill(np.concatenate([0 * curve[:, :1], self.w * curve], axis=1), ORANGE, 0.12)
        if self.step >= 3:
            space.line(self.w * curve, ORANGE, self.stress(3, 4) / 1.4)
        space.line(project_to_w1(curve), GREEN, self.stress(1, 7))
        point = np.array([values[name] for name in "xyw"])
        space.dot(point / self.w, "(x′, y′)", GREEN, (1, -1))
        if self.step >= 2:
            space.line([ORIGIN, point, point / self.w], VIOLET, self.stress(2))
            space.dot(point, "[x, y, w]", ORANGE, (1, 1))
        if self.step in (5, 6) and self.b <= 0:
            for x in {-math.sqrt(-self.b), math.sqrt(-self.b)}:
                end = HALF * np.array([x, 1, 0])
                space.line([-end, end], RED, self.stress(5))
                space.label(-end, "at infinity", RED, (0, -1))
        if self.step == 7:
            space.note("The curve is now the cubic.", MUTED)
        else:
            self.note_values(space, *self.coefficients)
        self.note_values(space, "x", "y", "w")
        return [space]
