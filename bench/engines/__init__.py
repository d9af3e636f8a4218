"""One small adapter for each renderer, and the work that they are all given.

A peer is asked for the least that gives colour and depth: its arrays may be upside down, and its
depth may be the buffer's own values. Turning those into distances is not timed.
"""

import math
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

SIZE = WIDTH, HEIGHT = 640, 480
FOV = 60.0
FOCAL = 1 / math.tan(math.radians(FOV) / 2)


@dataclass(frozen=True)
class Work:
    """An object at each position, with its own copy of the mesh. Back faces are culled."""

    vertices: Array
    faces: Array
    normals: Array
    positions: Array
    near: float
    far: float

    def distances(self, values: Array) -> Array:
        """Undo the standard mapping of a buffer that is upside down."""
        stored = values[::-1].astype(np.float64)
        with np.errstate(divide="ignore"):
            depth = self.near * self.far / (self.far - stored * (self.far - self.near))
        return np.where(stored < 1, depth, np.inf)


class Engine(Protocol):
    def draw(self, eye: Array, target: Array) -> tuple[Array, Array]:
        """Return the colours and the depths, read back."""

    def upright(self, color: Array, depth: Array) -> tuple[Array, Array]:
        """Return them as RGB and distances, top row first."""


def view_axes(eye: Array, target: Array) -> Array:
    """Return rows that point right, up and backwards."""
    back = (eye - target) / math.dist(eye, target)
    right = np.array([back[2], 0, -back[0]]) / math.hypot(back[0], back[2])
    return np.array([right, np.cross(back, right), back])
