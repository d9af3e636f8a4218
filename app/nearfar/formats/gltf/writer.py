"""Add accessors to a copy of a glTF, and pack all of its buffer views into one buffer."""

import copy
import json
import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nearfar.formats.gltf import pruning
from nearfar.formats.gltf.compression import MESHOPT
from nearfar.formats.gltf.document import COMPONENTS, GltfDocument, Json, extension
from nearfar.formats.gltf.states import animates_meshes, list_unknown_extensions
from nearfar.geometry.arrays import Ints

FLOAT, UNSIGNED_SHORT, UNSIGNED_INT = 5126, 5123, 5125
ARRAY_BUFFER, ELEMENT_ARRAY_BUFFER = 34962, 34963


class GltfWriter:
    def __init__(self, document: GltfDocument) -> None:
        self._document, self.json = document, copy.deepcopy(document.json)
        # The bytes of each buffer view. One that exists only in compressed form has none.
        self._contents = [
            b"" if self._is_compressed_only(view) else bytes(document.read_range(view, index))
            for index, view in enumerate(self.json.setdefault("bufferViews", []))
        ]

    def _is_compressed_only(self, view: Json) -> bool:
        return bool(_get_meshopt(view)) and "uri" not in self._document.item(
            "buffers", view["buffer"]
        )

    def add_indices(self, indices: Ints) -> int:
        kind = UNSIGNED_SHORT if indices.max() < 0xFFFF else UNSIGNED_INT
        view = self.add_view(
            indices.astype(COMPONENTS[kind]).tobytes(), target=ELEMENT_ARRAY_BUFFER
        )
        return self._add_accessor(
            bufferView=view, componentType=kind, count=len(indices), type="SCALAR"
        )

    def add_attribute(self, name: str, values: NDArray[Any], like: Json) -> int:
        """Store it as `like` does, except that a position between two integers needs a float."""
        fields = {k: v for k, v in like.items() if k not in ("byteOffset", "sparse", "min", "max")}
        dtype = np.dtype(COMPONENTS[like["componentType"]])
        if name.startswith(("POSITION", "TEXCOORD")) and dtype.itemsize < 4:
            dtype, fields["componentType"] = np.dtype("<f4"), FLOAT
            fields.pop("normalized", None)
        if dtype.kind != "f":
            values = np.rint(values * (np.iinfo(dtype).max if like.get("normalized") else 1))
        values = values.astype(dtype)
        if name == "POSITION":
            fields |= {"min": values.min(axis=0).tolist(), "max": values.max(axis=0).tolist()}
        rows = np.ascontiguousarray(values).view(np.uint8)
        rows = np.pad(rows, ((0, 0), (0, -rows.shape[1] % 4)))  # glTF aligns every vertex
        view = self.add_view(rows.tobytes(), target=ARRAY_BUFFER, byteStride=rows.shape[1])
        return self._add_accessor(**fields | {"bufferView": view, "count": len(values)})

    def add_view(self, data: bytes, **fields: int) -> int:
        self.json["bufferViews"].append(fields)
        self._contents.append(data)
        return len(self._contents) - 1

    def _add_accessor(self, **fields: object) -> int:
        self.json["accessors"].append(fields)
        return len(self.json["accessors"]) - 1

    def prune(self) -> None:
        """Drop what has become unused, unless an extension may refer to it by its number."""
        before, after = self._document.json, self.json
        if any(list_unknown_extensions(before)):
            return
        if not animates_meshes(self._document):
            pruning.drop_unused(before, after, "meshes", pruning.list_mesh_references)
        accessors = after["accessors"]
        kept = pruning.drop_unused(before, after, "accessors", pruning.list_accessor_references)
        dropped = (accessors[index] for index in set(range(len(accessors))) - set(kept))
        shrunk = {accessor["bufferView"] for accessor in dropped if "bufferView" in accessor}
        plain = {index for index in shrunk if not _get_meshopt(after["bufferViews"][index])}
        pruning.trim_views(after, self._contents, plain)
        kept = pruning.drop_unused(before, after, "bufferViews", pruning.list_view_references)
        self._contents = [self._contents[index] for index in kept]

    def pack(self) -> bytes:
        """Return the new first buffer, and make every buffer view refer to it."""
        binary, fallback_size, fallback = bytearray(), 0, dict[str, Json]()

        def append(owner: Json, data: bytes | memoryview) -> None:
            binary.extend(bytes(-len(binary) % pruning.ALIGNMENT))
            owner |= {"buffer": 0, "byteOffset": len(binary), "byteLength": len(data)}
            binary.extend(data)

        for index, view in enumerate(self.json["bufferViews"]):
            if meshopt := _get_meshopt(view):
                append(meshopt, self._document.read_range(meshopt, index))
            if meshopt and not self._contents[index]:  # it is decoded into a buffer with no data
                fallback |= {name: {"fallback": True} for name in MESHOPT if extension(view, name)}
                view |= {"buffer": 1, "byteOffset": fallback_size}
                fallback_size += view["byteLength"] + -view["byteLength"] % pruning.ALIGNMENT
            else:
                append(view, self._contents[index])
        self.json["buffers"] = [{"byteLength": len(binary)}]
        if fallback:
            self.json["buffers"].append({"byteLength": fallback_size, "extensions": fallback})
        if not binary:
            del self.json["buffers"], self.json["bufferViews"]
        return bytes(binary)


def _get_meshopt(view: Json) -> Json:
    return next(filter(None, (extension(view, name) for name in MESHOPT)), {})


def encode_json(root: Json, is_indented: bool) -> bytes:
    if is_indented:
        return json.dumps(root, indent=1).encode() + b"\n"
    return json.dumps(root, separators=(",", ":")).encode()


def encode_glb(root: Json, binary: bytes) -> bytes:
    chunks = [(b"JSON", encode_json(root, is_indented=False), b" "), (b"BIN\0", binary, b"\0")]
    body = b"".join(
        struct.pack("<I4s", len(data) + -len(data) % 4, kind) + data + pad * (-len(data) % 4)
        for kind, data, pad in chunks
        if data
    )
    return struct.pack("<4sII", b"glTF", 2, 12 + len(body)) + body
