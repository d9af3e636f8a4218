"""Build a whole image from renders of the scene: split screen, debug views and overlays.

The window and the headless `Renderer` both draw with this. Text and diagrams are slow to import,
so they are imported on first use.
"""

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

from nearfar.gpu.depth_peeling import DepthPeeler
from nearfar.gpu.device import Device
from nearfar.gpu.postprocess import PostProcessor
from nearfar.gpu.render_target import FACE_IDS, Output
from nearfar.gpu.scene_renderer import SceneRenderer
from nearfar.gpu.selftest import verify_face_ids
from nearfar.precision.reference import reference_view
from nearfar.render.colormaps import depth_colormap, precision_colormap
from nearfar.render.composited_frame import CompositedFrame, Viewport
from nearfar.scene.scene import Scene
from nearfar.scene.spatial.planes import fit_planes
from nearfar.scene.view import Mode, Quality, View

if TYPE_CHECKING:
    from nearfar.render.diagrams.page import Page
    from nearfar.render.pages import PageRenderer

# The outputs that each debug view is computed from.
INPUTS: dict[Mode, tuple[str, ...]] = {
    Mode.DEPTH: (Output.DEPTH,),
    Mode.PRECISION: (Output.DEPTH,),
    Mode.FIGHTS: (Output.IDS, FACE_IDS),
}


class Compositor:
    """Call every method with the context current."""

    def __init__(self, device: Device, draws_overlays: bool = True) -> None:
        self.device, self._draws_overlays = device, draws_overlays
        self.scene_renderer, self.post = SceneRenderer(self.device), PostProcessor(self.device)
        self.peeler = DepthPeeler(self.scene_renderer)

    @cached_property
    def pages(self) -> "PageRenderer":
        from nearfar.render.pages import PageRenderer

        return PageRenderer(self)

    def draw(
        self, scene: Scene, view: View, outputs: Collection[Output], earlier: "Page | None" = None
    ) -> CompositedFrame:
        """Draw a scene or a page. `earlier` is the page that this one follows on the screen."""
        if view.observer or scene.is_page:
            from nearfar.render.diagrams.layout import lay_out

            arrange = partial(
                lay_out,
                size=view.size,
                theme=view.theme,
                text_scale=view.text_scale,
                earlier=earlier,
            )
            return self.pages.draw(scene, _fit_planes(scene, view), outputs, arrange)
        return self.draw_scene(scene, view, outputs)

    def draw_scene(
        self, scene: Scene, view: View, outputs: Collection[Output], role: str = "main"
    ) -> CompositedFrame:
        """Draw the scene's meshes. `role` names the render target to use."""
        (left, *rights), divider = view.sides(), view.divider_column
        viewports = [self._draw_viewport(scene, left, outputs, role, range(divider))]
        target = viewports[0].target
        for right in rights:
            columns = range(divider, view.size[0])
            viewports.append(self._draw_viewport(scene, right, outputs, "right", columns))
            self.post.copy(viewports[1].target, target)
        if self._draws_overlays and (view.split or view.labelled or view.mode is not Mode.SHADED):
            from nearfar.render.overlays import build_overlays

            sides = [(one.view, one.z_fighting) for one in viewports]
            for sprite in build_overlays(scene, view, sides):
                self.post.draw_sprite(target, *sprite)
        return CompositedFrame(viewports[0].view, target, viewports)

    def _draw_viewport(
        self, scene: Scene, view: View, outputs: Collection[Output], role: str, columns: range
    ) -> Viewport:
        renderer, view, z_fighting = self.scene_renderer, _fit_planes(scene, view), None
        if view.mode is Mode.FIGHTS:
            verify_face_ids(self.peeler)
        target = renderer.get_target(view, role)
        target.columns = columns
        msaa = view.sample_count > 1 and view.mode is Mode.SHADED
        if not msaa or set(outputs) - {Output.COLOR}:
            plain = replace(view, quality=Quality.STANDARD)
            renderer.render(scene, plain, target, [*outputs, *INPUTS.get(view.mode, ())], samples=1)
        match view.mode:
            case Mode.SHADED if msaa:
                renderer.render(scene, view, target, (), view.sample_count)
            case Mode.DEPTH:
                self.post.apply_colormap(target, *depth_colormap(scene, view), outlined=False)
            case Mode.DEPTH_BUFFER:
                self.post.show_depth_buffer(target)
            case Mode.PRECISION:
                self.post.apply_colormap(target, *precision_colormap(scene, view), outlined=True)
            case Mode.FIGHTS:
                best = reference_view(scene, view, self.device.driver.clip_control)
                reference = renderer.get_target(best, "reference")
                reference.columns = columns
                renderer.render(scene, best, reference, INPUTS[Mode.FIGHTS], samples=1)
                z_fighting = self.post.mark_z_fighting(target, reference)
        return Viewport(view, target, z_fighting)


def _fit_planes(scene: Scene, view: View) -> View:
    return replace(view, camera=fit_planes(scene, view.camera, view.aspect, view.cull))
