"""Remember where each course was left, in the user's state folder. No failure here is an error.

The file is {"version": 1, "courses": {COURSE: {"page": N, "figure": "lesson/topic"}}}. COURSE is a
path, or "" for the built-in course.
"""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from platformdirs import user_state_path

from nearfar.course.page import Course, CoursePage
from nearfar.errors import InputError
from nearfar.formats.output import write_files

VERSION = 1
MAX_BYTES, MAX_COURSES = 1_000_000, 100


def locate_file() -> Path:
    return user_state_path("nearfar", appauthor=False) / "progress.json"


def _name_course(course: Course) -> str:
    return str(course.path.absolute()) if course.path else ""


def _read_courses() -> dict[str, Any] | None:
    """Return None for a later version's file, which must be kept. A damaged file holds nothing."""
    try:
        if not locate_file().is_file() or locate_file().stat().st_size > MAX_BYTES:
            return {}
        stored = json.loads(locate_file().read_bytes())
        if stored["version"] > VERSION:
            return None
        return dict(stored["courses"])
    except (OSError, ValueError, TypeError, KeyError, RuntimeError):
        return {}


def find_bookmark(course: Course) -> CoursePage | None:
    """Return the page with the same figure, even if pages have been added since."""
    match (_read_courses() or {}).get(_name_course(course)):
        case {"page": int(number), "figure": str(name)}:
            pages = [page for page in course.pages if page.name == name]
            return min(pages, key=lambda page: abs(page.number - number), default=None)
    return None


def save_bookmark(course: Course, page: CoursePage) -> None:
    if (courses := _read_courses()) is None:
        return
    courses.pop(name := _name_course(course), None)
    courses[name] = {"page": page.number, "figure": page.name}
    stored = {"version": VERSION, "courses": dict(list(courses.items())[-MAX_COURSES:])}
    with suppress(OSError, InputError, RuntimeError):  # the last: there is no home folder
        locate_file().parent.mkdir(parents=True, exist_ok=True)
        write_files({locate_file(): json.dumps(stored, indent=1).encode()})
