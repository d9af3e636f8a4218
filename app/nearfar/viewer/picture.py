"""The image behind the GUI. It is drawn again only when the scene or the view changes."""

from dataclasses import replace

from nearfar.errors import OpenGLError
from nearfar.gpu.context import check_errors
from nearfar.gpu.render_target import Output
from nearfar.render.composited_frame import CompositedFrame
from nearfar.render.compositor import Compositor
from nearfar.scene.view import Quality
from nearfar.viewer.state import State

OUTPUTS = (Output.COLOR, Output.DEPTH)


class Picture:
    """On a software driver high quality is slow, so each change is first drawn as a draft."""

    def __init__(self, compositor: Compositor) -> None:
        self._compositor = compositor
        self._state: State | None = None  # the state of `_image`
        self._image: CompositedFrame | None = None
        self.is_draft = False

    def shows(self, state: State) -> bool:
        if not (last := self._state):
            return False
        return (
            state.scene is last.scene and state.checked is last.checked and state.view == last.view
        )

    def draw(self, state: State, refine: bool) -> tuple[State, CompositedFrame]:
        """Render the state. If the driver rejects it, show the error and restore the last state."""
        if self._image and self.shows(state) and not (refine and self.is_draft):
            self._state = state
            return state, self._image
        try:
            image = self._render(state, refine)
        except OpenGLError as error:
            if self._state is None:
                raise
            if self.shows(state):  # the draft was drawn, so only its refinement has failed
                self._state = state.with_view(quality=Quality.STANDARD)
            state = replace(self._state, held=state.held).with_message(str(error))
            image = self._render(state, refine=False)
        if state.checked and state.checked.marks and state.checked.view == state.view:
            self._compositor.post.draw_sprite(image.target, *state.checked.marks)
        self._state, self._image = state, image
        return state, image

    def _render(self, state: State, refine: bool) -> CompositedFrame:
        device, view = self._compositor.device, state.view
        self.is_draft = device.tuning.is_software and view.quality is Quality.HIGH and not refine
        if self.is_draft:
            device.driver.check_support(view)
            view = replace(view, quality=Quality.STANDARD)
        earlier = self._image.page if self._image else None
        image = self._compositor.draw(state.scene, view, OUTPUTS, earlier)
        check_errors(device.context)
        return image
