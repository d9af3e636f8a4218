"""The materials of an OBJ: diffuse colour, diffuse texture and opacity."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from nearfar.errors import InputError
from nearfar.formats.files import read_side_file, side_file
from nearfar.formats.lines import numbers
from nearfar.formats.source import Source
from nearfar.formats.textures import texture_beside
from nearfar.geometry.arrays import Triple, as_triple
from nearfar.scene.material import Alpha, Material, Texture
from nearfar.scene.mesh import DEFAULT_COLOR

# Options such as `-s 1 1 1` and `-clamp on` stand before a texture's name, which may hold spaces.
TEXTURE_OPTIONS = re.compile(r"^(?:-\w+(?:\s+(?:[-+]?[\d.]+|on|off|[rgbmlz])(?=\s))+\s+)*")


@dataclass(frozen=True)
class Finish:
    color: Triple = DEFAULT_COLOR
    opacity: float = 1.0
    texture: Texture | None = None
    cut_out: bool = False  # by the texture's alpha

    @cached_property
    def material(self) -> Material:
        solid = Alpha.MASK if self.cut_out else Alpha.OPAQUE
        return Material(self.texture, Alpha.BLEND if self.opacity < 1 else solid)


class Library:
    """A texture is decoded only when a material that has it is used."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._references: set[str] = set()
        self._finishes: dict[str, Finish] = {}
        self._images: dict[str, tuple[Path, str]] = {}
        self._textures: dict[tuple[Path, str], Texture | None] = {}
        self._incomplete = False

    def finish(self, name: str) -> Finish:
        if name and name not in self._finishes and self._references and not self._incomplete:
            self._source.warn(f"The material {name!r} is in no material file.")
        finish = self._finishes.get(name, Finish())
        if not (image := self._images.get(name)):
            return finish
        if image not in self._textures:
            self._textures[image] = texture_beside(self._source, *image)
        return replace(finish, texture=self._textures[image])

    def add(self, reference: str) -> None:
        """Read the files on an `mtllib` line: one name with spaces in it, or several names."""
        if reference in self._references:
            return
        self._references.add(reference)
        folder, whole = self._source.path.parent, reference.strip('"')
        names = [whole] if side_file(folder, whole) else reference.split()
        paths = [path for name in names if (path := side_file(folder, name))]
        if len(paths) < len(names):
            self._incomplete = True
            self._source.warn(f"The material file {reference!r} is missing.")
        for path in paths:
            self._read(path)

    def _read(self, path: Path) -> None:
        name, data = "", read_side_file(path)
        try:
            lines = self._source.text(data).split("\n")
        except InputError as error:
            lines, self._incomplete = [], True
            self._source.warn(f"The material file {path.name!r} is left out: {error}.")
        for number, line in enumerate(lines, 1):
            keyword, rest = [*line.split(maxsplit=1), "", ""][:2]
            rest = re.sub(r"\s#(\s.*)?$", "", rest).strip()
            try:
                match keyword.lower():
                    case "newmtl":
                        name = " ".join(rest.split())
                        self._finishes[name] = Finish()
                    case "map_kd":
                        self._images[name] = path.parent, TEXTURE_OPTIONS.sub("", rest)
                    case other if name in self._finishes:
                        words = rest.partition("#")[0].split()
                        self._finishes[name] = _changed(self._finishes[name], other, words)
            except InputError as error:
                self._source.warn(f"Line {number} of {path.name!r} is left out: {error}.")


def _changed(finish: Finish, keyword: str, words: list[str]) -> Finish:
    match keyword:
        case "kd":
            color = np.nan_to_num(np.resize(numbers(words, at_least=1), 3))
            return replace(finish, color=as_triple(np.clip(color, 0, 1)))
        case "d":  # exporters write 0 for "not set" more often than for "invisible"
            opacity = numbers(words[-1:], at_least=1)[0]
            return replace(finish, opacity=opacity if 0 < opacity < 1 else 1.0)
        case "map_d":
            return replace(finish, cut_out=True)
    return finish
