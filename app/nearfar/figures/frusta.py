"""Draw a camera's frustum."""

import math

import numpy as np
from numpy.typing import ArrayLike

from nearfar.figures.pane import Pane
from nearfar.figures.space import SQUARE, Space
from nearfar.geometry.arrays import Floats
from nearfar.geometry.projection import frustum_edges
from nearfar.pictures.colors import AXIS, BLUE, GOLD, TEXT
from nearfar.scene.camera import Camera, planes_of
from nearfar.text import typeset

EYE = (0.0, 0.0, 0.0, 1.0)


def section(camera: Camera, aspect: float, depth: float, places: ArrayLike = SQUARE) -> Floats:
    """Return the points of eye space at this depth that land on these places of NDC."""
    w = 1.0
    if camera.ortho is not None:
        right, top = aspect * camera.ortho / 2, camera.ortho / 2
    else:
        depth, w = (1.0, 0.0) if math.isinf(depth) else (depth, 1.0)
        right, top = frustum_edges(math.radians(camera.fov), aspect, depth)
    return np.array([(x * right, y * top, -depth, w) for x, y in np.asarray(places)])


def frustum(camera: Camera, aspect: float) -> Pane:
    """Return the eye, both planes and the edges between them, in eye space."""
    pane, (near, far) = Space(""), planes_of(camera)
    front, back = section(camera, aspect, near), section(camera, aspect, far)
    if camera.ortho is None:
        pane.line([(EYE, corner) for corner in front], AXIS, 0.6, dashed=True)
    pane.line(np.stack([front, back], axis=1), TEXT, 0.8)
    pane.polygon(back, BLUE, opacity=0.1)
    pane.polygon(front, GOLD, opacity=0.2)
    pane.dot(EYE, "eye", toward=(-1, -1))
    pane.label(front[2:].mean(axis=0), f"near {typeset(near)}", GOLD, (-1, 1))
    pane.label(back[2:].mean(axis=0), f"far {typeset(far)}", BLUE, (1, 1))
    return pane
