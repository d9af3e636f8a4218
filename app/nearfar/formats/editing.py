"""What `fix` needs from a file format: replace some triangles, and keep all else as it is."""

import os
import re
from collections.abc import Container, Mapping
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np

from nearfar.geometry.arrays import Bools, Floats, Ints
from nearfar.scene.scene import Scene


@dataclass(frozen=True)
class MeshCut:
    """Faces to take out of a mesh, and the pieces of them that stay."""

    replaced: Ints
    sources: Ints  # the face that each piece is part of
    weights: Floats  # piece × corner × 3: barycentric coordinates in that face

    @property
    def is_new(self) -> Bools:
        """For each corner of each piece: False if it is a vertex of the face."""
        return np.asarray(self.weights.max(axis=2) < 1)

    def nearest(self, corners: Ints) -> Ints:
        """Return the nearest of the face's `corners` for each corner of each piece."""
        return np.take_along_axis(corners[self.sources], self.weights.argmax(axis=2), axis=1)

    def interpolate(self, values: Floats, corners: Ints) -> Floats:
        """Return a row for each new corner. A value that is constant stays exact."""
        rows = values[corners[self.sources[np.nonzero(self.is_new)[0]]]].astype(np.float64)
        steps = np.einsum("nc,nck->nk", self.weights[self.is_new], rows - rows[:, :1])
        return np.asarray(rows[:, 0] + steps)


@dataclass(frozen=True)
class PartState:
    """How an object may differ from the scene that nearfar draws. A reason follows "a part is"."""

    unsafe: str = ""  # why nothing may be cut from it, or for it
    locked: str = ""  # why it cannot be written back
    mover: int = -1  # the nearest node that can move or hide it
    scenes: frozenset[int] = frozenset()  # those that show it


class SavedModel(NamedTuple):
    files: dict[Path, bytes]  # the model, and any side files that it needs beside it
    warnings: list[str]


class ModelEditor(Protocol):
    scene: Scene
    may_use_texture_alpha: bool  # whether the format leaves that to each viewer

    @property
    def states(self) -> list[PartState]:
        """One for each of `scene.objects`."""

    def apply(self, cuts: Mapping[int, MeshCut]) -> "ModelEditor":
        """Return the edited model, read back from its new bytes. Nothing is written."""

    def save(self, output: Path) -> SavedModel:
        """Return the files that hold the model under this name. Nothing is written."""


def is_same_folder(first: Path, second: Path) -> bool:
    return first.parent.resolve() == second.parent.resolve()


def refer_to(side_file: Path, output: Path) -> str | None:
    """Return the path by which `output` finds a side file, or None if no such path is portable."""
    try:
        path = Path(os.path.relpath(side_file.resolve(), output.parent.resolve())).as_posix()
    except ValueError:  # it is on another drive
        return None
    return None if ":" in path or "\\" in path else path


def choose_side_name(output: Path, suffix: str, data: bytes, taken: Container[Path]) -> Path:
    """Name a side file after the output, in plain ASCII, so that it replaces no other file."""
    stem = re.sub(r"[^A-Za-z0-9_.-]", "_", output.stem)
    stems = (f"{stem}-{k}" if k > 1 else stem for k in count(1))
    paths = (output.with_name(one + suffix) for one in stems)
    return next(
        path
        for path in paths
        if path not in taken
        and (not os.path.lexists(path) or (path.is_file() and path.read_bytes() == data))
    )
