"""Build the desktop's GLSL 3.30 as GLSL ES 3.00, and set its uniforms."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyodide.ffi import to_js

from nearfar.browser.webgl.constants import GL, Error, names, to_typed_array

TYPES = ("float", "int", "sampler2D", "isampler2D", "sampler2DShadow")
HEADER = "#version 300 es\n" + " ".join(f"precision highp {name};" for name in TYPES) + "\n"
VERSION = re.compile(r"^[ \t]*#[ \t]*version .*", re.MULTILINE)
NO_FRAGMENTS = "#version 330 core\nvoid main() {}"

# Each type's function, and how many numbers it takes. Any other is an int, a bool or a sampler.
SETTERS = {
    GL.FLOAT: ("uniform1fv", 1),
    GL.FLOAT_VEC2: ("uniform2fv", 2),
    GL.FLOAT_VEC3: ("uniform3fv", 3),
    GL.FLOAT_VEC4: ("uniform4fv", 4),
    GL.FLOAT_MAT2: ("uniformMatrix2fv", 4),
    GL.FLOAT_MAT3: ("uniformMatrix3fv", 9),
    GL.FLOAT_MAT4: ("uniformMatrix4fv", 16),
}


@dataclass(frozen=True)
class Attribute:
    location: int


class Uniform:
    def __init__(self, program: "Program", location: Any, kind: int) -> None:
        self._program, self._location = program, location
        self._setter, self.dimension = SETTERS.get(kind, ("uniform1iv", 1))
        self._data = b""

    def write(self, data: bytes) -> None:
        if data == self._data:  # a call into JavaScript costs more than this test
            return
        self._data, gl = data, self._program.gl
        gl.useProgram(self._program.handle)
        values = to_typed_array(data, self._setter[-2])
        transpose = (False,) if "Matrix" in self._setter else ()
        getattr(gl, self._setter)(self._location, *transpose, values)

    def _set_value(self, value: Any) -> None:
        self.write(np.array(value, f"{self._setter[-2]}4").tobytes())

    value = property(fset=_set_value)


class Program(dict[str, Uniform | Attribute]):
    """Its uniforms and attributes, by name."""

    def __init__(self, gl: Any, vertex: str, fragment: str, varyings: Sequence[str]) -> None:
        self.gl, self.glo, self.handle = gl, next(names), gl.createProgram()
        for kind, source in ((GL.VERTEX_SHADER, vertex), (GL.FRAGMENT_SHADER, fragment)):
            gl.attachShader(self.handle, _compile(gl, kind, source or NO_FRAGMENTS))
        if varyings:
            gl.transformFeedbackVaryings(self.handle, to_js([*varyings]), GL.INTERLEAVED_ATTRIBS)
        gl.linkProgram(self.handle)
        if not gl.getProgramParameter(self.handle, GL.LINK_STATUS):
            raise Error(gl.getProgramInfoLog(self.handle))
        for index in range(gl.getProgramParameter(self.handle, GL.ACTIVE_UNIFORMS)):
            info = gl.getActiveUniform(self.handle, index)
            location = gl.getUniformLocation(self.handle, info.name)
            self[info.name] = Uniform(self, location, info.type)
        for index in range(gl.getProgramParameter(self.handle, GL.ACTIVE_ATTRIBUTES)):
            name = gl.getActiveAttrib(self.handle, index).name
            self[name] = Attribute(gl.getAttribLocation(self.handle, name))


def _compile(gl: Any, kind: int, source: str) -> Any:
    shader = gl.createShader(kind)
    gl.shaderSource(shader, f"{HEADER}#line 1\n{VERSION.sub('', source, count=1)}")
    gl.compileShader(shader)
    if not gl.getShaderParameter(shader, GL.COMPILE_STATUS):
        raise Error(gl.getShaderInfoLog(shader))
    return shader
