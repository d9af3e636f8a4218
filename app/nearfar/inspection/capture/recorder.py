"""Gather a program's draws and clears into frames."""

import sys
import sysconfig
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import FrameType

from nearfar.inspection.capture.constants import GL
from nearfar.inspection.capture.context import (
    ForeignContext,
    UnmeasurableError,
    find_current_context,
)
from nearfar.inspection.capture.framebuffers import read_picture
from nearfar.inspection.capture.measuring import (
    DrawCall,
    Measurer,
    RejectedError,
    TooManyVerticesError,
)
from nearfar.inspection.capture.programs import read_sources
from nearfar.inspection.capture.state import read_depth_attachment
from nearfar.inspection.records import Clear, Draw, RecordedFrame

MAX_DRAWS, MAX_VERTICES, MAX_SECONDS = 5000, 5_000_000, 60  # for one frame
# Filling the mipmaps of a cube map repeats a pass about 30 times. More than that is a main loop.
LOOP_REPEATS = 40
LIBRARY_FOLDERS = (str(Path(__file__).parents[2]), sysconfig.get_path("stdlib"), "<frozen")
TOOLKITS = ("PySide6", "PySide2", "PyQt6", "PyQt5", "wx", "gi", "tkinter")
Site = tuple[object, ...]  # a framebuffer, and the calls that led to a draw


def uses_toolkit() -> bool:
    """True for Qt, wxPython, GTK and Tk, which present a frame in C, unseen."""
    return any(name in sys.modules for name in TOOLKITS)


def list_own_frames(frame: FrameType | None) -> list[FrameType]:
    """Return the frames of the stack that are in no library, the innermost first."""
    frames = []
    while frame:
        name = frame.f_code.co_filename
        is_library = name.startswith(LIBRARY_FOLDERS) or "-packages" in name
        if not is_library or (
            frame.f_globals.get("__name__") == "__main__" and "nearfar" not in name
        ):
            frames.append(frame)
        frame = frame.f_back
    return frames


def _is_rendering(gl: ForeignContext) -> bool:
    """False while a display list is compiled, or in selection mode."""
    return gl.is_core or (not gl.get(GL.LIST_INDEX) and gl.get(GL.RENDER_MODE) == GL.RENDER)


def _describe(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"


class Recorder:
    """Records everything as one frame, unless it has `finish_frame` to hand each frame to.

    The draws of frames before `first_wanted` are counted, and not measured.
    """

    def __init__(
        self,
        finish_frame: Callable[[RecordedFrame], None] | None = None,
        first_wanted: float = 1,
        wants_picture: bool = False,
    ) -> None:
        self.frame, self._finish_frame = RecordedFrame(), finish_frame
        self.first_wanted, self.wants_picture = first_wanted, wants_picture
        self.expects_presenting = self.is_paused = False
        self.presented, self.seconds_spent, self.last_active = 0, 0.0, time.monotonic()
        self._measurers: dict[int | None, Measurer] = {}
        self._measurer: Measurer
        self._start_frame()
        self._is_looping = False

    def _start_frame(self) -> None:
        self._vertices, self._seconds_before = 0, self.seconds_spent
        self._is_picture_old = False
        self._sites: dict[Site, int] = {}  # each draw's, with the number of events before it
        self._repeats, self._events = Counter[Site](), 0  # an event is a clear or a read
        for measurer in self._measurers.values():
            measurer.sizes.clear()

    def observe(self, record: Callable[[ForeignContext], object], is_always: bool = False) -> None:
        """Call `record` with the current context, unless nothing is being drawn or recorded."""
        if self.is_paused:
            return
        start, self.is_paused = time.monotonic(), True
        try:
            if gl := self._select_context():
                with gl.preserve_errors():
                    if is_always or _is_rendering(gl):
                        record(gl)
        except Exception as error:  # it must not reach the program, which would be blamed for it
            self.frame.failure = self.frame.failure or (
                f"nearfar failed to record one of the program's calls, with {_describe(error)}."
            )
        finally:
            self.is_paused = False
            self.seconds_spent += time.monotonic() - start

    def _select_context(self) -> ForeignContext | None:
        if not (current := find_current_context()):
            return None
        system, handle = current
        if handle not in self._measurers:
            self._measurers[handle] = Measurer(ForeignContext(system))
        self._measurer = self._measurers[handle]
        return self._measurer.gl

    def release(self) -> None:
        self.observe(lambda _: self._measurer.release(), is_always=True)

    def link(self, program: int) -> None:
        self._measurer.linked[program] = read_sources(self._measurer.gl, program)

    def skip(self, name: str, reason: str) -> None:
        if draw := self._add_draw(name):
            draw.skipped = reason

    def draw(self, name: str, call: DrawCall) -> None:
        if self._measurer.gl.get(GL.RASTERIZER_DISCARD) or not (draw := self._add_draw(name)):
            return
        if self.frame.number < self.first_wanted:
            return
        try:
            draw.measured = self._measurer.measure(call, MAX_VERTICES - self._vertices)
        except UnmeasurableError as error:
            draw.skipped, draw.is_rejected = str(error), isinstance(error, RejectedError)
        except TooManyVerticesError:
            draw.skipped = f"it would pass the limit of {MAX_VERTICES:,} vertices"
        except Exception as error:
            draw.skipped = f"nearfar failed to measure it, with {_describe(error)}"
        if draw.measured:
            self._vertices += draw.measured.clip[..., 0].size
            self._is_picture_old = True
        elif not draw.skipped:  # such as a display list that only sets a material
            self.frame.final_clears = self.frame.draws.pop().clears

    def _add_draw(self, name: str) -> Draw | None:
        """Return None once a limit has been reached."""
        stack, self.last_active = list_own_frames(sys._getframe()), time.monotonic()
        framebuffer = self._measurer.gl.get(GL.DRAW_FRAMEBUFFER_BINDING)
        self._watch_for_loop((framebuffer, *((one.f_code, one.f_lasti) for one in stack)))
        frame = self.frame
        if len(frame.draws) >= MAX_DRAWS and frame.number >= self.first_wanted:
            frame.limit = f"{MAX_DRAWS:,} draws"
        elif self.seconds_spent - self._seconds_before > MAX_SECONDS:
            frame.limit = f"{MAX_SECONDS} seconds of measuring"
        if frame.limit:
            self.end_frame()
            return None
        file, line = (stack[0].f_code.co_filename, stack[0].f_lineno) if stack else ("?", 0)
        frame.draws.append(draw := Draw(file, line, name, frame.final_clears))
        frame.final_clears = []
        return draw

    def _watch_for_loop(self, site: Site) -> None:
        """With no presenting, a frame ends when its first draw recurs after a clear or read."""
        if self.presented or not self._finish_frame:
            return
        if self._sites.get(site, self._events) != self._events:
            self._repeats[site] += 1
            is_first = site == next(iter(self._sites))
            if is_first and (self._is_looping or not self.expects_presenting):
                self.end_frame()
            elif self._repeats[site] >= LOOP_REPEATS:  # drop what led up to the loop
                self.frame = RecordedFrame(self.frame.number, [], self.frame.final_clears)
                self._is_looping = True
                self._start_frame()
        self._sites[site] = self._events

    def clear(
        self, has_color: bool, has_depth: bool, depth: float | None = None, name: int | None = None
    ) -> None:
        """`name` is a framebuffer, and by default the bound one."""
        gl, query = self._measurer.gl, GL.DRAW_FRAMEBUFFER_BINDING
        name = gl.get(query) if name is None else name
        last = self.frame.draws[-1].measured if self.frame.draws else None
        if has_color and (not last or last.state.framebuffer == name):
            self.read()
        with gl.bind(query, gl.glBindFramebuffer, GL.DRAW_FRAMEBUFFER, name):
            attachment = read_depth_attachment(gl) if has_depth else None
        clear = Clear(name, has_color, attachment, depth)
        if clear not in self.frame.final_clears[-1:]:
            self.frame.final_clears.append(clear)

    def read(self) -> None:
        """The program is about to use its picture, or to destroy it."""
        self._events += 1
        self.save_picture()

    def save_picture(self) -> None:
        if not (self.wants_picture and self._is_picture_old):
            return
        self._is_picture_old = False
        measured = (draw.measured for draw in reversed(self.frame.draws))
        colored = [one for one in measured if one and one.state.writes_color]
        last = min(colored, key=lambda one: bool(one.state.framebuffer), default=None)  # the window
        if last and last.target_size:
            with suppress(UnmeasurableError):
                target = last.state.framebuffer, last.target_size
                self.frame.picture = read_picture(self._measurer.gl, *target)

    def present(self) -> None:
        self.presented += 1
        self.frame.was_presented = self._is_picture_old = True
        if self.frame.draws:
            self.end_frame()
        else:
            self.frame.was_presented = False
            del self.frame.final_clears[:-2]

    def end_frame(self) -> None:
        if not self._finish_frame:
            return
        self.read()
        frame = self.frame
        self.frame = RecordedFrame(frame.number + 1)
        if not frame.was_presented:  # then the last clears began the next frame
            frame.lacks_swap = self.expects_presenting and not frame.limit
            self.frame.final_clears, frame.final_clears = frame.final_clears, []
        self._start_frame()
        self._finish_frame(frame)
