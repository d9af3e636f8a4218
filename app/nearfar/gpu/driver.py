"""What the OpenGL driver supports."""

import logging
from dataclasses import dataclass
from functools import cache

import moderngl

from nearfar.errors import OpenGLError
from nearfar.geometry.depth import DepthFormat
from nearfar.gpu import raw as gl
from nearfar.gpu.raw import RawGL
from nearfar.scene.view import HIGH_QUALITY_SAMPLES, Quality, View
from nearfar.utils.validation import SAMPLE_COUNTS

# The default, and then the nearest: from 0.5 to 1, a float has the steps of a 24-bit integer.
PREFERRED_DEPTH_FORMATS = (DepthFormat.FIXED_24, DepthFormat.FLOAT_32, DepthFormat.FIXED_16)


@dataclass(frozen=True)
class Driver:
    renderer: str
    vendor: str
    version: str
    max_size: int
    clip_control: bool
    subpixel_bits: int  # of the grid that vertices are snapped to
    sample_counts: tuple[int, ...]  # those that it supports exactly
    depth_formats: tuple[DepthFormat, ...]  # likewise

    @classmethod
    def query(cls, context: moderngl.Context) -> "Driver":
        """`context.info` is avoided: some of its queries are errors in a 3.3 core profile."""
        raw = RawGL(context)
        limits = (gl.GL_MAX_TEXTURE_SIZE, gl.GL_MAX_RENDERBUFFER_SIZE, gl.GL_MAX_VIEWPORT_DIMS)
        return cls(
            renderer=raw.get_string(gl.GL_RENDERER),
            vendor=raw.get_string(gl.GL_VENDOR),
            version=raw.get_string(gl.GL_VERSION),
            max_size=min(map(raw.get_integer, limits)),
            clip_control=context.version_code >= 450 or "GL_ARB_clip_control" in context.extensions,
            subpixel_bits=raw.get_integer(gl.GL_SUBPIXEL_BITS),
            sample_counts=(
                1,
                *(n for n in SAMPLE_COUNTS[1:] if _supports_samples(context, raw, n)),
            ),
            depth_formats=tuple(
                kind for kind in DepthFormat if _supports_depth(context, raw, kind)
            ),
        )

    def check_support(self, view: View) -> None:
        """Raise if the view needs a feature that this driver lacks."""
        if view.mapping.needs_clip_control and not self.clip_control:
            raise OpenGLError(
                f"the {view.mapping} mapping needs clip control (GL_ARB_clip_control), "
                "which this driver lacks, as all on macOS do; use the log mapping instead."
            )
        if view.depth_format not in self.depth_formats:
            others = " or ".join(self.depth_formats)
            remedy = f"use the depth format {others}" if others else "update the driver"
            raise OpenGLError(
                f"this driver has no {view.depth_format.label} depth buffer; {remedy}."
            )
        if view.samples not in self.sample_counts:
            counts = " or ".join(map(str, self.sample_counts))
            raise OpenGLError(f"this driver has no {view.samples}x MSAA; use --samples {counts}.")
        if view.sample_count not in self.sample_counts:
            raise OpenGLError(
                f"this driver has no {view.sample_count}x MSAA, which high quality needs; "
                "use --quality standard."
            )
        if max(view.size) > self.max_size:
            raise OpenGLError(f"this driver draws at most {self.max_size} pixels a side.")

    def choose_default_depth_format(self) -> DepthFormat:
        """Return 24-bit, or else the nearest format, with a notice the first time."""
        default = PREFERRED_DEPTH_FORMATS[0]
        nearest = next((k for k in PREFERRED_DEPTH_FORMATS if k in self.depth_formats), default)
        if nearest is not default:
            _log_once(f"this driver has no {default.label} depth buffer; using {nearest.label}.")
        return nearest

    def choose_window_quality(self) -> Quality:
        """Return high quality, or else standard, with a notice the first time."""
        if HIGH_QUALITY_SAMPLES in self.sample_counts:
            return Quality.HIGH
        _log_once(f"this driver has no {HIGH_QUALITY_SAMPLES}x MSAA; using standard quality.")
        return Quality.STANDARD


@cache
def _log_once(message: str) -> None:
    logging.getLogger("nearfar").warning("nearfar: %s", message)


def _supports_samples(context: moderngl.Context, raw: RawGL, count: int) -> bool:
    if count > context.max_samples:
        return False
    buffer = context.renderbuffer((1, 1), samples=count)
    given = raw.get_sample_count(buffer)
    buffer.release()
    return given == count


def _supports_depth(context: moderngl.Context, raw: RawGL, depth_format: DepthFormat) -> bool:
    """A driver may substitute another format, or refuse to draw into this one."""
    color, depth = context.texture((1, 1), 4), raw.depth_texture((1, 1), depth_format)
    try:
        framebuffer = context.framebuffer(color, depth)
        framebuffer.use()
        given = raw.depth_attachment()
        raw.release_framebuffer(framebuffer)
    except moderngl.Error:
        return False
    finally:
        color.release()
        depth.release()
    return given == (depth_format.bits, depth_format is DepthFormat.FLOAT_32)
