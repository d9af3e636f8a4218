"""`explain`: recognise a matrix, say what camera it describes, and what is wrong with it."""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from nearfar.errors import InputError
from nearfar.geometry.arrays import Matrix4, Size, Triple, unit
from nearfar.geometry.depth import Mapping
from nearfar.geometry.transforms import compose_trs, look_at
from nearfar.matrices.api_matrix import Handedness
from nearfar.matrices.apis import Api
from nearfar.matrices.calibration import (
    arrange_intrinsics,
    explain_camera_matrix,
    explain_intrinsics,
    split_camera_matrix,
)
from nearfar.matrices.corrections import Transform
from nearfar.matrices.intent import Intent, ProblemKind, Problems
from nearfar.matrices.kinds import recognise_kind
from nearfar.matrices.layout import USUAL_ODDNESS, Layout, rate_oddness
from nearfar.matrices.placement import MeantPlacement
from nearfar.matrices.poses import UP_ALONG_VIEW, arrange_pose, explain_pose
from nearfar.matrices.projection import explain_projection
from nearfar.matrices.reading import NDC_RANGES
from nearfar.matrices.result import Explanation, MatrixKind, record_problems
from nearfar.matrices.text import PastedMatrix, as_pasted, check_entries, guess_cause
from nearfar.matrices.transform import diagnose, explain_transform, gather_geometry
from nearfar.scene.axes import Axes, Direction
from nearfar.scene.camera import DEFAULT_FAR, DEFAULT_NEAR, Camera
from nearfar.scene.intrinsics import Intrinsics
from nearfar.scene.scene import DEFAULT_SIZE, Scene
from nearfar.scene.unit_cube import build_unit_cube
from nearfar.utils import validation

GivenMatrix: TypeAlias = str | ArrayLike | PastedMatrix
EXCHANGED = (
    "The view matrix and the projection are exchanged. For column vectors write projection * view "
    "* model."
)
OTHER_ORDER = (
    "The view matrix was read by {}, and the projection by {}. If your program uploads both in the "
    "same way, the view matrix is transposed; state --layout to test that."
)


@dataclass(frozen=True)
class Statement:
    """All that was given beside the first matrix."""

    layout: Layout | None
    size: Size | None
    intent: Intent
    meant: MeantPlacement
    view: PastedMatrix | None
    is_pose: bool  # `view` is camera-to-world
    model: PastedMatrix | None


def explain(
    matrix_or_text: GivenMatrix | Camera | None,
    api: str | None = None,
    *,
    layout: str | None = None,
    fov: float | None = None,
    hfov: float | None = None,
    ortho: float | None = None,
    aspect: float | None = None,
    size: Size | None = None,
    near: float | None = None,
    far: float | None = None,
    mapping: str | None = None,
    handedness: str | None = None,
    kind: str | None = None,
    axes: str | None = None,
    view_matrix: GivenMatrix | None = None,
    pose: GivenMatrix | None = None,
    model_matrix: GivenMatrix | None = None,
    eye: Triple | None = None,
    target: Triple | None = None,
    up: Triple | None = None,
    scene: Scene | None = None,
) -> Explanation:
    """Describe a projection, a pose, a calibration or a `Camera`. A matrix may be pasted text.

    The keywords state what it was meant to be. Each difference from them becomes a problem. With
    a view matrix, a pose, a model matrix or a scene, it says whether anything is drawn.
    """
    if view_matrix is not None and pose is not None:
        raise InputError("give either a view matrix or a pose, since each is the other's inverse.")
    size = None if size is None else validation.image_size(size, largest=2**20)
    hand = None if handedness is None else validation.choice(Handedness, handedness, "handedness")
    intent = Intent(
        api=None if api is None else validation.choice(Api, api, "api"),
        mapping=None if mapping is None else validation.choice(Mapping, mapping, "mapping"),
        left_handed=None if hand is None else hand is Handedness.LEFT,
        axes=None if axes is None else validation.choice(Axes, axes, "axes"),
        fov=fov,
        hfov=hfov,
        ortho=ortho,
        aspect=size[0] / size[1] if size and aspect is None else aspect,
        near=near,
        far=far,
    )
    stated = Statement(
        None if layout is None else validation.choice(Layout, layout, "layout"),
        size,
        intent,
        MeantPlacement(eye, target, up, scene),
        _read(view_matrix if pose is None else pose),
        pose is not None,
        _read(model_matrix),
    )
    if isinstance(matrix_or_text, Camera):
        return _explain_camera(matrix_or_text, stated)
    if pasted := _read(matrix_or_text):
        stated_kind = None if kind is None else validation.choice(MatrixKind, kind, "kind")
        return _explain_matrix(pasted, stated_kind, stated)
    if not stated.view or stated.model:
        raise InputError(
            "there is no matrix to explain; give a projection, a pose or a calibration."
        )
    check_entries(stated.view.values)
    direction = Direction.CAMERA_TO_WORLD if stated.is_pose else Direction.WORLD_TO_CAMERA
    return explain_pose(stated.view, stated.layout, intent, stated.meant, direction)


def _read(given: GivenMatrix | None) -> PastedMatrix | None:
    return given if isinstance(given, PastedMatrix | None) else as_pasted(given, lenient=True)


def _explain_matrix(
    pasted: PastedMatrix, kind: MatrixKind | None, stated: Statement
) -> Explanation:
    intent, meant, layout = stated.intent, stated.meant, stated.layout
    has_others = bool(stated.view or stated.model)
    if has_others and pasted.values.shape == (4, 4) and not np.isfinite(pasted.values).all():
        return _diagnose(_explain_not_finite(pasted), stated)
    check_entries(pasted.values)
    if stated.view and not kind and _are_exchanged(pasted, stated.view):
        result = _explain_lens(stated.view, replace(stated, view=pasted))
        problems = record_problems([(ProblemKind.MULTIPLICATION_ORDER, EXCHANGED)])
        return replace(result, problems=problems + result.problems)
    has_lens = replace(intent, aspect=None).describes_camera or has_others
    match kind := kind or recognise_kind(pasted, layout, has_lens):
        case MatrixKind.POSE if not has_others:
            return explain_pose(pasted, layout, intent, meant)
        case MatrixKind.INTRINSICS:
            result = explain_intrinsics(*arrange_intrinsics(pasted), stated.size)
        case MatrixKind.CAMERA_MATRIX:
            arranged, order = arrange_pose(pasted, layout)
            result = explain_camera_matrix(arranged.values[:3], order, stated.size, meant)
        case _:
            return _explain_lens(pasted, stated)
    return _diagnose_calibration(result, stated) if has_others or meant.scene else result


def _are_exchanged(projection: PastedMatrix, view: PastedMatrix) -> bool:
    if view.values.shape != (4, 4) or not np.isfinite(view.values).all():
        return False
    return (
        recognise_kind(projection, None, False) is MatrixKind.POSE
        and recognise_kind(view, None, False) is MatrixKind.PROJECTION
        and min(rate_oddness(view.values), rate_oddness(view.values.T)) < USUAL_ODDNESS
    )


def _explain_lens(pasted: PastedMatrix, stated: Statement) -> Explanation:
    if pasted.values.shape != (4, 4):
        raise InputError(f"a projection has 16 numbers, and this matrix has {pasted.values.size}.")
    intent, meant = stated.intent, stated.meant
    if stated.view and intent.left_handed is None and not intent.axes:
        # Either handedness is right, if the view matrix has the same.
        alone = explain_projection(pasted, stated.layout, Intent(api=intent.api), None)
        intent = replace(intent, left_handed=alone.handedness == Handedness.LEFT)
    lens = explain_projection(pasted, stated.layout, intent, stated.size)
    if stated.view or stated.model or meant.scene or meant.is_stated:
        return _diagnose(lens, stated)
    return lens


def _explain_not_finite(pasted: PastedMatrix) -> Explanation:
    message = f"The projection holds NaN or infinity; {guess_cause(pasted.values)}."
    return Explanation(
        kind=MatrixKind.PROJECTION,
        summary="This is not finite.",
        layout=Layout.ROWS,
        matrix=pasted.values,
        problems=record_problems([(ProblemKind.NOT_FINITE, message)]),
    )


def _diagnose(lens: Explanation, stated: Statement) -> Explanation:
    meant, problems = stated.meant, [(one.kind, one.message) for one in lens.problems]
    view: Matrix4 = np.eye(4)
    model: Matrix4 = np.eye(4)
    errors, notes = None, []
    if stated.view:
        arranged, order = arrange_pose(stated.view, stated.layout, lens.layout)
        if order is not lens.layout and stated.view.values.shape == (4, 4) and lens.clip:
            notes.append(OTHER_ORDER.format(order, lens.layout))
        view, errors = arranged.values, arranged.errors
        if stated.is_pose and np.isfinite(view).all() and np.linalg.matrix_rank(view) == 4:
            view = np.linalg.inv(view)
    elif meant.eye and meant.target and lens.kind is MatrixKind.PROJECTION:
        view = _look_at(meant, lens, problems)
    if stated.model:
        model = arrange_pose(stated.model, stated.layout, lens.layout)[0].values
    elif meant.target and not meant.scene:
        model = compose_trs(meant.target)
    low, high = NDC_RANGES[lens.clip or "-1..1"]
    transform = Transform(
        lens.matrix,
        view,
        model,
        *gather_geometry(meant.scene or build_unit_cube()),
        (high, low) if lens.reversed else (low, high),
        stated.size or DEFAULT_SIZE,
    )
    diagnosis = diagnose(transform, problems, stated.intent, meant, errors, stated.is_pose)
    subject = meant.scene.name if meant.scene else "the unit cube"
    return explain_transform(replace(lens, notes=notes + lens.notes), transform, diagnosis, subject)


def _look_at(meant: MeantPlacement, lens: Explanation, problems: Problems) -> Matrix4:
    """Return the view matrix of the meant camera. Add a problem if a look-at would fail."""
    assert meant.eye
    assert meant.target
    up = meant.up or (0.0, 1.0, 0.0)
    if np.linalg.norm(np.cross(unit(np.subtract(meant.target, meant.eye)), unit(up))) < 1e-6:
        problems.append((ProblemKind.NOT_FINITE, f"A look-at would give NaN. {UP_ALONG_VIEW}"))
    axes = Axes.DIRECT3D if lens.forward and lens.forward[2] > 0 else Axes.OPENGL
    return axes.flip @ look_at(meant.eye, meant.target, up)


def _diagnose_calibration(result: Explanation, stated: Statement) -> Explanation:
    """Give it the stated planes, or else wide ones, and follow the scene through it."""
    if not (k := result.intrinsics) or min(k.fx, k.fy) <= 0:
        return result
    intent = stated.intent
    size = stated.size or (max(round(2 * k.cx + 1), 1), max(round(2 * k.cy + 1), 1))
    near, far = intent.near or 1e-6, intent.far or np.inf
    camera = Camera(intrinsics=Intrinsics(**k, size=size), near=near, far=far)
    is_whole = result.kind is MatrixKind.CAMERA_MATRIX
    axes = Axes.OPENCV if is_whole else intent.axes or Axes.OPENCV
    projection = camera.projection_matrix(size) @ axes.flip
    if is_whole and (factors := split_camera_matrix(result.matrix)):
        if stated.view:
            raise InputError("a camera matrix already holds a pose; leave out the view matrix.")
        stated = replace(
            stated,
            view=as_pasted(factors[1]),
            layout=Layout.ROWS if not stated.model else stated.layout,
        )
    problems = [one for one in result.problems if not one.message.startswith("The camera is")]
    lens = replace(result, matrix=projection, problems=problems)
    return replace(_diagnose(lens, replace(stated, size=size)), matrix=result.matrix)


def _explain_camera(camera: Camera, stated: Statement) -> Explanation:
    """A calibrated one that has no planes of its own is a camera matrix."""
    size = stated.size or (camera.intrinsics.size if camera.intrinsics else DEFAULT_SIZE)
    stated = replace(
        stated, size=size, layout=Layout.ROWS, intent=replace(stated.intent, axes=None)
    )
    if (
        camera.intrinsics
        and (camera.near, camera.far) == (DEFAULT_NEAR, DEFAULT_FAR)
        and not camera.mirrored
    ):
        matrix = camera.intrinsics.resized(size).matrix() @ camera.view_matrix(Axes.OPENCV)[:3]
        return _explain_matrix(as_pasted(matrix, lenient=True), MatrixKind.CAMERA_MATRIX, stated)
    near, far = (
        DEFAULT_NEAR if camera.near == "auto" else camera.near,
        DEFAULT_FAR if camera.far == "auto" else camera.far,
    )
    if camera.projection is None:
        camera = replace(camera, near=near, far=far)
    matrix = camera.projection_matrix(size) @ camera.view_matrix()
    intent = replace(stated.intent, left_handed=camera.mirrored, aspect=None)
    return _explain_lens(as_pasted(matrix), replace(stated, intent=intent))
