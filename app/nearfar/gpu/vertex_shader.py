"""Run a vertex shader that a user wrote. It may hang or crash the driver: use a child process."""

import re
from collections.abc import Sequence
from typing import Self

import moderngl
import numpy as np

from nearfar.errors import InputError
from nearfar.geometry.arrays import Floats, Matrix4, Pixels, Size
from nearfar.gpu.shaders import set_uniforms, shader_source

UNIFORMS = ("world_from_model", "eye_from_world", "clip_from_eye")
# Mesa writes "0:12(5): error: ", NVIDIA "0(12) : error C1008: ", and others "ERROR: 0:12: ".
ERROR_LINE = re.compile(
    r"^(?:ERROR: \d+:(\d+): |\d+[:(](\d+)(?:\(\d+)?\) ?: [\w ]*error[\w ]*: )(.*)", re.MULTILINE
)


class ShaderError(InputError):
    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line


def parse_shader_log(log: str) -> ShaderError:
    """Return the first error in a driver's log. Later ones often follow from it."""
    if found := ERROR_LINE.search(log):
        return ShaderError(f"The shader does not compile: {found[3]}", int(found[1] or found[2]))
    detail = " ".join(log.rpartition("===\n")[2].split())  # after moderngl's own heading
    if "gl_Position" in detail:
        return ShaderError("The shader never sets gl_Position, or loops for ever before it does")
    return ShaderError(f"The shader does not build: {detail}")


class UserVertexShader:
    """A shader with the input `position` and the mat4 UNIFORMS. Its context must be current."""

    def __init__(self, context: moderngl.Context, source: str) -> None:
        self._context = context
        source = source.encode("ascii", "replace").decode()  # some drivers refuse even a comment
        try:
            self._capturing = context.program(vertex_shader=source, varyings=("gl_Position",))
            self._drawing = context.program(source, shader_source("flat.frag"))
        except moderngl.Error as error:
            raise parse_shader_log(str(error)) from None
        for name in self._capturing:
            member = self._capturing[name]
            if isinstance(member, moderngl.Uniform):
                is_known = name in UNIFORMS and member.dimension == 16
            else:
                is_known = name == "position" or name.startswith("gl_")
            if not is_known:
                declared = re.search(rf"(?m)^[^/\n]*\b{re.escape(name)}\b", source)
                line = source.count("\n", 0, declared.end()) + 1 if declared else None
                raise ShaderError(f"The starter does not declare {name} like this", line)

    @classmethod
    def build_right(cls, context: moderngl.Context) -> Self:
        return cls(context, shader_source("transform.vert"))

    def transform(self, position: Floats, matrices: Sequence[Matrix4]) -> Floats:
        """Return gl_Position for one vertex, captured by transform feedback."""
        captured = self._context.buffer(bytes(16))
        self._context.simple_framebuffer((1, 1)).use()  # a draw call needs one, even if unused
        self._bind(self._capturing, position, matrices).transform(captured, moderngl.POINTS, 1)
        return np.frombuffer(captured.read(), np.float32).astype(np.float64)

    def draw(
        self, triangles: Floats, colors: Floats, matrices: Sequence[Matrix4], size: Size
    ) -> Pixels:
        """Return an RGBA picture of N×3×3 triangles, each in its own colour, on transparency."""
        target = self._context.simple_framebuffer(size)
        target.use()
        target.clear()
        self._context.enable_only(moderngl.DEPTH_TEST)
        array = self._bind(self._drawing, triangles, matrices)
        for index, color in enumerate(colors):
            set_uniforms(self._drawing, {"flat_color": tuple(color)})
            array.render(moderngl.TRIANGLES, 3, 3 * index)
        return np.frombuffer(target.read(components=4), np.uint8).reshape(*size[::-1], 4)[::-1]

    def _bind(
        self, program: moderngl.Program, positions: Floats, matrices: Sequence[Matrix4]
    ) -> moderngl.VertexArray:
        set_uniforms(program, dict(zip(UNIFORMS, matrices, strict=True)))
        buffer = self._context.buffer(positions.astype(np.float32).tobytes())
        is_used = program.get("position", None) is not None
        return self._context.vertex_array(program, [(buffer, "3f", "position")] if is_used else [])
