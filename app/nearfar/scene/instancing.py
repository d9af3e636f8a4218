"""Derive one mesh from another: merge its instances, select or offset its faces, or round it."""

import numpy as np

from nearfar.geometry.arrays import Bools, Floats, Ints, unit
from nearfar.geometry.transforms import is_mirroring, normal_matrices
from nearfar.scene.material import Material
from nearfar.scene.merging import merge_meshes
from nearfar.scene.mesh import Mesh


def merge_instances(mesh: Mesh, transforms: Floats) -> Mesh:
    """Return one mesh that holds a copy for each of these affine matrices."""
    count = len(transforms)
    faces = np.where(is_mirroring(transforms)[:, None, None], mesh.faces[:, ::-1], mesh.faces)
    faces = faces + len(mesh.vertices) * np.arange(count)[:, None, None]
    vertices = mesh.vertices @ transforms[:, :3, :3].swapaxes(1, 2) + transforms[:, None, :3, 3]
    normals = None if mesh.normals is None else mesh.normals @ normal_matrices(transforms).mT
    return Mesh(
        vertices.reshape(-1, 3),
        faces.reshape(-1, faces.shape[2]),
        mesh.name,
        normals=None if normals is None else unit(normals).reshape(-1, 3),
        double_sided=mesh.double_sided,
        color=np.tile(mesh.color, (count, 1)) if mesh.color.ndim == 2 else mesh.color,
        material=mesh.material,
        uv=None if mesh.uv is None else np.tile(mesh.uv, (count, 1)),
        path=mesh.path,
    )


def select_faces(mesh: Mesh, chosen: Bools, material: Material) -> Mesh:
    return Mesh(
        mesh.vertices,
        mesh.faces[chosen],
        mesh.name,
        mesh.normals,
        mesh.transform,
        mesh.double_sided,
        color=mesh.color,
        material=material,
        uv=mesh.uv,
        path=mesh.path,
    )


def offset_faces(mesh: Mesh, faces: Ints, offsets: Floats) -> Mesh:
    """Return the mesh with these triangles detached, and each moved by its world-space offset."""
    detached, count = mesh.faces[faces].ravel(), len(mesh.vertices)
    kept, indices = np.append(np.arange(count), detached), mesh.faces.copy()
    indices[faces] = count + np.arange(len(detached)).reshape(-1, 3)
    vertices = mesh.vertices[kept]
    vertices[count:] += np.repeat(offsets @ np.linalg.pinv(mesh.transform[:3, :3]).T, 3, axis=0)
    return Mesh(
        vertices,
        indices,
        mesh.name,
        None if mesh.normals is None else mesh.normals[kept],
        mesh.transform,
        mesh.double_sided,
        color=mesh.color[kept] if mesh.color.ndim == 2 else mesh.color,
        material=mesh.material,
        uv=None if mesh.uv is None else mesh.uv[kept],
        path=mesh.path,
    )


def round_to_float32(mesh: Mesh) -> Mesh:
    """Return the mesh as float32 holds it, once its transform has been applied."""
    rounded = mesh.instance(mesh.name, np.eye(4))
    vertices, rounded.faces = merge_meshes([mesh], mesh.faces.shape[1])
    rounded.vertices, rounded.normals = vertices.astype(np.float32), None
    return rounded
