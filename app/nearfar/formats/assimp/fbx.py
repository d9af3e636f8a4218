"""Read FBX. The unit, hidden objects and embedded images are parsed here: assimp-py omits them."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable

from nearfar.formats.assimp.fbx_records import BINARY_MAGIC, Record, binary_records, text_records
from nearfar.formats.assimp.instancing import GraphNode, check_instancing
from nearfar.formats.assimp.materials import image_key
from nearfar.formats.assimp.process import check_installed, run_assimp
from nearfar.formats.assimp.scenes import FileMetadata, build_scene
from nearfar.formats.limits import check_counts
from nearfar.formats.source import ModelFile
from nearfar.scene.scene import Scene

ROOT_ID = 0
# The class of a polyline, as a binary and a text file write it.
LINE_CLASS = rb'(?<=\x00\x01GeometryS\x04\0\0\0)Line|(?<=", ")Line(?="\s*\{)'


def read(source: ModelFile) -> Scene:
    check_installed("FBX")
    if source.data.startswith(BINARY_MAGIC):
        data = source.data
        records = list(binary_records(data))
    else:
        data = source.utf8() + b"\n"
        records = list(text_records(data))
    indices = _count_indices(records)
    check_counts(indices // 3)
    check_instancing(_read_graph(records), ROOT_ID)
    metadata = _read_metadata(source, records)
    if any(name == "Geometry" and values[2:] == ["Line"] for name, values in records):
        source.warn("Its lines are left out.")
        data = re.sub(LINE_CLASS, b"Null", data)  # assimp-py fails on a file that has any
    imported = run_assimp(data, ".fbx")
    # Assimp skips a damaged mesh and reports nothing. It makes one vertex per polygon index.
    if (lost := indices - sum(mesh["count"] for mesh in imported["meshes"])) > 0:
        source.warn(f"Damaged or unused meshes are left out: {lost:,} of {indices:,} vertices.")
    return build_scene(source, imported, metadata)


def _count_indices(records: Iterable[Record]) -> int:
    lengths = (values[0] for name, values in records if name == "PolygonVertexIndex" and values)
    return int(sum(n for n in lengths if isinstance(n, int | float) and 0 < n < 2**32))


def _read_graph(records: list[Record]) -> dict[Hashable, GraphNode]:
    """Return the models by id. A model or a geometry is instanced by connecting it twice."""
    models: dict[Hashable, GraphNode] = {ROOT_ID: GraphNode()}
    geometries: dict[Hashable, GraphNode] = {}
    current = GraphNode()
    for record in records:
        match record:
            case "Model", [key, *_]:
                current = models[key] = GraphNode()
            case "Geometry", [key, *_]:
                current = geometries[key] = GraphNode()
            case "PolygonVertexIndex", _:
                current.triangles = _count_indices([record]) // 3
            case "P", ["Visibility", _, _, _, 0]:
                current.is_hidden = True
    for record in records:
        match record:
            case "C", ["OO", child, parent, *_] if parent in models:
                if child in geometries:
                    models[parent].triangles += geometries[child].triangles
                elif child != ROOT_ID:
                    models[parent].children.append(child)
    return models


def _read_metadata(source: ModelFile, records: Iterable[Record]) -> FileMetadata:
    metadata = FileMetadata(metres_per_unit=0.01)
    models: Counter[str] = Counter()
    hidden: Counter[str] = Counter()
    images, model, path = {}, None, ""
    for record in records:
        match record:
            case "P", ["UnitScaleFactor", _, _, _, float(centimetres)] if centimetres > 0:
                metadata.metres_per_unit = centimetres / 100
            case "Model", [_, str(name), *_]:
                model = name
                models[name] += 1
            case "P", ["Visibility", _, _, _, 0] if model is not None:
                hidden[model] += 1
                model = None
            case "Deformer", [_, _, "Skin"]:
                metadata.has_skins = True
            case "DeformPercent", [percent] if percent:
                metadata.has_morphs = True
            case "RelativeFilename", [str(name)]:
                path = name
            case "Content", [bytes(content)] if content:
                images[image_key(path)] = content
    metadata.images, metadata.hidden = images, {name for name in hidden if models[name] == 1}
    if shared := hidden.keys() - metadata.hidden:
        (name,) = source.decode_names([min(shared)])
        source.warn(f"A hidden object is drawn, as several are named {name!r}.")
    return metadata
