"""The complete state of the viewer, as one immutable value."""

import math
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any

from nearfar.course.contents import BOOK
from nearfar.course.lesson import Lesson, check_view
from nearfar.course.page import Course, CoursePage, Question
from nearfar.diagnostics.findings import Detection, Fix
from nearfar.diagnostics.summary import Cause
from nearfar.errors import InputError
from nearfar.geometry.arrays import Size, Triple
from nearfar.geometry.depth import Mapping, supported_mappings
from nearfar.render.sprite import Sprite
from nearfar.scene.camera import Camera
from nearfar.scene.camera_path import CameraPath
from nearfar.scene.framing import diagonal_length, three_quarter_view
from nearfar.scene.scene import Scene, frame_scene, has_own_camera
from nearfar.scene.spatial.planes import fit_planes
from nearfar.scene.view import View

MESSAGE_SECONDS = 5.0


class Motion(Enum):
    TOURING = auto()
    PAUSED = auto()
    GUIDED = auto()
    FREE = auto()


@dataclass(frozen=True)
class GuideProgress:
    step: int
    start: Camera  # when the step began
    seconds: float = 0.0  # for which the step has moved the camera
    is_paused: bool = True  # while the view is not the one that the step describes


@dataclass(frozen=True)
class Checked:
    view: View
    fixes: dict[Detection, Fix]
    causes: list[Cause]
    marks: Sprite | None  # the overlay of the findings, valid only for `view`


@dataclass(frozen=True)
class VisitedPage:
    lesson: Lesson
    camera: Camera
    sweep_time: float | None


@dataclass(frozen=True)
class State:
    scene: Scene
    view: View
    motion: Motion
    speed: float  # scene units per second
    file: str = ""  # the model's path
    tour_time: float = 0.0
    rejoining: tuple[Camera, float] | None = None  # return to the tour: (start, elapsed seconds)
    sweep_time: float | None = None  # None unless near is sweeping, or a lesson is playing
    morph_goal: float | None = None  # 0 or 1 while the observer's morph is animating
    traced: tuple[Triple, int] | None = None  # the clicked point, and its viewport's index
    clip_control: bool = True  # whether the driver supports glClipControl
    window_size: Size | None = None  # as for --size; larger than view.size if a page is shown
    up: Triple = (0.0, 1.0, 0.0)  # the user's choice, which also applies to dropped models
    held: frozenset[str] = frozenset()
    tapped: frozenset[str] = frozenset()  # pressed since the last frame, even if since released
    wants_check: bool = False
    to_copy: str = ""  # text waiting to be put on the clipboard
    wants_paste: bool = False
    checked: Checked | None = None
    help_open: bool = False
    guide: GuideProgress | None = None
    message: str = ""
    message_left: float = 0.0
    initial: "State | None" = None  # the state that R restores
    home: "State | None" = None  # the state before the lessons were opened
    visited: dict[CoursePage, VisitedPage] = field(default_factory=dict)  # the latest is last
    course: Course = BOOK  # the one whose pages the keys turn
    answers: dict[Question, int] = field(default_factory=dict)  # the index of each one's choice
    shows_text: bool = True  # whether the panel has the chapter's text
    bookmark: CoursePage | None = None  # where an earlier run left this course

    @property
    def camera(self) -> Camera:
        return self.view.camera

    @property
    def fitted(self) -> Camera:
        """The camera with any "auto" planes resolved to numbers."""
        return fit_planes(self.scene, self.camera, self.view.aspect, self.view.cull)

    @property
    def tour(self) -> CameraPath | None:
        return self.scene.environment.tour if self.scene.environment else None

    @property
    def lesson(self) -> Lesson | None:
        return self.scene if isinstance(self.scene, Lesson) else None

    @property
    def shows_page(self) -> bool:
        """True for a lesson or the observer. Their text fills the image, so no GUI may cover it."""
        return bool(self.lesson or self.view.observer)

    @property
    def is_beside_panel(self) -> bool:
        """True if all of the image matters, so it is drawn where the GUI leaves room."""
        return bool(self.shows_page or self.view.split or self.checked or self.wants_check)

    @property
    def is_flat(self) -> bool:
        return bool(self.lesson and self.lesson.topic.is_2d)

    def with_camera(self, camera: Camera) -> "State":
        return self.with_view(camera=camera)

    def with_view(self, **changes: Any) -> "State":
        """Change the view. An invalid combination is not applied, and shows a message."""
        try:
            view = replace(self.view, **changes)
            if self.lesson:
                check_view(view)
            return replace(self, view=view)
        except InputError as error:
            return self.with_message(str(error))

    def with_appearance_of(self, other: "State") -> "State":
        """Take the settings that belong to the window, and not to one scene."""
        return replace(
            self,
            view=self.view.with_appearance_of(other.view),
            course=other.course,
            answers=other.answers,
            shows_text=other.shows_text,
        )

    def with_message(self, message: str) -> "State":
        return replace(self, message=message, message_left=MESSAGE_SECONDS)


def initial_state(
    scene: Scene,
    view: View,
    time: float = 0.0,
    posed: bool = False,
    sweep: bool = False,
    up: Triple | None = None,
    file: str = "",
) -> State:
    """Return the state for a new scene. Its tour, if any, plays unless the user set a pose."""
    env = scene.environment
    speed = diagonal_length(env.focus) / 40 if env else diagonal_length(scene.bounds) / 3
    state = State(scene, view, Motion.TOURING if env and not posed else Motion.FREE, speed, file)
    state = replace(state, tour_time=time, sweep_time=time if sweep else None, up=up or state.up)
    if env:
        state = replace(state, guide=GuideProgress(0, view.camera))
    if lesson := state.lesson:
        state = replace(
            state,
            course=lesson.course or BOOK,
            speed=math.dist(view.camera.eye, view.camera.target) / 2,
            sweep_time=lesson.playback_time(state.fitted) if sweep else None,
        )
    return replace(state, initial=state)


def with_scene(state: State, scene: Scene, file: str = "") -> State:
    """Open another scene, keeping the depth buffer settings, appearance and held keys."""
    old = state.view
    camera = scene.default_camera(old.size)
    if not has_own_camera(scene):
        camera = frame_scene(scene, three_quarter_view(replace(camera, up=state.up)), old.aspect)
    supported = supported_mappings(not camera.is_perspective)
    mapping = old.mapping if old.mapping in supported else Mapping.STANDARD
    view = View(camera, old.size, mapping, old.depth_format, old.depth_clamp)
    opened = initial_state(scene, view, up=state.up, file=file).with_appearance_of(state)
    return replace(opened, held=state.held, clip_control=state.clip_control, visited=state.visited)
