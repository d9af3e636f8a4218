"""Gather what a reader finds into a `CameraSet`, and check it."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from nearfar.errors import InputError
from nearfar.formats.cameras.distortion import Distortion, measure_corner_shift
from nearfar.geometry.arrays import Floats
from nearfar.geometry.rigid import TOLERANCE, describe_distortion
from nearfar.scene.camera_set import CameraSet, FileLens
from nearfar.scene.intrinsics import Intrinsics
from nearfar.utils.text import number
from nearfar.utils.validation import MAX_MAGNITUDE

MAX_CAMERAS = 1_000_000
MIN_SHIFT = 0.005  # pixels. Distortion that moves the corners less is not worth a warning


def check_count(count: int) -> None:
    if count > MAX_CAMERAS:
        raise InputError(f"it has over {MAX_CAMERAS:,} cameras, which is the limit; export a part")


def read_number(record: dict[str, Any], key: str, default: float | None = None) -> float:
    """Some writers put numbers in quotes."""
    value: Any = record.get(key, default)
    try:
        if not isinstance(value, bool) and math.isfinite(result := float(value)):
            return result
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{key} is {'missing' if value is None else 'not a finite number'}")


def shift_to_centres(
    fx: float, fy: float, cx: float, cy: float, size: Sequence[float]
) -> Intrinsics:
    """Take a principal point that is measured from the image's corner, and not its first pixel."""
    width, height = size
    if not (width % 1 == height % 1 == 0 and min(size) >= 1):
        raise InputError(f"its image is {width:g}x{height:g}, which is not a size in pixels")
    return Intrinsics(fx, fy, cx - 0.5, cy - 0.5, (int(width), int(height)))


class CameraCollector:
    def __init__(self, path: str) -> None:
        self.path, self.warnings = path, list[str]()
        self._lenses: dict[tuple[FileLens, Distortion | None], int] = {}
        self._names: list[str] = []
        self._lens_indices: list[int] = []
        self._poses: Floats = np.empty((0, 3, 4))

    def add_lens(self, lens: FileLens, distortion: Distortion | None = None) -> int:
        return self._lenses.setdefault((lens, distortion), len(self._lenses))

    def set_cameras(self, names: list[str], poses: Floats, lens_indices: list[int]) -> None:
        """`poses` is N×3×4, camera-to-world, with OpenGL's axes."""
        self._names, self._poses, self._lens_indices = names, poses, lens_indices

    def finish(self) -> CameraSet:
        if not self._names:
            raise InputError("it lists no camera with a pose")
        self._check_poses()
        self._warn_of_distortion()
        counts = Counter(self._names)
        names = [
            name if counts[name] == 1 else f"{name} #{k}" for k, name in enumerate(self._names)
        ]
        lenses = [lens for lens, _ in self._lenses]
        indices = np.array(self._lens_indices)
        return CameraSet(self.path, names, self._poses, lenses, indices, tuple(self.warnings))

    def _check_poses(self) -> None:
        """A uniform scale changes no ray, so it is taken out."""
        for index in np.flatnonzero(~(np.abs(self._poses) <= MAX_MAGNITUDE).all(axis=(1, 2))):
            raise InputError(f"the pose of {self._names[index]!r} is not finite")
        blocks = self._poses[:, :, :3]
        scales = np.linalg.norm(blocks, axis=(1, 2)) / math.sqrt(3)
        unscaled = blocks / np.maximum(scales, 1e-30)[:, None, None]
        errors = np.abs(unscaled @ unscaled.swapaxes(1, 2) - np.eye(3)).max(axis=(1, 2))
        for index in np.flatnonzero((errors > TOLERANCE) | (np.linalg.det(unscaled) < 0)):
            cause = describe_distortion(
                unscaled[index] if errors[index] <= TOLERANCE else blocks[index]
            )
            raise InputError(f"the pose of {self._names[index]!r} {cause}")
        if len(scaled := np.flatnonzero(np.abs(scales - 1) > TOLERANCE)):
            self.warnings.append(
                f"the pose of {self._names[scaled[0]]!r} scales by {number(scales[scaled[0]])}. "
                "That is left out, so depths are in the world's units."
            )
        self._poses[:, :, :3] = unscaled

    def _warn_of_distortion(self) -> None:
        used = set(self._lens_indices)
        shift = measure_corner_shift(
            [
                (lens.intrinsics, distortion)
                for (lens, distortion), index in self._lenses.items()
                if lens.intrinsics and distortion and index in used
            ]
        )
        if shift >= MIN_SHIFT:
            self.warnings.append(
                f"lens distortion is not drawn. It would move the image's corner by up to "
                f"{number(shift, 3)} pixels."
            )
