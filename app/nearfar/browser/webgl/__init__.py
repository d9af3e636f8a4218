"""Stands in for moderngl: as much of its API as `gpu/` uses, on WebGL 2."""

from nearfar.browser.webgl.buffers import Buffer, VertexArray
from nearfar.browser.webgl.constants import BLEND, CULL_FACE, DEPTH_TEST, GL, NOTHING, Error
from nearfar.browser.webgl.context import Context
from nearfar.browser.webgl.framebuffers import Framebuffer
from nearfar.browser.webgl.programs import Program, Uniform
from nearfar.browser.webgl.textures import Renderbuffer, Texture

POINTS, LINES, TRIANGLES, TRIANGLE_STRIP = GL.POINTS, GL.LINES, GL.TRIANGLES, GL.TRIANGLE_STRIP
NEAREST, LINEAR, LINEAR_MIPMAP_LINEAR = GL.NEAREST, GL.LINEAR, GL.LINEAR_MIPMAP_LINEAR

__all__ = [
    "BLEND",
    "CULL_FACE",
    "DEPTH_TEST",
    "NOTHING",
    "Buffer",
    "Context",
    "Error",
    "Framebuffer",
    "Program",
    "Renderbuffer",
    "Texture",
    "Uniform",
    "VertexArray",
]
