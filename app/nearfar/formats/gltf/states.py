"""Find how each part of a glTF may move, hide or change, in a viewer that supports all of it."""

import re
from collections.abc import Iterator

from nearfar.formats.editing import PartState
from nearfar.formats.gltf import PlacedMesh
from nearfar.formats.gltf.compression import DRACO, MESHOPT
from nearfar.formats.gltf.document import GltfDocument, Json, extension
from nearfar.formats.gltf.materials import TRANSMISSION, transmits_light
from nearfar.formats.gltf.nodes import INSTANCING, RELATIVE_TO_CENTER, VISIBILITY, scene_nodes
from nearfar.formats.gltf.topology import RESTART

POINTER, VARIANTS = "KHR_animation_pointer", "KHR_materials_variants"
# By their specifications, these neither hide nor move a surface, nor number its vertices.
HARMLESS = {
    *MESHOPT, RELATIVE_TO_CENTER, RESTART,
    "KHR_materials_anisotropy", "KHR_materials_clearcoat", "KHR_materials_emissive_strength",
    "KHR_materials_ior", "KHR_materials_iridescence", "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen", "KHR_materials_specular", "KHR_materials_unlit",
    "KHR_materials_dispersion", "KHR_materials_volume",  # these two act only with transmission
    "KHR_texture_basisu", "KHR_texture_transform", "EXT_texture_astc", "EXT_texture_avif",
    "EXT_texture_webp", "MSFT_texture_dds", "MSFT_packing_normalRoughnessMetallic",
    "MSFT_packing_occlusionRoughnessMetallic",
    "KHR_lights_punctual", "EXT_lights_image_based",
    "KHR_node_hoverability", "KHR_node_selectability",
    "KHR_xmp", "KHR_xmp_json_ld", "GODOT_single_root",
}  # fmt: skip
KNOWN = {*HARMLESS, *TRANSMISSION, DRACO, INSTANCING, POINTER, VARIANTS, VISIBILITY}
PER_PART = ("nodes", "meshes", "materials")  # an extension elsewhere may act on the whole model


def list_unknown_extensions(value: object) -> Iterator[str]:
    """Yield the extensions anywhere in this JSON whose effect nearfar does not know."""
    pending = [value]
    while pending:
        if isinstance(item := pending.pop(), dict):
            yield from (name for name in item.get("extensions", ()) if name not in KNOWN)
            pending += [child for key, child in item.items() if key != "extras"]
        elif isinstance(item, list):
            pending += item


def _describe_unknown(value: object) -> str:
    name = min(list_unknown_extensions(value), default="")
    if name == "MSFT_lod":
        return "a level of detail, by MSFT_lod"
    return name and f"subject to {name}, which is not known to be safe"


class PartStates:
    def __init__(self, document: GltfDocument) -> None:
        self._document, root = document, document.json
        pointers = [_read_pointer(channel) for channel in _list_channels(document)]
        self._animated_materials = {k for kind, k in pointers if kind == "materials"}
        moved = {k for kind, k in pointers if kind == "nodes"}
        moved.update(joint for skin in root.get("skins", []) for joint in skin["joints"])

        self._movers = {-1: -1}
        self._unknown = {-1: _describe_unknown({k: root[k] for k in root if k not in PER_PART})}
        for node in scene_nodes(document):
            is_mover = node.number in moved or VISIBILITY in node.json.get("extensions", {})
            self._movers[node.number] = node.number if is_mover else self._movers[node.parent]
            self._unknown[node.number] = self._unknown[node.parent] or _describe_unknown(node.json)
        self._scenes = [_list_descendants(document, one) for one in root.get("scenes", [])]

    def find(self, placed: PlacedMesh) -> PartState:
        _, node, primitive = placed
        mesh = self._document.item("meshes", node.json["mesh"])
        primitives = [primitive] if primitive else mesh["primitives"]
        if primitive is None:
            locked = "instanced on the GPU"
        else:
            locked = "Draco-compressed" if DRACO in primitive.get("extensions", {}) else ""
        reasons = [
            "skinned" if "skin" in node.json else "",
            self._unknown[node.number],
            _describe_unknown({"extensions": mesh.get("extensions", {})}),
            *map(self._describe_primitive, primitives),
        ]
        return PartState(
            unsafe=next(filter(None, reasons), ""),
            locked=locked,
            mover=self._movers[node.number],
            scenes=frozenset(k for k, nodes in enumerate(self._scenes) if node.number in nodes),
        )

    def _describe_primitive(self, primitive: Json) -> str:
        if primitive.get("targets"):
            return "morphed"
        own = self._get_material(primitive)
        mappings = extension(primitive, VARIANTS).get("mappings", [])
        variants = [self._get_material(mapping) for mapping in mappings]
        for variant in (variant for variant in variants if variant is not own):
            if _may_be_transparent(variant):
                return "transparent in another variant"
            if bool(variant.get("doubleSided")) != bool(own.get("doubleSided")):
                return "double-sided in only some variants"
        if primitive.get("material") in self._animated_materials and (
            _may_be_transparent(own) or TRANSMISSION.keys() & own.get("extensions", {})
        ):
            return "of an animated material that may turn transparent"
        return _describe_unknown([primitive, own, variants])

    def _get_material(self, owner: Json) -> Json:
        return self._document.item("materials", owner["material"]) if "material" in owner else {}


def _may_be_transparent(material: Json) -> bool:
    return material.get("alphaMode", "OPAQUE") != "OPAQUE" or transmits_light(material)


def _list_channels(document: GltfDocument) -> list[Json]:
    return [channel for one in document.json.get("animations", []) for channel in one["channels"]]


def _read_pointer(channel: Json) -> tuple[str, int]:
    """Return what an animation channel changes, as in ("nodes", 3)."""
    target = channel["target"]
    if match := re.match(r"/(\w+)/(\d+)/", extension(target, POINTER).get("pointer", "")):
        return match[1], int(match[2])
    return "nodes", target.get("node", -1)


def animates_meshes(document: GltfDocument) -> bool:
    """Return True if an animation refers to a mesh by its number."""
    return any(_read_pointer(channel)[0] == "meshes" for channel in _list_channels(document))


def _list_descendants(document: GltfDocument, scene: Json) -> set[int]:
    found, pending = set(), list(scene.get("nodes", []))
    while pending:
        if (number := pending.pop()) not in found:
            found.add(number)
            pending += document.item("nodes", number).get("children", [])
    return found
