"""A projection that is given as a 4×4 matrix, which may be off-axis, oblique or simply wrong."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from nearfar.errors import InputError
from nearfar.geometry.arrays import Floats, Matrix4, Pair, as_vectors
from nearfar.geometry.decomposition import NEGLIGIBLE, Decomposition, decompose
from nearfar.geometry.projection import orthographic, perspective
from nearfar.scene.projection import Projection
from nearfar.utils.validation import MAX_MAGNITUDE

Rows = tuple[tuple[float, ...], ...]
# Some engines put an infinite far plane a few float32 steps beyond infinity, to be safe.
DEPTH_ROW_TOLERANCE = 1e-6


def validate_matrix(matrix: ArrayLike) -> Rows:
    array = as_vectors(matrix)
    if array.shape != (4, 4):
        raise InputError(f"projection must be a 4×4 matrix, not an array of shape {array.shape}.")
    if not (np.abs(array) <= MAX_MAGNITUDE).all():
        raise InputError(f"projection holds NaN, or a number beyond ±{MAX_MAGNITUDE:g}.")
    return tuple(map(tuple, array.tolist()))


@dataclass(frozen=True)
class MatrixProjection(Projection):
    """With `free_planes`, the row of z is rebuilt for each near and far. The others stay."""

    rows: Rows
    free_planes: bool

    @cached_property
    def parts(self) -> Decomposition | None:
        return decompose(np.array(self.rows))

    @property
    def is_perspective(self) -> bool:
        return self.parts.is_perspective if self.parts else any(self.rows[3][:3])

    @cached_property
    def looks_down_z(self) -> bool:
        """True if it uses nearfar's eye space, with the eye at the origin."""
        if not (parts := self.parts) or parts.scale < 0:
            return False
        if not parts.is_perspective:  # it may look either way along z; the mapping decides
            return bool(np.abs(parts.forward[:2]).max() < NEGLIGIBLE)
        return bool(np.abs([*parts.eye, *(parts.forward - (0, 0, -1))]).max() < NEGLIGIBLE)

    @cached_property
    def is_mirrored(self) -> bool:
        matrix = np.array(self.rows)
        third = matrix[3, :3] if self.is_perspective else (0, 0, -1)
        return bool(np.linalg.det(np.vstack([matrix[:2, :3], third])) > 0)

    @property
    def fov(self) -> float | None:
        """The vertical field of view in degrees, if it has one."""
        if not (self.parts and self.is_perspective):
            return None
        return math.degrees(np.ptp(np.arctan(self.parts.edges[2:])))

    def find_planes(self, ndc_range: Pair) -> Pair:
        """Return where the view axis is clipped. See `Decomposition.find_planes`."""
        if not self.parts:
            return 0.0, 0.0
        near, far = self.parts.find_planes(ndc_range)
        return (-far, -near) if self.looks_down_z and self.parts.forward[2] > 0 else (near, far)

    def has_depth_curve(self, ndc_range: Pair) -> bool:
        """Return True if the row of z is the usual one for its planes and this range."""
        near, far = self.find_planes(ndc_range)
        if self.free_planes or not self.looks_down_z or near == far:
            return self.free_planes
        if self.is_perspective and near < 1 / MAX_MAGNITUDE:
            return False
        usual = self._build_depth_row(near, far, ndc_range)
        errors = np.abs(usual - self.rows[2]) / self._scale
        z_limit = DEPTH_ROW_TOLERANCE if self.is_perspective else 0
        limits = np.array([NEGLIGIBLE, NEGLIGIBLE, z_limit, 0])
        return bool((errors <= limits + DEPTH_ROW_TOLERANCE * np.abs(usual) / self._scale).all())

    def matrix(self, aspect: float, near: float, far: float, ndc_range: Pair) -> Matrix4:
        matrix = np.array(self.rows)
        if self.free_planes:
            matrix[2] = self._build_depth_row(near, far, ndc_range)
        return matrix

    def linear_depth_matrix(self, aspect: float) -> Matrix4:
        matrix: Matrix4 = np.array(self.rows) / self._scale
        matrix[2] = (0, 0, -1, 0)
        return matrix

    def height_at(self, depth: Floats | float) -> Floats | float:
        height = float(np.ptp(self.parts.edges[2:])) if self.parts else 0.0
        return height * depth if self.is_perspective else height

    @property
    def _scale(self) -> float:
        return abs(self.parts.scale) if self.parts else 1.0

    def _build_depth_row(self, near: float, far: float, ndc_range: Pair) -> Floats:
        build = perspective if self.is_perspective else orthographic
        return np.asarray(self._scale * build(1, 1, near, far, ndc_range)[2])


get_matrix_projection = lru_cache(maxsize=16)(MatrixProjection)  # so that it is decomposed once
