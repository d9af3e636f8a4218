"""A toy GPU with one row of pixels, which runs the depth test one fragment at a time."""

import operator
from collections.abc import Callable
from dataclasses import dataclass

from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.render.diagrams.pane_3d import SQUARE
from nearfar.utils.theme import AXIS, BLUE, GOLD, GREEN, MUTED, ORANGE, TEXT, VIOLET

WIDTH = 12
DEPTH_ROW, COLOR_ROW, CELL_SIZE = -0.19, -0.38, (0.47, 0.075)
COMPARISONS: dict[str, Callable[[float, float], bool]] = {"≤": operator.le, "≥": operator.ge}


@dataclass(frozen=True)
class RowSurface:
    name: str
    color: str
    pixels: range
    first_value: float  # 0 at the near plane, and 1 at the far plane
    slope: float  # per pixel

    def height_at(self, x: float) -> float:
        return self.first_value + self.slope * (x - self.pixels.start)


SURFACES = {
    "a": RowSurface("A", GREEN, range(1, 6), 0.2, 0.05),
    "b": RowSurface("B", VIOLET, range(3, 12), 0.8, -0.05),
    "c": RowSurface("C", ORANGE, range(7, 11), 0.3, 0.17),
}
FRAGMENT_COUNT = sum(len(surface.pixels) for surface in SURFACES.values())


@dataclass(frozen=True)
class Fragment:
    surface: RowSurface
    pixel: int
    value: float
    stored: float  # the value that it was compared with
    passed: bool


class PixelRow:
    def __init__(self, clear: float = 1, comparison: str = "≤", reverse: bool = False) -> None:
        self.comparison, self.reverse = comparison, reverse
        self.depths = [clear] * WIDTH
        self.colors: list[RowSurface | None] = [None] * WIDTH
        self.fragments: list[Fragment] = []

    def draw(self, order: str, count: int) -> None:
        """Test the first `count` fragments of the surfaces that `order` names."""
        queue = [(SURFACES[key], pixel) for key in order for pixel in SURFACES[key].pixels]
        for surface, pixel in queue[:count]:
            height = surface.height_at(pixel)
            value, stored = 1 - height if self.reverse else height, self.depths[pixel]
            passed = COMPARISONS[self.comparison](value, stored)
            if passed:
                self.depths[pixel], self.colors[pixel] = value, surface
            self.fragments.append(Fragment(surface, pixel, value, stored, passed))

    def build_pane(self) -> Pane2D:
        heading = f"A toy GPU with one row of {WIDTH} pixels. The eye looks up from below"
        pane = Pane2D(heading, (-3.1, WIDTH - 0.2), (-0.5, 1.07), None, equal_scale=False)
        for y, name, color in ((0, "near", GOLD), (1, "far", BLUE)):
            pane.line([(-0.5, y), (WIDTH - 0.5, y)], color)
            pane.label((-0.6, y), f"{name}: value {1 - y if self.reverse else y}", color, (-1, 0))
        for surface in SURFACES.values():
            ends = (surface.pixels.start - 0.5, surface.pixels.stop - 0.5)
            points = [(x, surface.height_at(x)) for x in ends]
            pane.line(points, surface.color, 1.6)
            pane.label(points[0], surface.name, surface.color, (-1, 0))
        for fragment in self.fragments:
            surface, x = fragment.surface, fragment.pixel
            shown = self.colors[x] is surface
            pane.dot((x, surface.height_at(x)), color=surface.color, size=1.2, hollow=not shown)
        self._draw_buffers(pane)
        if self.fragments:
            self._explain(pane, self.fragments[-1])
        else:
            pane.note(f"Clear: every pixel's value is set to {self.depths[0]:g}.")
        return pane

    def _draw_buffers(self, pane: Pane2D) -> None:
        pane.label((-0.6, DEPTH_ROW), "buffer", TEXT, (-1, 0))
        pane.label((-0.6, COLOR_ROW), "image", TEXT, (-1, 0))
        width = 2 * CELL_SIZE[0]
        for x, (value, surface) in enumerate(zip(self.depths, self.colors, strict=True)):
            depth_cell, color_cell = (SQUARE * CELL_SIZE + (x, y) for y in (DEPTH_ROW, COLOR_ROW))
            pane.polygon([depth_cell, color_cell], AXIS, 0.6, 0)
            pane.cell_label((x, DEPTH_ROW), f"{value:.2f}", TEXT if surface else MUTED, width)
            if surface:
                pane.fill(color_cell, surface.color, 0.75)
                pane.cell_label((x, COLOR_ROW), surface.name, TEXT, width)

    def _explain(self, pane: Pane2D, fragment: Fragment) -> None:
        surface, x = fragment.surface, fragment.pixel
        pane.polygon(SQUARE * CELL_SIZE + (x, DEPTH_ROW), TEXT, 1.3, 0)
        pane.line([(x, DEPTH_ROW + CELL_SIZE[1]), (x, surface.height_at(x))], TEXT, dashed=True)
        pane.label((x, surface.height_at(x) + 0.02), f"{fragment.value:.2f}", TEXT, (0, 1))
        question = f"{fragment.value:.2f} {self.comparison} the stored {fragment.stored:.2f}"
        answer = "Yes: write its value and colour." if fragment.passed else "No: discard it."
        pane.note(f"A fragment of {surface.name}. Is {question}? {answer}")
