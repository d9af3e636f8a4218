"""Measure a framebuffer's size, and read its picture."""

from contextlib import ExitStack
from ctypes import c_void_p

import numpy as np

from nearfar.geometry.arrays import Pixels, Size
from nearfar.inspection.capture.constants import GL
from nearfar.inspection.capture.context import ForeignContext
from nearfar.inspection.capture.programs import link_program

COVER = b"""
void main() {  // one triangle that covers the viewport
    gl_Position = vec4(4 * (gl_VertexID % 2) - 1, 4 * (gl_VertexID / 2) - 1, 0, 1);
}"""
PLAIN = b"out vec4 color; void main() { color = vec4(1); }"
SWITCHED_OFF = (
    GL.DEPTH_TEST,
    GL.STENCIL_TEST,
    GL.CULL_FACE,
    GL.MULTISAMPLE,  # with it, llvmpipe lets samples past the scissor box
    *range(GL.CLIP_DISTANCE0, GL.CLIP_DISTANCE0 + 8),
)
LARGEST = 8192
PACKING = {
    GL.PACK_ALIGNMENT: 1,
    GL.PACK_ROW_LENGTH: 0,
    GL.PACK_SKIP_ROWS: 0,
    GL.PACK_SKIP_PIXELS: 0,
}


def measure_size(gl: ForeignContext) -> Size | None:
    """Count the samples in one row and one column, since OpenGL has no query for a window's size.

    Writes must be masked.
    """
    version = b"#version 150\n" if gl.is_core else b"#version 130\n"
    sources = (GL.VERTEX_SHADER, version + COVER), (GL.FRAGMENT_SHADER, version + PLAIN)
    with ExitStack() as stack:
        stack.callback(gl.glDeleteProgram, program := link_program(gl, sources))
        stack.enter_context(gl.change(GL.CURRENT_PROGRAM, gl.glUseProgram, program))
        empty = stack.enter_context(gl.create("VertexArrays"))
        stack.enter_context(gl.change(GL.VERTEX_ARRAY_BINDING, gl.glBindVertexArray, empty))
        front, back, *_ = gl.get_integers(GL.POLYGON_MODE)
        if not gl.is_core:  # only there may the two sides differ
            stack.callback(gl.glPolygonMode, GL.BACK, back)
        stack.callback(gl.glPolygonMode, GL.FRONT_AND_BACK, front)
        gl.glPolygonMode(GL.FRONT_AND_BACK, GL.FILL)
        for capability in (*SWITCHED_OFF, GL.SCISSOR_TEST):
            stack.enter_context(gl.switch(capability, capability == GL.SCISSOR_TEST))
        stack.callback(gl.glViewport, *gl.get_integers(GL.VIEWPORT))
        stack.callback(gl.glScissor, *gl.get_integers(GL.SCISSOR_BOX))
        gl.glViewport(0, 0, LARGEST, LARGEST)

        def count(width: int, height: int) -> int:
            gl.glScissor(0, 0, width, height)
            return gl.count(GL.SAMPLES_PASSED, lambda: gl.glDrawArrays(GL.TRIANGLES, 0, 3))

        per_pixel, row, column = count(1, 1), count(LARGEST, 1), count(1, LARGEST)
    if gl.take_errors() or not per_pixel or max(row, column) >= LARGEST * per_pixel:
        return None
    return row // per_pixel, column // per_pixel


def read_picture(gl: ForeignContext, framebuffer: int, size: Size) -> Pixels | None:
    """Copy the colour to a plain buffer first, which resolves MSAA. Return None on failure."""
    pixels, bind = np.zeros((size[1], size[0], 4), np.uint8), gl.glBindFramebuffer
    with ExitStack() as stack:
        enter = stack.enter_context
        enter(gl.bind(GL.DRAW_FRAMEBUFFER_BINDING, bind, GL.DRAW_FRAMEBUFFER, framebuffer))
        enter(gl.bind(GL.READ_FRAMEBUFFER_BINDING, bind, GL.READ_FRAMEBUFFER, framebuffer))
        enter(gl.change(GL.READ_BUFFER, gl.glReadBuffer, gl.get(GL.DRAW_BUFFER0)))
        copy, storage = enter(gl.create("Framebuffers")), enter(gl.create("Renderbuffers"))
        enter(gl.bind(GL.RENDERBUFFER_BINDING, gl.glBindRenderbuffer, GL.RENDERBUFFER, storage))
        gl.glRenderbufferStorage(GL.RENDERBUFFER, GL.RGBA8, *size)
        bind(GL.DRAW_FRAMEBUFFER, copy)
        gl.glFramebufferRenderbuffer(
            GL.DRAW_FRAMEBUFFER, GL.COLOR_ATTACHMENT0, GL.RENDERBUFFER, storage
        )
        enter(gl.switch(GL.SCISSOR_TEST, False))
        gl.glBlitFramebuffer(0, 0, *size, 0, 0, *size, GL.COLOR_BUFFER_BIT, GL.NEAREST)
        enter(gl.bind(GL.READ_FRAMEBUFFER_BINDING, bind, GL.READ_FRAMEBUFFER, copy))
        enter(gl.bind(GL.PIXEL_PACK_BUFFER_BINDING, gl.glBindBuffer, GL.PIXEL_PACK_BUFFER, 0))
        for name, value in PACKING.items():
            enter(gl.bind(name, gl.glPixelStorei, name, value))
        gl.glReadPixels(0, 0, *size, GL.RGBA, GL.UNSIGNED_BYTE, c_void_p(pixels.ctypes.data))
        return None if gl.take_errors() else np.ascontiguousarray(pixels[::-1, :, :3])
