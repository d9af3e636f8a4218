"""Split polygons, concave ones included, into triangles."""

import mapbox_earcut
import numpy as np

from nearfar.errors import InputError
from nearfar.geometry.arrays import Floats, Ints
from nearfar.geometry.transforms import eye_axes
from nearfar.scene.mesh import DEFAULT_COLOR, Mesh


def triangulate(corners: Floats, counts: Ints) -> Ints:
    """Return triangles as indices into `corners`, in the order of their polygons.

    `corners` holds the polygons' positions end to end, and `counts` how many each one has.
    """
    if not (np.abs(corners) < 1e100).all():
        raise InputError("a vertex position is NaN or infinite; repair the model")
    starts = np.cumsum(counts) - counts
    quads = starts[counts == 4, None] + np.arange(4)
    a, b, c, d = corners[quads.T]
    # Where a quad's halves face opposite ways, that diagonal runs outside it: take the other.
    folded = np.sum(np.cross(b - a, c - a) * np.cross(c - a, d - a), axis=1) < 0
    quads[folded] = np.roll(quads[folded], -1, axis=1)
    pieces = [starts[counts == 3, None] + np.arange(3), quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)]
    for start, count in zip(starts[counts > 4], counts[counts > 4], strict=True):
        pieces.append(start + _clip_ears(corners[start : start + count]))
    triangles = np.concatenate(pieces)
    return triangles[np.argsort(triangles[:, 0], kind="stable")]


def _clip_ears(polygon: Floats) -> Ints:
    polygon = polygon - polygon[0]
    normal = np.cross(polygon, np.roll(polygon, -1, axis=0)).sum(axis=0)
    if not np.linalg.norm(normal):
        return np.empty((0, 3), dtype=np.int64)
    flat = polygon @ eye_axes(-normal, (0, 1, 0))[:2].T
    ends = np.array([len(flat)], dtype=np.uint32)
    triangles = mapbox_earcut.triangulate_float64(flat, ends).astype(np.int64).reshape(-1, 3)
    a, b, c = polygon[triangles.T]
    return triangles if np.sum(np.cross(b - a, c - a) @ normal) > 0 else triangles[:, ::-1]


def polygon_mesh(
    name: str,
    vertices: Floats,
    indices: Ints,
    counts: Ints,
    normals: Floats | None = None,
    vertex_colors: Floats | None = None,
    face_colors: Floats | None = None,
) -> Mesh:
    """Return a two-sided mesh of indexed polygons, or of points if there are no polygons."""
    owner = np.repeat(np.arange(len(counts)), counts)
    outside = np.flatnonzero((indices < 0) | (indices >= len(vertices)))
    if len(outside):
        raise InputError(
            f"face {owner[outside[0]]} uses vertex {indices[outside[0]]}, which is out of range: "
            f"there are {len(vertices)}; export it again"
        )
    color = DEFAULT_COLOR if vertex_colors is None else vertex_colors
    if not len(counts):
        return Mesh(vertices, np.arange(len(vertices))[:, None], name, color=color)
    triangles = triangulate(vertices[indices], counts)
    if face_colors is None:
        return Mesh(vertices, indices[triangles], name, normals, double_sided=True, color=color)
    return Mesh(vertices[indices], triangles, name, double_sided=True, color=face_colors[owner])


def unit_colors(colors: Floats) -> Floats:
    """Text formats write colours from 0 to 1 or from 0 to 255, and do not say which."""
    colors = np.nan_to_num(colors)
    return np.clip(colors / 255 if colors.max(initial=0) > 1.5 else colors, 0, 1)
