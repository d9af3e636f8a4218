"""Choose a reader by the file's extension."""

from importlib import import_module
from pathlib import Path

import numpy as np

from nearfar.errors import InputError
from nearfar.formats.files import Source, read_bytes
from nearfar.scene.scene import Scene

# Each is a module of this package with `read(source) -> Scene`, imported when it is needed.
READERS = {
    ".glb": "gltf",
    ".gltf": "gltf",
    ".obj": "obj",
    ".off": "off",
    ".ply": "ply",
    ".stl": "stl",
}


def read_model(path: Path) -> Scene:
    try:
        return _read(path)
    except InputError as error:
        raise InputError(f"cannot open {path}: {str(error).rstrip('.')}.") from None


def _read(path: Path) -> Scene:
    data = read_bytes(path)
    if path.suffix.lower() not in READERS:
        raise InputError(
            f"nearfar reads {', '.join(READERS)}; export it as glTF, from Blender for one"
        )
    if not data:
        raise InputError("the file is empty; copy or export it again")
    reader = import_module(f"nearfar.formats.{READERS[path.suffix.lower()]}")
    with np.errstate(all="ignore"):  # Mesh refuses NaN and infinity by name, so numpy need not warn
        scene: Scene = reader.read(Source(path, data))
    if not any(len(mesh.faces) for mesh in scene.objects):
        raise InputError("the model is empty: it has no faces, lines or points; export it again")
    return scene
