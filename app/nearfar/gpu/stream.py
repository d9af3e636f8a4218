"""Draw vertices that are new in every frame, such as the lines and the text of a page."""

import moderngl
import numpy as np
from numpy.typing import ArrayLike


class VertexStream:
    """A program with one buffer, which each draw fills again."""

    def __init__(
        self, context: moderngl.Context, program: moderngl.Program, layout: tuple[str, ...]
    ) -> None:
        """`layout` is moderngl's format of a row, and then the names of its attributes."""
        self.program = program
        self._buffer = context.buffer(reserve=4, dynamic=True)
        self._array = context.vertex_array(program, [(self._buffer, *layout)])

    def draw_triangles(self, vertices: ArrayLike) -> None:
        self._array.render(moderngl.TRIANGLES, self._upload(vertices), 0, 1)

    def draw_quads(self, instances: ArrayLike) -> None:
        """Each row is one instance of a quad, whose corners the vertex shader makes."""
        self._array.render(moderngl.TRIANGLE_STRIP, 4, 0, self._upload(instances))

    def _upload(self, rows: ArrayLike) -> int:
        data = np.ascontiguousarray(rows, np.float32)
        self._buffer.orphan(data.nbytes)  # so that the write need not wait for the last draw
        self._buffer.write(data)
        return len(data)
