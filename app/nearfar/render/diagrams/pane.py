"""Pane, the base class with the drawing methods of every diagram.

Points are Euclidean, or homogeneous if they have one more coordinate. Lines and fills are linear
in homogeneous space, so they pass through infinity where w changes sign.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from nearfar.geometry.arrays import Floats, Matrix4, Pixels
from nearfar.geometry.points import transform
from nearfar.render.diagrams.marks import Fill, Mark, Marker, Stroke, Table
from nearfar.scene.camera import Camera
from nearfar.scene.scene import Scene
from nearfar.scene.view import View
from nearfar.utils.text import typeset
from nearfar.utils.theme import MUTED, TEXT

if TYPE_CHECKING:
    from nearfar.render.diagrams.readback import Rebuild

Points = ArrayLike | Sequence[object]  # a sequence may mix tuples and arrays

DOT_RADIUS = 2.4
POSE_2D = Camera((0, 0, 1), (0, 0, 0))  # the pose of a 2D pane before any pan or zoom


@dataclass(frozen=True)
class ObservedView:
    """A view shown from outside. Meshes outside its frustum are drawn in grey."""

    view: View
    model_from_eye: Matrix4  # from the view's eye space to the pane's space; may be projective


class Pane:
    """A heading, a drawing and the notes under it. Subclasses differ in their camera."""

    dimensions = 3
    is_log = False  # both axes are logarithmic
    is_outlined = False  # its lines have an edge in the background colour, to show over a picture
    starts_row = False  # it begins a new row of cards, under all the earlier ones
    wraps_notes = True  # otherwise a note that is too wide gets a smaller font

    # What it needs drawn under its marks, besides the card.
    view: View | None = None  # the scene's meshes
    observed: ObservedView | None = None  # the meshes as a camera clips them, seen from outside
    load_scene: Callable[[], Scene] | None = None  # it gives those meshes, if not the page's own
    without_clip_control: "Pane | None" = None  # it takes this one's place on such a driver
    shows_shadow_map = False
    picture: Pixels | None = None  # an RGBA image, which covers the marks instead
    rebuild: "Rebuild | None" = None  # it takes the depths that the GPU stored for `view`

    def __init__(
        self, heading: str, *, weight: float = 1.0, aspect: float | None = None, below: bool = False
    ) -> None:
        """`weight` is its relative width, or its relative height if `below` the previous pane."""
        self.heading, self.weight, self.aspect, self.below = heading, weight, aspect, below
        self.pose = POSE_2D  # changed by dragging and the mouse wheel
        self.marks: list[Mark] = []
        self.tables: list[Table] = []
        self._symbols: tuple[tuple[str, str], ...] = ()

    @property
    def symbols(self) -> Mapping[str, str]:
        """The TeX and colour of each symbol in the `$...$` cells, whenever they are added."""
        return dict(self._symbols)

    @symbols.setter
    def symbols(self, colors: Mapping[str, str]) -> None:
        self._symbols = tuple(colors.items())
        self.tables = [replace(table, symbols=self._symbols) for table in self.tables]

    def camera(self, aspect: float) -> Camera:
        return self.pose

    def world_from_model(self, aspect: float) -> Matrix4:
        return np.eye(4)

    def clip_from_model(self, aspect: float) -> Matrix4:
        clip_from_world = _multiply_matrices(self.camera(aspect), aspect)
        return np.asarray(clip_from_world @ self.world_from_model(aspect))

    def to_homogeneous(self, points: Points) -> Floats:
        array: Floats = np.asarray(points, dtype=np.float64)
        result = np.zeros((*array.shape[:-1], 4))
        result[..., : self.dimensions] = array[..., : self.dimensions]
        result[..., 3] = 1 if array.shape[-1] == self.dimensions else array[..., self.dimensions]
        if self.is_log:
            result[..., :2] = np.log10(np.clip(result[..., :2] / result[..., 3:], 1e-300, 1e300))
            result[..., 3] = 1
        return result

    def _paths(self, points: Points) -> Floats:
        array = self.to_homogeneous(points)
        return array.reshape(-1, *array.shape[-2:])

    def line(
        self, points: Points, color: str = TEXT, width: float = 1.0, dashed: bool = False
    ) -> None:
        """Draw a polyline through the points, or an array of polylines."""
        if np.asarray(points).size:
            self.marks.append(Stroke(self._paths(points), color, width, dashed))

    def arrow(self, points: Points, color: str = TEXT, width: float = 1.0) -> None:
        self.marks.append(Stroke(self._paths(points), color, width, arrow=True))

    def fill(self, vertices: Points, color: str, opacity: float = 0.25) -> None:
        """Fill a convex polygon, or an array of them, with a transparent colour."""
        if np.asarray(vertices).size:
            self.marks.append(Fill(self._paths(vertices), color, opacity))

    def polygon(
        self, vertices: Points, color: str, width: float = 1.0, opacity: float = 0.25
    ) -> None:
        """Fill and outline a convex polygon, or an array of them."""
        array = np.asarray(vertices)
        if opacity:
            self.fill(array, color, opacity)
        self.line(np.concatenate([array, array[..., :1, :]], axis=-2), color, width)

    def dot(
        self,
        point: ArrayLike,
        text: str = "",
        color: str = TEXT,
        toward: ArrayLike | None = None,
        *,
        size: float = 1.0,
        hollow: bool = False,
        handle: str = "",
    ) -> None:
        position, radius = self.to_homogeneous(point), size * DOT_RADIUS
        side = None if toward is None else tuple(np.asarray(toward).tolist())
        self.marks.append(Marker(position, text, color, radius, hollow, handle, side))

    def label(
        self, point: ArrayLike, text: str, color: str = MUTED, toward: ArrayLike | None = None
    ) -> None:
        """Draw text on the point or `toward` one side of it, moved to avoid other labels."""
        self.dot(point, text, color, toward, size=0)

    def include(self, marks: Sequence[Mark], matrix: Matrix4) -> None:
        """Add another pane's marks, transformed by `matrix`."""
        self.marks += [replace(mark, points=transform(matrix, mark.points)) for mark in marks]

    def note(self, text: str, color: str = TEXT) -> None:
        self.table([[text]], [color])

    def table(self, rows: Sequence[Sequence[str]], colors: Sequence[str]) -> None:
        """Add a table under the drawing, with one colour for each row."""
        cells = (tuple((w, color) for w in row) for row, color in zip(rows, colors, strict=True))
        self.tables.append(Table(tuple(cells), None, self._symbols))

    def link(self, text: str, page: int, color: str = TEXT) -> None:
        """Add a note that opens this page of the course when it is clicked."""
        self.tables.append(Table((((text, color),),), link=page))

    def matrix(
        self, name: str, entries: Any, colors: Mapping[tuple[int, int], str] = {}, color: str = TEXT
    ) -> None:
        """Add a matrix of numbers or strings. `colors` maps (row, column) to a highlight."""
        cells = (
            tuple(
                (typeset(x), colors.get((r, c), color if x else MUTED)) for c, x in enumerate(row)
            )
            for r, row in enumerate(entries)
        )
        self.tables.append(Table(tuple(cells), name, self._symbols))


@lru_cache(maxsize=16)
def _multiply_matrices(camera: Camera, aspect: float) -> Matrix4:
    return np.asarray(camera.clip_from_eye(aspect) @ camera.view_matrix())


class TextPane(Pane):
    """A pane with no drawing: only notes, tables and matrices."""


class StepsPane(TextPane):
    """The steps of a derivation. The earliest are left out if there is no room."""

    shows_all = False  # shrink the text instead

    def start_step(self, sentence: str, color: str = TEXT) -> None:
        """Add a sentence, which may hold `$...$`. Later notes and matrices belong to its step."""
        self.tables.append(Table((((sentence, color),),), None, self._symbols, is_paragraph=True))

    @property
    def steps(self) -> list[list[Table]]:
        steps: list[list[Table]] = []
        for table in self.tables:
            if table.is_paragraph or not steps:
                steps.append([])
            steps[-1].append(table)
        return steps
