"""Read 3DS, the binary format of 3D Studio."""

import struct
from collections import Counter

from nearfar.formats.assimp.process import check_installed, run_assimp
from nearfar.formats.assimp.scenes import FileMetadata, build_scene
from nearfar.formats.limits import check_counts, invalid_error, truncated_error
from nearfar.formats.source import ModelFile
from nearfar.scene.scene import Scene

CHUNK = struct.Struct("<HI")  # its kind, and its size with this header
MAIN, EDITOR, OBJECT, MESH, FACES = 0x4D4D, 0x3D3D, 0x4000, 0x4100, 0x4120
KEYFRAMER, OBJECT_NODE, NODE_HEADER = 0xB000, 0xB002, 0xB010


def read(source: ModelFile) -> Scene:
    check_installed("3DS")
    data = source.data
    kind, size = CHUNK.unpack_from(data.ljust(CHUNK.size, b"\xff"))
    if kind != MAIN:
        raise invalid_error("it has no 3DS header")
    if size > len(data):
        raise truncated_error(f"it declares {size:,} bytes and has {len(data):,}")
    object_names, faces = _scan_chunks(data[:size])
    check_counts(faces)
    imported = run_assimp(data, ".3ds")
    # With no hierarchy in the file, Assimp creates a node for each mesh, and numbers the objects.
    numbered = {str(number): name for number, name in enumerate(object_names)}
    names = {
        f"3DSMesh_{index}": numbered.get(mesh["name"], "")
        for index, mesh in enumerate(imported["meshes"])
    }
    return build_scene(source, imported, FileMetadata(names=names))


def _scan_chunks(data: bytes) -> tuple[list[str], int]:
    """Return the mesh names and the declared face count. Errors are left for Assimp to report.

    Each node of the keyframer is an instance of every mesh that has its name.
    """
    names, name, offset = [], b"", 0
    faces: Counter[bytes] = Counter()
    nodes: Counter[bytes] = Counter()
    while offset + CHUNK.size + 2 <= len(data):
        kind, size = CHUNK.unpack_from(data, offset)
        offset += CHUNK.size
        if kind == OBJECT:  # its name comes before its children
            name = _read_name(data, offset)
            offset += len(name) + 1
        elif kind == MESH:
            names.append(name.decode(errors="surrogateescape"))
        elif kind not in (MAIN, EDITOR, KEYFRAMER, OBJECT_NODE):
            if kind == FACES:
                faces[name] += struct.unpack_from("<H", data, offset)[0]
            elif kind == NODE_HEADER:
                nodes[_read_name(data, offset)] += 1
            offset += max(size - CHUNK.size, 0)
    return names, sum(count * max(nodes[name], 1) for name, count in faces.items())


def _read_name(data: bytes, offset: int) -> bytes:
    end = data.find(b"\0", offset)
    return data[offset:end] if end >= 0 else data[offset:]
