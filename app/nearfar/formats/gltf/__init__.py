"""glTF 2.0 and GLB: walk the nodes, and collect their meshes and cameras."""

import math
from collections.abc import Iterator

import numpy as np

from nearfar.errors import InputError
from nearfar.formats.files import Source
from nearfar.formats.gltf.document import Document, Json
from nearfar.formats.gltf.primitives import Primitives
from nearfar.geometry.arrays import Matrix4, as_triple, unit
from nearfar.geometry.transforms import placement, rotation_from_quaternion
from nearfar.scene.camera import Camera
from nearfar.scene.mesh import Mesh
from nearfar.scene.scene import Scene, furnished_scene

# Those that are read, and those that only refine lighting, which nearfar does in its own way.
ACCEPTED_EXTENSIONS = (
    "EXT_mesh_gpu_instancing",
    "EXT_texture_webp",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
    "KHR_lights_",
    "KHR_materials_",
)
REST = {"translation": (0, 0, 0), "rotation": (0, 0, 0, 1), "scale": (1, 1, 1)}


def read(source: Source) -> Scene:
    document = Document(source)
    try:
        return _scene(document)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        # Any value in the JSON may be absent or of the wrong type.
        detail = f"{error} is missing or unknown" if isinstance(error, KeyError) else error
        raise InputError(
            f"it does not follow the glTF format ({detail}); export it again"
        ) from None


def _scene(document: Document) -> Scene:
    source = document.source
    version = str(document.json["asset"]["version"])
    if not version.startswith("2"):
        raise InputError(f"it is glTF version {version}; export it as glTF 2.0")
    for extension in document.json.get("extensionsRequired", []):
        if not extension.startswith(ACCEPTED_EXTENSIONS):
            raise InputError(
                f"it needs {extension}, which nearfar does not read; export it without"
            )

    primitives = Primitives(document)
    meshes: list[Mesh] = []
    cameras: list[Camera] = []
    for index, node, world_from_node in _walk(document):
        if "camera" in node:
            try:
                cameras.append(_camera(document.item("cameras", node["camera"]), world_from_node))
            except InputError as error:
                source.warn(f"cameras[{node['camera']}] is left out: {error}")
        if "mesh" in node:
            mesh = document.item("meshes", node["mesh"])
            if "skin" in node or any("targets" in part for part in mesh["primitives"]):
                source.warn("Skins and morph targets are shown at rest.")
            name = node.get("name") or mesh.get("name") or f"node {index}"
            meshes += [
                primitives.mesh(part, name, world_from_node @ instance)
                for instance in _instances(document, node)
                for part in mesh["primitives"]
                if "POSITION" in part["attributes"]
            ]
    return furnished_scene(meshes, source.path.name, cameras, source.warnings)


def _walk(document: Document) -> Iterator[tuple[int, Json, Matrix4]]:
    """Yield each node of the scene with its world_from_node, parents first."""
    nodes = document.json.get("nodes", [])
    if document.json.get("scenes"):
        roots = document.item("scenes", document.json.get("scene", 0)).get("nodes", [])
    else:
        children = {child for node in nodes for child in node.get("children", [])}
        roots = [index for index in range(len(nodes)) if index not in children]
    waiting, seen = [(index, np.eye(4)) for index in reversed(roots)], set()
    while waiting:
        index, world_from_parent = waiting.pop()
        if index in seen:
            raise InputError(f"nodes[{index}] is in a cycle or has two parents; export it again")
        seen.add(index)
        node = document.item("nodes", index)
        world_from_node = world_from_parent @ _parent_from_node(node)
        yield index, node, world_from_node
        waiting += [(child, world_from_node) for child in reversed(node.get("children", []))]


def _parent_from_node(node: Json) -> Matrix4:
    if "matrix" in node:
        return np.array(node["matrix"], dtype=np.float64).reshape(4, 4).T
    translation, quaternion, scale = (node.get(key, rest) for key, rest in REST.items())
    return placement(translation, rotation_from_quaternion(quaternion), scale)


def _instances(document: Document, node: Json) -> list[Matrix4]:
    attributes = node.get("extensions", {}).get("EXT_mesh_gpu_instancing", {}).get("attributes", {})
    keys = [key for key in REST if key.upper() in attributes]
    rows = zip(*(document.accessor(attributes[key.upper()]) for key in keys), strict=True)
    return [_parent_from_node(dict(zip(keys, row, strict=True))) for row in rows] or [np.eye(4)]


def _camera(camera: Json, world_from_node: Matrix4) -> Camera:
    _, up, back, eye = world_from_node[:3].T
    pose, up_vector = (as_triple(eye), as_triple(eye - unit(back))), as_triple(unit(up))
    lens = camera[camera["type"]]
    near, far = lens["znear"], lens.get("zfar", math.inf)
    if camera["type"] == "orthographic":
        return Camera(*pose, up=up_vector, near=near, far=far, ortho=2 * abs(lens["ymag"]))
    return Camera(*pose, up=up_vector, near=near, far=far, fov=math.degrees(lens["yfov"]))
