"""Find a lesson's figures in `figures/`, and open one of them by name."""

import pkgutil
from collections.abc import Iterator, Mapping
from functools import cache
from importlib import import_module
from types import ModuleType

from nearfar.course.contents import BOOK, COURSE, find_page
from nearfar.course.lesson import Lesson
from nearfar.course.page import Course, CoursePage
from nearfar.course.topic import Topic
from nearfar.errors import InputError


def _import_lesson(name: str) -> ModuleType:
    return import_module(f"nearfar.course.figures.{name.replace('-', '_')}")


def summarize_lesson(name: str) -> str:
    return (_import_lesson(name).__doc__ or name).partition("\n")[0].removesuffix(".")


def list_figure_classes(name: str) -> Iterator[type[Topic]]:
    """Yield the topics that a lesson's module defines, or any module of its package."""
    modules = [lesson := _import_lesson(name)]
    for found in pkgutil.iter_modules(getattr(lesson, "__path__", [])):
        modules.append(import_module(f"{lesson.__name__}.{found.name}"))
    for module in modules:
        for one in vars(module).values():
            is_topic = isinstance(one, type) and issubclass(one, Topic)
            if is_topic and one.__module__ == module.__name__:
                yield one


@cache
def load_topics(name: str) -> dict[str, type[Topic]]:
    """Return a lesson's topics. The first is its default, so released ones keep their order.

    That is the module's `TOPIC_ORDER`, if it has one, and then the order of their classes.
    """
    classes = {topic.name: topic for topic in list_figure_classes(name)}
    released = getattr(_import_lesson(name), "TOPIC_ORDER", ())
    wanted = [page.topic for page in COURSE if page.lesson == name]
    names = [*released, *(one for one in classes if one in wanted), *wanted]
    if missing := [one for one in names if one not in classes]:
        raise InputError(f"the course names {name}/{missing[0]}, which has no figure class.")
    return {one: classes[one] for one in names}


def describe_parameters(topic: type[Topic]) -> str:
    return ", ".join(f"{name} ({one.allowed})" for name, one in topic.parameters.items())


def open_lesson(name: str, settings: Mapping[str, object] = {}) -> Lesson:
    """Return the lesson at `settings["topic"]`, or at the first topic that has every setting."""
    topics = load_topics(name)
    given = {str(key).strip().lower().replace("_", "-"): value for key, value in settings.items()}
    if "topic" in given:
        chosen = str(given.pop("topic")).strip().lower()
        if chosen not in topics:
            raise InputError(f"topic cannot be {chosen!r}; give {'|'.join(topics)}.")
        candidates = [topics[chosen]]
    else:
        candidates = list(topics.values())
    topic = next((one for one in candidates if given.keys() <= one.parameters.keys()), None)
    if topic is None:
        valid = "; ".join(f"topic={one.name}: {describe_parameters(one)}" for one in candidates)
        subject = f"{name} has no topic with" if len(candidates) > 1 else "this topic has no"
        unknown = [k for k in given if len(candidates) > 1 or k not in candidates[0].parameters]
        raise InputError(f"{subject} {' and '.join(map(repr, unknown))}. Set {valid}.")
    try:
        values = {key: topic.parameters[key].validate(value) for key, value in given.items()}
    except InputError as error:
        hint = f"In topic={topic.name}, set {describe_parameters(topic)}."
        raise InputError(f"{error} {hint}") from None
    page = find_page(name, topic.name)
    return Lesson(name, topic(topic.expand(values)), page.words, page, BOOK)


def open_page(course: Course, page: CoursePage, settings: Mapping[str, object] = {}) -> Lesson:
    """Return a page of a course, with these settings on top of its own."""
    if "topic" in settings:
        raise InputError("the page number chooses the figure; leave out --set topic.")
    topic = open_lesson(page.lesson, {**page.settings, **settings, "topic": page.topic}).topic
    return Lesson(page.lesson, topic, page.words, page, course)
