"""Convert Assimp's materials: diffuse colour, diffuse texture and opacity."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from nearfar.formats.inputs import note_input
from nearfar.formats.opacity import extract_opacity, guess_alpha_mode, merge_opacity
from nearfar.formats.source import ModelFile
from nearfar.formats.textures import decode_image, load_texture
from nearfar.geometry.arrays import Floats, Pixels
from nearfar.scene.material import AlphaMode, Material, Texture, Wrap
from nearfar.scene.mesh import DEFAULT_COLOR

DIFFUSE, OPACITY, BASE_COLOR = 1, 8, 12  # of aiTextureType
WRAPS = {1: Wrap.CLAMP, 2: Wrap.MIRROR, 3: Wrap.CLAMP}  # of aiTextureMapMode
DEFAULT_NAMES = ("DefaultMaterial", "%%%DEFAULT")  # of Assimp's fallback materials


def image_key(path: str) -> str:
    """Return the lower-case file name, as a model may refer to one image by several paths."""
    return path.replace("\\", "/").rpartition("/")[2].lower()


class AssimpMaterials:
    def __init__(
        self, source: ModelFile, properties: list[dict[str, Any]], embedded: Mapping[str, bytes]
    ) -> None:
        self._source, self._properties, self._embedded = source, properties, embedded
        self._images: dict[str, Pixels | None] = {}
        self._textures: dict[object, Material] = {}
        self._note_texture_files()

    def _note_texture_files(self) -> None:
        """Protect all maps from outputs, even those that are not drawn."""
        source = ModelFile(self._source.path, b"")  # a copy, since their names need no warning
        slots = [paths for one in self._properties for paths in one.get("TEXTURES", {}).values()]
        for name in source.decode_names(sorted({path for paths in slots for path in paths})):
            if path := source.find_side_file(source.path.parent, name.strip('"')):
                note_input(path)

    def material(self, index: int, uv_sets: int) -> tuple[Material, int]:
        """Return the material and UV set index for a mesh that has `uv_sets` UV sets."""
        properties = self._properties[index]
        image, mask = self._paths(index) if uv_sets else ("", "")
        # assimp-py keeps these settings only for the last of a material's textures.
        settings = properties if properties.get("TEXTURE_BASE") in (image, mask) else {}
        wrap_u, wrap_v = (
            WRAPS.get(settings.get(f"MAPPINGMODE_{axis}_BASE", 0), Wrap.REPEAT) for axis in "UV"
        )
        if (key := (image, mask, (wrap_u, wrap_v))) not in self._textures:
            self._textures[key] = self._build_material(*key)
        material, uv_set = self._textures[key], settings.get("UVWSRC_BASE", 0)
        if self._opacity(index) < 1:
            material = Material(material.texture, AlphaMode.BLEND)
        return material, uv_set if 0 <= uv_set < uv_sets else 0

    def color(self, index: int, material: Material, vertex_colors: Floats | None) -> Floats:
        """Return RGBA, per mesh or per vertex. As in OBJ, a texture overrides the colours."""
        properties = self._properties[index]
        color = np.array([1, 1, 1, self._opacity(index)])
        if material.texture and self._load_image(self._paths(index)[0]) is not None:
            return color
        if properties.get("NAME") not in DEFAULT_NAMES and "COLOR_DIFFUSE" in properties:
            color[:3] = properties["COLOR_DIFFUSE"][:3]
        elif vertex_colors is None:
            color[:3] = DEFAULT_COLOR
        if vertex_colors is not None:
            color = np.tile(color, (len(vertex_colors), 1))
            color[:, :3] *= vertex_colors[:, :3]
        return np.asarray(np.clip(np.nan_to_num(color), 0, 1))

    def _opacity(self, index: int) -> float:
        """Return the opacity. Treat 0 as opaque: exporters usually write it by mistake."""
        opacity = float(self._properties[index].get("OPACITY", 1))
        return opacity if 0 < opacity < 1 else 1.0

    def _paths(self, index: int) -> tuple[str, str]:
        """Return the paths of the diffuse map and the opacity map, or empty strings."""
        paths = self._properties[index].get("TEXTURES", {})
        return (paths.get(DIFFUSE) or paths.get(BASE_COLOR) or [""])[0], paths.get(OPACITY, [""])[0]

    def _build_material(self, image: str, mask: str, wrap: tuple[Wrap, Wrap]) -> Material:
        pixels, mask_pixels = self._load_image(image), self._load_image(mask)
        if mask_pixels is None:
            return Material(None if pixels is None else Texture(pixels, wrap))
        pixels = merge_opacity(pixels, extract_opacity(mask_pixels, "m" if mask == image else None))
        return Material(Texture(pixels, wrap), guess_alpha_mode(pixels))

    def _load_image(self, path: str) -> Pixels | None:
        if path and path not in self._images:
            source, (name,) = self._source, self._source.decode_names([path])
            if data := self._embedded.get(image_key(path)):
                self._images[path] = decode_image(source, data, name)
            else:
                texture = load_texture(source, source.path.parent, name)
                self._images[path] = texture.pixels if texture else None
        return self._images.get(path)
