"""Find the faces that nothing shows through. A texture atlas may have holes in other places."""

from functools import lru_cache

import numpy as np

from nearfar.geometry.arrays import Bools, Floats, Ints
from nearfar.scene.material import AlphaMode, Texture, Wrap
from nearfar.scene.mesh import Mesh

UV_SLACK = 0.01  # texels; an edge that is meant to lie between two texels may reach over by this


def find_opaque_faces(meshes: list[Mesh], always_blend: bool = False) -> Bools:
    """Return a flag for each face. With `always_blend`, alpha counts in every alpha mode."""
    count_holes = lru_cache(4)(_count_holes)  # meshes often share one texture

    def test_mesh(mesh: Mesh) -> Bools:
        material, every = mesh.material, np.ones(len(mesh.faces), dtype=bool)
        if material.transmits:
            return ~every
        if material.alpha is AlphaMode.OPAQUE and not always_blend:
            return every
        needed = material.cutoff if material.alpha is AlphaMode.MASK else 1
        alpha = float(mesh.color[..., 3:].min(initial=1))
        if alpha < needed or not material.texture or mesh.uv is None:
            return every & (alpha >= needed)
        holes = count_holes(material.texture, 255 * needed / (alpha or 1))
        return (
            every if holes is None else ~_covers_hole(material.texture, holes, mesh.uv[mesh.faces])
        )

    return np.concatenate([test_mesh(mesh) for mesh in meshes])


def _count_holes(texture: Texture, least_alpha: float) -> Ints | None:
    """Return a summed-area table of the texels that are too transparent, or None if none is."""
    is_hole = texture.pixels[..., 3] < least_alpha
    if not is_hole.any():
        return None
    return np.pad(is_hole, (1, 0)).cumsum(axis=0, dtype=np.int32).cumsum(axis=1, dtype=np.int32)


def _covers_hole(texture: Texture, holes: Ints, uv: Floats) -> Bools:
    """Test the box of texels around each triangle. Linear filtering adds half a texel."""
    margin = (0 if texture.nearest_filter else 0.5) - UV_SLACK
    height, width, _ = texture.pixels.shape
    left, right = _find_texel_range(uv[..., 0], width, texture.wrap[0], margin)
    top, bottom = _find_texel_range(uv[..., 1], height, texture.wrap[1], margin)
    count = holes[bottom, right] - holes[bottom, left] - holes[top, right] + holes[top, left]
    return np.asarray(count > 0)


def _find_texel_range(values: Floats, size: int, wrap: Wrap, margin: float) -> tuple[Ints, Ints]:
    """Return each triangle's first texel along one axis, and the one after its last."""
    low, high = np.floor(values.min(axis=1) * size - margin), values.max(axis=1) * size + margin
    high = np.maximum(np.ceil(high), low + 1)
    if wrap is Wrap.CLAMP:
        low, high = low.clip(0, size - 1), high.clip(1, size)
    elif wrap is Wrap.REPEAT:
        low, high = low % size, low % size + high - low
    wraps = (low < 0) | (high > size)
    return np.where(wraps, 0, low).astype(np.int64), np.where(wraps, size, high).astype(np.int64)
