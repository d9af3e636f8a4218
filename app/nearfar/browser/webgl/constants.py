"""WebGL's constants and moderngl's, and the conversion of arrays for JavaScript."""

from itertools import count
from typing import Any

import js
from pyodide.ffi import to_js

NOTHING, BLEND, DEPTH_TEST, CULL_FACE = 0, 1, 2, 4

names = count(1)  # moderngl's objects have a number, `glo`, which `gpu/` uses as a key


class Error(Exception):
    pass


class Constants:
    """`GL.RGBA` is WebGL's RGBA. Each is fetched from JavaScript once."""

    def __getattr__(self, name: str) -> int:
        value: int = getattr(js.WebGL2RenderingContext, name)
        setattr(self, name, value)
        return value


GL = Constants()


def to_typed_array(data: Any, code: Any = "B") -> Any:
    """Copy contiguous bytes to JavaScript, as numbers of this `struct` format."""
    return to_js(memoryview(data).cast("B").cast(code))
