"""Find which face wins each pixel, with any matrix and any settings of the depth test."""

import threading
from contextlib import ExitStack
from dataclasses import dataclass

import moderngl
import numpy as np

from nearfar.geometry.arrays import Floats, Ints, Matrix4, Size
from nearfar.geometry.depth import DepthFormat
from nearfar.gpu.context import HeadlessContext
from nearfar.gpu.device import Device
from nearfar.gpu.shaders import set_uniforms
from nearfar.scene.shapes import QUAD

NO_FACE = -1


@dataclass(frozen=True)
class DepthTest:
    """The depth buffer's settings. The defaults are OpenGL's."""

    clear: float = 1.0
    comparison: str = "<"
    format: DepthFormat = DepthFormat.FIXED_24
    zero_to_one: bool = False  # as with clip control, which the shaders imitate


class FaceIdRenderer:
    """Draws quads in the order given, in a context of its own. Any thread may use it."""

    def __init__(self) -> None:
        self._headless, self._lock = HeadlessContext(), threading.Lock()
        with self._headless.make_current() as context:
            self._device = Device(context)

    def render(self, quads: Floats, clip_from_eye: Matrix4, test: DepthTest, size: Size) -> Ints:
        """Return each pixel's index into the N×4×3 `quads`, or NO_FACE. The top row is first."""
        raw, defines = self._device.raw, ["ZERO_TO_ONE"] if test.zero_to_one else []
        depth_format = test.format
        if depth_format not in self._device.driver.depth_formats:
            depth_format = self._device.driver.choose_default_depth_format()
        with self._lock, self._headless.make_current() as context, ExitStack() as cleanup:
            ids = context.texture(size, 1, dtype="i4")
            depth = raw.depth_texture(size, depth_format)
            positions = context.buffer(quads[:, QUAD].astype(np.float32).tobytes())
            faces = context.buffer(np.arange(len(quads), dtype=np.int32).repeat(6).tobytes())
            program = self._device.shaders.get("face_ids.vert", "face_ids.frag", *defines)
            array = context.vertex_array(
                program, [(positions, "3f", "position"), (faces, "i", "face")]
            )
            for resource in (ids, depth, positions, faces, array):
                cleanup.callback(resource.release)
            framebuffer = context.framebuffer(ids, depth)
            cleanup.callback(raw.release_framebuffer, framebuffer)

            framebuffer.use()
            raw.clear_ints(0, NO_FACE)
            raw.clear_depth(test.clear)
            context.enable_only(moderngl.DEPTH_TEST)
            context.depth_func = test.comparison
            set_uniforms(program, {"clip_from_eye": clip_from_eye})
            array.render(moderngl.TRIANGLES)
            pixels = np.frombuffer(ids.read(), np.int32)
        return pixels.reshape(size[1], size[0])[::-1].astype(np.int64)
