"""Find every pair of triangles that overlap in one plane. This needs no camera and no OpenGL."""

import copy
from collections.abc import Callable
from functools import cached_property

import numpy as np

from nearfar.diagnostics.coplanar.bounds import add_plane_bounds, bound_positions
from nearfar.diagnostics.coplanar.bvh import Bvh
from nearfar.diagnostics.coplanar.polygons import barycentric
from nearfar.diagnostics.coplanar.sheets import promote_sheets
from nearfar.diagnostics.coplanar.surfaces import Surfaces
from nearfar.diagnostics.faces import Faces
from nearfar.diagnostics.grouping import match_rows, rank_in_groups, split_by
from nearfar.diagnostics.pairs import FacePairs, Relation, classify_pairs
from nearfar.geometry.arrays import Bools, Floats, Ints
from nearfar.scene.mesh import Mesh
from nearfar.scene.scene import Scene
from nearfar.scene.spatial.clusters import morton_codes

CHUNK = 1 << 14  # pairs at a time, which bounds the memory for their measurements
MAX_COPIES = 4  # n exact copies would make n² pairs, so further ones are paired only with the first
OCTAVES_PER_SIZE_CLASS = 3  # the tree keeps faces together whose sizes differ by less
MIN_BARYCENTRIC = 1e-12  # a shared vertex has a weight of 0, give or take float64's rounding
INCOMPLETE = (
    "Thousands of faces lie in one place, so only some of their pairs were compared. Some overlaps "
    "may be missing."
)


class CoplanarSearch:
    """The overlapping pairs of a scene's faces, and the tree that finds them.

    `ranks` orders the faces: of two that overlap, the lower is the detail, which should be seen.
    """

    def __init__(self, faces: Faces, among: Bools | None = None) -> None:
        """`among` limits the search to some faces."""
        self.faces, self.surfaces = faces, Surfaces(faces)
        self.ranks = self.surfaces.rank()
        self.is_whole = among is None
        self.found: FacePairs | None = None  # what `find_pairs` returned
        is_wanted = self.surfaces.face_areas > 0  # lines and points have none
        if among is not None:
            is_wanted &= among
        self._searched, self._copies = _split_off_copies(self.surfaces, np.flatnonzero(is_wanted))

    @cached_property
    def groups(self) -> Ints:
        """A number for each face. Faces with the same number cannot overlap, and are not paired."""
        return np.where(self.surfaces.find_simple(), self.surfaces.ids, np.arange(len(self.faces)))

    @cached_property
    def tree(self) -> tuple[Bvh, Ints]:
        """A tree of the faces' boxes, relative to `faces.center`, and the face in each leaf."""
        low, high = bound_positions(self.faces, self._searched)
        order = self._order_leaves(low, high)
        low, high = add_plane_bounds(self.faces, self.surfaces, self._searched, low, high)
        return Bvh(low.take(order, axis=1), high.take(order, axis=1)), self._searched[order]

    def _order_leaves(self, low: Floats, high: Floats) -> Ints:
        """Sort the faces so that neighbours in the tree are neighbours in space.

        Size comes first, since one huge face would widen the boxes of all small ones beside it.
        Then each group stays together, at the place of its first face.
        """
        codes = np.zeros(len(self.faces), np.int64)
        codes[self._searched] = morton_codes(low + high)
        groups = self.groups[self._searched]
        _, exponents = np.frexp(np.linalg.norm(high - low, axis=0))
        size_classes = exponents // OCTAVES_PER_SIZE_CLASS
        return np.lexsort([codes[self._searched], groups, codes[groups], size_classes])

    def find_pairs(self, progress: Callable[[float], None] = lambda fraction: None) -> FacePairs:
        """Return the coplanar pairs, and the two sides of sheets. Keep them, and refine `ranks`."""
        candidates = self._copies
        if len(self._searched):
            bvh, leaves = self.tree
            progress(0.3)
            candidates = np.hstack([candidates, leaves[bvh.find_pairs(self.groups[leaves])]])
        found = []
        total = max(candidates.shape[1], 1)  # an empty chunk gives the empty result
        for start in range(0, total, CHUNK):
            progress(0.5 + 0.5 * start / total)
            found.append(self._keep_coplanar(*candidates[:, start : start + CHUNK]))
        self.found = FacePairs.concatenate(found)
        self.ranks = promote_sheets(self.faces, self.surfaces, self.ranks, self.found)
        return self.found

    def _keep_coplanar(self, first: Ints, second: Ints) -> FacePairs:
        """Measure candidate pairs, and return those that overlap with no gap."""
        # Most candidates are neighbours, which a cheaper test rejects.
        a, b = self.faces.triangles(first), self.faces.triangles(second)
        may_overlap = _reaches_inside(a, b) & _reaches_inside(b, a)
        pairs = classify_pairs(self.faces, first[may_overlap], second[may_overlap])
        is_close = np.isin(pairs.relation, (Relation.COPLANAR, Relation.SAME_SHEET))
        return pairs.select(is_close & (pairs.gap == 0))

    def collapse_copies(self) -> Scene:
        """Return the scene with its extra copies collapsed. It looks the same, and draws faster."""
        scene = self.faces.scene
        objects, indices = self.faces.locate(self._copies[1])
        if not len(objects):
            return scene
        meshes = list(scene.objects)
        for rows in split_by(objects):
            index = objects[rows[0]]
            meshes[index] = _collapse_faces(meshes[index], indices[rows])
        return Scene(meshes, environment=scene.environment)

    @property
    def warnings(self) -> list[str]:
        return [INCOMPLETE] if len(self._searched) and not self.tree[0].is_complete else []


def _split_off_copies(surfaces: Surfaces, triangles: Ints) -> tuple[Ints, Ints]:
    """Return the faces to search, and each extra copy paired with its original, as 2×N."""
    corners = surfaces.corners[triangles]
    # A copy may start at another corner, so turn each triangle to start at its lowest.
    turns = (corners.argmin(axis=1)[:, None] + range(3)) % 3
    shapes = match_rows(*np.take_along_axis(corners, turns, axis=1).T)
    earlier_copies = rank_in_groups(shapes)
    is_original, is_extra = earlier_copies == 0, earlier_copies >= MAX_COPIES
    originals = np.empty_like(triangles)
    originals[shapes[is_original]] = triangles[is_original]
    return triangles[~is_extra], np.array([originals[shapes[is_extra]], triangles[is_extra]])


def _collapse_faces(mesh: Mesh, indices: Ints) -> Mesh:
    """Return a mesh in which these faces have no area. The others keep their face IDs."""
    faces = mesh.faces.copy()
    faces[indices] = faces[indices, :1]
    faces.flags.writeable = False
    collapsed = copy.copy(mesh)
    collapsed.faces = faces
    return collapsed


def _reaches_inside(triangles: Floats, others: Floats) -> Bools:
    """Return False where the other triangle lies wholly outside one edge: a separating axis."""
    weights = barycentric(triangles, others).T.copy()  # edge × corner × pair, which reduces faster
    return np.asarray(weights.max(axis=1).min(axis=0) > MIN_BARYCENTRIC)
