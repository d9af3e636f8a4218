"""From a scene and a view to pixels. The window and the headless renderer both draw with this."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import moderngl
from numpy.typing import NDArray

from nearfar.errors import OpenGLError
from nearfar.gpu.context import Driver
from nearfar.gpu.painter import Painter
from nearfar.gpu.programs import Programs
from nearfar.gpu.raw import RawGL
from nearfar.gpu.target import Output, Target
from nearfar.scene.planes import fit_planes, grey_range
from nearfar.scene.scene import Scene
from nearfar.scene.view import Mode, View


@dataclass(frozen=True)
class Picture:
    """A drawn view, with its planes fitted. It lasts until the pipeline draws again."""

    view: View
    target: Target

    def read(self, output: Output) -> NDArray[Any]:
        return self.target.read(output)

    def depth_at(self, column: int, row: int) -> float:
        return float(self.target.read(Output.DEPTH, (column, row, 1, 1))[0, 0])


class Pipeline:
    """Call every method with the context current."""

    def __init__(self, context: moderngl.Context) -> None:
        self.driver = Driver.of(context)
        self._context = context
        self._raw = RawGL(context)
        self._programs = Programs(context)
        self._painter = Painter(context, self._raw, self._programs)
        self._targets: dict[str, Target] = {}

    def draw(self, scene: Scene, view: View, outputs: Collection[Output]) -> Picture:
        view = replace(view, camera=fit_planes(scene, view.camera, view.aspect, view.cull))
        target = self.prepare(view)
        needed = {*outputs, Output.DEPTH} if view.mode is Mode.DEPTH else outputs
        self._painter.paint(scene, view, target, needed)

        # The other views repaint the colours from what that pass left in the attachments.
        target.canvas.use()
        if view.mode is Mode.DEPTH:
            target.textures[Output.DEPTH].use(0)
            scale = {
                "range": grey_range(scene, view.camera),
                "logarithmic": view.camera.ortho is None,
            }
            self._programs.paint("view_depth.frag", scale)
        elif view.mode is Mode.DEPTH_BUFFER:
            target.textures[Output.DEPTH_BUFFER].use(0)
            self._programs.paint("view_depth_buffer.frag", {})
        return Picture(view, target)

    def show(self, picture: Picture) -> None:
        """Copy the picture to the window."""
        self._context.screen.viewport = (0, 0, *picture.view.size)
        self._context.screen.scissor = (0, 0, *picture.view.size)
        self._context.screen.use()
        self._raw.copy_color(picture.target.canvas, (0, 0, *picture.view.size))

    def prepare(self, view: View, role: str = "main") -> Target:
        """Return a target that suits the view, or refuse what the driver cannot do."""
        if view.mapping.needs_clip_control and not self.driver.clip_control:
            raise OpenGLError(
                f"the {view.mapping} mapping needs clip control (GL_ARB_clip_control), "
                "which this driver lacks, as all on macOS do; use the log mapping instead."
            )
        if max(view.size) > self.driver.max_size:
            raise OpenGLError(f"this driver draws at most {self.driver.max_size} pixels a side.")
        target = self._targets.get(role)
        if not target or (target.size, target.depth_format) != (view.size, view.depth_format):
            if target:
                self._targets.pop(role).release()
            self._targets[role] = Target(self._context, self._raw, view.size, view.depth_format)
        return self._targets[role]
