"""Find a scene by its name or its path."""

import difflib
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from nearfar.errors import InputError
from nearfar.formats.models import read_model
from nearfar.scene.scene import Scene


@dataclass(frozen=True)
class BuiltIn:
    summary: str
    build: Callable[[], Scene]


def _town() -> Scene:
    from nearfar.scene.town import build_town

    return build_town()


BUILT_IN = {
    "town": BuiltIn("A lakeside town whose signs, markings and snow lie at graded gaps", _town),
}


def load(scene: str | os.PathLike[str] = "town") -> Scene:
    """Return a built-in scene by name, or read a glTF, GLB, OBJ, STL, PLY or OFF file."""
    if not isinstance(scene, str | os.PathLike):
        raise InputError(f"a scene is a name or a path, not {type(scene).__name__}.")
    if isinstance(scene, str) and scene in BUILT_IN:
        return BUILT_IN[scene].build()
    if is_bare_name(scene):
        raise unknown_scene(str(scene))
    return read_model(Path(scene))


def is_bare_name(scene: str | os.PathLike[str]) -> bool:
    """Whether this was meant as a name: it has no folder or extension, and is not a file."""
    path = Path(scene)
    return str(scene) == path.name and not path.suffix and not os.path.lexists(path)


def unknown_scene(name: str, other_names: Iterable[str] = ()) -> InputError:
    (nearest,) = difflib.get_close_matches(name.lower(), [*BUILT_IN, *other_names], n=1, cutoff=0)
    return InputError(
        f"there is no scene named {name!r}; did you mean {nearest!r}? "
        "Give a model file, or a name from 'nearfar scenes'."
    )
