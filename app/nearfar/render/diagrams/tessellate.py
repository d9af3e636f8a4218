"""Convert marks to GPU primitives: triangles in clip space, and capsules in pixels.

Core OpenGL has no wide lines, so each segment becomes a capsule: all points within a radius of
the segment. A dot is a capsule whose two ends coincide.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from nearfar.geometry.arrays import Bools, Box, Floats, Ints, Matrix4, unit
from nearfar.geometry.clipping import clip_interval, clip_planes
from nearfar.geometry.color import rgb
from nearfar.geometry.points import euclidean
from nearfar.render.diagrams.marks import Fill, Marker, Stroke
from nearfar.utils.theme import CARD, Theme

Row = list[float]

DASH_PERIOD = 5.5  # the dash period, in pen widths
ARROW_HEAD = 4.5
HANDLE_RADIUS = 5.0
OUTLINE = 0.45
CAPSULE_ROW, VERTEX_ROW = 10, 8  # floats per row for stroke.vert and fill.vert
PLANES = clip_planes()


@lru_cache(maxsize=32)
def _make_fan(corners: int) -> Ints:
    return np.array([(0, k, k + 1) for k in range(1, corners - 1)], np.intp).ravel()


@dataclass(frozen=True)
class Pen:
    clip_from_model: Matrix4
    box: Box
    width: float  # in pixels
    theme: Theme = Theme.DARK

    def pixels(self, clip: Floats) -> Floats:
        """Convert clip coordinates to page pixels, with the origin at the top left."""
        left, top, width, height = self.box
        ndc = euclidean(clip)[..., :2]
        return np.asarray(ndc * (width / 2, -height / 2) + (left + width / 2, top + height / 2))

    def clip(self, points: Floats) -> Floats:
        return points @ self.clip_from_model.T

    def capsule(
        self, start: Iterable[float], end: Iterable[float], radius: float, color: str
    ) -> Row:
        """Return a row for stroke.vert, with no dashes."""
        return [*start, *end, *rgb(self.theme.color(color)), radius, 0, 0]

    def triangles(self, fill: Fill) -> Floats:
        """Return rows for fill.vert. The GPU clips w < 0, so emit both signs of each vertex."""
        corners = unit(self.clip(fill.points))
        vertices = corners.take(_make_fan(corners.shape[1]), axis=1).reshape(-1, 4)
        if (vertices[:, 3] < 0).any():
            vertices = np.concatenate([vertices, -vertices])
        rows = np.empty((len(vertices), VERTEX_ROW))
        rows[:, :4], rows[:, 4:] = vertices, (*rgb(self.theme.color(fill.color)), fill.opacity)
        return rows

    def strokes(self, strokes: Sequence[Stroke]) -> tuple[Floats, Ints]:
        """Return the capsules of all strokes in order, and the index of each capsule's stroke."""
        if not strokes:
            return np.empty((0, CAPSULE_ROW)), np.empty(0, np.intp)
        counts = np.array([stroke.points.shape[:2] for stroke in strokes])
        path_owners = np.repeat(np.arange(len(strokes)), counts[:, 0])
        paths = np.repeat(np.arange(len(path_owners)), counts[path_owners, 1])  # of each point
        points = self.clip(np.concatenate([stroke.points.reshape(-1, 4) for stroke in strokes]))
        if (points[:, 3] < 0).any():  # clipping drops w < 0, so add the other sign
            points, paths = np.vstack([points, -points]), np.append(paths, paths + len(path_owners))
            path_owners = np.tile(path_owners, 2)

        firsts = np.flatnonzero(paths[:-1] == paths[1:])  # the first point of each segment
        paths, sides = paths[firsts], PLANES @ points.T
        alphas = np.array(clip_interval(sides.take(firsts, 1), sides.take(firsts + 1, 1)))[
            ..., None
        ]
        start, end = self.pixels((1 - alphas) * points[firsts] + alphas * points[firsts + 1])
        lengths = np.fmax(np.hypot(*(end - start).T), 0)  # 0 where it is clipped
        arcs = lengths.cumsum() - lengths
        arcs -= arcs[np.searchsorted(paths, paths)]

        owners, visible = path_owners[paths], lengths > 0
        rows = np.array([self._describe(stroke) for stroke in strokes]).take(owners, axis=0)
        rows[:, :2], rows[:, 2:4], rows[:, 8] = start, end, arcs
        has_tip = np.array([stroke.arrow for stroke in strokes])[owners] & visible
        has_tip &= (alphas[1, :, 0] == 1) & np.append(paths[:-1] != paths[1:], True)[: len(paths)]
        rows = np.concatenate([rows[visible], *self._make_arrow_heads(rows[has_tip])])
        owners = np.concatenate([owners[visible], owners[has_tip], owners[has_tip]])
        order = owners.argsort(kind="stable")
        return rows.take(order, axis=0), owners[order]

    def _describe(self, stroke: Stroke) -> Row:
        """Return the row that all capsules of a stroke start from."""
        row = self.capsule((0, 0), (0, 0), stroke.width * self.width / 2, stroke.color)
        row[-1] = DASH_PERIOD * self.width if stroke.dashed else 0
        return row

    def outline(self, rows: Floats) -> Floats:
        """Return these capsules in the background colour, and a little wider."""
        wider = rows.copy()
        wider[:, 4:7], wider[:, 7] = rgb(self.theme.color(CARD)), rows[:, 7] + OUTLINE * self.width
        return wider

    def _make_arrow_heads(self, shafts: Floats) -> list[Floats]:
        """Return the left and the right half of a head, at the end of each capsule."""
        tips = shafts[:, 2:4]
        back = ARROW_HEAD * self.width * unit(shafts[:, :2] - tips)
        side = back[:, ::-1] * (0.45, -0.45)
        return [np.hstack([tips, tips + back + one, shafts[:, 4:]]) for one in (side, -side)]

    def locate(self, points: Floats) -> tuple[Floats, Bools]:
        """Return the page position of each point, and whether it is in view."""
        clip = self.clip(points)
        clip = np.where(clip[:, 3:] < 0, -clip, clip)
        shows = (clip[:, 3] > 0) & (clip @ PLANES.T >= -1e-9).all(axis=1)
        with np.errstate(over="ignore"):
            return self.pixels(clip), shows

    def dot(self, marker: Marker, position: Floats) -> list[Row]:
        radius, center = marker.radius, position.tolist()
        discs = [(radius + 0.7, CARD), (radius, marker.color)] if radius else []
        if marker.hollow:
            discs.append((radius - 0.9, CARD))
        if marker.handle:
            discs = [(HANDLE_RADIUS, marker.color), (HANDLE_RADIUS - 0.8, CARD), *discs]
        return [self.capsule(center, center, size * self.width, color) for size, color in discs]

    def edge_arrow(self, marker: Marker) -> tuple[Floats, Floats]:
        """Return the tail and capsules of an edge arrow that points to an off-screen marker."""
        x, y, _, w = self.clip(marker.points)
        direction = np.array([x, y]) / max(abs(x), abs(y)) * (-1 if w < 0 else 1)
        inset = 1 - 6 * self.width / np.array(self.box[2:])
        tip, center = self.pixels(np.array([(*(direction * inset), 0, 1), (0, 0, 0, 1)]))
        tail = tip - 2.2 * ARROW_HEAD * self.width * unit(tip - center)
        shaft = np.array([self.capsule(tail, tip, 0.6 * self.width, marker.color)])
        return tail, np.concatenate([shaft, *self._make_arrow_heads(shaft)])
