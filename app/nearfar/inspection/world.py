"""Put the draws of one camera back together, as a scene that nearfar can draw and check."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nearfar.errors import InputError
from nearfar.geometry.arrays import Floats, Matrix4
from nearfar.geometry.color import rgb
from nearfar.geometry.decomposition import decompose
from nearfar.geometry.depth import Mapping
from nearfar.geometry.projection import FLIP_Z
from nearfar.geometry.rigid import is_orthonormal
from nearfar.inspection.causes.faults import MeasuredDraw
from nearfar.inspection.causes.matrices import is_bare_lens, split_factors
from nearfar.inspection.records import Measurement
from nearfar.matrices.poses import is_affine
from nearfar.matrices.reading import read_matrix
from nearfar.matrices.splitting import split_view_projection
from nearfar.matrices.text import as_pasted
from nearfar.scene.camera import Camera
from nearfar.scene.mesh import Mesh
from nearfar.utils.theme import BLUE, GOLD, GREEN, ORANGE, RED, VIOLET
from nearfar.utils.validation import MAX_MAGNITUDE

COLORS = (ORANGE, BLUE, GREEN, VIOLET, GOLD, RED)
MAX_CANDIDATES = 50  # draws whose matrices may stand for the camera's
ASSUMED_FOCAL = 1 / math.tan(math.radians(30))  # for a shader that has no projection matrix


@dataclass(frozen=True)
class World:
    meshes: dict[int, Mesh]  # by the index of the draw
    camera: Camera | None  # None if the matrices describe none
    mapping: Mapping


def build_world(draws: Sequence[MeasuredDraw], cull: bool = False) -> World:
    """The first draw gives the camera. If `cull`, leave out the triangles that were culled."""
    first, camera_matrix = draws[0].data, _choose_camera(draws)
    usable = bool((np.abs(camera_matrix) < MAX_MAGNITUDE).all())
    to_units = np.eye(4)
    if usable and (parts := decompose(camera_matrix)) and parts.is_perspective:
        to_units = np.diag([parts.scale] * 3 + [1])  # so that depths are in the units of near
    is_invertible = usable and np.linalg.matrix_rank(camera_matrix) == 4
    meshes = {}
    for one in draws:
        own, points = _split(one.data)
        with np.errstate(all="ignore"):
            if is_invertible and not np.array_equal(own, camera_matrix):
                points = points @ np.linalg.solve(camera_matrix, own).T
                if not np.allclose(points[..., 3], 1, atol=0.05):
                    continue  # it has another lens
            points = (points / points[..., 3:] @ to_units)[..., :3]
        is_used = (np.abs(points) < MAX_MAGNITUDE).all(axis=(1, 2)) & (one.data.kept | (not cull))
        if is_used.any():
            meshes[one.index] = _build_mesh(one, points[is_used])
    mapping, is_reversed = Mapping.STANDARD, first.state.comparison.keeps_greater
    if first.state.ndc_range[0] == 0:
        mapping = Mapping.REVERSED if is_reversed else Mapping.ZERO_TO_ONE
    elif is_reversed and usable:  # within -1..1, that changes neither the frustum nor the precision
        camera_matrix = FLIP_Z @ camera_matrix
    camera = _build_camera(camera_matrix @ np.linalg.inv(to_units)) if usable else None
    return World(meshes, camera, mapping)


def _choose_camera(draws: Sequence[MeasuredDraw]) -> Matrix4:
    """Return clip_from_world. Where no view matrix stands apart, choose a space to call the world.

    That is eye space if each draw has its own model-view matrix. If each has only a product, it is
    the space of a model that is not stretched.
    """
    first = draws[0].data
    matrices = [_split(one.data)[0] for one in draws[:MAX_CANDIDATES]]
    if first.inputs is None or not np.isfinite(matrices[0]).all():
        return matrices[0]
    lens, others = split_factors(first)
    if len(others) == 1 and is_bare_lens(lens.matrix):
        is_shared = all(np.array_equal(one, matrices[0]) for one in matrices)
        is_view = is_shared and is_orthonormal(others[0].matrix[:3, :3], 1e-3)
        return matrices[0] if is_view or not is_affine(others[0].matrix) else lens.matrix
    width, height = first.state.size
    for matrix in [] if others else matrices:
        if np.isfinite(matrix).all() and (parts := decompose(matrix)) and parts.is_perspective:
            (x_scale, skew), y_scale = parts.clip_from_eye[0, :2], parts.clip_from_eye[1, 1]
            if abs(skew) < 1e-3 and math.isclose(y_scale * height, x_scale * width, rel_tol=1e-2):
                return matrix
    return matrices[0]


def _split(data: Measurement) -> tuple[Matrix4, Floats]:
    """Return the camera's matrix, and the homogeneous points that it takes."""
    if data.inputs is None:
        lens = _fit_lens(data)
        with np.errstate(all="ignore"):
            return lens, data.clip @ np.linalg.inv(lens).T
    first, rest = split_factors(data)
    lens, others = first.matrix, [one.matrix for one in rest]
    points = data.inputs
    with np.errstate(all="ignore"):
        if others and (len(others) > 1 or is_bare_lens(lens) or not lens.any()):
            lens = lens @ others.pop(0)
        for model in reversed(others):
            is_sound = np.isfinite(model).all() and is_affine(model)
            points = points @ model.T if is_sound else points
    return lens, points


def _fit_lens(data: Measurement) -> Matrix4:
    """In perspective, clip z is a·w + b. The field of view cannot be told from gl_Position."""
    z, w = (points := data.clip.reshape(-1, 4))[np.isfinite(points).all(axis=1), 2:].T
    if len(w) < 2 or np.ptp(w) <= 1e-6 * np.abs(w).max():
        return FLIP_Z
    a, b = np.polyfit(w, z, 1)
    lens = np.diag([ASSUMED_FOCAL * data.state.size[1] / data.state.size[0], ASSUMED_FOCAL, -a, 0])
    lens[2, 3], lens[3, 2] = b, -1
    return lens if abs(b) > 1e-6 * np.abs(w).max() else FLIP_Z


def _build_mesh(one: MeasuredDraw, corners: Floats) -> Mesh:
    points = corners.reshape(-1, 3)
    faces = np.arange(len(points)).reshape(corners.shape[:2])
    color = rgb(COLORS[one.index % len(COLORS)])
    return Mesh(points, faces, f"{one.draw.place}#{one.index}", double_sided=True, color=color)


def _build_camera(matrix: Matrix4) -> Camera | None:
    try:
        reading = read_matrix(as_pasted(matrix))
        return Camera(**split_view_projection(reading, False)) if reading else None
    except InputError:
        return None
