"""Measure how a driver really stores a depth format, which may not be what it reports.

Mesa's radeonsi keeps a 24-bit depth texture as float32, and still reports 24 fixed-point bits.
Reversed-Z would then seem to cure z-fighting in a 24-bit buffer. On such a driver the fragment
shader rounds each depth to the steps of the format: see frag_depth.glsl.
"""

from enum import StrEnum

import moderngl

from nearfar.geometry.depth import DepthFormat
from nearfar.gpu.raw import RawGL
from nearfar.gpu.shaders import ShaderCache

SIZE = (256, 256)  # radeonsi lays out a small texture differently, and may then keep its format
TINY = 2.0**-40  # a float holds it, and fixed point rounds it to 0


class Storage(StrEnum):
    FIXED = "fixed"
    FLOAT = "float"


class DepthStorage:
    """Measures each kind of depth attachment when it is first needed."""

    def __init__(self, context: moderngl.Context, raw: RawGL, shaders: ShaderCache) -> None:
        self._context, self._raw, self._shaders = context, raw, shaders
        self._measured: dict[tuple[DepthFormat, int], Storage] = {}

    def measure(self, depth_format: DepthFormat, samples: int = 1) -> Storage:
        """With MSAA the attachment is a renderbuffer, which may be stored unlike a texture."""
        if (key := (depth_format, samples)) not in self._measured:
            self._measured[key] = self._probe(depth_format, samples)
        return self._measured[key]

    def choose_defines(self, depth_format: DepthFormat, samples: int = 1) -> list[str]:
        """Return the shader switches that give this attachment the steps of its format."""
        is_fixed_point = depth_format is not DepthFormat.FLOAT_32
        if is_fixed_point and self.measure(depth_format, samples) is Storage.FLOAT:
            return [f"FIXED_POINT_BITS {depth_format.bits}"]
        return []

    def _probe(self, depth_format: DepthFormat, samples: int) -> Storage:
        """Store a tiny depth, and see whether a still smaller one passes the depth test.

        Reading the buffer back would not do, since a driver converts it to the reported format.
        """
        context, raw, bound = self._context, self._raw, self._context.fbo
        color = context.renderbuffer(SIZE, samples=samples if samples > 1 else 0)
        depth: moderngl.Texture | moderngl.Renderbuffer
        if samples > 1:
            depth = raw.depth_renderbuffer_msaa(SIZE, depth_format, samples)
        else:
            depth = raw.depth_texture(SIZE, depth_format)
        framebuffer, query = context.framebuffer(color, depth), context.query(samples=True)
        framebuffer.viewport = (0, 0, 1, 1)
        framebuffer.use()
        raw.clear_depth(1.0)
        context.enable_only(moderngl.DEPTH_TEST)
        context.depth_func = "<"
        program = self._shaders.get("fullscreen.vert", "depth_probe.frag")
        for value in (2 * TINY, TINY):
            with query:
                self._shaders.draw_fullscreen(program, {"value": value})
        is_float = query.samples > 0
        context.enable_only(moderngl.NOTHING)
        if bound:
            bound.use()
        raw.release_framebuffer(framebuffer)
        color.release()
        depth.release()
        return Storage.FLOAT if is_float else Storage.FIXED
