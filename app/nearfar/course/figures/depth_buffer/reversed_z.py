"""Floats, and the matrix and settings of reversed-Z."""

import numpy as np

from nearfar import geometry as g
from nearfar.course.figures.cards import (
    draw_bar,
)
from nearfar.course.figures.pixel_row import FRAGMENT_COUNT, PixelRow
from nearfar.course.figures.toy_buffer import (
    EXPONENT_BITS,
    draw_ticks,
    list_fixed_values,
    list_float_values,
    make_curve_plot,
    trace_values,
)
from nearfar.course.parameters import Choice, Number
from nearfar.course.topic import Topic
from nearfar.geometry.arrays import Pair
from nearfar.geometry.depth import DepthCurve, DepthFormat, Mapping
from nearfar.render.diagrams.pane import Pane, TextPane
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.render.diagrams.pane_3d import SQUARE
from nearfar.scene.view import View
from nearfar.utils.text import typeset, vector
from nearfar.utils.theme import AXIS, GREEN, MUTED, ORANGE, RED, TEXT, VIOLET

TOY_FORMATS = {"fixed": (list_fixed_values, GREEN), "float": (list_float_values, VIOLET)}
SAMPLE_COUNT = 10_001


class FloatTopic(Topic):
    animated = "zoom"
    bits, zoom = Number(5, 4, 8, integer=True), Number(1, 1, 32, log=True)

    def panes(self, view: View) -> list[Pane]:
        bits, end = int(self.bits), 1 / self.zoom
        heading = f"Two toy formats of {bits} bits, with {2**bits} values each"
        pane = Pane2D(heading, (-0.05 * end, 1.05 * end), (-1.7, 0.75), None, equal_scale=False)
        names = (
            "Fixed point",
            f"Float: {EXPONENT_BITS} bits of exponent, {bits - EXPONENT_BITS} of mantissa",
        )
        for y, name, (list_values, color) in zip((0, -1), names, TOY_FORMATS.values(), strict=True):
            values = list_values(bits)
            shown = values[values <= end]
            pane.line([(0, y), (end, y)], AXIS)
            draw_ticks(pane, shown, y, 0.13, color)
            pane.label((0, y + 0.25), f"{name}. In view: {len(shown)}", color, (1, 1))
            pane.label((0, y - 0.2), "0", TEXT, (0, -1))
            for power in (2**k for k in range(2**EXPONENT_BITS) if end / 17 < 2.0**-k <= end):
                pane.label((1 / power, y - 0.2), f"1/{power}".removesuffix("/1"), TEXT, (0, -1))
        for k in range(0, 2**EXPONENT_BITS - 1, 2):
            start, stop = np.minimum([2.0 ** -(k + 1), 2.0**-k], end)
            pane.fill(SQUARE * ((stop - start) / 2, 0.18) + ((start + stop) / 2, -1), VIOLET, 0.15)
        per_range = 2 ** (bits - EXPONENT_BITS)
        pane.note(f"Each range is half as long as the last, and is cut into {per_range} steps.")
        pane.note("The last range runs to 0. This toy drops a value there, to store 1.", MUTED)
        return [pane]


class ReversedTopic(Topic):
    buffer = Choice("reversed-float", "fixed", "reversed-fixed", "float")
    bits = Number(5, 4, 8, integer=True)

    def panes(self, view: View) -> list[Pane]:
        far, plots = 20, []
        x, y = (-0.05 * far, 1.08 * far), (-3.45, 0.65)
        rulers = Pane2D("The depths that each can store", x, y, None, equal_scale=False)
        for row, name in enumerate(("fixed", "reversed-fixed", "float", "reversed-float")):
            mapping = Mapping.REVERSED if name.startswith("reversed") else Mapping.STANDARD
            list_values, color = TOY_FORMATS[name.removeprefix("reversed-")]
            curve, values = DepthCurve(1, far, mapping), list_values(int(self.bits))
            depths, words = np.sort(curve.depth(values)), name.replace("-", " ")
            rulers.line([(1, -row), (far, -row)], AXIS)
            draw_ticks(rulers, depths, -row, 0.13, color)
            largest = typeset(np.diff(depths).max(), 2)
            rulers.label(
                (0.5, 0.16 - row), f"{words}: the largest step is {largest}", color, (1, 1)
            )
            if name == self.buffer:
                rulers.polygon(
                    SQUARE * (0.52 * far, 0.4) + (far / 2 + 0.3, 0.12 - row), TEXT, 0.7, 0
                )
                plots.append(make_curve_plot(f"A toy {self.bits:g}-bit buffer: {words}", curve))
                trace_values(plots[0], curve, values, color)
        return [*plots, rulers]


def count_ties(near: float, far: float, ndc_range: Pair, depth_format: DepthFormat) -> float:
    """Return the fraction of evenly spaced depths that are stored as their neighbour is.

    This is Nathan Reed's experiment, in "Depth Precision Visualized". It computes in float32.
    """
    scale, offset = g.perspective(1, 1, near, far, ndc_range)[2, 2:].astype("f4")
    depths = np.linspace(near, far, SAMPLE_COUNT).astype("f4")
    values = (offset - scale * depths) / depths
    if -1 in ndc_range:
        values = (values + 1) / 2
    if depth_format is not DepthFormat.FLOAT_32:
        values = np.round(values.astype(float) / depth_format.spacing(0))
    return float(np.mean(np.diff(values) == 0))


class RangeTopic(Topic):
    animated = "near"
    near, far = Number(0.1, 0.001, 10, log=True), Number(1e4, 1e3, 1e6, log=True)
    BUFFERS = (
        ("24-bit fixed", (-1, 1), DepthFormat.FIXED_24),
        ("32-bit float", (-1, 1), DepthFormat.FLOAT_32),
        ("24-bit fixed, reversed", (1, 0), DepthFormat.FIXED_24),
        ("32-bit float, reversed", (1, -1), DepthFormat.FLOAT_32),
        ("32-bit float, reversed", (1, 0), DepthFormat.FLOAT_32),
    )

    def panes(self, view: View) -> list[Pane]:
        near, far = self.near, min(self.far, 1e21)  # --far may be infinite
        heading = "Neighbouring depths that tie: fewer is better"
        chart = Pane2D(heading, (-0.03, 1.1), (-4.4, 0.7), None, equal_scale=False)
        for row, (name, ndc_range, depth_format) in enumerate(self.BUFFERS):
            text = "{}. NDC z runs from {} at near to {} at far".format(
                name, *map(typeset, ndc_range)
            )
            draw_bar(chart, -row, count_ties(near, far, ndc_range, depth_format), text, ORANGE)
        planes = f"n = {typeset(near)} to f = {typeset(far)}"
        chart.note(
            f"{SAMPLE_COUNT:,} evenly spaced depths from {planes}, simulated in 32-bit floats."
        )
        return [chart]


class SetupTopic(Topic):
    animated = stepped = "fragment"
    clear = Choice("0", "1", label="Clear value")
    compare = Choice("greater", "less", label="Comparison")
    fragment = Number(FRAGMENT_COUNT, 0, FRAGMENT_COUNT, integer=True)

    def panes(self, view: View) -> list[Pane]:
        symbol, constant = ("≥", "GL_GEQUAL") if self.compare == "greater" else ("≤", "GL_LEQUAL")
        row = PixelRow(float(self.clear), symbol, reverse=True)
        row.draw("abc", int(self.fragment))
        pane = row.build_pane()
        calls = [
            ("glClipControl(GL_LOWER_LEFT, GL_ZERO_TO_ONE)", "stores z unchanged (not on macOS)"),
            (f"glClearDepth({self.clear})", "correct" if self.clear == "0" else "wrong: 1 is near"),
            (f"glDepthFunc({constant})", "correct" if symbol == "≥" else "wrong: less is farther"),
        ]
        pane.table(calls, [RED if remark.startswith("wrong") else TEXT for _, remark in calls])
        return [pane]


class ReversedMatrixTopic(Topic):
    animated = "depth"
    depth = Number(6, 1, 20)
    near = Number(1, 0.2, 3)
    far = Number(20, 5, 100, log=True, allow_inf=True)

    def panes(self, view: View) -> list[Pane]:
        near, far, depth = self.near, self.far, self.depth
        plot = Pane2D("z/w at each depth", (-1.5, 22), (-1.2, 1.2), ("d", "z/w"), equal_scale=False)
        text = TextPane("The reversed matrix", weight=1.15)
        symbols = [
            ("$n / \\mathrm{right}$", 0, 0, 0),
            (0, "$n / \\mathrm{top}$", 0, 0),
            (0, 0, r"$\frac{n}{f - n}$", r"$\frac{n f}{f - n}$"),
            (0, 0, -1, 0),
        ]
        text.matrix("", symbols, {(2, 2): VIOLET, (2, 3): VIOLET})
        text.note("")
        depths = np.geomspace(near, min(far, 100), 100)
        rows = [("", "third row", "z/w")]
        for name, ndc_range, color in (("usual", (-1, 1), GREEN), ("reversed", (1, 0), VIOLET)):
            row = g.perspective(1, 1, near, far, ndc_range)[2]
            plot.line(np.column_stack([depths, row[3] / depths - row[2]]), color, 1.4)
            value = row @ (0, 0, -depth, 1) / depth
            plot.dot((depth, value), name, color, (1, -1), hollow=not near <= depth <= far)
            rows.append((name, vector(row), typeset(value)))
        text.table(rows, (MUTED, GREEN, VIOLET))
        return [plot, text]
