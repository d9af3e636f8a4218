"""Decompose a pasted matrix, and carry the uncertainty of its digits through to the result."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from nearfar.geometry.arrays import Floats, Pair, Size
from nearfar.geometry.decomposition import NEGLIGIBLE, Decomposition, decompose
from nearfar.matrices.intent import Intent
from nearfar.matrices.text import PastedMatrix

LEVEL = 1e-4  # a unit vector with a smaller component than this is perpendicular to that axis
NDC_RANGES = {"-1..1": (-1.0, 1.0), "0..1": (0.0, 1.0)}
UNSTATED = Intent()


@dataclass(frozen=True)
class MatrixReading:
    parts: Decomposition  # an entry of its projection is 0 if the digits allow that
    errors: Floats  # a bound for each entry of `parts.clip_from_eye`
    right_flips: Sequence[bool] = ()  # the values of `is_y_flipped` that make it a right camera

    @property
    def is_oblique(self) -> bool:
        return bool(self.parts.clip_from_eye[2, :2].any())

    @property
    def has_skew(self) -> bool:
        return bool(self.parts.clip_from_eye[0, 1])

    @property
    def shift(self) -> float:
        """How far the view axis is from the centre of the image, in NDC."""
        return float(
            np.abs(self.parts.clip_from_eye[:2, 2 if self.parts.is_perspective else 3]).max()
        )

    @property
    def has_view(self) -> bool:
        """True if it moves or rotates the camera, as a view-projection matrix does."""
        signs = self.parts.axes.diagonal()
        is_turned = np.abs(signs).min() < 1 - NEGLIGIBLE or tuple(np.sign(signs)) == (-1, 1, -1)
        return bool(self.parts.eye.any() or is_turned)

    @property
    def is_x_flipped(self) -> bool:
        return bool(not self.has_view and self.parts.axes[0, 0] < 0)

    @property
    def is_y_flipped(self) -> bool:
        """True if up points down. With a view matrix this is a guess, as the camera may roll."""
        if not self.has_view:
            return bool(self.parts.axes[1, 1] < 0)
        # A world may have y down, so the way that the camera is turned only breaks a tie.
        return self.right_flips[0] if len(self.right_flips) == 1 else self._looks_flipped()

    def _looks_flipped(self) -> bool:
        right, up, _ = self.parts.axes
        # Most cameras keep their right vector perpendicular to the world's vertical, y or z.
        verticals = [k for k in (1, 2) if abs(right[k]) < LEVEL]
        if not self.is_mirrored:  # then it is flipped twice or not at all
            return len(verticals) == 1 and bool(up[verticals[0]] < -LEVEL)
        return bool(up[next((k for k in verticals if abs(up[k]) > LEVEL), 1)] < 0)

    @property
    def is_mirrored(self) -> bool:
        return bool(np.linalg.det(self.parts.axes) < 0)

    @property
    def is_left_handed(self) -> bool:
        return self.is_mirrored ^ self.is_y_flipped ^ self.is_x_flipped

    @property
    def upright(self) -> Decomposition:
        """The decomposition with any flip of y undone, so that `edges` has the true top."""
        flip = np.diag([1.0, -1.0 if self.is_y_flipped else 1.0, 1.0, 1.0])
        matrix, axes = flip @ self.parts.clip_from_eye @ flip + 0.0, flip[:3, :3] @ self.parts.axes
        return replace(self.parts, clip_from_eye=matrix, axes=axes)

    @property
    def depth_errors(self) -> Pair:
        """The bounds for `parts.depth_terms`."""
        factor, constant = self.errors[2, 2:].tolist()
        return (factor, constant) if self.parts.is_perspective else (constant, factor)

    def find_intrinsics(self, size: Size) -> dict[str, float]:
        parts = self.upright
        (left, _, _, top), (fx, fy) = (
            parts.edges.tolist(),
            parts.clip_from_eye.diagonal()[:2] * size / 2,
        )
        return {
            "fx": float(fx),
            "fy": float(fy),
            "cx": float(-left * fx - 0.5),
            "cy": float(top * fy - 0.5),
        }

    def find_intervals(self, ndc_range: Pair) -> tuple[Pair, Pair]:
        """Return the least and greatest near, and the same for far, that the digits allow."""
        planes = []
        for signs in product((-1, 1), repeat=2):
            matrix = self.parts.clip_from_eye.copy()
            matrix[2, 2:] += signs * self.errors[2, 2:]
            planes.append(replace(self.parts, clip_from_eye=matrix).find_planes(ndc_range))
        nears, fars = zip(*planes, strict=True)
        return (min(nears), max(nears)), (min(fars), max(fars))

    def find_planes(self, ndc_range: Pair) -> Pair:
        near, far = self.parts.find_planes(ndc_range)
        # Multiplying by a view matrix leaves rounding error in place of an exact infinity.
        if self.has_view and math.isinf(self.find_intervals(ndc_range)[1][1]):
            return near, math.inf
        return near, far

    def round_planes(self, ndc_range: Pair) -> tuple[Pair, int]:
        """Return the roundest near and far that the digits allow, and their total digits."""
        pairs = zip(self.find_planes(ndc_range), self.find_intervals(ndc_range), strict=True)
        (near, near_digits), (far, far_digits) = (_round_within(v, *limits) for v, limits in pairs)
        return (near, far), near_digits + far_digits


def _round_within(value: float, low: float, high: float) -> tuple[float, int]:
    margin = 1e-9 * abs(value) if math.isfinite(value) else 0
    if low <= 0 <= high:
        return 0.0, 1
    for digits in range(1, 8):
        rounded = float(f"{value:.{digits}g}")
        if rounded == value or low - margin <= rounded <= high + margin:
            break
    return rounded, digits


def read_matrix(
    pasted: PastedMatrix, list_flips: Callable[[Decomposition], list[bool]] = UNSTATED.list_flips
) -> MatrixReading | None:
    """Return None if it has no decomposition. `pasted` must be arranged for column vectors."""
    matrix, errors = pasted.values, pasted.errors.copy()
    if not (parts := decompose(matrix)):
        return None
    # A 0 or a 1 is part of the matrix's form, and so exact, unless near and far produced it.
    errors[np.isin(matrix, (-1, 0, 1))] = 0
    errors[2] = pasted.errors[2]
    # To first order, each entry's error adds its own effect on the projection.
    total = NEGLIGIBLE / 1000 * np.abs(parts.clip_from_eye)
    for index in zip(*np.nonzero(errors), strict=True):
        changed = matrix.copy()
        changed[index] += errors[index]
        if (other := decompose(changed)) and other.forward @ parts.forward > 0:
            total += np.abs(other.clip_from_eye - parts.clip_from_eye)

    cleaned = parts.clip_from_eye.copy()
    row_sizes = np.maximum(np.abs(cleaned[:, :3]).max(axis=1, keepdims=True), parts.is_perspective)
    is_noise = np.abs(cleaned) <= 2 * total + 1e-6 * row_sizes
    is_noise[[0, 1, 2, 2, 3], [0, 1, 2, 3, 2 if parts.is_perspective else 3]] = False
    cleaned[is_noise] = 0
    return MatrixReading(replace(parts, clip_from_eye=cleaned), total, list_flips(parts))
