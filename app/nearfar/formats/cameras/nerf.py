"""Read the transforms.json of NeRF, Instant NGP and nerfstudio.

A frame has a camera-to-world pose with OpenGL's axes. Pixels are measured from the image's corner.
The lens is at the top of the file, and a frame may override any part of it.
"""

import math
from pathlib import Path
from typing import Any

import numpy as np

from nearfar.errors import InputError
from nearfar.formats.cameras.collector import (
    CameraCollector,
    check_count,
    read_number,
    shift_to_centres,
)
from nearfar.formats.cameras.distortion import Distortion
from nearfar.formats.files import find_side_file
from nearfar.geometry.arrays import Floats, Size
from nearfar.scene.camera_set import NO_SIZE, FileLens

TERMS = ("k1", "k2", "k3", "k4", "p1", "p2")
LISTED_TERMS = "distortion_params"  # nerfstudio's other way to give them, in that order
LENS_KEYS = (
    *("w", "h", "fl_x", "fl_y", "cx", "cy", "camera_angle_x", "camera_angle_y", "x_fov", "y_fov"),
    *("camera_model", "is_fisheye", LISTED_TERMS, *TERMS),
)
PINHOLE_MODELS = ("OPENCV", "PINHOLE", "SIMPLE_PINHOLE", "RADIAL", "SIMPLE_RADIAL", "PERSPECTIVE")
USUAL_SIZE = (800, 800)  # of NeRF's own synthetic scenes


def read(document: dict[str, Any], folder: Path, collector: CameraCollector) -> None:
    if not isinstance(frames := document["frames"], list):
        raise InputError("its frames are not a list")
    check_count(len(frames))
    shared = {key: document[key] for key in LENS_KEYS if key in document}
    names, poses, indices, lenses = [], np.empty((len(frames), 3, 4)), [], dict[str, int]()
    image_size = None
    for index, frame in enumerate(frames):
        try:
            if not isinstance(frame, dict):
                raise InputError("it is not an object")
            names.append(str(frame.get("file_path", index)))
            poses[index] = _read_pose(frame.get("transform_matrix"))
            settings = shared | {key: frame[key] for key in LENS_KEYS if key in frame}
            if index == 0 and not settings.keys() >= {"w", "h"}:
                image_size = _read_image_size(folder, names[0])
                if not image_size and not settings.keys() & {"fl_x", "fl_y"}:
                    collector.warnings.append(NO_SIZE)
            if (key := repr(settings)) not in lenses:
                lenses[key] = collector.add_lens(*_read_lens(settings, image_size))
            indices.append(lenses[key])
        except InputError as error:
            raise InputError(f"in frame {index}, {error}") from None
    collector.set_cameras(names, poses, indices)


def _read_pose(rows: object) -> Floats:
    try:
        matrix = np.array(rows, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        matrix = np.empty(0)
    if matrix.shape not in ((4, 4), (3, 4)):
        raise InputError(f"transform_matrix is {'missing' if rows is None else 'not 4×4 numbers'}")
    if len(matrix) == 4 and abs(matrix[3] - (0, 0, 0, 1)).max() > 1e-5:
        raise InputError("the last row of transform_matrix is not 0, 0, 0, 1; is it transposed?")
    return matrix[:3]


def _read_image_size(folder: Path, name: str) -> Size | None:
    """NeRF's own files leave out the size, and the images' extension."""
    for path in filter(None, (find_side_file(folder, name + end) for end in ("", ".png", ".jpg"))):
        from PIL import Image

        try:
            with Image.open(path) as image:
                return image.size
        except (OSError, Image.DecompressionBombError):
            continue
    return None


def _read_lens(settings: dict[str, Any], image_size: Size | None) -> tuple[FileLens, Distortion]:
    is_size_known = True
    if settings.keys() >= {"w", "h"}:
        size = read_number(settings, "w"), read_number(settings, "h")
    elif image_size:
        size = image_size
    elif settings.keys() & {"fl_x", "fl_y", "cx", "cy"}:
        raise InputError("the lens is in pixels, but w and h are missing, and so is the image")
    else:
        size, is_size_known = USUAL_SIZE, False
    fx, fy = (_read_focal_length(settings, *pair) for pair in zip("xy", size, strict=True))
    if not (fx or fy):
        raise InputError("there is no focal length; it needs fl_x or camera_angle_x")
    if not is_size_known and fx and fy:  # the two angles give the shape
        size, fy = (size[0], round(size[1] * fx / fy)), fx
    cx, cy = read_number(settings, "cx", size[0] / 2), read_number(settings, "cy", size[1] / 2)
    intrinsics = shift_to_centres(fx or fy, fy or fx, cx, cy, size)
    return FileLens(
        intrinsics.size, intrinsics, keeps_width=not (is_size_known or fy)
    ), _read_terms(settings)


def _read_focal_length(settings: dict[str, Any], axis: str, side: float) -> float:
    """Return 0 if it is not given."""
    if f"fl_{axis}" in settings:
        return read_number(settings, f"fl_{axis}")
    for key, unit, factor in (
        (f"{axis}_fov", "degrees", math.pi / 180),
        (f"camera_angle_{axis}", "radians", 1),
    ):
        if key in settings:
            if not 0 < (angle := factor * read_number(settings, key)) < math.pi:
                raise InputError(
                    f"{key} is {angle / factor:g}, which is no field of view in {unit}"
                )
            return side / 2 / math.tan(angle / 2)
    return 0.0


def _read_terms(settings: dict[str, Any]) -> Distortion:
    model = str(settings.get("camera_model", "OPENCV")).upper()
    if not (model in PINHOLE_MODELS or model == "OPENCV_FISHEYE"):
        raise InputError(f"camera_model is {model[:40]}, which has no pinhole image")
    if isinstance(listed := settings.get(LISTED_TERMS), list):
        settings = settings | dict(zip(TERMS, listed, strict=False))
    is_fisheye = "FISHEYE" in model or settings.get("is_fisheye")
    terms = tuple((name, read_number(settings, name, 0)) for name in TERMS)
    return Distortion("OPENCV_FISHEYE" if is_fisheye else "OPENCV", terms)
