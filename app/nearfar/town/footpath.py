"""The path and fence below the lookout: foreground for a large near distance to clip."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise

import numpy as np

from nearfar.geometry.arrays import Floats, unit
from nearfar.scene.mesh import Mesh
from nearfar.scene.shapes import MeshBuilder, grid_faces
from nearfar.town import palette
from nearfar.town.land import Ground

WAYPOINTS = [(-80, 236), (-62, 216), (-50, 200), (-26, 186), (-4, 164), (0, 136), (0, 104)]
HALF_WIDTH = 1.3
GAP = 0.12
POST_SPACING = 2.4


@cache
def center_line() -> Floats:
    """Return evenly spaced x, z points, half a fence panel apart."""
    points = np.array(WAYPOINTS, dtype=np.float64)
    for _ in range(4):  # Chaikin's corner cutting smooths the polyline
        cuts = [(0.75 * a + 0.25 * b, 0.25 * a + 0.75 * b) for a, b in pairwise(points)]
        points = np.vstack([points[0], *cuts, points[-1]])
    along = np.cumsum([0, *np.linalg.norm(np.diff(points, axis=0), axis=1)])
    even = np.linspace(0, along[-1], round(2 * along[-1] / POST_SPACING))
    return np.stack([np.interp(even, along, axis) for axis in points.T], axis=-1)


def offset_path(ground: Ground, offset: float) -> Floats:
    """Return points on the ground, `offset` to the right of the path when facing downhill."""
    tangents = unit(np.gradient(center_line(), axis=0))
    return ground.point_at(*(center_line() + offset * tangents[:, ::-1] * (-1, 1)).T)


def build(ground: Ground) -> Iterator[Mesh]:
    fence = MeshBuilder()
    posts = offset_path(ground, -HALF_WIDTH - 0.5)[:-8:2]
    for post in posts:
        fence.add_box(post - (0, 0.2, 0), (0.16, 1.45, 0.16), np.multiply(palette.WOOD, 0.9))
    for start, end in pairwise(posts):
        for lift in np.array([(0, 0.55, 0), (0, 1.0, 0)]):
            fence.add_beam(start + lift, end + lift, 0.05, 0.13, np.multiply(palette.WOOD, 1.12))
    yield fence.mesh("fence")

    path = MeshBuilder()
    edges = np.stack([offset_path(ground, side * HALF_WIDTH) for side in (-1, 0, 1)], axis=1)
    wear = 1 + 0.03 * np.sin(1.7 * np.arange(3 * len(edges)) ** 1.1)
    colors = np.outer(wear, palette.GRAVEL)
    path.add(edges + np.array([0, GAP, 0]), grid_faces(len(edges), 3), colors)
    yield path.mesh("footpath")
