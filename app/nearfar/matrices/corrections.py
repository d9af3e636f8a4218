"""Try the usual mistakes in a model, view and projection, and find the one that explains them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from nearfar.geometry.arrays import Floats, Ints, Matrix4, Pair, Size, bounding_box, unit
from nearfar.geometry.decomposition import decompose
from nearfar.geometry.points import homogeneous
from nearfar.geometry.projection import FLIP_Z
from nearfar.matrices.intent import ProblemKind, Problems
from nearfar.matrices.placement import MeantPlacement
from nearfar.matrices.vertices import VertexCounts, follow_vertices

MAX_OFFSET = 0.35  # in NDC. A correction that puts the scene farther from the middle is chance
TIE = 1e-3
OR_ELSE = "Or else: "
TELL_WHICH = " Give --eye and --target to tell which."


@dataclass(frozen=True, eq=False)
class Transform:
    """Three matrices for column vectors, and the geometry that goes through them."""

    projection: Matrix4
    view: Matrix4
    model: Matrix4
    points: Floats
    faces: Ints
    ndc_range: Pair
    size: Size

    @property
    def product(self) -> Matrix4:
        with np.errstate(all="ignore"):
            return self.projection @ self.view @ self.model

    def follow(self) -> VertexCounts:
        with np.errstate(all="ignore"):
            clip = homogeneous(self.points) @ self.product.T
            return follow_vertices(clip, self.faces, self.ndc_range, self.size)

    def measure_offset(self) -> float:
        """Return how far the geometry's middle is from the view's, in NDC."""
        x, y, _, w = self.product @ homogeneous(bounding_box(self.points).mean(axis=0))
        return float(max(abs(x), abs(y)) / w) if w > 0 else np.inf

    def locate_camera(self) -> tuple[Floats, Floats] | None:
        """Return the eye and the view direction in the world, if the matrices have any."""
        matrices = (self.projection, self.view)
        if not (np.isfinite(matrices).all() and (parts := decompose(self.projection))):
            return None
        if np.linalg.matrix_rank(self.view[:3, :3]) < 3:
            return None
        block, shift = self.view[:3, :3], self.view[:3, 3]
        return np.linalg.solve(block, parts.eye - shift) + 0.0, unit(
            np.linalg.solve(block, parts.forward)
        ) + 0.0


Correction = tuple[ProblemKind, str, Transform]


def find_correction(transform: Transform, meant: MeantPlacement, is_pose: bool = False) -> Problems:
    """Return the mistake whose correction gives the meant camera, or else centres the scene.

    Some numbers fit two mistakes equally well, and then both are returned.
    """
    rated = []
    for kind, message, corrected in _list_corrections(transform, is_pose):
        if not ((camera := corrected.locate_camera()) and meant.matches(*camera)):
            continue
        if meant.is_stated and not meant.matches(*(transform.locate_camera() or camera)):
            return [(kind, f"{message} The camera is then {meant.describe()}.")]
        if (offset := corrected.measure_offset()) < MAX_OFFSET and corrected.follow().is_drawn:
            rated.append((offset, kind, f"{message} That brings the scene into view."))
    least = min((offset for offset, _, _ in rated), default=0)
    best = [(kind, message) for offset, kind, message in rated if offset <= least + TIE]
    if [kind for kind, _ in best[:2]] == [
        ProblemKind.VIEW_NOT_INVERTED,
        ProblemKind.WRONG_HANDEDNESS,
    ]:
        return [best[0], (best[1][0], f"{OR_ELSE}{best[1][1]}{TELL_WHICH}")]
    return best[:1]


def _list_corrections(given: Transform, is_pose: bool) -> Iterator[Correction]:
    """The likeliest come first."""
    view, model, has_model = given.view, given.model, not np.array_equal(given.model, np.eye(4))
    if not np.array_equal(view, np.eye(4)) and np.linalg.matrix_rank(view) == 4:
        message = "The view matrix is the camera's pose, camera-to-world. Invert it."
        if is_pose:
            message = "The pose is already a view matrix, world-to-camera. Do not invert it."
        yield ProblemKind.VIEW_NOT_INVERTED, message, replace(given, view=np.linalg.inv(view))
    ahead, other = ("+z", "-z") if given.projection[3, 2] > 0 else ("-z", "+z")
    message = (
        f"The view matrix puts the scene along {other}, and the projection looks down {ahead}. "
        "Build both for the same handedness, or negate the view matrix's row of z. For a view "
        "with OpenCV's axes, negate its row of y too."
    )
    yield ProblemKind.WRONG_HANDEDNESS, message, replace(given, view=FLIP_Z @ view)
    if has_model:
        message = (
            "The view matrix acts before the model matrix, or the two are exchanged. For column "
            "vectors write projection * view * model."
        )
        yield ProblemKind.MULTIPLICATION_ORDER, message, replace(given, view=model, model=view)
    block, shift = view[:3, :3], view[:3, 3]
    message = "The view matrix's rotation is transposed. Its rows must be the camera's axes."
    yield ProblemKind.VIEW_TRANSPOSED, message, replace(given, view=_compose(block.T, shift))
    message = (
        "The view matrix rotates before it translates. It must move the eye to the origin first: "
        "rotation * translation(-eye)."
    )
    yield (
        ProblemKind.MULTIPLICATION_ORDER,
        message,
        replace(given, view=_compose(block, block @ shift)),
    )
    message = "The view matrix translates by the eye's position. It must translate by minus that."
    yield ProblemKind.VIEW_NOT_INVERTED, message, replace(given, view=_compose(block, -shift))
    if has_model and np.linalg.matrix_rank(block := model[:3, :3]) == 3:
        message = (
            "The model matrix translates before it rotates or scales. For column vectors write "
            "translation * rotation * scale."
        )
        corrected = _compose(block, np.linalg.solve(block, model[:3, 3]))
        yield ProblemKind.MULTIPLICATION_ORDER, message, replace(given, model=corrected)


def _compose(block: Floats, shift: Floats) -> Matrix4:
    return np.vstack([np.column_stack([block, shift]), (0, 0, 0, 1)])
