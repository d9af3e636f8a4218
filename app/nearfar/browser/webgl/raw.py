"""The calls of `gpu.raw`, on WebGL 2."""

from contextlib import AbstractContextManager, nullcontext
from typing import Any

from pyodide.ffi import to_js

from nearfar.browser.webgl.constants import GL
from nearfar.browser.webgl.context import Context
from nearfar.browser.webgl.framebuffers import Framebuffer
from nearfar.browser.webgl.textures import Renderbuffer, Texture
from nearfar.geometry.arrays import Size
from nearfar.geometry.depth import DepthFormat
from nearfar.gpu import raw
from nearfar.scene.material import Wrap

HIDDEN_RENDERER = "WebKit WebGL"  # what Chromium and Safari say, unless an extension asks


class RawWebGL:
    def __init__(self, context: Context) -> None:
        self._context, self._gl = context, context.gl

    def get_string(self, name: int) -> str:
        text = self._gl.getParameter(name)
        if text == HIDDEN_RENDERER and (info := self._gl.getExtension("WEBGL_debug_renderer_info")):
            text = self._gl.getParameter(info.UNMASKED_RENDERER_WEBGL)
        return str(text)

    def get_integer(self, name: int) -> int:
        value = self._gl.getParameter(name)
        return value if isinstance(value, int) else int(min(value))

    def release_framebuffer(self, framebuffer: Framebuffer) -> None:
        framebuffer.release()

    def depth_texture(self, size: Size, depth_format: DepthFormat) -> Texture:
        texture = self._context.depth_texture((1, 1))
        self.reallocate_depth(texture, size, depth_format)
        return texture

    def reallocate_depth(self, texture: Texture, size: Size, kind: DepthFormat) -> None:
        number = GL.FLOAT if kind is DepthFormat.FLOAT_32 else GL.UNSIGNED_INT
        texture.allocate(size, (raw.INTERNAL_FORMATS[kind], GL.DEPTH_COMPONENT, number))

    def use_depth_only(self, framebuffer: Framebuffer) -> None:
        framebuffer.use()
        color = (GL.FRAMEBUFFER, GL.COLOR_ATTACHMENT0, GL.RENDERBUFFER)
        self._gl.framebufferRenderbuffer(*color, None)
        self._gl.drawBuffers(to_js([GL.NONE]))

    def depth_renderbuffer_msaa(self, size: Size, kind: DepthFormat, samples: int) -> Renderbuffer:
        return Renderbuffer(self._gl, size, raw.INTERNAL_FORMATS[kind], samples)

    def get_sample_count(self, buffer: Renderbuffer) -> int:
        self._gl.bindRenderbuffer(GL.RENDERBUFFER, buffer.handle)
        return int(self._gl.getRenderbufferParameter(GL.RENDERBUFFER, GL.RENDERBUFFER_SAMPLES))

    def set_wrap(self, texture: Texture, wrap: tuple[Wrap, Wrap]) -> None:
        for axis, mode in zip((GL.TEXTURE_WRAP_S, GL.TEXTURE_WRAP_T), wrap, strict=True):
            texture.set_parameter(axis, raw.WRAP_MODES[mode])

    def depth_attachment(self) -> tuple[int, bool]:
        bits, kind = (
            self._gl.getFramebufferAttachmentParameter(GL.FRAMEBUFFER, GL.DEPTH_ATTACHMENT, name)
            for name in (
                GL.FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE,
                GL.FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE,
            )
        )
        return bits, kind == GL.FLOAT

    def clip_control(self, zero_to_one: bool) -> None:
        mode = raw.GL_ZERO_TO_ONE if zero_to_one else raw.GL_NEGATIVE_ONE_TO_ONE
        self._context.clip_control.clipControlEXT(raw.GL_LOWER_LEFT, mode)

    def clear_floats(self, attachment: int, *values: float) -> None:
        self._gl.clearBufferfv(GL.COLOR, attachment, _pad_to_four(values))

    def clear_ints(self, attachment: int, *values: int) -> None:
        self._gl.clearBufferiv(GL.COLOR, attachment, _pad_to_four(values))

    def clear_depth(self, value: float) -> None:
        self._gl.clearBufferfv(GL.DEPTH, 0, to_js([value]))

    def flush(self) -> None:
        self._gl.flush()

    def blend_color_only(self) -> None:
        """WebGL never blends an attachment of integers."""
        self._gl.enable(GL.BLEND)

    def pack_invert(self) -> AbstractContextManager[bool]:
        return nullcontext(False)

    def copy_color(self, source: Framebuffer, left: int = 0, bottom: int = 0) -> None:
        source.copy_into_bound(left, bottom)


def _pad_to_four(values: tuple[float, ...]) -> Any:
    return to_js([*map(float, values), 0, 0, 0][:4])
