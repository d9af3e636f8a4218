"""Drop the meshes, accessors and bytes that an edit has made unused, and renumber the rest."""

from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from nearfar.formats.gltf.compression import DRACO
from nearfar.formats.gltf.document import COMPONENTS, WIDTHS, Json, extension
from nearfar.formats.gltf.nodes import INSTANCING

Reference = tuple[Json, str]  # an object, and its key that holds an index
ALIGNMENT = 8  # bytes; that of the largest component


def list_mesh_references(root: Json) -> Iterator[Reference]:
    return ((node, "mesh") for node in root.get("nodes", []) if "mesh" in node)


def list_accessor_references(root: Json) -> Iterator[Reference]:
    tables = [extension(node, INSTANCING).get("attributes", {}) for node in root.get("nodes", [])]
    for primitive in _list_primitives(root):
        tables += [primitive["attributes"], *primitive.get("targets", [])]
        if "indices" in primitive:
            yield primitive, "indices"
    yield from ((table, key) for table in tables for key in table)
    for skin in root.get("skins", []):
        if "inverseBindMatrices" in skin:
            yield skin, "inverseBindMatrices"
    for animation in root.get("animations", []):
        yield from ((one, key) for one in animation["samplers"] for key in ("input", "output"))


def list_view_references(root: Json) -> Iterator[Reference]:
    accessors = root.get("accessors", [])
    sparse = [
        one["sparse"][k] for one in accessors if "sparse" in one for k in ("indices", "values")
    ]
    draco = [extension(primitive, DRACO) for primitive in _list_primitives(root)]
    owners = [*accessors, *sparse, *draco, *root.get("images", [])]
    return ((owner, "bufferView") for owner in owners if "bufferView" in owner)


def _list_primitives(root: Json) -> Iterator[Json]:
    return (primitive for mesh in root.get("meshes", []) for primitive in mesh["primitives"])


def drop_unused(
    before: Json, after: Json, kind: str, list_references: Callable[[Json], Iterator[Reference]]
) -> list[int]:
    """Drop the items of this kind that only `before` uses. Return the old indices of the rest."""
    references = list(list_references(after))
    unused = {owner[key] for owner, key in list_references(before)}
    unused -= {owner[key] for owner, key in references}
    kept = [index for index in range(len(after[kind])) if index not in unused]
    numbers = {old: new for new, old in enumerate(kept)}
    for owner, key in references:
        owner[key] = numbers[owner[key]]
    after[kind] = [after[kind][index] for index in kept]
    return kept


def trim_views(root: Json, contents: list[bytes], views: set[int]) -> None:
    """Cut these buffer views down to the bytes that their accessors still use."""
    users = defaultdict(list)
    for owner, key in list_view_references(root):
        users[owner[key]].append(owner)
    for index in views & users.keys():
        if not all(owner.get("type") in WIDTHS for owner in users[index]):
            continue
        stride, data = root["bufferViews"][index].get("byteStride", 0), contents[index]
        trimmed, copied = bytearray(), 0  # `copied` is how far `data` has been looked at
        for accessor in sorted(users[index], key=lambda one: one.get("byteOffset", 0)):
            start = accessor.get("byteOffset", 0)
            row = (
                WIDTHS[accessor["type"]] * np.dtype(COMPONENTS[accessor["componentType"]]).itemsize
            )
            end = start + (accessor["count"] - 1) * max(stride, row) + row
            if start > copied:  # skip the gap, in whole units of the alignment
                copied += (start - copied) // ALIGNMENT * ALIGNMENT
            accessor["byteOffset"] = len(trimmed) + start - copied
            trimmed += data[copied:end]
            copied = max(copied, end)
        contents[index] = bytes(trimmed)
