"""From a scene and a view to pixels. The window and the headless renderer both draw with this."""

from collections.abc import Collection
from dataclasses import replace

import moderngl

from nearfar.analysis.reference import best_view_of
from nearfar.errors import OpenGLError
from nearfar.gpu.context import Driver
from nearfar.gpu.painter import Painter
from nearfar.gpu.picture import Picture, Side
from nearfar.gpu.programs import Programs
from nearfar.gpu.raw import RawGL
from nearfar.gpu.repaint import Repainter
from nearfar.gpu.target import FACES, Output, Target
from nearfar.pictures.ramps import grey_ramp, step_ramp
from nearfar.pictures.stamps import stamps_for
from nearfar.scene.planes import fit_planes
from nearfar.scene.scene import Scene
from nearfar.scene.view import Mode, View

# What each view needs the scene to leave behind.
NEEDS: dict[Mode, tuple[str, ...]] = {
    Mode.DEPTH: (Output.DEPTH,),
    Mode.PRECISION: (Output.DEPTH,),
    Mode.FIGHTS: (Output.IDS, FACES),
}


class Pipeline:
    """Call every method with the context current."""

    def __init__(self, context: moderngl.Context) -> None:
        self.driver = Driver.of(context)
        self._context, self._raw = context, RawGL(context)
        programs = Programs(context)
        self._painter = Painter(context, self._raw, programs)
        self._repainter = Repainter(context, self._raw, programs)
        self._targets: dict[str, Target] = {}

    def draw(self, scene: Scene, view: View, outputs: Collection[Output]) -> Picture:
        spans = {
            "left": range(view.divider_column),
            "right": range(view.divider_column, view.size[0]),
        }
        picture = Picture([
            self._draw_side(scene, side, outputs, role, spans[role])
            for side, role in zip(view.sides(), spans, strict=False)
        ])  # fmt: skip
        for side in picture.sides[1:]:
            self._repainter.copy(side.target, picture.target)
        for stamp in stamps_for(
            scene, view, [(side.view, side.fighting) for side in picture.sides]
        ):
            self._repainter.stamp(picture.target, stamp)
        return picture

    def show(self, picture: Picture) -> None:
        """Copy the picture to the window."""
        screen, whole = self._context.screen, (0, 0, *picture.view.size)
        screen.viewport = screen.scissor = whole
        screen.use()
        self._raw.copy_color(picture.target.canvas, whole)

    def prepare(self, view: View, role: str = "left") -> Target:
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

    def _draw_side(
        self, scene: Scene, view: View, outputs: Collection[Output], role: str, columns: range
    ) -> Side:
        view = replace(view, camera=fit_planes(scene, view.camera, view.aspect, view.cull))
        target, fighting = self.prepare(view, role), None
        target.columns = columns
        self._painter.paint(scene, view, target, [*outputs, *NEEDS.get(view.mode, ())])
        match view.mode:
            case Mode.DEPTH:
                self._repainter.ramp(target, grey_ramp(scene, view))
            case Mode.DEPTH_BUFFER:
                self._repainter.depth_buffer(target)
            case Mode.PRECISION:
                self._repainter.ramp(target, step_ramp(scene, view), "OUTLINED")
            case Mode.FIGHTS:
                best_view = best_view_of(scene, view, self.driver.clip_control)
                best = self.prepare(best_view, "best")
                best.columns = columns
                self._painter.paint(scene, best_view, best, NEEDS[Mode.FIGHTS])
                fighting = self._repainter.fights(target, best)
        return Side(view, target, fighting)
