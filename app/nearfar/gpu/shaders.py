"""Compile the GLSL in `shaders/`, with includes, switches and constants."""

import re
from collections.abc import Iterable

import moderngl
import numpy as np
from numpy.typing import ArrayLike

from nearfar.errors import OpenGLError
from nearfar.gpu.stream import VertexStream
from nearfar.utils.resources import SHADERS


def define_constant(name: str, value: ArrayLike) -> str:
    """Return the definition of a float or a vec3, for `ShaderCache.get`."""
    numbers = ", ".join(f"{number:.8e}" for number in np.ravel(value))
    return f"{name} {'vec3' if np.ndim(value) else 'float'}({numbers})"


def shader_source(name: str, defines: Iterable[str] = ()) -> str:
    def read_include(match: re.Match[str]) -> str:
        return (SHADERS / "include" / match[1]).read_text(encoding="utf-8")

    text = (SHADERS / name).read_text(encoding="utf-8")
    body = re.sub(r'^#include "(.+)"$', read_include, text, flags=re.MULTILINE)
    return "\n".join(["#version 330 core", *(f"#define {define}" for define in defines), body])


def set_uniforms(program: moderngl.Program, values: dict[str, object]) -> None:
    """Upload the values that this program uses. This is the one cast from float64 to float32."""
    for name, value in values.items():
        uniform = program.get(name, None)
        if not isinstance(uniform, moderngl.Uniform):
            continue
        if isinstance(value, np.ndarray):
            uniform.write(value.astype(np.float32).tobytes(order="F"))  # GLSL stores columns
        else:
            uniform.value = value


class ShaderCache:
    """Compiles each program when it is first needed."""

    def __init__(self, context: moderngl.Context) -> None:
        self._context = context
        self._programs: dict[tuple[str, ...], moderngl.Program] = {}
        self._fullscreen: dict[int, moderngl.VertexArray] = {}
        self._streams: dict[str, VertexStream] = {}

    def get(self, vertex: str, fragment: str, *defines: str) -> moderngl.Program:
        key = (vertex, fragment, *defines)
        if key not in self._programs:
            try:
                self._programs[key] = self._context.program(
                    vertex_shader=shader_source(vertex, defines),
                    fragment_shader=shader_source(fragment, defines),
                )
            except moderngl.Error as error:
                log = " ".join(str(error).split())
                raise OpenGLError(
                    f"this driver cannot build {vertex} and {fragment}: {log}"
                ) from None
        return self._programs[key]

    def get_stream(self, name: str, layout: tuple[str, ...]) -> VertexStream:
        """Return the stream that draws with NAME.vert and NAME.frag."""
        if name not in self._streams:
            program = self.get(f"{name}.vert", f"{name}.frag")
            self._streams[name] = VertexStream(self._context, program, layout)
        return self._streams[name]

    def draw_fullscreen(self, program: moderngl.Program, uniforms: dict[str, object]) -> None:
        """Draw the one triangle of a program that includes fullscreen.glsl."""
        if program.glo not in self._fullscreen:
            self._fullscreen[program.glo] = self._context.vertex_array(program, [])
        set_uniforms(program, uniforms)
        self._fullscreen[program.glo].render(moderngl.TRIANGLES, vertices=3)
