"""How unlike two surfaces look: z-fighting between equal colours cannot be seen."""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from nearfar.diagnostics.coplanar.polygons import barycentric
from nearfar.diagnostics.faces import Faces
from nearfar.diagnostics.grouping import split_by
from nearfar.errors import InputError
from nearfar.formats.source import ModelFile
from nearfar.formats.textures import decode_image
from nearfar.geometry.arrays import Floats, Ints
from nearfar.geometry.color import linear_from_srgb, srgb_from_linear
from nearfar.scene.material import AlphaMode, Texture, Wrap
from nearfar.scene.mesh import Mesh

SHADING_WEIGHT = 0.5  # the contrast of perpendicular faces of one colour


def measure_contrast(
    faces: Faces, first: Ints, second: Ints, points: Floats
) -> tuple[Floats, Floats]:
    """Return the contrast at a point of each pair, from 0 to 1, and the lower of their alphas."""
    one, two = (sample_colors(faces, ids, points) for ids in (first, second))
    one_emits, two_emits = (_sample_emission(faces, ids, points) for ids in (first, second))
    unlike = np.maximum(np.abs(one - two)[:, :3], np.abs(one_emits - two_emits)).max(axis=1)
    sines = np.linalg.norm(np.cross(faces.normals(first), faces.normals(second)), axis=1)
    difference = np.maximum(unlike, SHADING_WEIGHT * sines)
    alphas = np.minimum(one[:, 3], two[:, 3])
    return difference * alphas, alphas


def sample_colors(faces: Faces, ids: Ints, points: Floats) -> Floats:
    """Return each face's unlit RGBA at a point. Alpha is 0 or 1 unless the face is blended."""
    colors = np.ones((len(ids), 4))
    for mesh, rows, interpolate in _split_by_mesh(faces, ids, points):
        color, material = mesh.color, mesh.material
        colors[rows, : color.shape[-1]] = interpolate(color) if color.ndim == 2 else color
        if material.texture and mesh.uv is not None:
            colors[rows] *= _sample_texture(material.texture, interpolate(mesh.uv))
        if material.alpha is not AlphaMode.BLEND:
            cutoff = material.cutoff if material.alpha is AlphaMode.MASK else 0
            colors[rows, 3] = colors[rows, 3] >= cutoff
    return colors


def _sample_emission(faces: Faces, ids: Ints, points: Floats) -> Floats:
    """Return the sRGB colour that each face emits at a point."""
    emitted, decode = np.zeros((len(ids), 3)), lru_cache(2)(_decode_emission)
    for mesh, rows, interpolate in _split_by_mesh(faces, ids, points):
        if emission := mesh.material.emission:
            emitted[rows] = emission.color
            if mesh.uv is not None and (texture := decode(emission.image)):
                texels = _sample_texture(texture, interpolate(mesh.uv))
                emitted[rows] *= linear_from_srgb(texels[:, :3])
    return np.asarray(srgb_from_linear(emitted.clip(0, 1)))


def _split_by_mesh(
    faces: Faces, ids: Ints, points: Floats
) -> Iterator[tuple[Mesh, Ints, Callable[[Floats], Floats]]]:
    """Yield each mesh, its rows, and a function that interpolates an attribute at their points."""
    objects = faces.locate(ids)[0]

    def interpolate(rows: Ints, values: Floats) -> Floats:
        own = ids[rows]
        weights = np.maximum(barycentric(faces.triangles(own), points[rows, None])[:, 0], 0)
        weights /= weights.sum(axis=1, keepdims=True)
        return np.asarray(np.einsum("nc,nck->nk", weights, values[faces.vertex_indices(own)]))

    for rows in split_by(objects):
        yield faces.scene.objects[objects[rows[0]]], rows, partial(interpolate, rows)


def _decode_emission(image: bytes) -> Texture | None:
    """Return None if there is no image, or if it cannot be read."""
    try:
        pixels = decode_image(ModelFile(Path(), image), image, "emission") if image else None
    except InputError:
        return None
    return None if pixels is None else Texture(pixels)


def _sample_texture(texture: Texture, uv: Floats) -> Floats:
    texels = []
    for values, wrap, size in zip(uv.T, texture.wrap, texture.pixels.shape[1::-1], strict=True):
        wrapped = {Wrap.REPEAT: values % 1, Wrap.MIRROR: 1 - np.abs(values % 2 - 1)}
        texels.append(np.clip(wrapped.get(wrap, values) * size, 0, size - 1).astype(np.int64))
    return np.asarray(texture.pixels[texels[1], texels[0]] / 255)
