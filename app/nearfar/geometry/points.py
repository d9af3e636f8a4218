"""Homogeneous points, of the plane or of space: the last coordinate is w.

All multiples of one vector stand for one point, the vector divided by its w. Where w is 0 there is
nothing to divide by, and the vector stands for the point at infinity in its direction.
"""

import numpy as np
from numpy.typing import ArrayLike

from nearfar.geometry.arrays import Bools, Floats, rows, square, unit

TOLERANCE = 1e-12  # of a vector's length; what float64 leaves of a zero after a few products


def homogeneous(points: ArrayLike, w: ArrayLike = 1.0) -> Floats:
    """Return [w·x, w·y, ..., w] for each ordinary point."""
    ordinary = rows(points)
    appended = np.concatenate([ordinary, np.ones_like(ordinary[..., :1])], axis=-1)
    return np.asarray(appended * np.asarray(w)[..., None])


def point_at_infinity(directions: ArrayLike) -> Floats:
    """Return [x, y, ..., 0] for each direction."""
    vectors = rows(directions)
    return np.concatenate([vectors, np.zeros_like(vectors[..., :1])], axis=-1)


def euclidean(points: ArrayLike) -> Floats:
    """Divide by w. A point at infinity has no ordinary coordinates, and gives NaN."""
    vectors = rows(points)
    w = vectors[..., -1:]
    return np.asarray(vectors[..., :-1] / np.where(w == 0, np.nan, w))


def is_at_infinity(points: ArrayLike) -> Bools:
    return np.asarray(np.abs(unit(rows(points))[..., -1]) <= TOLERANCE)


def same_point(a: ArrayLike, b: ArrayLike) -> Bools:
    """Whether one is a multiple of the other. The factor may be negative."""
    p = unit(rows(a))
    q = unit(rows(b, p.shape[-1]))
    apart = np.minimum(np.linalg.norm(p - q, axis=-1), np.linalg.norm(p + q, axis=-1))
    return np.asarray((apart <= TOLERANCE) & p.any(axis=-1))  # the zero vector is no point


def transform(matrix: ArrayLike, points: ArrayLike) -> Floats:
    """Return `matrix @ point` for each homogeneous point in an array of them."""
    columns = square(matrix)
    return rows(points, len(columns)) @ columns.T


def along_segment(a: ArrayLike, b: ArrayLike, alpha: ArrayLike) -> Floats:
    """Return a + alpha·(b − a). Negating one end gives the other segment between the two points."""
    start, share = rows(a), np.asarray(alpha, dtype=np.float64)[..., None]
    return np.asarray((1 - share) * start + share * rows(b, start.shape[-1]))


def is_external(a: ArrayLike, b: ArrayLike) -> Bools:
    """Whether the segment passes through infinity, as it must if w changes sign along it."""
    return np.asarray(np.sign(rows(a)[..., -1]) * np.sign(rows(b)[..., -1]) < 0)
