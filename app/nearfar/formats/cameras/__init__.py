"""Read files of cameras: NeRF's transforms.json, COLMAP's models and three.js's JSON."""

import json
import os
from pathlib import Path
from typing import Any

from nearfar.errors import InputError
from nearfar.formats.cameras import colmap, nerf, threejs
from nearfar.formats.cameras.collector import CameraCollector, check_count
from nearfar.formats.files import read_bytes
from nearfar.formats.source import ModelFile
from nearfar.scene.camera_set import CameraSet

KINDS = "a NeRF transforms.json, a COLMAP model or a three.js camera"
JSON_MARKS = (b'"transform_matrix"', b'"camera_angle_x"', b'"fl_x"', b'Camera"')
NERF_NAMES = ("transforms.json", "transforms_train.json")


def is_camera_file(path: Path) -> bool:
    """Return True for a folder that holds cameras, a file of COLMAP's, or JSON with a camera."""
    try:
        if path.is_dir():
            return bool(colmap.find_model(path)) or any((path / n).is_file() for n in NERF_NAMES)
        if path.suffix.lower() == ".json":
            data = read_bytes(path).replace(b"\0", b"")  # it may be UTF-16
            return any(mark in data for mark in JSON_MARKS)
        return path.is_file() and path.name in colmap.FILE_NAMES and bool(colmap.find_model(path))
    except (InputError, OSError, ValueError):
        return False


def load_cameras(path: str | os.PathLike[str]) -> CameraSet:
    """Return the cameras of a NeRF transforms.json, a COLMAP model or three.js's JSON, by name.

    Each calibrated camera has `intrinsics`, whose `size` is that of its image. The result's
    `warnings` say what was left out, such as lens distortion.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a path, not {type(path).__name__}.")
    collector = CameraCollector(str(path))
    try:
        _read(Path(path), collector)
        return collector.finish()
    except InputError as error:
        raise InputError(f"cannot read the cameras in {path}: {str(error).rstrip('.')}.") from None


def _read(path: Path, collector: CameraCollector) -> None:
    if path.is_dir():
        found = [path / name for name in NERF_NAMES if (path / name).is_file()]
        path = found[0] if found and not colmap.find_model(path, nested=False) else path
    if path.is_dir() or (path.name in colmap.FILE_NAMES and path.exists()):
        colmap.read(path, collector)
        return
    document = _parse_json(path)
    if isinstance(document, dict) and "frames" in document:
        nerf.read(document, path.parent, collector)
    elif not threejs.read(document, collector):
        raise InputError(f"it has no camera; give {KINDS}")


def _parse_json(path: Path) -> Any:
    data = read_bytes(path)
    check_count(data.count(JSON_MARKS[0]))
    text = ModelFile(path, data).text()
    if not text.lstrip().startswith(("{", "[")):
        raise InputError(f"it is {'not JSON' if text.strip() else 'empty'}; give {KINDS}")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        cause = "it is cut short" if not text[error.pos :].strip() else error.msg.lower()
        raise InputError(f"its JSON is damaged at line {error.lineno}: {cause}") from None
    except (RecursionError, ValueError):
        raise InputError(
            "its JSON is nested too deeply, or has a number that is too long"
        ) from None
