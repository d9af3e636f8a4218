"""The main loop: handle input, advance time, draw. Only this module reads a clock."""

import itertools
import time
from collections import deque
from dataclasses import replace
from pathlib import Path

from moderngl_window.context.pyglet.window import Window

from nearfar.course.page import CoursePage
from nearfar.errors import InputError
from nearfar.formats.output import encode_image, write_files
from nearfar.gpu.context import check_errors
from nearfar.gpu.device import Device
from nearfar.gpu.render_target import Output
from nearfar.render.composited_frame import CompositedFrame
from nearfar.render.compositor import Compositor
from nearfar.render.formulas import prepare_formulas
from nearfar.utils.text import number, printable
from nearfar.utils.theme import PAGE
from nearfar.utils.validation import MAX_SIDE
from nearfar.viewer import bookmarks, checking, controls, event_loops, hints, keyboard, tracing
from nearfar.viewer.gui import Gui
from nearfar.viewer.inputs import SETTLING_FRAMES, Inputs
from nearfar.viewer.panel import choose_gui_scale, draw_panel
from nearfar.viewer.picture import Picture
from nearfar.viewer.readback import FrameReadback
from nearfar.viewer.state import State
from nearfar.viewer.typeset_text import TextImages

MAX_TIME_STEP = 0.25  # seconds; stops the camera from jumping after a stall
FIRST_TIME_STEP = 1 / 60  # for the first frame after idling
REFINE_DELAY = 0.3  # seconds; longer than the pause between two presses of a key


class App:
    def __init__(self, window: Window, state: State) -> None:
        self._window = window
        self._native = window._window  # pyglet's window, which knows the display scale
        self._compositor, self._gui = Compositor(Device(window.ctx)), Gui()
        state = replace(state, clip_control=self._compositor.device.driver.clip_control)
        self.inputs = Inputs(window, self._gui, state)
        self._frame_seconds: deque[float] = deque(maxlen=30)
        self._picture = Picture(self._compositor)
        self._text_images = TextImages(self._compositor.device)
        self._page: CoursePage | None = None  # the one that was last shown
        self._on_screen: State | None = None  # the last state drawn, after the panel's edits
        self._gui_insets = 0, 0  # the panel's width and the hint bar's height in the last frame
        self._updated_at = self._changed_at = time.perf_counter()
        self._was_idle = True

    def run(self) -> None:
        if keyboard.is_mac():
            event_loops.run_cocoa(self._window, self.update)
        else:
            event_loops.run_polling(self._window, self.update, self.inputs.wait)
        self.close()

    def update(self) -> bool:
        """Draw a frame if anything has changed. Return False if nothing has."""
        self.poll()
        now = time.perf_counter()
        seconds, self._updated_at = now - self._updated_at, now
        is_due = self._window.visible and self._needs_frame()
        if is_due:
            self.frame(min(seconds, FIRST_TIME_STEP) if self._was_idle else seconds)
        else:
            self._idle(seconds)
        self._was_idle = not is_due
        return is_due

    def poll(self) -> None:
        """Check for changes that send no window event, such as a saved file."""
        self.inputs.poll()

    def _needs_frame(self) -> bool:
        state = self.inputs.state
        if state is not self._on_screen or controls.is_animating(state) or self._gui.is_busy:
            self.inputs.frames_due = max(self.inputs.frames_due, SETTLING_FRAMES)
        return self.inputs.frames_due > 0 or (self._picture.is_draft and self._has_settled(state))

    def _has_settled(self, state: State) -> bool:
        """Return True if the picture has stopped changing, and is likely to stay as it is."""
        is_resting = not (controls.is_animating(state) or self._gui.is_mouse_down)
        return is_resting and time.perf_counter() - self._changed_at > REFINE_DELAY

    def _idle(self, seconds: float) -> None:
        """Advance a message's timer, which needs a frame only when it ends."""
        if (state := self.inputs.state) is self._on_screen and state.message_left:
            self.inputs.state = replace(state, message_left=max(state.message_left - seconds, 0))
            self._on_screen = self.inputs.state if self.inputs.state.message_left else None
        self.inputs.frames_due = 0

    def _follow_page(self, state: State) -> State:
        """Bookmark each page that the user turns to. On the first, offer the earlier bookmark."""
        before, self._page = self._page, state.lesson.page if state.lesson else None
        if not self._page or self._page is before:
            return state
        if self._page.number == 1:
            return replace(state, bookmark=bookmarks.find_bookmark(state.course))
        if before:
            bookmarks.save_bookmark(state.course, self._page)
        return state

    def close(self) -> None:
        self._gui.close()
        self._window.close()

    def frame(self, seconds: float) -> None:
        inputs = self.inputs
        inputs.frames_due = max(inputs.frames_due - 1, 0)
        framebuffer_size = self._native.get_framebuffer_size()
        width, height = (min(max(side, 1), MAX_SIDE) for side in framebuffer_size)
        left = self._gui_insets[0] if inputs.state.is_beside_panel else 0
        below = self._gui_insets[1] if inputs.state.shows_page else 0
        size = max(width - left, 1), max(height - below, 1)
        state = self._follow_page(inputs.state)
        state = controls.advance(state.with_view(size=size), min(seconds, MAX_TIME_STEP))
        is_changed = not self._picture.shows(state)
        refine = inputs.wants_screenshot or (not is_changed and self._has_settled(state))
        state, image = self._picture.draw(state, refine)
        if is_changed:
            self._changed_at = time.perf_counter()
        scale = self._native.scale
        state = replace(state, window_size=(round(width / scale), round(height / scale)))
        inputs.page, inputs.left = image.page, left
        if inputs.click:
            state, inputs.click = tracing.pick_point(state, image, *inputs.click), None
        if inputs.wants_screenshot:
            inputs.wants_screenshot = False
            state = state.with_message(save_screenshot(image))

        self._frame_seconds.append(seconds)
        frame_rate = 0.0
        if controls.is_animating(state):
            frame_rate = len(self._frame_seconds) / max(sum(self._frame_seconds), 1e-3)
        readback = FrameReadback.read(image, frame_rate, inputs.probe)
        theme = state.view.theme
        self._compositor.post.present(image.target, (width, height), left, theme.color(PAGE))
        scale *= choose_gui_scale(state.view.text_scale, (width / scale, height / scale))
        with self._gui.frame((width, height), scale, theme, seconds):
            if not inputs.over_scene and not state.shows_page:
                hints.draw_ring(left + readback.cursor[0], readback.cursor[1])
            state, bottom = hints.draw_hints(state)
            state = tracing.draw_trace(state, image, left, bottom)
            checking.draw_badges(state, image.view, left)
            inputs.state, panel_width = draw_panel(state, readback, self._text_images, bottom)
            self._gui_insets = panel_width, round(height - bottom)
            if state.help_open:
                hints.draw_help()

        self._on_screen = inputs.state
        check_errors(self._window.ctx)
        text = format_title(state, image)
        self._native.flip()
        if state.lesson:  # the reader is busy with this page, and a later one may have formulas
            prepare_formulas()
        if text != self._window.title:
            self._window.title = text
        if state.wants_check and inputs.state.wants_check and left:  # "Checking" is now on screen
            inputs.state = checking.check_current_view(inputs.state, self._compositor)


def format_title(state: State, image: CompositedFrame) -> str:
    near, far = image.view.camera.near_far
    return f"nearfar: near {number(near, 6)} | far {number(far, 6)} | {printable(state.scene.name)}"


def save_screenshot(image: CompositedFrame) -> str:
    """Save the frame, without the panel, under an unused name. Return a status message."""
    names = (Path(f"nearfar-{count:03}.png") for count in itertools.count(1))
    path = next(name for name in names if not name.exists())
    try:
        write_files({path: encode_image(image.read(Output.COLOR))})
    except InputError as error:
        return str(error)
    return f"Saved {printable(str(path.resolve()))}"
