"""The built-in course. Importing this module reads it from assets/course/."""

from nearfar.course.page import Assignment, CoursePage
from nearfar.course.reader import read_course
from nearfar.utils.resources import ASSETS

BOOK = read_course(ASSETS / "course")
BOOK.path = None
COURSE = BOOK.pages
LESSONS = list(dict.fromkeys(page.lesson for page in COURSE))


def find_page(lesson: str, topic: str) -> CoursePage:
    return next(page for page in COURSE if (page.lesson, page.topic) == (lesson, topic))


def find_exercise_page(name: str) -> CoursePage:
    """Return the page whose text teaches an exercise, and then sets it."""
    return next(page for page in COURSE if Assignment(name) in page.blocks)
