"""Face counts and surface area of a scene."""

import numpy as np

from nearfar.scene.mesh import Mesh, world_vertices
from nearfar.scene.scene import Scene

BATCH_SIZE = 2**16  # triangles at a time, to keep temporary arrays small


def count_faces(scene: Scene, vertices_per_face: int) -> int:
    """Count the triangles (3), lines (2) or points (1), including every instance."""
    return sum(len(one.faces) for one in scene.objects if one.faces.shape[1] == vertices_per_face)


def surface_area(scene: Scene) -> float:
    return float(sum(_mesh_area(mesh) for mesh in scene.objects if mesh.faces.shape[1] == 3))


def _mesh_area(mesh: Mesh) -> float:
    vertices, total = world_vertices(mesh), 0.0
    for start in range(0, len(mesh.faces), BATCH_SIZE):
        a, b, c = vertices[mesh.faces[start : start + BATCH_SIZE].T]
        total += float(np.linalg.norm(np.cross(b - a, c - a), axis=1).sum()) / 2
    return total
