"""STL, read by trimesh, after checks for the damage that trimesh would pass over in silence."""

import io
import re
import struct

import numpy as np
from trimesh.exchange.stl import load_stl_ascii, load_stl_binary

from nearfar.errors import InputError
from nearfar.formats.files import Source, cut_off, numbers
from nearfar.geometry.arrays import Floats
from nearfar.scene.mesh import Mesh
from nearfar.scene.scene import Scene, furnished_scene

HEADER_BYTES = 84
TRIANGLE_BYTES = 50


def read(source: Source) -> Scene:
    meshes = [
        Mesh(corners, np.arange(len(corners)).reshape(-1, 3), name, double_sided=True)
        for name, corners in _solids(source)
    ]
    return furnished_scene(meshes, source.path.name, warnings=source.warnings)


def _solids(source: Source) -> list[tuple[str, Floats]]:
    data = source.data
    count = struct.unpack_from("<I", data.ljust(HEADER_BYTES), 80)[0]
    size = HEADER_BYTES + TRIANGLE_BYTES * count
    # A binary file may start with "solid" too, so its length is the first test.
    start = data[:4096].replace(b"\0", b"").lower()
    if len(data) != size and b"solid" in start and re.search(rb"[\r\n]\s*(facet|endsolid)", start):
        return _text_solids(source)
    if len(data) < HEADER_BYTES:
        raise cut_off(f"it has only {len(data)} bytes")
    if len(data) < size:
        raise cut_off(
            f"it declares {count} triangles, which need {size} bytes, and has {len(data)}"
        )
    if len(data) - size >= TRIANGLE_BYTES:
        raise InputError(f"it declares {count} triangles but has room for more; export it again")
    loaded = load_stl_binary(io.BytesIO(data[:size]))
    return [(source.path.stem, loaded["vertices"])] if count else []


def _text_solids(source: Source) -> list[tuple[str, Floats]]:
    *solids, rest = re.split(r"(?im)^[^\S\n]*end ?solid.*$", source.text())
    if not solids or re.search(r"(?i)solid|vertex", rest):
        raise cut_off("a solid has no 'endsolid'")
    named = []
    for solid in solids:
        # trimesh searches for keywords anywhere, so it is not shown the name.
        title = re.search(r"(?im)^\s*solid(.*)$", solid)
        name, body = (title[1].strip(), solid[title.end() :]) if title else ("", solid)
        if facets := body.lower().count("facet") - body.lower().count("endfacet"):
            named.append((name or source.path.stem, _corners(body, facets)))
    return named


def _corners(body: str, facets: int) -> Floats:
    try:
        corners: Floats = load_stl_ascii(io.BytesIO(f"solid\n{body}\nendsolid".encode()))[
            "vertices"
        ]
        if len(corners) == 3 * facets:
            return corners
    except (ValueError, KeyError):
        pass
    for line in re.findall(r"(?i)vertex(.*)", body):
        numbers(line.split(), at_least=3)  # this names the fault, if it is in a number
    raise InputError("a facet does not have three vertices of three numbers; export it again")
