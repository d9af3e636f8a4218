"""Faults in a draw's matrices. The diagnosis is that of `explain`."""

import math
from collections.abc import Sequence
from functools import lru_cache, reduce

import numpy as np

from nearfar.geometry.arrays import Floats, Matrix4
from nearfar.geometry.decomposition import decompose
from nearfar.geometry.depth import Mapping
from nearfar.geometry.projection import perspective
from nearfar.geometry.transforms import compose_trs
from nearfar.inspection.records import DrawState, Factor, Measurement
from nearfar.matrices.corrections import OR_ELSE, TELL_WHICH, Transform
from nearfar.matrices.intent import Intent, ProblemKind, Problems
from nearfar.matrices.placement import MeantPlacement
from nearfar.matrices.poses import describe_transposed, is_affine
from nearfar.matrices.problems import TRANSPOSED, find_problems
from nearfar.matrices.text import as_pasted
from nearfar.matrices.transform import FATAL, diagnose
from nearfar.utils.validation import MAX_MAGNITUDE

USUAL_ANGLES = range(20, 125, 5)  # the fields of view that people type
PLAIN_ANGLES = 15, 120  # within these, an angle in the wrong unit still gives a fair picture
NEAR_IS_ZERO = "It puts everything on the far plane, as when near is 0. Make near positive."
ANGLE_KINDS = (ProblemKind.DEGREES_AS_RADIANS, ProblemKind.RADIANS_AS_DEGREES)


def is_camera(matrix: Matrix4) -> bool:
    """True if it is affine, or if z depends only on w, as in any projection × view × model."""
    z, w = matrix[2:, :3]
    scale = np.linalg.norm(w) * max(np.linalg.norm(z), 1e-3 * np.linalg.norm(w))
    return bool(np.linalg.norm(np.cross(z, w)) <= 1e-4 * scale)


def is_bare_lens(matrix: Matrix4) -> bool:
    """True if it has the zeros of a perspective projection, or of the transpose of one."""
    others = matrix[0, 1], matrix[1, 0], *matrix[:2, 3], *matrix[2, :2], *matrix[3, :2]
    return bool(matrix[3, 2] and not any(others) and matrix[3, 3] in (0, 1) and matrix[2, 3])


def split_factors(data: Measurement) -> tuple[Factor, list[Factor]]:
    """Return the projection, which may hold the view too, and the matrices that act before it."""
    factors = list(data.factors)
    while len(factors) > 1 and is_affine(factors[0].matrix):
        first, second, *rest = factors
        is_correction = _only_adjusts_clip_space(first.matrix) and is_bare_lens(second.matrix)
        if not (is_correction or np.array_equal(first.matrix, np.eye(4))):
            break
        factors = [Factor(second.name, first.matrix @ second.matrix), *rest]
    return factors[0], factors[1:]


def _only_adjusts_clip_space(matrix: Matrix4) -> bool:
    """Such a matrix flips, jitters or changes the depth range."""
    block = matrix[:3, :3]
    return np.array_equal(block, np.diag(block.diagonal())) and float(abs(matrix[2, 3])) <= 0.5


def check_matrices(data: Measurement) -> Problems:
    """Return the mistakes that no program makes on purpose, even if something is drawn."""
    if not data.factors or not (np.abs(data.product) < MAX_MAGNITUDE).all():
        return []
    lens, others = split_factors(data)
    has_inner_lens = any(is_bare_lens(one.matrix) and not one.matrix[3, 3] for one in others)
    if is_affine(lens.matrix) and has_inner_lens:
        product = " * ".join(one.name for one in data.factors)
        message = (
            f"The shader computes {product} * position, so the projection does not act last. For "
            "column vectors write projection * view * model."
        )
        return [(ProblemKind.MULTIPLICATION_ORDER, message)]
    problems = _name(lens, _check_lens(data, lens.matrix, has_others=bool(others)))
    for one in others:
        if not is_affine(one.matrix) and is_affine(one.matrix.T):
            is_view = one is others[0] and is_bare_lens(lens.matrix)
            kind, message = describe_transposed("matrix")
            problems += _name(one, [(kind if is_view else ProblemKind.TRANSPOSED, message)])
    return problems


def _name(factor: Factor, problems: Problems) -> Problems:
    return [(kind, f"The fault is in {factor.name}. {message}") for kind, message in problems]


def _check_lens(data: Measurement, matrix: Matrix4, has_others: bool) -> Problems:
    if data.is_perspective and data.is_on_far_plane and data.state.writes_depth:
        return [] if data.is_round_eye else [(ProblemKind.SINGULAR, NEAR_IS_ZERO)]
    if not _is_plain_angle(scale := _measure_y_scale(matrix)) and (angle := _check_y_scale(scale)):
        return list(angle)
    if is_bare_lens(matrix) and (has_others or not matrix[3, 3]):
        return list(_check_bare_lens(matrix.tobytes(), _state_intent(data.state)))
    if is_affine(matrix) or (is_camera(matrix) and data.rasterized):
        return []
    if is_affine(matrix.T) or (is_camera(matrix.T) and not is_camera(matrix)):
        return [(ProblemKind.TRANSPOSED, TRANSPOSED)]
    found = _find_problems(matrix.tobytes(), Intent())
    return [one for one in found if one[0] is ProblemKind.MULTIPLICATION_ORDER]


def _state_intent(state: DrawState) -> Intent:
    """The depth test says whether the projection should be reversed."""
    if not (state.writes_depth and (state.comparison.keeps_less or state.comparison.keeps_greater)):
        return Intent()
    if state.comparison.keeps_greater != state.is_range_reversed:
        return Intent(mapping=Mapping.REVERSED)
    return Intent(mapping=Mapping.STANDARD)


@lru_cache(maxsize=256)
def _find_problems(matrix: bytes, intent: Intent) -> Sequence[tuple[ProblemKind, str]]:
    values = np.frombuffer(matrix).reshape(4, 4)
    return find_problems(as_pasted(values.astype(np.float32)), intent)


def _check_bare_lens(data: bytes, intent: Intent) -> Problems:
    matrix, found = np.frombuffer(data).reshape(4, 4), _find_problems(data, Intent())
    if problems := [one for one in found if one[0] in (*FATAL, ProblemKind.W_NOT_ZERO)]:
        return problems
    if intent.mapping is Mapping.STANDARD and matrix[2, 3] > 0:
        return [one for one in _find_problems(data, intent) if one[0] is ProblemKind.PLANES_SWAPPED]
    return []


def _measure_y_scale(matrix: Matrix4) -> float:
    """Return 1 / tan(fov / 2), or 0 if it is no perspective camera. A product hides the sign."""
    if is_bare_lens(matrix):
        return 0.0 if matrix[3, 3] else float(matrix[1, 1])
    parts = decompose(matrix) if is_camera(matrix) else None
    return float(parts.clip_from_eye[1, 1]) if parts and parts.is_perspective else 0.0


def _is_plain_angle(scale: float) -> bool:
    narrowest, widest = PLAIN_ANGLES
    return scale > 0 and narrowest < 2 * math.degrees(math.atan(1 / scale)) < widest


def check_angle(matrix: Matrix4) -> Problems:
    """Look for a usual field of view that, in the wrong unit, gives exactly this projection."""
    return list(_check_y_scale(_measure_y_scale(matrix)))


@lru_cache(maxsize=256)
def _check_y_scale(scale: float) -> Problems:
    for angle in USUAL_ANGLES if scale else ():
        for used in (angle, math.radians(math.radians(angle))):
            if math.isclose(abs(scale * math.tan(used / 2)), 1, rel_tol=1e-5):
                lens = perspective(math.pi / 2, 1, 1, 100)
                lens[:2] /= math.tan(used / 2)
                found = _find_problems(lens.tobytes(), Intent(fov=angle))
                return [one for one in found if one[0] in ANGLE_KINDS]
    return []


def explain_loss(lost: Sequence[Measurement]) -> Problems:
    """Say why the first draw is out of view. Those of the rest that share its camera join it."""
    data = lost[0]
    if not data.factors or data.inputs is None:
        return []
    projection, view, model = _assign_roles(data)
    inputs = [data.inputs]
    joined: list[Floats] = [
        one.inputs @ own[2].T
        for one in lost
        if one.inputs is not None and one.clip.shape[1] == data.clip.shape[1]
        for own in [_assign_roles(one)]
        if np.array_equal(own[:2], (projection, view))
    ]
    if len(joined) > 1:
        inputs, model = joined, np.eye(4)
    corners = np.concatenate(inputs)
    if not (corners[..., 3] == 1).all():
        return _explain_w(corners)
    first = data.factors[0]
    is_clipped = not (data.is_perspective or data.counts.is_in_view)
    if is_clipped and len(data.factors) > 1 and np.array_equal(first.matrix, np.eye(4)):
        message = f"{first.name} is the identity, which keeps only -1 to 1. Give it a projection."
        return [(ProblemKind.MISMATCH, message)]
    faces = np.arange(corners[..., 0].size).reshape(corners.shape[:2])
    points, state = corners.reshape(-1, 4)[:, :3], data.state
    transform = Transform(projection, view, model, points, faces, state.ndc_range, state.size)
    if not np.isfinite(projection).all():
        message = f"{split_factors(data)[0].name} holds NaN or infinity. Look for a division by 0, "
        return [(ProblemKind.NOT_FINITE, message + "or for a look-at whose up is along its view.")]
    found = diagnose(transform, [], Intent(), MeantPlacement(), may_scale=True).problems
    if projection[3, 2] > 0:  # OpenGL's projections are seldom left-handed on purpose
        found.sort(key=lambda one: one[0] is not ProblemKind.WRONG_HANDEDNESS)
    found = [(kind, message.removesuffix(TELL_WHICH)) for kind, message in found]
    if found and found[0][1].startswith(OR_ELSE):
        (kind, message), (other, former), *rest = found
        return [(kind, message.removeprefix(OR_ELSE)), (other, OR_ELSE + former), *rest]
    return found


def _explain_w(inputs: Floats) -> Problems:
    if inputs[..., 3].any():
        return []
    message = "The shader gives each position a w of 0, which makes it a direction. Use 1."
    return [(ProblemKind.MISMATCH, message)]


def _assign_roles(data: Measurement) -> tuple[Matrix4, Matrix4, Matrix4]:
    """Return a projection, a view and a model matrix, though the shader may have any number."""
    lens, others = split_factors(data)
    projection, matrices = lens.matrix, [one.matrix for one in others]
    is_product = np.isfinite(projection).all() and not is_bare_lens(projection)
    if is_product and (parts := decompose(projection)) and parts.is_perspective:
        view = np.diag([parts.scale] * 3 + [1]) @ compose_trs(-parts.axes @ parts.eye, parts.axes)
        projection = parts.clip_from_eye * (1, 1, 1, parts.scale)
        matrices.insert(0, view)
    view, *rest = matrices or [np.eye(4)]
    with np.errstate(all="ignore"):
        return projection, view, reduce(np.matmul, rest, np.eye(4))
