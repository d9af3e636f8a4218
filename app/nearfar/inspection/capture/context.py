"""Call OpenGL in whichever context the program has made current."""

import ctypes
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from ctypes import byref, c_char_p, c_float, c_int, c_int64, c_ssize_t, c_uint
from functools import cache
from typing import Any

from nearfar.gpu.window_systems import Binding, WindowSystem, load_window_systems
from nearfar.inspection.capture.constants import GL

MAX_ERRORS = 8  # a lost context reports errors for ever
# The queries of an indexed buffer binding: its buffer, start and size.
RANGE_QUERIES = {
    GL.UNIFORM_BUFFER: (GL.UNIFORM_BUFFER_BINDING, GL.UNIFORM_BUFFER_START, GL.UNIFORM_BUFFER_SIZE),
    GL.TRANSFORM_FEEDBACK_BUFFER: (
        GL.TRANSFORM_FEEDBACK_BUFFER_BINDING,
        GL.TRANSFORM_FEEDBACK_BUFFER_START,
        GL.TRANSFORM_FEEDBACK_BUFFER_SIZE,
    ),
}


class UnmeasurableError(Exception):
    """A draw cannot be analysed. The message says why, to follow "since"."""


class OSMesa(WindowSystem):
    """Mesa's off-screen API. nearfar's own contexts never use it."""

    loader = "OSMesaGetProcAddress"

    def get_binding(self) -> Binding | None:
        context = self._get_handle("OSMesaGetCurrentContext")
        return (context,) if context else None

    def bind(self, binding: Binding) -> bool:
        return False  # that needs the program's own colour buffer


@cache
def _load_osmesa() -> OSMesa:
    """Open PyOpenGL's library again, since it sets the argument types of its own handle."""
    return OSMesa(ctypes.CDLL(sys.modules["OpenGL.platform"].PLATFORM.GL._name))


def find_current_context() -> tuple[WindowSystem, int | None] | None:
    uses_osmesa = "OpenGL.platform.osmesa" in sys.modules
    for system in [_load_osmesa()] if uses_osmesa else load_window_systems():
        if binding := system.get_binding():
            return system, binding[-1]
    return None


class ForeignContext:
    """Any OpenGL function is an attribute. Wrap each argument that is not an int in its C type."""

    def __init__(self, system: WindowSystem) -> None:
        self._system = system
        get_string = ctypes.CFUNCTYPE(c_char_p, c_uint)(system.find_function("glGetString") or 0)
        self.version = (get_string(GL.VERSION) or b"").decode(errors="replace")
        with self.preserve_errors():
            self.is_core = bool(
                self.get(GL.CONTEXT_PROFILE_MASK) & GL.CONTEXT_CORE_PROFILE_BIT
                or self.get(GL.CONTEXT_FLAGS) & GL.CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT
            )

    def __getattr__(self, name: str) -> Callable[..., int]:
        if not name.startswith("gl"):
            raise AttributeError(name)
        if not (address := self._system.find_function(name)):
            raise UnmeasurableError(f"its context lacks {name}")
        function: Callable[..., int] = ctypes.CFUNCTYPE(c_int)(address)
        setattr(self, name, function)
        return function

    def get(self, name: int) -> int:
        """Return 0 for a name that the context does not know."""
        return self.get_integers(name)[0]

    def get_integers(self, name: int) -> tuple[int, ...]:
        self.glGetIntegerv(name, values := (c_int * 4)())
        return tuple(values)

    def get_floats(self, name: int) -> list[float]:
        self.glGetFloatv(name, values := (c_float * 16)())
        return list(values)

    def ask(self, function: Callable[..., int], *arguments: Any) -> int:
        """Call a function that writes one integer through its last argument."""
        function(*arguments, byref(value := c_int()))
        return value.value

    def take_errors(self) -> list[int]:
        errors: list[int] = []
        while len(errors) < MAX_ERRORS and (error := self.glGetError()):
            errors.append(error)
        return errors

    @contextmanager
    def preserve_errors(self) -> Iterator[None]:
        """Drop the block's errors. Reading the program's own clears them, so cause them again."""
        pending = self.take_errors()
        try:
            yield
        finally:
            self.take_errors()
            for error in pending:
                if error == GL.INVALID_ENUM:
                    self.glEnable(GL.NONE)
                elif error == GL.INVALID_VALUE:
                    self.glLineWidth(c_float(-1))
                else:
                    self.glEndQuery(GL.SAMPLES_PASSED)

    @contextmanager
    def switch(self, capability: int, is_on: bool) -> Iterator[None]:
        was_on = self.get(capability)
        (self.glEnable if is_on else self.glDisable)(capability)
        try:
            yield
        finally:
            (self.glEnable if was_on else self.glDisable)(capability)

    @contextmanager
    def change(self, query: int, setter: Callable[[int], object], value: int) -> Iterator[None]:
        """Set one value of the state for the block. `query` is the name that reads it."""
        earlier = self.get(query)
        setter(value)
        try:
            yield
        finally:
            setter(earlier)

    @contextmanager
    def bind(
        self, query: int, binder: Callable[..., int], target: int, name: int
    ) -> Iterator[None]:
        with self.change(query, lambda value: binder(target, value), name):
            yield

    @contextmanager
    def create(self, kind: str) -> Iterator[int]:
        """Give a temporary object of a kind such as "Buffers"."""
        name = self.ask(getattr(self, f"glGen{kind}"), 1)
        try:
            yield name
        finally:
            getattr(self, f"glDelete{kind}")(1, byref(c_uint(name)))

    def get_range(self, target: int, index: int) -> tuple[int, ...]:
        """Return the buffer, start and size of a binding point. A size of 0 is the whole buffer."""
        values = []
        for query in RANGE_QUERIES[target]:
            self.glGetInteger64i_v(query, index, byref(value := c_int64()))
            values.append(value.value)
        return tuple(values)

    @contextmanager
    def lend_buffer(self, target: int, index: int, size: int, data: bytes | None) -> Iterator[None]:
        """Put a temporary buffer at a binding point."""
        earlier, start, length = self.get_range(target, index)
        with (
            self.create("Buffers") as buffer,
            self.bind(RANGE_QUERIES[target][0], self.glBindBuffer, target, buffer),
        ):
            self.glBufferData(target, c_ssize_t(size), data, GL.STREAM_READ)
            self.glBindBufferBase(target, index, buffer)
            try:
                yield
            finally:
                if length:
                    ends = c_ssize_t(start), c_ssize_t(length)
                    self.glBindBufferRange(target, index, earlier, *ends)
                else:
                    self.glBindBufferBase(target, index, earlier)

    def read_buffer(self, target: int, start: int, size: int) -> bytes:
        data = ctypes.create_string_buffer(size)
        self.glGetBufferSubData(target, c_ssize_t(start), c_ssize_t(size), data)
        return data.raw

    def count(self, target: int, work: Callable[[], object]) -> int:
        """Run a query, such as an occlusion query, round some work."""
        with self.create("Queries") as query:
            self.glBeginQuery(target, query)
            try:
                work()
            finally:
                self.glEndQuery(target)
            return self.read_query(query)

    def read_query(self, query: int) -> int:
        return self.ask(self.glGetQueryObjectuiv, query, GL.QUERY_RESULT) % 2**32
