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
