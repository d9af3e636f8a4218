"""Wavefront OBJ. Each object or group gives one mesh for each material that it uses."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from nearfar.errors import InputError
from nearfar.formats.files import Source, numbers
from nearfar.formats.mtl import Finish, Library
from nearfar.formats.polygons import triangulate, unit_colors
from nearfar.geometry.arrays import Floats, Ints
from nearfar.scene.mesh import FinishedMesh, Mesh
from nearfar.scene.scene import Scene, furnished_scene

# The lists that a corner `v/vt/vn` refers to, in that order.
LISTS = ("v", "vt", "vn")
ABSENT = -1
Corner = tuple[int, ...]


@dataclass
class Part:
    corners: list[Corner] = field(default_factory=list)
    counts: list[int] = field(default_factory=list)


def read(source: Source) -> Scene:
    reader = Reader(source)
    for number, words in _statements(source.text()):
        try:
            reader.take(words[0], words[1:])
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    return furnished_scene(list(reader.meshes()), source.path.name, warnings=source.warnings)


def _statements(text: str) -> Iterator[tuple[int, list[str]]]:
    held = ""
    for number, line in enumerate([*text.split("\n"), ""], 1):
        line = line.strip()
        if not line.startswith(("o", "g", "mtllib")):  # names may hold a #
            line = line.partition("#")[0].rstrip()
        if line.endswith("\\"):
            held += line[:-1] + " "
        elif words := (held + line).split():
            held = ""
            yield number, words


class Reader:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._library = Library(source)
        self._lists: dict[str, list[list[float]]] = {name: [] for name in LISTS}
        self._parts: dict[tuple[str, str, str], Part] = defaultdict(Part)
        self._name, self._material = source.path.stem, ""

    def take(self, keyword: str, words: list[str]) -> None:
        match keyword:
            case "v":  # a colour may follow the position
                values = numbers(words, at_least=3)
                self._lists["v"].append(
                    values[:6] if len(values) >= 6 else values[:3] + [np.nan] * 3
                )
            case "vt":
                self._lists["vt"].append([*numbers(words, at_least=1), 0.0][:2])
            case "vn":
                self._lists["vn"].append(numbers(words, at_least=3)[:3])
            case "f" | "l" | "p":
                self._add(keyword, [self._corner(word) for word in words])
            case "o" | "g":
                self._name = " ".join(words) or self._name
            case "usemtl":
                self._material = " ".join(words)
            case "mtllib":
                self._library.add(" ".join(words))
            case "curv" | "surf":
                self._source.warn("Free-form curves and surfaces are left out.")
            case _ if not re.fullmatch(r"\w+", keyword, re.ASCII) or re.match(r"[vf]\d", keyword):
                # Passing over a damaged vertex would shift every index after it.
                raise InputError(f"{keyword[:40]!r} is not an OBJ statement; export it again")

    def _corner(self, word: str) -> Corner:
        corner = []
        for name, text in zip(LISTS, [*word.split("/"), "", ""], strict=False):
            try:
                index = int(text) if text or name == "v" else 0
            except ValueError:
                raise InputError(f"{word!r} is not a vertex number; export it again") from None
            # Indices count from 1, or back from the latest entry.
            index = index + len(self._lists[name]) if index < 0 else index - 1
            if not 0 <= index < 2**31:
                if name == "v":
                    raise InputError(f"vertex {text} is out of range; export it again")
                index = ABSENT
            corner.append(index)
        return tuple(corner)

    def _add(self, kind: str, corners: list[Corner]) -> None:
        if kind == "f" and len(corners) < 3:
            raise InputError("a face has fewer than three corners; the file may be cut off")
        part = self._parts[self._name, self._material, kind]
        part.corners += (
            [end for ends in pairwise(corners) for end in ends] if kind == "l" else corners
        )
        part.counts.append(len(corners))

    def meshes(self) -> Iterator[Mesh]:
        v, vt, vn = (
            np.array(self._lists[name]).reshape(-1, width)
            for name, width in zip(LISTS, (6, 2, 3), strict=True)
        )
        colored, vertex_colors = ~np.isnan(v[:, 3]), unit_colors(v[:, 3:])
        if not self._parts:  # bare vertices are a point cloud
            self._add("p", [(index, ABSENT, ABSENT) for index in range(len(v))])
        for (name, material, kind), part in self._parts.items():
            if not part.corners:
                continue
            corners, inverse = np.unique(part.corners, axis=0, return_inverse=True)
            used, inverse = corners[:, 0], inverse.ravel()
            if used.max() >= len(v):
                raise InputError(
                    f"{name!r} uses vertex {used.max() + 1}, which is out of range: "
                    f"there are {len(v)}; export it again"
                )
            if kind == "f":
                faces = inverse[triangulate(v[used[inverse], :3], np.array(part.counts))]
            else:
                faces = inverse.reshape(-1, 2 if kind == "l" else 1)

            finish, uv = self._library.finishes.get(material, Finish()), _pick(vt, corners[:, 1])
            if uv is None:
                finish = Finish(finish.color, finish.opacity)
            color = np.tile([*finish.color, finish.opacity], (len(used), 1))
            color[colored[used], :3] = vertex_colors[used[colored[used]]]
            if finish.texture:  # exporters leave any colour beside a texture, black included
                color[:, :3] = 1
            yield FinishedMesh(
                v[used, :3],
                faces,
                name,
                normals=_pick(vn, corners[:, 2]),
                double_sided=True,
                color=color,
                material=finish.material,
                uv=None if uv is None else uv * (1, -1) + (0, 1),  # OBJ's v runs upwards
            )


def _pick(values: Floats, indices: Ints) -> Floats | None:
    """Return a value for every corner, or None unless each has a sound one."""
    if indices.min() == ABSENT or indices.max() >= len(values):
        return None
    return values[indices] if np.isfinite(values[indices]).all() else None
