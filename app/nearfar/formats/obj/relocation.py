"""Let an OBJ that is saved in another folder find its materials and textures."""

import re
from pathlib import Path

from nearfar.formats.editing import choose_side_name, refer_to
from nearfar.formats.files import read_side_file
from nearfar.formats.obj.maps import parse_map
from nearfar.formats.obj.mtl import MaterialLibrary
from nearfar.formats.source import ModelFile, detect_unicode

MAP_STATEMENT = re.compile(rb"(?i)\s*(map_\w+|bump|disp|decal|refl|norm)\s")
LIBRARY_STATEMENT = re.compile(rb"(\xef\xbb\xbf)?\s*mtllib\s")


def split_lines(data: bytes) -> list[bytes]:
    """Return the lines with their endings, numbered as the reader does. UTF-16 becomes UTF-8."""
    if (encoding := detect_unicode(data)) not in (None, "utf-8-sig"):
        data = data.decode(encoding or "utf-8").encode()
    return data.replace(b"\r\r\n", b"\r\n").rstrip(b"\x1a\0").splitlines(keepends=True)


def move_material_files(
    source: ModelFile, lines: list[bytes], library: MaterialLibrary, output: Path
) -> dict[Path, bytes]:
    """Point the OBJ's `lines` at copies of its material files, and return those copies.

    Readers differ on whether a texture's path starts from the OBJ or the MTL, so both share a
    folder. The textures stay where they are, except those whose paths an MTL cannot hold.
    """
    files: dict[Path, bytes] = {}
    for path in dict.fromkeys(library.paths):
        data = b"".join(
            _move_map(source, line, path, output, files)
            for line in split_lines(read_side_file(path))
        )
        files[choose_side_name(output, ".mtl", data, files)] = data
    places = [
        k for k, line in enumerate(lines) if b"mtllib" in line and LIBRARY_STATEMENT.match(line)
    ]
    if files and places:
        ending = b"\r\n" if lines[places[0]].endswith(b"\r\n") else b"\n"
        for index in places:
            lines[index] = b""
        names = (path.name.encode() for path in files if path.suffix == ".mtl")
        lines[places[0]] = b"".join(b"mtllib " + name + ending for name in names)
    return files


def _move_map(
    source: ModelFile, line: bytes, library: Path, output: Path, files: dict[Path, bytes]
) -> bytes:
    """Return the line with its texture's new path. If that needs a copy, add it to `files`."""
    if not (keyword := MAP_STATEMENT.match(line)):
        return line
    encoding = source.code_page or "utf-8"
    rest = line[keyword.end() :].decode(encoding, "surrogateescape")
    name = parse_map(library.parent, rest.strip()).name
    before, found, after = rest.rpartition(name or "\0")
    folders = library.parent, source.path.parent
    paths = (source.find_side_file(folder, name.strip('"')) for folder in folders)
    if not (found and (path := next(filter(None, paths), None))):
        return line
    if not _can_write(reference := refer_to(path, output) or "", encoding):
        data = read_side_file(path)
        copies = (copy for copy, held in files.items() if held == data)
        copy = next(copies, None) or choose_side_name(output, path.suffix, data, files)
        files[copy], reference = data, copy.name
    return keyword[0] + (before + reference + after).encode(encoding, "surrogateescape")


def _can_write(reference: str, encoding: str) -> bool:
    """Readers take # for a comment, and a leading - for an option."""
    try:
        reference.encode(encoding)
    except UnicodeEncodeError:
        return False
    return reference.isprintable() and not re.search(r"^$|^[- ]|#|  ", reference)
