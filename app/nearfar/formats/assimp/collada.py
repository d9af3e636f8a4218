"""Read Collada. Assimp gets it as UTF-8 and without line primitives, on which assimp-py fails."""

import html
import re
from contextlib import suppress

from nearfar.formats.assimp.collada_graph import check_collada_instancing
from nearfar.formats.assimp.process import check_installed, run_assimp
from nearfar.formats.assimp.scenes import FileMetadata, build_scene
from nearfar.formats.limits import check_counts
from nearfar.formats.source import ModelFile
from nearfar.scene.scene import Scene

DECLARATION = rb"\s*<\?xml[^>]*>"
LINES = rb"(?s)<(lines|linestrips)\b(?:[^>]*/>|.*?(?:</\1\s*>|\Z))"
FACE_COUNTS = rb"""<(?:triangles|polylist|polygons)\b[^<>]*\bcount\s*=\s*["'](\d{1,18})["']"""


def read(source: ModelFile) -> Scene:
    check_installed("Collada")
    text, removed = re.subn(LINES, b"", _to_utf8(source))
    if removed:
        source.warn("Its lines are left out.")
    check_counts(sum(map(int, re.findall(FACE_COUNTS, text))))
    check_collada_instancing(text)
    metadata = FileMetadata(names=_node_names(text))
    metadata.has_skins, metadata.has_morphs = b"<skin " in text, b"<morph " in text
    return build_scene(source, run_assimp(text, ".dae"), metadata)


def _to_utf8(source: ModelFile) -> bytes:
    """Return UTF-8 without the XML declaration. Use the declared encoding if it is not UTF-8."""
    data = source.data
    if declared := re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)""", data):
        for encoding in ("utf-8", declared[1].decode()):
            with suppress(LookupError, UnicodeError):
                data = data.decode(encoding).encode()
                break
    return re.sub(rb"\A" + DECLARATION, b"", source.utf8(data))


def _node_names(text: bytes) -> dict[str, str]:
    """Map node ids to names. Assimp names nodes by their ids."""
    names = {}
    for tag in re.findall(rb"<node\s[^<>]*>", text):
        found = re.findall(r"""\s(id|name)\s*=\s*(["'])(.*?)\2""", tag.decode())
        attributes = {key: html.unescape(value) for key, _, value in found}
        if attributes.get("id") and attributes.get("name"):
            names[attributes["id"]] = attributes["name"]
    return names
