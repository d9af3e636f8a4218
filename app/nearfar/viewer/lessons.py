"""State changes for lessons: navigation, parameters and playback."""

from dataclasses import replace
from typing import Any

from nearfar.content import catalog
from nearfar.course.contents import find_exercise_page
from nearfar.course.exercises import EXERCISES
from nearfar.course.lesson import Lesson
from nearfar.course.loading import open_page
from nearfar.course.page import CoursePage
from nearfar.course.parameters import Number
from nearfar.course.topic import CAMERA_PARAMETERS
from nearfar.errors import InputError
from nearfar.geometry.arrays import Pair
from nearfar.viewer import guide
from nearfar.viewer.state import State, VisitedPage, with_scene

HANDLE_STEP, SNAP_DISTANCE = 0.05, 0.08


def go_to(state: State, page: CoursePage | None) -> State:
    """Open a page as it was left. With None, return to the scene that was open before."""
    visited = state.visited
    if state.lesson and state.lesson.page:
        left = VisitedPage(state.lesson, state.camera, state.sweep_time)
        others = {key: one for key, one in visited.items() if key != state.lesson.page}
        visited = others | {state.lesson.page: left}
    if not page:
        home = state.home or (with_scene(state, catalog.load("town")) if state.lesson else state)
        return replace(home, held=state.held, visited=visited).with_appearance_of(state)
    opened = with_scene(state, open_page(state.course, page))
    if saved := visited.get(page):
        opened = replace(opened, scene=saved.lesson, sweep_time=saved.sweep_time)
        opened = opened.with_camera(saved.camera)
    return replace(opened, home=state.home if state.lesson else state, visited=visited)


def open_course(state: State) -> State:
    """Start the course, or resume it where it was left."""
    return go_to(guide.close(state), next(reversed(list(state.visited)), state.course.pages[0]))


def turn_page(state: State, step: int) -> State:
    """Go forwards or backwards by one page. From elsewhere, open the course."""
    if not (state.lesson and state.lesson.page):
        exercise = state.lesson.name.partition(":")[0] if state.lesson else ""
        if exercise in EXERCISES:  # its result is shown
            return go_to(state, find_exercise_page(exercise))
        return open_course(state)
    pages = state.course.pages
    number = state.lesson.page.number + step
    if number > len(pages):
        return state.with_message("This is the last page. The panel's menu leads everywhere else.")
    return go_to(state, pages[number - 1] if number else None)


def next_step(state: State, lesson: Lesson, step: int) -> State:
    """Go to the figure's next or previous step. Past its ends, turn the page."""
    steps = lesson.topic.parameters.get(lesson.topic.stepped)
    if isinstance(steps, Number):
        wanted = lesson.topic.values[steps.name] + step
        if steps.low <= wanted <= steps.high:
            return with_setting(state, steps.name, wanted)
    return turn_page(state, step)


def with_setting(state: State, name: str, given: object) -> State:
    """Set a lesson parameter. An invalid value is not applied, and shows a message."""
    if not (lesson := state.lesson) or name not in lesson.topic.parameters:
        return state
    if name == lesson.topic.animated:
        state = replace(state, sweep_time=None)
    try:
        return _set_parameter(state, lesson, name, lesson.topic.parameters[name].validate(given))
    except InputError as error:
        return state.with_message(str(error))


def _set_parameter(state: State, lesson: Lesson, name: str, value: Any) -> State:
    if name in CAMERA_PARAMETERS:
        return state.with_camera(replace(state.camera, **{name: value}))
    return replace(state, scene=lesson.with_values({name: value}))


def with_handle(state: State, name: str, point: Pair) -> State:
    """Move a handle. It snaps to multiples of 0.5, so that lines can be made exactly parallel."""

    def snap(value: float) -> float:
        step = 0.5 if abs(value - round(2 * value) / 2) < SNAP_DISTANCE else HANDLE_STEP
        return round(round(value / step) * step, 9)

    return with_setting(state, name, (snap(point[0]), snap(point[1])))


def toggle_play(state: State, lesson: Lesson) -> State:
    """Start playback from the parameter's current value, or stop it and keep the value."""
    if not lesson.topic.animated:
        return state.with_message("This topic has no animation. Use the handles and sliders.")
    stopped = state.sweep_time is None
    return replace(state, sweep_time=lesson.playback_time(state.fitted) if stopped else None)


def play(state: State, lesson: Lesson, seconds: float) -> State:
    if state.sweep_time is None:
        return state
    time = state.sweep_time + seconds
    try:
        for name, value in lesson.values_at(time).items():
            state = _set_parameter(state, lesson, name, value)
    except InputError as error:  # near may reach a far plane that the user has moved closer
        return replace(state, sweep_time=None).with_message(str(error))
    return replace(state, sweep_time=time)
