"""A 3D pane that the user can orbit."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from nearfar.geometry.arrays import Floats, Matrix4, Triple
from nearfar.render.diagrams.pane import ObservedView, Pane
from nearfar.scene.camera import Camera
from nearfar.scene.view import View
from nearfar.utils.theme import AXIS, GRID, MUTED

HALF_FOV = math.radians(15)  # across the shorter side; a narrow angle limits distortion
SQUARE = np.array([(-1.0, -1.0), (1, -1), (1, 1), (-1, 1)])


class Pane3D(Pane):
    stretch: Triple = (1, 1, 1)  # the drawn length of one unit on each axis

    def world_from_model(self, aspect: float) -> Matrix4:
        return np.diag([*self.stretch, 1.0])

    def camera(self, aspect: float) -> Camera:
        fov = 2 * math.degrees(math.atan(math.tan(HALF_FOV) / min(aspect, 1)))
        near = math.dist(self.pose.eye, self.pose.target) / 4
        return replace(self.pose, fov=fov, near=near, far=math.inf, ortho=None)

    def observe(self, view: View, model_from_eye: Matrix4) -> None:
        """Draw the scene's meshes under the marks, in grey where this view clips them."""
        self.observed, self.is_outlined = ObservedView(view, model_from_eye), True

    def axes(self, names: Sequence[str], ends: Triple) -> None:
        for name, end in zip(names, np.diag(ends), strict=True):
            self.arrow([(0, 0, 0), end], AXIS, 0.7)
            self.label(end, name, MUTED, (0.5, 1))

    def grid_plane(self, center: ArrayLike, half: float, axes: str = "xy") -> None:
        """Draw a square parallel to two axes, with grid lines at integer offsets."""
        u, v = np.eye(3)[["xyz".index(axis) for axis in axes]]
        steps = np.arange(-math.floor(half), math.floor(half) + 1)[:, None, None]
        ends = half * np.array([[-1], [1]])
        self.line(np.vstack([steps * u + ends * v, steps * v + ends * u]) + center, GRID, 0.5)
        self.fill(SQUARE @ [u, v] * half + center, MUTED, 0.09)


def box_edges(front: Floats, back: Floats) -> Floats:
    """Return the 12 edges of a box, given the 4 vertices of its front and of its back."""
    rings = np.vstack([front, back])
    following = np.vstack([np.roll(front, 1, axis=0), np.roll(back, 1, axis=0)])
    return np.stack([np.vstack([rings, front]), np.vstack([following, back])], axis=1)


def circle(count: int = 97) -> Floats:
    angles = np.linspace(0, 2 * np.pi, count)
    return np.stack([np.cos(angles), np.sin(angles)], axis=-1)
