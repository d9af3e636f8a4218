"""PLY, as text or in either byte order, with faces of any mix of sizes."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nearfar.errors import InputError
from nearfar.formats.files import Source, cut_off, numbers
from nearfar.formats.polygons import polygon_mesh, unit_colors
from nearfar.geometry.arrays import Floats, Ints
from nearfar.scene.scene import Scene, furnished_scene

TYPES = {
    "char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2",
    "int8": "i1", "uint8": "u1", "int16": "i2", "uint16": "u2",
    "int": "i4", "uint": "u4", "float": "f4", "double": "f8",
    "int32": "i4", "uint32": "u4", "float32": "f4", "float64": "f8",
}  # fmt: skip
BYTE_ORDERS = {"binary_little_endian": "<", "binary_big_endian": ">"}


@dataclass
class Property:
    name: str
    type: str
    length_type: str | None = None  # only a list has one


@dataclass
class Element:
    name: str
    count: int
    properties: list[Property]


@dataclass
class Column:
    """One property's values end to end, and how many of them each row has."""

    values: NDArray[Any]
    counts: Ints


Table = dict[str, Column]


def read(source: Source) -> Scene:
    tables = _tables(source)
    vertex, face = tables.get("vertex", {}), tables.get("face", {})
    positions = _stacked(vertex, "x", "y", "z")
    if positions is None:
        raise InputError("it has no vertices with x, y and z; export it as a mesh")
    polygons = face.get("vertex_indices") or face.get("vertex_index")
    if "tristrips" in tables or (face and not polygons):
        raise InputError("its faces are not a list named vertex_indices; export it as triangles")
    polygons = polygons or Column(np.zeros(0), np.zeros(0, dtype=np.int64))
    if not (np.abs(polygons.values) < 2**32).all() or (polygons.values % 1).any():
        raise InputError("a face has an index that is no whole number; export it again")
    mesh = polygon_mesh(
        source.path.stem,
        positions,
        polygons.values.astype(np.int64),
        polygons.counts,
        normals=_stacked(vertex, "nx", "ny", "nz"),
        vertex_colors=_colors(vertex),
        face_colors=_colors(face),
    )
    return furnished_scene([mesh], source.path.name, warnings=source.warnings)


def _stacked(table: Table, *names: str) -> Floats | None:
    if not all(name in table and (table[name].counts == 1).all() for name in names):
        return None
    return np.stack([table[name].values for name in names], axis=-1, dtype=np.float64)


def _colors(table: Table) -> Floats | None:
    colors = _stacked(table, "red", "green", "blue")
    return None if colors is None else unit_colors(colors)


def _tables(source: Source) -> dict[str, Table]:
    binary = re.search(
        rb"format\s+(binary_\w+).*?end_header[ \t]*(\r\n|\n|\r)", source.data[:65536], re.S
    )
    if binary and binary[1].decode() in BYTE_ORDERS:
        header = source.text(source.data[: binary.end()])
        body = Body(source.data[binary.end() :], BYTE_ORDERS[binary[1].decode()])
    else:
        header, ended, text = source.text().partition("end_header")
        if not ended or not re.search(r"format\s+ascii", header):
            raise InputError("it has no complete PLY header; it may be cut off, so export it again")
        values = [value for line in text.split("\n") for value in numbers(line.split())]
        body = Body(np.array(values, dtype=np.float64).tobytes(), None)
    tables = {element.name: body.table(element) for element in _elements(header)}
    if body.unread > 2:  # some programs end a binary file with a line break
        raise InputError("it holds more data than its header declares; export it again")
    return tables


def _elements(header: str) -> list[Element]:
    elements: list[Element] = []
    for line in header.split("\n"):
        match line.split():
            case ["element", name, count] if re.fullmatch(r"[0-9]{1,18}", count):
                elements.append(Element(name, int(count), []))
            case ["property", "list", length, kind, name] if elements and {length, kind} <= {
                *TYPES
            }:
                elements[-1].properties.append(Property(name, TYPES[kind], TYPES[length]))
            case ["property", kind, name] if elements and kind in TYPES:
                elements[-1].properties.append(Property(name, TYPES[kind]))
            case ["element" | "property", *_]:
                raise InputError(f"the header line {line.strip()!r} is not valid; export it again")
    return [element for element in elements if element.properties]


class Body:
    """The values after the header. With no byte order they came from text, and are all float64."""

    def __init__(self, data: bytes, byte_order: str | None) -> None:
        self._data, self._byte_order, self._offset = data, byte_order, 0

    @property
    def unread(self) -> int:
        return len(self._data) - self._offset

    def table(self, element: Element) -> Table:
        if element.count * len(element.properties) > self.unread:
            raise cut_off(f"it declares {element.count} of {element.name!r} and has room for fewer")
        if element.count and (table := self._even_rows(element)):
            return table
        rows = [self._row(element) for _ in range(element.count)]
        return {
            prop.name: Column(
                np.concatenate([np.zeros(0), *(row[i] for row in rows)]),
                np.array([len(row[i]) for row in rows], dtype=np.int64),
            )
            for i, prop in enumerate(element.properties)
        }

    def _dtype(self, kind: str) -> np.dtype[Any]:
        return np.dtype(self._byte_order + kind if self._byte_order else "f8")

    def _take(self, dtype: np.dtype[Any], count: float) -> NDArray[Any]:
        if not 0 <= count * dtype.itemsize <= self.unread:
            raise cut_off("its data ends before all that the header declares")
        values = np.frombuffer(self._data, dtype, int(count), self._offset)
        self._offset += values.nbytes
        return values

    def _row(self, element: Element) -> list[NDArray[Any]]:
        row = []
        for prop in element.properties:
            count = self._take(self._dtype(prop.length_type), 1).item() if prop.length_type else 1
            row.append(self._take(self._dtype(prop.type), count))
        return row

    def _even_rows(self, element: Element) -> Table | None:
        """Read all rows at once, if their lists are all as long as the first row's."""
        start = self._offset
        lengths = [len(values) for values in self._row(element)]
        self._offset = start
        fields: list[Any] = []
        for i, prop in enumerate(element.properties):
            if prop.length_type:
                fields.append((f"length {i}", self._dtype(prop.length_type)))
            fields.append((f"values {i}", self._dtype(prop.type), (lengths[i],)))
        layout = np.dtype(fields)
        if element.count * layout.itemsize > self.unread:
            return None
        rows = np.frombuffer(self._data, layout, element.count, start)
        table = {}
        for i, prop in enumerate(element.properties):
            if prop.length_type and (rows[f"length {i}"] != lengths[i]).any():
                return None
            table[prop.name] = Column(rows[f"values {i}"].ravel(), np.full(len(rows), lengths[i]))
        self._offset += rows.nbytes
        return table
