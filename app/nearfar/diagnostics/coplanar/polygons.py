"""The polygon where two triangles overlap, for many pairs at once."""

import numpy as np

from nearfar.diagnostics.faces import Faces, area_vectors
from nearfar.geometry.arrays import Floats, Ints, unit

CHUNK = 1 << 14  # pairs at a time, which bounds the memory
TINY_AREA = 1e-300  # replaces an area of 0 before a division or a logarithm
HEXAGON_FAN = [[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 5]]
CENTRE_BIAS = 1.5  # 1 would be uniform. Rays from very near an edge would graze the next face


def barycentric(triangles: Floats, points: Floats) -> Floats:
    """Return N×K×3 weights for N×K points, each projected onto the plane of its triangle."""
    normal = area_vectors(triangles)
    normal /= np.maximum(np.sum(normal**2, axis=1, keepdims=True), TINY_AREA)
    a, b, c = triangles.swapaxes(0, 1)
    gradients = np.stack([np.cross(c - a, normal), np.cross(normal, b - a)], axis=2)
    weights = (points - a[:, None]) @ gradients
    return np.concatenate([1 - weights.sum(axis=2, keepdims=True), weights], axis=2)


def clip_triangles(subjects: Floats, windows: Floats) -> Floats:
    """Return the part of each subject triangle that lies in its window, as pair × 6 × xyz.

    This is Sutherland and Hodgman's method. A polygon with fewer than six vertices repeats its
    first.
    """
    # Each vertex carries its barycentric weights in the window: one signed distance for each edge.
    polygons = np.concatenate([barycentric(windows, subjects), subjects], axis=2)
    counts = np.full(len(subjects), 3)
    for edge in range(3):
        polygons, counts = _clip_to_edge(polygons, counts, edge)
    return polygons[..., 3:]


def _clip_to_edge(polygons: Floats, counts: Ints, edge: int) -> tuple[Floats, Ints]:
    """Return the polygons, with room for one more vertex, and how many vertices each has."""
    size, following = polygons.shape[1], np.roll(polygons, -1, axis=1)
    here, there = polygons[..., edge], following[..., edge]
    is_inside = (here >= 0) & (np.arange(size) < counts[:, None])
    crosses = (here >= 0) != (there >= 0)
    fractions = here / np.where(crosses, here - there, 1)
    crossings = polygons + fractions[..., None] * (following - polygons)

    # List each vertex and then the crossing after it. Move those that are kept to the front.
    candidates = np.stack([polygons, crossings], axis=2).reshape(-1, 2 * size, 6)
    keep = np.stack([is_inside, crosses], axis=2).reshape(-1, 2 * size)
    counts = keep.sum(axis=1)
    order = np.argsort(~keep, axis=1, kind="stable")[:, : size + 1]
    order = np.where(np.arange(size + 1) < counts[:, None], order, order[:, :1])
    return candidates[np.arange(len(order))[:, None], order], counts


def triangulate_overlaps(faces: Faces, first: Ints, second: Ints) -> Floats:
    """Return N×4 triangles that cover each overlap, on the first face. Some have no area."""
    polygons = clip_triangles(faces.triangles(first), faces.triangles(second))
    return polygons[:, HEXAGON_FAN]


def triangle_areas(triangles: Floats) -> Floats:
    areas = np.linalg.norm(area_vectors(triangles.reshape(-1, 3, 3)), axis=1) / 2
    return np.asarray(areas.reshape(triangles.shape[:-2]))


def overlap_areas(faces: Faces, first: Ints, second: Ints) -> Floats:
    """Return the area that each pair of faces has in common."""
    areas = np.zeros(len(first))
    for start in range(0, len(first), CHUNK):
        rows = slice(start, start + CHUNK)
        triangles = triangulate_overlaps(faces, first[rows], second[rows])
        areas[rows] = triangle_areas(triangles).sum(axis=1)
    return areas


def plane_axes(normals: Floats) -> Floats:
    """Return N×2 unit vectors across each unit normal, right-handed with it."""
    across = unit(np.cross(normals, np.eye(3)[np.argmin(np.abs(normals), axis=1)]))
    return np.stack([across, np.cross(normals, across)], axis=1)


def pick_points(faces: Faces, first: Ints, second: Ints) -> Floats:
    """Return a random point in each overlap, the same in every run."""
    random, triangles = np.random.default_rng(0), triangulate_overlaps(faces, first, second)
    # Choose one of its triangles in proportion to their areas, and then a point in that.
    totals = np.cumsum(triangle_areas(triangles), axis=1)
    chosen = np.sum(totals < random.random((len(first), 1)) * totals[:, -1:], axis=1)
    weights = random.dirichlet([CENTRE_BIAS] * 3, len(first))
    return np.asarray(np.einsum("nc,nck->nk", weights, triangles[np.arange(len(first)), chosen]))
