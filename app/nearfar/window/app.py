"""The loop: take input, let time pass, draw. This is the only code that reads a clock."""

import itertools
import time
from collections import deque
from dataclasses import replace
from pathlib import Path

import pyglet
from moderngl_window.context.base import KeyModifiers
from moderngl_window.context.pyglet.window import Window

from nearfar.checks import MAX_SIDE
from nearfar.errors import InputError
from nearfar.formats.output import picture_bytes, write_files
from nearfar.gpu.pipeline import Picture, Pipeline
from nearfar.gpu.target import Output
from nearfar.scene.camera import planes_of
from nearfar.text import number, printable
from nearfar.window import controls, hints
from nearfar.window.gui import Gui
from nearfar.window.panel import Readings, draw_panel
from nearfar.window.state import State

LONGEST_STEP = 0.25  # seconds; after a stall the camera does not leap


class App:
    def __init__(self, window: Window, state: State) -> None:
        self._window, self._state = window, state
        self._pipeline, self._gui = Pipeline(window.ctx), Gui()
        self._cursor: tuple[float, float] | None = None  # its last place over the scene
        self._frame_seconds: deque[float] = deque(maxlen=30)
        self._wants_screenshot = False
        self._dragging = self._over_panel = False

        window.exit_key = None  # Esc may be meant for a field of the panel
        window.key_event_func = self._on_key
        window.unicode_char_entered_func = self._gui.io.add_input_characters_utf8
        window.mouse_position_event_func = self._on_move
        window.mouse_drag_event_func = self._on_drag
        window.mouse_press_event_func = lambda x, y, button: self._on_button(x, y, button, True)
        window.mouse_release_event_func = lambda x, y, button: self._on_button(x, y, button, False)
        window.mouse_scroll_event_func = self._on_scroll
        # moderngl-window passes on neither the loss of focus nor the screen's scale.
        self._native = window._window
        self._native.push_handlers(on_deactivate=self._on_blur)

    def run(self) -> None:
        self._native.dispatch_events()
        before = time.perf_counter()
        while not self._window.is_closing:
            now = time.perf_counter()
            seconds, before = now - before, now
            if self._window.visible:
                self._frame(seconds)
                self._window.swap_buffers()  # which also delivers the events
            else:
                time.sleep(0.05)
                self._native.dispatch_events()
        self._gui.close()
        self._window.close()

    def _frame(self, seconds: float) -> None:
        width, height = (
            min(max(side, 1), MAX_SIDE) for side in self._native.get_framebuffer_size()
        )
        state = replace(self._state, view=replace(self._state.view, size=(width, height)))
        state = controls.advance(state, min(seconds, LONGEST_STEP))

        picture = self._pipeline.draw(state.scene, state.view, [Output.COLOR, Output.DEPTH])
        if self._wants_screenshot:
            self._wants_screenshot = False
            state = state.telling(save_screenshot(picture))
        self._frame_seconds.append(seconds)
        frame_rate = len(self._frame_seconds) / max(sum(self._frame_seconds), 1e-3)
        readings = Readings(picture.view, frame_rate, self._depth_under_cursor(picture))
        self._pipeline.show(picture)

        with self._gui.frame((width, height), self._native.scale, seconds):
            state = draw_panel(state, readings, bottom=hints.draw_hints(state))
            if state.help_open:
                hints.draw_help(state)
        self._state = state
        if (text := title(state, picture)) != self._window.title:
            self._window.title = text

    def _depth_under_cursor(self, picture: Picture) -> float | None:
        if self._cursor is None:
            return None
        (x, y), (width, height) = self._cursor, picture.view.size
        return picture.depth_at(int(x), int(y)) if 0 <= x < width and 0 <= y < height else None

    def _on_key(self, symbol: int, action: str, modifiers: KeyModifiers) -> None:
        key, down = (
            pyglet.window.key.symbol_string(symbol),
            action == self._window.keys.ACTION_PRESS,
        )
        self._gui.key(key, down)
        if not down:
            self._state = controls.release(self._state, key)
        elif self._gui.io.want_text_input:
            return
        elif key == "ESCAPE":
            self._window.is_closing = True
        elif key == "F12":
            self._wants_screenshot = True
        else:
            self._state = controls.press(self._state, key, modifiers.shift)

    def _on_move(self, x: float, y: float, dx: float, dy: float) -> None:
        self._gui.io.add_mouse_pos_event(x, y)
        self._over_panel = self._gui.covers(x, y)
        if not self._over_panel:
            self._cursor = x, y

    def _on_drag(self, x: float, y: float, dx: float, dy: float) -> None:
        self._gui.io.add_mouse_pos_event(x, y)
        if self._dragging:
            self._cursor, height = (x, y), self._state.view.size[1]
            self._state = controls.drag(self._state, dx / height, dy / height)

    def _on_button(self, x: float, y: float, button: int, down: bool) -> None:
        self._gui.io.add_mouse_pos_event(x, y)
        self._gui.io.add_mouse_button_event(button - 1, down)
        self._dragging = down and not self._gui.covers(x, y)

    def _on_scroll(self, across: float, notches: float) -> None:
        if self._over_panel:
            self._gui.io.add_mouse_wheel_event(across, notches)
        else:
            self._state = controls.scroll(self._state, notches)

    def _on_blur(self) -> None:
        """Keys that are let go in another window are never reported to this one."""
        self._state = replace(self._state, held=frozenset())
        self._gui.io.clear_input_keys()


def title(state: State, picture: Picture) -> str:
    near, far = planes_of(picture.view.camera)
    return f"nearfar: near {number(near, 6)} | far {number(far, 6)} | {printable(state.scene.name)}"


def save_screenshot(picture: Picture) -> str:
    """Save the picture, without the panel, under a name that is free. Return what to tell."""
    names = (Path(f"nearfar-{count:03}.png") for count in itertools.count(1))
    path = next(name for name in names if not name.exists())
    try:
        write_files({path: picture_bytes(picture.read(Output.COLOR))})
    except InputError as error:
        return str(error)
    return f"Saved {printable(str(path.resolve()))}"
