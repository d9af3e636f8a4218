"""Read glTF 2.0 and GLB: walk the nodes, and collect their meshes and cameras."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from nearfar.errors import InputError
from nearfar.formats.gltf.document import GltfDocument, Json
from nearfar.formats.gltf.extensions import check_required_extensions
from nearfar.formats.gltf.nodes import (
    GltfNode,
    build_camera,
    find_paths,
    instance_count,
    instance_matrices,
    scene_nodes,
)
from nearfar.formats.gltf.primitives import Primitives
from nearfar.formats.gltf.skins import Skins
from nearfar.formats.limits import check_counts, invalid_error
from nearfar.formats.posing import ALL_HIDDEN, instance_meshes, max_face_size
from nearfar.formats.source import ModelFile
from nearfar.scene.camera import AUTO, Camera
from nearfar.scene.mesh import Mesh
from nearfar.scene.scene import Scene


class PlacedMesh(NamedTuple):
    mesh: Mesh
    node: GltfNode
    primitive: Json | None  # None for the instances of EXT_mesh_gpu_instancing


def read(source: ModelFile) -> Scene:
    return read_placed(GltfDocument(source))[0]


@contextmanager
def reporting_errors() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        # Any value in the JSON may be absent or of the wrong type.
        detail = f"{error} is missing or unknown" if isinstance(error, KeyError) else error
        raise invalid_error(f"it does not follow the glTF format ({detail})") from None


@reporting_errors()
def read_placed(document: GltfDocument) -> tuple[Scene, list[PlacedMesh]]:
    """Return the scene, and where each of its objects came from."""
    source = document.source
    version = str(document.json["asset"]["version"])
    if not version.startswith("2"):
        raise InputError(f"it is glTF version {version}; export it as glTF 2.0")
    check_required_extensions(document)
    if len(document.json.get("scenes", [])) > 1:
        source.warn("It has several scenes, and only the default one is shown.")
    nodes = scene_nodes(document)
    placed, cameras = _build_meshes(document, nodes), _build_cameras(document, nodes)
    meshes = [one.mesh for one in placed]
    return Scene(meshes, name=source.path.name, cameras=cameras, warnings=source.warnings), placed


def _build_meshes(document: GltfDocument, nodes: list[GltfNode]) -> list[PlacedMesh]:
    primitives, source = Primitives(document, Skins(document, nodes)), document.source
    owners = [node for node in nodes if "mesh" in node.json]
    face_sizes = max_face_size(np.reshape([node.world_from_node for node in owners], (-1, 4, 4)))
    shown = [
        (node, face_size)
        for node, face_size in zip(owners, face_sizes.tolist(), strict=True)
        if node.visible and (face_size or "skin" in node.json)
    ]
    if owners and not shown:
        raise InputError(ALL_HIDDEN)
    triangles = points = 0
    for node, _ in shown:
        copies, counts = instance_count(document, node.json), primitives.counts(node.json["mesh"])
        triangles, points = triangles + copies * counts[0], points + copies * counts[1]
    check_counts(triangles, points)

    names = {node.number: str(node.json["name"]) for node in nodes if node.json.get("name")}
    names |= {node.number: _choose_name(document, node) for node in owners}
    paths = find_paths(nodes, names)
    meshes: list[PlacedMesh] = []
    for done, (node, face_size) in enumerate(shown):
        source.progress(done / len(shown))
        name, path = names[node.number], paths[node.number]
        parts = [
            PlacedMesh(
                mesh.instance(name, mesh.transform if skinned else node.world_from_node, path),
                node,
                primitive,
            )
            for mesh, skinned, primitive in primitives.parts(node.json, name)
            if skinned or mesh.faces.shape[1] <= face_size
        ]
        if not parts or (matrices := instance_matrices(document, node.json)) is None:
            meshes += parts
        else:
            instances = instance_meshes([part.mesh for part in parts], matrices, len(meshes))
            meshes += [PlacedMesh(mesh, node, None) for mesh in instances]
    return meshes


def _choose_name(document: GltfDocument, node: GltfNode) -> str:
    own_name = node.json.get("name") or document.item("meshes", node.json["mesh"]).get("name")
    return str(own_name or node.name or f"node {node.number}")


def _camera_nodes(nodes: list[GltfNode]) -> list[GltfNode]:
    """Return the nodes that have cameras, in camera order. Repeat uses of a camera come last."""
    owners = [node for node in nodes if "camera" in node.json]
    first_uses: list[GltfNode] = []
    repeat_uses: list[GltfNode] = []
    previous = None
    for node in sorted(owners, key=lambda n: n.json["camera"]):
        uses = repeat_uses if node.json["camera"] == previous else first_uses
        uses.append(node)
        previous = node.json["camera"]
    return first_uses + repeat_uses


def _build_cameras(document: GltfDocument, nodes: list[GltfNode]) -> dict[str, Camera]:
    cameras: dict[str, Camera] = {}
    owners = _camera_nodes(nodes)
    for _, node, world_from_node, *_ in owners:
        camera = document.item("cameras", node["camera"])
        name = str(camera.get("name") or node.get("name") or f"camera {len(cameras)}")
        if name in cameras:
            name = str(node.get("name") or name)
        while name in cameras:
            name += f" {len(cameras)}"
        try:
            cameras[name] = build_camera(camera, world_from_node)
            if cameras[name].near == AUTO:
                document.source.warn(f"The camera {name!r} has no valid near; using auto.")
        except (InputError, KeyError) as error:
            document.source.warn(f"The camera {name!r} is left out: {error}")
    used = {node.json["camera"] for node in owners}
    for index in set(range(len(document.json.get("cameras", [])))) - used:
        document.source.warn(f"cameras[{index}] is on no node of the scene, and is left out.")
    return cameras
