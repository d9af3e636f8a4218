"""Textures and renderbuffers."""

from typing import Any

import js
import numpy as np

from nearfar.browser.webgl.constants import GL, to_typed_array
from nearfar.geometry.arrays import Box, Size

SPARE_UNIT = 15  # a texture is bound here to be changed, which disturbs no shader's

Layout = tuple[int, int, int]  # the internal format, the format and the type
LAYOUTS: dict[tuple[int, str], Layout] = {
    (1, "f1"): (GL.R8, GL.RED, GL.UNSIGNED_BYTE),
    (3, "f1"): (GL.RGB8, GL.RGB, GL.UNSIGNED_BYTE),
    (4, "f1"): (GL.RGBA8, GL.RGBA, GL.UNSIGNED_BYTE),
    (4, "f4"): (GL.RGBA32F, GL.RGBA, GL.FLOAT),
    (1, "i4"): (GL.R32I, GL.RED_INTEGER, GL.INT),
}
CODES = {GL.UNSIGNED_BYTE: "B", GL.FLOAT: "f", GL.INT: "i"}


class Texture:
    samples = 0

    def __init__(self, gl: Any, size: Size, layout: Layout, data: Any = None) -> None:
        self._gl, self.handle = gl, gl.createTexture()
        self.allocate(size, layout, data)
        self.filter = (GL.LINEAR, GL.LINEAR) if layout[2] != GL.INT else (GL.NEAREST, GL.NEAREST)

    def allocate(self, size: Size, layout: Layout, data: Any = None) -> None:
        self.size, (self.width, self.height), self._layout = size, size, layout
        internal_format, *source = layout
        pixels = None if data is None else to_typed_array(data, CODES[layout[2]])
        self.use(SPARE_UNIT)
        self._gl.texImage2D(GL.TEXTURE_2D, 0, internal_format, *size, 0, *source, pixels)

    def write(self, data: Any, box: Box | None = None) -> None:
        _, *source = self._layout
        pixels = to_typed_array(data, CODES[source[1]])
        self.use(SPARE_UNIT)
        self._gl.texSubImage2D(GL.TEXTURE_2D, 0, *(box or (0, 0, *self.size)), *source, pixels)

    def use(self, unit: int) -> None:
        self._gl.activeTexture(GL.TEXTURE0 + unit)
        self._gl.bindTexture(GL.TEXTURE_2D, self.handle)

    def set_parameter(self, name: int, value: int) -> None:
        self.use(SPARE_UNIT)
        self._gl.texParameteri(GL.TEXTURE_2D, name, value)

    def _set_filter(self, filters: tuple[int, int]) -> None:
        self.set_parameter(GL.TEXTURE_MIN_FILTER, filters[0])
        self.set_parameter(GL.TEXTURE_MAG_FILTER, filters[1])

    def _set_comparison(self, comparison: str) -> None:
        """WebGL's default function is "<=", which is the only one that `gpu/` uses."""
        mode = GL.COMPARE_REF_TO_TEXTURE if comparison else GL.NONE
        self.set_parameter(GL.TEXTURE_COMPARE_MODE, mode)

    def _set_repeat_x(self, repeats: bool) -> None:
        self.set_parameter(GL.TEXTURE_WRAP_S, GL.REPEAT if repeats else GL.CLAMP_TO_EDGE)

    def _set_repeat_y(self, repeats: bool) -> None:
        self.set_parameter(GL.TEXTURE_WRAP_T, GL.REPEAT if repeats else GL.CLAMP_TO_EDGE)

    filter, compare_func = property(fset=_set_filter), property(fset=_set_comparison)
    repeat_x, repeat_y = property(fset=_set_repeat_x), property(fset=_set_repeat_y)

    def read(self) -> bytes:
        """Return a texture of integers. WebGL is only sure to read them with four channels."""
        gl, data = self._gl, js.Int32Array.new(4 * self.width * self.height)
        bound, framebuffer = gl.getParameter(GL.FRAMEBUFFER_BINDING), gl.createFramebuffer()
        gl.bindFramebuffer(GL.FRAMEBUFFER, framebuffer)
        self.attach(GL.COLOR_ATTACHMENT0)
        gl.readPixels(0, 0, *self.size, GL.RGBA_INTEGER, GL.INT, data)
        gl.bindFramebuffer(GL.FRAMEBUFFER, bound)
        gl.deleteFramebuffer(framebuffer)
        return np.frombuffer(data.to_bytes(), np.int32)[::4].tobytes()

    def build_mipmaps(self) -> None:
        self.filter = (GL.LINEAR_MIPMAP_LINEAR, GL.LINEAR)
        self._gl.generateMipmap(GL.TEXTURE_2D)

    def attach(self, point: int) -> None:
        self._gl.framebufferTexture2D(GL.FRAMEBUFFER, point, GL.TEXTURE_2D, self.handle, 0)

    def release(self) -> None:
        self._gl.deleteTexture(self.handle)


class Renderbuffer:
    def __init__(self, gl: Any, size: Size, internal_format: int, samples: int) -> None:
        self._gl, self.handle, self.size, self.samples = gl, gl.createRenderbuffer(), size, samples
        gl.bindRenderbuffer(GL.RENDERBUFFER, self.handle)
        gl.renderbufferStorageMultisample(GL.RENDERBUFFER, samples, internal_format, *size)

    def attach(self, point: int) -> None:
        self._gl.framebufferRenderbuffer(GL.FRAMEBUFFER, point, GL.RENDERBUFFER, self.handle)

    def release(self) -> None:
        self._gl.deleteRenderbuffer(self.handle)
