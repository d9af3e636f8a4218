"""The camera: a pose, a lens and two planes."""

import math
from dataclasses import KW_ONLY, dataclass, replace
from functools import lru_cache
from typing import Final, Literal

import numpy as np

from nearfar import checks
from nearfar.errors import InputError
from nearfar.geometry.arrays import Floats, Matrix4, Triple
from nearfar.geometry.projection import OPENGL_RANGE, orthographic, perspective
from nearfar.geometry.transforms import eye_axes, placement

AUTO: Final = "auto"
Plane = float | Literal["auto"]

DEFAULT_FOV = 60.0
DEFAULT_NEAR = 0.1
DEFAULT_FAR = 2000.0
SMALLEST = 1 / checks.MAX_MAGNITUDE


@dataclass(frozen=True)
class Camera:
    """Looks from `eye` at `target`. Change one with `dataclasses.replace`.

    `fov` is the vertical field of view in degrees. With `ortho` the view is orthographic instead,
    and shows that full height. `near` and `far` are distances along the view axis, in the scene's
    units. Either may be "auto", to be fitted to what is in view, and `far` may be infinite.
    """

    eye: Triple = (0.0, 0.0, 0.0)
    target: Triple = (0.0, 0.0, -1.0)
    _: KW_ONLY
    up: Triple = (0.0, 1.0, 0.0)
    fov: float = DEFAULT_FOV
    near: Plane = DEFAULT_NEAR
    far: Plane = DEFAULT_FAR
    ortho: float | None = None

    def __post_init__(self) -> None:
        clean = {
            "eye": checks.triple(self.eye, "eye"),
            "target": checks.triple(self.target, "target"),
            "up": checks.triple(self.up, "up"),
            "fov": checks.real(self.fov, "fov"),
            "near": AUTO if self.near == AUTO else checks.finite(self.near, "near"),
            "far": AUTO if self.far == AUTO else checks.real(self.far, "far"),
            "ortho": None if self.ortho is None else checks.finite(self.ortho, "ortho"),
        }
        for name, value in clean.items():
            object.__setattr__(self, name, value)
        self._check_pose_and_lens()
        self._check_planes()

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
        if self.ortho is not None:
            if far == math.inf:
                raise InputError(
                    "far is infinite, but orthographic depth is spread evenly and cannot reach "
                    "that far; give a finite far, or auto."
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
            checks.finite(far, "far")
        if near != AUTO and far != AUTO and far <= near:
            raise InputError(
                f"far ({far:g}) must be beyond near ({near:g}); raise far or lower near."
            )


def axes_of(camera: Camera) -> Floats:
    """Return the rotation of eye_from_world. Its rows point right, up and backwards."""
    return _axes(camera.eye, camera.target, camera.up)


@lru_cache(maxsize=16)  # a frame asks many times
def _axes(eye: Triple, target: Triple, up: Triple) -> Floats:
    axes = eye_axes(np.subtract(target, eye), up)
    axes.flags.writeable = False
    return axes


def eye_from_world(camera: Camera) -> Matrix4:
    return placement(-axes_of(camera) @ camera.eye, axes_of(camera))


def world_from_eye(camera: Camera) -> Matrix4:
    return placement(camera.eye, axes_of(camera).T)


def planes_of(camera: Camera) -> tuple[float, float]:
    """Return near and far as numbers."""
    if camera.near == AUTO or camera.far == AUTO:
        raise InputError(
            "this camera's planes are 'auto', so they depend on a scene; "
            "use frame.camera, which holds the planes that were used."
        )
    return camera.near, camera.far


def projection_of(
    camera: Camera, aspect: float, ndc_range: tuple[float, float] = OPENGL_RANGE
) -> Matrix4:
    """Return clip_from_eye for a picture whose width is `aspect` times its height."""
    near, far = planes_of(camera)
    if camera.ortho is not None:
        return orthographic(camera.ortho, aspect, near, far, ndc_range)
    return perspective(math.radians(camera.fov), aspect, near, far, ndc_range)


def sight_of(camera: Camera, aspect: float) -> Matrix4:
    """Return the matrix that `geometry.frustum` works with. The planes have no part in it."""
    sight = projection_of(replace(camera, near=1, far=2), aspect)
    sight[2] = (0, 0, -1, 0)
    return sight @ placement((0, 0, 0), axes_of(camera))
