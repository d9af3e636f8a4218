"""Set up a check: its views and its renderer. `nearfar check` and `nearfar.check` both use this."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from nearfar.diagnostics.check import CheckResult, Filters, run_check
from nearfar.diagnostics.findings import Viewpoint
from nearfar.diagnostics.viewpoints import choose_viewpoints
from nearfar.render.renderer import Renderer
from nearfar.scene.camera import Camera
from nearfar.scene.scene import Scene, reject_lesson


@dataclass(frozen=True)
class Checker:
    """Checks scenes at a renderer's size, and with its depth buffer."""

    renderer: Renderer
    filters: Filters
    cull: bool | None  # None leaves it to each mesh
    lens: Mapping[str, Any]  # `Camera` fields, for the views that it chooses itself

    def check(
        self,
        scene: Scene,
        camera: Camera | None = None,
        label: str = "this view",
        progress: Callable[[float], None] = lambda fraction: None,
    ) -> CheckResult:
        """Check one camera's view or, without a camera, the whole model."""
        reject_lesson(scene, "; only a model or the town can be checked")
        settings, whole_model = replace(self.renderer.default_view, cull=self.cull), camera is None
        if camera:
            viewpoints = [Viewpoint(label, replace(settings, camera=camera))]
        else:
            viewpoints = choose_viewpoints(scene, settings, dict(self.lens))
        with self.renderer.make_current() as compositor:
            peeler = compositor.peeler
            return run_check(peeler, scene, viewpoints, self.filters, whole_model, progress)
