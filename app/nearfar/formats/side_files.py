"""List every file that a model refers to, even one that is not drawn, such as a normal map."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from nearfar.errors import InputError
from nearfar.formats.files import read_bytes
from nearfar.formats.gltf.document import GltfDocument
from nearfar.formats.obj.maps import parse_map
from nearfar.formats.obj.mtl import MaterialLibrary
from nearfar.formats.source import ModelFile

LIBRARY_LINE = re.compile(rb"mtllib[ \t]+(.*\S)")
MAP_LINE = re.compile(r"(?im)^[ \t]*(?:map_\w+|bump|disp|decal|refl|norm)[ \t]+(.*\S)")


def list_side_files(path: Path, model_format: str) -> Iterator[Path]:
    """Read a glTF or an OBJ again, and yield those of its side files that exist."""
    with suppress(InputError):  # it has changed since it was opened
        if model_format in (".gltf", ".glb"):
            yield from filter(None, _find_gltf_files(ModelFile(path, read_bytes(path))))
        elif model_format == ".obj":
            yield from filter(None, _find_obj_maps(ModelFile(path, read_bytes(path))))


def _find_gltf_files(source: ModelFile) -> Iterator[Path | None]:
    """Find the file of each `uri` property. Extensions have them too, for sounds and lights."""
    document = GltfDocument(source)
    stack: list[object] = [document.json]
    while stack:
        if isinstance(item := stack.pop(), list):
            stack += item
        elif isinstance(item, dict):
            stack += item.values()
            if isinstance(uri := item.get("uri"), str) and not uri.startswith("data:"):
                yield document.find(uri)


def _find_obj_maps(source: ModelFile) -> Iterator[Path | None]:
    library = MaterialLibrary(source)
    for reference in LIBRARY_LINE.findall(source.utf8()):
        library.add(reference.decode())
    for path in library.paths:
        with suppress(InputError):  # the reader has warned of a damaged one
            for statement in MAP_LINE.findall(source.text(read_bytes(path))):
                name = parse_map(path.parent, statement).name.strip('"')
                # Programs differ on whether the path starts from the MTL or from the OBJ.
                yield source.find_side_file(path.parent, name)
                yield source.find_side_file(source.path.parent, name)
