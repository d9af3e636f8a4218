"""Access a glTF's JSON, buffers and accessors."""

import base64
import binascii
import json
import re
import struct
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import unquote, unquote_to_bytes

import numpy as np
from numpy.typing import NDArray

from nearfar.errors import InputError
from nearfar.formats.files import find_side_file, read_side_file
from nearfar.formats.gltf.compression import MESHOPT, decode_meshopt
from nearfar.formats.limits import check_counts, invalid_error, truncated_error
from nearfar.formats.source import ModelFile

Json = dict[str, Any]
Attributes = dict[str, NDArray[Any]]

COMPONENTS = {
    5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4",
    5126: "<f4", 5130: "<f8", 5131: "<f2",
}  # fmt: skip
WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}


class GltfDocument:
    def __init__(self, source: ModelFile) -> None:
        self.source = source
        data = memoryview(source.data)
        chunks = _split_chunks(data) if b"glTF".startswith(data[:4]) else {b"JSON": data}
        try:
            self.json: Json = json.loads(
                source.text(bytes(chunks.get(b"JSON", b""))), parse_float=_parse_number
            )
        except (ValueError, RecursionError) as error:
            before = error.doc[: error.pos + 1] if isinstance(error, json.JSONDecodeError) else ""
            cause = "have a decimal comma" if re.search(r"\d,\d+$", before[-40:]) else "be cut off"
            raise InputError(
                f"it is not valid glTF JSON ({error}); it may {cause}, so export it again"
            ) from None
        self.binary = chunks.get(b"BIN\0", data[:0])
        self._buffers: dict[str, bytes] = {}
        self._decompressed: dict[int, bytes] = {}
        self._accessors: dict[int, NDArray[Any]] = {}

    def item(self, kind: str, index: object) -> Json:
        items = self.json.get(kind, [])
        if not isinstance(index, int) or not 0 <= index < len(items):
            raise invalid_error(f"{kind}[{index}] is out of range: there are {len(items)}")
        item: Json = items[index]
        return item

    def fetch(self, uri: str) -> bytes | None:
        """Return the bytes in a data URI or a file beside the model. Nothing is downloaded."""
        if uri.startswith("data:"):
            kind, _, payload = uri.partition(",")
            if "base64" not in kind:
                return unquote_to_bytes(payload)
            try:
                return base64.b64decode(f"{payload}==")
            except binascii.Error:
                raise truncated_error("a data URI is incomplete") from None
        return read_side_file(path) if (path := self.find(uri)) else None

    def find(self, uri: str) -> Path | None:
        folder = self.source.path.parent
        return find_side_file(folder, unquote(uri)) or find_side_file(folder, uri)

    def _buffer(self, index: int) -> memoryview:
        if (uri := self.item("buffers", index).get("uri")) is None:
            return self.binary
        if uri not in self._buffers:
            if (data := self.fetch(uri)) is None:
                raise InputError(
                    f"its data file {uri[:200]!r} is missing; only regular files at relative "
                    "paths are read, so put it beside the model"
                )
            self._buffers[uri] = data
        return memoryview(self._buffers[uri])

    def read_range(self, ref: Json, index: int) -> memoryview:
        """Return the stored bytes of buffer view `index`, or of its meshopt extension."""
        buffer, start = self._buffer(ref["buffer"]), ref.get("byteOffset", 0)
        end = start + ref["byteLength"]
        if not 0 <= start <= end <= len(buffer):
            raise truncated_error(f"bufferViews[{index}] ends at byte {end} of {len(buffer)}")
        return buffer[start:end]

    def view(self, index: int) -> memoryview:
        view = self.item("bufferViews", index)
        meshopt = [extension(view, key) for key in MESHOPT if key in view.get("extensions", {})]
        has_fallback = "uri" in self.item("buffers", view["buffer"])
        if not meshopt or (has_fallback and not find_spec("meshoptimizer")):
            return self.read_range(view, index)
        if index not in self._decompressed:
            self._decompressed[index] = decode_meshopt(
                self.read_range(meshopt[0], index), meshopt[0]
            )
        return memoryview(self._decompressed[index])

    def count(self, index: int) -> int:
        count = self.item("accessors", index)["count"]
        if not isinstance(count, int) or count < 0:
            raise invalid_error(f"accessors[{index}] has a count of {count!r}")
        return count

    def accessor(self, index: int) -> NDArray[Any]:
        """Return an accessor's values, one row per element. Normalized integers become floats."""
        if index not in self._accessors:
            self._accessors[index] = self._read_accessor(index)
        return self._accessors[index]

    def _read_accessor(self, index: int) -> NDArray[Any]:
        accessor, count = self.item("accessors", index), self.count(index)
        dtype, width = np.dtype(COMPONENTS[accessor["componentType"]]), WIDTHS[accessor["type"]]
        if "bufferView" in accessor:
            values = self._read_rows(accessor, dtype, count, width)
        else:
            check_counts(0, count)
            values = np.broadcast_to(np.zeros(width, dtype), (count, width))
        if sparse := accessor.get("sparse"):
            index_type = np.dtype(COMPONENTS[sparse["indices"]["componentType"]])
            indices = self._read_rows(sparse["indices"], index_type, sparse["count"], 1)[:, 0]
            if len(indices) and not 0 <= indices.min() <= indices.max() < count:
                raise invalid_error(f"a sparse index of accessors[{index}] is out of range")
            values = values.copy()
            values[indices] = self._read_rows(sparse["values"], dtype, sparse["count"], width)
        return dequantize(values, accessor)

    def _read_rows(self, ref: Json, dtype: np.dtype[Any], count: int, width: int) -> NDArray[Any]:
        index, offset = ref["bufferView"], ref.get("byteOffset", 0)
        data, row_bytes = self.view(index), width * dtype.itemsize
        stride = max(self.item("bufferViews", index).get("byteStride", 0), row_bytes)
        if offset + (count - 1) * stride + row_bytes > len(data):
            raise truncated_error(f"bufferViews[{index}] is too short for {count} elements")
        return np.ndarray((count, width), dtype, data, offset, (stride, dtype.itemsize))


def extension(owner: Json, name: str) -> Json:
    """Return the properties that an extension adds to an object, or an empty dict."""
    properties: Json = owner.get("extensions", {}).get(name, {})
    return properties


def _parse_number(text: str) -> float:
    """Parse a JSON float, as an int if possible: some exporters write indices as 3.0."""
    value = float(text)
    return int(value) if value.is_integer() and abs(value) < 2**31 else value


def dequantize(values: NDArray[Any], accessor: Json) -> NDArray[Any]:
    """Convert normalized integers to floats in -1..1 or 0..1, and float16 to float32."""
    if values.dtype == np.float16:
        return values.astype(np.float32)
    if accessor.get("normalized") and values.dtype.kind in "iu":
        largest = np.iinfo(np.dtype(COMPONENTS[accessor["componentType"]])).max
        return np.asarray(np.maximum(values / largest, -1))
    return values


def _split_chunks(data: memoryview) -> dict[bytes, memoryview]:
    """Split a GLB into its chunks, by type."""
    if len(data) < 12:
        raise truncated_error(f"it has only {len(data)} bytes")
    version, length = struct.unpack_from("<II", data, 4)
    if version != 2:
        raise InputError(f"it is glTF version {version}; export it as glTF 2.0")
    if len(data) < length:
        raise truncated_error(f"it declares {length} bytes and has {len(data)}")
    chunks: dict[bytes, memoryview] = {}
    start = 12
    while start + 8 <= length:
        size, kind = struct.unpack_from("<I4s", data, start)
        if start + 8 + size > length:
            raise truncated_error(f"the chunk at byte {start} runs past the end")
        chunks.setdefault(kind, data[start + 8 : start + 8 + size])
        start += 8 + size
    return chunks
