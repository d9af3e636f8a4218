"""The intrinsics of a pinhole camera, in OpenCV's convention."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nearfar.errors import InputError
from nearfar.geometry.arrays import Floats, Size, as_square
from nearfar.utils import validation


@dataclass(frozen=True)
class Intrinsics:
    """A point at x right, y down and z ahead projects to column fx·x/z + cx, row fy·y/z + cy.

    Pixel centres are at integers, from the top left of an image of this `size`. For another size,
    the image is scaled to the new height, and cropped or widened about its centre.
    """

    fx: float
    fy: float
    cx: float
    cy: float
    size: Size

    def __post_init__(self) -> None:
        for name in ("fx", "fy", "cx", "cy"):
            object.__setattr__(self, name, validation.finite(getattr(self, name), name))
        object.__setattr__(self, "size", validation.image_size(self.size, largest=2**20))
        if min(self.fx, self.fy) < 1e-6:
            raise InputError(
                f"fx is {self.fx:g} and fy is {self.fy:g}; give focal lengths in pixels, above 0."
            )

    @classmethod
    def from_angles(cls, angles: Sequence[float], size: Size) -> "Intrinsics":
        """Return the off-axis frustum whose left, right, bottom and top are at these degrees."""
        if not (-90 < angles[0] < angles[1] < 90 and -90 < angles[2] < angles[3] < 90):
            raise InputError(
                "the angles must be signed degrees between -90 and 90, with left below right and "
                "down below up, as in -50,45,-40,40."
            )
        left, right, bottom, top = (math.tan(math.radians(angle)) for angle in angles)
        fx, fy = size[0] / (right - left), size[1] / (top - bottom)
        return cls(fx, fy, -left * fx - 0.5, top * fy - 0.5, size)

    @classmethod
    def from_matrix(cls, matrix: ArrayLike, size: Size) -> "Intrinsics":
        """Return the intrinsics of a 3×3 K for column vectors. It must have no skew."""
        k = as_square(matrix, 3)
        if np.tril(k, -1).any() or k[0, 1] or k[2, 2] != 1:
            raise InputError("K must be [[fx, 0, cx], [0, fy, cy], [0, 0, 1]].")
        return cls(k[0, 0], k[1, 1], k[0, 2], k[1, 2], size)

    @classmethod
    def from_focal_length(cls, focal_length: float, sensor: float, size: Size) -> "Intrinsics":
        """Return a centred lens. `sensor` is the sensor's width, in the focal length's unit."""
        lengths = {"the focal length": focal_length, "the sensor's width": sensor}
        for name, length in lengths.items():
            if validation.finite(length, name) <= 0:
                raise InputError(f"{name} is {length:g}; give millimetres, above 0.")
        width, height = validation.image_size(size, largest=2**20)
        focal = focal_length / sensor * width
        return cls(focal, focal, (width - 1) / 2, (height - 1) / 2, size)

    def matrix(self) -> Floats:
        """Return K, for column vectors in OpenCV's axes."""
        return np.array([
            [self.fx, 0,       self.cx],
            [0,       self.fy, self.cy],
            [0,       0,       1      ],
        ])  # fmt: skip

    @property
    def fov(self) -> float:
        """The vertical field of view in degrees, if the principal point were centred."""
        return math.degrees(2 * math.atan(self.size[1] / 2 / self.fy))

    def resized(self, size: Size) -> "Intrinsics":
        """Return the same intrinsics, in the pixels of an image of this size."""
        if size == self.size:
            return self
        scale = size[1] / self.size[1]
        cx, cy = (
            (center - (old - 1) / 2) * scale + (new - 1) / 2
            for center, old, new in zip((self.cx, self.cy), self.size, size, strict=True)
        )
        return Intrinsics(self.fx * scale, self.fy * scale, cx, cy, size)
