"""A lesson as a scene: one of its topics, with a value for each parameter."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from nearfar.course.page import Course, CoursePage, Words
from nearfar.course.parameters import Number
from nearfar.course.topic import CAMERA_PARAMETERS, Topic
from nearfar.errors import InputError
from nearfar.geometry.arrays import Floats, Size
from nearfar.render.diagrams.figure import Figure, FigureScene
from nearfar.render.diagrams.pane import POSE_2D
from nearfar.render.diagrams.pane_2d import ScenePane
from nearfar.render.diagrams.pane_3d import Pane3D
from nearfar.scene.camera import Camera
from nearfar.scene.mesh import ARRAYS, Mesh
from nearfar.scene.scene import DEFAULT_SIZE, copy_scene
from nearfar.scene.view import View
from nearfar.utils import validation

PLAY_SECONDS = 14.0  # for the animated parameter to go up its range and back down


class Lesson(FigureScene):
    def __init__(
        self,
        name: str,
        topic: Topic,
        words: Words,
        page: CoursePage | None = None,
        course: Course | None = None,
    ) -> None:
        """`page` and `course` are None outside a course, as for an exercise's result."""
        super().__init__(topic.meshes(), name=name, spot=topic.spot())
        self.topic, self.words, self.page, self.course = topic, words, page, course

    @property
    def bounds(self) -> Floats:
        return super().bounds if self.objects else np.outer([-3.0, 3.0], np.ones(3))

    def default_camera(self, size: Size = DEFAULT_SIZE, time: float = 0.0) -> Camera:
        validation.image_size(size)
        values = self.advance(validation.finite(time, "time")).topic.values
        changes = {name: values[name] for name in CAMERA_PARAMETERS if name in values}
        return replace(self.topic.camera, **changes)

    @property
    def initial_camera(self) -> Camera:
        """The camera that its page opens with."""
        return Lesson(self.name, self.initial_topic, self.words).default_camera()

    @property
    def initial_topic(self) -> Topic:
        """The topic with only the settings of its page."""
        return type(self.topic)(self.topic.expand(self.page.settings if self.page else {}))

    def with_values(self, values: Mapping[str, Any]) -> "Lesson":
        topic = type(self.topic)(self.topic.values | self.topic.expand(values))
        changed = Lesson(self.name, topic, self.words, self.page, self.course)
        if changed.spot == self.spot and _are_same(changed.objects, self.objects):
            changed = copy_scene(self)  # so that its meshes are not uploaded again
            changed.topic = topic
        return changed

    def playback_time(self, camera: Camera) -> float:
        """Return the first time at which the animated parameter has its current value."""
        return _playback_time(self.topic.with_camera(camera))

    def values_at(self, time: float) -> dict[str, float]:
        """Return the animated parameter's name and value. It moves up and down its range."""
        number = self.topic.parameters.get(self.topic.animated)
        fraction = 1 - abs(2 * time / PLAY_SECONDS % 2 - 1)
        return {number.name: number.from_fraction(fraction)} if isinstance(number, Number) else {}

    def advance(self, seconds: float) -> "Lesson":
        if not seconds:
            return self
        return self.with_values(self.values_at(_playback_time(self.topic) + seconds))

    def unused_settings(self, view: View, names: Iterable[str]) -> list[str]:
        """Return the camera settings among `names` that have no effect on this topic."""
        used = {*self.topic.parameters}
        for pane in self.figure(view).panes:
            if isinstance(pane, ScenePane):
                own, given = pane.view.camera, view.camera
                used |= {k for k in CAMERA_PARAMETERS if getattr(own, k) == getattr(given, k)}
        return [name for name in names if name not in used]

    def figure(self, view: View) -> Figure:
        check_view(view)
        topic = self.topic.with_camera(view.camera)
        topic.course, topic.page = self.course, self.page
        panes = topic.panes(view)
        for pane in panes:
            if pane.pose is POSE_2D and (isinstance(pane, Pane3D) or topic.is_2d):
                pane.pose = view.camera
        words, position = self.words, self.page.position if self.page else ""
        return Figure(words.title, "", words.caption, panes, words.task, position)


def _are_same(meshes: Sequence[Mesh], others: Sequence[Mesh]) -> bool:
    return len(meshes) == len(others) and all(
        (a.name, a.material, a.double_sided) == (b.name, b.material, b.double_sided)
        and all(np.array_equal(getattr(a, name), getattr(b, name)) for name in ARRAYS)
        for a, b in zip(meshes, others, strict=True)
    )


def _playback_time(topic: Topic) -> float:
    number = topic.parameters.get(topic.animated)
    fraction = number.to_fraction(topic.values[number.name]) if isinstance(number, Number) else 0
    return fraction * PLAY_SECONDS / 2


def check_view(view: View) -> None:
    if view.split:
        raise InputError("a lesson has no split screen; use the town or a model.")
    if view.camera.intrinsics or view.camera.projection is not None:
        raise InputError(
            "a lesson sets its own projection, so it cannot use intrinsics or a matrix."
        )
    if not view.camera.is_perspective:
        raise InputError("a lesson needs a perspective camera, not an orthographic one.")
