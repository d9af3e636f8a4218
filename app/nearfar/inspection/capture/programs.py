"""Read a program's shaders, and link a copy that records gl_Position."""

import ast
import ctypes
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from ctypes import byref, c_char_p, c_int, c_uint

from nearfar.inspection.capture.constants import GL
from nearfar.inspection.capture.context import ForeignContext, UnmeasurableError

Sources = tuple[tuple[int, bytes], ...]  # each shader's type and text
MAX_SHADERS, MAX_NAME = 32, 1024
FIXED_FUNCTION: Sources = (
    (GL.VERTEX_SHADER, b"void main() { gl_Position = gl_ModelViewProjectionMatrix * gl_Vertex; }"),
)
PYGLET_TYPES = {
    "vertex": GL.VERTEX_SHADER,
    "fragment": GL.FRAGMENT_SHADER,
    "geometry": GL.GEOMETRY_SHADER,
}
COMMENT = re.compile(rb"//[^\n]*|/\*.*?\*/", re.DOTALL)


def read_sources(gl: ForeignContext, program: int) -> Sources:
    """Return those of the attached shaders."""
    count, shaders = c_int(), (c_uint * MAX_SHADERS)()
    gl.glGetAttachedShaders(program, MAX_SHADERS, byref(count), shaders)
    sources = []
    for shader in shaders[: count.value]:
        size = gl.ask(gl.glGetShaderiv, shader, GL.SHADER_SOURCE_LENGTH) + 1
        gl.glGetShaderSource(shader, size, None, text := ctypes.create_string_buffer(size))
        sources.append((gl.ask(gl.glGetShaderiv, shader, GL.SHADER_TYPE), text.value))
    return tuple(sources)


def find_pyglet_sources(program: int) -> Sources:
    """pyglet detaches shaders after linking, but its cache of programs is keyed by their text."""
    context = getattr(sys.modules.get("pyglet.gl"), "current_context", None)
    for key, cached in getattr(context, "_cached_programs", {}).items():
        if cached.id == program:
            with suppress(
                ValueError, SyntaxError, KeyError
            ):  # the cache is private, and may change
                shaders = ast.literal_eval(key)
                return tuple((PYGLET_TYPES[kind], text.encode()) for text, kind in shaders)
    return ()


def mentions(sources: Sources, pattern: bytes) -> bool:
    return any(re.search(pattern, COMMENT.sub(b"", text)) for _, text in sources)


def list_active(gl: ForeignContext, program: int, kind: str) -> Iterator[tuple[bytes, int, int]]:
    """Yield the name, type and array length of each active "Attrib" or "Uniform"."""
    query = GL.ACTIVE_ATTRIBUTES if kind == "Attrib" else GL.ACTIVE_UNIFORMS
    describe: Callable[..., int] = getattr(gl, f"glGetActive{kind}")
    for index in range(gl.ask(gl.glGetProgramiv, program, query)):
        name, length, value_type = ctypes.create_string_buffer(MAX_NAME), c_int(), c_uint()
        describe(program, index, MAX_NAME, None, byref(length), byref(value_type), name)
        yield name.value, value_type.value, length.value


def link_program(gl: ForeignContext, sources: Sources, original: int = 0) -> int:
    """Link for transform feedback, with the attribute locations of `original`."""
    program = gl.glCreateProgram()
    for kind, text in sources:
        shader = gl.glCreateShader(kind)
        gl.glShaderSource(shader, 1, byref(c_char_p(text)), None)
        gl.glCompileShader(shader)
        gl.glAttachShader(program, shader)
        gl.glDeleteShader(shader)
    for name, _, _ in list_active(gl, original, "Attrib") if original else ():
        if (location := gl.glGetAttribLocation(original, name)) >= 0:
            gl.glBindAttribLocation(program, location, name.removesuffix(b"[0]"))
    varying = byref(c_char_p(b"gl_Position"))
    gl.glTransformFeedbackVaryings(program, 1, varying, GL.INTERLEAVED_ATTRIBS)
    gl.glLinkProgram(program)
    if not gl.ask(gl.glGetProgramiv, program, GL.LINK_STATUS):
        gl.glDeleteProgram(program)
        raise UnmeasurableError("its shaders do not link with gl_Position as an output")
    return program
