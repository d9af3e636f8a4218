"""The materials of an OBJ: diffuse colour, diffuse texture and opacity."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from PIL import Image

from nearfar.errors import InputError
from nearfar.formats.files import read_side_file
from nearfar.formats.lines import numbers
from nearfar.formats.source import Source
from nearfar.formats.surfaces import unit_colors
from nearfar.formats.textures import texture_beside
from nearfar.geometry.arrays import Floats, Pair, Triple, as_triple
from nearfar.scene.material import Alpha, Material, Texture
from nearfar.scene.mesh import DEFAULT_COLOR

# Options such as `-s 1 1 1` and `-clamp on` stand beside a texture's name, which may hold spaces.
OPTION = re.compile(
    r"(?:^|\s)-([a-z_]+)((?:\s+(?:[-+]?[\d.]+(?:e[-+]?\d+)?|on|off|[rgbmlz])(?=\s|$))+)"
)
Reference = tuple[Path, str]  # a folder, and a name from there


@dataclass(frozen=True)
class Finish:
    color: Triple = DEFAULT_COLOR
    opacity: float = 1.0
    texture: Texture | None = None
    scale: Pair = (1.0, 1.0)  # of the texture coordinates
    offset: Pair = (0.0, 0.0)
    image: Reference | None = None
    mask: Reference | None = None

    @property
    def material(self) -> Material:
        solid = Alpha.MASK if self.mask else Alpha.OPAQUE
        return Material(self.texture, Alpha.BLEND if self.opacity < 1 else solid)


class Library:
    """A texture is decoded only when a material that has it is used."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._references: set[str] = set()
        self._finishes: dict[str, Finish] = {}
        self._textures: dict[tuple[Reference | None, ...], Texture | None] = {}
        self._incomplete = False

    def finish(self, name: str) -> Finish:
        if not (finish := self._finishes.get(name) or self._finishes.get(_uncommented(name))):
            if name and self._references and not self._incomplete:
                self._source.warn(f"The material {name!r} is in no material file.")
            return Finish()
        if (key := (finish.image, finish.mask)) not in self._textures:
            self._textures[key] = self._texture(*key)
        return replace(finish, texture=self._textures[key])

    def _texture(self, image: Reference | None, mask: Reference | None) -> Texture | None:
        texture = image and texture_beside(self._source, *image)
        if (
            not texture
            or not mask
            or mask == image
            or not (cut := texture_beside(self._source, *mask))
        ):
            return texture
        alpha = cut.pixels[..., 3 if cut.pixels[..., 3].min() < 255 else 0]
        resized = Image.fromarray(alpha).resize(texture.pixels.shape[1::-1])
        return Texture(np.dstack([texture.pixels[..., :3], np.asarray(resized)]))

    def add(self, reference: str) -> None:
        """Read the files on an `mtllib` line: one name with spaces in it, or several names."""
        if reference in self._references:
            return
        self._references.add(reference)
        source, folder, whole = self._source, self._source.path.parent, reference.strip('"')
        names = [whole] if source.side_file(folder, whole) else reference.split()
        paths = [path for name in names if (path := source.side_file(folder, name))]
        if len(paths) < len(names):
            self._incomplete = True
            source.warn(f"The material file {reference!r} is missing.")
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
            keyword, rest = [*line.strip().split(maxsplit=1), "", ""][:2]
            try:
                if keyword.lower() == "newmtl":
                    name = " ".join(rest.split())
                    self._finishes[name] = Finish()
                elif name in self._finishes:
                    self._finishes[name] = _changed(
                        self._finishes[name], keyword.lower(), rest, path.parent
                    )
            except InputError as error:
                self._source.warn(f"Line {number} of {path.name!r} is left out: {error}.")
        # What follows a # may be part of a name, as 3ds Max has it, or a comment.
        self._finishes = {_uncommented(k): v for k, v in self._finishes.items()} | self._finishes


def _uncommented(text: str) -> str:
    return re.sub(r"\s+#.*", "", text)


def _changed(finish: Finish, keyword: str, rest: str, folder: Path) -> Finish:
    words = rest.partition("#")[0].split()
    name = re.sub(r"\s+#[^.]*$", "", OPTION.sub("", rest)).strip()
    match keyword:
        case "kd":
            color: Floats = np.resize(numbers(words, at_least=1), 3)
            color = unit_colors(color) if color.max() > 10 else np.clip(np.nan_to_num(color), 0, 1)
            return replace(finish, color=as_triple(color))
        case "d":  # exporters write 0 for "not set" more often than for "invisible"
            opacity = numbers(words[-1:], at_least=1)[0]
            return replace(finish, opacity=opacity if 0 < opacity < 1 else 1.0)
        case "tr" if finish.opacity == 1 and 0 < (clear := numbers(words[-1:], at_least=1)[0]) < 1:
            return replace(finish, opacity=1 - clear)
        case "map_kd":
            options = {key: values.split() for key, values in OPTION.findall(rest)}
            su, sv, *_ = [*numbers(options.get("s", [])), 1, 1]
            ou, ov, *_ = [*numbers(options.get("o", [])), 0, 0]
            return replace(finish, image=(folder, name), scale=(su, sv), offset=(ou, ov))
        case "map_d":
            return replace(finish, mask=(folder, name))
    return finish
