"""Parse the few FBX records, binary or text, that nearfar needs and Assimp does not return."""

import base64
import binascii
import re
import struct
from collections.abc import Iterator
from typing import Any

from nearfar.errors import InputError
from nearfar.formats.limits import invalid_error, truncated_error

BINARY_MAGIC = b"Kaydara FBX Binary"
FIRST_RECORD = 27
SECTIONS = {"GlobalSettings", "Objects", "Connections"}
PARENTS = SECTIONS | {"Properties70", "Model", "Geometry", "Deformer", "Video"}
WANTED = PARENTS | {"C", "P", "PolygonVertexIndex", "DeformPercent", "RelativeFilename", "Content"}
SCALARS = {b"C": "<?", b"Y": "<h", b"I": "<i", b"L": "<q", b"F": "<f", b"D": "<d"}

# A name and values. An array is given as its length, and an object's name without its class.
Record = tuple[str, list[Any]]


def binary_records(data: bytes) -> Iterator[Record]:
    """Yield the wanted records, each before its children."""
    try:
        wide = struct.unpack_from("<I", data, FIRST_RECORD - 4)[0] >= 7500
        header = struct.Struct("<QQQB" if wide else "<IIIB")
        offset = section_end = FIRST_RECORD
        while True:
            end, count, size, name_size = header.unpack_from(data, offset)
            at_top, offset = offset >= section_end, offset + header.size
            if not end and at_top:
                return
            if not end:  # a null record ends a list of children
                continue
            if end > len(data):
                raise truncated_error(f"a record ends at byte {end:,} of {len(data):,}")
            if end < offset + name_size + size:
                raise invalid_error(f"the record at byte {offset:,} is damaged")
            section_end = max(section_end, end)
            name, offset = _decode_string(data[offset : offset + name_size]), offset + name_size
            if name in WANTED:
                yield name, list(_binary_values(data, offset, min(count, 5)))
            offset = offset + size if name in PARENTS else end
    except struct.error:
        raise truncated_error("it ends within a record") from None


def _binary_values(data: bytes, offset: int, count: int) -> Iterator[Any]:
    for _ in range(count):
        kind, offset = data[offset : offset + 1], offset + 1
        code = SCALARS.get(kind, "<I")
        (value,), offset = struct.unpack_from(code, data, offset), offset + struct.calcsize(code)
        if kind in (b"R", b"S"):
            raw, offset = data[offset : offset + value], offset + value
            value = _decode_string(raw).partition("\0\1")[0] if kind == b"S" else raw
        yield value
        if kind.islower():  # an array, which is the only value of its record
            return


def text_records(text: bytes) -> Iterator[Record]:
    """Yield the wanted records. A line that ends in a comma continues on the next line."""
    _check_vertex_arrays(text)
    names = "|".join(WANTED).encode()
    for match in re.finditer(rb"\n[ \t]*(%b):((?:[^\n]*,[ \t]*\n(?=\s*\"))*[^\n]*)" % names, text):
        words = re.findall(rb'"[^"]*"|[^\s,{*]+', match[2])
        if (name := match[1].decode()) == "Content":
            yield name, [_decode_base64(b"".join(words))]
        else:
            yield name, [_parse_value(word) for word in words[:5]]


def _check_vertex_arrays(text: bytes) -> None:
    """Check declared array lengths. Assimp ignores them, and splits numbers at decimal commas."""
    for match in re.finditer(rb"Vertices: *\*(\d{1,18})\s*\{([^{}]*)\}", text):
        declared, found = int(match[1]), match[2].rstrip(b", \t\n").count(b",") + 1
        if declared and found != declared:
            line = text.count(b"\n", 0, match.start()) + 1
            raise InputError(
                f"line {line} declares {declared:,} numbers and has {found:,}; it may have decimal "
                "commas, so export it again"
            )


def _parse_value(word: bytes) -> Any:
    try:
        # An object's 64-bit id may have more digits than a float keeps.
        return int(word) if len(word) > 15 and word.lstrip(b"-").isdigit() else float(word)
    except ValueError:
        return re.sub(r"^\w+::", "", _decode_string(word.strip(b'"')))


def _decode_base64(quoted: bytes) -> bytes:
    try:
        return b"".join(base64.b64decode(piece) for piece in re.split(rb'(?<==)"', quoted))
    except binascii.Error:
        return b""


def _decode_string(raw: bytes) -> str:
    """Decode a string as `worker.py` does, so that the names match."""
    return raw.decode(errors="surrogateescape")
