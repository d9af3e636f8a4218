"""Tessellate all the marks of one pane, and list the labels that go with them.

Nothing here rasterizes text, so it needs neither Pillow nor matplotlib.
"""

from dataclasses import dataclass

import numpy as np

from nearfar.geometry.arrays import Box, Floats
from nearfar.render.diagrams.marks import Fill, Mark, Marker, Stroke
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D, Ticks
from nearfar.render.diagrams.rulers import build_rulers
from nearfar.render.diagrams.tessellate import CAPSULE_ROW, HANDLE_RADIUS, VERTEX_ROW, Pen
from nearfar.utils.theme import FAINT, GRID, Theme

PEN_WIDTH = 0.12  # in ems


@dataclass(frozen=True)
class PlacedMarker:
    marker: Marker
    position: Floats  # on the page
    radius: float  # in pixels
    arrow: Floats | None = None  # for a point that is out of view, the middle of the arrow to it


@dataclass(frozen=True)
class Shapes:
    """The arrays are drawn in this order. All but the triangles are capsules."""

    pen: Pen
    grid: Floats
    triangles: Floats
    lines: Floats
    dots: Floats
    obstacles: Floats  # the lines that labels should avoid
    markers: list[PlacedMarker]
    ticks: list[Ticks]  # for x and y


def make_pen(pane: Pane, box: Box, em: float, theme: Theme) -> Pen:
    if pane.view:  # the picture under the marks is the same in every theme
        theme = Theme.DARK
    return Pen(pane.clip_from_model(box[2] / box[3]), box, max(PEN_WIDTH * em, 1.0), theme)


def tessellate_pane(pane: Pane, pen: Pen, em: float) -> Shapes:
    marks: list[Mark] = pane.marks
    ticks: list[Ticks] = []
    if isinstance(pane, Pane2D):
        rulers, names, ticks = build_rulers(pane, pen.box[2:], em)
        marks = [*rulers, *marks, *names]  # the axes' names give way to labels that mark a value

    strokes = [mark for mark in marks if isinstance(mark, Stroke)]
    capsules, owners = pen.strokes(strokes)
    is_grid = np.array([stroke.color == FAINT for stroke in strokes], bool)[owners]
    is_obstacle = np.array([stroke.color not in (FAINT, GRID) for stroke in strokes], bool)[owners]
    lines, obstacles = capsules[~is_grid], capsules[is_obstacle]
    if pane.is_outlined:
        lines = np.concatenate([pen.outline(obstacles), lines])
    fills = (pen.triangles(mark) for mark in marks if isinstance(mark, Fill))
    triangles = np.concatenate([np.empty((0, VERTEX_ROW)), *fills])
    markers = [mark for mark in marks if isinstance(mark, Marker)]
    placed, dots = _place_markers(pen, markers, has_arrows=isinstance(pane, Pane2D))
    return Shapes(pen, capsules[is_grid], triangles, lines, dots, obstacles, placed, ticks)


def _place_markers(
    pen: Pen, markers: list[Marker], has_arrows: bool
) -> tuple[list[PlacedMarker], Floats]:
    """Return the markers that show, and their capsules."""
    points = np.array([marker.points for marker in markers]).reshape(-1, 4)
    # The zero vector is no point. It is the join or the meet of two equal things.
    is_point = points.any(axis=1) & np.isfinite(points).all(axis=1)
    markers = [marker for marker, keep in zip(markers, is_point, strict=True) if keep]
    placed, rows = [], []
    for marker, position, shows in zip(markers, *pen.locate(points[is_point]), strict=True):
        radius = pen.width * (HANDLE_RADIUS if marker.handle else marker.radius)
        if shows:
            placed.append(PlacedMarker(marker, position, radius))
            rows += pen.dot(marker, position)
        elif has_arrows and marker.radius and marker.text:
            tail, arrow = pen.edge_arrow(marker)
            placed.append(PlacedMarker(marker, tail, radius, (arrow[0, :2] + arrow[0, 2:4]) / 2))
            rows += arrow.tolist()
    return placed, np.array(rows).reshape(-1, CAPSULE_ROW)
