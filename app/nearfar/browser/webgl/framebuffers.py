"""Framebuffers, and reading from them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Self

import js
import numpy as np
from numpy.typing import NDArray
from pyodide.ffi import to_js

from nearfar.browser.webgl.constants import GL, NOTHING, Error
from nearfar.browser.webgl.textures import SPARE_UNIT, Renderbuffer, Texture
from nearfar.geometry.arrays import Box

if TYPE_CHECKING:
    from nearfar.browser.webgl.context import Context

Attachment = Texture | Renderbuffer
DEPTH = -1  # moderngl's number for that attachment


class Framebuffer:
    """Its viewport and scissor box take effect when it is next used."""

    def __init__(
        self, context: "Context", colors: Sequence[Attachment], depth: Attachment | None
    ) -> None:
        gl = context.gl
        self._context, self._gl, self.handle = context, gl, gl.createFramebuffer()
        self.color_attachments, self.depth_attachment = colors, depth
        self.size, self.samples = colors[0].size, colors[0].samples
        self.viewport = self.scissor = (0, 0, *self.size)
        with self.bound():
            points = [GL.COLOR_ATTACHMENT0 + index for index in range(len(colors))]
            for attachment, point in zip(colors, points, strict=True):
                attachment.attach(point)
            if depth:
                depth.attach(GL.DEPTH_ATTACHMENT)
            gl.drawBuffers(to_js(points))
            if gl.checkFramebufferStatus(GL.FRAMEBUFFER) != GL.FRAMEBUFFER_COMPLETE:
                raise Error("the framebuffer is not complete")

    def use(self) -> None:
        self._context.fbo = self
        self._gl.bindFramebuffer(GL.FRAMEBUFFER, self.handle)
        self._gl.viewport(*self.viewport)
        self._gl.scissor(*self.scissor)

    @contextmanager
    def bound(self) -> Iterator[None]:
        """Use it for a moment, and then the one that was in use."""
        before = self._context.fbo
        self.use()
        try:
            yield
        finally:
            self._context.fbo = before
            if before:
                before.use()

    def clear(self) -> None:
        with self.bound():
            self._gl.clear(GL.COLOR_BUFFER_BIT | GL.DEPTH_BUFFER_BIT)

    def copy_into_bound(self, left: int = 0, bottom: int = 0) -> None:
        width, height = self.size
        boxes = (0, 0, width, height, left, bottom, left + width, bottom + height)
        self._gl.bindFramebuffer(GL.READ_FRAMEBUFFER, self.handle)
        self._gl.blitFramebuffer(*boxes, GL.COLOR_BUFFER_BIT, GL.NEAREST)

    def read(self, components: int) -> bytes:
        return self.read_colors((0, 0, *self.size))[:, :components].tobytes()

    def read_into(
        self, values: NDArray[Any], box: Box, components: int, attachment: int, dtype: str
    ) -> None:
        if dtype == "i4":
            texture, (left, bottom, width, height) = self.color_attachments[attachment], box
            assert isinstance(texture, Texture)
            whole = np.frombuffer(texture.read(), np.int32).reshape(self.size[::-1])
            values[:] = whole[bottom : bottom + height, left : left + width]
        else:
            values[:] = self.read_colors(box, attachment).view(values.dtype).reshape(values.shape)

    def read_colors(self, box: Box, attachment: int = 0) -> NDArray[np.uint8]:
        """Return four bytes for each pixel. Those of the depth attachment are a float's."""
        if attachment != DEPTH and not self.samples:
            data = js.Uint8Array.new(4 * box[2] * box[3])
            with self.bound():
                self._gl.readPixels(*box, GL.RGBA, GL.UNSIGNED_BYTE, data)
            return np.frombuffer(data.to_bytes(), np.uint8).reshape(-1, 4)
        color = self._context.renderbuffer(self.size)
        copy = Framebuffer(self._context, [color], None)
        with copy.bound():
            if attachment == DEPTH:
                self._draw_depth_bytes()
            else:
                self.copy_into_bound()
        colors = copy.read_colors(box)
        copy.release()
        color.release()
        return colors

    def _draw_depth_bytes(self) -> None:
        assert isinstance(self.depth_attachment, Texture)
        self.depth_attachment.use(SPARE_UNIT)
        self._context.enable_only(NOTHING)
        self._context.depth_copier.render(GL.TRIANGLES, 3)

    def release(self) -> None:
        if self._context.fbo is self:
            self._context.fbo = None
        self._gl.deleteFramebuffer(self.handle)


class Query:
    """WebGL cannot count the samples that pass, so this counts the pixels whose colour changes."""

    def __init__(self, context: "Context") -> None:
        self._context, self.samples = context, 0

    def _read(self) -> NDArray[np.uint32]:
        framebuffer = self._context.fbo
        assert framebuffer
        return framebuffer.read_colors(framebuffer.viewport).view(np.uint32)

    def __enter__(self) -> Self:
        self._before = self._read()
        return self

    def __exit__(self, *exception: object) -> None:
        self.samples = int(np.count_nonzero(self._read() != self._before))
