"""What lies inside the four sides of a view, for a pyramid and for an orthographic box alike.

Points are given from the eye, along the world's axes. A view is described by `sight`, the 4×4
matrix that takes such a point to clip x, clip y, depth and clip w. The point is within the sides
when -w <= x <= w and -w <= y <= w.
"""

import numpy as np

from nearfar.geometry.arrays import Bools, Floats, Ints, Matrix4

# Each row takes (x, y, depth, w) to a number that is negative outside one side.
SIDES = np.array([
    [ 1,  0, 0, 1],
    [-1,  0, 0, 1],
    [ 0,  1, 0, 1],
    [ 0, -1, 0, 1],
], dtype=np.float64)  # fmt: skip


def box_extremes(planes: Floats, centers: Floats, halves: Floats) -> tuple[Floats, Floats]:
    """Return the least and greatest value of each of P planes over each of N boxes, both P×N."""
    middle = planes[:, :3] @ centers.T + planes[:, 3:]
    reach = np.abs(planes[:, :3]) @ halves.T
    return middle - reach, middle + reach


def boxes_in_view(sight: Matrix4, centers: Floats, halves: Floats) -> Bools:
    """Rule out the boxes that lie wholly beyond one side. Some that remain may be outside too."""
    _, greatest = box_extremes(SIDES @ sight, centers, halves)
    return np.asarray((greatest >= 0).all(axis=0))


def bounding_boxes(vertices: Floats, faces: Ints, group: int) -> tuple[Floats, Floats]:
    """Return the centres and half sizes of the boxes around each `group` of consecutive faces."""
    corners = faces.ravel()
    starts = np.arange(0, len(corners), group * faces.shape[1])
    low, high = np.empty((2, len(starts), 3))
    for axis in range(3):  # one at a time, to keep the temporary small
        values = vertices[:, axis][corners]
        low[:, axis] = np.minimum.reduceat(values, starts)
        high[:, axis] = np.maximum.reduceat(values, starts)
    return (low + high) / 2, (high - low) / 2


def depth_ranges(corners: Floats) -> tuple[Floats, Floats]:
    """Return the least and greatest depth of the part of each triangle that is within the sides.

    `corners` is N×3×4, already multiplied by `sight`. A triangle that is wholly outside gets
    (inf, -inf). Depth is linear, so its extremes are at corners of the clipped polygon, and each
    of those is on an edge of the triangle or on an edge of the view.
    """
    depths = np.hstack([_along_triangle_edges(corners), _along_view_edges(corners)])
    return np.fmin.reduce(depths, 1, initial=np.inf), np.fmax.reduce(depths, 1, initial=-np.inf)


def _along_triangle_edges(corners: Floats) -> Floats:
    """Return the depths at which each edge enters and leaves the view, or NaN."""
    start, end = corners, np.roll(corners, -1, axis=1)
    a, b = np.tensordot(SIDES, start, (1, 2)), np.tensordot(SIDES, end, (1, 2))
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        crossing = a / (a - b)
    enter = np.where(a < 0, crossing, 0).max(axis=0)
    leave = np.where(b < 0, crossing, 1).min(axis=0)
    missed = (enter > leave) | ((a < 0) & (b < 0)).any(axis=0)
    shares = np.where(missed, np.nan, [enter, leave])
    return np.hstack(list((1 - shares) * start[..., 2] + shares * end[..., 2]))


def _along_view_edges(corners: Floats) -> Floats:
    """Return the depths at which the view's four edges pierce each triangle, or NaN."""
    sides = np.tensordot(SIDES, corners, (1, 2))
    # On an edge of the view two sides are both zero. The barycentric weights that make them so
    # are at right angles to both sides' values at the three corners.
    weights = np.cross(sides[[0, 0, 1, 1]], sides[[2, 3, 2, 3]])
    with np.errstate(divide="ignore", invalid="ignore"):
        weights = weights / weights.sum(axis=-1, keepdims=True)
        depth, w = np.sum(weights * corners[..., 2], -1), np.sum(weights * corners[..., 3], -1)
    return np.where((weights >= 0).all(axis=-1) & (w >= 0), depth, np.nan).T
