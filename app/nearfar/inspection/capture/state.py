"""Read the state that a draw uses, and keep a repeated draw from changing anything."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from ctypes import c_float, c_ubyte
from functools import partial

import numpy as np

from nearfar.geometry.arrays import Matrix4
from nearfar.inspection.capture.constants import GL
from nearfar.inspection.capture.context import ForeignContext
from nearfar.inspection.records import DepthAttachment, DepthFunction, DrawState

# The matrices of the fixed-function pipeline, by their names in GLSL: mode, value and stack depth.
FIXED_MATRICES = {
    "gl_ProjectionMatrix": (GL.PROJECTION, GL.PROJECTION_MATRIX, GL.PROJECTION_STACK_DEPTH),
    "gl_ModelViewMatrix": (GL.MODELVIEW, GL.MODELVIEW_MATRIX, GL.MODELVIEW_STACK_DEPTH),
}


def read_state(gl: ForeignContext) -> DrawState:
    culled = gl.get(GL.CULL_FACE_MODE) if gl.get(GL.CULL_FACE) else GL.NONE
    culls = [culled in (side, GL.FRONT_AND_BACK) for side in (GL.FRONT, GL.BACK)]
    anticlockwise, clockwise = culls if gl.get(GL.FRONT_FACE) == GL.CCW else culls[::-1]
    low, high, *_ = gl.get_floats(GL.DEPTH_RANGE)
    state = DrawState(
        program=gl.get(GL.CURRENT_PROGRAM),
        framebuffer=gl.get(GL.DRAW_FRAMEBUFFER_BINDING),
        is_complete=gl.glCheckFramebufferStatus(GL.DRAW_FRAMEBUFFER) == GL.FRAMEBUFFER_COMPLETE,
        writes_color=_has_color(gl) and any(gl.get_integers(GL.COLOR_WRITEMASK)),
        depth_buffer=read_depth_attachment(gl),
        samples_per_pixel=max(gl.get(GL.SAMPLES), 1),
        viewport=gl.get_integers(GL.VIEWPORT),
        scissor=gl.get_integers(GL.SCISSOR_BOX) if gl.get(GL.SCISSOR_TEST) else None,
        is_depth_test_on=bool(gl.get(GL.DEPTH_TEST)),
        comparison=DepthFunction(gl.get(GL.DEPTH_FUNC)),
        depth_mask=bool(gl.get(GL.DEPTH_WRITEMASK)),
        ndc_range=(0.0 if gl.get(GL.CLIP_DEPTH_MODE) == GL.ZERO_TO_ONE else -1.0, 1.0),
        is_range_reversed=low > high,
        depth_clamp=bool(gl.get(GL.DEPTH_CLAMP)),
        culls_clockwise=clockwise,
        culls_anticlockwise=anticlockwise,
        is_filled=gl.get(GL.POLYGON_MODE) in (GL.FILL, GL.NONE),
        blends=bool(gl.get(GL.BLEND)),
        tests_stencil=bool(gl.get(GL.STENCIL_TEST)),
        has_polygon_offset=bool(gl.get(GL.POLYGON_OFFSET_FILL)),
    )
    gl.take_errors()  # from names that an older context does not know
    return state


def _has_color(gl: ForeignContext) -> bool:
    buffer, ask = gl.get(GL.DRAW_BUFFER0), gl.glGetFramebufferAttachmentParameteriv
    if buffer < GL.COLOR_ATTACHMENT0:
        return buffer != GL.NONE
    return bool(gl.ask(ask, GL.DRAW_FRAMEBUFFER, buffer, GL.FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE))


def read_depth_attachment(gl: ForeignContext) -> DepthAttachment | None:
    is_window = not gl.get(GL.DRAW_FRAMEBUFFER_BINDING)
    place = GL.DRAW_FRAMEBUFFER, GL.DEPTH if is_window else GL.DEPTH_ATTACHMENT
    ask = partial(gl.ask, gl.glGetFramebufferAttachmentParameteriv, *place)
    kind = ask(GL.FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE)
    if not (kind and (bits := ask(GL.FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE))):
        return None
    name = 0 if is_window else ask(GL.FRAMEBUFFER_ATTACHMENT_OBJECT_NAME)
    is_float = ask(GL.FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE) == GL.FLOAT
    return DepthAttachment((kind, name), bits, is_float)


@contextmanager
def mask_writes(gl: ForeignContext) -> Iterator[None]:
    """Keep draws from writing colour, depth or stencil."""
    with ExitStack() as stack:
        for index in range(gl.get(GL.MAX_DRAW_BUFFERS)):
            gl.glGetBooleani_v(GL.COLOR_WRITEMASK, index, mask := (c_ubyte * 4)())
            stack.callback(gl.glColorMaski, index, *mask)
        gl.glColorMask(0, 0, 0, 0)
        stack.enter_context(gl.change(GL.DEPTH_WRITEMASK, gl.glDepthMask, 0))
        for query, side in ((GL.STENCIL_WRITEMASK, GL.FRONT), (GL.STENCIL_BACK_WRITEMASK, GL.BACK)):
            stack.enter_context(gl.bind(query, gl.glStencilMaskSeparate, side, 0))
        yield


def read_fixed_matrix(gl: ForeignContext, name: str) -> Matrix4:
    return np.reshape(gl.get_floats(FIXED_MATRICES[name][1]), (4, 4)).T


@contextmanager
def lend_fixed_matrices(gl: ForeignContext, values: dict[str, Matrix4 | None]) -> Iterator[None]:
    """Push each named matrix, and load its value, if it has one."""
    depths = {name: gl.get(FIXED_MATRICES[name][2]) for name in values}
    for name, matrix in values.items():
        with gl.change(GL.MATRIX_MODE, gl.glMatrixMode, FIXED_MATRICES[name][0]):
            gl.glPushMatrix()
            if matrix is not None:
                gl.glLoadMatrixf((c_float * 16)(*matrix.T.ravel()))
    try:
        yield
    finally:
        for name, depth in depths.items():
            mode, _, query = FIXED_MATRICES[name]
            with gl.change(GL.MATRIX_MODE, gl.glMatrixMode, mode):
                for _ in range(gl.get(query) - depth):  # a display list may push more than it pops
                    gl.glPopMatrix()


@contextmanager
def undo_state_changes(gl: ForeignContext) -> Iterator[None]:
    """A display list or a glBegin block may set the colour, a matrix or any other state."""
    gl.glPushAttrib(GL.ALL_ATTRIB_BITS)
    try:
        with lend_fixed_matrices(gl, dict.fromkeys(FIXED_MATRICES)):
            yield
    finally:
        gl.glPopAttrib()
