"""Turn the values of a depth buffer into depths along the view axis, and those into points."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nearfar.depth_buffers.background import find_rounded_far_plane
from nearfar.depth_buffers.encodings import Encoding
from nearfar.depth_buffers.samples import to_samples
from nearfar.errors import InputError
from nearfar.geometry.arrays import Floats, Size
from nearfar.scene.camera import Camera, unproject_ndc, unproject_pixels
from nearfar.scene.view import View
from nearfar.utils import validation

CARLA_FAR = 1000.0  # metres, whatever the camera
OVERSHOOT = 1e-6  # float32 rounding may leave a value this far outside 0..1
BAND_PIXELS = 2**15  # the formulas' temporary arrays then stay in the CPU's cache


def decode_depth(values: ArrayLike, camera: Camera, encoding: str = "standard") -> Floats:
    """Return the H×W depths along the view axis for another engine's buffer; inf where empty.

    `values` is H×W floats or unsigned integers, or H×W×C colours, with the top row first. A single
    number is taken at the centre of the image. The encoding "log" is nearfar's mapping; the
    logarithmic buffer of three.js's WebGLRenderer is "three-log".
    """
    kind, pixels = validation.choice(Encoding, encoding, "encoding"), _to_array(values, "values")
    if pixels.ndim == 0 and pixels.dtype.kind == "i":  # a plain 0 or 1
        pixels = pixels.astype(np.float64)
    stored = to_samples(np.atleast_2d(pixels), kind).values
    check_range(stored, kind)
    depth = decode_image(stored, View(_check_camera(camera), size_of(stored), kind.mapping), kind)
    return depth.reshape(pixels.shape[:2])[()]


def unproject(depth: ArrayLike, camera: Camera) -> Floats:
    """Return the H×W×3 world point at each pixel's centre, or NaN where depth is not finite."""
    depths, camera = _to_array(depth, "depth"), _check_camera(camera)
    if depths.ndim != 2 or not depths.size:
        raise InputError(f"depth must be an H×W array, not one of the shape {depths.shape}.")
    points = np.empty((*depths.shape, 3))
    for band, band_points in unproject_in_bands(depths, camera):
        points[band] = band_points
    return points


def unproject_in_bands(depths: Floats, camera: Camera) -> Iterator[tuple[slice, Floats]]:
    """Yield a slice of rows with its world points, so that little is in memory at once."""
    _require_eye_space(camera, "unprojecting")
    size = size_of(depths)
    for band, rows, columns in _split_into_bands(size):
        pixels = np.stack(np.broadcast_arrays(columns, rows), axis=-1)
        finite = np.where(np.isfinite(depths[band]), depths[band], np.nan)
        yield band, unproject_pixels(camera, size, pixels, finite)


def size_of(image: NDArray[Any]) -> Size:
    return image.shape[1], image.shape[0]


def count_out_of_range(values: NDArray[Any]) -> int:
    """Count the finite values that are not from 0 to 1."""
    outside = (values < -OVERSHOOT) | (values > 1 + OVERSHOOT)
    return int(np.count_nonzero(np.isfinite(values[outside])))


def check_range(values: NDArray[Any], encoding: Encoding) -> None:
    if encoding.is_normalized and count_out_of_range(values):
        raise InputError(
            f"{encoding} values run from 0 to 1; if yours are already linear distances, use the "
            "encoding 'linear'."
        )


def decode_image(values: NDArray[Any], view: View, encoding: Encoding) -> Floats:
    depth = np.empty(values.shape)
    for band, rows, columns in _split_into_bands(view.size):
        depth[band] = decode_pixels(values[band], rows, columns, view, encoding)
    if (background := find_rounded_far_plane(values, depth, view, encoding)) is not None:
        depth[background] = np.inf
    return depth


def decode_pixels(
    values: ArrayLike, rows: ArrayLike, columns: ArrayLike, view: View, encoding: Encoding
) -> Floats:
    """Return the depths of the values at these pixels. An empty or impossible value gives inf."""
    width, height = view.size
    x, y = (2 * np.asarray(columns) + 1) / width - 1, 1 - (2 * np.asarray(rows) + 1) / height
    with np.errstate(all="ignore"):  # a buffer may hold any bits
        v = np.asarray(values, dtype=np.float64)
        depth = _apply_formula(v, x, y, view, encoding)
    if not encoding.is_normalized:
        far = view.curve.far if view.has_curve else math.inf
        drawn = (depth < far) & (depth > -math.inf)
    elif encoding.mapping.clear_depth == 0:
        drawn = (v > 0) & (v <= 1 + OVERSHOOT)
    else:
        drawn = (v < 1) & (v >= -OVERSHOOT)
    if view.camera.is_perspective:  # nothing is drawn at the eye, so 0 marks a missing depth
        drawn &= depth > 0
    return np.where(drawn, depth, np.inf)


def _apply_formula(v: Floats, x: Floats, y: Floats, view: View, encoding: Encoding) -> Floats:
    """Return depth for the value v, at x and y in NDC."""
    is_perspective = view.camera.is_perspective
    match encoding:
        case Encoding.CARLA:
            return v * CARLA_FAR
        case Encoding.LINEAR_01:
            return v * _finite_far(view, encoding)
        case Encoding.LINEAR_NEAR_FAR:
            near, far = view.camera.near_far[0], _finite_far(view, encoding)
            return near + v * (far - near)
        case Encoding.THREE_LOG if is_perspective:  # an orthographic camera's buffer is standard
            return np.asarray(np.expm1(v * math.log1p(_finite_far(view, encoding))))
        case Encoding.RAY_LENGTH if is_perspective:
            _require_eye_space(view.camera, encoding)
            ndc = np.stack(np.broadcast_arrays(x, y), axis=-1)
            rays = unproject_ndc(view.camera, view.aspect, ndc, 1.0)
            return np.asarray(v / np.sqrt(np.einsum("...i,...i", rays, rays)))
        case Encoding.LINEAR | Encoding.RAY_LENGTH:
            return v
    if view.has_curve or not encoding.is_projected:
        return view.curve.depth(v)
    # With an oblique near plane, the value depends on x and y too, so invert the whole matrix.
    z = 2 * v - 1 if -1 in view.mapping.ndc_range else v
    eye_z, eye_w = (a * x + b * y + c * z + d for a, b, c, d in _invert(view)[2:])
    if not is_perspective:
        _require_eye_space(view.camera, "an orthographic buffer")
        return np.asarray(-eye_z / eye_w)
    # Clip w is depth along the matrix's own view axis, so a left-handed matrix works too.
    depth = 1 / (eye_w * np.linalg.norm(view.clip_from_eye[3, :3]))
    return np.where(depth > 0, depth, np.inf)


def _require_eye_space(camera: Camera, feature: str) -> None:
    if not camera.lens.looks_down_z:
        raise InputError(
            f"{feature} needs a projection that looks down -z from the origin; give the lens, "
            "planes and pose that 'nearfar explain' finds in this matrix."
        )


def _invert(view: View) -> Floats:
    try:
        return np.asarray(np.linalg.inv(view.clip_from_eye), dtype=np.float64)
    except np.linalg.LinAlgError:
        raise InputError("the projection is singular, so its buffer holds no depth.") from None


def _finite_far(view: View, encoding: Encoding) -> float:
    if math.isinf(far := view.camera.near_far[1]):
        raise InputError(f"{encoding} is scaled by the far plane; give a finite far.")
    return far


def _split_into_bands(size: Size) -> Iterator[tuple[slice, NDArray[Any], NDArray[Any]]]:
    """Yield a slice of rows, with the row and column numbers of its pixels."""
    width, height = size
    rows, columns, count = np.arange(height)[:, None], np.arange(width), BAND_PIXELS // width + 1
    for top in range(0, height, count):
        yield slice(top, top + count), rows[top : top + count], columns


def _to_array(values: ArrayLike, name: str) -> NDArray[Any]:
    try:
        if (array := np.asarray(values)).dtype.kind in "fiu":
            return array
    except ValueError:  # rows of unequal lengths
        pass
    raise InputError(f"{name} must be a number or an array of numbers.")


def _check_camera(camera: object) -> Camera:
    if not isinstance(camera, Camera):
        raise InputError(f"camera must be a nearfar.Camera, not {type(camera).__name__}.")
    return camera
