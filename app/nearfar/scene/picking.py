"""The ray through a pixel, and the points along it. This is the inverse of `trace`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from nearfar.errors import InputError
from nearfar.geometry.arrays import Floats, Pair
from nearfar.scene.view import View

PARALLEL = 1e-12  # the sine of an angle that is only rounding error


@dataclass(frozen=True, eq=False)
class Ray:
    """Each method returns a distance from the origin, which is at a depth of 0."""

    view: View
    origin: Floats
    direction: Floats  # its length is 1

    @classmethod
    def through_pixel(cls, view: View, pixel: Pair) -> Self:
        return cls(view, *view.camera.ray(pixel, view.size))

    @property
    def slope(self) -> float:
        """How much the depth grows for each unit of distance."""
        return float(-self.view.camera.view_rotation[2] @ self.direction)

    def meet_plane(self, plane: Sequence[float]) -> float:
        normal, offset = np.array(plane[:3]), plane[3]
        if not normal.any():
            raise InputError("the plane's A, B and C are all 0; give its normal, as in 0,1,0,0.")
        if abs(rate := normal @ self.direction) <= PARALLEL * np.linalg.norm(normal):
            raise InputError("the ray is parallel to the plane, so it never meets it.")
        distance = float(-(normal @ self.origin + offset) / rate)
        if distance < 0 and self.view.camera.is_perspective:
            raise InputError(
                "the ray points away from the plane, which it meets only behind the eye."
            )
        return distance

    def reach_value(self, value: float) -> float:
        """Return where the depth buffer would hold this value."""
        view = self.view
        if not 0 <= value <= 1:
            raise InputError(f"the value is {value:g}, and a depth buffer's run from 0 to 1.")
        if view.has_curve:
            distance = float(view.curve.depth(value)) / self.slope
        else:  # the near plane is oblique. z - value × w is linear along the ray, and 0 there
            z = value if view.mapping.needs_clip_control else 2 * value - 1
            plane = (0, 0, 1, -z) @ view.clip_from_eye @ view.camera.view_matrix()
            distance = self.meet_plane(plane.tolist())
        if math.isinf(distance):
            raise InputError(f"the value {value:g} is that of an empty pixel, infinitely far away.")
        return distance
