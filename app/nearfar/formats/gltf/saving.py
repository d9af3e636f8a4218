"""Save a glTF under another name. A .glb holds everything; a .gltf refers to the same images."""

import base64
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

from nearfar.formats.editing import SavedModel, choose_side_name, is_same_folder, refer_to
from nearfar.formats.gltf.document import GltfDocument, Json
from nearfar.formats.gltf.writer import GltfWriter, encode_glb, encode_json

IMAGE_TYPES = {
    b"PNG": "image/png",
    b"\xff\xd8\xff": "image/jpeg",
    b"WEBP": "image/webp",
    b"KTX 20": "image/ktx2",
    b"ftypavi": "image/avif",
    b"DDS ": "image/vnd-ms.dds",
}  # by what their first 12 bytes hold


def save_document(document: GltfDocument, original: GltfDocument, output: Path) -> SavedModel:
    """`document` is `original` itself, or an edited copy that is held as a GLB."""
    is_glb, source = output.suffix.lower() != ".gltf", original.source
    is_moved, needs_files = (
        not is_same_folder(source.path, output),
        any(_list_side_files(document.json)),
    )
    is_same_kind = document is original and is_glb == source.data.startswith(b"glTF")
    if is_same_kind and not (needs_files and (is_glb or is_moved)):
        return SavedModel({output: source.data}, [])

    writer = GltfWriter(document)
    if is_glb:
        _embed_images(writer, document)
    binary, files = writer.pack(), dict[Path, bytes]()
    warnings = _move_side_files(writer.json, document, output)
    if is_glb:
        return SavedModel({output: encode_glb(writer.json, binary)}, warnings)
    if any(_list_side_files(original.json.get("buffers"))):
        path = choose_side_name(output, ".bin", binary, files)
        files[path], uri = binary, path.name
    else:
        uri = _encode_data_uri("application/octet-stream", binary)
    if binary:
        writer.json["buffers"][0]["uri"] = uri
    is_indented = source.data.lstrip().startswith((b"{\n", b"{\r"))
    return SavedModel(files | {output: encode_json(writer.json, is_indented)}, warnings)


def _encode_data_uri(media_type: str, data: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(data).decode()}"


def _find_media_type(data: bytes) -> str | None:
    return next((kind for magic, kind in IMAGE_TYPES.items() if magic in data[:12]), None)


def _embed_images(writer: GltfWriter, document: GltfDocument) -> None:
    views: dict[bytes, int] = {}
    for image in _list_side_files(writer.json.get("images")):
        data = document.fetch(image["uri"]) or b""
        if media_type := _find_media_type(data):
            if data not in views:
                views[data] = writer.add_view(data)
            image |= {"bufferView": views[data], "mimeType": media_type}
            del image["uri"]


def _move_side_files(root: Json, document: GltfDocument, output: Path) -> list[str]:
    """Make each URI valid from the output's folder, and return warnings."""
    warnings = []
    for owner in _list_side_files(root):
        if not (path := document.find(uri := owner["uri"])):
            warnings.append(f"The copy still refers to {uri!r}, which is missing.")
            continue
        if output.suffix.lower() != ".gltf":
            warnings.append(f"{uri!r} is not of a type that a GLB holds, so the copy needs it.")
        if is_same_folder(document.source.path, output):
            continue
        if relative := refer_to(path, output):
            owner["uri"] = quote(relative, errors="surrogateescape")
        else:
            data = document.fetch(uri) or b""
            owner["uri"] = _encode_data_uri(
                _find_media_type(data) or "application/octet-stream", data
            )
    return warnings


def _list_side_files(value: object) -> Iterator[Json]:
    """Yield each object whose `uri` names a file."""
    if isinstance(value, dict) and isinstance(value.get("uri"), str):
        if not value["uri"].startswith("data:"):
            yield value
    elif isinstance(value, dict):
        yield from _list_side_files([item for key, item in value.items() if key != "extras"])
    elif isinstance(value, list):
        for item in value:
            yield from _list_side_files(item)
