"""Repeat a draw under transform feedback, to get gl_Position for each of its vertices."""

from collections.abc import Callable, Mapping

import numpy as np

from nearfar.geometry.arrays import Floats
from nearfar.inspection.capture.chain import Chain
from nearfar.inspection.capture.constants import GL
from nearfar.inspection.capture.context import ForeignContext, UnmeasurableError
from nearfar.inspection.capture.programs import FIXED_FUNCTION, Sources, link_program, mentions
from nearfar.inspection.capture.state import FIXED_MATRICES, lend_fixed_matrices, read_fixed_matrix
from nearfar.inspection.capture.uniforms import UniformCopier

VERTEX_BYTES = 16
FEEDBACK_MODES = {1: GL.POINTS, 2: GL.LINES, 3: GL.TRIANGLES}  # by a primitive's vertices
LINE_MODES = (GL.LINES, GL.LINE_LOOP, GL.LINE_STRIP, GL.LINES_ADJACENCY, GL.LINE_STRIP_ADJACENCY)
# Repeating a draw with one of these would change what the program computes.
WRITES_MEMORY = (
    rb"\b(imageStore|imageAtomic\w+|atomic[A-Z]\w+)\s*\(|(?<!readonly )\bbuffer\s+\w+\s*\{"
)


def count_corners(mode: int) -> int:
    return 1 if mode == GL.POINTS else 2 if mode in LINE_MODES else 3


class Probe:
    """A copy of one program, or a stand-in for the fixed-function pipeline."""

    def __init__(self, gl: ForeignContext, original: int, sources: Sources) -> None:
        kinds = {kind for kind, _ in sources}
        if GL.TESS_EVALUATION_SHADER in kinds:
            raise UnmeasurableError("it uses tessellation")
        if not all(text for _, text in sources):
            raise UnmeasurableError("its shaders have no source, as with SPIR-V")
        if mentions(sources, WRITES_MEMORY):
            raise UnmeasurableError("its shaders may write to a buffer or an image")
        if mentions(sources, rb"\bsubroutine\b"):
            raise UnmeasurableError("its shaders have subroutines")
        self.changes_fragments = mentions(sources, rb"\b(discard|gl_FragDepth)\b")
        if GL.VERTEX_SHADER not in kinds:
            if gl.is_core:
                raise UnmeasurableError("it has no vertex shader")
            sources, original = FIXED_FUNCTION, 0
        self._gl, self.program = gl, link_program(gl, sources, original)
        self.uniforms = UniformCopier(gl, original, self.program)
        self._has_fixed_matrices = mentions(sources, rb"gl_(ModelView|Projection)|ftransform")
        self.corners = 0  # of a primitive, if a geometry shader decides that
        if GL.GEOMETRY_SHADER in kinds:
            self.corners = count_corners(
                gl.ask(gl.glGetProgramiv, self.program, GL.GEOMETRY_OUTPUT_TYPE)
            )
        self.chain: Chain | None = None  # found at its first draw

    def read_matrices(self) -> dict[str, Floats]:
        """Read all the uniforms for the next runs, and return the 4×4 matrices among them."""
        fixed = FIXED_MATRICES if self._has_fixed_matrices else ()
        return {name: read_fixed_matrix(self._gl, name) for name in fixed} | self.uniforms.read()

    def run(
        self, draw: Callable[[], object], corners: int, limit: int, overrides: Mapping[str, Floats]
    ) -> Floats:
        """Return the clip positions of up to `limit` primitives. `overrides` replace uniforms."""
        gl, target = self._gl, GL.TRANSFORM_FEEDBACK_BUFFER

        def feed_back() -> None:
            gl.glBeginTransformFeedback(FEEDBACK_MODES[corners])
            try:
                draw()
            finally:
                gl.glEndTransformFeedback()

        fixed = {name: overrides[name] for name in FIXED_MATRICES if name in overrides}
        with (
            gl.change(GL.CURRENT_PROGRAM, gl.glUseProgram, self.program),
            self.uniforms.apply(overrides),
            lend_fixed_matrices(gl, {**fixed}),
            gl.switch(GL.RASTERIZER_DISCARD, True),
            gl.lend_buffer(target, 0, limit * corners * VERTEX_BYTES, None),
        ):
            written = gl.count(GL.TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, feed_back)
            data = gl.read_buffer(target, 0, min(written, limit) * corners * VERTEX_BYTES)
        with np.errstate(invalid="ignore"):
            return np.frombuffer(data, np.float32).reshape(-1, corners, 4).astype(float)
