"""Decals: textured quads offset slightly from a wall or a roof. They share one texture atlas."""

import numpy as np
from numpy.typing import ArrayLike

from nearfar.geometry.arrays import Floats, Matrix4, Pair
from nearfar.geometry.transforms import transform_points
from nearfar.scene.material import Material, Texture, Wrap
from nearfar.scene.mesh import Mesh
from nearfar.scene.shapes import QUAD
from nearfar.town.artwork import draw_textures

ATLAS_SIZE = (2048, 1024)
PADDING = 16  # texels of repeated edge around each image, so that mipmaps do not mix neighbours
GAPS = (0.05, 0.08, 0.12, 0.2)
_UNIT_QUAD = np.array([(-0.5, 0, 0), (0.5, 0, 0), (0.5, 1, 0), (-0.5, 1, 0)])


class Decals:
    """Call `add` for each decal of an object, and then `mesh` to collect them."""

    def __init__(self) -> None:
        self._uvs: dict[str, Floats] = {}
        self._quads: list[tuple[Floats, Floats]] = []
        atlas = np.full((*ATLAS_SIZE[::-1], 4), 255, dtype=np.uint8)
        left = top = bottom = 0
        for name, image in draw_textures().items():
            padded = np.pad(image, [(PADDING, PADDING)] * 2 + [(0, 0)], "edge")
            height, width, _ = padded.shape
            if left + width > ATLAS_SIZE[0]:
                left, top = 0, bottom
            atlas[top : top + height, left : left + width] = padded
            corners = np.array([(0, 1), (1, 1), (1, 0), (0, 0)]) * image.shape[1::-1] + (left, top)
            self._uvs[name] = (corners + PADDING) / ATLAS_SIZE
            left, bottom = left + width, max(bottom, top + height)
        self._material = Material(Texture(atlas, (Wrap.CLAMP, Wrap.CLAMP)))

    def add(self, name: str, surface: Matrix4, base: ArrayLike, size: Pair) -> None:
        """Add a decal to the plane z = 0 of `surface`. `base` is its bottom centre: x, y, gap."""
        corners = _UNIT_QUAD * (*size, 0) + np.asarray(base)
        self._quads.append((transform_points(surface, corners), self._uvs[name]))

    def mesh(self, name: str, transform: Matrix4) -> Mesh:
        vertices, uv = (np.concatenate(arrays) for arrays in zip(*self._quads, strict=True))
        faces = np.arange(len(vertices)).reshape(-1, 4)[:, QUAD].reshape(-1, 3)
        self._quads = []
        return Mesh(
            vertices,
            faces,
            name,
            transform=transform,
            color=(1, 1, 1),
            material=self._material,
            uv=uv,
        )
