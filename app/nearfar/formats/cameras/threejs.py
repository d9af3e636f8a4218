"""Read the cameras in three.js's JSON: `camera.toJSON()`, a scene's, or the editor's project.

An object's matrix is listed by columns, is relative to its parent, and has OpenGL's axes.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from nearfar.errors import InputError
from nearfar.formats.cameras.collector import CameraCollector, read_number, shift_to_centres
from nearfar.geometry.arrays import Floats, Matrix4, Size
from nearfar.scene.camera import Camera
from nearfar.scene.camera_set import FileLens

TYPES = ("PerspectiveCamera", "OrthographicCamera")
LONG_SIDE = 1280  # the file has only the image's shape


def read(document: object, collector: CameraCollector) -> bool:
    """Return False if it has no camera."""
    names, poses, indices = [], [], []
    for index, (record, pose) in enumerate(_list_cameras(document)):
        lens, shift = _read_lens(record)
        Camera(**lens.keywords)  # this checks the planes
        pose[:3, 3] += pose[:3, :2] @ shift
        names.append(str(record.get("name") or index))
        poses.append(pose[:3])
        indices.append(collector.add_lens(lens))
    collector.set_cameras(names, np.array(poses), indices)
    return bool(names)


def _list_cameras(document: object) -> Iterator[tuple[dict[str, Any], Matrix4]]:
    pending = [(document, np.eye(4))]
    while pending:
        node, parent = pending.pop()
        if isinstance(node, list):
            pending += [(child, parent) for child in reversed(node)]
        elif isinstance(node, dict):
            matrix = parent @ _read_matrix(node)
            if node.get("type") in TYPES:
                yield node, matrix.copy()
            pending += [
                (node.get(key), matrix) for key in ("children", "scene", "object", "camera")
            ]


def _read_matrix(record: dict[str, Any]) -> Matrix4:
    if "matrix" not in record:
        if record.keys() & {"position", "rotation", "quaternion"}:
            raise InputError("an object has a position and no matrix; save it with toJSON()")
        return np.eye(4)
    try:
        return np.array(record["matrix"], dtype=np.float64).reshape(4, 4).T
    except (TypeError, ValueError, OverflowError):
        raise InputError("an object's matrix is not 16 numbers") from None


def _read_lens(record: dict[str, Any]) -> tuple[FileLens, Floats]:
    """Also return how far an orthographic box's middle is from the eye."""
    is_perspective = record["type"] == TYPES[0]
    left, top, width, height = _read_window(record, is_perspective)
    size, shift = _choose_size(width / height), np.zeros(2)
    near, far = read_number(record, "near", 0.1), read_number(record, "far", 2000)
    if not is_perspective:
        shift = np.array([left + width / 2, top - height / 2])
        return FileLens(size, None, height, near, far), shift
    # Keep the pixels square. The size is rounded, so the image may be a little wider or narrower.
    focal = size[1] / height
    cx = size[0] / 2 - (left + width / 2) * focal
    intrinsics = shift_to_centres(focal, focal, cx, top * focal, size)
    return FileLens(size, intrinsics, near=near, far=far), shift


def _read_window(record: dict[str, Any], is_perspective: bool) -> tuple[float, float, float, float]:
    """Return the view's left, top, width and height. In perspective they are at distance 1."""
    if (zoom := read_number(record, "zoom", 1)) <= 0:
        raise InputError("zoom is not above 0")
    if is_perspective:
        fov, aspect = read_number(record, "fov"), read_number(record, "aspect", 1)
        if not (0 < fov < 180 and aspect > 0):
            raise InputError(f"a fov of {fov:g} and an aspect of {aspect:g} give no image")
        height = 2 * math.tan(math.radians(fov) / 2) / zoom
        film_width = read_number(record, "filmGauge", 35) * min(aspect, 1)
        x, y, width = read_number(record, "filmOffset", 0) / (film_width or 1), 0.0, aspect * height
    else:
        left, right, top, bottom = (
            read_number(record, k) for k in ("left", "right", "top", "bottom")
        )
        x, y = (left + right) / 2, (top + bottom) / 2
        width, height = (right - left) / zoom, (top - bottom) / zoom
    left, top = x - width / 2, y + height / 2
    if isinstance(view := record.get("view"), dict) and view.get("enabled", True):
        per_x = width / (read_number(view, "fullWidth") or math.inf)
        per_y = height / (read_number(view, "fullHeight") or math.inf)
        left, top = (
            left + per_x * read_number(view, "offsetX"),
            top - per_y * read_number(view, "offsetY"),
        )
        width, height = per_x * read_number(view, "width"), per_y * read_number(view, "height")
    if not (width > 0 and height > 0):
        raise InputError("its view has no area, or is flipped")
    return left, top, width, height


def _choose_size(aspect: float) -> Size:
    width, height = LONG_SIDE * min(aspect, 1), LONG_SIDE / max(aspect, 1)
    return max(round(width), 1), max(round(height), 1)
