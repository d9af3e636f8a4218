"""Say why nothing is drawn, given the model, view and projection matrices."""

from dataclasses import asdict, dataclass, replace

import numpy as np

from nearfar.errors import InputError
from nearfar.geometry.arrays import Floats, Ints, Matrix4, as_triple
from nearfar.matrices.corrections import Transform, find_correction
from nearfar.matrices.intent import Intent, ProblemKind, Problems
from nearfar.matrices.placement import MeantPlacement
from nearfar.matrices.poses import UP_ALONG_VIEW, check_rigid, describe_transposed, is_affine
from nearfar.matrices.result import Explanation, Record, format_vector, record_problems
from nearfar.matrices.text import PastedMatrix
from nearfar.matrices.vertices import VertexCounts
from nearfar.scene.merging import merge_meshes
from nearfar.scene.scene import Scene
from nearfar.utils.text import number

# A projection with one of these draws nothing, or nothing like the scene, whatever the view is.
FATAL = {
    ProblemKind.NOT_FINITE,
    ProblemKind.TRANSPOSED,
    ProblemKind.SINGULAR,
    ProblemKind.NEGATIVE_PLANES,
    ProblemKind.WRONG_HANDEDNESS,
    ProblemKind.MULTIPLICATION_ORDER,
    ProblemKind.TOO_WIDE,
}
MISDIRECTED = (ProblemKind.BEHIND_EYE, ProblemKind.OUTSIDE_VIEW)


@dataclass(frozen=True, eq=False)
class Diagnosis:
    problems: Problems  # the likeliest cause first, and last what became of the vertices
    counts: VertexCounts


def gather_geometry(scene: Scene) -> tuple[Floats, Ints]:
    """Return the vertices that are in use, and the faces. A line or a point repeats a vertex."""
    meshes = [mesh for mesh in scene.objects if len(mesh.faces)]
    if not meshes:
        raise InputError(f"{scene.name} has nothing to draw.")
    points, faces = merge_meshes(meshes)
    used, indices = np.unique(faces, return_inverse=True)
    return points[used], indices.reshape(faces.shape)


def diagnose(
    transform: Transform,
    lens_problems: Problems,
    intent: Intent,
    meant: MeantPlacement,
    view_errors: Floats | None = None,
    is_pose: bool = False,
    may_scale: bool = False,
) -> Diagnosis:
    """`lens_problems` are the projection's own. If `may_scale`, the view may hold a model too."""
    counts, noun = transform.follow(), "pose" if is_pose else "view matrix"
    view = PastedMatrix(transform.view, np.zeros((4, 4)) if view_errors is None else view_errors)
    faults = _check_view(view, noun, intent) + _check_model(transform.model)
    if may_scale and np.isfinite(view.values).all() and np.linalg.matrix_rank(view.values) > 2:
        faults = [fault for fault in faults if fault[0] is not ProblemKind.NOT_RIGID]
    loss, camera = counts.describe_loss(), transform.locate_camera()
    is_misplaced = bool(camera and not meant.matches(*camera))
    if not faults and not any(kind in FATAL for kind, _ in lens_problems):
        if is_misplaced or (loss and loss[0] in MISDIRECTED):
            faults = find_correction(transform, meant, is_pose)
        if camera and is_misplaced and not faults:
            message = f"The camera is {describe_camera(*camera)}, not {meant.describe()}."
            faults = [(ProblemKind.MISMATCH, message)]
    problems = lens_problems + faults
    if loss and loss[0] not in dict(problems):
        remedy = "" if problems else _suggest_remedy(loss[0], transform)
        problems.append((loss[0], f"Nothing is drawn: {loss[1]}.{remedy}"))
    return Diagnosis(problems, counts)


def describe_camera(eye: Floats, forward: Floats) -> str:
    return f"at {format_vector(eye)}, looking along {format_vector(forward)}"


def _check_view(view: PastedMatrix, noun: str, intent: Intent) -> Problems:
    values = view.values
    if not np.isfinite(values).all():
        # A look-at keeps the axis ahead if only the cross product with up has failed.
        has_axis = any(np.isfinite(axis).all() for axis in (values[2, :3], values[:3, 2]))
        cause = UP_ALONG_VIEW if has_axis else "That happens when the eye is at the target."
        return [(ProblemKind.NOT_FINITE, f"The {noun} holds NaN or infinity. {cause}")]
    if not values.any():
        return [(ProblemKind.SINGULAR, f"Every entry of the {noun} is 0. It was never set.")]
    if not is_affine(values) and is_affine(values.T):
        return [describe_transposed(noun)]
    return check_rigid(view, noun, intent)


def _check_model(model: Matrix4) -> Problems:
    if not np.isfinite(model).all():
        message = "The model matrix holds NaN or infinity. Look for a rotation about a zero axis."
        return [(ProblemKind.NOT_FINITE, message)]
    if not is_affine(model) and is_affine(model.T):
        return [(ProblemKind.TRANSPOSED, describe_transposed("model matrix")[1])]
    if np.linalg.matrix_rank(model[:3, :3]) < 2:  # a flat one may be a shadow or a sprite
        message = "The model matrix scales by 0, or was never set. Start it as the identity."
        return [(ProblemKind.SINGULAR, message)]
    return []


def _suggest_remedy(kind: ProblemKind, transform: Transform) -> str:
    if not (camera := transform.locate_camera()):
        return ""
    points = transform.points @ transform.model[:3, :3].T + transform.model[:3, 3]
    eye, forward = camera
    depths, middle = (points - eye) @ forward, (points.min(axis=0) + points.max(axis=0)) / 2
    span = f"Its depths are {number(depths.min())} to {number(depths.max())}"
    match kind:
        case ProblemKind.NEAR_CLIP:
            return f" {span}. Move the camera back, or lower near."
        case ProblemKind.FAR_CLIP:
            return f" {span}. Raise far, or check the model's units."
        case ProblemKind.TOO_SMALL:
            size = number(np.ptp(points, axis=0).max())
            depth = number(depths.mean())
            return f" It is {size} units across, at a depth of {depth}. Check the model's units."
    return (
        f" The camera is {describe_camera(*camera)}, and the scene is at {format_vector(middle)}."
    )


def explain_transform(
    lens: Explanation, transform: Transform, diagnosis: Diagnosis, subject: str
) -> Explanation:
    """Add the diagnosis to the explanation of the projection. `subject` names the geometry."""
    counts, camera, notes = diagnosis.counts, transform.locate_camera(), []
    if loss := counts.describe_loss():
        verdict = f"Nothing of {subject} is drawn: {loss[1]}."
    else:
        verdict = (
            f"{subject} is in view, with {counts.inside:,} of {counts.total:,} vertices inside the "
            "frustum."
        ).replace("the unit", "The unit", 1)
    if camera:
        notes.append(f"The camera is {describe_camera(*camera)}.")
    if not loss and counts.outside["near"] + counts.outside["far"] + counts.behind_eye:
        notes.append(
            f"{counts.behind_eye:,} vertices are behind the eye, {counts.outside['near']:,} are "
            f"nearer than the near plane, and {counts.outside['far']:,} are beyond the far plane."
        )
    stages = {name: asdict(counts)[name] for name in ("total", "not_finite", "behind_eye")}
    return replace(
        lens,
        summary=f"{verdict} {lens.summary.replace('This is', 'The lens is', 1)}",
        eye=as_triple(camera[0]) if camera else None,
        forward=as_triple(camera[1]) if camera else None,
        vertices=Record(**stages, **counts.outside, inside=counts.inside),
        problems=record_problems(diagnosis.problems),
        notes=notes + [note for note in lens.notes if not note.startswith(("The eye", "It looks"))],
        _product=transform.product,
    )
