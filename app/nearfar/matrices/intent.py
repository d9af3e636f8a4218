"""What a user meant a projection matrix to be, and the problems that can be found against that."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from nearfar.errors import InputError
from nearfar.geometry.decomposition import Decomposition
from nearfar.geometry.depth import Mapping
from nearfar.matrices.apis import Api
from nearfar.scene.axes import Axes
from nearfar.scene.camera import DEFAULT_FOV, Camera
from nearfar.utils import validation


class ProblemKind(StrEnum):
    """In the order that they are reported: a cause comes before what it could explain."""

    NOT_FINITE = "not-finite"
    TRANSPOSED = "transposed"
    MULTIPLICATION_ORDER = "multiplication-order"
    SINGULAR = "singular"
    W_NOT_ZERO = "w-not-zero"
    NEGATIVE_PLANES = "negative-planes"
    DEGREES_AS_RADIANS = "degrees-as-radians"
    RADIANS_AS_DEGREES = "radians-as-degrees"
    FULL_ANGLE = "full-angle"
    HORIZONTAL_FOV = "horizontal-fov"
    ASPECT_INVERTED = "aspect-inverted"
    PLANES_SWAPPED = "planes-swapped"
    WRONG_HANDEDNESS = "wrong-handedness"
    WRONG_DEPTH_RANGE = "wrong-depth-range"
    TOO_WIDE = "too-wide"
    VIEW_TRANSPOSED = "view-transposed"
    VIEW_NOT_INVERTED = "view-not-inverted"
    NOT_RIGID = "not-rigid"
    MISMATCH = "mismatch"
    BEHIND_EYE = "behind-eye"
    OUTSIDE_VIEW = "outside-view"
    NEAR_CLIP = "near-clip"
    FAR_CLIP = "far-clip"
    TOO_SMALL = "too-small"


Problems = list[tuple[ProblemKind, str]]


@dataclass(frozen=True, kw_only=True)
class Intent:
    """A field that is None was not stated. Angles are in degrees."""

    api: Api | None = None
    mapping: Mapping | None = None
    left_handed: bool | None = None
    axes: Axes | None = None
    fov: float | None = None
    hfov: float | None = None
    ortho: float | None = None
    aspect: float | None = None
    near: float | None = None
    far: float | None = None

    def __post_init__(self) -> None:
        for name in ("fov", "hfov", "ortho", "aspect", "near", "far"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, validation.real(value, name))
        if sum(value is not None for value in (self.fov, self.hfov, self.ortho)) > 1:
            raise InputError("give only one of fov, hfov and ortho.")
        if self.mapping is Mapping.LOG:
            raise InputError("no matrix gives the log mapping; a fragment shader writes it.")
        if self.aspect is not None and not 0 < self.aspect < math.inf:
            raise InputError(f"aspect is {self.aspect:g}; give width / height, above 0.")

    def validate(self, is_perspective: bool) -> None:
        """Raise if no camera could have these values."""
        angle = next((one for one in (self.fov, self.hfov) if one is not None), None)
        is_ortho = self.ortho is not None or (angle is None and not is_perspective)
        Camera(
            fov=DEFAULT_FOV if angle is None else angle,
            near="auto" if self.near is None else self.near,
            far="auto" if self.far is None else self.far,
            ortho=(1.0 if self.ortho is None else self.ortho) if is_ortho else None,
        )

    @property
    def describes_camera(self) -> bool:
        values = self.fov, self.hfov, self.ortho, self.aspect, self.near, self.far
        return any(value is not None for value in values)

    @property
    def needs_zero_to_one(self) -> bool:
        by_mapping = self.mapping is not None and self.mapping.needs_clip_control
        return by_mapping or (self.api or Api.OPENGL).ndc_range[0] == 0

    def choose_clip(self, parts: Decomposition | None) -> str:
        """Return the depth range that applies."""
        if parts and not (self.api or self.mapping):
            return "{:g}..{:g}".format(*parts.usual_range)
        return "0..1" if self.needs_zero_to_one else "-1..1"

    @property
    def expects_left_handed(self) -> bool | None:
        """Only OpenGL has a traditional handedness. The other APIs are used with both."""
        if self.left_handed is None and self.axes:
            return self.axes is Axes.DIRECT3D
        # An image size alone says nothing of the API.
        lens = self if self.api else replace(self, aspect=None)
        if self.left_handed is None and lens.describes_camera and self.api in (None, Api.OPENGL):
            return False
        return self.left_handed

    def may_flip_y(self, parts: Decomposition) -> bool:
        if self.axes is Axes.OPENCV and not self.api:
            return True
        return self.api.y_down if self.api else parts.is_reversed

    def list_flips(self, parts: Decomposition) -> list[bool]:
        """Say whether a view-projection matrix would be right without a flip of y, and with one."""
        is_mirrored, hand = bool(np.linalg.det(parts.axes) < 0), self.expects_left_handed
        if is_mirrored and hand is None and not self.api:
            return [False, True]  # nothing was stated, so either is right
        flips = (
            [False, True]
            if self.may_flip_y(parts) and (self.api or is_mirrored or hand)
            else [False]
        )
        return [flip for flip in flips if hand in (None, is_mirrored != flip)]
