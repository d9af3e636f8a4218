"""Draw a camera's frustum."""

import math

import numpy as np
from numpy.typing import ArrayLike

from nearfar.geometry.arrays import Floats, bounding_box, box_corners
from nearfar.geometry.clipping import PLANE_NAMES, clip_planes, clip_polygon
from nearfar.geometry.decomposition import decompose
from nearfar.geometry.points import homogeneous, point_at_infinity
from nearfar.geometry.transforms import eye_axes
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_3d import SQUARE, Pane3D
from nearfar.scene.camera import Camera, unproject_ndc
from nearfar.scene.camera_set import CameraSet
from nearfar.scene.framing import diagonal_length
from nearfar.scene.view import View
from nearfar.utils.text import typeset
from nearfar.utils.theme import AXIS, BLUE, GOLD, GREEN, ORANGE, TEXT

EYE = (0.0, 0.0, 0.0, 1.0)
FRUSTUM_SHARE = 0.04  # the depth of a small frustum, as a share of the size of all that is shown
MAX_FRUSTA = 10_000  # of more cameras, an even sample is drawn


def cross_section(camera: Camera, aspect: float, depth: float, ndc: ArrayLike = SQUARE) -> Floats:
    """Return the homogeneous eye-space points at this depth that project to these NDC x and y."""
    if math.isinf(depth):
        return point_at_infinity(unproject_ndc(camera, aspect, ndc, 1))
    return homogeneous(unproject_ndc(camera, aspect, ndc, depth))


def frustum(camera: Camera, aspect: float, apex: str = "eye") -> Pane:
    """Return a pane with the eye, both clip planes and the edges between them, in eye space."""
    pane, (near, far) = Pane3D(""), camera.near_far
    front, back = cross_section(camera, aspect, near), cross_section(camera, aspect, far)
    if camera.is_perspective:
        pane.line([(EYE, corner) for corner in front], AXIS, 0.6, dashed=True)
    pane.line(np.stack([front, back], axis=1), TEXT, 0.8)
    pane.polygon(back, BLUE, opacity=0.1)
    pane.polygon(front, GOLD, opacity=0.2)
    pane.dot(EYE, apex, toward=(-1, -1))
    pane.label(front[3], f"near {typeset(near)}", GOLD, (-1, 1))
    pane.label(back[2:].mean(axis=0), f"far {typeset(far)}", BLUE, (1, 1))
    return pane


def clip_volume(view: View, extent: float) -> tuple[Pane, Floats]:
    """Outline what any matrix keeps up to the depth `extent`. Also return the vertices.

    Each side is a large square on one clip plane, clipped by the other planes.
    """
    pane = Pane3D("")
    vertices: list[Floats] = [np.empty((0, 4))]
    planes = clip_planes(view.mapping.ndc_range) @ view.clip_from_eye
    limits = clip_planes() * (0.5, 0.5, 0.99, extent)  # wide, and just beyond a far plane there
    for index, (name, plane) in enumerate(zip(PLANE_NAMES, planes, strict=True)):
        if not (length := np.linalg.norm(plane[:3])):
            continue
        right, up, back = eye_axes(plane[:3], (0, 1, 0))
        square = homogeneous(back * plane[3] / length + 4 * extent * SQUARE @ [right, up])
        side = clip_polygon(square, np.vstack([np.delete(planes, index, axis=0), limits]))
        if len(side) > 2:
            color, opacity = {"near": (GOLD, 0.2), "far": (BLUE, 0.1)}.get(name, (TEXT, 0))
            pane.polygon(side, color, 1.0 if opacity else 0.8, opacity)
            if opacity:
                pane.label(side.mean(axis=0), name, color, (1, 1))
            vertices.append(side)
    parts = decompose(view.clip_from_eye)  # a view-projection matrix has an eye of its own
    pane.dot(parts.eye if parts else EYE, "eye", toward=(-1, -1))
    return pane, np.vstack(vertices)


def outline_cameras(cameras: CameraSet, bounds: Floats) -> tuple[Pane, Floats]:
    """Draw a small frustum for each camera, in the world. Also return the points to frame.

    The top edge of each image has a roof, so that a camera which is upside down shows.
    """
    pane, eyes = Pane3D(""), cameras.poses[:, :, 3]
    points = np.vstack([eyes, box_corners(bounds)])
    corners = cameras.compute_corners(FRUSTUM_SHARE * diagonal_length(bounding_box(points)))
    shown = np.s_[:: math.ceil(len(cameras) / MAX_FRUSTA)]
    eyes, (a, b, c, d) = eyes[shown], corners[shown].swapaxes(0, 1)
    roof = (c + d) / 2 + (d - a) / 3
    pane.line(np.stack([a, eyes, b, a, d, eyes, c, b], axis=1), GREEN, 0.5)
    pane.line(np.stack([c, d, roof, c], axis=1), ORANGE, 0.5)
    return pane, points
