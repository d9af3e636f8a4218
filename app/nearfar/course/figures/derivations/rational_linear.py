"""Perspective-correct interpolation. Its result is in "Associated Vertex Transformations"."""

from types import MappingProxyType

import numpy as np

from nearfar import geometry as g
from nearfar.course.derivation import DerivationTopic, Step
from nearfar.course.parameters import Number
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.scene.view import View
from nearfar.utils.theme import AXIS, GREEN, MUTED, ORANGE, RED, TEXT, VIOLET

SCREEN_ENDS = np.array([-0.6, 0.6])  # x/w of the edge's two ends
U_ENDS = np.array([0.0, 1.0])
FRACTIONS = np.linspace(0, 1, 41)


class RationalLinearTopic(DerivationTopic):
    symbols = MappingProxyType(
        {"s": VIOLET, "s_x": VIOLET, "s_y": VIOLET, "t": ORANGE}
        | dict.fromkeys(("u", "u_1", "u_2"), GREEN)
        | dict.fromkeys(("w", "w_1", "w_2"), RED)
    )
    steps = (
        Step(
            "Go a fraction $t$ along the edge. Before the divide, $x$, $w$ and $u$ are all linear.",
            r"x = (1 - t)\,x_1 + t\,x_2",
        ),
        Step(
            "The image of that point is some fraction $s$ of the way along the screen.",
            r"\frac{x}{w} = (1 - s)\,\frac{x_1}{w_1} + s\,\frac{x_2}{w_2}",
        ),
        Step(
            "Divide step 1 by $w$, and match its terms with those of step 2.",
            "t/w = s/w_2\n(1 - t)/w = (1 - s)/w_1",
        ),
        Step(
            "Add the equations of step 3: $1/w$ is linear in $s$.",
            r"\frac{1}{w} = \frac{1 - s}{w_1} + \frac{s}{w_2}",
        ),
        Step(
            "Multiply them by $u_2$ and $u_1$, then add: $u/w$ is linear too.",
            r"\frac{u}{w} = (1 - s)\,\frac{u_1}{w_1} + s\,\frac{u_2}{w_2}",
        ),
        Step(
            "Divide $u/w$ by $1/w$ at every pixel. Blinn calls this hyperbolic interpolation.",
            r"u = \frac{(1 - s)\,u_1/w_1 + s\,u_2/w_2}{(1 - s)/w_1 + s/w_2}",
        ),
        Step(
            "Across a polygon, both are linear in the screen position $(s_x, s_y)$. If it is "
            "parallel to the screen, $d = e = 0$.",
            r"u(s_x, s_y) = \frac{a\,s_x + b\,s_y + c}{d\,s_x + e\,s_y + f}",
        ),
    )
    s, w1, w2 = Number(0.7, 0, 1), Number(1.5, 1.2, 5), Number(4.5, 1.2, 5)

    def evaluate(self) -> dict[str, float]:
        ws, weights = (self.w1, self.w2), (1 - self.s, self.s)
        ends = np.transpose([SCREEN_ENDS * ws, ws, U_ENDS, (0, 1)])
        x, w, u, t = g.hyperbolic_interpolation(ends, ws, weights)
        given = {"s": self.s, "w_1": self.w1, "w_2": self.w2, "u_1": U_ENDS[0], "u_2": U_ENDS[1]}
        return given | {
            "x": x,
            "w": w,
            "u": u,
            "t": t,
            r"\frac{1}{w}": 1 / w,
            r"\frac{u}{w}": u / w,
        }

    def draw(self, view: View) -> list[Pane]:
        values, ws = self.evaluate(), np.array([self.w1, self.w2])
        ends, point = np.transpose([ws, SCREEN_ENDS * ws]), (values["w"], values["x"])
        images, image = ends / ws[:, None], np.divide(point, values["w"])
        space = Pane2D(
            "An edge and its image", (-0.6, 5.6), (-3.7, 3.5), ("w", "x"), equal_scale=False
        )
        space.line([((0, 0), end) for end in (*ends, point)], AXIS, 0.7, dashed=True)
        space.line([(1, -2), (1, 2)], AXIS)
        space.label((1, 2), "screen", MUTED, (0, 1))
        space.line([ends, images], TEXT, 1.2)
        space.line([ends[0], point], ORANGE, self.stress(1, 3))
        space.line([images[0], image], VIOLET, self.stress(2, 3))
        space.dot(point, "t", ORANGE, (1, -1))
        space.dot(image, "s", VIOLET, (-1, 1))
        space.dot(ends[0], "end 1", TEXT, (1, -1))
        space.dot(ends[1], "end 2", TEXT, (1, -1))
        space.dot((0, 0), "eye", toward=(-1, -1))
        self.note_values(space, "w_1", "w_2", "u_1", "u_2")

        plot = Pane2D(
            "Along the screen", (-0.13, 1.2), (-0.2, 1.15), ("s", ""), equal_scale=False, below=True
        )
        weights = np.transpose([1 - FRACTIONS, FRACTIONS])
        curves = [
            ("u", g.hyperbolic_interpolation(U_ENDS, ws, weights), GREEN, (1, 6, 7)),
            ("1/w", weights @ (1 / ws), RED, (4,)),
            ("u/w", weights @ (U_ENDS / ws), TEXT, (5,)),
        ]
        for name, heights, color, steps in curves:
            if self.step >= steps[0]:
                plot.line(np.transpose([FRACTIONS, heights]), color, self.stress(*steps))
                end, side = (0, (1, 1)) if name == "1/w" else (-1, (1, 0))
                plot.label((FRACTIONS[end], heights[end]), name, color, side)
        plot.line([(self.s, 0), (self.s, 1)], VIOLET, dashed=True)
        plot.dot((self.s, values["u"]), color=GREEN, size=1.3)
        self.note_values(plot, "s", "t", "w", "u")
        return [space, plot]
