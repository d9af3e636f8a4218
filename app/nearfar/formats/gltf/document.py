"""A glTF's JSON and the binary data behind it."""

import base64
import binascii
import json
import struct
from typing import Any
from urllib.parse import unquote, unquote_to_bytes

import numpy as np
from numpy.typing import NDArray

from nearfar.errors import InputError
from nearfar.formats.files import Source, cut_off, read_bytes, side_file

Json = dict[str, Any]

COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4}
MAX_UNSTORED_COUNT = 60_000_000


class Document:
    def __init__(self, source: Source) -> None:
        self.source = source
        chunks = (
            _chunks(source.data) if b"glTF".startswith(source.data[:4]) else {b"JSON": source.data}
        )
        try:
            self.json: Json = json.loads(source.text(chunks.get(b"JSON", b"")))
        except (ValueError, RecursionError) as error:
            raise InputError(
                f"it is not valid glTF JSON ({error}); it may be cut off, so export it again"
            ) from None
        self._binary = chunks.get(b"BIN\0", b"")
        self._buffers: dict[int, bytes] = {}

    def item(self, kind: str, index: object) -> Json:
        items = self.json.get(kind, [])
        if not isinstance(index, int) or not 0 <= index < len(items):
            raise InputError(
                f"{kind}[{index}] is out of range: there are {len(items)}; export it again"
            )
        item: Json = items[index]
        return item

    def fetch(self, uri: str) -> bytes | None:
        """Return the bytes in a data URI or a file beside the model. Nothing is downloaded."""
        if uri.startswith("data:"):
            kind, _, payload = uri.partition(",")
            try:
                return base64.b64decode(payload) if "base64" in kind else unquote_to_bytes(payload)
            except binascii.Error:
                raise cut_off("a data URI is incomplete") from None
        folder = self.source.path.parent
        path = side_file(folder, unquote(uri)) or side_file(folder, uri)
        return read_bytes(path) if path else None

    def _buffer(self, index: int) -> bytes:
        if index not in self._buffers:
            uri = self.item("buffers", index).get("uri")
            data = self._binary if uri is None else self.fetch(uri)
            if data is None:
                raise InputError(f"its geometry file {uri!r} is missing; put it beside the model")
            self._buffers[index] = data
        return self._buffers[index]

    def view(self, index: int) -> memoryview:
        view = self.item("bufferViews", index)
        buffer, start = self._buffer(view["buffer"]), view.get("byteOffset", 0)
        end = start + view["byteLength"]
        if not 0 <= start <= end <= len(buffer):
            raise cut_off(f"bufferViews[{index}] ends at byte {end} of a buffer of {len(buffer)}")
        return memoryview(buffer)[start:end]

    def accessor(self, index: int) -> NDArray[Any]:
        """Return one row an element. Normalized integers become floats."""
        accessor = self.item("accessors", index)
        dtype = np.dtype(COMPONENTS[accessor["componentType"]])
        count, width = accessor["count"], WIDTHS[accessor["type"]]
        if "bufferView" in accessor:
            values = self._rows(accessor, dtype, count, width)
        elif count <= MAX_UNSTORED_COUNT:
            values = np.zeros((count, width), dtype)
        else:
            raise InputError(
                f"accessors[{index}] has no data for {count} elements; export it again"
            )
        if sparse := accessor.get("sparse"):
            index_type = np.dtype(COMPONENTS[sparse["indices"]["componentType"]])
            places = self._rows(sparse["indices"], index_type, sparse["count"], 1)[:, 0]
            values = values.copy()
            values[places] = self._rows(sparse["values"], dtype, sparse["count"], width)
        if accessor.get("normalized") and dtype.kind in "iu":
            return np.asarray(np.maximum(values / np.iinfo(dtype).max, -1))
        return values

    def _rows(self, place: Json, dtype: np.dtype[Any], count: int, width: int) -> NDArray[Any]:
        index, offset, row_bytes = (
            place["bufferView"],
            place.get("byteOffset", 0),
            width * dtype.itemsize,
        )
        data = self.view(index)
        stride = max(self.item("bufferViews", index).get("byteStride", 0), row_bytes)
        if offset + (count - 1) * stride + row_bytes > len(data):
            raise cut_off(f"bufferViews[{index}] is too short for {count} elements")
        return np.ndarray((count, width), dtype, data, offset, (stride, dtype.itemsize))


def _chunks(data: bytes) -> dict[bytes, bytes]:
    """Split a GLB into its chunks, by type."""
    if len(data) < 12:
        raise cut_off(f"it has only {len(data)} bytes")
    version, length = struct.unpack_from("<II", data, 4)
    if version != 2:
        raise InputError(f"it is glTF version {version}; export it as glTF 2.0")
    if len(data) < length:
        raise cut_off(f"it declares {length} bytes and has {len(data)}")
    chunks: dict[bytes, bytes] = {}
    start = 12
    while start + 8 <= length:
        size, kind = struct.unpack_from("<I4s", data, start)
        if start + 8 + size > length:
            raise cut_off(f"the chunk at byte {start} runs past the end")
        chunks.setdefault(kind, data[start + 8 : start + 8 + size])
        start += 8 + size
    return chunks
