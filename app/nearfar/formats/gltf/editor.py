"""Replace triangles in a glTF. Edited primitives get new accessors, and the rest is not touched."""

import copy
from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nearfar.formats.editing import MeshCut, PartState, SavedModel
from nearfar.formats.gltf import read_placed, reporting_errors
from nearfar.formats.gltf.document import COMPONENTS, GltfDocument, Json
from nearfar.formats.gltf.saving import save_document
from nearfar.formats.gltf.states import PartStates
from nearfar.formats.gltf.topology import RESTART, TRIANGLES, assemble_faces
from nearfar.formats.gltf.writer import GltfWriter, encode_glb
from nearfar.formats.source import ModelFile
from nearfar.geometry.arrays import Ints, unit


class GltfEditor:
    may_use_texture_alpha = False

    def __init__(self, source: ModelFile, original: GltfDocument | None = None) -> None:
        self._document = GltfDocument(source)
        self._original = original or self._document
        self.scene, self._placed = read_placed(self._document)

    @cached_property
    def states(self) -> list[PartState]:
        """They are read on first use, so that a broken animation does not stop `check`."""
        with reporting_errors():
            return list(map(PartStates(self._document).find, self._placed))

    def apply(self, cuts: Mapping[int, MeshCut]) -> "GltfEditor":
        with reporting_errors():
            writer = GltfWriter(self._document)
            self._edit_meshes(writer, cuts)
            writer.prune()
            binary = writer.pack()
        source = ModelFile(self._document.source.path, encode_glb(writer.json, binary))
        return GltfEditor(source, self._original)

    def save(self, output: Path) -> SavedModel:
        with reporting_errors():
            return save_document(self._document, self._original, output)

    def _edit_meshes(self, writer: GltfWriter, cuts: Mapping[int, MeshCut]) -> None:
        """Nodes that share a mesh and need the same cuts go on sharing one."""
        nodes, meshes = writer.json["nodes"], writer.json["meshes"]
        by_node: dict[int, dict[int, MeshCut]] = defaultdict(dict)
        for index, cut in sorted(cuts.items()):
            _, node, primitive = self._placed[index]
            primitives = self._document.item("meshes", node.json["mesh"])["primitives"]
            by_node[node.number][next(k for k, p in enumerate(primitives) if p is primitive)] = cut
        variants = defaultdict(list)
        for number, own in by_node.items():
            signature = tuple((k, _summarize(cut)) for k, cut in own.items())
            variants[nodes[number]["mesh"], signature].append(number)

        users = Counter(node.get("mesh") for node in nodes)
        for (index, _), numbers in variants.items():
            mesh, own = copy.deepcopy(self._document.item("meshes", index)), by_node[numbers[0]]
            mesh["primitives"] = [
                primitive
                for k, primitive in enumerate(mesh["primitives"])
                if k not in own or self._edit_primitive(writer, primitive, own[k])
            ]
            users[index] -= len(numbers)
            if not mesh["primitives"]:  # glTF has no empty mesh, so its nodes become empty
                for number in numbers:
                    del nodes[number]["mesh"]
            elif users[index]:
                meshes.append(mesh)
                for number in numbers:
                    nodes[number]["mesh"] = len(meshes) - 1
            else:
                meshes[index] = mesh

    def _edit_primitive(self, writer: GltfWriter, primitive: Json, cut: MeshCut) -> bool:
        """Return False if nothing is left of it."""
        document, attributes = self._document, primitive["attributes"]
        count = document.count(attributes["POSITION"])
        indices = (
            document.accessor(primitive["indices"]) if "indices" in primitive else np.arange(count)
        )
        can_restart = RESTART in document.json.get("extensionsUsed", [])
        faces = assemble_faces(
            primitive.get("mode", TRIANGLES), indices.ravel(), can_restart
        ).astype(np.int64)
        kept = np.delete(np.arange(len(faces)), cut.replaced)
        if not len(kept) + len(cut.sources):
            return False

        added = {name: self._interpolate(name, k, cut, faces) for name, k in attributes.items()}
        rows = np.hstack(
            [values.astype(np.float32) for values in added.values()] + [added["POSITION"]]
        )
        _, distinct, numbers = np.unique(rows, axis=0, return_index=True, return_inverse=True)
        pieces = cut.nearest(faces)
        pieces[cut.is_new] = count + numbers.ravel()
        order = np.argsort(np.append(kept, cut.sources), kind="stable")
        used, indices = np.unique(np.vstack([faces[kept], pieces])[order], return_inverse=True)
        old, new = used[used < count], distinct[used[used >= count] - count]
        for name, index in attributes.items():
            values = np.vstack([document.accessor(index)[old], added[name][new]])
            attributes[name] = writer.add_attribute(name, values, document.item("accessors", index))
        primitive["indices"] = writer.add_indices(indices.ravel())
        primitive.pop("mode", None)
        return True

    def _interpolate(self, name: str, index: int, cut: MeshCut, faces: Ints) -> NDArray[Any]:
        values, accessor = self._document.accessor(index), self._document.item("accessors", index)
        is_integer = np.dtype(COMPONENTS[accessor["componentType"]]).kind != "f"
        is_label = is_integer and not accessor.get("normalized") and name.startswith("_")
        if is_label or name.startswith(("JOINTS", "WEIGHTS")):
            return np.asarray(values[cut.nearest(faces)[cut.is_new]])
        added = cut.interpolate(values, faces)
        if name in ("NORMAL", "TANGENT"):
            nearest = values[cut.nearest(faces)[cut.is_new]]
            added[:, :3] = np.where(
                added[:, :3].any(axis=1, keepdims=True), unit(added[:, :3]), nearest[:, :3]
            )
            added[:, 3:] = nearest[:, 3:]  # a tangent's handedness
        return added.clip(0, 1) if name.startswith("COLOR") else added


def _summarize(cut: MeshCut) -> bytes:
    """Return a key that is equal for equal cuts, however their pieces were triangulated."""
    areas, faces = np.abs(np.linalg.det(cut.weights)), np.searchsorted(cut.replaced, cut.sources)
    moments = np.zeros((len(cut.replaced), 3))
    np.add.at(moments, faces, areas[:, None] * cut.weights.mean(axis=1))
    return cut.replaced.tobytes() + np.floor(moments * 1e5 + 0.37).tobytes()
