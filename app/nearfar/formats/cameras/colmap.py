"""Read the cameras and images of a COLMAP model, as text or binary.

An image has a world-to-camera pose with OpenCV's axes. Pixels are measured from the image's
corner, so the first pixel's centre is at 0.5.
"""

import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from nearfar.errors import InputError
from nearfar.formats.cameras.collector import CameraCollector, check_count, shift_to_centres
from nearfar.formats.cameras.distortion import Distortion
from nearfar.formats.files import read_bytes
from nearfar.formats.inputs import note_input
from nearfar.formats.source import ModelFile
from nearfar.geometry.arrays import Floats
from nearfar.geometry.rigid import TOLERANCE
from nearfar.geometry.transforms import compose_trs_array
from nearfar.scene.axes import Axes
from nearfar.scene.camera_set import FileLens

FILE_NAMES = {
    f"{stem}.{suffix}"
    for stem in ("cameras", "images", "points3D", "frames", "rigs")
    for suffix in ("txt", "bin")
}
# In the order of their ids, each with its parameters.
MODELS = {
    "SIMPLE_PINHOLE": "f cx cy",
    "PINHOLE": "fx fy cx cy",
    "SIMPLE_RADIAL": "f cx cy k1",
    "RADIAL": "f cx cy k1 k2",
    "OPENCV": "fx fy cx cy k1 k2 p1 p2",
    "OPENCV_FISHEYE": "fx fy cx cy k1 k2 k3 k4",
    "FULL_OPENCV": "fx fy cx cy k1 k2 p1 p2 k3 k4 k5 k6",
    "FOV": "fx fy cx cy omega",
    "SIMPLE_RADIAL_FISHEYE": "f cx cy k1",
    "RADIAL_FISHEYE": "f cx cy k1 k2",
    "THIN_PRISM_FISHEYE": "fx fy cx cy k1 k2 p1 p2 k3 k4 sx1 sy1",
    "RAD_TAN_THIN_PRISM_FISHEYE": "fx fy cx cy k1 k2 k3 k4 k5 k6 p2 p1 sx1 sx2 sy1 sy2",
    "SIMPLE_DIVISION": "f cx cy k1",
    "DIVISION": "fx fy cx cy k1",
    "SIMPLE_FISHEYE": "f cx cy",
    "FISHEYE": "fx fy cx cy",
    "EUCM": "fx fy cx cy alpha beta",
}
POINT_BYTES, MAX_NAME = 24, 4096

Lens = tuple[int, str, Sequence[float], Sequence[float]]  # its id, model, size and parameters
Image = tuple[Sequence[float], int, str]  # its quaternion and translation, lens id and name


def find_model(path: Path, nested: bool = True) -> tuple[Path, Path] | None:
    """Return the files of cameras and images. Like COLMAP, prefer binary, unless text is named."""
    folders, suffixes = [path.parent], [path.suffix]
    if path.is_dir():
        folders = [path / name for name in ("", "0", "sparse/0", "sparse")] if nested else [path]
        suffixes = [".bin", ".txt"]
    pairs = ((one / f"cameras{s}", one / f"images{s}") for one in folders for s in suffixes)
    return next((pair for pair in pairs if all(file.is_file() for file in pair)), None)


def read(path: Path, collector: CameraCollector) -> None:
    if not (files := find_model(path)):
        raise InputError("a COLMAP model needs both cameras and images, as .txt or as .bin files")
    is_binary = files[0].suffix == ".bin"
    lenses = {
        lens[0]: _add_lens(collector, lens)
        for lens in (_read_binary_lenses if is_binary else _read_text_lenses)(files[0])
    }
    images = list((_read_binary_images if is_binary else _read_text_images)(files[1]))
    for _, lens_id, name in (image for image in images if image[1] not in lenses):
        raise InputError(f"{name!r} uses camera {lens_id}, which {files[0].name} does not list")
    numbers = np.array([image[0] for image in images]).reshape(-1, 7)
    quaternions, translations = np.roll(numbers[:, :4], -1, axis=1), numbers[:, 4:]
    names, indices = [image[2] for image in images], [lenses[image[1]] for image in images]
    _check_quaternions(quaternions, names, collector)
    rotations = compose_trs_array(translations, quaternions, np.ones_like(translations))[:, :3, :3]
    inverses = rotations.swapaxes(1, 2)
    poses = np.dstack([inverses @ Axes.OPENCV.flip[:3, :3], -inverses @ translations[..., None]])
    collector.set_cameras(names, poses, indices)


def _check_quaternions(quaternions: Floats, names: list[str], collector: CameraCollector) -> None:
    """COLMAP normalizes them, but one that is not a unit quaternion may mean swapped columns."""
    with np.errstate(over="ignore"):
        lengths = np.linalg.norm(quaternions, axis=1)
    for index in np.flatnonzero(~(np.isfinite(lengths) & (lengths > 0))):
        raise InputError(f"the quaternion of {names[index]!r} has length {lengths[index]:g}")
    if len(wrong := np.flatnonzero(np.abs(lengths - 1) > TOLERANCE)):
        collector.warnings.append(
            f"the quaternion of {names[wrong[0]]!r} has length {lengths[wrong[0]]:.4g}, and was "
            "normalized. Check that it is QW QX QY QZ, and comes before the translation."
        )


def _add_lens(collector: CameraCollector, lens: Lens) -> int:
    lens_id, model, size, values = lens
    if model not in MODELS:
        raise InputError(f"camera {lens_id} has the model {model[:40]}, which has no pinhole image")
    if len(names := MODELS[model].split()) != len(values):
        raise InputError(
            f"camera {lens_id} has {len(values)} parameters, and {model} has {len(names)}"
        )
    terms = dict(zip(names, values, strict=True))
    focal = [terms.pop("f")] * 2 if "f" in terms else [terms.pop("fx"), terms.pop("fy")]
    intrinsics = shift_to_centres(focal[0], focal[1], terms.pop("cx"), terms.pop("cy"), size)
    distortion = Distortion(model, tuple(terms.items()))
    return collector.add_lens(FileLens(intrinsics.size, intrinsics), distortion)


def _list_lines(path: Path) -> Iterator[tuple[str, str]]:
    """Yield each line that has data, with its place for a message."""
    for number, line in enumerate(ModelFile(path, read_bytes(path)).text().split("\n"), 1):
        if (line := line.strip()) and not line.startswith("#"):
            yield f"{path.name}, line {number},", line


def _read_text_lenses(path: Path) -> Iterator[Lens]:
    for place, line in _list_lines(path):
        try:
            lens_id, model, width, height, *values = line.split()
            yield int(lens_id), model, (float(width), float(height)), [*map(float, values)]
        except ValueError:
            raise InputError(f"{place} is not CAMERA_ID MODEL WIDTH HEIGHT PARAMS") from None


def _read_text_images(path: Path) -> Iterator[Image]:
    """A line of points follows each image's. It may be empty, and editors drop those."""
    may_be_points, count = False, 0
    for place, line in _list_lines(path):
        words = line.split(maxsplit=9)
        if may_be_points and _is_points(line, words):
            may_be_points = False
            continue
        try:
            int(words[0])
            yield [*map(float, words[1:8])], int(words[8]), words[9]
        except (ValueError, IndexError):
            raise InputError(
                f"{place} is not IMAGE_ID QW QX QY QZ TX TY TZ CAMERA_ID NAME"
            ) from None
        may_be_points, count = True, count + 1
        check_count(count)


def _is_points(line: str, words: list[str]) -> bool:
    """Points are triples that end in an id. An image has ten fields, and ends in a name."""
    if len(words) < 10:
        return len(words) % 3 == 0 and words[-1].lstrip("-").isdecimal()
    ids = (words[2], words[5], line[-20:].split()[-1])
    return len(words[9].split(maxsplit=1)) > 1 and all(one.lstrip("-").isdecimal() for one in ids)


def _unpack(file: BinaryIO, layout: str) -> tuple[Any, ...]:
    if len(data := file.read(size := struct.calcsize(layout))) < size:
        raise InputError(f"{Path(file.name).name} is cut short")
    return struct.unpack(layout, data)


@contextmanager
def _open_binary(path: Path) -> Iterator[tuple[BinaryIO, int]]:
    """Give the file and its count of records. Points, which may fill gigabytes, are skipped."""
    note_input(path)
    try:
        with path.open("rb") as file:
            (count,) = _unpack(file, "<Q")
            check_count(count)
            yield file, count
            if file.tell() != (size := path.stat().st_size):
                fault = "is cut short" if file.tell() > size else "has more than its header says"
                raise InputError(f"{path.name} {fault}")
    except InputError:
        raise
    except (OSError, OverflowError, ValueError) as error:
        raise InputError(f"{path.name} cannot be read: {error}") from None


def _read_binary_lenses(path: Path) -> Iterator[Lens]:
    with _open_binary(path) as (file, count):
        for _ in range(count):
            lens_id, model_id, *size = _unpack(file, "<IiQQ")
            model = list(MODELS)[model_id] if 0 <= model_id < len(MODELS) else f"number {model_id}"
            yield lens_id, model, size, _unpack(file, f"<{len(MODELS.get(model, '').split())}d")


def _read_binary_images(path: Path) -> Iterator[Image]:
    with _open_binary(path) as (file, count):
        for _ in range(count):
            _, *pose, lens_id = _unpack(file, "<I7dI")
            start = file.tell()
            name, is_ended, _ = file.read(MAX_NAME).partition(b"\0")
            file.seek(start + len(name) + len(is_ended))
            file.seek(POINT_BYTES * _unpack(file, "<Q")[0], 1)
            yield pose, lens_id, name.decode(errors="replace")
