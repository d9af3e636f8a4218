"""Draw vertices that are new in every frame, such as the lines and the text of a page."""

import moderngl
import numpy as np

from nearfar.geometry.arrays import Floats


class VertexStream:
    """A program with one buffer, which each draw fills again. Its draws are alpha-blended."""

    def __init__(
        self, context: moderngl.Context, program: moderngl.Program, layout: tuple[str, ...]
    ) -> None:
        """`layout` is moderngl's format of a row, and then the names of its attributes."""
        self._context, self.program = context, program
        self._buffer = context.buffer(reserve=4, dynamic=True)
        self._array = context.vertex_array(program, [(self._buffer, *layout)])

    def draw_triangles(self, vertices: Floats) -> None:
        self._draw(vertices, moderngl.TRIANGLES, vertices=len(vertices), instances=1)

    def draw_quads(self, rows: Floats) -> None:
        """Each row is one instance of a quad, whose corners the vertex shader makes."""
        self._draw(rows, moderngl.TRIANGLE_STRIP, vertices=4, instances=len(rows))

    def _draw(self, rows: Floats, mode: int, vertices: int, instances: int) -> None:
        data = np.ascontiguousarray(rows, np.float32)
        self._buffer.orphan(data.nbytes)  # so that the write need not wait for the last draw
        self._buffer.write(data)
        self._context.enable_only(moderngl.BLEND)
        self._array.render(mode, vertices, 0, instances)
        self._context.enable_only(moderngl.NOTHING)
