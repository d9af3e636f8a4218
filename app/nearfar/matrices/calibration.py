"""Explain a calibration: a 3×3 K, or a 3×4 camera matrix K [R | t]. Both have OpenCV's axes."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nearfar.errors import InputError
from nearfar.geometry.arrays import Floats, Matrix4, Size, as_triple, unit
from nearfar.matrices.intent import ProblemKind, Problems
from nearfar.matrices.layout import Layout
from nearfar.matrices.placement import MeantPlacement
from nearfar.matrices.poses import arrange_pose, list_readings
from nearfar.matrices.result import Explanation, MatrixKind, Record, format_vector, record_problems
from nearfar.matrices.text import PastedMatrix
from nearfar.scene.axes import Axes, Direction
from nearfar.utils.text import number

MAX_ANGLE = 140  # degrees. Few real lenses are wider, and a length in millimetres gives more
MAX_NORMALIZED = 2  # a principal point below this is a fraction of the image, or in NDC
MIN_SKEW = 1e-6  # of fx


def arrange_intrinsics(pasted: PastedMatrix) -> tuple[Floats, Layout]:
    """Return K for column vectors, and its layout. MATLAB has long stored the transpose."""
    values = pasted.values
    if values.shape != (3, 3):
        values = arrange_pose(pasted, None)[0].values[:3, :3]
    is_lower = values[2, :2].any() and not values[:2, 2].any()
    order = Layout.COLUMNS if is_lower else Layout.ROWS
    matrix = values.T if is_lower else values
    if np.abs(np.tril(matrix, -1)).max() > 1e-9 * np.abs(matrix).max() or not matrix[2, 2]:
        raise InputError("the matrix is not a K, which is [[fx, 0, cx], [0, fy, cy], [0, 0, 1]].")
    return matrix / matrix[2, 2], order


def split_camera_matrix(matrix: Floats) -> tuple[Floats, Matrix4] | None:
    """Return K and the view matrix, by an RQ decomposition. Return None if it is singular."""
    block = matrix[:3, :3]
    if abs(np.linalg.det(unit(block))) < 1e-9:
        return None
    sign = np.sign(np.linalg.det(unit(block)))  # any multiple is the same camera, even a negative
    forward = unit(sign * block[2])
    down = unit(sign * block[1] - (sign * block[1] @ forward) * forward)
    rotation = np.array([np.cross(down, forward), down, forward])
    k, view = np.triu(sign * block @ rotation.T), np.eye(4)
    view[:3] = np.column_stack([rotation, np.linalg.solve(k, sign * matrix[:3, 3])])
    return k / k[2, 2], view


def check_intrinsics(
    fx: float, fy: float, cx: float, cy: float, size: Size | None
) -> Iterator[tuple[ProblemKind, str]]:
    """Each message starts in lower case, as a warning does."""
    width = size[0] if size else 2 * abs(cx) + 1
    if min(fx, fy) <= 0:
        yield (
            ProblemKind.MISMATCH,
            f"fx is {number(fx)} and fy is {number(fy)}; both must be above 0.",
        )
    elif size and max(abs(cx), abs(cy), fx / 5) < MAX_NORMALIZED < min(size) / 10:
        yield (
            ProblemKind.TOO_WIDE,
            "the intrinsics look like fractions of the image, and not pixels. Multiply fx and cx "
            "by the width, and fy and cy by the height.",
        )
    elif (angle := 2 * math.degrees(math.atan(width / 2 / fx))) > MAX_ANGLE:
        yield (
            ProblemKind.TOO_WIDE,
            f"fx is {number(fx)} pixels, which makes the view {number(angle)}° wide. If it is in "
            "millimetres, multiply it by the image's width over the sensor's, or give "
            "--focal-length and --sensor.",
        )
    for name, center, side in zip(("cx", "cy"), (cx, cy), size or (), strict=False):
        if size and not -0.5 <= center <= side - 0.5:
            yield (
                ProblemKind.MISMATCH,
                f"{name} is {center:g}, outside the {size[0]}x{size[1]} picture; give the --size "
                "that the camera was calibrated at.",
            )


def explain_intrinsics(k: Floats, layout: Layout, size: Size | None) -> Explanation:
    (fx, skew, cx), (_, fy, cy), _ = k.tolist()
    problems = [
        (kind, text if text.startswith(("fx", "cx", "cy")) else text[0].upper() + text[1:])
        for kind, text in check_intrinsics(fx, fy, cx, cy, size)
    ]
    result = Explanation(
        kind=MatrixKind.INTRINSICS,
        summary=f"This is a pinhole camera's K, with {_describe_lens(k)}.",
        layout=layout,
        matrix=k,
        type="perspective",
        intrinsics=Record(fx=fx, fy=fy, cx=cx, cy=cy),
        problems=record_problems(problems),
        notes=["Its axes are OpenCV's: x right, y down and z ahead. It has no near or far plane."],
    )
    if abs(skew) > MIN_SKEW * abs(fx):
        result.notes.append(f"It has a skew of {number(skew)}, which nearfar does not draw.")
    if min(fx, fy) <= 0:
        return result
    if not size:
        width, height = np.degrees(2 * np.arctan([(cx + 0.5) / fx, (cy + 0.5) / fy]))
        if min(cx, cy) > MAX_NORMALIZED:
            result.notes.append(
                f"If the principal point is in the middle, the view is {number(width)}° wide and "
                f"{number(height)}° high. Add --size for the real angles."
            )
        return result
    left, right = (-0.5 - cx) / fx, (size[0] - 0.5 - cx) / fx
    bottom, top = (cy + 0.5 - size[1]) / fy, (cy + 0.5) / fy
    fov_x, fov_y = np.degrees(np.diff(np.arctan([left, right, bottom, top]))[::2]).tolist()
    result.notes.append(
        f"At {size[0]}x{size[1]} it is {number(fov_x)}° wide and {number(fov_y)}° high."
    )
    tangents = Record(left=left, right=right, bottom=bottom, top=top)
    return replace(
        result, fov_x=fov_x, fov_y=fov_y, tangents=tangents, aspect=(right - left) / (top - bottom)
    )


def _describe_lens(k: Floats) -> str:
    values = {"fx": k[0, 0], "fy": k[1, 1], "cx": k[0, 2], "cy": k[1, 2]}
    return ", ".join(f"{name} {number(round(value, 9), 7)}" for name, value in values.items())


def explain_camera_matrix(
    matrix: Floats, layout: Layout, size: Size | None, meant: MeantPlacement
) -> Explanation:
    """`matrix` is 3×4, for column vectors."""
    if not (factors := split_camera_matrix(matrix)):
        message = "Its left 3×3 block is singular, so it has no eye. It may be an affine camera."
        return Explanation(
            kind=MatrixKind.CAMERA_MATRIX,
            summary="This matrix is singular, so it describes no pinhole camera.",
            layout=layout,
            matrix=matrix,
            problems=record_problems([(ProblemKind.SINGULAR, message)]),
        )
    k, view = factors
    result = explain_intrinsics(k, layout, size)
    poses = list_readings(PastedMatrix(view, 0 * view), [Direction.WORLD_TO_CAMERA], [Axes.OPENCV])
    eye, forward = np.array(poses[0].eye), np.array(poses[0].forward)
    place = f"at {format_vector(eye)}, looking along {format_vector(forward)}"
    problems: Problems = []
    if not meant.matches(eye, forward):
        problems.append((ProblemKind.MISMATCH, f"The camera is {place}, not {meant.describe()}."))
    return replace(
        result,
        kind=MatrixKind.CAMERA_MATRIX,
        summary=f"This is a calibrated camera {place}, with {_describe_lens(k)}.",
        matrix=matrix,
        eye=as_triple(eye),
        forward=as_triple(forward),
        poses=[Record(poses[0], fits=None)],
        problems=result.problems + record_problems(problems),
    )
