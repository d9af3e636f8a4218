"""Convert between linear depth (distance along the view axis) and depth buffer values."""

import numpy as np
from numpy.typing import ArrayLike

from nearfar.errors import InputError
from nearfar.geometry.arrays import Floats
from nearfar.geometry.depth import DepthCurve, DepthFormat, Mapping
from nearfar.scene.camera import Camera
from nearfar.scene.view import View
from nearfar.utils import validation


def depth_curve(camera: Camera, mapping: str, depth_format: str | int = "24") -> DepthCurve:
    if not isinstance(camera, Camera):
        raise InputError(f"camera must be a nearfar.Camera, not {type(camera).__name__}.")
    valid_mapping = validation.choice(Mapping, mapping, "mapping")
    valid_format = validation.choice(DepthFormat, depth_format, "depth_format")
    return View(camera, (1, 1), valid_mapping, valid_format).curve


def _to_floats(values: ArrayLike, name: str) -> Floats:
    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number or an array of numbers.") from None


def buffer_to_depth(values: ArrayLike, camera: Camera, mapping: str = "standard") -> Floats:
    """Return the linear depth of each 0..1 buffer value. An empty pixel gives the far plane."""
    array = _to_floats(values, "values")
    if ((array < 0) | (array > 1)).any():
        raise InputError("buffer values run from 0 to 1; divide integer values by 2**bits - 1.")
    return depth_curve(camera, mapping).depth(array)[()]


def depth_to_buffer(depth: ArrayLike, camera: Camera, mapping: str = "standard") -> Floats:
    """Return the 0..1 buffer value of each linear depth, clamped to the near and far planes."""
    curve = depth_curve(camera, mapping)
    clamped = np.clip(_to_floats(depth, "depth"), curve.near, curve.far)
    return np.asarray(np.clip(curve.value(clamped), 0, 1))[()]


def depth_step(
    depth: ArrayLike, camera: Camera, mapping: str = "standard", depth_format: str | int = "24"
) -> Floats:
    """Return the distance to the next depth that the buffer can store; inf outside the planes."""
    return depth_curve(camera, mapping, depth_format).step(_to_floats(depth, "depth"))[()]
