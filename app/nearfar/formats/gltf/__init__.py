"""glTF 2.0 and GLB: walk the nodes, and collect their meshes and cameras."""

from nearfar.errors import InputError
from nearfar.formats.gltf.compression import DRACO, MESHOPT
from nearfar.formats.gltf.document import Document, Json
from nearfar.formats.gltf.nodes import (
    INHERITED_NAME,
    INSTANCING,
    camera_on,
    instance_count,
    instances,
    walk,
)
from nearfar.formats.gltf.primitives import Primitives
from nearfar.formats.limits import check_counts
from nearfar.formats.source import Source
from nearfar.geometry.arrays import Matrix4
from nearfar.scene.camera import AUTO, Camera
from nearfar.scene.copies import merged_copies, placed
from nearfar.scene.mesh import Mesh
from nearfar.scene.scene import Scene, furnished_scene

READ = {
    DRACO, *MESHOPT, INSTANCING, "EXT_texture_webp", "KHR_mesh_quantization",
    "KHR_texture_transform", "KHR_materials_pbrSpecularGlossiness",
}  # fmt: skip
# These only refine lighting, which nearfar does in its own way.
LIGHTING = {"KHR_lights_punctual"} | {
    f"KHR_materials_{name}"
    for name in (
        "anisotropy", "clearcoat", "diffuse_transmission", "dispersion", "emissive_strength", "ior",
        "iridescence", "sheen", "specular", "transmission", "unlit", "variants", "volume",
    )
}  # fmt: skip
MOST_SEPARATE_INSTANCES = 10_000  # beyond this many objects, a node's instances become one object

Placed = list[tuple[int, Json, Matrix4]]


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
        if extension in LIGHTING:
            source.warn(f"{extension} is not used: nearfar lights models in its own way.")
        elif extension not in READ:
            raise InputError(
                f"it needs {extension}, which nearfar does not read; export it without"
            )
    if "CESIUM_RTC" in document.json.get("extensions", {}):
        source.warn("CESIUM_RTC is not used, so positions are relative to its centre.")
    if len(document.json.get("scenes", [])) > 1:
        source.warn("It has several scenes, and only the default one is shown.")
    nodes = list(walk(document))
    meshes, cameras = _meshes(document, nodes), _cameras(document, nodes)
    return furnished_scene(meshes, source.path.name, cameras, source.warnings)


def _meshes(document: Document, nodes: Placed) -> list[Mesh]:
    primitives, source = Primitives(document), document.source
    holders = [(index, node, matrix) for index, node, matrix in nodes if "mesh" in node]
    triangles = points = 0
    for _, node, _ in holders:
        copies, counts = instance_count(document, node), primitives.counts(node["mesh"])
        triangles, points = triangles + copies * counts[0], points + copies * counts[1]
    check_counts(triangles, points)

    meshes: list[Mesh] = []
    for done, (index, node, world_from_node) in enumerate(holders):
        source.progress(done / len(holders))
        described = document.item("meshes", node["mesh"])
        if "skin" in node or any("targets" in part for part in described["primitives"]):
            source.warn("Skins and morph targets are shown at rest.")
        name = str(
            node.get("name") or described.get("name") or node.get(INHERITED_NAME) or f"node {index}"
        )
        parts = primitives.meshes(node["mesh"], name)
        if not parts or (copies_at := instances(document, node)) is None:
            meshes += [placed(part, name, world_from_node) for part in parts]
        elif len(copies_at) + len(meshes) > MOST_SEPARATE_INSTANCES:
            meshes += [placed(merged_copies(p, copies_at), name, world_from_node) for p in parts]
        else:
            meshes += [placed(p, name, world_from_node @ at) for at in copies_at for p in parts]
    return meshes


def _camera_holders(nodes: Placed) -> Placed:
    """Return them in the order of the file's cameras. Further uses of one camera come last."""
    holders = [(index, node, matrix) for index, node, matrix in nodes if "camera" in node]
    first_uses: Placed = []
    further_uses: Placed = []
    previous = None
    for index, node, matrix in sorted(holders, key=lambda holder: holder[1]["camera"]):
        uses = further_uses if node["camera"] == previous else first_uses
        uses.append((index, node, matrix))
        previous = node["camera"]
    return first_uses + further_uses


def _cameras(document: Document, nodes: Placed) -> dict[str, Camera]:
    cameras: dict[str, Camera] = {}
    holders = _camera_holders(nodes)
    for _, node, world_from_node in holders:
        described = document.item("cameras", node["camera"])
        name = str(described.get("name") or node.get("name") or f"camera {len(cameras)}")
        if name in cameras:
            name = str(node.get("name") or name)
        while name in cameras:
            name += f" {len(cameras)}"
        try:
            cameras[name] = camera_on(described, world_from_node)
            if cameras[name].near == AUTO:
                document.source.warn(
                    f"The camera {name!r} has no usable near plane, so it is auto."
                )
        except (InputError, KeyError) as error:
            document.source.warn(f"The camera {name!r} is left out: {error}")
    held = {node["camera"] for _, node, _ in holders}
    for index in set(range(len(document.json.get("cameras", [])))) - held:
        document.source.warn(f"cameras[{index}] is on no node of the scene, and is left out.")
    return cameras
