"""Convert a projection matrix between nearfar's conventions and those of a graphics API."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from nearfar.errors import InputError
from nearfar.geometry.arrays import Floats, Matrix4, Pair
from nearfar.geometry.decomposition import Decomposition, decompose
from nearfar.geometry.depth import Mapping
from nearfar.geometry.projection import FLIP_Z, change_ndc_range, oblique_near_plane
from nearfar.matrices.apis import Api
from nearfar.matrices.depth_range import guess_depth_range
from nearfar.matrices.reading import NDC_RANGES, MatrixReading, read_matrix
from nearfar.matrices.text import PastedMatrix
from nearfar.scene.axes import Axes

FLIP_Y = np.diag([1.0, -1.0, 1.0, 1.0])
SEE_EXPLAIN = "'nearfar explain' describes it."


class Handedness(StrEnum):
    """With x to the right and y up, a right-handed eye looks down -z, and a left-handed one +z."""

    RIGHT = "right"
    LEFT = "left"


@dataclass(frozen=True, eq=False)
class ApiMatrix:
    """`clip_from_eye` is right-handed, has y up, and maps near and far to `mapping.ndc_range`."""

    clip_from_eye: Matrix4
    near: float
    far: float
    api: Api
    mapping: Mapping
    axes: Axes

    @property
    def handedness(self) -> Handedness:
        return Handedness.LEFT if self.axes is Axes.DIRECT3D else Handedness.RIGHT

    @property
    def matrix(self) -> Matrix4:
        """The matrix in the API's conventions. One flip acts on eye space, one on clip space."""
        matrix = self.clip_from_eye @ self.axes.flip
        if self.api.y_down:
            matrix = FLIP_Y @ matrix
        return matrix + 0.0  # adding zero turns -0 into 0

    @property
    def is_perspective(self) -> bool:
        return bool(self.clip_from_eye[3, 2])

    @property
    def is_oblique(self) -> bool:
        return bool(self.clip_from_eye[2, :2].any())

    @property
    def depth_test(self) -> str:
        return "greater" if self.mapping is Mapping.REVERSED else "less"

    @property
    def edges(self) -> Floats:
        """Left, right, bottom and top of the view. In perspective they are at distance 1."""
        parts = Decomposition(self.clip_from_eye, np.eye(3), np.zeros(3), 1, self.is_perspective)
        return parts.edges

    def with_near_plane(self, plane: Sequence[float]) -> "ApiMatrix":
        """Return it with this near plane, which is in its own axes."""
        a, b, c, d = self.axes.flip @ plane
        clip_from_eye = oblique_near_plane(self.clip_from_eye, (a, b, c, d), self.mapping.ndc_range)
        return replace(self, clip_from_eye=clip_from_eye, near=self.near if a or b else d / c)

    def find_depth_terms(self) -> tuple[float, float, float, float]:
        """Return a, b, p and q, where the depth buffer holds a + b / depth + p·x + q·y.

        x and y are in the API's NDC, and p and q are 0 unless the near plane is oblique. An
        orthographic view has b·depth in place of b / depth.
        """
        matrix = self.matrix.astype(np.float32).astype(np.float64)  # as the GPU gets it
        row = (change_ndc_range(sort_range(self.mapping.ndc_range), (0, 1)) @ matrix)[2]
        slopes = np.linalg.solve(matrix[:2, :2].T, row[:2])
        z_factor, constant = (row - slopes @ matrix[:2])[2:].tolist()
        depth_factor = -z_factor if self.axes is Axes.OPENGL else z_factor
        p, q = slopes.tolist()
        a, b = (depth_factor, constant) if self.is_perspective else (constant, depth_factor)
        return a, b, p, q


@dataclass(frozen=True, eq=False)
class SourceMatrix:
    """Another program's projection, and the conventions that it was read under."""

    clip_from_eye: Matrix4  # right-handed, with y up
    near: float
    far: float
    ndc_range: Pair
    y_down: bool
    handedness: Handedness


def sort_range(ndc_range: Pair) -> Pair:
    return min(ndc_range), max(ndc_range)


def choose_mapping(api: Api, requested: Mapping | None) -> Mapping:
    """Return the mapping to build for. `standard` stands for the API's own depth range."""
    if requested is Mapping.LOG:
        raise InputError(
            "no matrix gives the log mapping, since a shader must write that depth; "
            "use --mapping reversed, with a float depth buffer."
        )
    if requested is None or requested is Mapping.STANDARD:
        return Mapping.STANDARD if api is Api.OPENGL else Mapping.ZERO_TO_ONE
    return requested


def read_source_matrix(pasted: PastedMatrix, api: Api | None) -> SourceMatrix:
    """Undo the flips in a matrix that was made for `api`, or else for the likeliest API."""
    matrix = pasted.values
    parts, reading = decompose(matrix), read_matrix(pasted)
    if not parts or not reading:
        raise InputError(f"the matrix is singular, so it cannot be converted; {SEE_EXPLAIN}")
    if parts.eye.any() or parts.scale < 0 or np.abs(parts.axes.diagonal()).min() < 1 - 1e-12:
        raise InputError(
            "the matrix moves or turns the eye, as a view-projection matrix does; give the "
            f"projection alone. {SEE_EXPLAIN}"
        )
    is_left_handed = parts.forward[2] > 0
    # An orthographic matrix often flips y for 2D drawing, so that says nothing of its API.
    y_down = api.y_down if api else parts.is_perspective and reading.is_y_flipped
    ndc_range = _choose_source_range(reading, api)
    near, far = parts.find_planes(ndc_range)
    if near == far or (parts.is_perspective and not 0 < near < math.inf):
        raise InputError(f"the matrix shows nothing in front of the eye; {SEE_EXPLAIN}")
    upright = (FLIP_Y @ matrix if y_down else matrix) / parts.scale
    return SourceMatrix(
        upright @ FLIP_Z if is_left_handed else upright,
        near,
        far,
        ndc_range,
        y_down,
        Handedness.LEFT if is_left_handed else Handedness.RIGHT,
    )


def _choose_source_range(reading: MatrixReading, api: Api | None) -> Pair:
    """Return z/w at the near and far planes."""
    parts = reading.parts
    low, high = api.ndc_range if api else NDC_RANGES[guess_depth_range(reading).clip]
    if not parts.is_reversed:
        return low, high
    # Reversed-Z nearly always comes with 0..1, in OpenGL too.
    reaches_minus_one = parts.is_perspective and parts.depth_terms[0] <= -1
    return high, low if reaches_minus_one or not api else 0.0
