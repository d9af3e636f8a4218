"""Turn another program's matrices into the keywords of a `Camera`."""

from dataclasses import replace
from typing import Any

from nearfar.errors import InputError
from nearfar.geometry.arrays import Matrix4
from nearfar.geometry.decomposition import decompose
from nearfar.geometry.rigid import is_orthonormal, orthonormalize
from nearfar.matrices.api_matrix import FLIP_Y
from nearfar.matrices.layout import Layout
from nearfar.matrices.poses import arrange_pose, choose_tolerance, is_affine
from nearfar.matrices.reading import MatrixReading
from nearfar.matrices.text import PastedMatrix
from nearfar.scene.axes import Axes, Direction
from nearfar.scene.camera import Camera, place_camera


def read_placement(
    pasted: PastedMatrix, direction: Direction, axes: Axes, layout: Layout | None, usual: Layout
) -> dict[str, Any]:
    """Return the eye, target and up of a pose or a view matrix."""
    pose, _ = arrange_pose(pasted, layout, usual)
    matrix = pose.values.copy()
    if not is_affine(matrix) and is_affine(matrix.T):
        raise InputError(f"the {direction.noun} is not listed by {layout}; leave out --layout.")
    if not is_orthonormal(matrix[:3, :3]) and is_orthonormal(
        matrix[:3, :3], choose_tolerance(pose)
    ):
        matrix[:3, :3] = orthonormalize(matrix[:3, :3])  # it was typed with few digits
    build = Camera.from_pose if direction is Direction.CAMERA_TO_WORLD else Camera.from_view_matrix
    return build(matrix, axes).placement


def convert_projection(matrix: Matrix4, axes: Axes) -> Matrix4:
    """Return a projection for these axes as one for OpenGL's.

    With OpenCV's, NDC y often points down too, as in Gaussian splatting. That flip is undone.
    """
    if (parts := decompose(matrix)) and parts.eye.any():  # it takes world space, and not the eye's
        return matrix
    converted = matrix @ axes.flip
    return (FLIP_Y @ converted if axes is Axes.OPENCV and converted[1, 1] < 0 else converted) + 0.0


def split_view_projection(reading: MatrixReading, is_y_down: bool) -> dict[str, Any]:
    """Return the pose of a view-projection matrix, and the projection that is left."""
    parts = replace(reading, right_flips=[is_y_down]).upright
    return {**place_camera(parts.axes, parts.eye), "projection": parts.clip_from_eye}
