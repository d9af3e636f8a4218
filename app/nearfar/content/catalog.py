"""Load a scene by name or from a file."""

import difflib
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from nearfar.course.files import is_course
from nearfar.errors import InputError
from nearfar.formats.models import read_model
from nearfar.scene.scene import Scene
from nearfar.scene.unit_cube import UNIT_CUBE, build_unit_cube

if TYPE_CHECKING:
    from nearfar.course.page import Course

TOWN_SUMMARY = "A lakeside town that shows z-fighting as the near distance decreases"


def list_built_in() -> list[str]:
    from nearfar.course.contents import LESSONS

    return ["town", *LESSONS]


def is_built_in(name: str | os.PathLike[str]) -> bool:
    """Return True for the town or a lesson. The course is read only if it could be one."""
    if not isinstance(name, str) or Path(name).suffix:
        return False
    return name in ("town", UNIT_CUBE) or name in list_built_in()


def load(
    scene: str | os.PathLike[str] = "town",
    *,
    settings: Mapping[str, object] | None = None,
    progress: Callable[[float], None] | None = None,
) -> Scene:
    """Return a built-in scene by name, or read a model file.

    The formats are glTF, GLB, OBJ, STL, PLY, OFF and 3MF. The `formats` extra adds FBX, Collada
    and 3DS. `settings` sets a lesson's parameters, which `nearfar scenes` lists. `progress` is
    called periodically with the fraction of the file that has been read.
    """
    if not isinstance(scene, str | os.PathLike):
        raise InputError(f"scene must be a name or a path, not {type(scene).__name__}.")
    if not isinstance(settings, Mapping | None):
        raise InputError(f"settings must map names to values; got {type(settings).__name__}.")
    if scene == UNIT_CUBE and not settings:
        return build_unit_cube()
    if scene not in ("town", UNIT_CUBE) and is_built_in(scene):
        from nearfar.course.loading import open_lesson

        return open_lesson(str(scene), settings or {})
    if scene != "town" and is_course(scene):
        return load_page(scene, 1, settings or {})
    if not is_built_in(scene) and is_bare_name(scene):
        raise unknown_scene_error(str(scene))
    if settings:
        raise InputError(f"{str(scene)!r} has no parameters; see 'nearfar scenes' for the lessons.")
    if scene == "town":
        from nearfar.town import build_town

        return build_town()
    if Path(scene).suffix.lower() in ("", ".json", ".txt", ".bin"):
        from nearfar.formats.cameras import is_camera_file

        if is_camera_file(Path(scene)):
            raise InputError(
                f"{scene} holds cameras and no model; give it as --cameras, with a model."
            )
    return read_model(Path(scene), progress or (lambda fraction: None))


def load_course(name: str | os.PathLike[str] | None) -> "Course":
    """Return the course in a Markdown file or a folder, or else the built-in one."""
    from nearfar.course.contents import BOOK
    from nearfar.course.own_course import open_course

    if name is None or name == "course":
        return BOOK
    if not is_course(name):
        raise InputError(
            f"{name} is not a course; give a Markdown file, or a folder of them, or 'course'."
        )
    return open_course(Path(name))


def load_page(name: str | os.PathLike[str], number: int, settings: Mapping[str, object]) -> Scene:
    from nearfar.course.loading import open_page

    course = load_course(name)
    lesson = open_page(course, course.get_page(number), settings)
    lesson.warnings = tuple(course.warnings)
    return lesson


def is_bare_name(scene: str | os.PathLike[str]) -> bool:
    """Return True if `scene` has no folder or extension, and is not an existing file."""
    path = Path(scene)
    return str(scene) == path.name and not path.suffix and not os.path.lexists(path)


def unknown_scene_error(name: str, other_names: Iterable[str] = ()) -> InputError:
    names = [*list_built_in(), *other_names]
    (nearest,) = difflib.get_close_matches(name.lower(), names, n=1, cutoff=0)
    return InputError(
        f"there is no scene named {name!r}; did you mean {nearest!r}? "
        "Give a model file, or a name from 'nearfar scenes'."
    )
