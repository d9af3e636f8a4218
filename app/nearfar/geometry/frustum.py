"""What lies inside the four sides of a view, for a pyramid and for an orthographic box alike.

Points are given from the eye, along the world's axes. A view is described by `sight`, the 4×4
matrix that takes such a point to clip x, clip y, depth and clip w. The point is within the sides
when -w <= x <= w and -w <= y <= w.
"""

import numpy as np

from nearfar.geometry.arrays import Bools, Floats, Matrix4
from nearfar.geometry.clipping import along_triangle_edges, clip_planes

SIDES = clip_planes()[:4]


def box_extremes(planes: Floats, centers: Floats, halves: Floats) -> tuple[Floats, Floats]:
    """Return the least and greatest value of each of P planes over each of N boxes, both P×N."""
    middle = planes[:, :3] @ centers.T + planes[:, 3:]
    reach = np.abs(planes[:, :3]) @ halves.T
    return middle - reach, middle + reach


def boxes_in_view(sight: Matrix4, centers: Floats, halves: Floats) -> Bools:
    """Rule out the boxes that lie wholly beyond one side. Some that remain may be outside too."""
    _, greatest = box_extremes(SIDES @ sight, centers, halves)
    return np.asarray((greatest >= 0).all(axis=0))


def depth_ranges(corners: Floats) -> tuple[Floats, Floats]:
    """Return the least and greatest depth of the part of each triangle that is within the sides.

    `corners` is 4×3×N: the points after `sight`, for three corners of N triangles. A triangle that
    is wholly outside gets (inf, -inf).
    """
    sides, depths = np.tensordot(SIDES, corners, 1), corners[2]
    inside, outside = (sides >= 0).all(axis=(0, 1)), (sides < 0).all(axis=1).any(axis=0)
    low = np.where(inside, depths.min(axis=0), np.inf)
    high = np.where(inside, depths.max(axis=0), -np.inf)
    if (cut := ~inside & ~outside).any():
        # Depth is linear, so its extremes are at corners of the clipped polygon. Each of those
        # is on an edge of the triangle or on an edge of the view.
        with np.errstate(all="ignore"):
            found = np.vstack([
                along_triangle_edges(sides[..., cut], depths[:, cut]),
                _along_view_edges(sides[..., cut], depths[:, cut]),
            ])  # fmt: skip
        low[cut] = np.fmin.reduce(found, initial=np.inf)
        high[cut] = np.fmax.reduce(found, initial=-np.inf)
    return low, high


def _along_view_edges(sides: Floats, depths: Floats) -> Floats:
    """Return the depths at which the view's four edges pierce each triangle, or NaN."""
    # On an edge of the view two sides are both zero. The barycentric weights that make them so
    # are at right angles to both sides' values at the three corners.
    weights = np.cross(sides[[0, 0, 1, 1]], sides[[2, 3, 2, 3]], axis=1)
    weights = weights / weights.sum(axis=1, keepdims=True)
    w = np.sum(weights * (sides[0] + sides[1]) / 2, axis=1)
    return np.where((weights >= 0).all(axis=1) & (w >= 0), np.sum(weights * depths, axis=1), np.nan)
