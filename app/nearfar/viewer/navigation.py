"""Camera movements. They work for any up vector, and at any distance from the origin."""

import math
from dataclasses import replace

import numpy as np

from nearfar.geometry.arrays import Floats, as_triple, unit
from nearfar.geometry.transforms import rotation, slerp
from nearfar.scene.camera import Camera

MAX_PITCH = math.radians(89.5)


def _with_pose(camera: Camera, eye: Floats, target: Floats) -> Camera:
    return replace(camera, eye=as_triple(eye), target=as_triple(target))


def _view_vector(camera: Camera) -> Floats:
    return np.asarray(np.subtract(camera.target, camera.eye))


def translate(camera: Camera, right: float, up: float, forward: float) -> Camera:
    right_axis, _, back = camera.view_rotation
    offset = right * right_axis + up * unit(camera.up) - forward * back
    return _with_pose(camera, camera.eye + offset, camera.target + offset)


def _rotate_view(camera: Camera, right: float, up: float) -> Floats:
    """Return the view vector after a yaw and a pitch, stopping just short of vertical."""
    forward = _view_vector(camera)
    pitch = math.asin(np.clip(unit(forward) @ unit(camera.up), -1, 1))
    tilt = min(max(pitch + up, -MAX_PITCH), MAX_PITCH) - pitch
    sign = -1 if camera.mirrored else 1
    pitched = rotation(camera.view_rotation[0], sign * tilt) @ forward
    return rotation(camera.up, -sign * right) @ pitched


def rotate(camera: Camera, right: float, up: float) -> Camera:
    """Rotate the camera about its eye, by angles in radians."""
    return replace(camera, target=as_triple(camera.eye + _rotate_view(camera, right, up)))


def orbit(camera: Camera, right: float, up: float) -> Camera:
    """Rotate the camera about its target, by angles in radians."""
    return replace(camera, eye=as_triple(camera.target - _rotate_view(camera, right, up)))


def zoom(camera: Camera, factor: float, scene_size: float) -> Camera:
    """Scale the distance to the target, or the orthographic height, within safe limits."""
    minimum = max(1e-6 * scene_size, 1e-12 * np.abs(camera.target).max())
    old = camera.zoom_distance
    new = float(np.clip(old * factor, min(old, minimum), max(old, 1e4 * scene_size)))
    if camera.ortho:
        return replace(camera, ortho=new)
    return replace(camera, eye=as_triple(camera.target - _view_vector(camera) * new / old))


def interpolate(start: Camera, end: Camera, fraction: float) -> Camera:
    """Return `end` with its pose interpolated from `start`'s, eased by smoothstep."""
    eased = fraction * fraction * (3 - 2 * fraction)
    eye = np.add(start.eye, eased * np.subtract(end.eye, start.eye))
    direction = slerp(_view_vector(start), _view_vector(end), eased)
    return _with_pose(end, eye, eye + direction * math.dist(end.eye, end.target))
