"""The textures that a picture is drawn into, and reading them back."""

import math
from collections.abc import Collection
from enum import StrEnum
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from nearfar.errors import OpenGLError
from nearfar.geometry.arrays import Size, Triple
from nearfar.geometry.depth import DepthFormat
from nearfar.gpu.raw import RawGL


class Output(StrEnum):
    COLOR = "color"
    DEPTH = "depth"
    DEPTH_BUFFER = "depth_buffer"
    IDS = "ids"


# In the order of mesh.frag's outputs: the number of channels, and moderngl's name for their type.
ATTACHMENTS = {Output.COLOR: (4, "f1"), Output.DEPTH: (1, "f4"), Output.IDS: (1, "i4")}


class Target:
    """A real depth attachment, with colour, true depth and object ids beside it."""

    def __init__(
        self, context: moderngl.Context, raw: RawGL, size: Size, depth_format: DepthFormat
    ) -> None:
        self._context, self._raw = context, raw
        self.size, self.depth_format = size, depth_format
        self.textures = {
            output: context.texture(size, channels, dtype=dtype)
            for output, (channels, dtype) in ATTACHMENTS.items()
        }
        depth_buffer = self.textures[Output.DEPTH_BUFFER] = raw.depth_texture(size, depth_format)
        depth_buffer.compare_func = ""  # shaders read its values, and do not compare with them
        for texture in self.textures.values():
            texture.filter = (moderngl.NEAREST, moderngl.NEAREST)
        self.canvas = context.framebuffer([self.textures[Output.COLOR]])
        self._framebuffers: dict[int, moderngl.Framebuffer] = {}
        self.use(ATTACHMENTS)
        self.depth_bits, floating = raw.depth_attachment()
        if (self.depth_bits, floating) != (depth_format.bits, depth_format is DepthFormat.FLOAT_32):
            self.release()
            raise OpenGLError(
                f"this driver gives {self.depth_bits} bits when asked for a {depth_format.label} "
                "depth buffer; choose another depth format."
            )

    def _framebuffer(self, outputs: Collection[Output]) -> moderngl.Framebuffer:
        """Attach only as far as the last wanted output, since every attachment costs time."""
        count = max(n for n, output in enumerate(ATTACHMENTS, 1) if n == 1 or output in outputs)
        if count not in self._framebuffers:
            attached = [self.textures[output] for output in ATTACHMENTS][:count]
            depth_buffer = self.textures[Output.DEPTH_BUFFER]
            self._framebuffers[count] = self._context.framebuffer(attached, depth_buffer)
        return self._framebuffers[count]

    def use(self, outputs: Collection[Output]) -> None:
        self._framebuffer(outputs).use()

    def clear(self, outputs: Collection[Output], color: Triple, empty_value: float) -> None:
        self.use(outputs)
        self._raw.clear_depth(empty_value)
        self._raw.clear_floats(0, *color, 1.0)
        if Output.DEPTH in outputs:
            self._raw.clear_floats(1, math.inf)
        if Output.IDS in outputs:
            self._raw.clear_ints(2, -1)

    def read(self, output: Output, box: tuple[int, int, int, int] | None = None) -> NDArray[Any]:
        """Return a new array, top row first, of everything or of (left, top, width, height)."""
        left, top, width, height = box or (0, 0, *self.size)
        viewport = (left, self.size[1] - top - height, width, height)
        framebuffer = self._framebuffers[len(ATTACHMENTS)]
        if output is Output.COLOR:
            colors = np.empty((height, width, 3), dtype=np.uint8)
            framebuffer.read_into(colors, viewport, components=3)
            return colors[::-1].copy()
        attachment = -1 if output is Output.DEPTH_BUFFER else list(ATTACHMENTS).index(output)
        dtype = "i4" if output is Output.IDS else "f4"
        values = np.empty((height, width), dtype=dtype)
        framebuffer.read_into(values, viewport, components=1, attachment=attachment, dtype=dtype)
        return values[::-1].copy()

    def release(self) -> None:
        for framebuffer in (self.canvas, *self._framebuffers.values()):
            framebuffer.release()
        for texture in self.textures.values():
            texture.release()
