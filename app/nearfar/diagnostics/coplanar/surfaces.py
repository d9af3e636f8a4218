"""Group triangles into surfaces: the flat, connected parts of a mesh."""

import math

import numpy as np
from numpy.typing import ArrayLike

from nearfar.diagnostics.coplanar.polygons import TINY_AREA, plane_axes
from nearfar.diagnostics.faces import Faces, area_vectors, dot_rows
from nearfar.diagnostics.grouping import (
    label_components,
    match_rows,
    number_rows,
    rank_in_groups,
    sort_stably,
    split_by,
)
from nearfar.geometry.arrays import Bools, Floats, Ints, unit
from nearfar.geometry.clipping import NEXT

# Neighbours are flat within half a degree: more than rounding tilts a face, and less than the
# angle between the faces of a tessellated curve.
FLAT_COSINE = math.cos(math.radians(0.5))
DIRECTION_CELLS = 17  # along each axis. A cell is about 7° wide, so a flat surface seldom spans two
# Values are rounded to a grid that is shifted by this much of a cell. Common values, such as the
# axes and powers of two, then lie well inside a cell, where rounding errors cannot move them out.
GRID_OFFSET = 0.37
AREA_STEPS_PER_OCTAVE = 1024  # areas within 0.07% count as equal, as those of a rounded copy are
MIN_TESTED = 32  # in a smaller surface, it is quicker to test the faces against each other
AREA_TOLERANCE = 1e-9  # float64's rounding, summed over a million faces


def _quantize_directions(normals: Floats) -> Ints:
    """Return the number of the grid cell that each unit vector lies in."""
    half = DIRECTION_CELLS // 2
    cells = np.floor(half * normals + half + GRID_OFFSET).astype(np.int64)
    return np.asarray(cells @ DIRECTION_CELLS ** np.arange(3))


def _quantize_areas(areas: ArrayLike) -> Floats:
    """Return a number that grows with the area, and is equal for nearly equal areas."""
    octaves = np.log2(np.maximum(areas, TINY_AREA))
    return np.asarray(np.round(octaves * AREA_STEPS_PER_OCTAVE + GRID_OFFSET))


def _pair_half_edges(edges: Ints, is_forward: Bools) -> tuple[Ints, Ints]:
    """Pair half-edges of the same edge that run in opposite directions.

    Where a face has copies, an edge has several of each. The first backward one is then paired
    with the first forward one, and so on, which makes each copy a surface of its own.
    """
    order = sort_stably(2 * edges + is_forward)  # by edge, with the backward half-edges first
    edges, is_forward = edges[order], is_forward[order]
    backward_counts = np.bincount(edges, ~is_forward).astype(np.int64)
    forward_counts = np.bincount(edges, is_forward)
    paired = np.flatnonzero(~is_forward & (rank_in_groups(edges) < forward_counts[edges]))
    return order[paired], order[paired + backward_counts[edges[paired]]]


class Surfaces:
    """The flat, connected parts of a scene's meshes, such as the side of a box.

    Each array has an entry for each face. A surface's ID is its first face.
    """

    def __init__(self, faces: Faces) -> None:
        self._faces = faces
        all_faces = np.arange(len(faces))
        vectors = area_vectors(faces.triangles(all_faces))
        self.face_areas, self.normals = np.linalg.norm(vectors, axis=1) / 2, unit(vectors)
        self.corners = match_rows(*faces.vertices.T)[faces.indices]  # equal positions are welded
        objects, _ = faces.locate(all_faces)
        first, second = self._find_neighbours(objects)
        self._is_boundary = np.ones(3 * len(faces), dtype=bool)  # for each half-edge
        self._is_boundary[first] = self._is_boundary[second] = False
        self.ids = label_components(len(faces), first // 3, second // 3)
        self.areas = np.bincount(self.ids, self.face_areas)[self.ids]

    def _find_neighbours(self, objects: Ints) -> tuple[Ints, Ints]:
        """Return the pairs of half-edges across which a surface goes on.

        Half-edge k starts at corner k % 3 of face k // 3.
        """
        starts, ends = self.corners.ravel(), self.corners[:, NEXT].ravel()
        lines = np.minimum(starts, ends) << 32 | np.maximum(starts, ends)
        # Faces may share an edge only within one object, and if they face about the same way.
        owners = objects * DIRECTION_CELLS**3 + _quantize_directions(self.normals)
        first, second = _pair_half_edges(match_rows(lines, np.repeat(owners, 3)), starts < ends)
        cosines = dot_rows(self.normals[first // 3], self.normals[second // 3])
        is_flat = cosines > FLAT_COSINE
        return first[is_flat], second[is_flat]

    def rank(self) -> Ints:
        """Return each face's place in an order of the surfaces, which starts with the details.

        The smaller surface is the detail. Of two equal ones, one with holes in its texture is an
        overlay. Then the smaller object decides, and last the order in the file.
        """
        surfaces = np.flatnonzero(self.ids == np.arange(len(self.ids)))
        objects, _ = self._faces.locate(surfaces)
        areas = self.areas[surfaces]
        object_areas = np.bincount(objects, areas)[objects]
        is_opaque = np.bincount(self.ids, ~self._faces.is_opaque)[surfaces] == 0
        ranks = np.zeros_like(self.ids)
        ranks[surfaces] = number_rows(
            _quantize_areas(areas), is_opaque, _quantize_areas(object_areas), objects, surfaces
        )
        return np.asarray(ranks[self.ids])

    def find_simple(self) -> Bools:
        """Return True for the faces of surfaces that are known not to overlap themselves."""
        counts = np.bincount(self.ids, minlength=len(self.ids))
        is_simple = counts <= 2  # two flat neighbours lie on opposite sides of their edge
        large = np.flatnonzero(counts[self.ids] >= MIN_TESTED)
        for rows in split_by(self.ids[large]):
            members = large[rows]
            is_simple[members[0]] = self._fills_outline_once(members)
        return np.asarray(is_simple[self.ids])

    def _fills_outline_once(self, members: Ints) -> bool:
        """Return True if a surface's area is that inside its outline: no point is covered twice."""
        import shapely

        normal, triangles = self.normals[members[:1]], self._faces.triangles(members)
        flat = (triangles - triangles[0, 0]) @ plane_axes(normal)[0].T
        edges = np.stack([flat, flat[:, NEXT]], axis=2)
        outline = edges[self._is_boundary.reshape(-1, 3)[members]]
        enclosed = shapely.build_area(shapely.multilinestrings(shapely.linestrings(outline)))
        covered = self.face_areas[members] @ (self.normals[members] @ normal[0])
        return math.isclose(enclosed.area, covered, rel_tol=AREA_TOLERANCE)
