"""Answer the page's requests for frames. Each figure has a `State`, as the window has."""

import json
from dataclasses import replace
from typing import Any

from nearfar.browser import settings
from nearfar.browser.events import Controller
from nearfar.browser.screen import Room, Screen, describe_cards
from nearfar.course.figures.lakeside import load_town
from nearfar.course.loading import open_lesson
from nearfar.course.site.controls import TOWN, describe_fields
from nearfar.errors import NearfarError
from nearfar.scene.scene import Scene
from nearfar.scene.view import Quality, View
from nearfar.utils.theme import Theme
from nearfar.viewer import controls
from nearfar.viewer.state import Motion, State, initial_state

Request = dict[str, Any]

MAX_TIME_STEP = 0.25  # seconds, so that a slow frame does not make the camera jump


class LiveFigure:
    def __init__(self, scene: Scene, screen: Screen, request: Request) -> None:
        driver = screen.device.driver
        view = View(
            scene.default_camera(),
            (1, 1),
            depth_format=driver.choose_default_depth_format(),
            theme=Theme(request["theme"]),
            quality=driver.choose_window_quality(),
        )
        state = replace(initial_state(scene, view), guide=None, clip_control=driver.clip_control)
        if request.get("isCalm") and state.tour:  # the reader has asked for less motion
            state = replace(state, motion=Motion.PAUSED)
        state = replace(state, initial=state)
        self._state = settings.read_address(state, request.get("address", {}))
        self._controller = Controller()

    def draw(self, screen: Screen, request: Request) -> tuple[dict[str, object], Any]:
        """Apply the events and the time that has passed. Return a description and a picture."""
        room = Room(request["sizes"], request["em"])
        state = self._state.with_view(size=room.get_size(0))
        if request["events"]:
            state = replace(state, message="")
        for event in request["events"]:
            state = self._controller.apply(state, event)
        state = controls.advance(state, min(request["seconds"], MAX_TIME_STEP))
        # As in the window, a software driver gets high quality only once nothing changes.
        view = state.view
        if screen.is_software and not request["refine"]:
            view = replace(view, quality=Quality.STANDARD)
        drawn = screen.draw(state.scene, view, room, self._controller.page)
        self._state, self._controller.page = state, drawn.frame.page
        has_meshes = any(pane.view or pane.observed for pane in drawn.panes) or bool(state.tour)
        description = describe_cards(drawn, view) | {
            "fields": describe_fields(settings.list_parameters(state), settings.list_values(state)),
            "pressed": _list_pressed(state),
            "address": settings.write_address(state),
            "message": state.message,
            "isAnimating": controls.is_animating(state),
            "isDraft": has_meshes and view.quality is not state.view.quality,
        }
        return description, screen.take_picture(drawn)


def _list_pressed(state: State) -> dict[str, bool]:
    """Return whether what each key switches is on."""
    return {
        "SPACE": state.sweep_time is not None or state.motion is Motion.TOURING,
        "X": bool(state.view.split),
        "O": bool(state.view.observer),
        "M": state.morph_goal is not None,
    }


class FigureServer:
    def __init__(self) -> None:
        self._screen: Screen | None = None
        self._figures: dict[str, LiveFigure] = {}

    def answer(self, text: str, files: Any = None) -> tuple[str, Any]:
        """Take a request as JSON. Return JSON, and a picture or a job's bytes."""
        request = json.loads(text)
        try:
            description, payload = self._answer(request, files)
        except Exception as error:
            # WebGL's calls return nothing once the context is lost, so any error may follow.
            is_lost = bool(self._screen and self._screen.context.gl.isContextLost())
            if not (is_lost or isinstance(error, NearfarError)):
                raise
            description, payload = {"error": str(error)}, None
        if self._screen and self._screen.context.gl.isContextLost():
            self._screen, description, payload = None, {"isLost": True}, None
        return json.dumps(description), payload

    def _answer(self, request: Request, files: Any) -> tuple[dict[str, object], Any]:
        if self._screen is None or self._screen.context.gl.isContextLost():
            self._screen = Screen()
        if request["type"] == "job":
            from nearfar.browser.exercises import prepare_job

            return prepare_job(request["exercise"], request["source"])
        if request["type"] == "grade":
            from nearfar.browser.exercises import grade_run

            verdict, page = grade_run(request["exercise"], files.to_py(), request["timedOut"])
            self._figures[request["id"]] = LiveFigure(page, self._screen, request)
            return verdict, None
        if request["id"] not in self._figures:
            self._figures[request["id"]] = LiveFigure(_open_scene(request), self._screen, request)
        return self._figures[request["id"]].draw(self._screen, request)


def _open_scene(request: Request) -> Scene:
    if request["page"] == TOWN:
        return load_town()
    lesson, _, topic = request["page"].partition("/")
    return open_lesson(lesson, {**request["settings"], "topic": topic})
