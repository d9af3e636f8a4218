"""Thin out stacks of surfaces, in which every pair overlaps.

Their n² findings would say no more than a few for each object, and would take as much longer.
"""

import numpy as np

from nearfar.diagnostics.faces import Faces
from nearfar.diagnostics.grouping import rank_in_groups
from nearfar.diagnostics.pairs import FacePairs
from nearfar.geometry.arrays import Bools, Floats, Ints

# Surfaces that overlap only their neighbours form a planar graph, with under 3 edges for each.
MAX_PAIRS_PER_OBJECT = 4
MAX_PARTNERS = 3  # in a stack, a pair is kept if it is among the largest of either of its objects


def is_stacked(faces: Faces, pairs: FacePairs) -> bool:
    """Return True if so many objects overlap each other that some pairs will be left out."""
    codes = faces.encode_paths(pairs.larger, pairs.smaller)
    return bool(find_surplus(faces, codes[~pairs.opposed]).any())


def find_surplus(faces: Faces, codes: Ints, sizes: Floats | None = None) -> Bools:
    """Return True for the overlaps to leave out. `codes` are from `Faces.encode_paths`."""
    distinct, groups = np.unique(codes, return_inverse=True)
    objects = np.column_stack(np.divmod(distinct, len(faces.paths)))
    is_surplus = np.zeros(len(distinct), dtype=bool)
    if len(distinct) > MAX_PAIRS_PER_OBJECT * len(np.unique(objects)):
        order = np.argsort(-np.bincount(groups, sizes), kind="stable")
        ranks = rank_in_groups(objects[order].ravel()).reshape(-1, 2)
        is_surplus[order] = ranks.min(axis=1) >= MAX_PARTNERS
    return is_surplus[groups]
