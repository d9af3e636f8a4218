"""Where a segment crosses each plane. Follows Bloomenthal and Rokne's "Homogeneous Clipping"."""

from types import MappingProxyType

import numpy as np

from nearfar import geometry as g
from nearfar.course.derivation import DerivationTopic, Step
from nearfar.course.parameters import Handle, Number
from nearfar.geometry.arrays import Floats
from nearfar.geometry.clipping import PLANE_NAMES
from nearfar.geometry.papers import PAPER_RANGE
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.scene.view import View
from nearfar.utils.text import typeset, vector
from nearfar.utils.theme import AXIS, BLUE, GOLD, GREEN, MUTED, ORANGE, RED, TEXT, VIOLET

PLANES = g.clip_planes(PAPER_RANGE)
ALPHAS = [rf"\alpha_{{\mathrm{{{name}}}}}" for name in PLANE_NAMES]
LEFT, RIGHT, BOTTOM, TOP, NEAR, FAR = ALPHAS
COLORS = (ORANGE, RED, ORANGE, RED, GOLD, BLUE)
PLANES_OF_STEP = {2: (0,), 3: (0,), 4: (1,), 5: (2, 3), 6: (4, 5)}
Y1, Z1 = -1.0, 1.5


class AlphasTopic(DerivationTopic):
    symbols = MappingProxyType(
        dict(zip(ALPHAS, COLORS, strict=True))
        | {f"{axis}_{end}": color for axis in "pxyzw" for end, color in ((1, GREEN), (2, VIOLET))}
    )
    steps = (
        Step(
            r"As $\alpha$ runs from 0 to 1, this point runs along the segment.",
            r"p = p_1 + \alpha\,(p_2 - p_1)",
        ),
        Step(
            "It is on the left plane when $x = -w$.",
            r"x_1 + \alpha\,(x_2 - x_1) = -w_1 - \alpha\,(w_2 - w_1)",
        ),
        Step(
            r"Collect the terms in $\alpha$, and divide.",
            LEFT + r" = \frac{x_1 + w_1}{-(w_2 - w_1) - (x_2 - x_1)}",
        ),
        Step(
            "The right plane is $x = w$, so $w$ changes sign.",
            RIGHT + r" = \frac{x_1 - w_1}{(w_2 - w_1) - (x_2 - x_1)}",
        ),
        Step(
            "Bottom and top are the same, with $y$ for $x$.",
            BOTTOM + r" = \frac{y_1 + w_1}{-(w_2 - w_1) - (y_2 - y_1)}"
            "\n" + TOP + r" = \frac{y_1 - w_1}{(w_2 - w_1) - (y_2 - y_1)}",
        ),
        Step(
            "The near plane is $z = 0$, and the far plane is $z = w$.",
            NEAR + r" = \frac{z_1}{-(z_2 - z_1)}"
            "\n" + FAR + r" = \frac{z_1 - w_1}{(w_2 - w_1) - (z_2 - z_1)}",
        ),
        Step(
            r"Keep what is inside all six planes: from the last $\alpha$ at which the segment "
            "enters one, to the first at which it leaves one."
        ),
    )
    p1, p2 = Handle(2, 2), Handle(-1, 0.5)
    y2, z2 = Number(1, -2, 2), Number(-0.5, -2, 2)

    @property
    def ends(self) -> Floats:
        (x1, w1), (x2, w2) = self.p1, self.p2
        return np.array([(x1, Y1, Z1, w1), (x2, self.y2, self.z2, w2)])

    def _clip(self, planes: Floats) -> Floats:
        """Return the first and last α inside these planes, or NaNs."""
        p1, p2 = self.ends
        return np.array(g.clip_segment(p1, p2, planes))

    def evaluate(self) -> dict[str, float]:
        """A segment that is parallel to a plane has no α for it."""
        sides = zip(ALPHAS, *(self.ends @ PLANES.T), strict=True)
        return {name: a / (a - b) for name, a, b in sides if abs(a - b) > 1e-12}

    def draw(self, view: View) -> list[Pane]:
        current = PLANES_OF_STEP.get(int(self.step), ())
        wedge, bars = self._draw_wedge(current), self._draw_intervals(current)
        for end, point in enumerate(self.ends, 1):
            bars.note(f"$p_{end} = [x_{end}, y_{end}, z_{end}, w_{end}]$ = {vector(point)}")
        return [wedge, bars]

    def _draw_wedge(self, current: tuple[int, ...]) -> Pane2D:
        """Draw the segment in w and in the coordinate that this step's planes bound."""
        axis = current[0] // 2 if current else 0
        name, ends, values = "xyz"[axis], self.ends[:, [axis, 3]], self.evaluate()
        pane = Pane2D(f"Clip space, in {name} and w", (-3, 3), (-0.6, 2.9), (name, "w"))
        slopes = (0 if name == "z" else -1, 1)
        pane.fill([(0, 0, 1), *((slope, 1, 0) for slope in slopes)], MUTED, 0.12)
        pane.line(ends, TEXT, self.stress(1) / 1.4)
        for plane, slope in enumerate(slopes, 2 * axis):
            pane.line([(0, 0, 1), (slope, 1, 0)], COLORS[plane], 2.4 if plane in current else 1)
            pane.label((1.3 * slope, 1.3), PLANE_NAMES[plane], COLORS[plane], (slope or -1, -1))
            if plane in current and 0 <= (alpha := values.get(ALPHAS[plane], -1)) <= 1:
                pane.dot(g.along_segment(ends[0], ends[1], alpha), color=COLORS[plane], size=1.5)
        kept = self._clip(PLANES)
        if self.step == len(self.steps) and np.isfinite(kept).all():
            pane.line(g.along_segment(ends[0], ends[1], kept), TEXT, 3)
        for end, point, color in zip(("p1", "p2"), ends, (GREEN, VIOLET), strict=True):
            pane.dot(point, end, color, (-1, 1), handle=end if axis == 0 else "")
        return pane

    def _draw_intervals(self, current: tuple[int, ...]) -> Pane2D:
        heading = "The part that is inside each plane"
        pane = Pane2D(heading, (-0.3, 1.5), (-6.7, 0.7), None, equal_scale=False, below=True)
        pane.weight = 1.25
        found = {p for step, planes in PLANES_OF_STEP.items() if step <= self.step for p in planes}
        rows = [*zip(PLANE_NAMES, PLANES, COLORS, strict=True), ("all six", PLANES, TEXT)]
        for row, (name, planes, color) in enumerate(rows):
            pane.label((-0.02, -row), name, color, (-1, 0))
            pane.line([(0, -row), (1, -row)], AXIS, 0.6, dashed=True)
            if row not in found and self.step < len(self.steps):
                continue
            enter, leave = self._clip(planes)
            text = "none"
            if enter <= leave:
                width = 3.5 if row in current or name == "all six" else 1.6
                pane.line([(enter, -row), (leave, -row)], color, width)
                text = f"α: {typeset(enter)} to {typeset(leave)}"
            pane.label((1.02, -row), text, color, (1, 0))
        return pane
