"""Open a teacher's own course: check its figures, and give them their usual words."""

from dataclasses import replace
from pathlib import Path

from nearfar.course.contents import COURSE, LESSONS, find_page
from nearfar.course.fences import suggest_name
from nearfar.course.loading import load_topics, open_page
from nearfar.course.page import Course, CoursePage
from nearfar.course.reader import naming_place, read_course
from nearfar.errors import InputError


def open_course(path: Path) -> Course:
    course = read_course(path)
    for page in course.pages:
        with naming_place(page.place):
            _check_name(page)
            _check_settings(page)
            open_page(course, page).default_camera()  # near and far must also suit each other
        usual, own = find_page(page.lesson, page.topic).words, page.words
        page.words = replace(
            own,
            title=own.title or usual.title,
            caption=own.caption or usual.caption,
            points=own.points or usual.points,
        )
    return course


def _check_name(page: CoursePage) -> None:
    """A lesson's name alone means its first topic, as on the command line."""
    if page.lesson in LESSONS and not page.topic:
        page.topic = next(iter(load_topics(page.lesson)))
    if page.name not in (names := [one.name for one in COURSE]):
        written = page.name.removesuffix("/")
        raise InputError(f"there is no figure {written!r}; {suggest_name(written, names)}")


def _check_settings(page: CoursePage) -> None:
    parameters = load_topics(page.lesson)[page.topic].parameters
    for name in page.settings:
        if name not in parameters:
            raise InputError(
                f"{page.name} has no setting {name!r}; {suggest_name(name, parameters)}"
            )
    page.settings = {name: parameters[name].validate(one) for name, one in page.settings.items()}
