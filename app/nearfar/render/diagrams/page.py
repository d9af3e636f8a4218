"""A page: the figure of a lesson or the observer, with each of its panes in place."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from nearfar.geometry.arrays import Box, Size
from nearfar.matrices.warnings import explain_view
from nearfar.render.diagrams.drawing import Drawing
from nearfar.render.diagrams.figure import Figure, FigureScene
from nearfar.render.diagrams.observer import build_observer_figure
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D, ScenePane
from nearfar.render.diagrams.pane_3d import Pane3D
from nearfar.render.glyphs import resize_image
from nearfar.render.sprite import Sprite
from nearfar.scene.scene import Scene
from nearfar.scene.view import View
from nearfar.utils.theme import Theme

if TYPE_CHECKING:
    from nearfar.render.diagrams.cards import Area, Card


@dataclass(frozen=True)
class Page:
    size: Size
    em: float
    min_em: float  # the em before the text scale enlarged it
    theme: Theme
    title: str
    cards: list["Card"] = field(default_factory=list)
    drawings: list[Drawing] = field(default_factory=list)
    words: list[Sprite] = field(default_factory=list)  # the title, the caption and the task

    @cached_property
    def texts(self) -> list[Sprite]:
        """All the text on the cards, and any pictures. It is rasterized on first use."""
        sprites = [one for card in self.cards for one in card.render_text(self.theme)]
        for drawing in self.drawings:
            if (picture := drawing.pane.picture) is not None:
                sprites.append(Sprite(resize_image(picture, drawing.box[2:]), *drawing.box[:2]))
        return sprites + [one for drawing in self.drawings for one in drawing.labels.sprites]

    def find_link(self, x: float, y: float) -> int:
        """Return the number of the page that a click here opens, or 0."""
        return max((card.find_link(x, y) for card in self.cards), default=0)

    def box(self, area: "Area") -> Box:
        """Round an area to a box of pixels that is inside the page and never empty."""
        left, top = (min(max(round(area[k]), 0), self.size[k] - 1) for k in (0, 1))
        width = min(max(round(area[0] + area[2]) - left, 1), self.size[0] - left)
        return left, top, width, min(max(round(area[1] + area[3]) - top, 1), self.size[1] - top)


def build_figure(scene: Scene, view: View) -> Figure:
    """Return the figure of a lesson or the observer. Near and far must be numbers, not "auto"."""
    figure = _choose_figure(scene, view)
    return Figure("", "", "", figure.panes) if view.figure_only else figure


def _choose_figure(scene: Scene, view: View) -> Figure:
    if not isinstance(scene, FigureScene):
        aspect = view.aspect
        if view.camera.has_fixed_planes:  # the page has room to show it without stretching
            aspect = min(max(explain_view(view).aspect or aspect, 0.2), 5)
        return build_observer_figure(scene, ScenePane("", view, aspect), view)
    figure = scene.figure(view)
    if not view.observer:
        return figure
    kinds = (ScenePane, Pane3D, Pane2D)  # in order of preference
    drawn = [pane for kind in kinds for pane in figure.panes if isinstance(pane, kind)]
    return build_observer_figure(scene, drawn[0], view) if drawn else figure


def group_panes(panes: Sequence[Pane]) -> list[list[list[Pane]]]:
    """Return rows, each of which has columns, and each of those has panes."""
    rows: list[list[list[Pane]]] = []
    for pane in panes:
        if not rows or pane.starts_row:
            rows.append([])
        if not rows[-1] or not pane.below:
            rows[-1].append([])
        rows[-1][-1].append(pane)
    return rows


def stack_drawings(
    panes: Sequence[Pane],
    sizes: Sequence[tuple[Size, float]],
    theme: Theme,
    earlier: Page | None = None,
) -> Page:
    """Return a page of bare drawings in one column, for the site. Each has a size and an em."""
    choices = (drawing.labels.choices for drawing in (earlier.drawings if earlier else ()))
    drawings, top = [], 0
    for pane, (size, em) in zip(panes, sizes, strict=True):
        width, height = size
        if pane.aspect:
            width = max(min(width, round(height * pane.aspect)), 1)
            height = max(round(width / pane.aspect), 1)
        drawings.append(Drawing(pane, (0, top, width, height), em, theme, next(choices, {})))
        top += height
    width = max((size[0] for size, _ in sizes), default=1)
    em = max((em for _, em in sizes), default=1)
    return Page((width, max(top, 1)), em, em, theme, "", [], drawings)
