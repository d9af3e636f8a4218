"""Factor any 4×4 camera matrix into a projection and a pose.

Only the rows of x, y and w decide where a point lands in the image. The eye is the point where all
three are 0, and w grows along the view direction. Making the rows of y and x perpendicular to that
direction (Gram-Schmidt) gives the up and right vectors. The row of z then holds the clip planes.
"""

import math
from dataclasses import dataclass

import numpy as np

from nearfar.geometry.arrays import Floats, Matrix4, Pair, unit
from nearfar.geometry.clipping import clip_planes

NEGLIGIBLE = 1e-12  # relative to the terms beside it: the rounding error of float64


@dataclass(frozen=True, eq=False)
class Decomposition:
    """The factors in `matrix = scale * clip_from_eye @ eye_from_world`.

    `clip_from_eye` looks down -z, with x to the right and y up. Any flip of an axis is in `axes`.
    """

    clip_from_eye: Matrix4
    axes: Floats  # the rows point right, up and backwards
    eye: Floats  # the origin for an orthographic matrix, whose eye could be anywhere on its axis
    scale: float
    is_perspective: bool

    @property
    def forward(self) -> Floats:
        return np.asarray(0.0 - self.axes[2])

    @property
    def is_axis_aligned(self) -> bool:
        return bool(np.abs(self.axes).max(axis=1).min() > 1 - NEGLIGIBLE)

    @property
    def edges(self) -> Floats:
        """Left, right, bottom and top of the view. In perspective they are at distance 1."""
        p = self.clip_from_eye
        offsets = p[:2, 2] if self.is_perspective else -p[:2, 3]
        return np.asarray(((offsets[:, None] + (-1, 1)) / p.diagonal()[:2, None]).ravel())

    @property
    def depth_terms(self) -> Pair:
        """On the view axis, z/w is a + b / depth. In an orthographic view it is a + b·depth."""
        _, _, z_factor, constant = self.clip_from_eye[2].tolist()
        return (-z_factor, constant) if self.is_perspective else (constant, -z_factor)

    @property
    def is_reversed(self) -> bool:
        """True for reversed-Z, where z/w falls with distance."""
        a, b = self.depth_terms
        return b > 0 and a < 1 if self.is_perspective else b < 0

    @property
    def usual_range(self) -> Pair:
        """The range of z/w to assume if no API is known. Reversed-Z is used only with 0..1."""
        return (0.0, 1.0) if self.is_reversed else (-1.0, 1.0)

    def find_planes(self, ndc_range: Pair) -> Pair:
        """Return where the view axis is clipped, near and far, if z/w is clipped to this range.

        Both are negative if the range is reached only behind the eye. Both are 0 if z/w is
        the same at every depth.
        """
        a, b = self.depth_terms
        if b == 0:
            return 0.0, 0.0
        low, high = sorted((value - a) / b for value in ndc_range)
        if not self.is_perspective:
            return low, high
        if high <= 0:  # low and high are values of 1 / depth
            return 1 / low, 1 / high if high else -math.inf
        return 1 / high, 1 / low if low > NEGLIGIBLE * high else math.inf

    def find_near_plane(self, ndc_range: Pair) -> Floats:
        """Return the near plane in eye space, with a unit normal that points into the view."""
        in_clip_space = clip_planes(ndc_range)[5 if self.is_reversed else 4]
        plane = in_clip_space @ self.clip_from_eye
        return np.asarray(plane / (np.linalg.norm(plane[:3]) or 1))


def decompose(matrix: Matrix4) -> Decomposition | None:
    """Return the factors, or None if the matrix maps all of space to a line or a point."""
    x, y, z, w = matrix[:, :3]
    scale = math.hypot(*w)
    is_perspective = scale > NEGLIGIBLE * abs(float(matrix[3, 3]))
    forward = unit(w if is_perspective else np.cross(y, x))
    if abs(np.linalg.det(np.array([unit(x), unit(y), forward]))) < 1e-6 or not matrix[3].any():
        return None
    up = unit(y - (y @ forward) * forward)
    right = unit(x - (x @ forward) * forward - (x @ up) * up)
    if is_perspective:
        eye = np.linalg.solve(matrix[[0, 1, 3], :3], -matrix[[0, 1, 3], 3]) + 0.0
    else:
        eye, scale = np.zeros(3), float(matrix[3, 3])
        if _looks_backwards(forward, z @ forward / scale, matrix[2, 3] / scale):
            forward = -forward
    axes, world_from_eye = np.array([right, up, -forward]) + 0.0, np.eye(4)
    world_from_eye[:3] = np.column_stack([axes.T, eye])
    return Decomposition(matrix @ world_from_eye / scale, axes, eye, scale, is_perspective)


def _looks_backwards(forward: Floats, slope: float, z_at_origin: float) -> bool:
    """Return True if an orthographic matrix looks the opposite way to a right-handed one.

    Looking one way with reversed-Z gives the same matrix as looking the other way without it. So
    choose the direction that puts most of the box in front of the origin. For a rotated view the
    origin says nothing, and depth is assumed not to be reversed.
    """
    if np.abs(forward).max() < 1 - NEGLIGIBLE:
        return slope < 0
    return z_at_origin <= 0.5 if slope < 0 else z_at_origin >= 1
