"""Independent judges, by brute force: of coplanar overlaps, and of what can be seen."""

from collections import Counter

import numpy as np
import shapely

from nearfar.scene.merging import merge_meshes


def find_overlaps(scene, rounding=0.0):
    """Return the area for each (paths, facing).

    The tolerance is 2^-20 of the largest coordinate. A gap may be wider by `rounding`.
    """
    meshes = [mesh for mesh in scene.objects if mesh.faces.shape[1] == 3 and len(mesh.faces)]
    areas = Counter()
    if not meshes:
        return areas
    vertices, indices = merge_meshes(meshes)
    names = np.repeat([mesh.path for mesh in meshes], [len(mesh.faces) for mesh in meshes])
    triangles, tolerance = vertices[indices], 2.0**-20 * np.abs(vertices).max()
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    sizes = np.linalg.norm(normals, axis=1)
    order = np.argsort(-sizes)[: np.count_nonzero(sizes)]
    triangles, normals, names = triangles[order], normals[order] / sizes[order, None], names[order]
    gap = tolerance + rounding
    lows, highs = (triangles.min(axis=1) - gap).T.copy(), triangles.max(axis=1).T + gap
    for k, (triangle, normal) in enumerate(zip(triangles, normals, strict=True)):
        meets = (lows[:, k + 1 :] <= highs[:, k, None]) & (highs[:, k + 1 :] >= lows[:, k, None])
        others = k + 1 + np.flatnonzero(meets.all(axis=0))
        others = others[(np.abs((triangles[others] - triangle[0]) @ normal) <= gap).all(axis=1)]
        if not len(others):
            continue
        axes = np.linalg.svd(normal[None])[2][1:].T
        own, theirs = shapely.polygons(triangle @ axes), shapely.polygons(triangles[others] @ axes)
        for other, shared in zip(others, shapely.intersection(own, theirs), strict=True):
            if shared.area > tolerance * shared.length:  # wider than rounding
                facing = "same" if normals[other] @ normal > 0 else "opposite"
                areas[tuple(sorted({str(names[k]), str(names[other])})), facing] += shared.area
    return areas


def list_triangles(scene, point):
    """Yield each mesh that may be opaque, and its triangles relative to the point."""
    for mesh in scene.objects:
        is_blended = mesh.material.alpha == "blend" and mesh.color[..., 3:].min(initial=1) < 1
        if mesh.faces.shape[1] == 3 and not (is_blended or mesh.material.transmits):
            vertices = mesh.vertices @ mesh.transform[:3, :3].T + mesh.transform[:3, 3] - point
            yield mesh, vertices[mesh.faces], np.sign(np.linalg.det(mesh.transform))


def is_opaque_at(mesh, faces, weights):
    texture = mesh.material.texture
    if mesh.material.alpha == "opaque" or not texture:
        return np.ones(len(faces), bool)
    uv = np.einsum("nc,nck->nk", weights / weights.sum(axis=1)[:, None], mesh.uv[mesh.faces[faces]])
    uv = uv.clip(0, 1 - 1e-9) if texture.wrap[0] == "clamp" else uv % 1
    columns, rows = (uv * texture.pixels.shape[1::-1]).astype(int).T
    least = mesh.material.cutoff if mesh.material.alpha == "mask" else 1
    return texture.pixels[rows, columns, 3] >= 255 * least


def count_escaping_rays(scene, point, rays=6000):
    """Count the random directions from which a distant camera sees a point."""
    directions = np.random.default_rng(0).normal(size=(3, rays))
    tolerance = 1e-5 * np.abs(scene.bounds - point).max()
    for mesh, triangles, handedness in list_triangles(scene, point):
        # A ray meets a triangle if it is inside the three planes through the point and its edges.
        sides = np.cross(triangles[:, [1, 2, 0]], triangles[:, [2, 0, 1]])
        volumes = np.linalg.det(triangles)  # positive if the front faces away from the point
        is_drawn = mesh.double_sided | (handedness * volumes > 0)
        is_apart = np.abs(volumes) > tolerance * np.linalg.norm(sides.sum(axis=1), axis=1)
        ids = np.flatnonzero(is_drawn & is_apart)
        for chunk in np.array_split(ids, 1 + len(ids) // 500):
            weights = sides[chunk] @ directions / volumes[chunk, None, None]
            rows, hits = np.nonzero((weights >= 0).all(axis=1))
            is_blocked = is_opaque_at(mesh, chunk[rows], weights[rows, :, hits])
            directions = np.delete(directions, hits[is_blocked], axis=1)
    return directions.shape[1]


def measure_winding(scene, point):
    """Return the generalized winding number: about 1 inside a solid, and 0 outside."""
    total = 0
    for _, triangles, handedness in list_triangles(scene, point):
        a, b, c = (triangles / np.linalg.norm(triangles, axis=2, keepdims=True)).swapaxes(0, 1)
        volumes, cosines = np.sum(a * np.cross(b, c), axis=1), np.sum(a * b + b * c + c * a, axis=1)
        total += handedness * np.arctan2(volumes, 1 + cosines).sum() / (2 * np.pi)
    return total
