"""Buffers, and the vertex arrays that draw from them."""

import re
from collections.abc import Sequence
from typing import Any

import js

from nearfar.browser.webgl.constants import GL, names, to_typed_array
from nearfar.browser.webgl.programs import Attribute, Program

FORMAT = re.compile(r"(\d?)(f1|f|i)")
TYPES = {"f": (GL.FLOAT, 4), "f1": (GL.UNSIGNED_BYTE, 1), "i": (GL.INT, 4)}  # each with its bytes


class Buffer:
    """In WebGL its first binding makes it one of indices or of vertices, so the upload waits."""

    def __init__(self, gl: Any, data: Any, reserve: int) -> None:
        self._gl, self.glo, self.handle = gl, next(names), gl.createBuffer()
        self._pending = js.Uint8Array.new(reserve) if data is None else to_typed_array(data)
        self.size = self._pending.length

    def bind(self, target: int) -> None:
        self._gl.bindBuffer(target, self.handle)
        if self._pending is not None:
            self._gl.bufferData(target, self._pending, GL.DYNAMIC_DRAW)
            self._pending = None

    def orphan(self, size: int) -> None:
        self._pending, self.size = js.Uint8Array.new(size), size
        self.bind(GL.COPY_WRITE_BUFFER)

    def write(self, data: Any) -> None:
        if self._pending is not None:
            self._pending.set(to_typed_array(data))
        else:
            self.bind(GL.COPY_WRITE_BUFFER)
            self._gl.bufferSubData(GL.COPY_WRITE_BUFFER, 0, to_typed_array(data))

    def read(self) -> bytes:
        data = js.Uint8Array.new(self.size)
        self.bind(GL.COPY_READ_BUFFER)
        self._gl.getBufferSubData(GL.COPY_READ_BUFFER, 0, data)
        return bytes(data.to_bytes())

    def release(self) -> None:
        self._gl.deleteBuffer(self.handle)


class VertexArray:
    def __init__(self, program: Program, content: Sequence[Any], indices: Buffer | None) -> None:
        """`content` has a buffer, a format such as "3f 4f1/i", and the attributes' names."""
        gl = program.gl
        self._gl, self._program, self._is_indexed = gl, program, indices is not None
        self._handle, self._vertices = gl.createVertexArray(), 0
        gl.bindVertexArray(self._handle)
        for buffer, layout, *attributes in content:
            self._add_buffer(buffer, layout, attributes)
        if indices:
            indices.bind(GL.ELEMENT_ARRAY_BUFFER)

    def _add_buffer(self, buffer: Buffer, layout: str, attributes: Sequence[str]) -> None:
        gl, (formats, _, divisor) = self._gl, layout.partition("/")
        parts = [(int(count or 1), *TYPES[code]) for count, code in FORMAT.findall(formats)]
        stride, offset = sum(count * size for count, _, size in parts), 0
        buffer.bind(GL.ARRAY_BUFFER)
        self._vertices = buffer.size // stride
        for name, (count, kind, size) in zip(attributes, parts, strict=True):
            if isinstance(attribute := self._program.get(name), Attribute):
                gl.enableVertexAttribArray(attribute.location)
                if kind == GL.INT:
                    gl.vertexAttribIPointer(attribute.location, count, kind, stride, offset)
                else:
                    gl.vertexAttribPointer(attribute.location, count, kind, True, stride, offset)
                if divisor:
                    gl.vertexAttribDivisor(attribute.location, 1)
            offset += count * size

    def render(self, mode: int, vertices: int = -1, first: int = 0, instances: int = 1) -> None:
        self._gl.useProgram(self._program.handle)
        self._draw(mode, self._vertices if vertices < 0 else vertices, first, instances)

    def _draw(self, mode: int, count: int, first: int, instances: int) -> None:
        gl = self._gl
        gl.bindVertexArray(self._handle)
        if self._is_indexed:
            gl.drawElementsInstanced(mode, count, GL.UNSIGNED_INT, 4 * first, instances)
        else:
            gl.drawArraysInstanced(mode, first, count, instances)

    def transform(self, output: Buffer, mode: int, vertices: int) -> None:
        """Capture the program's varyings by transform feedback, and draw nothing."""
        gl = self._gl
        output.bind(GL.TRANSFORM_FEEDBACK_BUFFER)
        gl.bindBufferBase(GL.TRANSFORM_FEEDBACK_BUFFER, 0, output.handle)
        gl.useProgram(self._program.handle)
        gl.enable(GL.RASTERIZER_DISCARD)
        gl.beginTransformFeedback(mode)
        self._draw(mode, vertices, 0, 1)
        gl.endTransformFeedback()
        gl.disable(GL.RASTERIZER_DISCARD)
        gl.bindBufferBase(GL.TRANSFORM_FEEDBACK_BUFFER, 0, None)

    def release(self) -> None:
        self._gl.deleteVertexArray(self._handle)
