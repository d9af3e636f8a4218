"""Route the window's input events to the GUI or to the scene."""

import math
import time
from dataclasses import replace
from pathlib import Path

import pyglet
from moderngl_window.context.base import KeyModifiers
from moderngl_window.context.pyglet.window import Window

from nearfar.render.diagrams.page import Page
from nearfar.viewer import controls, drag, keyboard, lessons, matrices
from nearfar.viewer.display import FullScreen
from nearfar.viewer.file_drop import FileDrop
from nearfar.viewer.gui import Gui
from nearfar.viewer.state import State

DRAG_THRESHOLD = 3  # pixels; a press that moves further than this is a drag, not a click
SETTLING_FRAMES = 4  # imgui lays a new window out over several frames
X11_WAIT, POLL_INTERVAL = 0.05, 0.006  # seconds. Only on X11 does an event end the wait early
UNRELATED_EVENTS = ("on_draw", "on_refresh")


class Inputs:
    def __init__(self, window: Window, gui: Gui, state: State) -> None:
        self._window, self._gui = window, gui
        self.state = state
        self.page: Page | None = None  # the last page drawn
        self.left = 0  # the window x of the image's left edge
        self.probe = (0.55, 0.55)  # the last cursor position over the scene, as fractions
        self.over_scene = False
        self.frames_due = SETTLING_FRAMES  # to draw before the window may idle
        self.wants_screenshot = False
        self._wants_full_screen = False
        self.click: tuple[int, int] | None = None  # an unhandled click, in image pixels
        self._pressed_at: tuple[float, float] | None = None
        self._cursor = (0.0, 0.0)
        self._full_screen = FullScreen(window._window)
        self._drop: FileDrop | None = None
        self._drag_handler: drag.DragHandler | None = None  # None if the GUI has the drag

        window.exit_key = None  # Esc must not quit while a text field has focus
        window.fullscreen_key = None  # see FullScreen
        window.key_event_func = self._on_key
        window.unicode_char_entered_func = gui.io.add_input_characters_utf8
        window.mouse_position_event_func = self._on_move
        window.mouse_drag_event_func = self._on_drag
        window.mouse_press_event_func = lambda x, y, button: self._on_button(x, y, button, True)
        window.mouse_release_event_func = lambda x, y, button: self._on_button(x, y, button, False)
        window.mouse_scroll_event_func = self._on_scroll
        window.files_dropped_event_func = self._on_drop
        self._x11 = None
        if hasattr(window._window, "_xdnd_atoms"):
            from nearfar.viewer.x11 import X11Workarounds

            self._x11 = X11Workarounds(window._window)
        # moderngl-window does not forward focus loss.
        window._window.set_handler("on_deactivate", self._on_blur)
        window._window.set_handler("on_close", self._on_close)
        events = [name for name in window._window.event_types if name not in UNRELATED_EVENTS]
        window._window.push_handlers(**dict.fromkeys(events, self._on_event))

    def poll(self) -> None:
        """Do what must wait until no event is being handled: copy, paste, full screen and drops."""
        if command := self.state.to_copy:
            self.state = replace(self.state, to_copy="")
            self._window._window.set_clipboard_text(command)
            print(command, flush=True)  # on X11, the clipboard is lost when the window closes
        if self.state.wants_paste:
            self.state = replace(self.state, wants_paste=False)
            if self._x11:
                self._x11.request_clipboard(self._on_paste)
            else:
                self._on_paste(self._window._window.get_clipboard_text())
        if self._wants_full_screen != self._window._window.fullscreen:
            self._full_screen.toggle()
            self._on_blur()  # the window is a new one, which sees no release of a held key
            if self._x11:
                self._x11.forget_pressed_keys()
        if self._x11:
            self._x11.dispatch_events()
        if self._drop:
            self.state, self._drop = self._drop.poll(self.state)

    def _on_key(self, symbol: int | None, action: str, modifiers: KeyModifiers) -> None:
        if symbol is None:  # on macOS: a dead key, or a letter outside ASCII
            return
        key = pyglet.window.key.symbol_string(symbol)
        down = action == self._window.keys.ACTION_PRESS
        self._gui.send_key(key, down)
        command = keyboard.is_mac() and bool(self.state.held & keyboard.COMMAND_KEYS)
        if not down and key in keyboard.COMMAND_KEYS:
            self._on_blur()  # macOS does not report keys that are released while Command is down
        elif not down:
            self.state = controls.release(self.state, key)
        elif key in keyboard.COMMAND_KEYS:
            self.state = controls.press(self.state, key)
        elif command and key in ("Q", "W"):
            self._window.is_closing = True
        elif key == "F11" or (command and modifiers.ctrl and key == "F"):
            self._wants_full_screen = not self._wants_full_screen
        elif key == "V" and (modifiers.ctrl or command):
            self.state = replace(self.state, wants_paste=True)
        elif self._gui.io.want_text_input:
            return
        elif key == "ESCAPE":
            self._on_escape()
        elif key == "F12":
            self.wants_screenshot = True
        elif key == "C" and (modifiers.ctrl or command):
            self.state = controls.copy_command(self.state, rendering=modifiers.shift)
        elif not command:
            self.state = controls.press(self.state, key, modifiers.shift)

    def _on_escape(self) -> None:
        if not self._gui.close_menu():
            closed = controls.close_topmost(self.state)
            self.state, self._window.is_closing = closed or self.state, closed is None

    def _on_close(self) -> bool:
        """Replace pyglet's handler, which on macOS would destroy the context while it is in use."""
        self._window.is_closing = True
        return True

    def _on_event(self, *details: object) -> None:
        self.frames_due = SETTLING_FRAMES

    def wait(self) -> None:
        """Sleep until the next event, or for a moment, and handle what has arrived."""
        self._window._window.dispatch_events()
        if self.frames_due:
            return
        if self._x11:
            self._x11.wait_for_event(X11_WAIT)
        else:
            time.sleep(POLL_INTERVAL)
        self._window._window.dispatch_events()

    def _on_paste(self, text: str) -> None:
        """Type one number into the active field. Anything longer should be a matrix."""
        if self._gui.io.want_text_input and len(text.split()) == 1 and text.count(",") < 2:
            self._gui.type_text(text.strip())
        else:
            self._gui.leave_field()
            self.state = matrices.paste_matrix(self.state, text)

    def _on_move(self, x: float, y: float, dx: float = 0, dy: float = 0) -> None:
        self._gui.io.add_mouse_pos_event(x, y)
        self.over_scene = x >= self.left and not self._gui.covers(x, y)
        if self.over_scene:
            width, height = self.state.view.size
            self.probe = (x - self.left + 0.5) / width, (y + 0.5) / height

    def _on_button(self, x: float, y: float, button: int, down: bool) -> None:
        self._on_move(x, y)
        self._cursor = x, y
        self._gui.io.add_mouse_button_event(button - 1, down)
        if down and self.over_scene:
            self._drag_handler = drag.pick_drag_handler(self.state, self.page, x - self.left, y)
            self._pressed_at = x, y
        elif down:
            self._drag_handler = self._pressed_at = None
        elif self._pressed_at:
            self._pressed_at = None
            if self.page and (link := self.page.find_link(x - self.left, y)):
                self.state = lessons.go_to(self.state, self.state.course.get_page(link))
            else:
                self.click = int(x - self.left), int(y)

    def _on_drag(self, x: float, y: float, dx: float, dy: float) -> None:
        # On macOS pyglet gives dx and dy in points, but x and y in pixels.
        delta, self._cursor = (x - self._cursor[0], y - self._cursor[1]), (x, y)
        if not self._drag_handler:
            self._gui.io.add_mouse_pos_event(x, y)
        elif not self._pressed_at or math.dist(self._pressed_at, (x, y)) > DRAG_THRESHOLD:
            self._pressed_at = None
            self.state = self._drag_handler(self.state, (x - self.left, y), delta)

    def _on_scroll(self, horizontal: float, notches: float) -> None:
        if keyboard.is_mac():  # pyglet negates the wheel's deltaY there, as it does the cursor's
            notches = -notches
        if self._gui.io.want_capture_mouse and not self.over_scene:
            self._gui.io.add_mouse_wheel_event(horizontal, notches)
        else:
            width, height = self.state.view.size
            x, y = self.probe[0] * width, self.probe[1] * height
            outside = drag.is_over_observer(self.state, self.page, x, y)
            self.state = controls.scroll(self.state, notches, outside)

    def _on_drop(self, x: float, y: float, paths: list[str | Path]) -> None:
        if paths:
            self._drop = FileDrop([str(path) for path in paths])

    def _on_blur(self) -> None:
        """Release all keys, since releases are not reported while another window has focus."""
        for key in self.state.held:
            self.state = controls.release(self.state, key)
        self._gui.io.clear_input_keys()
