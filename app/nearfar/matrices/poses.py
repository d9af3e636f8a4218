"""Explain a pose or a view matrix. Its numbers say neither its direction nor its axes."""

from itertools import product

import numpy as np

from nearfar.geometry.arrays import Floats, Matrix4, as_triple
from nearfar.geometry.rigid import (
    TOLERANCE,
    describe_distortion,
    find_typo,
    is_orthonormal,
    orthonormalize,
)
from nearfar.matrices.intent import Intent, ProblemKind, Problems
from nearfar.matrices.layout import Layout
from nearfar.matrices.placement import MeantPlacement
from nearfar.matrices.result import Explanation, MatrixKind, Record, format_vector, record_problems
from nearfar.matrices.text import PastedMatrix
from nearfar.scene.axes import Axes, Direction

PROGRAMS = {
    (Direction.CAMERA_TO_WORLD, Axes.OPENGL): "NeRF, Blender, glTF, three.js's matrixWorld",
    (Direction.CAMERA_TO_WORLD, Axes.OPENCV): "ScanNet, TUM RGB-D, KITTI",
    (Direction.CAMERA_TO_WORLD, Axes.DIRECT3D): "Unity's localToWorldMatrix",
    (Direction.WORLD_TO_CAMERA, Axes.OPENGL): "gluLookAt, glm::lookAt, PyBullet",
    (Direction.WORLD_TO_CAMERA, Axes.OPENCV): "solvePnP, COLMAP, Open3D",
    (Direction.WORLD_TO_CAMERA, Axes.DIRECT3D): "XMMatrixLookAtLH, glm::lookAtLH",
}
TYPED_TOLERANCE = 0.025  # for entries such as 0.7 and 0.71
UP_ALONG_VIEW = (
    "That happens when up is along the view direction, so that their cross product is 0. Choose "
    "another up, such as z for a camera that looks straight down y."
)


def arrange_pose(
    pasted: PastedMatrix, layout: Layout | None, usual: Layout = Layout.ROWS
) -> tuple[PastedMatrix, Layout]:
    """Return it as 4×4 for column vectors, and its layout. `usual` is for when nothing tells."""
    if pasted.values.shape == (1, 12):
        by_rows, by_columns = pasted.reshape(3, 4), pasted.reshape(4, 3)
        order = layout or (
            Layout.COLUMNS
            if _rate_block(by_columns.values[:3].T) < _rate_block(by_rows.values[:, :3])
            else Layout.ROWS
        )
        pasted = by_rows if order is Layout.ROWS else by_columns
    rows, columns = pasted.values.shape
    if rows != columns:
        layout = Layout.ROWS if rows == 3 else Layout.COLUMNS
    elif not layout and rows == 4:
        in_row, in_column = (np.count_nonzero(m[3, :3]) for m in (pasted.values, pasted.values.T))
        if in_row != in_column:
            layout = Layout.ROWS if in_row < in_column else Layout.COLUMNS
    arranged = pasted if (layout := layout or usual) is Layout.ROWS else pasted.transposed
    values, errors, part = np.eye(4), np.zeros((4, 4)), tuple(map(slice, arranged.values.shape))
    values[part], errors[part] = arranged.values, arranged.errors
    return PastedMatrix(values, errors), layout


def _rate_block(block: Floats) -> float:
    """Return 0 for a rotation, or for one times a K without skew, and more for anything else."""
    x, y, z = block
    with np.errstate(all="ignore"):
        across, down = np.cross(x, z), np.cross(y, z)
        skew = abs(across @ down) / np.linalg.norm(across) / np.linalg.norm(down)
        return float(
            np.nan_to_num(
                skew + abs(np.log(np.linalg.norm(across) / np.linalg.norm(down))), nan=np.inf
            )
        )


def is_affine(matrix: Matrix4) -> bool:
    return bool(np.abs(matrix[3] - (0, 0, 0, 1)).max() <= 1e-5)


def choose_tolerance(pose: PastedMatrix) -> float:
    """Return how far from a rotation its digits allow it to be."""
    block = pose.values[:3, :3]
    if (block == block.round(2)).all() and (np.abs(block) % 1 > 0).sum() > 1:
        return TYPED_TOLERANCE
    return max(TOLERANCE, min(4 * float(pose.errors[:3, :3].max()), TYPED_TOLERANCE))


def check_rigid(pose: PastedMatrix, noun: str, intent: Intent) -> Problems:
    """`pose` is arranged and finite. `noun` names it, as in "view matrix"."""
    block, tolerance = pose.values[:3, :3], choose_tolerance(pose)
    if not is_affine(pose.values):
        message = f"The {noun}'s last row is {format_vector(pose.values[3])}, and not (0, 0, 0, 1)."
        return [(ProblemKind.NOT_RIGID, message)]
    if not (distortion := describe_distortion(block, tolerance)):
        return []
    message = f"The {noun} is not a rotation and a translation: it {distortion}."
    if is_orthonormal(block, tolerance):
        if intent.left_handed or intent.axes is Axes.DIRECT3D:
            return []
        message += (
            " Negate one axis. If it joins a left-handed space to a right-handed one, as Unity's "
            "worldToCameraMatrix does, this is no mistake; say so with --handedness left."
        )
    elif np.linalg.matrix_rank(block, 1e-4) == 1:
        message += f" {UP_ALONG_VIEW}"
    elif "scales its axes" in distortion and np.linalg.norm(block, 2) < 1 + tolerance:
        message += " Normalize each cross product."
    return [(ProblemKind.NOT_RIGID, message)]


def list_readings(
    pose: PastedMatrix, directions: list[Direction], axes: list[Axes]
) -> list[Record]:
    """Return the camera under each convention, after mending what keeps it from being rigid."""
    block, shift = pose.values[:3, :3].copy(), pose.values[:3, 3]
    if not is_orthonormal(block, tolerance := choose_tolerance(pose)) and (
        typo := find_typo(block, tolerance)
    ):
        block[typo[:2]] = typo[2]
    readings = []
    for direction, own in product(directions, axes):
        rotation, eye = orthonormalize(block).T, shift
        if direction is Direction.WORLD_TO_CAMERA:
            rotation, eye = rotation.T, -np.linalg.pinv(block) @ shift
        _, up, back = own.flip[:3, :3] @ rotation
        vectors = {"eye": eye, "forward": -back, "up": up}
        readings.append(
            Record(
                direction=direction, axes=own, **{k: as_triple(v + 0.0) for k, v in vectors.items()}
            )
        )
    return readings


def explain_pose(
    pasted: PastedMatrix,
    layout: Layout | None,
    intent: Intent,
    meant: MeantPlacement,
    direction: Direction | None = None,
) -> Explanation:
    pose, order = arrange_pose(pasted, layout)
    noun, problems = direction.noun if direction else "matrix", Problems()
    mended = pose
    if not is_affine(pose.values) and is_affine(pose.values.T):
        problems, mended = [describe_transposed(noun)], pose.transposed
    problems += check_rigid(mended, noun, intent)
    # OpenGL's axes come first, as they are the default.
    all_axes = [Axes.OPENGL, Axes.OPENCV, Axes.DIRECT3D]
    readings = list_readings(mended, list(Direction), all_axes)
    stated = [
        one
        for one in readings
        if direction in (None, one.direction) and intent.axes in (None, one.axes)
    ]
    notes, fitting = [], stated
    if meant.is_stated or meant.scene:
        fitting = _find_fitting(stated, meant)
        if fitting:
            notes.append(_describe_fit(fitting, meant))
        elif not problems:
            problems.append(_describe_misfit(_find_fitting(readings, meant), meant, direction))
    else:
        notes.append("Add --eye and --target, or --scene, to see which reading fits.")
    for one in readings:
        one["fits"] = one in fitting if meant.is_stated or meant.scene else None
    if not mended.values[:3, 3].any() and not layout:
        notes.append("It has no translation, so listing it by columns would only invert it.")
    if not np.triu(mended.values, 1).any() and not np.tril(mended.values, -1).any():
        notes.append("It could also be an orthographic projection; for that, add --as projection.")
    eyes, forwards = {one.eye for one in fitting}, {one.forward for one in fitting}
    subject = f"a {direction.noun}" if direction else "a pose or a view matrix"
    return Explanation(
        kind=MatrixKind.POSE,
        summary=f"This is {subject}: it places a camera, and has no lens.",
        layout=order,
        matrix=pose.values,
        poses=readings,
        problems=record_problems(problems),
        notes=notes,
        eye=eyes.pop() if len(eyes) == 1 else None,
        forward=forwards.pop() if len(forwards) == 1 else None,
    )


def describe_transposed(noun: str) -> tuple[ProblemKind, str]:
    return (
        ProblemKind.VIEW_TRANSPOSED,
        f"The {noun} is transposed: its translation is in the last row, and not the last column. "
        "Change the upload's transpose flag, or swap the two indices.",
    )


def _find_fitting(readings: list[Record], meant: MeantPlacement) -> list[Record]:
    """The most upright comes first, taking y or z as up unless another up was meant."""
    fitting = [
        one
        for one in readings
        for eye, forward in [(np.array(one.eye), np.array(one.forward))]
        if meant.matches(eye, forward) and (meant.is_stated or meant.faces_scene(eye, forward))
    ]
    if meant.up:
        fitting = [one for one in fitting if np.dot(one.up, meant.up) >= 0]
    return sorted(fitting, key=lambda one: -max(one.up[1:], key=abs))


def _name_reading(reading: Record) -> str:
    return f"{reading.direction} with {reading.axes} axes"


def _describe_fit(fitting: list[Record], meant: MeantPlacement) -> str:
    first, *others = fitting
    note = f"For a camera {meant.describe()}, it is {_name_reading(first)}"
    if not others:
        return f"{note}."
    rest = "; or ".join(f"{_name_reading(one)}, with up {format_vector(one.up)}" for one in others)
    return f"{note}, with up {format_vector(first.up)}. It could also be {rest}."


def _describe_misfit(
    others: list[Record], meant: MeantPlacement, direction: Direction | None
) -> tuple[ProblemKind, str]:
    if not others:
        return ProblemKind.MISMATCH, f"No reading of it is a camera {meant.describe()}."
    is_inverted = direction not in (None, others[0].direction)
    kind = ProblemKind.VIEW_NOT_INVERTED if is_inverted else ProblemKind.WRONG_HANDEDNESS
    return kind, f"It is a camera {meant.describe()} only as {_name_reading(others[0])}."
