"""The materials of an OBJ: diffuse colour, diffuse texture and opacity."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from nearfar.errors import InputError
from nearfar.formats.files import Source, numbers, read_bytes, side_file
from nearfar.formats.textures import decode_image
from nearfar.geometry.arrays import Triple, as_triple
from nearfar.scene.material import Alpha, Material, Texture
from nearfar.scene.mesh import DEFAULT_COLOR

# Options such as `-s 1 1 1` and `-clamp on` stand before a texture's name, which may hold spaces.
TEXTURE_OPTIONS = re.compile(r"^(?:-\w+(?:\s+(?:[-+]?[\d.]+|on|off|[rgbmlz])(?=\s))+\s+)*")


@dataclass
class Finish:
    color: Triple = DEFAULT_COLOR
    opacity: float = 1.0
    texture: Texture | None = None

    @property
    def material(self) -> Material:
        return Material(self.texture, Alpha.BLEND if self.opacity < 1 else Alpha.OPAQUE)


class Library:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._textures: dict[Path, Texture | None] = {}
        self.finishes: dict[str, Finish] = {}

    def add(self, reference: str) -> None:
        """Read the files on an `mtllib` line: one name with spaces in it, or several names."""
        folder = self._source.path.parent
        names = [reference] if side_file(folder, reference) else reference.split()
        paths = [path for name in names if (path := side_file(folder, name))]
        if len(paths) < len(names):
            self._source.warn(f"The material file {reference!r} is missing.")
        for path in paths:
            try:
                self._read(path)
            except InputError as error:
                self._source.warn(f"The material file {path.name!r} was not read in full: {error}.")

    def _read(self, path: Path) -> None:
        finish = Finish()
        for line in self._source.text(read_bytes(path)).split("\n"):
            keyword, rest = [*line.split(maxsplit=1), "", ""][:2]
            words = rest.partition("#")[0].split()
            match keyword.lower():
                case "newmtl":
                    finish = self.finishes[" ".join(words)] = Finish()
                case "kd":
                    color = np.nan_to_num(np.resize(numbers(words, at_least=1), 3))
                    finish.color = as_triple(np.clip(color, 0, 1))
                case "d":  # exporters write 0 for "not set" more often than for "invisible"
                    opacity = numbers(words[-1:], at_least=1)[0]
                    finish.opacity = opacity if 0 < opacity < 1 else 1.0
                case "map_kd":
                    finish.texture = self._texture(
                        path.parent, TEXTURE_OPTIONS.sub("", rest).strip()
                    )

    def _texture(self, folder: Path, reference: str) -> Texture | None:
        path = side_file(folder, reference.strip('"'))
        if path is None:
            self._source.warn(f"The texture {reference!r} is missing.")
            return None
        if path not in self._textures:
            pixels = decode_image(self._source, read_bytes(path), reference)
            self._textures[path] = None if pixels is None else Texture(pixels)
        return self._textures[path]
