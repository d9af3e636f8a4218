"""Draw the depths that a light sees into its shadow map."""

from collections.abc import Iterable

import moderngl

from nearfar.geometry.arrays import Box, Size
from nearfar.geometry.depth import DepthFormat
from nearfar.gpu.batch import Batch
from nearfar.gpu.device import Device
from nearfar.gpu.shaders import set_uniforms
from nearfar.scene.spatial.culling import CullingFrustum


class ShadowTarget:
    def __init__(
        self, device: Device, size: Size, depth_format: DepthFormat, slope_bias: float
    ) -> None:
        self._device, self._size, self._slope_bias = device, size, slope_bias
        self._defines = device.depth_storage.choose_defines(depth_format)
        # moderngl omits glReadBuffer(GL_NONE), so its own depth-only framebuffer is incomplete.
        self._unused_color = device.context.renderbuffer((1, 1), components=1)
        self.texture = device.context.depth_texture((1, 1))
        self.texture.repeat_x = self.texture.repeat_y = False
        self._framebuffer = device.context.framebuffer(self._unused_color, self.texture)
        # It starts small, or moderngl would first allocate the whole map with 24 bits.
        device.raw.reallocate_depth(self.texture, size, depth_format)
        self._framebuffer.viewport = (0, 0, *size)

    def draw(
        self,
        batches: Iterable[Batch],
        uniforms: dict[str, object],
        scissor: Box | None = None,
        frustum: CullingFrustum | None = None,
    ) -> None:
        """Draw the whole map, or only a scissor box, which `frustum` surrounds."""
        context = self._device.context
        self._framebuffer.scissor = scissor or (0, 0, *self._size)
        self._device.raw.use_depth_only(self._framebuffer)
        self._device.raw.clear_depth(1.0)
        context.enable_only(moderngl.DEPTH_TEST)
        context.depth_func = "<="
        context.polygon_offset = (self._slope_bias, 0.0)
        for batch in batches:
            defines = self._defines + batch.motion_defines
            program = self._device.shaders.get("mesh.vert", "shadow.frag", *defines)
            set_uniforms(program, uniforms | batch.uniforms)
            faces = (
                batch.culler.visible_faces(frustum, True, 0.5) if frustum and batch.culler else None
            )
            batch.draw(program, self._size, faces)
        context.polygon_offset = (0.0, 0.0)

    def release(self) -> None:
        self._device.raw.release_framebuffer(self._framebuffer)
        self._unused_color.release()
        self.texture.release()
