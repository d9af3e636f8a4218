"""Draw a page: a lesson or the observer, with its cards, diagrams and text."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from nearfar.geometry.color import rgb
from nearfar.geometry.depth import DepthFormat
from nearfar.gpu.canvas import Canvas2D
from nearfar.gpu.lights import SpotLight
from nearfar.gpu.observer import render_observer
from nearfar.gpu.render_target import Output, RenderTarget
from nearfar.gpu.sprites import SpriteCache
from nearfar.render.composited_frame import CompositedFrame, Viewport
from nearfar.render.diagrams.figure import Figure
from nearfar.render.diagrams.page import Page, build_figure
from nearfar.render.diagrams.pane import Pane
from nearfar.render.readback import read_depths
from nearfar.render.sprite import Sprite
from nearfar.scene.camera import Camera
from nearfar.scene.scene import Scene
from nearfar.scene.view import Quality, View
from nearfar.utils.theme import CARD, PAGE

if TYPE_CHECKING:
    from nearfar.render.compositor import Compositor


class PageRenderer:
    """A pane of meshes is rendered alone by the compositor, and then copied in."""

    def __init__(self, compositor: "Compositor") -> None:
        self._compositor, self._renderer = compositor, compositor.scene_renderer
        self._sprites = SpriteCache(compositor.device)
        self._backdrop_key: list[object] = []
        self._backdrop_words: list[Sprite] = []  # holding them keeps their ids unique

    def draw(
        self,
        scene: Scene,
        view: View,
        outputs: Collection[Output],
        arrange: Callable[[Figure], Page],
    ) -> CompositedFrame:
        """Draw a view whose planes are fitted. `arrange` lays it out, and so decides its size."""
        figure = build_figure(scene, view)
        if not self._compositor.device.driver.clip_control:
            figure = replace(
                figure, panes=[one.without_clip_control or one for one in figure.panes]
            )
        page = arrange(figure)
        for drawing in page.drawings:
            if (pane := drawing.pane).rebuild and pane.view and not view.observer:
                readback = read_depths(self._renderer, scene, pane.view, drawing.box[2:])
                page = arrange(replace(figure, panes=pane.rebuild(readback)))
        target = self._renderer.get_target(replace(view, size=page.size))
        if page.cards:
            self._compositor.post.copy(self._draw_backdrop(page, target), target)
        else:  # bare drawings
            Canvas2D(self._compositor.device, target).clear(rgb(page.theme.color(CARD)))
        # A copy waits for its source, so start all panes first, the slowest before the others.
        sources = self._render_observers(scene, view, page)
        viewports = self._render_scenes(scene, view, page, outputs)
        sources |= {index: viewport.target for index, viewport in viewports.items()}
        self._compositor.device.raw.flush()
        self._compose(scene, page, sources, target)
        return CompositedFrame(view, target, list(viewports.values()), page)

    def _render_observers(self, scene: Scene, view: View, page: Page) -> dict[int, RenderTarget]:
        targets = {}
        for index, drawing in enumerate(page.drawings):
            if observed := drawing.pane.observed:
                outside = View(
                    drawing.pane.pose, drawing.box[2:], depth_format=DepthFormat.FLOAT_32
                )
                targets[index] = self._renderer.get_target(outside, f"observer {index}")
                matrix = drawing.pen.clip_from_model @ observed.model_from_eye
                inside = observed.view.with_appearance_of(view)
                meshes = _choose_scene(drawing.pane, scene)
                render_observer(self._renderer, meshes, inside, targets[index], matrix)
        return targets

    def _render_scenes(
        self, scene: Scene, view: View, page: Page, outputs: Collection[Output]
    ) -> dict[int, Viewport]:
        viewports = {}
        for index, drawing in enumerate(page.drawings):
            if (pane := drawing.pane).view:
                shown = replace(pane.view, size=drawing.box[2:], observer=None, labelled=False)
                shown = shown.with_appearance_of(view)
                if pane.rebuild:  # its pixels must match the values read back
                    shown = replace(shown, samples=1, quality=Quality.STANDARD)
                frame = self._compositor.draw_scene(
                    _choose_scene(pane, scene), shown, outputs, f"pane {index}"
                )
                left, top = drawing.box[:2]
                viewports[index] = replace(frame.viewports[0], left=left, top=top)
        return viewports

    def _draw_backdrop(self, page: Page, like: RenderTarget) -> RenderTarget:
        """Return the empty cards and the words around them. A slider changes none of these."""
        blank = View(Camera(), like.size, depth_format=like.depth_format)
        target = self._renderer.get_target(blank, "backdrop")
        cards = [page.box(card.area) for card in page.cards]
        key = [target, page.theme, cards, [(id(one), *at) for one, *at in page.words]]
        if key != self._backdrop_key:
            canvas = Canvas2D(self._compositor.device, target)
            canvas.clear(rgb(page.theme.color(PAGE)))
            for card in cards:
                canvas.clear(rgb(page.theme.color(CARD)), card)
            self._sprites.draw(target, page.words)
            self._backdrop_key, self._backdrop_words = key, page.words
        return target

    def _compose(
        self, scene: Scene, page: Page, sources: dict[int, RenderTarget], target: RenderTarget
    ) -> None:
        canvas, post = Canvas2D(self._compositor.device, target), self._compositor.post
        panes = [drawing.shapes for drawing in page.drawings]  # before waiting for the sources
        for index, (drawing, shapes) in enumerate(zip(page.drawings, panes, strict=True)):
            if index in sources:
                post.copy(sources[index], target, *drawing.box[:2])
            elif drawing.pane.shows_shadow_map:
                light = self._renderer.upload(scene).light
                assert isinstance(light, SpotLight)
                post.show_shadow_map(light.shadow_map, target, drawing.box)
            canvas.draw_capsules(shapes.grid, drawing.box)
            canvas.draw_triangles(shapes.triangles, drawing.box)
            canvas.draw_capsules(shapes.lines, drawing.box)
        self._compositor.device.raw.flush()  # the driver draws these while the text is made
        texts = page.texts
        for drawing in page.drawings:
            canvas.draw_capsules(
                np.vstack([drawing.labels.plates, drawing.shapes.dots]), drawing.box
            )
        self._sprites.draw(target, texts)


def _choose_scene(pane: Pane, scene: Scene) -> Scene:
    return pane.load_scene() if pane.load_scene else scene
