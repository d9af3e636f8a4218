"""Draw a live figure with the window's compositor. All figures of a page share one context."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, cast

from nearfar.browser.webgl.context import Context
from nearfar.course.site.cards import build_cards, format_grid
from nearfar.errors import OpenGLError
from nearfar.geometry.arrays import Size
from nearfar.geometry.color import rgb
from nearfar.gpu.canvas import Canvas2D
from nearfar.gpu.device import Device
from nearfar.gpu.render_target import Output
from nearfar.render.badges import describe_settings, describe_z_fighting
from nearfar.render.composited_frame import CompositedFrame
from nearfar.render.compositor import Compositor
from nearfar.render.diagrams.figure import Figure, FigureScene
from nearfar.render.diagrams.page import Page, stack_drawings
from nearfar.render.diagrams.pane import Pane, TextPane
from nearfar.render.diagrams.pane_3d import Pane3D
from nearfar.scene.scene import Scene
from nearfar.scene.view import View
from nearfar.utils.theme import TEXT

FIRST_SIZE = (480, 360)  # of a drawing that the page has no place for yet
NO_CLIP_CONTROL = "this browser lacks EXT_clip_control, which reversed-Z needs."


@dataclass(frozen=True)
class Room:
    """The page's places for the drawings, and the size of their text, in the screen's pixels."""

    sizes: Sequence[Size]
    em: float

    def get_size(self, index: int) -> Size:
        width, height = self.sizes[index] if index < len(self.sizes) else FIRST_SIZE
        return max(width, 1), max(height, 1)


@dataclass(frozen=True)
class Drawn:
    frame: CompositedFrame
    panes: Sequence[Pane]


class Screen:
    def __init__(self) -> None:
        self.context = Context()
        self.device = Device(cast(Any, self.context))
        self.is_software = self.device.tuning.is_software
        self.device.tuning.is_software = False  # its tricks are for llvmpipe, and a fast numpy
        self._compositor = Compositor(self.device, draws_overlays=False)
        self._compositor.scene_renderer.face_id_attribute = True  # WebGL has no gl_PrimitiveID

    def draw(self, scene: Scene, view: View, room: Room, earlier: Page | None) -> Drawn:
        if not (scene.is_page or view.observer):
            return self._draw_town(scene, view)
        panes: list[Pane] = []

        def stack(figure: Figure) -> Page:
            panes[:] = figure.panes
            drawn = [pane for pane in panes if not isinstance(pane, TextPane)]
            sizes = [(room.get_size(index), room.em) for index in range(len(drawn))]
            return stack_drawings(drawn, sizes, view.theme, earlier)

        if not self.device.driver.clip_control and _needs_clip_control(scene, view):
            raise OpenGLError(NO_CLIP_CONTROL)
        frame = self._compositor.pages.draw(scene, view, [Output.COLOR], stack)
        shown = [pane for pane in panes if pane.view]
        for pane, viewport in zip(shown, frame.viewports, strict=True):
            for line in describe_z_fighting(viewport.z_fighting):
                pane.note(*line)
        return Drawn(frame, panes)

    def _draw_town(self, scene: Scene, view: View) -> Drawn:
        """The words that the window draws over the picture go under it, as notes."""
        frame = self._compositor.draw_scene(scene, view, [Output.COLOR])
        pane = Pane3D("")
        for side, viewport in zip(("Left: ", "Right: "), frame.viewports, strict=False):
            lines = describe_settings(viewport.view) + describe_z_fighting(viewport.z_fighting)
            pane.note((side if view.split else "") + "; ".join(text for text, _ in lines))
        if view.split:
            divider = (view.divider_column - 1, 0, 2, view.size[1])
            Canvas2D(self.device, frame.target).clear(rgb(TEXT), divider)
        return Drawn(frame, [pane])

    def take_picture(self, drawn: Drawn) -> Any:
        return self.context.take_picture(cast(Any, drawn.frame.target.color_framebuffer))


def _needs_clip_control(scene: Scene, view: View) -> bool:
    panes = scene.figure(view).panes if isinstance(scene, FigureScene) else ()
    return any(pane.without_clip_control for pane in panes)


def describe_cards(drawn: Drawn, view: View) -> dict[str, object]:
    """Return each card's text, and where its drawing and its handles are in the picture."""
    page = drawn.frame.page
    cards = [asdict(card) for card in build_cards(drawn.panes, view.theme)]
    if not page:
        handles = {"divider": (view.split.divider, 0.85)} if view.split else {}
        cards[0] |= {"box": (0, 0, *view.size), "handles": handles, "orbits": True}
        cards[0]["alt"] = "The town"
    for drawing in page.drawings if page else ():
        left, top, width, height = drawing.box
        handles = {
            name: ((x - left) / width, (y - top) / height)
            for name, (x, y) in drawing.handles.items()
        }
        orbits = isinstance(drawing.pane, Pane3D) or bool(drawing.pane.view)
        cards[drawn.panes.index(drawing.pane)] |= {
            "box": drawing.box,
            "handles": handles,
            "orbits": orbits,
        }
    return {"cards": cards, "grid": format_grid(drawn.panes)}
