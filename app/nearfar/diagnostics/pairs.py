"""Classify pairs of triangles that cover the same pixel, in float64 and independent of the view."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from nearfar.diagnostics.faces import Faces, area_vectors, dot_rows
from nearfar.geometry.arrays import Bools, Floats, Ints, unit
from nearfar.geometry.clipping import NEXT, along_triangle_edges
from nearfar.geometry.depth import EPSILON

MAX_ANGLE = math.radians(15)  # two tessellations of the same curved surface differ by less
TOUCH_FRACTION = 0.1  # faces count as touching if the gap narrows to this fraction of its range
EXPORT_ERROR = 2.0**-19  # of a coordinate: the float32 steps that a modeller's arithmetic adds
MAX_DISTANCE_IN_SIZES = 1024  # further from the origin, a face's export error stops growing
MAX_SEEDS = 200  # intersecting pairs to extend from, for each pair of objects


class Relation(IntEnum):
    UNRELATED = 0  # at a steep angle, or side by side: an edge, a seam or a silhouette
    INTERSECTING = 1  # they cross or touch at a shallow angle
    SAME_SHEET = 2  # the front and back of one sheet or thin solid
    COPLANAR = 3
    SEPARATED = 4  # one lies over the other, with a gap


@dataclass(frozen=True)
class FacePairs:
    """One entry per pair in each array. The measurements are valid only for pairs that overlap."""

    larger: Ints
    smaller: Ints
    relation: Ints
    gap: Floats  # the minimum distance over the overlap; if they touch, half the maximum
    tolerance: Floats  # the largest gap that rounding alone can explain
    normal: Floats  # of the larger face
    point: Floats  # on the larger face
    height: Floats  # the mid-range signed distance of the smaller face, along that normal
    cosine: Floats  # of the angle between the two normals

    @property
    def opposed(self) -> Bools:
        return self.cosine < 0

    def select(self, keep: Bools | Ints) -> "FacePairs":
        return FacePairs(*(array[keep] for array in vars(self).values()))

    @classmethod
    def concatenate(cls, parts: Sequence["FacePairs"]) -> "FacePairs":
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


def classify_pairs(faces: Faces, first: Ints, second: Ints) -> FacePairs:
    one, two = (area_vectors(faces.triangles(ids)) for ids in (first, second))
    # A sliver's normal is inaccurate, so the larger triangle defines the plane.
    size_one, size_two = dot_rows(one, one), dot_rows(two, two)
    swap = (size_one < size_two) | ((size_one == size_two) & (first > second))
    larger, smaller = np.where(swap, second, first), np.where(swap, first, second)
    cosine, count = dot_rows(unit(one), unit(two)), len(first)
    pairs = FacePairs(
        larger,
        smaller,
        relation=np.full(count, Relation.UNRELATED, np.int8),
        gap=np.zeros(count),
        tolerance=np.zeros(count),
        normal=unit(np.where(swap[:, None], two, one)),
        point=faces.vertices[faces.indices[larger, 0]],
        height=np.zeros(count),
        cosine=cosine,
    )
    # Fast path: exact copies of a triangle are common, and need no measurement.
    copies = (one == two).all(axis=1) & one.any(axis=1)
    same_vertices = faces.triangles(first[copies]) == faces.triangles(second[copies])
    copies[copies] = same_vertices.all(axis=(1, 2))
    pairs.relation[copies] = Relation.COPLANAR
    pairs.tolerance[copies] = _export_error(faces, larger[copies], smaller[copies])
    nearly_parallel = np.flatnonzero((np.abs(cosine) > math.cos(MAX_ANGLE)) & ~copies)
    with np.errstate(divide="ignore", invalid="ignore"):
        _measure_pairs(faces, pairs, nearly_parallel)
    return pairs


def _edge_distances(triangles: Floats, normal: Floats, points: Floats) -> Floats:
    """Return how far inside each edge each point is, viewed along `normal`: pair × edge × point."""
    inwards = unit(np.cross(normal[:, None], triangles[:, NEXT] - triangles))
    return np.asarray(inwards @ points.swapaxes(1, 2) - dot_rows(inwards, triangles)[..., None])


def _barycentric(distances: Floats, triangles: Floats, normal: Floats) -> Floats:
    """Convert `_edge_distances` to barycentric coordinates. Edge k is opposite vertex k + 2."""
    heights = _edge_distances(triangles, normal, triangles).max(axis=2, keepdims=True)
    return np.asarray((distances / heights)[:, NEXT])


def _interpolate_edges(distances: Floats, values: Floats) -> Floats:
    """Return `values` where each edge of one triangle enters and leaves the other, or NaN."""
    return along_triangle_edges(np.moveaxis(distances, 0, -1), values.T).T


def _rounding_tolerances(
    faces: Faces, a: Ints, b: Ints, normal: Floats, heights: Floats
) -> tuple[Floats, Floats]:
    """Return how far rounding may have moved two faces: along the normal, and in their plane."""
    (binary_a, decimal_a), (binary_b, decimal_b) = faces.position_error(a), faces.position_error(b)
    # Equal translations round equally, however large they are, so their errors cancel.
    at_a, at_b = faces.translations(a), faces.translations(b)
    translation = EPSILON * np.minimum(np.abs(at_a) + np.abs(at_b), 1000 * np.abs(at_a - at_b))
    binary, decimal = binary_a + binary_b + translation, decimal_a + decimal_b
    # Equal numbers print equally, so on an axis-aligned face a last-digit difference is a real gap.
    slanted = np.abs(normal).max(axis=1, keepdims=True) < 1
    tangential = np.sqrt(np.maximum(1 - normal**2, 0))
    along_normal = dot_rows(np.where(slanted, decimal, 0), np.abs(normal))
    if faces.rounding.maybe_exact:  # rounding would tilt the faces, so an even gap is intended
        along_normal[np.ptp(heights, axis=1) < along_normal / 100] = 0
        decimal = np.zeros_like(decimal)
    least = _export_error(faces, a, b)
    return (
        np.maximum(along_normal + dot_rows(binary, np.abs(normal)), least),
        np.maximum(dot_rows(binary + decimal, tangential), least),
    )


def _export_error(faces: Faces, larger: Ints, smaller: Ints) -> Floats:
    """Return the error that a file may have on any axis, whatever digits it prints.

    It follows the pair's largest coordinate, so that noise round zero counts. It is capped for a
    small face on a huge ground, and for small faces far from the origin, whose gaps are intended.
    """
    low, high = np.sort([faces.magnitudes(larger), faces.magnitudes(smaller)], axis=0)
    size = np.ptp(faces.triangles(larger), axis=1).max(axis=1)
    return np.asarray(EXPORT_ERROR * np.min([high, 16 * low, MAX_DISTANCE_IN_SIZES * size], axis=0))


def _measure_pairs(faces: Faces, pairs: FacePairs, ids: Ints) -> None:
    """Fill in the relation, gap, tolerance and height of the pairs at `ids`."""
    larger, smaller, normal = pairs.larger[ids], pairs.smaller[ids], pairs.normal[ids]
    a, b = (faces.triangles(face_ids) - pairs.point[ids, None] for face_ids in (larger, smaller))
    b_normal = np.where(pairs.opposed[ids, None], -normal, normal)
    b_in_a, a_in_b = _edge_distances(a, normal, b), _edge_distances(b, b_normal, a)
    gap_b = dot_rows(b, normal[:, None])  # at the vertices of b
    tolerance, slack = _rounding_tolerances(faces, larger, smaller, normal, gap_b)
    # Separating axis test: they overlap unless one lies entirely outside an edge of the other.
    overlap = np.minimum(b_in_a.max(axis=2).min(axis=1), a_in_b.max(axis=2).min(axis=1)) > slack

    # The gap is linear, so its extremes are at vertices of the overlap, which lie on the edges.
    gap_a = np.einsum("pck,pc->pk", _barycentric(a_in_b, b, b_normal), gap_b)
    on_b = _interpolate_edges(b_in_a + slack[:, None, None], gap_b)
    gaps = np.hstack([on_b, _interpolate_edges(a_in_b, gap_a)])
    low, high = np.fmin.reduce(gaps, axis=1), np.fmax.reduce(gaps, axis=1)
    # Extrapolating a triangle's plane scales its error by the sum of |barycentric coordinates|.
    error_scale = np.abs(_barycentric(b_in_a, a, normal)).sum(axis=1)
    coplanar = (np.abs(gap_b) <= tolerance[:, None] * error_scale).all(axis=1)
    coplanar &= ~(np.maximum(-low, high) > 1.001 * tolerance)
    threshold = tolerance + TOUCH_FRACTION * (high - low)
    touching = ~((low > threshold) | (high < -threshold))

    shared_vertices = (a[:, :, None] == b[:, None]).all(axis=3).sum(axis=(1, 2))
    two_sided = pairs.opposed[ids] & (faces.appearance_ids(larger) == faces.appearance_ids(smaller))
    sheet = two_sided & np.where(coplanar, shared_vertices == 3, high < 0)
    # The two sides of a sheet may be triangulated differently.
    maybe = np.flatnonzero(overlap & two_sided & coplanar & ~sheet)
    sheet[maybe] = faces.has_opposite_face(larger[maybe]) & faces.has_opposite_face(smaller[maybe])
    pairs.relation[ids] = np.select(
        [~overlap, sheet, coplanar, touching],
        [Relation.UNRELATED, Relation.SAME_SHEET, Relation.COPLANAR, Relation.INTERSECTING],
        Relation.SEPARATED,
    )
    narrowest, widest = np.sort(np.abs([low, high]), axis=0)
    pairs.gap[ids] = np.where(touching, np.where(coplanar, 0, widest / 2), narrowest)
    pairs.tolerance[ids] = tolerance
    pairs.height[ids] = (low + high) / 2
    _extend_intersections(faces, pairs, ids, b, gap_b)


def _extend_intersections(
    faces: Faces, pairs: FacePairs, ids: Ints, b: Floats, heights: Floats
) -> None:
    """Mark the pairs beside a shallow intersection as part of it, although they have a small gap.

    A pair joins a seed that has the same objects and a similar slope, and lies about where the
    pair's own planes meet.
    """
    relation = pairs.relation[ids]
    tilt = np.cross(unit(area_vectors(b)), pairs.normal[ids])
    slope, centers = np.linalg.norm(tilt, axis=1), b.mean(axis=1) + pairs.point[ids]
    radius = np.linalg.norm(b - b.mean(axis=1, keepdims=True), axis=2).max(axis=1)
    search_radius = 1.5 * np.abs(heights.mean(axis=1)) / slope + radius
    groups = faces.encode_paths(pairs.larger[ids], pairs.smaller[ids])
    separated, intersecting = relation == Relation.SEPARATED, relation == Relation.INTERSECTING
    for group in np.intersect1d(groups[intersecting], groups[separated]):
        candidates = np.flatnonzero((groups == group) & separated)
        seeds = np.flatnonzero((groups == group) & intersecting)
        for seed in seeds[:: 1 + len(seeds) // MAX_SEEDS]:
            distances = np.linalg.norm(centers[candidates] - centers[seed], axis=1)
            close = distances < search_radius[candidates] + radius[seed]
            joins = close & (np.abs(np.log(slope[candidates] / slope[seed])) < 1)
            pairs.relation[ids[candidates[joins]]] = Relation.INTERSECTING
            candidates = candidates[~joins]
