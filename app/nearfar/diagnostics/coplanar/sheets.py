"""Rank a sheet that lies on solids as the detail, even if it is larger than each of their faces."""

import numpy as np

from nearfar.diagnostics.coplanar.polygons import overlap_areas
from nearfar.diagnostics.coplanar.surfaces import Surfaces
from nearfar.diagnostics.faces import Faces, dot_rows
from nearfar.diagnostics.grouping import match_rows, number_rows
from nearfar.diagnostics.pairs import FacePairs, Relation
from nearfar.geometry.arrays import Bools, Ints
from nearfar.geometry.clipping import NEXT

MIN_SUPPORT = 0.5  # of a sheet's area. With less, as on a ground plane, the solids are the details
CREASE_COSINE = 0.99  # about 8°. A bend of less is a draped sheet, and not the edge of a solid


def promote_sheets(faces: Faces, surfaces: Surfaces, ranks: Ints, pairs: FacePairs) -> Ints:
    """Return the ranks, with each sheet that lies mostly on other objects' solids moved first."""
    pairs = pairs.select((pairs.relation == Relation.COPLANAR) & ~pairs.opposed)
    both = np.array([pairs.smaller, pairs.larger])
    first, second = np.where(ranks[both[0]] < ranks[both[1]], both, both[::-1])
    # Only a solid that now wins over a sheet matters.
    is_between = faces.path_ids(first) != faces.path_ids(second)
    first, second = first[is_between], second[is_between]
    if not len(first):
        return ranks
    is_solid = _find_solids(faces, surfaces, np.append(first, second))
    on_solid = is_solid[first] & ~is_solid[second]
    solids, sheets = first[on_solid], second[on_solid]
    support = np.bincount(surfaces.ids[sheets], overlap_areas(faces, sheets, solids), len(faces))
    is_promoted = support[surfaces.ids] > MIN_SUPPORT * surfaces.areas
    return number_rows(~is_promoted, ranks) if is_promoted.any() else ranks


def _find_solids(faces: Faces, surfaces: Surfaces, wanted: Ints) -> Bools:
    """Return True for the faces of surfaces that meet the rest of their object in a crease.

    Only the surfaces of the `wanted` faces are tested.
    """
    is_wanted = np.isin(surfaces.ids, surfaces.ids[wanted])
    is_near = np.isin(surfaces.corners, surfaces.corners[is_wanted]).sum(axis=1) >= 2
    near = np.flatnonzero(is_near & (surfaces.face_areas > 0))
    starts, ends = surfaces.corners[near].ravel(), surfaces.corners[near][:, NEXT].ravel()
    owners = np.repeat(near, 3)
    edges = match_rows(np.minimum(starts, ends), np.maximum(starts, ends), faces.path_ids(owners))
    # Compare each face with any one face of its edge. If there is a crease, some face differs.
    one_owner = np.empty(edges.max() + 1, np.int64)
    one_owner[edges] = owners
    cosines = dot_rows(surfaces.normals[owners], surfaces.normals[one_owner[edges]])
    is_crease = np.bincount(edges, np.abs(cosines) < CREASE_COSINE)[edges] > 0
    return np.isin(surfaces.ids, surfaces.ids[owners[is_crease]])
