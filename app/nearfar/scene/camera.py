"""The camera: a pose, a projection, and the near and far planes."""

import copy
import math
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import lru_cache
from typing import Any, Final, Literal

import numpy as np
from numpy.typing import ArrayLike

from nearfar.errors import InputError
from nearfar.geometry.arrays import Floats, Matrix4, Pair, Size, Triple, as_triple, as_vectors, unit
from nearfar.geometry.depth import Mapping
from nearfar.geometry.projection import OPENGL_RANGE
from nearfar.geometry.rigid import describe_distortion, is_orthonormal, orthonormalize
from nearfar.geometry.transforms import compose_trs, eye_axes
from nearfar.scene.axes import Axes, Direction
from nearfar.scene.intrinsics import Intrinsics
from nearfar.scene.matrix_projection import MatrixProjection, get_matrix_projection, validate_matrix
from nearfar.scene.projection import Orthographic, Perspective, Pinhole, Projection
from nearfar.utils import validation

AUTO: Final = "auto"
ClipDistance = float | Literal["auto"]

DEFAULT_FOV = 60.0
DEFAULT_NEAR = 0.1
DEFAULT_FAR = 2000.0
SMALLEST = 1 / validation.MAX_MAGNITUDE


@dataclass(frozen=True)
class ResolvedLens:
    """What a camera's lens fields came to. `dataclasses.replace` hands it on to the next camera."""

    projection: Projection
    # fov, near and far, so that the next camera can tell them from values that a caller gave.
    values: tuple[object, ...] = field(compare=False)


DEFAULT_LENS = ResolvedLens(Perspective(DEFAULT_FOV), (DEFAULT_FOV, DEFAULT_NEAR, DEFAULT_FAR))


@dataclass(frozen=True)
class Camera:
    """A camera at `eye` that looks at `target`. It is immutable: use `dataclasses.replace`.

    `fov` is the vertical field of view in degrees. With `ortho` the view is orthographic instead,
    and shows that full height. `near` and `far` are distances along the view axis, in the scene's
    units. Either may be "auto", to be fitted to what is in view, and `far` may be infinite.
    `intrinsics` describes a calibrated pinhole camera, and replaces `fov`.

    `projection` is a 4×4 clip_from_eye for column vectors, which the GPU gets as it is. Then `fov`,
    `near` and `far` are read from it, and cannot be set.

    `mirrored` is for a left-handed world: the camera's right is then up × forward.
    """

    eye: Triple = (0.0, 0.0, 0.0)
    target: Triple = (0.0, 0.0, -1.0)
    _: KW_ONLY
    up: Triple = (0.0, 1.0, 0.0)
    fov: float = DEFAULT_FOV
    near: ClipDistance = DEFAULT_NEAR
    far: ClipDistance = DEFAULT_FAR
    ortho: float | None = None
    intrinsics: Intrinsics | None = None
    projection: Any = None
    mirrored: bool = False
    _lens: ResolvedLens = field(default=DEFAULT_LENS, repr=False)

    @classmethod
    def from_pose(cls, world_from_camera: ArrayLike, convention: str, **lens: Any) -> "Camera":
        """Return a camera with this 4×4 or 3×4 pose. `lens` is any of the other keywords.

        An "opencv" camera looks down +z with y downwards, an "opengl" one down -z with y up, and
        a "direct3d" one down +z with y up.
        """
        return cls._from_matrix(world_from_camera, Direction.CAMERA_TO_WORLD, convention, lens)

    @classmethod
    def from_view_matrix(
        cls, camera_from_world: ArrayLike, convention: str, **lens: Any
    ) -> "Camera":
        """Like `from_pose`, for its inverse, such as OpenCV's extrinsics."""
        return cls._from_matrix(camera_from_world, Direction.WORLD_TO_CAMERA, convention, lens)

    @classmethod
    def _from_matrix(
        cls, matrix: ArrayLike, direction: Direction, convention: str, lens: dict[str, Any]
    ) -> "Camera":
        axes = validation.choice(Axes, convention, "convention")
        if lens.keys() & {"eye", "target", "up", "mirrored"}:
            raise InputError(f"the {direction.noun} fixes eye, target and up; leave them out.")
        rows = _validate_pose(matrix, direction, axes)
        block, eye = rows[:, :3], rows[:, 3]
        if direction is Direction.WORLD_TO_CAMERA:
            block, eye = block.T, np.linalg.solve(block, -eye)
        return cls(**place_camera(orthonormalize(block @ axes.flip[:3, :3]).T, eye), **lens)

    def __post_init__(self) -> None:
        if not isinstance(self.intrinsics, Intrinsics | None):
            raise InputError("intrinsics must be a nearfar.Intrinsics(fx, fy, cx, cy, size).")
        if self.intrinsics and self.ortho is not None:
            raise InputError("intrinsics describe a perspective lens; leave out ortho.")
        clean = {
            "eye": validation.triple(self.eye, "eye"),
            "target": validation.triple(self.target, "target"),
            "up": validation.triple(self.up, "up"),
            "mirrored": bool(self.mirrored),
            "fov": self.intrinsics.fov if self.intrinsics else validation.real(self.fov, "fov"),
            "near": AUTO if self.near == AUTO else validation.finite(self.near, "near"),
            "far": AUTO if self.far == AUTO else validation.real(self.far, "far"),
            "ortho": None if self.ortho is None else validation.finite(self.ortho, "ortho"),
        }
        vars(self).update(clean)
        lens = self._read_matrix() if self.projection is not None else self._build_lens()
        vars(self)["_lens"] = ResolvedLens(lens, (self.fov, self.near, self.far))
        self._check_pose_and_lens()
        if not self.has_fixed_planes:
            self._check_planes()

    def _build_lens(self) -> Projection:
        if self.ortho is not None:
            return Orthographic(self.ortho)
        return Pinhole(self.fov, self.intrinsics) if self.intrinsics else Perspective(self.fov)

    def _read_matrix(self) -> Projection:
        """Also set fov, near and far to the matrix's."""
        earlier, values = self._lens, {"fov": self.fov, "near": self.near, "far": self.far}
        is_free = (
            isinstance(earlier.projection, MatrixProjection) and earlier.projection.free_planes
        )
        given = [name for name in ("ortho", "intrinsics") if getattr(self, name) is not None]
        if not is_free:
            given += [k for k, old in zip(values, earlier.values, strict=True) if values[k] != old]
        if given:
            raise InputError(
                f"{given[0]} cannot be set together with a projection matrix, which already fixes "
                "it; leave it out, or change the matrix."
            )
        lens = get_matrix_projection(validate_matrix(self.projection), is_free)
        fov = lens.fov if lens.fov and SMALLEST < lens.fov < 180 else DEFAULT_FOV
        vars(self).update(projection=lens.rows, fov=fov)
        if not is_free:
            near, far = lens.find_planes(lens.parts.usual_range if lens.parts else OPENGL_RANGE)
            vars(self).update(near=near, far=far)
        return lens

    @property
    def lens(self) -> Projection:
        return self._lens.projection

    @property
    def has_fixed_planes(self) -> bool:
        return isinstance(self.lens, MatrixProjection) and not self.lens.free_planes

    def with_free_planes(self) -> "Camera":
        """Return it with planes that its matrix no longer fixes, so that `check` can move them."""
        lens = get_matrix_projection(self.projection, True)
        return replace(self, _lens=replace(self._lens, projection=lens))

    @property
    def has_frustum(self) -> bool:
        """False for a matrix that keeps nothing in front of this camera's eye."""
        if not self.has_fixed_planes:
            return True
        near, far = self.near_far
        return self.lens.looks_down_z and near < far and (near > 0 or not self.is_perspective)

    def with_planes_read_for(self, mapping: Mapping) -> "Camera":
        """Return the camera with near and far where its matrix clips under this mapping."""
        if not self.has_fixed_planes:
            return self
        near, far = get_matrix_projection(self.projection, False).find_planes(mapping.ndc_range)
        camera = copy.copy(self)
        vars(camera).update(
            near=near, far=far, _lens=ResolvedLens(self.lens, (self.fov, near, far))
        )
        return camera

    def view_matrix(self, convention: str = "opengl") -> Matrix4:
        """Return eye_from_world, for column vectors. `from_pose` describes the conventions."""
        rotation = self._orient(convention)
        return compose_trs(-rotation @ self.eye, rotation)

    def pose_matrix(self, convention: str = "opengl") -> Matrix4:
        """Return world_from_camera, the inverse of the view matrix."""
        return compose_trs(self.eye, self._orient(convention).T)

    def _orient(self, convention: str) -> Floats:
        if convention == "opengl":
            return self.view_rotation
        flip = validation.choice(Axes, convention, "convention").flip
        return np.asarray(flip[:3, :3] @ self.view_rotation + 0.0)

    def projection_matrix(self, size: Size, mapping: str = "standard") -> Matrix4:
        """Return the clip_from_eye that the GPU gets for an image of this size."""
        width, height = validation.image_size(size, largest=2**20)
        ndc_range = validation.choice(Mapping, mapping, "mapping").ndc_range
        return self.clip_from_eye(width / height, ndc_range)

    def ray(self, pixel: ArrayLike, size: Size) -> tuple[Floats, Floats]:
        """Return the origin and the unit direction of the ray through a pixel, in the world.

        `pixel` is a column and a row from the top left, with pixel centres at integers.
        """
        if not self.lens.looks_down_z:
            raise InputError("a ray needs a projection matrix that looks down -z from the eye.")
        camera = replace(self, eye=(0, 0, 0), target=as_triple(np.subtract(self.target, self.eye)))
        size, pixels = validation.image_size(size, largest=2**20), as_vectors(pixel, 2)
        start, end = (unproject_pixels(camera, size, pixels, depth) for depth in (0.0, 1.0))
        return self.eye + start, unit(end - start)

    @property
    def placement(self) -> dict[str, Any]:
        """The keywords that give another camera this one's pose."""
        return {"eye": self.eye, "target": self.target, "up": self.up, "mirrored": self.mirrored}

    @property
    def is_perspective(self) -> bool:
        return self.lens.is_perspective

    @property
    def zoom_distance(self) -> float:
        """The length that a zoom changes: the distance to the target, or an orthographic height."""
        return self.ortho or math.dist(self.eye, self.target)

    @property
    def near_far(self) -> tuple[float, float]:
        if self.near == AUTO or self.far == AUTO:
            raise InputError(
                "this camera's planes are 'auto', so they depend on a scene; "
                "use frame.camera, which holds the planes that were used."
            )
        return self.near, self.far

    @property
    def view_rotation(self) -> Floats:
        """The rotation of eye_from_world. Its rows point right, up and backwards."""
        return _view_rotation(self.eye, self.target, self.up, self.mirrored)

    @property
    def eye_from_offset(self) -> Matrix4:
        """The view matrix for camera-relative positions, from which the eye has been subtracted."""
        matrix = np.eye(4)
        matrix[:3, :3] = self.view_rotation
        return matrix

    def clip_from_eye(self, aspect: float, ndc_range: Pair = OPENGL_RANGE) -> Matrix4:
        """Return the projection matrix, for an image whose width is `aspect` times its height."""
        return self.lens.matrix(aspect, *self.near_far, ndc_range)

    def linear_depth_view_projection(self, aspect: float) -> Matrix4:
        """Return the matrix from camera-relative positions to clip x, clip y, depth and clip w."""
        return self.lens.linear_depth_matrix(aspect) @ self.eye_from_offset

    def towards_eye(self, offsets: Floats) -> Floats:
        """Return vectors from camera-relative positions to the centre of projection."""
        return -offsets if self.is_perspective else self.view_rotation[2] + 0 * offsets

    def _check_pose_and_lens(self) -> None:
        if math.dist(self.eye, self.target) < SMALLEST:
            raise InputError(
                f"eye and target are both {self.eye}, so there is no direction to look in; "
                "move one of them."
            )
        if math.hypot(*self.up) < SMALLEST:
            raise InputError("up is 0,0,0, which is no direction; give one such as 0,1,0.")
        if not SMALLEST < self.fov < 180:
            raise InputError(
                f"fov is {self.fov:g}; give a field of view between 0 and 180 degrees."
            )
        if self.ortho is not None and self.ortho < SMALLEST:
            raise InputError(f"ortho is {self.ortho:g}; give the height of the view, above 0.")

    def _check_planes(self) -> None:
        near, far = self.near, self.far
        if not self.is_perspective:
            if far == math.inf:
                raise InputError(
                    "far is infinite, but orthographic depth is linear; give a finite far, or auto."
                )
        elif near != AUTO and near <= 0:
            raise InputError(
                f"near is {near:g}, but perspective divides by depth, so near must be above 0; "
                "try 0.1."
            )
        elif near != AUTO and near < SMALLEST:
            raise InputError(f"near is {near:g}, too small for float32; give {SMALLEST:g} or more.")
        elif far != AUTO and far < SMALLEST:
            raise InputError(
                f"far is {far:g}, which is not in front of the eye; give more than near."
            )
        if far != AUTO and far != math.inf:
            validation.finite(far, "far")
        if near != AUTO and far != AUTO and far <= near:
            raise InputError(
                f"far ({far:g}) must be beyond near ({near:g}). For reversed-Z, keep them in order "
                "and use --mapping reversed, which clears depth to 0 and tests with greater-than."
                if far < near
                else f"far ({far:g}) must be beyond near ({near:g}); raise far or lower near."
            )


def place_camera(rotation: Floats, eye: Floats) -> dict[str, Any]:
    """Return a camera's keywords, for a rotation whose rows point right, up and backwards."""
    _, up, back = rotation
    # A target only one unit from a distant eye would lose digits of the direction.
    target = eye - back * max(1.0, 1e-3 * float(np.abs(eye).max()))
    pose = {"eye": as_triple(eye + 0.0), "target": as_triple(target), "up": as_triple(up + 0.0)}
    return {**pose, "mirrored": bool(np.linalg.det(rotation) < 0)}


def _validate_pose(matrix: ArrayLike, direction: Direction, axes: Axes) -> Floats:
    """Return the top three rows."""
    pose, noun = as_vectors(matrix), direction.noun
    if pose.shape not in ((3, 4), (4, 4)) or not np.isfinite(pose).all():
        raise InputError(f"a {noun} is a finite 4×4 or 3×4 matrix, not this one of {pose.shape}.")
    if len(pose) == 4 and np.abs(pose[3] - (0, 0, 0, 1)).max() > 1e-6:
        raise InputError(
            f"the last row of a {noun} must be 0, 0, 0, 1; transpose one made for row vectors."
        )
    # Direct3D's axes are left-handed, so in a right-handed world their matrix mirrors.
    is_allowed = axes is Axes.DIRECT3D and is_orthonormal(pose[:3, :3])
    if not is_allowed and (distortion := describe_distortion(pose[:3, :3])):
        raise InputError(f"the {noun} {distortion}; give only a rotation and a position.")
    return pose[:3]


@lru_cache(maxsize=16)  # it is needed many times in a frame
def _view_rotation(eye: Triple, target: Triple, up: Triple, mirrored: bool) -> Floats:
    axes = eye_axes(np.subtract(target, eye), up)
    if mirrored:
        axes[0] *= -1
    axes.flags.writeable = False
    return axes


def unproject_ndc(camera: Camera, aspect: float, ndc: ArrayLike, depth: ArrayLike) -> Floats:
    """Return the eye-space points that have these depths, and project to these x and y in NDC."""
    p = camera.lens.linear_depth_matrix(aspect)
    points = np.asarray(ndc, dtype=np.float64)
    u, v = points[..., 0], points[..., 1]
    z = -np.asarray(depth, dtype=np.float64)
    # Clip x = u·w and clip y = v·w are two linear equations in the unknown x and y.
    a, b, c, d = (p[row, k] - t * p[3, k] for row, t in enumerate((u, v)) for k in (0, 1))
    clip_x, clip_y, w = (p[row, 2] * z + p[row, 3] for row in (0, 1, 3))  # at x = y = 0
    e, f = u * w - clip_x, v * w - clip_y
    with np.errstate(divide="ignore", invalid="ignore"):  # a singular matrix gives NaN
        x, y = (e * d - b * f) / (a * d - b * c), (a * f - e * c) / (a * d - b * c)
    return np.stack(np.broadcast_arrays(x, y, z), axis=-1)


def unproject_pixels(camera: Camera, size: Size, pixels: ArrayLike, depth: ArrayLike) -> Floats:
    """Return the world-space points at these depths. `pixels` holds columns and rows."""
    ndc = (2 * (np.asarray(pixels) + 0.5) / size - 1) * (1, -1)
    return np.asarray(
        camera.eye + unproject_ndc(camera, size[0] / size[1], ndc, depth) @ camera.view_rotation
    )
