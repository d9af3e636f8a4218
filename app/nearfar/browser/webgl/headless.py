"""Stands in for `gpu.context`. A WebGL context never has to be made current."""

from collections.abc import Iterator
from contextlib import contextmanager

from nearfar.browser.webgl.context import Context
from nearfar.errors import OpenGLError


class HeadlessContext:
    def __init__(self) -> None:
        self._context = Context()

    @contextmanager
    def make_current(self) -> Iterator[Context]:
        if self._context.gl.isContextLost():
            raise OpenGLError("the browser has reset the GPU.")
        yield self._context
