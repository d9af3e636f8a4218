"""Geometry and drawing helpers that several lessons use."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from nearfar.geometry import clip_polygon, euclidean, frustum_matrix, is_at_infinity
from nearfar.geometry.arrays import Floats, Pair, Triple, unit
from nearfar.geometry.clipping import clip_paths
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.render.diagrams.pane_3d import SQUARE, Pane3D, box_edges, circle
from nearfar.scene.camera import Camera
from nearfar.utils.text import vector
from nearfar.utils.theme import AXIS, BLUE, GOLD, MUTED, TEXT

ORIGIN = (0.0, 0.0, 0.0)
CUBE = np.array([[(x, y, z) for x, y in SQUARE] for z in (-1, 1)])  # front face, then back face


def xyw_camera(distance: float, target: Triple, side: float = 0.35) -> Camera:
    """Return a camera for the space of [x, y, w], in which w is up."""
    x, y, w = target + distance * unit((side, -1, 0.4))
    return Camera((x, y, w), target, up=(0, 0, 1))


def make_xyw_pane(heading: str, half: float = 3, height: float = 2, stretch: float = 2) -> Pane3D:
    """Return a pane of [x, y, w] space showing w = 1. `stretch` scales the w axis for clarity."""
    space = Pane3D(heading)
    space.stretch = (1, 1, stretch)
    space.grid_plane((0, 0, 1), half)
    space.polygon([(x, y, 1) for x, y in half * SQUARE], AXIS, 0.6, 0)
    space.axes("xyw", (half, half, height))
    space.label((-half, half, 1), "w = 1", toward=(0, 1))
    space.dot(ORIGIN, color=AXIS, size=0.8)
    return space


def project_to_w1(vectors: Floats) -> Floats:
    """Project vectors onto w = 1. The results are homogeneous points for `make_xyw_pane`."""
    return vectors[..., [0, 1, 2, 2]]


def format_point(point: ArrayLike) -> str:
    """Return a homogeneous point's Euclidean coordinates as text, or the reason it has none."""
    if not np.any(point):
        return "no point"
    return "at infinity" if is_at_infinity(point) else vector(euclidean(point), "()")


def draw_box(pane: Pane, corners: Floats, color: str = TEXT) -> None:
    """Draw a box from its front and back quads, and tint the front."""
    pane.line(box_edges(*corners), color)
    pane.fill(corners[0], GOLD, 0.22)


def add_choices(pane: Pane, rows: Sequence[Sequence[str]], chosen: int, color: str = GOLD) -> None:
    """Add a table in which one row is marked, with a colour and a pointer."""
    marked = [("»" if index == chosen else "", *row) for index, row in enumerate(rows)]
    pane.table(marked, [color if pointer else MUTED for pointer, *_ in marked])


def zy_matrix(matrix: Floats) -> Floats:
    """Restrict a 4×4 row-vector matrix to the plane x = 0. The result acts on [z, y, w]."""
    return matrix[np.ix_([2, 1, 3], [2, 1, 3])]


class SidePane(Pane2D):
    """A frustum from the side, as (depth, y). `slope` is tan(fov / 2); `far` may be infinite."""

    def __init__(
        self, heading: str, slope: float, near: float, far: float, axis: str = "depth"
    ) -> None:
        super().__init__(heading, (-1.8, 8.4), (-4.4, 4.4), (axis, "y"))
        self.clip_from_eye = frustum_matrix(slope * near, slope * near, near, far)
        self.clip_from_side = self.clip_from_eye[:, [2, 1, 3]] * (-1, 1, 1)
        self._near, self._far = ([(1, y, 1 / d) for y in (-slope, slope)] for d in (near, far))
        self.line([((0, 0, 1), end) for end in self._near], AXIS, 0.6, dashed=True)
        self.polygon([*self._near, *self._far[::-1]], MUTED, 0.8, 0.1)
        self.line(self._near, GOLD, 1.4)
        self.line(self._far, BLUE, 1.4)
        self.dot((0, 0), "eye", toward=(-1, -1))

    def label_planes(self, near: str, far: str) -> None:
        self.label(self._near[0], near, GOLD, (0, -1))
        self.label(self._far[0], far, BLUE, (0, -1))

    def to_clip(self, point: Pair) -> Floats:
        return np.asarray(self.clip_from_side @ (*point, 1))


class DiscPane(Pane2D):
    """The projective plane as a disc: a stereographic projection of the upper hemisphere."""

    def __init__(self) -> None:
        super().__init__("The whole plane, squeezed into a disc", (-1.2, 1.2), (-1.2, 1.2), None)
        self.line(circle(), AXIS, dashed=True)
        self.line([[(-1, 0), (1, 0)], [(0, -1), (0, 1)]], AXIS, 0.5)
        self.label((0.72, -0.72), "infinity", MUTED, (1, -1))

    @staticmethod
    def project(point: ArrayLike) -> Floats:
        on_sphere = unit(point)
        return _stereographic(-on_sphere if on_sphere[2] < 0 else on_sphere)

    def draw_path(self, points: ArrayLike, color: str, width: float = 1.0) -> None:
        for sign in (1, -1):
            upper = clip_paths(sign * _sample_arcs(points), (0, 0, 1))
            self.line(_stereographic(upper), color, width)

    def fill_region(self, corners: ArrayLike, color: str, opacity: float = 0.25) -> None:
        """Fill a convex polygon. Its edges are curved on the disc, so it is subdivided."""
        for sign in (1, -1):
            if len(part := unit(clip_polygon(sign * np.asarray(corners), (0, 0, 1)))) > 2:
                outline, middle = _sample_arcs([*part, part[0]]), unit(part.sum(axis=0))
                rings = _stereographic(unit(np.linspace(outline, middle, 9)))
                pieces = [rings[:-1, :-1], rings[:-1, 1:], rings[1:, 1:], rings[1:, :-1]]
                self.fill(np.stack(pieces, axis=2), color, opacity)


def _stereographic(on_sphere: Floats) -> Floats:
    return np.asarray(on_sphere[..., :2] / (1 + on_sphere[..., 2:]))


def _sample_arcs(points: ArrayLike) -> Floats:
    ends = unit(points)
    return unit(np.linspace(ends[:-1], ends[1:], 24, axis=1).reshape(-1, 3))
