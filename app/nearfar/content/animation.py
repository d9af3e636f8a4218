"""Compute the scene and the view for each frame of an animation."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from nearfar.course.lesson import PLAY_SECONDS, Lesson
from nearfar.course.topic import CAMERA_PARAMETERS
from nearfar.errors import InputError
from nearfar.geometry.arrays import Triple, as_triple
from nearfar.geometry.transforms import rotation
from nearfar.scene.camera import Camera
from nearfar.scene.framing import frame_points
from nearfar.scene.scene import Scene, drawn_points
from nearfar.scene.spatial.planes import SWEEP_SECONDS, sweep_near
from nearfar.scene.view import View

ORBIT_SECONDS = 12.0
FIT_ANGLES = 12  # how many directions are tried when fitting an orbited model into the frame


@dataclass(frozen=True)
class Animation:
    """Animate the town's tour, an orbit of a model, or the near plane."""

    scene: Scene
    view: View  # at the start
    start: float  # seconds into the tour and the sweep
    moves_camera: bool  # along the tour, or around the model
    sweeps_near: bool
    axis: Triple  # of the orbit
    fits_model: bool  # whether to move the camera back until the model fits from every side

    @property
    def is_tour(self) -> bool:
        return self.moves_camera and self.scene.environment is not None

    @property
    def loop_seconds(self) -> float:
        if not self.moves_camera:
            return SWEEP_SECONDS
        environment = self.scene.environment
        return environment.tour.duration if environment else ORBIT_SECONDS

    def at(self, seconds: float) -> tuple[Scene, View]:
        scene, camera, time = self.scene, self.view.camera, self.start + seconds
        if self.moves_camera:
            if scene.environment:
                camera = scene.environment.tour.camera_at(camera, time)
            else:
                camera = self._orbit(self._orbit_start, math.tau * time / ORBIT_SECONDS)
        camera = sweep_near(scene, camera, time) if self.sweeps_near else camera
        return scene, replace(self.view, camera=camera)

    @cached_property
    def _orbit_start(self) -> Camera:
        camera = self.view.camera
        if not self.fits_model:
            return camera
        points, angles = drawn_points(self.scene), np.arange(FIT_ANGLES) * math.tau / FIT_ANGLES
        framed = [frame_points(self._orbit(camera, a), points, self.view.aspect) for a in angles]
        fits = map(self._orbit, framed, -angles)
        return max(fits, key=lambda fit: fit.zoom_distance)

    def _orbit(self, camera: Camera, angle: float) -> Camera:
        matrix = rotation(self.axis, angle)
        eye = camera.target + matrix @ np.subtract(camera.eye, camera.target)
        return replace(camera, eye=as_triple(eye), up=as_triple(matrix @ camera.up))


@dataclass(frozen=True)
class LessonAnimation(Animation):
    """Move a lesson's animated parameter up and down its range."""

    scene: Lesson

    def __post_init__(self) -> None:
        if not self.scene.topic.animated:
            raise InputError("this topic has no animated parameter; save it as a .png.")

    @property
    def loop_seconds(self) -> float:
        return PLAY_SECONDS

    def at(self, seconds: float) -> tuple[Scene, View]:
        lesson, camera = self.scene.advance(seconds), self.view.camera
        if (name := lesson.topic.animated) in CAMERA_PARAMETERS:
            camera = replace(camera, **{name: lesson.topic.values[name]})
        return lesson, replace(self.view, camera=camera)
