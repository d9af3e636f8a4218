"""Choose a reader by the file's extension or, if that is unknown, by its contents."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np

from nearfar.errors import InputError
from nearfar.formats.editing import ModelEditor
from nearfar.formats.files import check_file, read_bytes
from nearfar.formats.inputs import note_inputs_lazily
from nearfar.formats.limits import invalid_error
from nearfar.formats.signatures import SIGNATURE_BYTES, recognise_format
from nearfar.formats.source import ModelFile, Progress
from nearfar.scene.scene import Scene

# Each is a module of this package with `read(source) -> Scene`, imported when it is needed.
READERS = {
    ".3ds": "assimp.three_ds",
    ".3mf": "threemf",
    ".dae": "assimp.collada",
    ".fbx": "assimp.fbx",
    ".glb": "gltf",
    ".gltf": "gltf",
    ".obj": "obj",
    ".off": "off",
    ".ply": "ply",
    ".stl": "stl",
}
EDITORS = {".glb": "GltfEditor", ".gltf": "GltfEditor", ".obj": "ObjEditor"}  # in `editor` modules
CONVERSIONS = {
    ".blend .abc .usd .usda .usdc .usdz": "convert it in Blender, with File > Export > glTF",
    ".ifc .ifczip": "convert it with IfcOpenShell: IfcConvert model.ifc model.glb",
    ".step .stp .iges .igs .brep .fcstd": "convert it in FreeCAD, with File > Export > glTF",
    ".x3d .lwo .dxf": "convert it with Assimp: assimp export MODEL model.glb",
    ".las .laz .e57 .pcd .xyz .pts": "convert it to PLY, for example in CloudCompare",
    ".zip .zae .kmz .gz .7z .rar .tar .xz .bz2": "unpack it, and open the model inside",
    ".mtl .bin": "open the .obj or .gltf that it belongs to",
}
ZIP_MAGIC = b"pk\x03\x04"
# The first bytes of files that a failed download leaves instead of a model.
NON_MODEL_SIGNATURES = {
    b"version https://git-lfs": "it is a Git LFS pointer, not the model; run 'git lfs pull'",
    b"<!doctype html": "it is a web page, not the model; download the raw file",
    b"<html": "it is a web page, not the model; download the raw file",
    b"\x1f\x8b\x08": "it is compressed with gzip; unpack it",
    ZIP_MAGIC: "it is a zip archive; unpack it",
}


def read_model(path: Path, progress: Progress = lambda fraction: None) -> Scene:
    with _naming(path):
        model_format, data = _read_file(path)
        reader = import_module(f"nearfar.formats.{READERS[model_format]}")
        return _check_not_empty(reader.read(ModelFile(path, data, progress)))


def open_editor(path: Path, progress: Progress = lambda fraction: None) -> ModelEditor:
    """Open a model, and keep what `fix` needs to write it back."""
    with _naming(path):
        model_format, data = _read_file(path)
        if model_format not in EDITORS:
            raise InputError(
                "only glTF, GLB and OBJ can be repaired; convert it in Blender, with File > Export "
                "> glTF, or with Assimp: assimp export MODEL model.glb"
            )
        module = import_module(f"nearfar.formats.{READERS[model_format]}.editor")
        source = ModelFile(path, data, progress)
        editor: ModelEditor = getattr(module, EDITORS[model_format])(source)
        _check_not_empty(editor.scene)
        return editor


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        with np.errstate(all="ignore"):  # Mesh reports NaN and infinity, so numpy need not warn
            yield
    except InputError as error:
        raise InputError(f"cannot open {path}: {str(error).rstrip('.')}.") from None


def detect_format(path: Path) -> str | None:
    """Return the file's key in READERS, or None if it is not a model or cannot be read."""
    if (suffix := path.suffix.lower()) in READERS:
        return suffix
    try:
        return recognise_format(read_bytes(path, SIGNATURE_BYTES), path.stat().st_size)
    except (InputError, OSError):
        return None


def _read_file(path: Path) -> tuple[str, bytes]:
    """Return the file's key in READERS, and its bytes."""
    check_file(path)
    if not (model_format := detect_format(path)):
        suffix = path.suffix.lower()
        known = (advice for suffixes, advice in CONVERSIONS.items() if suffix in suffixes.split())
        advice = next(known, "convert it to glTF, or export that from the program that made it")
        kind = f"{suffix[1:].upper()} files" if suffix else "a file with no extension"
        raise InputError(f"nearfar does not read {kind}; {advice}. It reads {', '.join(READERS)}")
    if not (data := read_bytes(path)):
        raise InputError("the file is empty; copy or export it again")
    for start, problem in NON_MODEL_SIGNATURES.items():
        is_expected = (start, model_format) == (ZIP_MAGIC, ".3mf")
        if data[:200].lstrip().lower().startswith(start) and not is_expected:
            raise InputError(problem)
    note_inputs_lazily(partial(_list_side_files, path, model_format))
    return model_format, data


def _list_side_files(path: Path, model_format: str) -> Iterator[Path]:
    from nearfar.formats.side_files import list_side_files  # it imports two readers

    return list_side_files(path, model_format)


def _check_not_empty(scene: Scene) -> Scene:
    if not any(len(mesh.faces) for mesh in scene.objects):
        raise invalid_error("the model is empty: it has no faces, lines or points")
    return scene
