"""Where a glTF's nodes stand, and the cameras on them."""

import math
from collections.abc import Iterator

import numpy as np

from nearfar.checks import MAX_MAGNITUDE
from nearfar.errors import InputError
from nearfar.formats.gltf.document import Document, Json
from nearfar.geometry.arrays import Floats, Matrix4, as_triple, unit
from nearfar.geometry.transforms import placements
from nearfar.scene.camera import AUTO, Camera

REST = {"translation": (0, 0, 0), "rotation": (0, 0, 0, 1), "scale": (1, 1, 1)}
INHERITED_NAME = "nearfar: name of an ancestor"
INSTANCING = "EXT_mesh_gpu_instancing"


def walk(document: Document) -> Iterator[tuple[int, Json, Matrix4]]:
    """Yield each node of the scene with its world_from_node, parents first, without recursion."""
    nodes = document.json.get("nodes", [])
    if has_scenes := bool(document.json.get("scenes")):
        roots = document.item("scenes", document.json.get("scene", 0)).get("nodes", [])
    else:
        children = {child for node in nodes for child in node.get("children", [])}
        roots = [index for index in range(len(nodes)) if index not in children]
    parent_from_node = _local_matrices(nodes)
    waiting, seen = [(index, np.eye(4)) for index in reversed(roots)], set()
    while waiting:
        index, world_from_parent = waiting.pop()
        node = document.item("nodes", index)
        if index in seen:
            raise InputError(f"nodes[{index}] is in a cycle or has two parents; export it again")
        seen.add(index)
        world_from_node = world_from_parent @ parent_from_node[index]
        yield index, node, world_from_node
        name = node.get("name") or node.get(INHERITED_NAME)
        for child in node.get("children", []):  # optimizers move a mesh to a nameless child
            document.item("nodes", child)[INHERITED_NAME] = name
        waiting += [(child, world_from_node) for child in reversed(node.get("children", []))]
    if not has_scenes and len(seen) < len(nodes):
        stray = min(set(range(len(nodes))) - seen)
        raise InputError(f"nodes[{stray}] is in or under a cycle; export it again")


def _local_matrices(nodes: list[Json]) -> Floats:
    for index, node in enumerate(nodes):
        for key, rest in (*REST.items(), ("matrix", range(16))):
            if key in node and len(node[key]) != len(rest):
                raise InputError(
                    f"the {key} of nodes[{index}] is not {len(rest)} numbers; export it again"
                )
    columns = []
    for key, rest in REST.items():
        values = np.array([node.get(key, rest) for node in nodes], dtype=np.float64)
        columns.append(values.reshape(len(nodes), len(rest)))
    matrices = placements(*columns)
    for index, node in enumerate(nodes):
        if "matrix" in node:
            matrices[index] = np.array(node["matrix"], dtype=np.float64).reshape(4, 4).T
    return matrices


def _instancing(node: Json) -> Json:
    attributes = node.get("extensions", {}).get(INSTANCING, {}).get("attributes", {})
    return {key: attributes[key.upper()] for key in REST if key.upper() in attributes}


def instance_count(document: Document, node: Json) -> int:
    return max((document.count(index) for index in _instancing(node).values()), default=1)


def instances(document: Document, node: Json) -> Floats | None:
    """Return node_from_instance for each instance, if the node has any."""
    if not (given := _instancing(node)):
        return None
    count = instance_count(document, node)
    columns = {key: np.tile(rest, (count, 1)) for key, rest in REST.items()}
    for key, index in given.items():
        columns[key] = document.accessor(index).reshape(columns[key].shape)
    return placements(*columns.values())


def camera_on(camera: Json, world_from_node: Matrix4) -> Camera:
    """A node's scale has no effect on its camera."""
    right, up, back = unit(world_from_node[:3, :3].T)
    eye = world_from_node[:3, 3]
    # A level camera takes the world's up, which is the same picture but steadier to fly from.
    level = (axis for axis in np.eye(3)[1:] if abs(axis @ right) < 1e-7 and axis @ up > 1e-3)
    target = eye - back * max(1.0, 1e-3 * float(np.abs(eye).max()))
    pose, above = (as_triple(eye), as_triple(target)), as_triple(next(level, up))
    lens = camera[camera["type"]]
    near, far = lens.get("znear"), lens.get("zfar") or math.inf
    far = math.inf if far > MAX_MAGNITUDE else far  # exporters write the largest float for "none"
    if camera["type"] == "orthographic":
        return Camera(
            *pose,
            up=above,
            near=near or 0,
            far=AUTO if far == math.inf else far,
            ortho=2 * abs(lens["ymag"]),
        )
    return Camera(*pose, up=above, near=near or AUTO, far=far, fov=math.degrees(lens["yfov"]))
