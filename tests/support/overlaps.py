"""Small models with coplanar overlaps."""

import copy

import numpy as np

import nearfar
from tests.support.models import Gltf
from tests.support.shapes import CORNERS, QUAD


def square(name, center=(0, 0), half=1.0, z=0.0, **options):
    """A square that faces +z."""
    vertices = np.column_stack([CORNERS * half + center, np.full(4, z)])
    return nearfar.Mesh(vertices, QUAD, name, **options)


def inside_out(mesh):
    return nearfar.Mesh(mesh.vertices, mesh.faces[:, ::-1], mesh.name)


def poster_on_wall():
    """A glTF of a wall of area 4, and a poster of area 1 in its middle."""
    gltf = Gltf()
    gltf.json["meshes"].append({"primitives": [copy.deepcopy(gltf.primitive)]})
    poster = {"name": "poster", "mesh": 1, "translation": [0.5, 0.25, 0], "scale": [0.5, 0.5, 1]}
    gltf.json["nodes"] = [{"name": "wall", "mesh": 0}, poster]
    gltf.json["scenes"] = [{"nodes": [0, 1]}]
    return gltf


def write_obj(path, meshes, digits=".9g"):
    lines, materials, count = [f"mtllib {path.stem}.mtl"], [], 1
    for index, mesh in enumerate(meshes):
        materials += [f"newmtl m{index}", "Kd {} {} {}".format(*mesh.color)]
        lines += [f"o {mesh.name}", f"usemtl m{index}"]
        lines += ["v " + " ".join(format(x, digits) for x in row) for row in mesh.vertices]
        lines += ["f {} {} {}".format(*face) for face in mesh.faces + count]
        count += len(mesh.vertices)
    path.with_suffix(".mtl").write_text("\n".join(materials))
    path.write_text("\n".join(lines) + "\n")
    return path


def areas_by_name(scene):
    areas = {}
    for mesh in (mesh for mesh in scene.objects if mesh.faces.shape[1] == 3):
        a, b, c = (mesh.vertices @ mesh.transform[:3, :3].T)[mesh.faces.T]
        area = np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2
        areas[mesh.name] = areas.get(mesh.name, 0) + area
    return areas
