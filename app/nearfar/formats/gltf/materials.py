"""Read glTF materials: base colour, texture and alpha mode."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nearfar.errors import InputError
from nearfar.formats.gltf.document import GltfDocument, Json, extension
from nearfar.formats.textures import TextureTooLargeError, decode_image
from nearfar.geometry.arrays import Floats, Pixels, as_triple
from nearfar.geometry.color import linear_from_srgb, srgb_from_linear
from nearfar.scene.material import AlphaMode, Emission, Material, Texture, Wrap
from nearfar.scene.mesh import DEFAULT_COLOR

WRAPS = {10497: Wrap.REPEAT, 33071: Wrap.CLAMP, 33648: Wrap.MIRROR}
NEAREST = 9728
# The extensions that let light through a material, each with its factor and that factor's default.
TRANSMISSION = {
    "KHR_materials_transmission": ("transmissionFactor", 0),
    "KHR_materials_diffuse_transmission": ("diffuseTransmissionFactor", 0),
    "ADOBE_materials_thin_transparency": ("transmissionFactor", 1),
}


@dataclass(frozen=True)
class GltfMaterial:
    material: Material
    double_sided: bool
    factor: list[float] | None
    uv_attribute: str  # the attribute that the texture uses
    uv_transform: Json  # KHR_texture_transform

    @property
    def needs_uv(self) -> bool:
        emission = self.material.emission
        return bool(self.material.texture or (emission and emission.image))

    def color(self, vertex_colors: NDArray[Any] | None) -> Floats:
        plain = self.material.texture is None and vertex_colors is None
        # Pure white hides the shading, so default to it only with a texture or vertex colours.
        default = [*linear_from_srgb(DEFAULT_COLOR), 1] if plain else [1, 1, 1, 1]
        color = np.array(self.factor or default, dtype=np.float64)
        if vertex_colors is not None:
            color = np.tile(color, (len(vertex_colors), 1))
            color[:, : vertex_colors.shape[1]] *= vertex_colors
        color[..., :3] = srgb_from_linear(color[..., :3])
        return np.clip(np.nan_to_num(color), 0, 1)

    def transform_uv(self, stored: NDArray[Any]) -> Floats:
        angle = self.uv_transform.get("rotation", 0)
        cos, sin = np.cos(angle), np.sin(angle)
        scaled = np.nan_to_num(stored, posinf=0, neginf=0) * self.uv_transform.get("scale", 1.0)
        return np.asarray(scaled @ [[cos, -sin], [sin, cos]] + self.uv_transform.get("offset", 0))


class GltfMaterials:
    def __init__(self, document: GltfDocument) -> None:
        self._document = document
        self._images: dict[object, Pixels | None] = {}  # by URI or buffer view, which may repeat
        self._shared: dict[object, Texture] = {}
        self._textures: dict[int, Texture | None] = {}
        self._encoded: dict[int, bytes] = {}  # by texture

    def read(self, primitive: Json) -> GltfMaterial:
        index = primitive.get("material")
        material = {} if index is None else self._document.item("materials", index)
        pbr = material.get("pbrMetallicRoughness", {})
        glossy = extension(material, "KHR_materials_pbrSpecularGlossiness")
        info = pbr.get("baseColorTexture") or glossy.get("diffuseTexture") or {}
        mapped = info or material.get("emissiveTexture") or {}
        uv_transform = extension(mapped, "KHR_texture_transform")
        uv_attribute = f"TEXCOORD_{uv_transform.get('texCoord', mapped.get('texCoord', 0))}"
        has_uv = uv_attribute in primitive["attributes"]
        texture = self._texture(info["index"]) if info and has_uv else None
        alpha = AlphaMode(material.get("alphaMode", "OPAQUE").lower())
        has_unknown_alpha = bool(info) and not texture and alpha is not AlphaMode.OPAQUE
        return GltfMaterial(
            Material(
                texture,
                alpha,
                float(material.get("alphaCutoff", 0.5)),
                emission=self._read_emission(material, has_uv),
                transmits=transmits_light(material) or has_unknown_alpha,
            ),
            bool(material.get("doubleSided")),
            pbr.get("baseColorFactor") or glossy.get("diffuseFactor"),
            uv_attribute,
            uv_transform,
        )

    def _read_emission(self, material: Json, has_uv: bool) -> Emission | None:
        """Emission is not drawn, so a fault in it is no reason to refuse the model."""
        try:
            strength = extension(material, "KHR_materials_emissive_strength")
            factor = np.array(material.get("emissiveFactor", (0, 0, 0)), dtype=np.float64)
            color = as_triple(factor * strength.get("emissiveStrength", 1))
            if not max(color) > 0:
                return None
            info = material.get("emissiveTexture")
            return Emission(color, self._read_encoded(info["index"]) if info and has_uv else b"")
        except (InputError, LookupError, TypeError, ValueError):
            return None

    def _read_encoded(self, index: int) -> bytes:
        if index not in self._encoded:
            document = self._document
            image = document.item("images", _list_sources(document.item("textures", index))[0])
            data = (
                document.fetch(image["uri"])
                if "uri" in image
                else document.view(image["bufferView"])
            )
            self._encoded[index] = bytes(data or b"")
        return self._encoded[index]

    def _texture(self, index: int) -> Texture | None:
        if index not in self._textures:
            try:
                self._textures[index] = self._read_texture(self._document.item("textures", index))
            except TextureTooLargeError:
                raise
            except (InputError, KeyError) as error:
                self._textures[index] = None
                self._document.source.warn(f"textures[{index}] is left out: {error}.")
        return self._textures[index]

    def _read_texture(self, texture: Json) -> Texture | None:
        if not (images := _list_sources(texture)):
            raise InputError("it has no image of a format that nearfar reads")
        if (pixels := next((p for p in map(self._image, images) if p is not None), None)) is None:
            return None
        number = texture.get("sampler", -1)
        sampler = self._document.item("samplers", number) if number >= 0 else {}
        wrap_u, wrap_v = (WRAPS.get(sampler.get(key, 0), Wrap.REPEAT) for key in ("wrapS", "wrapT"))
        sampling = (wrap_u, wrap_v), sampler.get("magFilter") == NEAREST
        return self._shared.setdefault((id(pixels), sampling), Texture(pixels, *sampling))

    def _image(self, index: int) -> Pixels | None:
        document, image = self._document, self._document.item("images", index)
        uri = image.get("uri", "")
        if (key := uri or image["bufferView"]) not in self._images:
            name = uri if uri and not uri.startswith("data:") else f"images[{index}]"
            data = document.fetch(uri) if uri else bytes(document.view(key))
            if data is None:
                document.source.warn(f"The texture {name!r} is missing.")
            self._images[key] = None if data is None else decode_image(document.source, data, name)
        return self._images[key]


def _list_sources(texture: Json) -> list[int]:
    """An extension names an image in another format, such as WebP, AVIF, DDS or KTX2."""
    owners = [texture, *texture.get("extensions", {}).values()]
    return [owner["source"] for owner in owners if "source" in owner]


def transmits_light(material: Json) -> bool:
    present = material.get("extensions", {})
    return any(
        present[name].get(*factor) for name, factor in TRANSMISSION.items() if name in present
    )
