"""Draws of the old OpenGL, which may change any state: glBegin blocks, display lists and shapes."""

import re
from collections.abc import Callable
from contextlib import suppress
from copy import copy
from ctypes import byref, c_uint
from functools import partial
from typing import Any

from nearfar.inspection.capture.constants import GL
from nearfar.inspection.capture.context import ForeignContext
from nearfar.inspection.capture.measuring import DrawCall, is_query_active
from nearfar.inspection.capture.recorder import Recorder
from nearfar.inspection.capture.state import undo_state_changes

Function = Callable[..., Any]
VERTEX_FUNCTIONS = re.compile(
    r"glVertex(\d\w*)?|glVertexAttrib\d\w+|glArrayElement|glEval(Coord|Point)\w+"
)


class ImmediateMode:
    """A glBegin block is drawn as it comes, and its vertices are kept to repeat it afterwards.

    Drawing it from a display list would change the picture: Mesa splits a quad differently there.
    """

    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder
        self._block: list[Callable[[], object]] = []  # the calls of the open one
        self._query = 0  # counts its samples

    def draw(self, name: str, original: Function, *arguments: Any, **keywords: Any) -> Any:
        """Handle a call that may draw anything, such as glCallList or gluSphere."""
        if self._block:
            return self.add_vertex(original, *arguments, **keywords)
        repeat = partial(original, *arguments, **keywords)
        self._recorder.observe(lambda gl: self._record(gl, name, repeat))
        return repeat()

    def begin(self, original: Function, *arguments: Any, **keywords: Any) -> Any:
        begin = partial(original, *arguments, **keywords)
        self._recorder.observe(lambda gl: self._open_block(gl, begin))
        if self._block:
            self._recorder.is_paused = True  # OpenGL answers nothing until glEnd
        return begin()

    def _open_block(self, gl: ForeignContext, begin: Callable[[], object]) -> None:
        if gl.is_core:
            return
        self._block = [begin]
        if not is_query_active(gl):
            self._query = gl.ask(gl.glGenQueries, 1)
            gl.glBeginQuery(GL.SAMPLES_PASSED, self._query)

    def add_vertex(self, original: Function, *arguments: Any, **keywords: Any) -> Any:
        if self._block:
            self._block.append(partial(original, *map(_copy_value, arguments), **keywords))
        return original(*arguments, **keywords)

    def end(self, original: Function) -> Any:
        if not (calls := self._block):
            return original()
        self._block, self._recorder.is_paused = [], False
        result = original()
        self._recorder.observe(lambda gl: self._record_block(gl, [*calls, original]))
        return result

    def _record_block(self, gl: ForeignContext, calls: list[Callable[[], object]]) -> None:
        samples, name = self._end_query(gl), gl.glGenLists(1)
        gl.glNewList(name, GL.COMPILE)
        try:
            for call in calls:
                call()
        finally:
            gl.glEndList()
        self._record(gl, "glBegin", lambda: gl.glCallList(name), samples)
        gl.glDeleteLists(name, 1)

    def _end_query(self, gl: ForeignContext) -> int | None:
        if not (query := self._query):
            return None
        self._query = 0
        gl.glEndQuery(GL.SAMPLES_PASSED)
        samples = gl.read_query(query)
        gl.glDeleteQueries(1, byref(c_uint(query)))
        return samples

    def _record(
        self, gl: ForeignContext, name: str, draw: Callable[[], object], samples: int | None = None
    ) -> None:
        def repeat() -> None:
            # PyOpenGL raises where a primitive is not of the kind that feedback is taking.
            with undo_state_changes(gl), suppress(Exception):
                draw()

        self._recorder.draw(name, DrawCall(repeat, samples=samples))


def _copy_value(value: object) -> object:
    """The program may fill the same array again for its next vertex."""
    try:
        return copy(value)
    except (TypeError, ValueError):  # such as a pointer
        return value
