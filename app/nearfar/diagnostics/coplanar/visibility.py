"""Cast rays from points on faces, to tell the open air, a room and the inside of a solid apart."""

import math
from dataclasses import dataclass

import numpy as np

from nearfar.diagnostics.contrast import sample_colors
from nearfar.diagnostics.coplanar.polygons import plane_axes
from nearfar.diagnostics.coplanar.search import CoplanarSearch
from nearfar.diagnostics.faces import Faces, dot_rows
from nearfar.geometry.arrays import Bools, Floats, Ints

# Angles from the normal and around it, in degrees. None follows an axis or a diagonal of a box.
TILTS, TURNS = np.radians(
    [(17, 31), (43, 107), (43, 227), (43, 347), (72, 13), (72, 103), (72, 193), (72, 283)]
).T
DIRECTIONS = np.column_stack(
    [np.sin(TILTS) * np.cos(TURNS), np.sin(TILTS) * np.sin(TURNS), np.cos(TILTS)]
)
MAX_RAY_TESTS = 200_000_000  # boxes; rays that are left then count as open, for a camera to try
RAYS_AT_A_TIME = 2048  # the limit above is checked between these batches
GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
EYE_RAYS = 24  # from a camera, to see whether it is inside a solid
MAX_BACK_FACES = 0.3  # of the rays from a camera. Loose sheets and signs show their backs too
MIN_ROOM_RAYS = 0.5  # of a point's rays. With fewer, they have only found a gap in a solid's shell
SAME_DISTANCE = 1e-6  # relative. The two sides of a sheet are hit within float32's rounding
POINT_ROUNDING = 1e-12  # of a coordinate: what float64 loses in clipping and sampling a triangle


@dataclass(frozen=True)
class RayHits:
    """What each ray meets. Only what is opaque counts."""

    to_front: Floats  # the distance to the first front face, or infinity
    to_back: Floats
    windings: Floats  # how many more solids it leaves than it enters
    escapes: Bools  # a camera far along it would see its origin

    @property
    def clearances(self) -> Floats:
        return np.minimum(self.to_front, self.to_back)

    @property
    def meets_back_first(self) -> Bools:
        return self.to_front > self.to_back * (1 + SAME_DISTANCE)


def trace_rays(
    search: CoplanarSearch, origins: Floats, directions: Floats, culled: Bools
) -> RayHits:
    """Return what each ray meets, as arrays of origin × ray.

    `directions` is origin × ray × 3. `culled` marks the faces whose backs are not drawn.
    """
    shape, flat = directions.shape[:2], directions.reshape(-1, 3)
    origins = np.repeat(origins, shape[1], axis=0)
    to_front, to_back = np.full((2, len(flat)), np.inf)
    windings, escapes = np.zeros(len(flat)), np.ones(len(flat), dtype=bool)
    faces = search.faces
    bvh, leaves = search.tree
    for start in range(0, len(flat), RAYS_AT_A_TIME):
        if bvh.ray_tests > MAX_RAY_TESTS:
            break
        chunk = np.s_[start : start + RAYS_AT_A_TIME]
        for ray, leaf in bvh.trace(origins[chunk] - faces.center, flat[chunk]):
            ray, face = ray + start, leaves[leaf]
            distances, is_front = _intersect(faces.triangles(face), origins[ray], flat[ray])
            hit = _is_stopped(faces, face, origins[ray], flat[ray], distances)
            ray, face, distances, is_front = ray[hit], face[hit], distances[hit], is_front[hit]
            np.minimum.at(to_front, ray[is_front], distances[is_front])
            np.minimum.at(to_back, ray[~is_front], distances[~is_front])
            np.add.at(windings, ray, np.where(is_front, -1, 1))
            escapes[ray[~(is_front & culled[face])]] = False  # the camera would see its other side
    return RayHits(
        to_front.reshape(shape),
        to_back.reshape(shape),
        windings.reshape(shape),
        escapes.reshape(shape),
    )


def _is_stopped(
    faces: Faces, ids: Ints, origins: Floats, directions: Floats, distances: Floats
) -> Bools:
    """Return True for the rays that meet their face where it is opaque."""
    meets = np.isfinite(distances)
    is_stopped = meets & faces.is_opaque[ids]
    if len(rows := np.flatnonzero(meets & faces.is_cut_out[ids])):
        points = origins[rows] + distances[rows, None] * directions[rows]
        is_stopped[rows] = sample_colors(faces, ids[rows], points)[:, 3] >= 1
    return np.asarray(is_stopped)


@dataclass(frozen=True)
class Sightlines:
    """The rays from some points, and where they lead. Each array is point × ray."""

    directions: Floats
    clearances: Floats  # the distance to the first opaque face, or infinity
    escapes: Bools  # to outside the model
    is_open: Bools  # it escapes, or seems to be in a room


def cast_sightlines(
    search: CoplanarSearch,
    points: Floats,
    normals: Floats,
    tolerances: Floats,
    min_clearances: Floats,
    culled: Bools,
    local_directions: Floats = DIRECTIONS,
) -> Sightlines:
    """Look from points on faces, along directions whose z axis is each point's normal."""
    # Start clear of every face in this plane, and of the float64 rounding of the point.
    lift = 2 * tolerances + POINT_ROUNDING * np.abs(points).max(initial=0)
    directions = local_directions @ np.concatenate([plane_axes(normals), normals[:, None]], axis=1)
    hits = trace_rays(search, points + lift[:, None] * normals, directions, culled)
    # From inside a solid, a ray meets a back face first, or leaves more solids than it enters.
    in_room = ~hits.meets_back_first & (hits.windings <= 0)
    in_room &= hits.clearances > min_clearances[:, None]
    in_room &= in_room.mean(axis=1, keepdims=True) > MIN_ROOM_RAYS
    return Sightlines(directions, hits.clearances, hits.escapes, in_room | hits.escapes)


def spread_directions(count: int, lowest: float) -> Floats:
    """Return evenly spread unit vectors, on a Fibonacci spiral from z = 1 down to `lowest`."""
    steps = np.arange(count) + 0.5
    z, turns = 1 - (1 - lowest) * steps / count, GOLDEN_ANGLE * steps
    radii = np.sqrt(1 - z**2)
    return np.column_stack([radii * np.cos(turns), radii * np.sin(turns), z])


def find_inside_solids(search: CoplanarSearch, eyes: Floats, culled: Bools) -> Bools:
    """Return True for each point with back faces around it, even if their shell is not closed."""
    directions = np.broadcast_to(spread_directions(EYE_RAYS, -1), (len(eyes), EYE_RAYS, 3))
    hits = trace_rays(search, eyes, directions, culled)
    is_inside = hits.meets_back_first | (hits.windings > 0)
    return np.asarray(is_inside.mean(axis=1) > MAX_BACK_FACES)


def _intersect(triangles: Floats, origins: Floats, directions: Floats) -> tuple[Floats, Bools]:
    """Return each ray's distance to its triangle, or infinity, and whether it meets the front.

    This is Möller and Trumbore's test.
    """
    first, second = (triangles[:, k] - triangles[:, 0] for k in (1, 2))
    offsets = origins - triangles[:, 0]
    p, q = np.cross(directions, second), np.cross(offsets, first)
    determinant = dot_rows(p, first)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        u = dot_rows(p, offsets) / determinant
        v = dot_rows(q, directions) / determinant
        distances = dot_rows(q, second) / determinant
        is_hit = (u >= 0) & (v >= 0) & (u + v <= 1) & (distances > 0)
    return np.where(is_hit, distances, np.inf), determinant > 0
