"""Where the user meant a camera to be, and what they meant it to see."""

import math
from dataclasses import dataclass

import numpy as np

from nearfar.errors import InputError
from nearfar.geometry.arrays import Floats, Triple, unit
from nearfar.matrices.result import format_vector
from nearfar.scene.scene import Scene
from nearfar.utils import validation

EYE_TOLERANCE = 0.01  # of the distance to the target, or else to the origin
TARGET_ANGLE, SCENE_ANGLE = math.radians(1), math.radians(30)


@dataclass(frozen=True)
class MeantPlacement:
    """A field that is None was not stated."""

    eye: Triple | None = None
    target: Triple | None = None
    up: Triple | None = None
    scene: Scene | None = None

    def __post_init__(self) -> None:
        for name in ("eye", "target", "up"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, validation.triple(value, name))
        if not isinstance(self.scene, Scene | None):
            raise InputError(f"scene must be a nearfar.Scene, not {type(self.scene).__name__}.")
        if self.eye and self.eye == self.target:
            raise InputError("eye and target are the same point, so there is no direction.")

    @property
    def is_stated(self) -> bool:
        return bool(self.eye or self.target)

    def matches(self, eye: Floats, forward: Floats) -> bool:
        """Return True unless the stated eye or target says otherwise."""
        if self.eye:
            scale = math.dist(self.eye, self.target or (0, 0, 0))
            if math.dist(self.eye, eye) > EYE_TOLERANCE * scale + 1e-6 * (1 + np.abs(eye).max()):
                return False
        return not self.target or bool(unit(self.target - eye) @ forward > math.cos(TARGET_ANGLE))

    def faces_scene(self, eye: Floats, forward: Floats) -> bool:
        """Return True if the scene's middle is ahead, or if there is no scene."""
        if not self.scene:
            return True
        return bool(unit(self.scene.bounds.mean(axis=0) - eye) @ forward > math.cos(SCENE_ANGLE))

    def describe(self) -> str:
        parts = []
        if self.eye:
            parts.append(f"at {format_vector(self.eye)}")
        if self.target:
            parts.append(f"looking at {format_vector(self.target)}")
        return ", ".join(parts) or "facing the scene"
