"""Build meshes from boxes, beams, surfaces of revolution and flat patches."""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from nearfar.geometry.arrays import Floats, Ints, Matrix4, unit
from nearfar.geometry.transforms import transform_points
from nearfar.scene.mesh import Mesh

QUAD = np.array([[0, 1, 2], [0, 2, 3]])

# Bottom vertices, then top vertices, each anticlockwise from above. The bottom face is last.
BOX = np.array(
    [[x, y, z] for y in (0, 1) for x, z in ((-0.5, 0.5), (0.5, 0.5), (0.5, -0.5), (-0.5, -0.5))]
)
_BOX_SIDES = [[0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7], [4, 5, 6, 7], [3, 2, 1, 0]]
BOX_FACES = np.array(_BOX_SIDES)[:, QUAD].reshape(-1, 3)


def make_pose(x: float, y: float, z: float, degrees: float = 0.0) -> Matrix4:
    """Return world_from_model for a position and a yaw, which rotates +z (south) towards east."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return np.array([[cos, 0, sin, x], [0, 1, 0, y], [-sin, 0, cos, z], [0, 0, 0, 1]])


@lru_cache(maxsize=64)  # the town asks for a few small grids thousands of times
def grid_faces(rows: int, columns: int, closed: bool = False) -> Ints:
    """Triangulate a grid of vertices. Seen from the front, columns go right and rows go up."""
    row, column = np.mgrid[: rows - 1, : columns if closed else columns - 1]
    left, right = row * columns + column, row * columns + (column + 1) % columns
    quads = np.stack([left, right, right + columns, left + columns], axis=-1).reshape(-1, 4)
    faces = quads[:, QUAD].reshape(-1, 3)
    faces.flags.writeable = False
    return faces


@lru_cache(maxsize=64)
def lathe_faces(is_point: tuple[bool, ...], sides: int) -> Ints:
    """Triangulate rings. Beside a ring that is a point, each quad is only one triangle."""
    faces = grid_faces(len(is_point), sides, closed=True)
    kept: Ints = faces[np.array(is_point)[faces // sides].sum(axis=1) < 2]
    kept.flags.writeable = False
    return kept


def circle_xz(sides: int, start: float = 0.0) -> Floats:
    """Return points on the unit circle in the xz plane, anticlockwise from above."""
    angles = start + np.arange(sides) * (2 * np.pi / sides)
    return np.array([np.sin(angles), np.zeros(sides), np.cos(angles)]).T


def clip_mesh(points: Floats, faces: Ints, values: Floats) -> tuple[Floats, Ints]:
    """Return the vertices and faces of the part where the per-vertex `values` are positive."""
    triangles = []
    for face in faces[(values[faces] > 0).any(axis=1)].tolist():
        outline = []
        for a, b in pairwise([*face, face[0]]):
            va, vb = values[a], values[b]
            if va > 0:
                outline.append(points[a])
            if (va > 0) != (vb > 0):
                outline.append((points[a] * vb - points[b] * va) / (vb - va))
        triangles += [(outline[0], *edge) for edge in pairwise(outline[1:])]
    vertices, indices = np.unique(np.reshape(triangles, (-1, 3)), axis=0, return_inverse=True)
    return vertices, indices.reshape(-1, 3)


def _divide(start: float, end: float) -> list[float]:
    """Return the edges of equal tiles, each under 24 long."""
    count = 1 + int(abs(end - start) // 24)
    return [*(start + k * ((end - start) / count) for k in range(count)), end]


class MeshBuilder:
    def __init__(self) -> None:
        self._vertices: list[Floats] = []
        self._faces: list[Ints] = []
        self._colors: list[Floats] = []
        self._count = 0

    def add(self, vertices: ArrayLike, faces: ArrayLike, color: ArrayLike) -> None:
        points = np.asarray(vertices, dtype=np.float64).reshape(-1, 3)
        self._vertices.append(points)
        self._faces.append(np.asarray(faces) + self._count)
        self._colors.append(np.full(points.shape, color))
        self._count += len(points)

    def add_box(
        self, base: ArrayLike, size: ArrayLike, color: ArrayLike, frame: Matrix4 | None = None
    ) -> None:
        """Add a box with no bottom face. `base` is the centre of its bottom."""
        points = BOX * np.asarray(size) + np.asarray(base)
        points = points if frame is None else transform_points(frame, points)
        self.add(points, BOX_FACES[:10], color)

    def add_beam(
        self, start: Floats, end: Floats, width: float, height: float, color: ArrayLike
    ) -> None:
        """Add a closed box that runs from `start` to `end`."""
        side = unit(np.cross(end - start, (0, 1, 0)))
        axes = np.array([end - start, height * np.cross(side, unit(end - start)), width * side])
        self.add((BOX - (0, 0.5, 0)) @ axes + (start + end) / 2, BOX_FACES, color)

    def add_lathe(
        self, base: ArrayLike, profile: ArrayLike, sides: int, color: ArrayLike, yaw: float = 0.0
    ) -> None:
        """Add a surface of revolution: (radius, height) pairs around the vertical at `base`."""
        radii, heights = np.asarray(profile, dtype=np.float64).T
        points = radii[:, None, None] * circle_xz(sides, yaw) + heights[:, None, None] * (0, 1, 0)
        self.add(points + np.asarray(base), lathe_faces(tuple((radii == 0).tolist()), sides), color)

    def add_patch(self, x: ArrayLike, z: ArrayLike, y: float, color: ArrayLike) -> None:
        """Add a horizontal rectangle in tiles: clipping a large triangle loses depth precision."""
        xs, zs = _divide(*np.sort(x).tolist()), _divide(*np.sort(z).tolist()[::-1])
        self.add([(x, y, z) for z in zs for x in xs], grid_faces(len(zs), len(xs)), color)

    def mesh(self, name: str, transform: Matrix4 | None = None, double_sided: bool = False) -> Mesh:
        vertices, faces = np.concatenate(self._vertices), np.concatenate(self._faces)
        colors = np.clip(np.concatenate(self._colors), 0, 1)
        return Mesh(vertices, faces, name, None, transform, double_sided, color=colors)
