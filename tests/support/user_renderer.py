"""A small moderngl renderer such as a user writes, with a setting for each usual fault."""

import math
from contextlib import contextmanager
from dataclasses import dataclass, field

import moderngl
import numpy as np
from pyglm import glm

from nearfar.inspection.capture.constants import GL
from nearfar.inspection.capture.context import ForeignContext, find_current_context
from tests.support.own_context import EGL, LIBGL
from tests.support.shapes import cube

SIZE = (160, 120)
BOX = cube(half=0.5)
CORNERS = np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, -1, 0), (1, 1, 0), (-1, 1, 0)])
# OpenGL's state lies in these ranges of names. The rest give an error, and so read as 0.
STATE_NAMES = [*range(0x0B00, 0x0E00), *range(0x8000, 0x9400)]
LISTS_AND_CLOCKS = {0x86A3, 0x87FF, 0x8DF8, 0x8E28, 0x9048, 0x9049}
# The names say nothing, since the matrices must be found by what they do.
VERTEX_SHADER = """#version 330 core
%s
in vec3 position;
out vec3 color;
void main() {
    vec4 v = vec4(position, 1.0);
    color = position + 0.5;
    gl_Position = %s;
}"""
FRAGMENT_SHADER = """#version 330 core
in vec3 color;
out vec4 result;
void main() { %s result = vec4(color, 1.0); }"""


def lens(near=0.1, far=100.0, fov=math.pi / 3, aspect=SIZE[0] / SIZE[1]):
    return np.array(glm.perspective(fov, aspect, near, far), float)


def look(eye=(2, 1.5, 3), target=(0, 0, 0), up=(0, 1, 0)):
    return np.array(glm.lookAt(eye, target, up), float)


def place(at=(0, 0, 0), scale=(1, 1, 1)):
    return np.array(glm.translate(at) * glm.scale(scale), float)


@dataclass
class Pass:
    """One draw. A matrix that is None is never set."""

    a: object = field(default_factory=lens)
    b: object = field(default_factory=look)
    c: object = field(default_factory=place)
    product: str = "a * b * c * v"
    uniforms: str = "uniform mat4 a, b, c;"
    fragment: str = ""
    points: object = field(default_factory=lambda: BOX.vertices[BOX.faces].reshape(-1, 3))
    indices: object = None
    mode: int = moderngl.TRIANGLES
    instances: int = 1
    flags: int = moderngl.DEPTH_TEST | moderngl.CULL_FACE
    test: str = "<"
    front_face: str = "ccw"
    writes_depth: bool = True
    viewport: tuple = (0, 0, *SIZE)


def create_context():
    try:
        return moderngl.create_context(330, standalone=True, **EGL)
    except Exception:  # with EGL hidden
        return moderngl.create_context(330, standalone=True, **LIBGL)


@contextmanager
def open_context():
    context = create_context()
    try:
        yield context
    finally:
        context.release()


def make_target(context, has_depth=True, size=SIZE, samples=0):
    depth = context.depth_renderbuffer(size, samples=samples) if has_depth else None
    return context.framebuffer(context.renderbuffer(size, samples=samples), depth)


def make_array(context, one):
    program = context.program(
        VERTEX_SHADER % (one.uniforms, one.product), FRAGMENT_SHADER % one.fragment
    )
    for name in "abc":
        if (matrix := getattr(one, name)) is not None and program.get(name, None) is not None:
            with np.errstate(over="ignore"):
                program[name].write(matrix.T.astype("f4").tobytes())
    points = context.buffer(np.asarray(one.points, "f4").tobytes())
    indices = None if one.indices is None else context.buffer(one.indices.astype("i4").tobytes())
    return context.vertex_array(program, [(points, "3f", "position")], indices)


def draw(target, *passes, clear=1.0):
    """`clear` is the depth to clear to, or None to clear nothing."""
    context = target.ctx
    target.depth_mask = True
    target.use()
    if clear is not None:
        target.clear(depth=clear)
    for one in passes:
        context.enable_only(one.flags)
        context.depth_func, context.front_face = one.test, one.front_face
        target.depth_mask, target.viewport = one.writes_depth, one.viewport
        target.use()
        make_array(context, one).render(one.mode, instances=one.instances)


def read_state():
    gl = ForeignContext(find_current_context()[0])
    state = {name: gl.get_floats(name) for name in STATE_NAMES if name not in LISTS_AND_CLOCKS}
    for kind in (GL.UNIFORM_BUFFER, GL.TRANSFORM_FEEDBACK_BUFFER):
        state[kind] = [gl.get_range(kind, index) for index in range(4)]
    gl.take_errors()
    return state
