"""The window of `exercise --watch`, which grades a file again whenever it is saved."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from moderngl_window.context.pyglet.window import Window

from nearfar.course.exercises.grading import Grade, grade_file
from nearfar.course.exercises.page import build_notice, build_page
from nearfar.course.lesson import Lesson
from nearfar.errors import NearfarError
from nearfar.utils.text import printable
from nearfar.viewer.app import App
from nearfar.viewer.state import State, with_scene

Stamp = tuple[int, ...]


def read_stamp(path: Path) -> Stamp:
    """Return a value that changes when the file is written or replaced, or () if it is missing."""
    with suppress(OSError):
        status = path.stat()
        return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino
    return ()


class GradeWatcher:
    """Grades on another thread, so that the window never waits for the student's code."""

    def __init__(self, name: str, path: Path, report: Callable[[Grade], None]) -> None:
        self._name, self._path, self._report = name, path, report
        self._seen: Stamp = ()
        self._graded: Stamp | None = None
        self._executor = ThreadPoolExecutor(1)
        self._pending: Future[tuple[Grade, Lesson]] | None = None

    def _grade(self) -> tuple[Grade, Lesson]:
        grade = grade_file(self._name, self._path)
        return grade, build_page(grade, is_watched=True)

    def update(self, state: State) -> State:
        if self._pending is None:
            before, self._seen = self._seen, read_stamp(self._path)
            # An editor may save in several steps, so wait until two looks at the file agree.
            if self._seen == before != self._graded:
                self._graded, self._pending = before, self._executor.submit(self._grade)
            return state
        if not self._pending.done():
            return state.with_message(f"Grading {printable(self._path.name)}...")
        finished, self._pending = self._pending, None
        try:
            grade, page = finished.result()
        except NearfarError as error:
            page = build_notice(self._name, f"Not graded: {error}")
        else:
            self._report(grade)
        return replace(with_scene(state, page), help_open=state.help_open, home=state.home)


class WatchingApp(App):
    def __init__(self, window: Window, state: State, watcher: GradeWatcher) -> None:
        super().__init__(window, state)
        self._watcher = watcher

    def poll(self) -> None:
        self.inputs.state = self._watcher.update(self.inputs.state)
        super().poll()
