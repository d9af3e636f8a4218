"""Add labels to one pane's shapes, which makes everything that the GPU draws for it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from nearfar.geometry.arrays import Box, Floats, Pair, Pixels
from nearfar.render.diagrams.labels import LabelPlacer
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.shapes import PlacedMarker, Shapes, make_pen, tessellate_pane
from nearfar.render.diagrams.tessellate import CAPSULE_ROW, Pen
from nearfar.render.sprite import Sprite
from nearfar.render.text import render_text, shrink_to_fit
from nearfar.utils.theme import CARD, MUTED, Theme

LABEL_SIZE, TICK_SIZE = 0.92, 0.85

# The side and distance that each label took, by the label's colour and its turn among those.
LabelChoices = Mapping[tuple[str, int], int]


@dataclass(frozen=True)
class Labels:
    sprites: list[Sprite]
    plates: Floats  # the capsules behind the tick labels
    choices: LabelChoices


@dataclass(frozen=True, eq=False)
class Drawing:
    """A pane at its place on the page.

    Its shapes and labels are made on first use, so the GPU can draw the one while the CPU makes
    the other.
    """

    pane: Pane
    box: Box
    em: float
    theme: Theme
    earlier: LabelChoices = field(default_factory=dict)  # labels stay with these while they can

    @cached_property
    def pen(self) -> Pen:
        return make_pen(self.pane, self.box, self.em, self.theme)

    @cached_property
    def shapes(self) -> Shapes:
        return tessellate_pane(self.pane, self.pen, self.em)

    @cached_property
    def labels(self) -> Labels:
        return _place_labels(self.shapes, self.em, self.earlier)

    @property
    def handles(self) -> dict[str, Floats]:
        """The page position of each draggable point."""
        return {one.marker.handle: one.position for one in self.shapes.markers if one.marker.handle}

    @property
    def is_crowded(self) -> bool:
        """True if a label is wider than the drawing, or covers another by more than a pixel."""
        sprites = self.labels.sprites
        low = np.reshape([(label.left, label.top) for label in sprites], (-1, 2))
        sizes = np.reshape([label.pixels.shape[1::-1] for label in sprites], (-1, 2))
        shared = np.minimum((low + sizes)[:, None], low + sizes) - np.maximum(low[:, None], low)
        return bool(np.triu(shared.min(axis=2) > 1, 1).any() or (sizes > self.box[2:]).any())

    def contains(self, x: float, y: float) -> bool:
        left, top, width, height = self.box
        return 0 <= x - left < width and 0 <= y - top < height

    def point_at(self, x: float, y: float) -> Pair:
        """Return the point of a 2D pane at this page position, clamped to the visible area."""
        left, top, width, height = self.box
        ndc = np.clip([2 * (x - left) / width - 1, 1 - 2 * (y - top) / height], -0.98, 0.98)
        model_x, model_y, _, _ = np.linalg.solve(self.pen.clip_from_model, (*ndc, 0, 1)).tolist()
        return (10**model_x, 10**model_y) if self.pane.is_log else (model_x, model_y)


def _place_labels(shapes: Shapes, em: float, earlier: LabelChoices) -> Labels:
    labels = LabelPlacer(shapes.pen.box, shapes.obstacles, spacing=max(em / 3, 1))
    for one in shapes.markers:
        if one.arrow is not None:
            labels.reserve_around(one.arrow, 0.55 * em)
        labels.reserve_around(one.position, 0.7 * one.radius)
    choices: dict[tuple[str, int], int] = {}
    for one in shapes.markers:
        if one.marker.cell_width:
            _add_cell_label(labels, shapes.pen, one, em)
        elif one.marker.text:
            color, toward = one.marker.color, one.marker.toward
            pixels = _render_label(one.marker.text, color, shapes.pen.theme, LABEL_SIZE * em)
            gap = one.radius or (0 if toward is None else em / 5)
            key = color, sum(taken == color for taken, _ in choices)
            choices[key] = labels.add(pixels, one.position, gap, toward, earlier.get(key))
    plates = _add_tick_labels(labels, shapes, em)
    return Labels(labels.sprites, plates, choices)


def _render_label(text: str, color: str, theme: Theme, size: float) -> Pixels:
    return render_text(text, theme.color(color), size, halo=theme.color(CARD))


def _add_cell_label(labels: LabelPlacer, pen: Pen, placed: PlacedMarker, em: float) -> None:
    """Centre the text in its cell, and shrink it until it fits."""
    marker = placed.marker
    width = marker.cell_width * abs(pen.clip_from_model[0, 0]) * pen.box[2] / 2
    render = partial(_render_label, marker.text, marker.color, pen.theme)
    labels.place(shrink_to_fit(render, LABEL_SIZE * em, width), *placed.position.tolist())


def _add_tick_labels(labels: LabelPlacer, shapes: Shapes, em: float) -> Floats:
    """Return the capsules behind them: a line beside a number would read as a minus sign."""
    pen, plates = shapes.pen, []
    left, top, _, height = pen.box
    for axis, numbers in enumerate(shapes.ticks):
        points = np.array([(value, value, 0, 1) for value in numbers]).reshape(-1, 4)
        for text, (x, y) in zip(
            numbers.values(), pen.pixels(pen.clip(points)).tolist(), strict=True
        ):
            pixels = _render_label(text, MUTED, pen.theme, TICK_SIZE * em)
            half_height, half_width = pixels.shape[0] / 2, pixels.shape[1] / 2
            x, y = (left + 0.2 * em + half_width, y) if axis else (x, top + height - 0.7 * em)
            if labels.is_free(pixels, x, y):
                labels.place(pixels, x, y)
                reach = max(half_width - half_height / 3, 0)
                plates.append(pen.capsule((x - reach, y), (x + reach, y), half_height, CARD))
    return np.array(plates).reshape(-1, CAPSULE_ROW)
