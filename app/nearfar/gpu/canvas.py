"""Draw 2D shapes into a render target: rectangles, triangles and thick lines."""

from nearfar.geometry.arrays import Box, Floats, Triple
from nearfar.gpu.device import Device
from nearfar.gpu.render_target import RenderTarget
from nearfar.gpu.shaders import set_uniforms
from nearfar.gpu.stream import VertexStream

FILL_LAYOUT = ("4f 4f", "clip", "color")
STROKE_LAYOUT = ("2f 2f 3f 1f 1f 1f/i", "start", "end", "color", "radius", "arc_length", "dash")


class Canvas2D:
    def __init__(self, device: Device, target: RenderTarget) -> None:
        self._device, self._target = device, target

    def clear(self, color: Triple, box: Box | None = None) -> None:
        self._target.bind_color_only(box)
        self._device.raw.clear_floats(0, *color, 1.0)

    def draw_triangles(self, vertices: Floats, box: Box) -> None:
        """Each row holds the inputs of fill.vert."""
        if len(vertices):
            self._bind("fill", FILL_LAYOUT, box).draw_triangles(vertices)

    def draw_capsules(self, rows: Floats, box: Box) -> None:
        """Each row holds the inputs of stroke.vert."""
        if len(rows):
            self._bind("stroke", STROKE_LAYOUT, box).draw_quads(rows)

    def _bind(self, shader: str, layout: tuple[str, ...], box: Box) -> VertexStream:
        stream = self._device.shaders.get_stream(shader, layout)
        set_uniforms(stream.program, {"box": box})
        self._target.bind_color_only(box, viewport=box)
        return stream
