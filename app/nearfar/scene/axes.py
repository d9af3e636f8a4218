"""The conventions for a camera's own axes, and poses in them."""

from enum import StrEnum

import numpy as np

from nearfar.geometry.arrays import Matrix4


class Axes(StrEnum):
    """In all of them x points to the right of the image."""

    OPENCV = "opencv"
    OPENGL = "opengl"
    DIRECT3D = "direct3d"

    @property
    def flip(self) -> Matrix4:
        """The matrix between these axes and OpenGL's, in either direction."""
        y, z = {Axes.OPENCV: (-1, -1), Axes.OPENGL: (1, 1), Axes.DIRECT3D: (1, -1)}[self]
        return np.diag([1.0, y, z, 1.0])

    @property
    def description(self) -> str:
        ahead, above = "-z" if self is Axes.OPENGL else "+z", "-y" if self is Axes.OPENCV else "+y"
        return f"{ahead} ahead and {above} up"


class Direction(StrEnum):
    CAMERA_TO_WORLD = "camera-to-world"  # a pose
    WORLD_TO_CAMERA = "world-to-camera"  # a view matrix

    @property
    def noun(self) -> str:
        return "pose" if self is Direction.CAMERA_TO_WORLD else "view matrix"
