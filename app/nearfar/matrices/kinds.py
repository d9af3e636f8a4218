"""Recognise what kind of matrix `explain` was given."""

import numpy as np

from nearfar.errors import InputError
from nearfar.geometry.arrays import Floats
from nearfar.geometry.rigid import find_typo, has_orthogonal_rows, is_orthonormal
from nearfar.matrices.calibration import split_camera_matrix
from nearfar.matrices.layout import Layout
from nearfar.matrices.poses import arrange_pose, choose_tolerance, is_affine
from nearfar.matrices.result import MatrixKind
from nearfar.matrices.text import PastedMatrix

MIN_FOCAL_LENGTH = 10  # pixels
MAX_SHEAR = 3  # the ratio of a sheared pose's longest axis to its shortest


def recognise_kind(pasted: PastedMatrix, layout: Layout | None, has_lens: bool) -> MatrixKind:
    """`has_lens` is True if the user has said what lens or planes they meant."""
    is_square = pasted.values.shape == (4, 4)
    pose, _ = arrange_pose(pasted, None if is_square else layout)
    if is_square and not is_affine(pose.values):
        return MatrixKind.PROJECTION
    block, tolerance = pose.values[:3, :3], choose_tolerance(pose)
    if _is_in_pixels(pose.values):
        is_k = not (np.tril(block, -1).any() or pose.values[:3, 3].any())
        return MatrixKind.INTRINSICS if is_k else MatrixKind.CAMERA_MATRIX
    if is_square:
        is_axis_aligned = np.count_nonzero(block) == 3
        is_pose = _is_pose(block, tolerance) and not (has_lens and is_axis_aligned)
        return MatrixKind.POSE if is_pose else MatrixKind.PROJECTION
    if pasted.values.size == 9:
        is_triangular = not (np.triu(block, 1).any() and np.tril(block, -1).any())
        is_k = is_triangular and not is_orthonormal(block, tolerance)
        return MatrixKind.POSE if _is_pose(block, tolerance) and not is_k else MatrixKind.INTRINSICS
    if _is_pose(block, tolerance) or is_orthonormal(block, tolerance):
        return MatrixKind.POSE
    if np.count_nonzero(block) == 3:
        raise InputError(
            "found 12 numbers, which are neither a pose nor a camera matrix in pixels, but one "
            "4×4 matrix has 16; is a projection's last row missing?"
        )
    return MatrixKind.CAMERA_MATRIX


def _is_in_pixels(matrix: Floats) -> bool:
    """Return True if it has a focal length and a principal point, as no orthographic matrix has."""
    if not (factors := split_camera_matrix(matrix)):
        return False
    k, _ = factors
    return bool(min(k[0, 0], k[1, 1]) > MIN_FOCAL_LENGTH / 5 and min(k[:2, 2]) > MIN_FOCAL_LENGTH)


def _is_pose(block: Floats, tolerance: float) -> bool:
    """Tell a pose, even a faulty one, from an orthographic matrix, which scales each axis."""
    lengths, is_mirrored = np.linalg.norm(block, axis=1), np.linalg.det(block) < 0
    if is_orthonormal(block, tolerance):
        return not np.array_equal(block, np.diag([1, 1, -1]))  # which is glOrtho of the unit box
    if has_orthogonal_rows(block, tolerance):
        is_uniform = np.ptp(lengths) <= tolerance * lengths.max()
        # A cross product that was not normalized leaves the axis ahead with length 1.
        is_turned = np.count_nonzero(block) > 3
        has_unit_axes = (np.abs(lengths - 1) <= tolerance).sum() >= 2 or (
            is_turned and abs(lengths[2] - 1) <= tolerance
        )
        return bool(not is_mirrored and (is_uniform or has_unit_axes))
    if np.array_equal(block, np.diag(block.diagonal())):
        return False  # an orthographic matrix with a 0 on its diagonal
    if find_typo(block, tolerance) or has_orthogonal_rows(block.T, tolerance):
        return True
    singular_values = np.linalg.svd(block, compute_uv=False)
    is_flat_view = np.allclose(singular_values, (1, 0, 0), atol=tolerance)  # up was along the view
    return bool(
        is_flat_view
        or (
            not is_mirrored
            and singular_values.min() > 1 / MAX_SHEAR
            and singular_values.max() < MAX_SHEAR
        )
    )
