"""A live figure's values, as its fields and the page's address hold them."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from nearfar.course.parameters import Parameter
from nearfar.course.site.controls import TownControls, format_value
from nearfar.errors import InputError
from nearfar.geometry.arrays import as_triple
from nearfar.scene.view import Mode
from nearfar.utils.parsing import parse_number, parse_vector
from nearfar.viewer import lessons, observing, planes, settings
from nearfar.viewer.state import Motion, State

MAX_COORDINATE = 1e6  # of a camera in an address
POSE_DIGITS = 4


def list_parameters(state: State) -> Mapping[str, Parameter[Any]]:
    return state.lesson.topic.parameters if state.lesson else TownControls.parameters


def list_values(state: State) -> dict[str, Any]:
    if state.lesson:
        return state.lesson.topic.with_camera(state.camera).values
    morph = round(state.view.observer.morph, 3) if state.view.observer else 0.0
    near, far = (float(f"{plane:.4g}") for plane in state.camera.near_far)
    return {"near": near, "far": far, "morph": morph, "view": state.view.mode}


def with_value(state: State, name: str, given: object) -> State:
    """Set a parameter. An invalid value is not applied, and shows a message."""
    if state.lesson or name not in TownControls.parameters:
        return lessons.with_setting(state, name, given)
    try:
        value = TownControls.parameters[name].validate(given)
    except InputError as error:
        return state.with_message(str(error))
    if name == "view":
        return state.with_view(mode=Mode(value))
    if name == "morph":
        observed = state if state.view.observer else observing.toggle(state)
        return observing.adjust(replace(observed, morph_goal=None), morph=value)
    return planes.with_lens(state, **{name: value})


def write_address(state: State) -> dict[str, str]:
    """Return what differs from the figure as its page opens it."""
    start, view = state.initial or state, state.view
    values: dict[str, Any]
    if state.lesson and start.lesson:
        values = state.lesson.topic.with_camera(state.camera).list_changes(start.lesson.topic)
    else:
        values = {k: one for k, one in list_values(state).items() if one != list_values(start)[k]}
    pose = (*state.camera.eye, *state.camera.target)
    is_moved = pose != (*start.camera.eye, *start.camera.target) or state.motion is not start.motion
    if is_moved and state.motion is not Motion.TOURING:
        values["camera"] = _round(*pose)
    if view.split:
        values["split"] = round(view.split.divider, POSE_DIGITS)
    if observer := view.observer:
        values["observer"] = _round(observer.azimuth, observer.elevation, observer.zoom)
    return {name: format_value(value) for name, value in values.items()}


def _round(*values: float) -> tuple[float, ...]:
    return tuple(round(value, POSE_DIGITS) for value in values)


def read_address(state: State, values: Mapping[str, str]) -> State:
    """Apply what `write_address` wrote. Anything else is ignored."""
    for _ in range(2):  # a near plane may be valid only once the far plane has moved
        for name, text in values.items():
            with suppress(InputError):
                state = _read_value(state, name, text)
    return replace(state, message="", message_left=0)


def _read_value(state: State, name: str, text: str) -> State:
    if name == "camera":
        numbers = parse_vector(text, [6], "0,0,1,0,0,0")
        if not all(abs(number) <= MAX_COORDINATE for number in numbers):
            return state
        camera = replace(state.camera, eye=as_triple(numbers[:3]), target=as_triple(numbers[3:]))
        return replace(state, motion=Motion.FREE).with_camera(camera)
    if name == "split" and not state.lesson and 0 < (divider := parse_number(text)) < 1:
        split = state if state.view.split else settings.toggle_split(state)
        return settings.with_divider(split, divider)
    if name == "observer" and not state.lesson:
        azimuth, elevation, zoom = parse_vector(text, [3], "60,24,1")
        observed = state if state.view.observer else observing.toggle(state)
        return observing.adjust(observed, azimuth=azimuth, elevation=elevation, zoom=zoom)
    return with_value(state, name, text)
