"""Read the scene graph of a Collada file, with the number of triangles in each geometry."""

from collections.abc import Hashable
from xml.etree.ElementTree import Element, ParseError, fromstring

from nearfar.formats.assimp.instancing import GraphNode, check_instancing


def check_collada_instancing(text: bytes) -> None:
    try:
        document = fromstring(text)
    except ParseError:
        return  # Assimp accepts some XML that is not well formed, and reports the rest
    for element in document.iter():
        element.tag = element.tag.rpartition("}")[2]  # the namespace depends on the version
    nodes = [*document.iter("node"), *document.iter("visual_scene")]
    # Assimp looks for an instanced node in the library first, and then by id or name in the scene.
    targets = {node.get("name"): node for node in nodes}
    targets |= {node.get("id"): node for node in (*nodes, *document.findall("library_nodes/node"))}
    triangles = _count_triangles_by_id(document)
    graph: dict[Hashable, GraphNode] = {}
    for node in nodes:
        meshes = [*node.findall("instance_geometry"), *node.findall("instance_controller")]
        instances = [targets.get(_read_link(link)) for link in node.findall("instance_node")]
        graph[node] = GraphNode(
            sum(triangles.get(_read_link(mesh), 0) for mesh in meshes),
            [*node.findall("node"), *instances],
        )
    scenes = {scene.get("id"): scene for scene in document.iter("visual_scene")}
    for link in document.findall("scene/instance_visual_scene"):
        if (root := scenes.get(_read_link(link))) is not None:
            check_instancing(graph, root)


def _read_link(element: Element, attribute: str = "url") -> str:
    return element.get(attribute, "").removeprefix("#")


def _count_triangles_by_id(document: Element) -> dict[str | None, int]:
    """Count each geometry, and then each morph and skin, which have their source's triangles."""
    triangles = {
        geometry.get("id"): sum(map(_count_triangles, geometry.findall("mesh/*")))
        for geometry in document.iter("geometry")
    }
    for kind in ("morph", "skin"):
        for controller in document.iter("controller"):
            for deformer in controller.findall(kind):
                triangles[controller.get("id")] = triangles.get(_read_link(deformer, "source"), 0)
    return triangles


def _count_triangles(primitives: Element) -> int:
    """A polygon, a fan or a strip with n vertices has n - 2 triangles."""
    match primitives.tag:
        case "triangles":
            return _parse_count(primitives.get("count", ""))
        case "polylist":
            sizes = list(map(_parse_count, primitives.findtext("vcount", "").split()))
        case "polygons" | "trifans" | "tristrips":
            offsets = [_parse_count(one.get("offset", "")) for one in primitives.findall("input")]
            stride = 1 + max(offsets, default=0)
            sizes = [len((p.text or "").split()) // stride for p in primitives.findall("p")]
        case _:
            return 0
    return sum(size - 2 for size in sizes if size > 2)


def _parse_count(word: str) -> int:
    return int(word) if word.isdecimal() and len(word) <= 18 else 0
