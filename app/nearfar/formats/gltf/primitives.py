"""Convert glTF primitives to meshes. Nodes that use a mesh in the same pose share its arrays."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nearfar.errors import InputError
from nearfar.formats.gltf.compression import DRACO, decode_draco
from nearfar.formats.gltf.document import (
    COMPONENTS,
    Attributes,
    GltfDocument,
    Json,
    dequantize,
    extension,
)
from nearfar.formats.gltf.materials import GltfMaterials
from nearfar.formats.gltf.skins import Skins, blend_joints, influence_names
from nearfar.formats.gltf.topology import LINES, RESTART, TRIANGLES, assemble_faces
from nearfar.formats.limits import check_counts, invalid_error
from nearfar.formats.polygons import compact_indices
from nearfar.formats.posing import skin_mesh
from nearfar.formats.surfaces import select_finite_points
from nearfar.geometry.arrays import Ints, unit
from nearfar.scene.mesh import Mesh, usable_normals


class MeshPose(NamedTuple):
    """A mesh, with the morph weights and skin that one node applies to it."""

    mesh: int
    morph_weights: tuple[float, ...]
    skin: int | None


class PosedPrimitive(NamedTuple):
    mesh: Mesh
    skinned: bool  # if so, the joints position it, and its node's transform is ignored
    primitive: Json


class Primitives:
    def __init__(self, document: GltfDocument, skins: Skins) -> None:
        self._document, self._materials, self._skins = document, GltfMaterials(document), skins
        self._parts: dict[MeshPose, list[PosedPrimitive]] = {}
        self._counts: dict[int, tuple[int, int]] = {}
        self._can_restart = RESTART in document.json.get("extensionsUsed", [])

    def _primitives(self, index: int) -> list[Json]:
        primitives = self._document.item("meshes", index)["primitives"]
        return [primitive for primitive in primitives if "POSITION" in primitive["attributes"]]

    def _index_count(self, primitive: Json) -> int:
        return self._document.count(primitive.get("indices", primitive["attributes"]["POSITION"]))

    def counts(self, index: int) -> tuple[int, int]:
        """Return a mesh's declared number of triangles, and of lines plus points."""
        if index not in self._counts:
            triangles = others = 0
            for primitive in self._primitives(index):
                count = self._index_count(primitive)
                mode = primitive.get("mode", TRIANGLES)
                if mode < TRIANGLES:
                    others += count // 2 if mode == LINES else count
                else:
                    triangles += count // 3 if mode == TRIANGLES else max(count - 2, 0)
            self._counts[index] = triangles, others
        return self._counts[index]

    def parts(self, node: Json, name: str) -> list[PosedPrimitive]:
        """Return the primitives of a node's mesh, with its morph weights and skin applied."""
        index = node["mesh"]
        weights = node.get("weights") or self._document.item("meshes", index).get("weights") or ()
        if (pose := MeshPose(index, tuple(weights), node.get("skin"))) not in self._parts:
            try:
                parts = [self._build_part(p, name, pose) for p in self._primitives(index)]
            except InputError as error:
                raise InputError(f"in meshes[{index}], {error}") from None
            self._parts[pose] = [part for part in parts if len(part.mesh.faces)]
        return self._parts[pose]

    def _build_part(self, primitive: Json, name: str, pose: MeshPose) -> PosedPrimitive:
        style = self._materials.read(primitive)
        wanted = ["POSITION", "NORMAL", "COLOR_0"]
        if style.needs_uv:
            wanted.append(style.uv_attribute)
        present = [key for key in wanted if key in primitive["attributes"]]
        influences = [] if pose.skin is None else influence_names(primitive)
        attributes, faces = self._read_geometry(primitive, present + influences)
        morphs = self._morphs(primitive, pose.morph_weights, present)
        count = len(attributes["POSITION"])
        if any(len(values) != count for values in (*attributes.values(), *(m[2] for m in morphs))):
            raise invalid_error("the attributes differ in length")
        if faces.shape[1] == 1:
            points = attributes["POSITION"][faces[:, 0]]
            faces = faces[select_finite_points(self._document.source, points)]
        # Many primitives may share one long list of vertices, and each use a few of them.
        used: Ints | slice = slice(None)
        if 0 < faces.size < count and 0 <= faces.min() <= faces.max() < count:
            used, faces = compact_indices(faces.astype(np.int64))
            attributes = {key: values[used] for key, values in attributes.items()}
        step = self._quantization_step(primitive, attributes["POSITION"])
        for key, weight, displacements in morphs:
            attributes[key] = _displace(attributes[key], float(weight) * displacements[used])
        normals = usable_normals(attributes.get("NORMAL"))
        mesh = Mesh(
            attributes["POSITION"],
            faces,
            name,
            normals=unit(normals) if morphs and normals is not None else normals,
            double_sided=style.double_sided,
            color=style.color(attributes.get("COLOR_0")),
            material=style.material,
            quantization_step=step,
            uv=style.transform_uv(attributes[style.uv_attribute]) if style.needs_uv else None,
        )
        if pose.skin is None or not influences:
            return PosedPrimitive(mesh, False, primitive)
        blended = blend_joints(self._skins.joint_matrices(pose.skin), attributes, influences)
        return PosedPrimitive(skin_mesh(mesh, blended), True, primitive)

    def _morphs(
        self, primitive: Json, weights: tuple[float, ...], wanted: list[str]
    ) -> list[tuple[str, float, NDArray[Any]]]:
        """Return the attribute, weight and displacements of each morph target that is in use."""
        return [
            (key, weight, self._document.accessor(target[key]))
            for target, weight in zip(primitive.get("targets", []), weights, strict=False)
            for key in wanted
            if weight and key in target
        ]

    def _quantization_step(self, primitive: Json, positions: NDArray[Any]) -> float:
        """Return the spacing of quantized positions, or 0 if they are not quantized."""
        accessor = self._document.item("accessors", primitive["attributes"]["POSITION"])
        if (one := np.ones(1, COMPONENTS[accessor["componentType"]])).dtype.kind != "f":
            return float(dequantize(one, accessor)[0])
        if DRACO not in primitive.get("extensions", {}) or not positions.size:
            return 0.0
        # Infer Draco's step from the gaps between values, assuming the usual minimum of 11 bits.
        steps = np.concatenate([np.diff(np.unique(values)) for values in positions.T])
        return float(min(steps.min(initial=np.inf), np.ptp(positions, axis=0).max() / 2047))

    def _read_geometry(self, primitive: Json, wanted: list[str]) -> tuple[Attributes, Ints]:
        document, accessors = self._document, primitive["attributes"]
        mode, attributes, indices = primitive.get("mode", TRIANGLES), {}, None
        if draco := extension(primitive, DRACO):
            ids = {key: number for key, number in draco["attributes"].items() if key in wanted}
            stored, indices = decode_draco(document.view(draco["bufferView"]), ids)
            attributes = {
                key: dequantize(values, document.item("accessors", accessors[key]))
                for key, values in stored.items()
            }
            if indices is not None:
                mode = TRIANGLES
                check_counts(len(indices) // 3)
                if len(indices) > 3 * self._index_count(primitive):
                    raise invalid_error("the Draco data holds more than it declares")
        elif "indices" in primitive:
            indices = document.accessor(primitive["indices"]).reshape(-1)
        attributes |= {
            key: document.accessor(accessors[key]) for key in wanted if key not in attributes
        }
        if indices is None:
            indices = np.arange(len(attributes["POSITION"]), dtype=np.int32)
        return attributes, assemble_faces(mode, indices, self._can_restart)


def _displace(values: NDArray[Any], displacements: NDArray[Any]) -> NDArray[Any]:
    """Return a displaced copy, as accessors are shared. Colour displacements may lack alpha."""
    moved = values.astype(np.result_type(values, np.float32))
    moved[:, : displacements.shape[1]] += displacements
    return moved
