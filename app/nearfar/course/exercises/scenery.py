"""The scenes that the depth exercises draw: a crate close by, and distant boards with posters.

A poster lies just in front of its board, so a poor depth buffer lets the board show through.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from nearfar.geometry.arrays import Floats, Ints, Matrix4, Pair, Pixels, unit
from nearfar.geometry.color import rgb
from nearfar.geometry.transforms import rotation
from nearfar.gpu.face_ids import DepthTest, FaceIdRenderer
from nearfar.utils import theme

HEIGHT = 480  # of a picture, in pixels
LIGHT = unit((0.3, 0.8, 0.55))
# The corners of each side of the cube from -1 to 1, anticlockwise from outside. The front is first.
CUBE = np.array([
    [(-1, -1,  1), ( 1, -1,  1), ( 1,  1,  1), (-1,  1,  1)],
    [( 1, -1, -1), (-1, -1, -1), (-1,  1, -1), ( 1,  1, -1)],
    [( 1, -1,  1), ( 1, -1, -1), ( 1,  1, -1), ( 1,  1,  1)],
    [(-1, -1, -1), (-1, -1,  1), (-1,  1,  1), (-1,  1, -1)],
    [(-1,  1,  1), ( 1,  1,  1), ( 1,  1, -1), (-1,  1, -1)],
    [(-1, -1, -1), ( 1, -1, -1), ( 1, -1,  1), (-1, -1,  1)],
], dtype=np.float64)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Thing:
    quads: Floats  # N×4×3, in eye space
    color: str


class Scenery:
    """Things in eye space, placed by where they appear in the picture. They are drawn in order."""

    def __init__(self, fov_y: float, aspect: float) -> None:
        self.fov_y, self.aspect = fov_y, aspect
        self.things: list[Thing] = []

    def _place(self, quads: Floats, ndc: Pair, depth: float, turn: float) -> Floats:
        """Move quads that are measured in half-heights of the picture into eye space."""
        half_height = abs(depth) * math.tan(self.fov_y / 2)
        centre = (ndc[0] * self.aspect * half_height, ndc[1] * half_height, -depth)
        turned = quads @ rotation((0.25, 1, 0), turn)[:3, :3].T
        return np.asarray(half_height * turned + centre)

    def add_crate(self, ndc: Pair, depth: float, size: float) -> None:
        self.things.append(Thing(self._place(size * CUBE, ndc, depth, 0.6), theme.GREEN))

    def add_boards(self, depth: float, gap: float) -> None:
        """Add two boards, each with a poster `gap` in front of it.

        One poster is drawn before its board and one after, so a tie spoils one of them whichever
        face wins ties.
        """
        for x, distance, turn in ((-0.42, 0.8 * depth, 0.4), (0.42, depth, -0.4)):
            half_size = np.array([0.3 * self.aspect, 0.42, 0.03])
            panel = CUBE * half_size
            post = CUBE * (0.035, 0.2, 0.03) - (0, 0.62, 0)
            board = self._place(np.concatenate([panel, post]), (x, 0.25), distance, turn)
            poster = self._place(panel[:1] * (0.85, 0.8, 1), (x, 0.25), distance, turn)
            poster *= 1 - gap / -poster[..., 2:]  # towards the eye, along the lines of sight
            pair = [Thing(board, theme.BLUE), Thing(poster, theme.ORANGE)]
            self.things += pair if x < 0 else pair[::-1]

    def list_corners(self) -> Floats:
        corners = np.concatenate([thing.quads for thing in self.things]).reshape(-1, 3)
        return np.asarray(np.unique(corners, axis=0))

    def list_front_faces(self) -> tuple[Floats, Ints]:
        """Return the quads that face the eye, and the index of each one's thing."""
        quads = np.concatenate([thing.quads for thing in self.things])
        owners = np.repeat(range(len(self.things)), [len(thing.quads) for thing in self.things])
        is_front = (_find_normals(quads) * quads[:, 0]).sum(axis=1) < 0
        return quads[is_front], owners[is_front]

    def render(self, clip_from_eye: Matrix4, test: DepthTest) -> Ints:
        """Return the front face that the GPU leaves in each pixel, or NO_FACE."""
        quads, _ = self.list_front_faces()
        size = (round(self.aspect * HEIGHT), HEIGHT)
        return get_renderer().render(quads, clip_from_eye, test, size)

    def shade(self, faces: Ints) -> Pixels:
        """Turn a result of `render` into an RGBA picture, on transparency."""
        quads, owners = self.list_front_faces()
        brightness = 0.6 + 0.4 * np.abs(_find_normals(quads) @ LIGHT)
        colors = np.array([rgb(self.things[owner].color) for owner in owners])
        palette = np.zeros((len(quads) + 1, 4), np.uint8)  # NO_FACE picks the last row
        palette[:-1, :3] = np.rint(255 * colors * brightness[:, None])
        palette[:-1, 3] = 255
        return np.asarray(palette[faces])


def _find_normals(quads: Floats) -> Floats:
    normals = np.cross(quads[:, 1] - quads[:, 0], quads[:, 2] - quads[:, 0])
    return np.asarray(normals / np.linalg.norm(normals, axis=1, keepdims=True))


@cache
def get_renderer() -> FaceIdRenderer:
    """Share one context among all grades, since opening one takes longer than grading."""
    return FaceIdRenderer()
