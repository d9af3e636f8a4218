"""The OpenGL calls that moderngl does not wrap, reached through its private function loader."""

import ctypes
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from ctypes import byref, c_char_p, c_float, c_int, c_uint, c_uint64, c_void_p
from functools import cached_property
from typing import Any

import moderngl

from nearfar.geometry.arrays import Size
from nearfar.geometry.depth import DepthFormat
from nearfar.scene.material import Wrap

GL_BLEND = 0x0BE2
GL_CLIP_DISTANCE0 = 0x3000
GL_COLOR = 0x1800
GL_COLOR_ATTACHMENT0 = 0x8CE0
GL_COLOR_BUFFER_BIT = 0x4000
GL_DEPTH = 0x1801
GL_DEPTH_ATTACHMENT = 0x8D00
GL_DEPTH_COMPONENT = 0x1902
GL_DRAW_FRAMEBUFFER = 0x8CA9
GL_FLOAT = 0x1406
GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE = 0x8211
GL_FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE = 0x8216
GL_LOWER_LEFT = 0x8CA1
GL_MAX_RENDERBUFFER_SIZE = 0x84E8
GL_MAX_TEXTURE_SIZE = 0x0D33
GL_MAX_VIEWPORT_DIMS = 0x0D3A
GL_NEAREST = 0x2600
GL_NEGATIVE_ONE_TO_ONE = 0x935E
GL_NONE = 0
GL_PACK_INVERT_MESA = 0x8758
GL_READ_FRAMEBUFFER = 0x8CA8
GL_RENDERBUFFER = 0x8D41
GL_RENDERBUFFER_SAMPLES = 0x8CAB
GL_RENDERER = 0x1F01
GL_RGBA = 0x1908
GL_RGBA8 = 0x8058
GL_SUBPIXEL_BITS = 0x0D50
GL_SYNC_FLUSH_COMMANDS_BIT = 0x1
GL_SYNC_GPU_COMMANDS_COMPLETE = 0x9117
GL_TEXTURE_2D = 0x0DE1
GL_TEXTURE_WRAP_S = 0x2802
GL_TEXTURE_WRAP_T = 0x2803
GL_TIMEOUT_EXPIRED = 0x911B
GL_UNSIGNED_BYTE = 0x1401
GL_VENDOR = 0x1F00
GL_VERSION = 0x1F02
GL_ZERO_TO_ONE = 0x935F
GL_DEPTH_CLAMP = 0x864F

INTERNAL_FORMATS = {
    DepthFormat.FIXED_16: 0x81A5,  # GL_DEPTH_COMPONENT16
    DepthFormat.FIXED_24: 0x81A6,  # GL_DEPTH_COMPONENT24
    DepthFormat.FLOAT_32: 0x8CAC,  # GL_DEPTH_COMPONENT32F
}

WRAP_MODES = {Wrap.REPEAT: 0x2901, Wrap.CLAMP: 0x812F, Wrap.MIRROR: 0x8370}

SIGNATURES: dict[str, list[Any]] = {
    "glBindFramebuffer": [c_uint, c_uint],
    "glBindRenderbuffer": [c_uint, c_uint],
    "glBlitFramebuffer": [*[c_int] * 8, c_uint, c_uint],
    "glClearBufferfv": [c_uint, c_int, c_void_p],
    "glClearBufferiv": [c_uint, c_int, c_void_p],
    "glClientWaitSync": [c_void_p, c_uint, c_uint64],
    "glClipControl": [c_uint, c_uint],
    "glDeleteSync": [c_void_p],
    "glDrawBuffer": [c_uint],
    "glEnablei": [c_uint, c_uint],
    "glFenceSync": [c_uint, c_uint],
    "glFlush": [],
    "glFramebufferRenderbuffer": [c_uint] * 4,
    "glGetFramebufferAttachmentParameteriv": [c_uint, c_uint, c_uint, c_void_p],
    "glGetIntegerv": [c_uint, c_void_p],
    "glGetRenderbufferParameteriv": [c_uint, c_uint, c_void_p],
    "glGetString": [c_uint],
    "glPixelStorei": [c_uint, c_int],
    "glReadBuffer": [c_uint],
    "glRenderbufferStorageMultisample": [c_uint, c_int, c_uint, c_int, c_int],
    "glTexImage2D": [c_uint, *[c_int] * 5, c_uint, c_uint, c_void_p],
    "glTexParameteri": [c_uint, c_uint, c_int],
}


class RawGL:
    """Each method acts on the current context, and on its bound framebuffer."""

    def __init__(self, context: moderngl.Context) -> None:
        self._context = context
        self._functions: dict[str, Callable[..., Any]] = {}

    def _call(self, name: str, *arguments: object, returns: Any = None) -> Any:
        if name not in self._functions:
            address = self._context.mglo._context.load_opengl_function(name)
            if sys.platform == "win32":
                prototype = ctypes.WINFUNCTYPE(returns, *SIGNATURES[name])
            else:
                prototype = ctypes.CFUNCTYPE(returns, *SIGNATURES[name])
            self._functions[name] = prototype(address)
        return self._functions[name](*arguments)

    def get_string(self, name: int) -> str:
        return str(self._call("glGetString", name, returns=c_char_p), errors="replace")

    def get_integer(self, name: int) -> int:
        """Return a limit of the driver. Of a width and a height, return the smaller."""
        values = (c_int * 2)(*[2**31 - 1] * 2)
        self._call("glGetIntegerv", name, values)
        return int(min(values))

    def release_framebuffer(self, framebuffer: moderngl.Framebuffer) -> None:
        """Unbind it first. moderngl would bind it again later, which is an error once deleted."""
        if self._context.fbo is framebuffer:
            self._spare_framebuffer.use()
        framebuffer.release()

    @cached_property
    def _spare_framebuffer(self) -> moderngl.Framebuffer:
        """A headless context has no default framebuffer to bind."""
        return self._context.framebuffer(self._context.renderbuffer((1, 1)))

    def depth_texture(self, size: Size, depth_format: DepthFormat) -> moderngl.Texture:
        """moderngl makes only 24-bit depth textures, so give one new storage."""
        texture = self._context.depth_texture(size)
        if depth_format is not DepthFormat.FIXED_24:
            self.reallocate_depth(texture, size, depth_format)
        return texture

    def reallocate_depth(self, texture: moderngl.Texture, size: Size, kind: DepthFormat) -> None:
        texture.use(0)
        layout = (GL_DEPTH_COMPONENT, GL_FLOAT, None)
        self._call("glTexImage2D", GL_TEXTURE_2D, 0, INTERNAL_FORMATS[kind], *size, 0, *layout)

    def use_depth_only(self, framebuffer: moderngl.Framebuffer) -> None:
        """Bind it without its colour. OpenGL 3.3 then needs no draw buffer and no read buffer."""
        framebuffer.use()
        color = (GL_DRAW_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER)
        self._call("glFramebufferRenderbuffer", *color, 0)
        self._call("glDrawBuffer", GL_NONE)
        self._call("glReadBuffer", GL_NONE)

    def write_mipmap(self, texture: moderngl.Texture, level: int, size: Size, rgba: bytes) -> None:
        texture.use(0)
        layout = (GL_RGBA, GL_UNSIGNED_BYTE, rgba)
        self._call("glTexImage2D", GL_TEXTURE_2D, level, GL_RGBA8, *size, 0, *layout)

    def depth_renderbuffer_msaa(
        self, size: Size, depth_format: DepthFormat, samples: int
    ) -> moderngl.Renderbuffer:
        """Return a multisampled depth buffer, which also needs new storage unless it is 24-bit."""
        buffer = self._context.depth_renderbuffer(size, samples=samples)
        if depth_format is not DepthFormat.FIXED_24:
            storage = INTERNAL_FORMATS[depth_format]
            self._call("glBindRenderbuffer", GL_RENDERBUFFER, buffer.glo)
            self._call("glRenderbufferStorageMultisample", GL_RENDERBUFFER, samples, storage, *size)
        return buffer

    def get_sample_count(self, buffer: moderngl.Renderbuffer) -> int:
        """Return the actual count, which may be more than was requested."""
        count = c_int()
        self._call("glBindRenderbuffer", GL_RENDERBUFFER, buffer.glo)
        query = ("glGetRenderbufferParameteriv", GL_RENDERBUFFER, GL_RENDERBUFFER_SAMPLES)
        self._call(*query, byref(count))
        return count.value

    def set_wrap(self, texture: moderngl.Texture, wrap: tuple[Wrap, Wrap]) -> None:
        """moderngl can repeat and clamp, but not mirror."""
        texture.use(0)
        for axis, mode in zip((GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T), wrap, strict=True):
            self._call("glTexParameteri", GL_TEXTURE_2D, axis, WRAP_MODES[mode])

    def depth_attachment(self) -> tuple[int, bool]:
        """Ask the driver how many bits the depth attachment has, and whether they are a float."""
        bits, kind = c_int(), c_int()
        query = ("glGetFramebufferAttachmentParameteriv", GL_DRAW_FRAMEBUFFER, GL_DEPTH_ATTACHMENT)
        self._call(*query, GL_FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE, byref(bits))
        self._call(*query, GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE, byref(kind))
        return bits.value, kind.value == GL_FLOAT

    def clip_control(self, zero_to_one: bool) -> None:
        depth_mode = GL_ZERO_TO_ONE if zero_to_one else GL_NEGATIVE_ONE_TO_ONE
        self._call("glClipControl", GL_LOWER_LEFT, depth_mode)

    def clear_floats(self, attachment: int, *values: float) -> None:
        self._call("glClearBufferfv", GL_COLOR, attachment, (c_float * 4)(*values))

    def clear_ints(self, attachment: int, *values: int) -> None:
        self._call("glClearBufferiv", GL_COLOR, attachment, (c_int * 4)(*values))

    def clear_depth(self, value: float) -> None:
        self._call("glClearBufferfv", GL_DEPTH, 0, byref(c_float(value)))

    def flush(self) -> None:
        self._call("glFlush")

    def wait_until_drawn(self, seconds: float) -> bool:
        """Wait for all commands so far. Return False if they have not finished in time."""
        fence = self._call("glFenceSync", GL_SYNC_GPU_COMMANDS_COMPLETE, 0, returns=c_void_p)
        arguments = (fence, GL_SYNC_FLUSH_COMMANDS_BIT, round(seconds * 1e9))
        status = self._call("glClientWaitSync", *arguments, returns=c_uint)
        self._call("glDeleteSync", fence)
        return bool(status != GL_TIMEOUT_EXPIRED)

    def blend_color_only(self) -> None:
        """Blend attachment 0, and let depths and ids be overwritten."""
        self._call("glEnablei", GL_BLEND, 0)

    @contextmanager
    def pack_invert(self) -> Iterator[bool]:
        """Flip rows during readback, which saves a copy. Yield False if the driver cannot."""
        if "GL_MESA_pack_invert" not in self._context.extensions:
            yield False
            return
        self._call("glPixelStorei", GL_PACK_INVERT_MESA, 1)
        try:
            yield True
        finally:
            self._call("glPixelStorei", GL_PACK_INVERT_MESA, 0)

    def copy_color(self, source: moderngl.Framebuffer, left: int = 0, bottom: int = 0) -> None:
        """Copy the whole source to this position in the bound framebuffer."""
        width, height = source.size
        boxes = (0, 0, width, height, left, bottom, left + width, bottom + height)
        self._call("glBindFramebuffer", GL_READ_FRAMEBUFFER, source.glo)
        self._call("glBlitFramebuffer", *boxes, GL_COLOR_BUFFER_BIT, GL_NEAREST)
