"""A glTF mesh's primitives, as meshes of ours. Each is read once, however many nodes use it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from nearfar.errors import InputError
from nearfar.formats.gltf.compression import DRACO, decode_draco
from nearfar.formats.gltf.document import COMPONENTS, Document, Json, normalized
from nearfar.formats.gltf.materials import Materials
from nearfar.formats.limits import check_counts
from nearfar.formats.polygons import compacted, strip_triangles
from nearfar.geometry.arrays import Ints
from nearfar.scene.mesh import FinishedMesh, Mesh, usable_normals

POINTS, LINES, LINE_LOOP, LINE_STRIP, TRIANGLES, TRIANGLE_STRIP, TRIANGLE_FAN = range(7)
Attributes = dict[str, NDArray[Any]]


def faces_of(mode: int, indices: Ints) -> Ints:
    if mode in (POINTS, LINES, TRIANGLES):
        corners = {POINTS: 1, LINES: 2, TRIANGLES: 3}[mode]
        return indices[: len(indices) // corners * corners].reshape(-1, corners)
    if mode in (LINE_LOOP, LINE_STRIP):
        lines = np.stack([indices, np.roll(indices, -1)], axis=-1)
        return lines if mode == LINE_LOOP else lines[:-1]
    if mode == TRIANGLE_STRIP:
        return strip_triangles(indices)
    if mode == TRIANGLE_FAN:
        i = np.arange(len(indices) - 2)
        return indices[np.stack([i + 1, i + 2, 0 * i], axis=-1)]
    raise ValueError(f"there is no primitive mode {mode}")


class Primitives:
    def __init__(self, document: Document) -> None:
        self._document, self._materials = document, Materials(document)
        self._meshes: dict[int, list[Mesh]] = {}
        self._counts: dict[int, tuple[int, int]] = {}

    def _of(self, index: int) -> list[Json]:
        primitives = self._document.item("meshes", index)["primitives"]
        return [primitive for primitive in primitives if "POSITION" in primitive["attributes"]]

    def _declared_corners(self, primitive: Json) -> int:
        return self._document.count(primitive.get("indices", primitive["attributes"]["POSITION"]))

    def counts(self, index: int) -> tuple[int, int]:
        """Return the triangles, and the lines and points, that a mesh declares."""
        if index not in self._counts:
            triangles = others = 0
            for primitive in self._of(index):
                corners = self._declared_corners(primitive)
                mode = primitive.get("mode", TRIANGLES)
                if mode < TRIANGLES:
                    others += corners // 2 if mode == LINES else corners
                else:
                    triangles += corners // 3 if mode == TRIANGLES else max(corners - 2, 0)
            self._counts[index] = triangles, others
        return self._counts[index]

    def meshes(self, index: int, name: str) -> list[Mesh]:
        if index not in self._meshes:
            try:
                parts = [self._mesh(primitive, name) for primitive in self._of(index)]
            except InputError as error:
                raise InputError(f"in meshes[{index}], {error}") from None
            self._meshes[index] = [part for part in parts if len(part.faces)]
        return self._meshes[index]

    def _mesh(self, primitive: Json, name: str) -> Mesh:
        look = self._materials.look(primitive)
        wanted = ["POSITION", "NORMAL", "COLOR_0"]
        if look.material.texture:
            wanted.append(look.coordinates)
        present = [key for key in wanted if key in primitive["attributes"]]
        attributes, faces = self._geometry(primitive, present)
        count = len(attributes["POSITION"])
        if any(len(values) != count for values in attributes.values()):
            raise InputError("the attributes differ in length; export it again")
        # Many primitives may share one long list of vertices, and each use a few of them.
        if 0 < faces.size < count and 0 <= faces.min() <= faces.max() < count:
            used, faces = compacted(faces.astype(np.int64))
            attributes = {key: values[used] for key, values in attributes.items()}
        return FinishedMesh(
            attributes["POSITION"],
            faces,
            name,
            normals=usable_normals(attributes.get("NORMAL")),
            double_sided=look.double_sided,
            color=look.color(attributes.get("COLOR_0")),
            material=look.material,
            grain=self._grain(primitive, attributes["POSITION"]),
            uv=look.uv(attributes[look.coordinates]) if look.material.texture else None,
        )

    def _grain(self, primitive: Json, positions: NDArray[Any]) -> float:
        accessor = self._document.item("accessors", primitive["attributes"]["POSITION"])
        if (one := np.ones(1, COMPONENTS[accessor["componentType"]])).dtype.kind != "f":
            return float(normalized(one, accessor)[0])
        if DRACO not in primitive.get("extensions", {}) or not positions.size:
            return 0.0
        # Draco does not tell its step, but neighbouring values show it. Its usual least is 11 bits.
        steps = np.concatenate([np.diff(np.unique(values)) for values in positions.T])
        return float(min(steps.min(initial=np.inf), np.ptp(positions, axis=0).max() / 2047))

    def _geometry(self, primitive: Json, wanted: list[str]) -> tuple[Attributes, Ints]:
        document, accessors = self._document, primitive["attributes"]
        mode, attributes, indices = primitive.get("mode", TRIANGLES), {}, None
        if packed := primitive.get("extensions", {}).get(DRACO):
            ids = {key: number for key, number in packed["attributes"].items() if key in wanted}
            stored, indices = decode_draco(document.view(packed["bufferView"]), ids)
            attributes = {
                key: normalized(values, document.item("accessors", accessors[key]))
                for key, values in stored.items()
            }
            if indices is not None:
                mode = TRIANGLES
                check_counts(len(indices) // 3)
                if len(indices) > 3 * self._declared_corners(primitive):
                    raise InputError("the Draco data holds more than it declares; export it again")
        elif "indices" in primitive:
            indices = document.accessor(primitive["indices"]).reshape(-1)
        attributes |= {
            key: document.accessor(accessors[key]) for key in wanted if key not in attributes
        }
        if indices is None:
            indices = np.arange(len(attributes["POSITION"]), dtype=np.int32)
        return attributes, faces_of(mode, indices)
