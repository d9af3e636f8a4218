"""The cameras of a file. There may be a million, so each becomes a `Camera` only when asked for."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from nearfar.errors import InputError
from nearfar.geometry.arrays import Floats, Ints, Size
from nearfar.geometry.rigid import orthonormalize
from nearfar.scene.camera import Camera, place_camera
from nearfar.scene.intrinsics import Intrinsics

NO_SIZE = "the cameras have no image size, and no image was found, so a width of 800 is assumed."
MAX_LISTED = 8  # names, in a message


@dataclass(frozen=True)
class FileLens:
    """A perspective lens has `intrinsics`. Few formats store the planes."""

    size: Size
    intrinsics: Intrinsics | None
    ortho: float | None = None
    near: float | None = None
    far: float | None = None
    keeps_width: bool = False

    def resized(self, size: Size) -> "FileLens":
        """NeRF's files may give only the horizontal angle, which then holds at any size."""
        if self.keeps_width and self.intrinsics:
            lens = Intrinsics.from_focal_length(self.intrinsics.fx, self.size[0], size)
            return replace(self, size=size, intrinsics=lens)
        return self

    @property
    def keywords(self) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in ("intrinsics", "ortho", "near", "far")}
        return {name: value for name, value in values.items() if value is not None}


@dataclass(frozen=True, eq=False)
class CameraSet(Mapping[str, Camera]):
    """Cameras by name, in the file's order."""

    path: str
    names: Sequence[str]
    poses: Floats  # N×3×4, camera-to-world, with OpenGL's axes
    lenses: Sequence[FileLens]
    lens_indices: Ints
    warnings: Sequence[str]

    def __len__(self) -> int:
        return len(self.names)

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __getitem__(self, name: str) -> Camera:
        index = self._indices[name]
        return Camera(**self.place(index), **self.get_lens(index).keywords)

    @cached_property
    def _indices(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.names)}

    def get_lens(self, index: int) -> FileLens:
        return self.lenses[int(self.lens_indices[index])]

    def place(self, index: int) -> dict[str, Any]:
        return place_camera(orthonormalize(self.poses[index, :, :3]).T, self.poses[index, :, 3])

    def find(self, name_or_index: str | None) -> int:
        """A name may leave out its folders and its extension. None is the first camera."""
        if name_or_index is None or name_or_index in self._indices:
            return self._indices.get(name_or_index or "", 0)
        word = name_or_index.strip()
        if word.isdecimal() and len(word) < 9 and word == str(int(word)) and int(word) < len(self):
            return int(word)
        paths = (PurePosixPath(name.replace("\\", "/")) for name in self.names)
        matches = [k for k, path in enumerate(paths) if word in (path.name, path.stem, str(path))]
        if len(matches) == 1:
            return matches[0]
        listed = ", ".join(repr(self.names[k]) for k in (matches or range(len(self)))[:MAX_LISTED])
        raise InputError(
            f"{self.path} has {'more than one' if matches else 'no'} camera {name_or_index!r}; "
            f"give an index from 0 to {len(self) - 1}, or a name such as {listed}."
        )

    def list_warnings(self, is_size_given: bool) -> list[str]:
        return [one for one in self.warnings if not (is_size_given and one == NO_SIZE)]

    def compute_corners(self, depth: float) -> Floats:
        """Return the N×4×3 corners of the images, in the world, at this depth before each eye."""
        per_lens = np.array([_find_corners(lens, depth) for lens in self.lenses])
        in_eye = per_lens[self.lens_indices]
        return np.asarray(in_eye @ self.poses[:, :, :3].swapaxes(1, 2) + self.poses[:, None, :, 3])


def _find_corners(lens: FileLens, depth: float) -> list[tuple[float, float, float]]:
    """They run anticlockwise from the bottom left."""
    width, height = lens.size
    corners = [(0, height), (width, height), (width, 0), (0, 0)]
    if k := lens.intrinsics:
        return [
            (depth * (x - 0.5 - k.cx) / k.fx, depth * (k.cy + 0.5 - y) / k.fy, -depth)
            for x, y in corners
        ]
    scale = (lens.ortho or 0) / height
    return [(scale * (x - width / 2), scale * (height / 2 - y), -depth) for x, y in corners]
