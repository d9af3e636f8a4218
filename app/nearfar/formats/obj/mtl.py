"""Read the MTL materials of an OBJ: diffuse colour and texture, opacity and emission."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from nearfar.errors import InputError
from nearfar.formats.files import read_side_file
from nearfar.formats.lines import parse_floats
from nearfar.formats.obj.maps import TextureMap, parse_map
from nearfar.formats.opacity import extract_opacity, guess_alpha_mode, merge_opacity
from nearfar.formats.source import ModelFile
from nearfar.formats.surfaces import normalize_colors
from nearfar.formats.textures import load_texture
from nearfar.geometry.arrays import Floats, Pixels, Triple, as_triple
from nearfar.scene.material import AlphaMode, Emission, Material, Texture
from nearfar.scene.mesh import DEFAULT_COLOR, PLAIN


@dataclass(frozen=True)
class MtlMaterial:
    color: Triple = DEFAULT_COLOR
    opacity: float = 1.0
    image: TextureMap | None = None
    mask: TextureMap | None = None
    emission: Triple = (0.0, 0.0, 0.0)
    transmits: bool = False
    maps: Material = PLAIN  # the image and the mask, once they are decoded

    @property
    def texture(self) -> Texture | None:
        return self.maps.texture

    @property
    def material(self) -> Material:
        return replace(
            self.maps,
            alpha=AlphaMode.BLEND if self.opacity < 1 else self.maps.alpha,
            emission=Emission(self.emission) if max(self.emission) > 0 else None,
            transmits=self.transmits,
        )


class MaterialLibrary:
    """The materials of an OBJ. A texture is decoded only when its material is used."""

    def __init__(self, source: ModelFile) -> None:
        self._source = source
        self.paths: list[Path] = []
        self._references: set[str] = set()
        self._materials: dict[str, MtlMaterial] = {}
        self._images: dict[tuple[Path, str], Texture | None] = {}
        self._maps: dict[tuple[TextureMap | None, ...], Material] = {}
        self._incomplete = False

    def resolve(self, name: str) -> MtlMaterial:
        """Return the named material, with its maps decoded. Unreadable maps are left out."""
        if not (mtl := self._materials.get(name) or self._materials.get(_strip_comment(name))):
            if name and self._references and not self._incomplete:
                self._source.warn(f"The material {name!r} is in no material file.")
            return MtlMaterial()
        image, mask = (m if self._pixels(m) is not None else None for m in (mtl.image, mtl.mask))
        # Materials that differ only in scale or offset share one texture.
        key = tuple(m and replace(m, scale=(1, 1), offset=(0, 0)) for m in (image, mask))
        if key not in self._maps:
            self._maps[key] = self._combine(image, mask)
        transmits = mtl.transmits or mask is not mtl.mask  # a missing mask may have had holes
        return replace(mtl, image=image, mask=mask, transmits=transmits, maps=self._maps[key])

    def _pixels(self, used: TextureMap | None) -> Pixels | None:
        if used is None:
            return None
        if (key := (used.folder, used.name)) not in self._images:
            self._images[key] = load_texture(self._source, *key)
        return texture.pixels if (texture := self._images[key]) else None

    def _combine(self, image: TextureMap | None, mask: TextureMap | None) -> Material:
        pixels, mask_pixels = self._pixels(image), self._pixels(mask)
        if image and pixels is not None:
            pixels = image.adjust_colors(pixels)
        if mask and mask_pixels is not None:
            # Exporters name the diffuse map again to select its alpha, even if it has none.
            channel = mask.channel or ("m" if image and image.name == mask.name else None)
            opacity = mask.adjust_values(extract_opacity(mask_pixels, channel))
            pixels = merge_opacity(pixels, opacity)
        if pixels is None or not (used := image or mask):
            return PLAIN
        texture = Texture(pixels, (used.wrap, used.wrap))
        return Material(texture, guess_alpha_mode(pixels) if mask else AlphaMode.OPAQUE)

    def add(self, reference: str) -> None:
        """Read the files on an `mtllib` line: one name with spaces in it, or several names."""
        if reference in self._references:
            return
        self._references.add(reference)
        source, folder, unquoted = self._source, self._source.path.parent, reference.strip('"')
        names = [unquoted] if source.find_side_file(folder, unquoted) else reference.split()
        paths = [path for name in names if (path := source.find_side_file(folder, name))]
        if len(paths) < len(names):
            self._incomplete = True
            source.warn(f"The material file {reference!r} is missing.")
        self.paths += paths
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
                    self._materials[name] = MtlMaterial()
                elif name in self._materials:
                    self._materials[name] = _apply_statement(
                        self._materials[name], keyword.lower(), rest, path.parent
                    )
            except InputError as error:
                self._source.warn(f"Line {number} of {path.name!r} is left out: {error}.")
        # Text after # may be part of the name (3ds Max) or a comment, so accept both.
        self._materials = {
            _strip_comment(k): v for k, v in self._materials.items()
        } | self._materials


def _strip_comment(text: str) -> str:
    return re.sub(r"\s+#.*", "", text)


def _parse_optional_color(words: list[str]) -> Triple | None:
    """Return None for the other forms, such as a spectral file, since these are not drawn."""
    try:
        return as_triple(np.nan_to_num(np.resize(parse_floats(words, at_least=1), 3)))
    except InputError:
        return None


def _apply_statement(mtl: MtlMaterial, keyword: str, rest: str, folder: Path) -> MtlMaterial:
    words = rest.partition("#")[0].split()
    match keyword:
        case "kd":
            color: Floats = np.resize(parse_floats(words, at_least=1), 3)
            color = normalize_colors(color) if color.max() > 10 else np.nan_to_num(color).clip(0, 1)
            return replace(mtl, color=as_triple(color))
        case "d":  # exporters write 0 for "not set" more often than for "invisible"
            opacity = parse_floats(words[-1:], at_least=1)[0]
            return replace(mtl, opacity=opacity if 0 < opacity < 1 else 1.0)
        case "tr" if mtl.opacity == 1 and 0 < (tr := parse_floats(words[-1:], at_least=1)[0]) < 1:
            return replace(mtl, opacity=1 - tr)
        case "ke" | "tf" if values := _parse_optional_color(words):
            if keyword == "ke":
                return replace(mtl, emission=values)
            # For an opaque material, exporters write a transmission filter of all 1 or all 0.
            return replace(mtl, transmits=min(values) < 1 and max(values) > 0)
        case "map_kd":
            return replace(mtl, image=parse_map(folder, rest))
        case "map_d":
            return replace(mtl, mask=parse_map(folder, rest))
    return mtl
