"""Measure one draw call, by repeating it with all writes masked."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from nearfar.geometry.arrays import Floats, Size
from nearfar.inspection.capture.chain import find_chain, reproduces
from nearfar.inspection.capture.constants import GL
from nearfar.inspection.capture.context import ForeignContext, UnmeasurableError
from nearfar.inspection.capture.framebuffers import measure_size
from nearfar.inspection.capture.probe import Probe, count_corners
from nearfar.inspection.capture.programs import Sources, find_pyglet_sources, read_sources
from nearfar.inspection.capture.state import mask_writes, read_state
from nearfar.inspection.records import DrawState, Factor, Measurement
from nearfar.matrices.vertices import VertexCounts, follow_vertices

TRIAL_PRIMITIVES = 64  # enough to find the order of the matrices
MAX_TRIALS = 16  # uniforms that are 0, and are tried at 1
QUERIES = (GL.SAMPLES_PASSED, GL.ANY_SAMPLES_PASSED, GL.PRIMITIVES_GENERATED)
Run = Callable[[dict[str, Floats]], Floats]


class TooManyVerticesError(Exception):
    pass


class RejectedError(UnmeasurableError):
    """The program's own call is an OpenGL error."""


@dataclass(frozen=True)
class DrawCall:
    repeat: Callable[..., object]  # it takes the mode, if there is one
    mode: int | None = None  # None if it may hold any primitives, as a display list does
    samples: int | None = None  # those that passed, if it has been drawn already

    def __call__(self) -> object:
        return self.repeat() if self.mode is None else self.repeat(self.mode)


def is_query_active(gl: ForeignContext) -> bool:
    return any(gl.ask(gl.glGetQueryiv, target, GL.CURRENT_QUERY) for target in QUERIES)


class Measurer:
    """Measures the draws of one context."""

    def __init__(self, gl: ForeignContext) -> None:
        self.gl = gl
        self.linked: dict[int, Sources] = {}  # shaders as they were when each program was linked
        self.sizes: dict[object, Size | None] = {}  # clear it when framebuffers may have changed
        self._probes: dict[tuple[int, Sources], Probe] = {}

    def release(self) -> None:
        for probe in self._probes.values():
            self.gl.glDeleteProgram(probe.program)

    def measure(self, call: DrawCall, max_vertices: int) -> Measurement | None:
        """Return None if it may hold anything, and holds no primitive."""
        gl = self.gl
        self._check_context()
        state = read_state(gl)
        if not state.is_complete:
            raise RejectedError("no complete framebuffer is bound")
        probe = self._get_probe(state.program)
        with mask_writes(gl):
            primitives = gl.count(GL.PRIMITIVES_GENERATED, call)
            if errors := gl.take_errors():
                raise RejectedError(f"OpenGL rejects it, with error 0x{errors[0]:X}")
            if primitives > max_vertices:
                raise TooManyVerticesError
            samples = rasterized = gl.count(GL.SAMPLES_PASSED, call)
            if state.tests_depth:
                with gl.switch(GL.DEPTH_TEST, False):
                    rasterized = gl.count(GL.SAMPLES_PASSED, call)
            if call.samples is not None:
                samples, rasterized = call.samples, max(rasterized, call.samples)
            if (key := (state.framebuffer, state.depth_buffer, state.viewport)) not in self.sizes:
                self.sizes[key] = measure_size(gl)

            matrices, limit = probe.read_matrices(), 2 * primitives + 1  # a quad may count as one
            # softpipe counts no primitives, so grow the buffer until some of it is left over.
            while len(clip := self._feed_back(probe, call, limit)) == limit <= max_vertices:
                limit *= 8
            if not (primitives or len(clip)) and call.mode is None:
                return None
            if primitives and not len(clip):
                raise UnmeasurableError("transform feedback recorded none of its vertices")
            if clip[..., 0].size > max_vertices:
                raise TooManyVerticesError
            run = partial(probe.run, call, clip.shape[1], limit)
            if not probe.chain and len(clip):
                trial = partial(probe.run, call, clip.shape[1], TRIAL_PRIMITIVES)
                probe.chain = find_chain(list(matrices), trial)
            factors, inputs = _factorize(probe, matrices, run, clip)
            counts = _count_vertices(probe, call, clip, state)
            unset = _find_unset(probe, matrices, run, counts, state) if not rasterized else []
        return Measurement(
            state=state,
            target_size=self.sizes[key],
            clip=clip,
            counts=counts,
            factors=factors,
            inputs=inputs,
            unset=unset,
            changes_fragments=probe.changes_fragments,
            rasterized=rasterized,
            samples=samples,
        )

    def _check_context(self) -> None:
        gl = self.gl
        if not gl.version[:1].isdecimal() or gl.version < "3.2":
            raise UnmeasurableError(f"it needs desktop OpenGL 3.2, and has {gl.version}")
        if is_query_active(gl):
            raise UnmeasurableError("the program's own query is counting it")
        if gl.get(GL.TRANSFORM_FEEDBACK_ACTIVE):
            raise UnmeasurableError("the program's own transform feedback is recording it")

    def _get_probe(self, program: int) -> Probe:
        gl, sources = self.gl, Sources()
        if not program:
            has_pipeline = gl.get(GL.PROGRAM_PIPELINE_BINDING)
            gl.take_errors()  # an older context does not know that name
            if has_pipeline:
                raise UnmeasurableError("it uses a program pipeline")
            if gl.is_core:
                raise RejectedError("no shader program is in use")
        else:
            if gl.ask(gl.glGetProgramiv, program, GL.DELETE_STATUS):
                raise UnmeasurableError("its program has been deleted")
            sources = read_sources(gl, program) or self.linked.get(program, ())
            if not (sources := sources or find_pyglet_sources(program)):
                raise UnmeasurableError("its shaders were detached before the capture began")
        if (program, sources) not in self._probes:
            self._probes[program, sources] = Probe(gl, program, sources)
        return self._probes[program, sources]

    def _feed_back(self, probe: Probe, call: DrawCall, limit: int) -> Floats:
        """Transform feedback takes one kind of primitive, so try each if that is not known."""
        choices = [3, 2, 1] if call.mode is None else [count_corners(call.mode)]
        for corners in [probe.corners] if probe.corners else choices:
            if len(clip := probe.run(call, corners, limit, {})):
                break
        self.gl.take_errors()
        return clip


def _factorize(
    probe: Probe, matrices: dict[str, Floats], run: Run, clip: Floats
) -> tuple[list[Factor], Floats | None]:
    """Return the matrices and the vertices whose product is `clip`, if there are any."""
    if not (probe.chain and probe.chain.order):
        return [], None
    factors = probe.chain.list_factors(matrices)
    inputs, values = run({one.name: np.eye(4) for one in factors}), [one.matrix for one in factors]
    if inputs.shape != clip.shape or not np.isfinite(inputs).all():
        return [], None
    if np.isfinite(values).all() and not reproduces(values, inputs, clip):
        return [], None
    return factors, inputs


def _follow(clip: Floats, state: DrawState) -> VertexCounts:
    points = clip.reshape(-1, 4)
    if state.depth_clamp:  # then z clips nothing
        points = np.column_stack([points[:, :2], points[:, 3] / 2, points[:, 3]])
    faces = np.arange(len(points)).reshape(clip.shape[:2])
    return follow_vertices(points, faces, state.ndc_range, state.size)


def _count_vertices(probe: Probe, call: DrawCall, clip: Floats, state: DrawState) -> VertexCounts:
    """A strip or a fan repeats its vertices in `clip`, so draw those again as points."""
    counts = _follow(clip, state)
    if probe.corners or call.mode in (None, GL.POINTS, GL.LINES, GL.TRIANGLES):
        return counts
    points = probe.run(replace(call, mode=GL.POINTS), 1, 2 * counts.total + 4, {})
    return replace(_follow(points, state), is_in_view=counts.is_in_view, pixels=counts.pixels)


def _find_unset(
    probe: Probe, matrices: dict[str, Floats], run: Run, counts: VertexCounts, state: DrawState
) -> list[str]:
    """A uniform starts as 0. That is never right for a 4×4 matrix, but may be for a number."""
    used = probe.chain.used if probe.chain else ()
    if unset := [name for name in used if not matrices[name].any()]:
        return unset
    if not counts.not_finite and not (counts.is_in_view and counts.pixels == 0):
        return []
    trials = list(probe.uniforms.list_zeros().items())[:MAX_TRIALS]
    for name, value in trials:
        tried = _follow(run({name: value}), state)
        if not tried.not_finite and (
            tried.pixels > 0 or (not tried.is_in_view and counts.not_finite)
        ):
            return [name]
    return []
