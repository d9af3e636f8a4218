"""The depth test, the steps of a toy buffer, and the near plane."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from nearfar.course.figures.cards import (
    CARDS,
    MeasuredCards,
    count_outcomes,
    describe_outcomes,
)
from nearfar.course.figures.frustum.perspective import build_avenue
from nearfar.course.figures.pixel_row import FRAGMENT_COUNT, PixelRow
from nearfar.course.figures.toy_buffer import (
    list_fixed_values,
    make_curve_plot,
    trace_values,
)
from nearfar.course.parameters import Choice, Number
from nearfar.course.topic import Topic
from nearfar.geometry.arrays import Pair
from nearfar.geometry.depth import DepthCurve
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D, ScenePane
from nearfar.render.diagrams.readback import DepthReadback
from nearfar.scene.camera import Camera
from nearfar.scene.mesh import Mesh
from nearfar.scene.view import Mode, View
from nearfar.utils.text import typeset
from nearfar.utils.theme import BLUE, GOLD, GREEN, MUTED, RED, TEXT

TOY_CURVE = DepthCurve(1, 10)


class DepthTestTopic(Topic):
    name = "test"
    animated = stepped = "fragment"
    fragment = Number(7, 0, FRAGMENT_COUNT, integer=True)
    order = Choice("abc", "cba", "bac", label="Draw order")

    def panes(self, view: View) -> list[Pane]:
        row = PixelRow()
        row.draw(self.order, int(self.fragment))
        pane = row.build_pane()
        pane.note("A dot is a fragment that shows. A ring failed, or was overwritten.", MUTED)
        return [pane]


class StepsTopic(Topic):
    animated = "bits"
    bits = Number(3, 3, 8, integer=True)

    def panes(self, view: View) -> list[Pane]:
        curve, values = TOY_CURVE, list_fixed_values(int(self.bits))
        plot = make_curve_plot(f"A toy buffer of {self.bits:g} bits: {len(values)} values", curve)
        trace_values(plot, curve, values, GREEN)
        depths, middle = curve.depth(values), (curve.near + curve.far) / 2
        first, *_, last = np.diff(depths)
        plot.note(r"$\mathrm{value} = \dfrac{1/n - 1/d}{1/n - 1/f}$")
        plot.note(
            f"The first step is {typeset(first, 2)} deep, and the last is {typeset(last, 2)}. "
            f"The farther half of the depths gets {np.sum(depths > middle)} of the {len(values)} "
            "values.",
            GREEN,
        )
        return [plot]


class RoundingTopic(Topic):
    animated = "depth"
    depth = Number(5, 1, 9, label="Front's depth")
    gap = Number(0.6, 0.1, 1)
    bits = Number(3, 3, 8, integer=True)

    def panes(self, view: View) -> list[Pane]:
        curve, top = TOY_CURVE, 2 ** int(self.bits) - 1
        plot = make_curve_plot(
            f"A toy buffer of {self.bits:g} bits, counted in steps from 0 to {top}", curve, top
        )
        edges = curve.depth(np.clip(np.arange(top + 2) - 0.5, 0, top) / top)
        for code, (start, end) in enumerate(pairwise(edges)):
            band = [(start, 0), (end, 0), (end, code / top), (start, code / top)]
            plot.fill(band, GREEN, 0.22 if code % 2 else 0.08)
            plot.line(band[2:], GREEN, 1.4)
        if top < 16:
            for code in range(1, top):
                plot.label((-0.02 * curve.far, code / top), str(code), MUTED, (-1, 0))
        codes = []
        for card, depth, side in zip(
            CARDS, (self.depth, self.depth + self.gap), (-1, 1), strict=True
        ):
            exact = top * float(curve.value(depth))
            codes.append(code := round(exact))
            plot.line([(depth, 0), (depth, code / top)], card.color, 1.3, dashed=side > 0)
            plot.dot((depth, code / top), color=card.color)
            plot.label((depth, 0), card.name, card.color, (side, 1))
            steps = f"{exact:.2f} steps, which is stored as {code}"
            plot.note(
                f"The {card.name} surface, at d = {typeset(depth)}, is at {steps}.", card.color
            )
        tied = codes[0] == codes[1]
        plot.note(
            "They tie." if tied else "They differ, so the nearer wins.", RED if tied else TEXT
        )
        return [plot]


class NearTopic(MeasuredCards):
    animated = "near"
    near, far = Number(0.003, 0.001, 10, log=True), Number(1e4, 600, 1e6, log=True)

    def explain(self, image: ScenePane, readback: DepthReadback | None) -> list[Pane]:
        curve = image.view.curve
        image.note(r"$\mathrm{step} \approx d^2 \, (1/n - 1/f) \, / \, 2^\mathrm{bits}$")
        image.note(f"At d = 500, one step is {typeset(compute_step(curve))} deep.")
        image.note(describe_outcomes(count_outcomes(readback)))
        by_near = plot_step(curve, "near", {-3: "0.001", -2: "0.01", -1: "0.1", 0: "1", 1: "10"})
        by_far = plot_step(curve, "far", {3: "1,000", 4: "10,000", 5: "100,000", 6: "1,000,000"})
        by_far.below = True
        return [by_near, by_far]


def compute_step(curve: DepthCurve) -> float:
    """Return the step at the front card, even if that is clipped."""
    depth = CARDS[0].depth
    return float(curve.dz_dvalue(depth) * curve.format.spacing(curve.value(depth)))


def plot_step(curve: DepthCurve, plane: str, ticks: dict[int, str]) -> Pane2D:
    """Plot the step as one plane moves. Both scales are logarithmic; `ticks` are by exponent."""
    low, high, color = min(ticks), max(ticks), GOLD if plane == "near" else BLUE
    x, x_ticks = (10.0 ** (low - 1), 10 ** (high + 0.6)), {10.0**k: t for k, t in ticks.items()}
    y, y_ticks = (1e-4, 160), {10.0**power: typeset(10.0**power) for power in range(-2, 2)}
    heading, axes = f"The step as {plane} moves (log scales)", (plane[0], "step")
    plot = Pane2D(heading, x, y, axes, equal_scale=False, ticks=(x_ticks, y_ticks), log=True)
    gap_line = [(10 ** (low - 0.4), 1), (10 ** (high + 0.5), 1)]
    plot.line(gap_line, RED, dashed=True)
    plot.label(gap_line[1], "the cards' gap", RED, (-1, -1))

    def locate(distance: float) -> Pair:
        moved = replace(curve, near=distance) if plane == "near" else replace(curve, far=distance)
        return distance, compute_step(moved)

    if curve.near < CARDS[0].depth < curve.far:
        plot.line([locate(x) for x in np.logspace(low - 0.22, high, 30)], color, 1.4)
        plot.dot(locate(getattr(curve, plane)), color=color, size=1.3)
    return plot


class ImageTopic(Topic):
    camera, animated = Camera((0, 0.5, 0), (0, -0.3, -10), fov=42), "near"
    near = Number(0.5, 0.02, 4, log=True)
    far = Number(20, 16, 10_000, log=True)

    def meshes(self) -> list[Mesh]:
        return build_avenue(12)

    def panes(self, view: View) -> list[Pane]:
        color = ScenePane("The colour buffer", replace(view, mode=Mode.SHADED), 1.1)
        depth = ScenePane("The real depth buffer", replace(view, mode=Mode.DEPTH_BUFFER), 1.1)
        color.note("The depth buffer shows 0 as black, and 1 as white.", MUTED)
        rows = []
        for name, point in (("tree", (2.2, -1, -6.5, 1)), ("tower", (0, 0, -11.2, 1))):
            if (shown := color.project(point))[2] > 0:
                for pane in (color, depth):
                    pane.dot(shown, name, GOLD, (-1, 1))
                value = float(view.curve.value(shown[2]))
                rows.append((name, f"d = {typeset(shown[2])}", f"value {typeset(value)}"))
        if rows:
            depth.table(rows, [GOLD] * len(rows))
        return [color, depth]
