"""Read a glTF's node hierarchy, instances and cameras."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nearfar.formats.gltf.document import GltfDocument, Json, extension
from nearfar.formats.limits import invalid_error
from nearfar.geometry.arrays import Floats, Matrix4, as_triple, unit
from nearfar.geometry.transforms import compose_trs_array
from nearfar.scene.camera import AUTO, Camera
from nearfar.utils.validation import MAX_MAGNITUDE

DEFAULT_TRS = {"translation": (0, 0, 0), "rotation": (0, 0, 0, 1), "scale": (1, 1, 1)}
INSTANCING = "EXT_mesh_gpu_instancing"
RELATIVE_TO_CENTER = "CESIUM_RTC"
VISIBILITY = "KHR_node_visibility"
MAX_PATH = 400  # characters of the ancestors' names, or a deep chain would take quadratic memory


class GltfNode(NamedTuple):
    """A node, with what it inherits from its ancestors."""

    number: int
    json: Json
    world_from_node: Matrix4
    name: str  # its own or its nearest ancestor's: optimizers move a mesh to a nameless child
    visible: bool
    parent: int  # its number, or -1


def scene_nodes(document: GltfDocument) -> list[GltfNode]:
    """Return the nodes of the default scene, or all nodes if there is no scene."""
    if document.json.get("scenes"):
        scene = document.item("scenes", document.json.get("scene", 0))
        return list(walk(document, scene.get("nodes", [])))
    nodes = list(walk(document, root_nodes(document)))
    if unreached := set(range(len(document.json.get("nodes", [])))) - {n.number for n in nodes}:
        raise invalid_error(f"nodes[{min(unreached)}] is in or under a cycle")
    return nodes


def root_nodes(document: GltfDocument) -> list[int]:
    nodes = document.json.get("nodes", [])
    children = {child for node in nodes for child in node.get("children", [])}
    return [index for index in range(len(nodes)) if index not in children]


def walk(document: GltfDocument, roots: list[int]) -> Iterator[GltfNode]:
    """Yield these nodes and their descendants, parents first, without recursion."""
    parent_from_node = _local_matrices(document.json.get("nodes", []))
    world_from_root = np.eye(4)
    world_from_root[:3, 3] = extension(document.json, RELATIVE_TO_CENTER).get("center", 0)
    root = GltfNode(-1, {}, world_from_root, "", True, -1)
    stack, seen = [(index, root) for index in reversed(roots)], set()
    while stack:
        index, parent = stack.pop()
        node_json = document.item("nodes", index)
        if index in seen:
            raise invalid_error(f"nodes[{index}] is in a cycle or has two parents")
        seen.add(index)
        node = GltfNode(
            index,
            node_json,
            parent.world_from_node @ parent_from_node[index],
            node_json.get("name") or parent.name,
            parent.visible and extension(node_json, VISIBILITY).get("visible", True),
            parent.number,
        )
        yield node
        stack += [(child, node) for child in reversed(node_json.get("children", []))]


def find_paths(nodes: list[GltfNode], names: dict[int, str]) -> dict[int, str]:
    """Return each node's path, by number. `names` has the nodes that add a name to their paths.

    Where two would have the same path, each gets its number too, as in "body/cube#7".
    """
    owners = {-1: -1}  # each node's nearest named ancestor, or itself
    for node in nodes:
        owners[node.number] = node.number if node.number in names else owners[node.parent]
    named = [node for node in nodes if node.number in names]
    uses = Counter((owners[node.parent], names[node.number]) for node in named)
    paths: dict[int, str] = {}
    for node in named:
        parent, name = owners[node.parent], names[node.number]
        prefix = f"{paths[parent]}/" if parent >= 0 else ""
        if len(prefix) > MAX_PATH or uses[parent, name] > 1:
            name += f"#{node.number}"
        paths[node.number] = prefix[-MAX_PATH:] + name
    return paths


def _local_matrices(nodes: list[Json]) -> Floats:
    for index, node in enumerate(nodes):
        for key, default in (*DEFAULT_TRS.items(), ("matrix", range(16))):
            if key in node and len(node[key]) != len(default):
                raise invalid_error(f"the {key} of nodes[{index}] is not {len(default)} numbers")
    columns = []
    for key, default in DEFAULT_TRS.items():
        values = np.array([node.get(key, default) for node in nodes], dtype=np.float64)
        columns.append(values.reshape(len(nodes), len(default)))
    matrices = compose_trs_array(*columns)
    for index, node in enumerate(nodes):
        if "matrix" in node:
            matrices[index] = np.array(node["matrix"], dtype=np.float64).reshape(4, 4).T
    return matrices


def _instancing(node: Json) -> Json:
    attributes = extension(node, INSTANCING).get("attributes", {})
    return {key: attributes[key.upper()] for key in DEFAULT_TRS if key.upper() in attributes}


def instance_count(document: GltfDocument, node: Json) -> int:
    return max((document.count(index) for index in _instancing(node).values()), default=1)


def instance_matrices(document: GltfDocument, node: Json) -> Floats | None:
    """Return node_from_instance for each instance, if the node has any."""
    if not (accessors := _instancing(node)):
        return None
    count = instance_count(document, node)
    columns = {key: np.tile(default, (count, 1)) for key, default in DEFAULT_TRS.items()}
    for key, index in accessors.items():
        columns[key] = document.accessor(index).reshape(columns[key].shape)
    return compose_trs_array(*columns.values())


def build_camera(camera: Json, world_from_node: Matrix4) -> Camera:
    """Convert a glTF camera. The node's scale is ignored."""
    right, up, back = unit(world_from_node[:3, :3].T)
    eye = world_from_node[:3, 3]
    # A camera with no roll uses the world's up axis: the image is the same, and flying is steadier.
    level = (axis for axis in np.eye(3)[1:] if abs(axis @ right) < 1e-7 and axis @ up > 1e-3)
    target = eye - back * max(1.0, 1e-3 * float(np.abs(eye).max()))
    pose, above = (as_triple(eye), as_triple(target)), as_triple(next(level, up))
    params = camera[camera["type"]]
    near, far = params.get("znear"), params.get("zfar") or math.inf
    far = math.inf if far > MAX_MAGNITUDE else far  # exporters write the largest float for "none"
    if camera["type"] == "orthographic":
        near, height = near or 0, 2 * abs(params["ymag"])
        return Camera(
            *pose, up=above, near=near, far=AUTO if far == math.inf else far, ortho=height
        )
    return Camera(*pose, up=above, near=near or AUTO, far=far, fov=math.degrees(params["yfov"]))
