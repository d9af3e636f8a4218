"""What a capture records of a frame. A child process pickles it for its parent."""

from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property, reduce
from pathlib import PurePath

import numpy as np
from numpy.typing import NDArray

from nearfar.geometry.arrays import Floats, Matrix4, Pair, Pixels, Size
from nearfar.matrices.vertices import VertexCounts


class DepthFunction(IntEnum):
    """A depth test, by OpenGL's value for it."""

    NEVER = 0x200
    LESS = 0x201
    EQUAL = 0x202
    LEQUAL = 0x203
    GREATER = 0x204
    NOTEQUAL = 0x205
    GEQUAL = 0x206
    ALWAYS = 0x207

    @property
    def keeps_less(self) -> bool:
        return self in (DepthFunction.LESS, DepthFunction.LEQUAL)

    @property
    def keeps_greater(self) -> bool:
        return self in (DepthFunction.GREATER, DepthFunction.GEQUAL)


@dataclass(frozen=True)
class DepthAttachment:
    identity: tuple[int, int]  # the kind of object, and its name. Framebuffers may share one
    bits: int
    is_float: bool


@dataclass(frozen=True, kw_only=True)
class DrawState:
    program: int
    framebuffer: int
    is_complete: bool
    writes_color: bool
    depth_buffer: DepthAttachment | None
    samples_per_pixel: int
    viewport: tuple[int, ...]
    scissor: tuple[int, ...] | None
    is_depth_test_on: bool
    comparison: DepthFunction
    depth_mask: bool
    ndc_range: Pair
    is_range_reversed: bool  # by glDepthRange
    depth_clamp: bool
    culls_clockwise: bool
    culls_anticlockwise: bool
    is_filled: bool
    blends: bool
    tests_stencil: bool
    has_polygon_offset: bool

    @property
    def size(self) -> Size:
        return max(self.viewport[2], 1), max(self.viewport[3], 1)

    @property
    def tests_depth(self) -> bool:
        is_effective = self.depth_buffer is not None and self.comparison is not DepthFunction.ALWAYS
        return self.is_depth_test_on and is_effective

    @property
    def writes_depth(self) -> bool:
        return self.is_depth_test_on and self.depth_buffer is not None and self.depth_mask


@dataclass(frozen=True)
class Clear:
    framebuffer: int
    has_color: bool
    depth_buffer: DepthAttachment | None  # None if depth was not cleared
    depth: float | None  # None if it was copied from elsewhere


@dataclass(frozen=True, eq=False)
class Factor:
    """One matrix of the product that gives gl_Position, arranged for column vectors."""

    name: str
    matrix: Matrix4


@dataclass(frozen=True, eq=False, kw_only=True)
class Measurement:
    state: DrawState
    target_size: Size | None  # of the framebuffer
    clip: Floats  # primitives × their vertices × 4
    counts: VertexCounts
    factors: list[Factor]  # from the left. Empty if no product reproduces gl_Position
    inputs: Floats | None  # what they multiply, with the shape of `clip`
    unset: list[str]  # the uniforms that are 0, where another value would move the vertices
    changes_fragments: bool  # it may discard them, or set their depth
    rasterized: int  # samples, without the depth test
    samples: int

    @cached_property
    def product(self) -> Matrix4:
        with np.errstate(all="ignore"):
            return reduce(np.matmul, (one.matrix for one in self.factors), np.eye(4))

    @property
    def has_triangles(self) -> bool:
        return int(self.clip.shape[1]) == 3

    @cached_property
    def windings(self) -> Floats:
        """For each triangle, above 0 if it is anticlockwise on screen, and below 0 if clockwise."""
        with np.errstate(all="ignore"):
            return np.asarray(np.linalg.det(self.clip[..., [0, 1, 3]]))

    @cached_property
    def kept(self) -> NDArray[np.bool_]:
        """Whether each primitive survives back-face culling."""
        kept = np.ones(len(self.clip), bool)
        if self.has_triangles and self.state.culls_clockwise:
            kept &= self.windings > 0
        if self.has_triangles and self.state.culls_anticlockwise:
            kept &= self.windings < 0
        return kept

    @cached_property
    def is_perspective(self) -> bool:
        return bool((self.clip[..., 3] != 1).any() or self.product[3, :3].any())

    @cached_property
    def is_flat(self) -> bool:
        """True for an overlay or a full-screen quad: no perspective, and nothing slanted."""
        z = self.clip[..., 2]
        return not self.is_perspective and bool((np.abs(z - z[:, :1]) < 1e-7).all())

    @cached_property
    def is_on_far_plane(self) -> bool:
        return bool(np.allclose(self.clip[..., 2], self.clip[..., 3], rtol=1e-6, atol=0))

    @cached_property
    def is_round_eye(self) -> bool:
        """True if it surrounds the eye, with the eye at its centre."""
        x, y, _, w = self.clip.reshape(-1, 4).T
        surrounds = len(w) and all(one.min() < 0 < one.max() for one in (x, y, w))
        return bool(surrounds and abs(w.min() + w.max()) < 1e-3 * np.ptp(w))

    @property
    def is_sky(self) -> bool:
        return self.is_on_far_plane or (self.is_round_eye and not self.state.writes_depth)

    @property
    def is_scenery(self) -> bool:
        """True for the 3D scene, and not what is drawn behind or over it."""
        return not (self.is_flat or self.is_sky)


@dataclass(eq=False)
class Draw:
    file: str
    line: int
    call: str
    clears: list[Clear]  # those since the draw before it
    measured: Measurement | None = None
    skipped: str | None = None  # why it was not measured, to follow "since"
    is_rejected: bool = False  # by OpenGL, so that it draws nothing

    @property
    def place(self) -> str:
        return f"{PurePath(self.file).name}:{self.line}"


@dataclass(eq=False)
class RecordedFrame:
    number: int = 1
    draws: list[Draw] = field(default_factory=list)
    final_clears: list[Clear] = field(default_factory=list)  # after the last draw
    was_presented: bool = False
    lacks_swap: bool = False  # a window library is in use, and the next frame began without one
    was_copied: bool = False  # from one framebuffer to another, or else there is no window
    limit: str | None = None  # the one that ended the recording early
    failure: str | None = None  # the message for the first call that could not be recorded
    picture: Pixels | None = None
