"""Copy one program's uniforms, and uniform blocks, to another."""

import ctypes
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from ctypes import byref, c_uint, c_void_p
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nearfar.geometry.arrays import Floats
from nearfar.inspection.capture.constants import GL
from nearfar.inspection.capture.context import ForeignContext, UnmeasurableError
from nearfar.inspection.capture.programs import MAX_NAME, list_active

# The ending of the glUniform function for each type. Any other type is a sampler, and so "1iv".
SETTERS = {
    **dict(zip((0x1406, 0x8B50, 0x8B51, 0x8B52), ("1fv", "2fv", "3fv", "4fv"), strict=True)),
    **dict(zip((0x8B53, 0x8B54, 0x8B55), ("2iv", "3iv", "4iv"), strict=True)),
    **dict(zip((0x8B57, 0x8B58, 0x8B59), ("2iv", "3iv", "4iv"), strict=True)),  # of booleans
    **dict(zip((0x1405, 0x8DC6, 0x8DC7, 0x8DC8), ("1uiv", "2uiv", "3uiv", "4uiv"), strict=True)),
    **dict(zip((0x140A, 0x8FFC, 0x8FFD, 0x8FFE), ("1dv", "2dv", "3dv", "4dv"), strict=True)),
    **{0x8B5A + k: f"Matrix{shape}fv" for k, shape in enumerate("234")},
    **{0x8F46 + k: f"Matrix{shape}dv" for k, shape in enumerate("234")},
    **{
        0x8B65 + k: f"Matrix{s}fv" for k, s in enumerate(["2x3", "2x4", "3x2", "3x4", "4x2", "4x3"])
    },
}
MAT4 = "Matrix4fv"
VALUE_TYPES = {"fv": np.float32, "dv": np.float64, "iv": np.int32, "uiv": np.uint32}


@dataclass(frozen=True)
class LooseUniform:
    """One that is in no block, or one element of such an array."""

    name: str
    setter: str
    source: int  # its location in the original program
    location: int

    @property
    def letters(self) -> str:
        return self.setter.removeprefix("Matrix").lstrip("1234x")


@dataclass(frozen=True)
class UniformBlock:
    index: int
    source: int  # its index in the original program
    size: int
    matrices: dict[str, tuple[int, bool]] = field(default_factory=dict)  # offset, and if row-major


class UniformCopier:
    """Call `read` before each draw, and then `apply` for each repetition of it."""

    def __init__(self, gl: ForeignContext, original: int, copy: int) -> None:
        self._gl, self._original, self._copy = gl, original, copy
        self._loose: list[LooseUniform] = []
        count = gl.ask(gl.glGetProgramiv, copy, GL.ACTIVE_UNIFORM_BLOCKS)
        self._blocks = [self._describe_block(index) for index in range(count)]
        for index, (name, kind, length) in enumerate(list_active(gl, copy, "Uniform")):
            self._add_uniform(index, name, SETTERS.get(kind, "1iv"), length)
        self._values: list[NDArray[Any]] = []
        self._contents: list[bytes] = []

    def _describe_block(self, index: int) -> UniformBlock:
        gl, name = self._gl, ctypes.create_string_buffer(MAX_NAME)
        gl.glGetActiveUniformBlockName(self._copy, index, MAX_NAME, None, name)
        size = gl.ask(gl.glGetActiveUniformBlockiv, self._copy, index, GL.UNIFORM_BLOCK_DATA_SIZE)
        return UniformBlock(index, gl.glGetUniformBlockIndex(self._original, name), size)

    def _add_uniform(self, index: int, name: bytes, setter: str, length: int) -> None:
        gl = self._gl
        block, offset, is_row_major = (
            gl.ask(gl.glGetActiveUniformsiv, self._copy, 1, byref(c_uint(index)), query)
            for query in (GL.UNIFORM_BLOCK_INDEX, GL.UNIFORM_OFFSET, GL.UNIFORM_IS_ROW_MAJOR)
        )
        if block >= 0:
            if setter == MAT4 and length == 1:
                self._blocks[block].matrices[name.decode()] = offset, bool(is_row_major)
            return
        stem = name.removesuffix(b"[0]")
        for one in [b"%s[%d]" % (stem, k) for k in range(length)] if length > 1 else [name]:
            location = gl.glGetUniformLocation(self._copy, one)
            if location >= 0 and (source := gl.glGetUniformLocation(self._original, one)) >= 0:
                self._loose.append(LooseUniform(one.decode(), setter, source, location))

    def read(self) -> dict[str, Floats]:
        """Return each mat4 that is in no array, by rows."""
        gl, matrices = self._gl, {}
        self._values = [np.zeros(16, VALUE_TYPES[one.letters]) for one in self._loose]
        for one, value in zip(self._loose, self._values, strict=True):
            getter = getattr(gl, f"glGetUniform{one.letters}")
            getter(self._original, one.source, c_void_p(value.ctypes.data))
            if one.setter == MAT4 and not one.name.endswith("]"):
                matrices[one.name] = value.reshape(4, 4).T.astype(float)
        self._contents = [self._read_block(block) for block in self._blocks]
        for block, data in zip(self._blocks, self._contents, strict=True):
            for name, (offset, is_row_major) in block.matrices.items():
                rows = np.frombuffer(data, np.float32, 16, offset).reshape(4, 4).astype(float)
                matrices[name] = rows if is_row_major else rows.T
        return matrices

    def _read_block(self, block: UniformBlock) -> bytes:
        """What no buffer covers reads as 0."""
        gl, target = self._gl, GL.COPY_READ_BUFFER
        query = gl.glGetActiveUniformBlockiv, self._original, block.source, GL.UNIFORM_BLOCK_BINDING
        buffer, start, _ = gl.get_range(GL.UNIFORM_BUFFER, gl.ask(*query))
        if not buffer:
            return bytes(block.size)
        with gl.bind(target, gl.glBindBuffer, target, buffer):
            size = min(
                block.size, gl.ask(gl.glGetBufferParameteriv, target, GL.BUFFER_SIZE) - start
            )
            data = gl.read_buffer(target, start, max(size, 0))
        if gl.take_errors():
            raise UnmeasurableError("its uniform buffer cannot be read")
        return data.ljust(block.size, b"\0")

    def list_zeros(self) -> dict[str, Floats]:
        """Return each float, vector or small matrix that is 0, with a value of 1 to try for it."""
        return {
            one.name: np.eye(int(one.setter[6])) if one.setter.startswith("Matrix") else np.ones(4)
            for one, value in zip(self._loose, self._values, strict=True)
            if one.letters == "fv" and "x" not in one.setter[6:] and not value.any()
        }

    @contextmanager
    def apply(self, overrides: Mapping[str, Floats]) -> Iterator[None]:
        """The copy must be in use."""
        gl = self._gl
        for one, value in zip(self._loose, self._values, strict=True):
            if one.name in overrides:
                value = np.ascontiguousarray(overrides[one.name].T, np.float32)
            transpose = [0] if one.setter.startswith("Matrix") else []
            setter = getattr(gl, f"glUniform{one.setter}")
            setter(one.location, 1, *transpose, c_void_p(value.ctypes.data))
        with ExitStack() as stack:
            for block, contents in zip(self._blocks, self._contents, strict=True):
                data = bytearray(contents)
                for name in block.matrices.keys() & overrides.keys():
                    offset, is_row_major = block.matrices[name]
                    rows = overrides[name] if is_row_major else overrides[name].T
                    data[offset : offset + 64] = rows.astype(np.float32).tobytes()
                gl.glUniformBlockBinding(self._copy, block.index, block.index)
                lent = gl.lend_buffer(GL.UNIFORM_BUFFER, block.index, block.size, bytes(data))
                stack.enter_context(lent)
            yield
