"""Apply the page's events with the window's own state changes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from nearfar.browser.settings import list_parameters, list_values, with_value
from nearfar.course.parameters import Handle, Number
from nearfar.course.site.controls import read_slider
from nearfar.geometry.arrays import Pair
from nearfar.render.diagrams.page import Page
from nearfar.viewer import controls, drag, lessons, planes, settings
from nearfar.viewer.state import State

Event = Mapping[str, Any]

LESSON_KEYS = {"SPACE", "R"}
TOWN_KEYS = {*LESSON_KEYS, *controls.MOVES, *controls.SHIFT_KEYS, "N", "X", "O", "M"}
HANDLE_STEP, DIVIDER_STEP = 0.1, 0.02  # for an arrow key
LOG_INSTEAD = "This browser lacks EXT_clip_control, so the right has log depth, and not reversed-Z."
MORPH_NEAR = 10  # with a much nearer plane, the whole town is flat against the far side


class Controller:
    """It remembers what a drag moves. Positions are fractions of one of the figure's drawings."""

    def __init__(self) -> None:
        self.page: Page | None = None  # as it was last drawn
        self._handler: drag.DragHandler | None = None
        self._cursor: Pair = (0, 0)

    def apply(self, state: State, event: Event) -> State:
        match event:
            case {"type": "field", "name": name, "text": text}:
                return with_value(state, name, text)
            case {"type": "slider", "name": name, "position": position}:
                number = list_parameters(state)[name]
                assert isinstance(number, Number)
                return with_value(state, name, read_slider(number, position))
            case {"type": "step", "name": name, "by": step}:
                stepped = with_value(state, name, list_values(state)[name] + step)
                return replace(stepped, message="")  # past either end, nothing happens
            case {"type": "nudge", "name": name, "right": right, "up": up}:
                return _nudge(state, name, right, up)
            case {"type": "press", "key": key}:
                return _press(state, key, event.get("shift", False))
            case {"type": "release", "key": key}:
                return controls.release(state, key)
            case {"type": "grab"}:
                self._cursor = self._locate(state, event)
                self._handler = drag.pick_drag_handler(state, self.page, *self._cursor)
            case {"type": "drag"} if self._handler:
                (x, y), self._cursor = self._cursor, self._locate(state, event)
                return self._handler(
                    state, self._cursor, (self._cursor[0] - x, self._cursor[1] - y)
                )
            case {"type": "push"}:  # a drag by the keyboard, which must miss every handle
                corner = self._locate(state, {**event, "x": 0, "y": 0})
                x, y = self._locate(state, event)
                handler = drag.pick_drag_handler(state, self.page, *corner)
                return handler(state, (x, y), (x - corner[0], y - corner[1]))
            case {"type": "zoom", "notches": notches}:
                outside = drag.is_over_observer(state, self.page, *self._locate(state, event))
                return controls.scroll(state, notches, outside)
        return state

    def _locate(self, state: State, event: Event) -> Pair:
        drawings = self.page.drawings if self.page else []
        boxes = [drawing.box for drawing in drawings] or [(0, 0, *state.view.size)]
        left, top, width, height = boxes[min(event["drawing"], len(boxes) - 1)]
        return left + event["x"] * width, top + event["y"] * height


def _press(state: State, key: str, shift: bool) -> State:
    if key not in (LESSON_KEYS if state.lesson else TOWN_KEYS):
        return state
    if key == "M" and state.camera.near_far[0] < MORPH_NEAR / 2:
        state = planes.with_lens(state, near=MORPH_NEAR)
        state = state.with_message(f"The near plane is now {MORPH_NEAR}, so that the town shows.")
    if key == "X" and not (state.clip_control or state.view.split):
        state = state.with_message(LOG_INSTEAD)
    return controls.press(state, key, shift)


def _nudge(state: State, name: str, right: float, up: float) -> State:
    """Move a handle, or else the split screen's divider, by some steps."""
    if isinstance(list_parameters(state).get(name), Handle):
        x, y = list_values(state)[name]
        return lessons.with_handle(state, name, (x + right * HANDLE_STEP, y + up * HANDLE_STEP))
    if split := state.view.split:
        return settings.with_divider(state, split.divider + right * DIVIDER_STEP)
    return state
