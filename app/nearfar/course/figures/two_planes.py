"""Z-fighting between depths 500 and 501, as the near plane moves.

The example and the matrices are Blinn's.
"""

import math
from dataclasses import replace

import numpy as np

from nearfar import geometry as g
from nearfar.course.figures.cards import (
    CARDS,
    FOV,
    MeasuredCards,
    Outcomes,
    TiltedCard,
    TwoCards,
    count_outcomes,
    count_steps_between,
    describe_outcomes,
    draw_bar,
    format_percent,
)
from nearfar.course.parameters import Choice, Number
from nearfar.geometry.arrays import Floats, Ints
from nearfar.geometry.depth import Mapping
from nearfar.geometry.screen import XYW
from nearfar.render.diagrams.pane import Pane, TextPane
from nearfar.render.diagrams.pane_2d import Pane2D, ScenePane
from nearfar.render.diagrams.readback import DepthReadback
from nearfar.scene.shapes import QUAD
from nearfar.scene.view import View
from nearfar.utils.text import typeset
from nearfar.utils.theme import AXIS, BLUE, GOLD, MUTED, RED, TEXT

SAMPLED_PIXELS = 14
MAX_STEP_LINES = 30
STAGES = ("exact", "matrix", "divide", "rasterizer")


def sample_column(readback: DepthReadback, rows: Ints) -> tuple[Floats, Floats]:
    """Return the NDC of pixels in the middle column, and each card's stored values there."""
    width, height = readback.view.size
    rows, column = np.clip(rows, 0, height - 1), width // 2
    x, y = np.broadcast_arrays((2 * column + 1) / width - 1, 1 - (2 * rows + 1) / height)
    return np.stack([x, y], axis=-1), readback.values[:, rows, column]


def make_step_plot(heading: str, columns: int, steps: Floats, step: float) -> Pane2D:
    """Return a plot that holds values given in steps, with a line at each storable value."""
    low, high = float(steps.min()), float(steps.max())
    middle, half = (low + high) / 2, max(0.6 * (high - low) + 0.3, 2)
    x_range, y_range = (-0.36 * columns, columns - 0.3), (middle - 1.15 * half, middle + half)
    plot = Pane2D(heading, x_range, y_range, None, equal_scale=False)
    if 2 * half > MAX_STEP_LINES:
        plot.label((0, middle + 0.9 * half), "The steps are too fine to draw.")
        return plot
    top = min(math.floor(middle + 0.9 * half), round(1 / step))  # nothing above 1 is stored
    levels = range(math.ceil(middle - 0.9 * half), top + 1)
    plot.line([[(-0.5, level), (columns - 0.5, level)] for level in levels], AXIS, 0.5)
    for level in levels[:: 1 + len(levels) // 10]:
        plot.label((-0.5, level), f"{level:,}", MUTED, (-1, 0))
    return plot


def draw_value(plot: Pane2D, card: TiltedCard, x: float, y: float) -> None:
    """Draw a dot for the front card and a ring for the back one, so that a tie shows both."""
    is_back = card is CARDS[1]
    plot.dot((x, y), color=card.color, size=1.7 if is_back else 0.8, hollow=is_back)


class CardsTopic(MeasuredCards):
    animated = "near"
    near, far = Number(0.02, 0.001, 400, log=True), Number(600, 600, 1e6, log=True, allow_inf=True)

    def explain(self, image: ScenePane, readback: DepthReadback | None) -> list[Pane]:
        steps = count_steps_between(image.view)
        image.note(f"Before rounding, they are {steps:,.2f} steps apart.")
        image.note(describe_outcomes(count_outcomes(readback)))
        plot = self.plot_column(image, readback)
        plot.note("Gold dots and line: the front card, stored and exact.", GOLD)
        plot.note("Blue rings and dashes: the back card, stored and exact.", BLUE)
        return [plot]

    def plot_column(self, image: ScenePane, readback: DepthReadback | None) -> Pane2D:
        heading = f"The values in those {SAMPLED_PIXELS} pixels, counted in steps"
        if readback is None:
            return Pane2D(heading, axes=None)
        view, x = readback.view, np.arange(SAMPLED_PIXELS)
        ndc, stored = sample_column(readback, 2 * view.size[1] // 5 + x)
        if np.isnan(stored).any():
            return Pane2D("The cards do not both cover these pixels", axes=None)
        (left, top), (_, bottom) = ndc[[0, -1]]
        box = [
            (left + dx, y) for dx, y in ((-0.02, top), (0.02, top), (0.02, bottom), (-0.02, bottom))
        ]
        image.polygon(box, RED, 1.2, 0)
        image.label((left + 0.02, top), f"{SAMPLED_PIXELS} pixels", TEXT, (1, 0))
        step = float(view.depth_format.spacing(stored.min()))
        exact = np.array([card.compute_exact_values(view, ndc) for card in CARDS]) / step
        stored = np.round(stored / step)
        plot = make_step_plot(heading, SAMPLED_PIXELS, np.append(stored, exact), step)
        for card, line, values in zip(CARDS[::-1], exact[::-1], stored[::-1], strict=True):
            plot.line(np.column_stack([x, line]), card.color, dashed=card is CARDS[1])
            for column, value in enumerate(values):
                draw_value(plot, card, column, value)
        return plot


def replay_in_float32(card: TiltedCard, view: View, ndc: Floats) -> Floats:
    """Return the buffer value at a point: exact, with a float32 matrix, and with its divide too."""
    eye = g.transform(view.camera.view_matrix(), card.corners)
    exact = g.transform(view.clip_from_eye, eye)
    rounded = (view.clip_from_eye.astype("f4") * eye.astype("f4")[:, None]).sum(axis=2)
    with np.errstate(divide="ignore", invalid="ignore"):
        values = np.array(
            [(c[:, 2] / c[:, 3] + 1) / 2 for c in (exact, rounded.astype(float), rounded)]
        )
    # Interpolate linearly on the screen, in the triangle that contains the point.
    weights = g.homogeneous(ndc) @ np.linalg.pinv(exact[:, XYW][QUAD])
    inside = np.argmax(weights.min(axis=1))
    weights = weights[inside] * exact[QUAD[inside], 3]
    return np.asarray(values[:, QUAD[inside]] @ weights)


class ErrorsTopic(MeasuredCards):
    animated = "pixel"
    pixel, near = Number(10, 0, 40, integer=True), Number(0.02, 0.002, 0.1, log=True)
    camera = replace(TwoCards.camera, far=600)

    def panes(self, view: View, readback: DepthReadback | None = None) -> list[Pane]:
        return super().panes(replace(view, mapping=Mapping.STANDARD), readback)

    def explain(self, image: ScenePane, readback: DepthReadback | None) -> list[Pane]:
        heading = "One pixel's values, counted in steps"
        plot, errors = Pane2D(heading, axes=None), [["none"] * 3] * 2
        if readback:
            view = readback.view
            row = 2 * view.size[1] // 5 + int(self.pixel)
            ndc, stored = sample_column(readback, np.array(row))
            image.dot(ndc, "this pixel", TEXT, (1, 0), hollow=True)
            replayed = [replay_in_float32(card, view, ndc) for card in CARDS]
            step = float(view.depth_format.spacing(stored[0]))
            paths = np.column_stack([replayed, stored]) / step
            if np.isfinite(paths).all():
                paths[:, -1] = np.round(paths[:, -1])
                plot = plot_stages(heading, paths, step)
                errors = [[f"{e:+.2f}".replace("-", "−") for e in row] for row in np.diff(paths)]
        rows = [(card.name, *row) for card, row in zip(CARDS, errors, strict=True)]
        plot.table([("Error in steps", *STAGES[1:]), *rows[::-1]], (TEXT, BLUE, GOLD))
        image.note("The last values are read from the real buffer.", MUTED)
        image.note("Matrix and divide are replayed on the CPU. The", MUTED)
        image.note("rest, with the last rounding, is the rasterizer's.", MUTED)
        return [plot]


def plot_stages(heading: str, paths: Floats, step: float) -> Pane2D:
    plot = make_step_plot(heading, len(STAGES), paths, step)
    for card, path in zip(CARDS[::-1], paths[::-1], strict=True):
        plot.line(list(enumerate(path)), card.color, 1.3, dashed=card is CARDS[1])
        plot.label((0, path[0]), card.name, card.color, (0, 1 if card is CARDS[1] else -1))
        for stage, value in enumerate(path):
            draw_value(plot, card, stage, value)
    for stage, name in enumerate(STAGES):
        plot.label((stage, plot.limits(1)[0, 1]), name, TEXT, (0, 1))
    return plot


class TiesTopic(MeasuredCards):
    animated = "near"
    drawn_last, near = Choice("back", "front"), Number(0.02, 0.002, 0.1, log=True)
    camera = ErrorsTopic.camera

    @property
    def draw_order(self) -> list[int]:
        return [0, 1] if self.drawn_last == "back" else [1, 0]

    def panes(self, view: View, readback: DepthReadback | None = None) -> list[Pane]:
        camera = replace(view.camera, eye=self.camera.eye, target=self.camera.target)
        return super().panes(replace(view, camera=camera), readback)  # front stays in front

    def explain(self, image: ScenePane, readback: DepthReadback | None) -> list[Pane]:
        first, last = (CARDS[index] for index in self.draw_order)
        image.note(f"The {first.name} card is drawn first, and the {last.name} card last.")
        outcomes = count_outcomes(readback) or Outcomes(0, 0, 0)
        heading = "Pixels where the back card is stored as…"
        chart = Pane2D(heading, (-0.05, 1.2), (-2.6, 0.7), None, equal_scale=False)
        bars = (
            ("farther: correct", outcomes.farther, CARDS[0]),
            ("equal: a tie", outcomes.tied, last),
            ("nearer: a swap", outcomes.swapped, CARDS[1]),
        )
        for row, (name, fraction, winner) in enumerate(bars):
            text = f"{name}, and the {winner.name} card shows"
            draw_bar(chart, -row, fraction, text, winner.color)
        wrong = sum(fraction for _, fraction, winner in bars if winner is CARDS[1])
        chart.note(f"The wrong card shows in {format_percent(wrong)} of the shared pixels.")
        return [chart]


class MatricesTopic(TwoCards):
    animated = "angle"
    angle = Number(FOV, 0, 120, label="Field of view")
    near, far = Number(400, 0.01, 490, log=True), Number(600, 510, 1e6, log=True, allow_inf=True)

    def panes(self, view: View) -> list[Pane]:
        angle, near, far = math.radians(self.angle), self.near, self.far
        d = 1 / math.tan(angle / 2) if angle else math.inf
        last = g.blinn_sine_cosine(angle, near, far)
        left = TextPane(f"With no planes; D = {typeset(d)}")
        right = TextPane(f"With near Zn = {typeset(near)} and far Zf = {typeset(far)}", weight=1.15)
        simple, moved = {(2, 3): "1/D"}, {(2, 3): "1/D", (3, 2): "−D"}
        add_matrix(left, "Simple: the screen is at Z = 0", g.blinn_simple(d), simple)
        add_matrix(left, "The eye at the origin", g.blinn_eye_at_origin(d), moved)
        planes = {(2, 2): "A", (2, 3): "1/D", (3, 2): "−A Zn"}
        add_matrix(right, "A = Zf / (D (Zf − Zn))", g.blinn_near_far(d, near, far), planes)
        scaled = {(0, 0): "c", (1, 1): "c", (2, 2): "Q", (2, 3): "s", (3, 2): "−Q Zn"}
        add_matrix(right, "Times c; Q = s / (1 − Zn/Zf)", last, scaled)
        if self.angle < 0.1:
            return [left, right, Pane2D("No image at an angle of 0", axes=None, weight=0.7)]
        camera = replace(view.camera, fov=self.angle)
        image = ScenePane("The two cards", replace(view, camera=camera), 1, weight=0.5)
        image.note("The field of view scales only x and y.")
        return [left, right, image]


def add_matrix(
    text_pane: TextPane, name: str, matrix: Floats, symbols: dict[tuple[int, int], str]
) -> None:
    """Show the entries that have a symbol as "symbol = value", and the depths that result."""
    text_pane.note(name, TEXT)
    entries = [[typeset(value) if value else 0 for value in row] for row in matrix]
    for (row, column), symbol in symbols.items():
        entries[row][column] = f"{symbol} = {typeset(matrix[row, column])}"
    text_pane.matrix("", entries, dict.fromkeys(symbols, GOLD))
    with np.errstate(invalid="ignore"):
        depths = g.euclidean([(0, 0, 500, 1), (0, 0, 501, 1), (0, 0, 1, 0)] @ matrix)[:, 2]
    cells = ["none" if np.isnan(z) else typeset(z, 7) for z in depths]
    text_pane.table([("Z before", "500", "501", "∞"), ("Z after", *cells)], (MUTED, BLUE))
    text_pane.note("")
