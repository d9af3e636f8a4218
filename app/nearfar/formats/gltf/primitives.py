"""A glTF primitive as a mesh: its faces, base colour and texture."""

import numpy as np

from nearfar.formats.gltf.document import Document, Json
from nearfar.formats.textures import decode_image
from nearfar.geometry.arrays import Floats, Ints, Matrix4, Pixels
from nearfar.geometry.color import linear_from_srgb, srgb_from_linear
from nearfar.scene.material import Alpha, Material, Texture
from nearfar.scene.mesh import DEFAULT_COLOR, FinishedMesh, Mesh

POINTS, LINES, LINE_LOOP, LINE_STRIP, TRIANGLES, TRIANGLE_STRIP, TRIANGLE_FAN = range(7)
CLAMP_TO_EDGE = 33071


def faces_of(mode: int, indices: Ints) -> Ints:
    if mode in (POINTS, LINES, TRIANGLES):
        corners = {POINTS: 1, LINES: 2, TRIANGLES: 3}[mode]
        return indices[: len(indices) // corners * corners].reshape(-1, corners)
    if mode in (LINE_LOOP, LINE_STRIP):
        lines = np.stack([indices, np.roll(indices, -1)], axis=-1)
        return lines if mode == LINE_LOOP else lines[:-1]
    i = np.arange(len(indices) - 2)
    if mode == TRIANGLE_STRIP:  # every other triangle is turned over, so that all face one way
        return indices[np.stack([i, i + 1 + i % 2, i + 2 - i % 2], axis=-1)]
    if mode == TRIANGLE_FAN:
        return indices[np.stack([i + 1, i + 2, 0 * i], axis=-1)]
    raise ValueError(f"there is no primitive mode {mode}")


class Primitives:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._images: dict[int, Pixels | None] = {}
        self._textures: dict[int, Texture | None] = {}

    def mesh(self, primitive: Json, name: str, transform: Matrix4) -> Mesh:
        document, attributes = self._document, primitive["attributes"]
        vertices = document.accessor(attributes["POSITION"])
        indices = np.arange(len(vertices))
        if "indices" in primitive:
            indices = document.accessor(primitive["indices"]).ravel()
        normals = document.accessor(attributes["NORMAL"]) if "NORMAL" in attributes else None

        material = (
            document.item("materials", primitive["material"]) if "material" in primitive else {}
        )
        pbr = material.get("pbrMetallicRoughness", {})
        glossy = material.get("extensions", {}).get("KHR_materials_pbrSpecularGlossiness", {})
        factor = pbr.get("baseColorFactor") or glossy.get("diffuseFactor")
        texture, uv = self._texturing(
            pbr.get("baseColorTexture") or glossy.get("diffuseTexture"), attributes
        )
        if not factor:  # plain white would hide the shading, so use it only under other colours
            plain = not texture and "COLOR_0" not in attributes
            factor = [*linear_from_srgb(DEFAULT_COLOR), 1] if plain else [1, 1, 1, 1]
        alpha = Alpha(material.get("alphaMode", "OPAQUE").lower())
        return FinishedMesh(
            vertices,
            faces_of(primitive.get("mode", TRIANGLES), indices),
            name,
            normals=normals if normals is not None and np.isfinite(normals).all() else None,
            transform=transform,
            double_sided=material.get("doubleSided", False),
            color=self._color(factor, attributes),
            material=Material(texture, alpha, float(material.get("alphaCutoff", 0.5))),
            uv=uv,
        )

    def _color(self, factor: list[float], attributes: Json) -> Floats:
        color = np.array(factor, dtype=np.float64)
        if "COLOR_0" in attributes:
            tints = self._document.accessor(attributes["COLOR_0"])
            color = np.tile(color, (len(tints), 1))
            color[:, : tints.shape[1]] *= tints
        color[..., :3] = srgb_from_linear(color[..., :3])
        return np.clip(np.nan_to_num(color), 0, 1)

    def _texturing(
        self, use: Json | None, attributes: Json
    ) -> tuple[Texture | None, Floats | None]:
        if not use:
            return None, None
        change = use.get("extensions", {}).get("KHR_texture_transform", {})
        coordinates = f"TEXCOORD_{change.get('texCoord', use.get('texCoord', 0))}"
        if coordinates not in attributes:
            return None, None
        cos, sin = np.cos(change.get("rotation", 0)), np.sin(change.get("rotation", 0))
        uv = np.nan_to_num(self._document.accessor(attributes[coordinates])) * change.get(
            "scale", 1.0
        )
        return self._texture(use["index"]), uv @ [[cos, -sin], [sin, cos]] + change.get("offset", 0)

    def _texture(self, index: int) -> Texture | None:
        if index not in self._textures:
            texture = self._document.item("textures", index)
            sampler = (
                self._document.item("samplers", texture["sampler"]) if "sampler" in texture else {}
            )
            repeat = sampler.get("wrapS") != CLAMP_TO_EDGE, sampler.get("wrapT") != CLAMP_TO_EDGE
            webp = texture.get("extensions", {}).get("EXT_texture_webp", {})
            image = texture.get("source", webp.get("source"))
            pixels = None if image is None else self._image(image)
            self._textures[index] = None if pixels is None else Texture(pixels, repeat)
        return self._textures[index]

    def _image(self, index: int) -> Pixels | None:
        if index not in self._images:
            document, image = self._document, self._document.item("images", index)
            uri = image.get("uri", "")
            name = uri if uri and not uri.startswith("data:") else f"images[{index}]"
            data = document.fetch(uri) if uri else bytes(document.view(image["bufferView"]))
            if data is None:
                document.source.warn(f"The texture {name!r} is missing.")
            self._images[index] = (
                None if data is None else decode_image(document.source, data, name)
            )
        return self._images[index]
