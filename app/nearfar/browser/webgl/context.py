"""A WebGL 2 context on a canvas of its own, and its state."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import js
from pyodide.ffi import to_js

from nearfar.browser.webgl.buffers import Buffer, VertexArray
from nearfar.browser.webgl.constants import BLEND, CULL_FACE, DEPTH_TEST, GL
from nearfar.browser.webgl.framebuffers import Attachment, Framebuffer, Query
from nearfar.browser.webgl.programs import Program, Uniform
from nearfar.browser.webgl.textures import LAYOUTS, SPARE_UNIT, Renderbuffer, Texture
from nearfar.errors import OpenGLError
from nearfar.geometry.arrays import Pair, Size

CAPABILITIES = {BLEND: GL.BLEND, DEPTH_TEST: GL.DEPTH_TEST, CULL_FACE: GL.CULL_FACE}
COMPARISONS = {"<": GL.LESS, "<=": GL.LEQUAL, ">": GL.GREATER, ">=": GL.GEQUAL}
OPTIONS = {"antialias": False, "depth": False}


class Context:
    version_code = 300
    point_size = 1.0  # WebGL sets it only in a shader, and the course draws no points

    def __init__(self) -> None:
        self.canvas = js.OffscreenCanvas.new(1, 1)
        gl = self.canvas.getContext("webgl2", to_js(OPTIONS, dict_converter=js.Object.fromEntries))
        if not gl:
            raise OpenGLError("this browser has no WebGL 2, or it is turned off.")
        self.gl, self.max_samples = gl, gl.getParameter(GL.MAX_SAMPLES)
        self.fbo: Framebuffer | None = None
        self.clip_control = gl.getExtension("EXT_clip_control")
        self.extensions = {"GL_ARB_clip_control"} if self.clip_control else set()
        depth_clamp = gl.getExtension("EXT_depth_clamp")
        self._optional = {depth_clamp.DEPTH_CLAMP_EXT} if depth_clamp else set()
        gl.enable(GL.SCISSOR_TEST)
        gl.pixelStorei(GL.UNPACK_ALIGNMENT, 1)
        # The page would show through any alpha below 1, so blending keeps it at 1.
        gl.blendFuncSeparate(GL.SRC_ALPHA, GL.ONE_MINUS_SRC_ALPHA, GL.ONE, GL.ONE_MINUS_SRC_ALPHA)

    def program(
        self, vertex_shader: str, fragment_shader: str = "", varyings: Sequence[str] = ()
    ) -> Program:
        return Program(self.gl, vertex_shader, fragment_shader, varyings)

    def buffer(self, data: Any = None, reserve: int = 0, dynamic: bool = False) -> Buffer:
        return Buffer(self.gl, data, reserve)

    def vertex_array(
        self, program: Program, content: Sequence[Any], indices: Buffer | None = None
    ) -> VertexArray:
        return VertexArray(program, content, indices)

    def texture(self, size: Size, components: int, data: Any = None, dtype: str = "f1") -> Texture:
        return Texture(self.gl, size, LAYOUTS[components, dtype], data)

    def depth_texture(self, size: Size) -> Texture:
        layout = (GL.DEPTH_COMPONENT24, GL.DEPTH_COMPONENT, GL.UNSIGNED_INT)
        texture = Texture(self.gl, size, layout)
        texture.compare_func = "<="
        return texture

    def renderbuffer(self, size: Size, components: int = 4, samples: int = 0) -> Renderbuffer:
        return Renderbuffer(self.gl, size, LAYOUTS[components, "f1"][0], samples)

    def framebuffer(
        self, colors: Attachment | Sequence[Attachment], depth: Attachment | None = None
    ) -> Framebuffer:
        return Framebuffer(self, colors if isinstance(colors, Sequence) else [colors], depth)

    def simple_framebuffer(self, size: Size) -> Framebuffer:
        return self.framebuffer(self.renderbuffer(size), self.depth_texture(size))

    def query(self, samples: bool) -> Query:
        return Query(self)

    @cached_property
    def depth_copier(self) -> VertexArray:
        """It draws the depth texture that is bound to the spare unit, as bytes."""
        from nearfar.gpu.shaders import shader_source  # which imports this package

        program = self.program(*map(shader_source, ("fullscreen.vert", "depth_bytes.frag")))
        uniform = program["depth_buffer"]
        assert isinstance(uniform, Uniform)
        uniform.value = SPARE_UNIT
        return self.vertex_array(program, [])

    def _switch(self, capability: int, is_on: object) -> None:
        (self.gl.enable if is_on else self.gl.disable)(capability)

    def enable_only(self, flags: int) -> None:
        for flag, capability in CAPABILITIES.items():
            self._switch(capability, flags & flag)

    def enable_direct(self, capability: int) -> None:
        """It ignores clip distances, since sky.frag does without them."""
        if capability in self._optional:
            self.gl.enable(capability)

    def disable_direct(self, capability: int) -> None:
        if capability in self._optional:
            self.gl.disable(capability)

    def _set_comparison(self, comparison: str) -> None:
        self.gl.depthFunc(COMPARISONS[comparison])

    def _set_polygon_offset(self, offset: Pair) -> None:
        self._switch(GL.POLYGON_OFFSET_FILL, any(offset))
        self.gl.polygonOffset(*offset)

    depth_func, polygon_offset = property(fset=_set_comparison), property(fset=_set_polygon_offset)

    def take_picture(self, source: Framebuffer) -> Any:
        """Return its colours as an ImageBitmap, which can be sent to the page without a copy."""
        if (self.canvas.width, self.canvas.height) != source.size:
            self.canvas.width, self.canvas.height = source.size
        self.gl.bindFramebuffer(GL.FRAMEBUFFER, None)
        self.gl.scissor(0, 0, *source.size)
        source.copy_into_bound()
        source.use()
        if (error := self.gl.getError()) not in (GL.NO_ERROR, GL.CONTEXT_LOST_WEBGL):
            js.console.warn(f"WebGL reported error {error:#x}; the picture may be wrong.")
        return self.canvas.transferToImageBitmap()
