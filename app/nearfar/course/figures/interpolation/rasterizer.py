"""Which pixels a triangle covers, and the barycentric weights of each."""

import numpy as np

from nearfar import geometry as g
from nearfar.course.parameters import Handle
from nearfar.course.topic import Topic
from nearfar.geometry.arrays import Floats
from nearfar.geometry.color import rgb
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.render.diagrams.pane_3d import SQUARE
from nearfar.scene.view import View
from nearfar.utils.text import typeset
from nearfar.utils.theme import AXIS, BLUE, GREEN, RED, TEXT

COLUMNS, ROWS = 12, 10
COLORS = (RED, GREEN, BLUE)
MIN_AREA = 1e-6


class RasterTopic(Topic):
    p = Handle(6.5, 4.5)
    a = Handle(1.2, 1.3, "A")
    b = Handle(11, 2.8, "B")
    c = Handle(4.7, 9.3, "C")

    def panes(self, view: View) -> list[Pane]:
        corners = np.array([self.a, self.b, self.c])
        ranges = (-0.5, COLUMNS + 0.5), (-0.5, ROWS + 0.5)
        areas = Pane2D("The weights of one pixel's centre", *ranges, None)
        pixels = Pane2D("A toy rasterizer's fragments", *ranges, None)
        for pane in (areas, pixels):
            pane.line([[(x, 0), (x, ROWS)] for x in range(COLUMNS + 1)], AXIS, 0.3)
            pane.line([[(0, y), (COLUMNS, y)] for y in range(ROWS + 1)], AXIS, 0.3)
        center = np.floor(self.p) + 0.5
        if abs(np.linalg.det(g.homogeneous(corners))) < MIN_AREA:
            areas.note("The triangle has no area, so it covers no pixel.", RED)
        else:
            draw_weights(areas, corners, center)
            draw_fragments(pixels, corners)
        pixels.polygon(SQUARE / 2 + center, TEXT, 1.6, 0)
        for pane in (areas, pixels):
            pane.polygon(corners, TEXT, 1, 0)
        for name, corner, color in zip("abc", corners, COLORS, strict=True):
            areas.handle(name, corner, name.upper(), color, corner - corners.mean(axis=0))
        areas.handle("p", center, "p")
        return [areas, pixels]


def draw_weights(pane: Pane2D, corners: Floats, center: Floats) -> None:
    """A vertex's weight is the share of the area that lies opposite it."""
    weights = g.barycentric(center, corners).round(9)
    for index, color in enumerate(COLORS):
        pane.polygon([center, *np.delete(corners, index, axis=0)], color, 0.6)
    rows = [
        (f"weight of {name}", typeset(one, 2)) for name, one in zip("ABC", weights, strict=True)
    ]
    pane.table(rows, COLORS)
    is_inside = (weights >= 0).all()
    pane.note("None is negative: p is covered." if is_inside else "p is outside the triangle.")


def draw_fragments(pane: Pane2D, corners: Floats) -> None:
    centers = np.array(list(np.ndindex(COLUMNS, ROWS))) + 0.5
    weights = g.barycentric(centers, corners).round(9)
    is_covered = (weights >= 0).all(axis=1)
    blends = np.rint(255 * weights[is_covered] @ [rgb(color) for color in COLORS]).astype(np.uint8)
    for center, blend in zip(centers[is_covered], blends, strict=True):
        pane.fill(0.46 * SQUARE + center, f"#{blend.tobytes().hex()}", 0.9)
    pane.note(f"It covers the centres of {is_covered.sum()} pixels.")
    pane.note("Each blends the three colours by its weights.")
