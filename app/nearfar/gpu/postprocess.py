"""Fullscreen passes that write a render target's colour: debug views, copies and sprites."""

import moderngl
import numpy as np

from nearfar.geometry.arrays import Box, Floats, Pair, Pixels
from nearfar.geometry.color import rgb
from nearfar.gpu.device import Device
from nearfar.gpu.render_target import FACE_IDS, Output, RenderTarget
from nearfar.utils import theme


class PostProcessor:
    def __init__(self, device: Device) -> None:
        self._context, self._raw, self._shaders = device.context, device.raw, device.shaders
        self._occlusion_query = device.context.query(samples=True)

    def _run(
        self, shader: str, textures: dict[str, moderngl.Texture], *defines: str, **uniforms: object
    ) -> None:
        for unit, (name, texture) in enumerate(textures.items()):
            texture.use(unit)
            uniforms[name] = unit
        program = self._shaders.get("fullscreen.vert", shader, *defines)
        self._shaders.draw_fullscreen(program, uniforms)

    def show_depth_buffer(self, target: RenderTarget) -> None:
        target.bind_color_only()
        self._run("view_depth_buffer.frag", {"depth_buffer": target.texture(Output.DEPTH_BUFFER)})

    def show_shadow_map(self, shadow_map: moderngl.Texture, target: RenderTarget, box: Box) -> None:
        left, top, width, height = box
        target.bind_color_only(box)
        self._context.enable_only(moderngl.NOTHING)
        from_bottom = (left, target.size[1] - top - height, width, height)
        self._run("view_shadow_map.frag", {"depth_buffer": shadow_map}, box=from_bottom)

    def apply_colormap(
        self, target: RenderTarget, colors: Floats, ends: Pair, logarithmic: bool, outlined: bool
    ) -> None:
        """Colour each pixel by its depth. `ends` are the depths of the first and last colours."""
        table = self._context.texture((len(colors), 1), 3, np.rint(255 * colors).astype(np.uint8))
        textures = {"depth": target.texture(Output.DEPTH), "colormap": table}
        defines = ["OUTLINED"] if outlined else []
        if logarithmic:
            defines.append("LOGARITHMIC")
        target.bind_color_only()
        limits = np.log2(ends) if logarithmic else np.array(ends)
        self._run("view_colormap.frag", textures, *defines, range=limits)
        table.release()

    def mark_z_fighting(self, target: RenderTarget, reference: RenderTarget) -> float:
        """Mark the pixels where the two show different faces, and return their fraction."""
        textures = {
            "reference_color": reference.texture(Output.COLOR),
            "ids": target.texture(Output.IDS),
            "reference_ids": reference.texture(Output.IDS),
            "faces": target.texture(FACE_IDS),
            "reference_faces": reference.texture(FACE_IDS),
        }
        target.bind_color_only()
        self._run("view_fights.frag", textures)
        with self._occlusion_query:
            self._run("view_fights.frag", textures, "MARKS", mark=rgb(theme.Z_FIGHTING))
        return self._occlusion_query.samples / max(len(target.columns) * target.size[1], 1)

    def copy(self, source: RenderTarget, target: RenderTarget, left: int = 0, top: int = 0) -> None:
        """Copy the colours in the source's columns, with its top left corner at this position."""
        columns, height = source.columns, source.size[1]
        target.bind_color_only((left + columns.start, top, len(columns), height))
        self._raw.copy_color(source.color_framebuffer, left, target.size[1] - top - height)

    def present(
        self, source: RenderTarget, window_size: tuple[int, int], left: int, background: str
    ) -> None:
        """Copy the colours to the top of the window."""
        screen = self._context.screen
        screen.viewport = screen.scissor = (0, 0, *window_size)
        screen.use()
        if source.size != window_size:
            self._raw.clear_floats(0, *rgb(background), 1.0)
        self._raw.copy_color(source.color_framebuffer, left, window_size[1] - source.size[1])
        self._raw.flush()  # a software driver then copies while the panel is being laid out

    def draw_sprite(self, target: RenderTarget, pixels: Pixels, left: int, top: int) -> None:
        """Blend an RGBA image over the target, pixel for pixel."""
        height, width, _ = pixels.shape
        image = self._context.texture((width, height), 4, np.ascontiguousarray(pixels))
        target.bind_color_only((left, top, width, height))
        self._context.enable_only(moderngl.BLEND)
        self._run("sprite.frag", {"image": image}, top_left=(left, target.size[1] - top))
        self._context.enable_only(moderngl.NOTHING)
        image.release()
