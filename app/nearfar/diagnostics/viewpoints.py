"""Choose the views to check, and jitter them to imitate a moving camera."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from nearfar.diagnostics.findings import Viewpoint
from nearfar.geometry.arrays import Floats, Pair, as_triple, unit
from nearfar.geometry.transforms import eye_axes
from nearfar.scene.camera import AUTO, Camera
from nearfar.scene.framing import frame_points
from nearfar.scene.scene import Scene, drawn_points
from nearfar.scene.view import View

TOUR_VIEWS = 14
# Elevation and azimuth in degrees. No view looks straight along an axis of the model.
RING = [
    *((30, 20 + 45 * k) for k in range(8)),
    *((-30, 35 + 90 * k) for k in range(4)),
    (80, 10),
    (-80, 10),
]
# Translation right, up and forwards; yaw; pitch; change of near. All are fractions of the maximum.
JITTERS = [
    (0.3, -0.2, 1.0, 0.7, 0.3, 1.0),
    (-0.8, 0.4, -0.6, -0.4, 0.9, -1.0),
    (0.6, 0.9, 0.2, -1.0, -0.5, 0.37),
    (-0.2, -0.7, -1.0, 0.2, -0.8, -0.53),
]
MAX_TRANSLATION, MAX_ROTATION = 0.01, 0.005  # fractions of the nearest depth and the field of view


def choose_viewpoints(scene: Scene, settings: View, lens: dict[str, Any]) -> list[Viewpoint]:
    """Return views along the tour, or else the model's cameras and a ring around the model.

    `lens` overrides `Camera` fields. The model's own cameras take only its planes or matrix.
    """
    cameras = {}
    if scene.environment:
        for time in np.arange(TOUR_VIEWS) * scene.environment.tour.duration / TOUR_VIEWS:
            camera = scene.default_camera(settings.size, time)
            cameras[f"the tour at {time:.0f} s"] = replace(camera, **lens)
    else:
        for name, camera in scene.cameras.items():
            keys = ("projection", "ortho") if "projection" in lens else ("near", "far")
            planes: dict[str, Any] = {key: lens[key] for key in keys if key in lens}
            if not camera.is_perspective and planes.get("far") == math.inf:
                planes["far"] = AUTO  # an orthographic projection needs a finite far plane
            cameras[f"the camera {name!r}"] = replace(camera, **planes)
        cameras |= make_ring(scene, replace(Camera(near=AUTO, far=AUTO), **lens), settings.aspect)
    return [Viewpoint(label, replace(settings, camera=camera)) for label, camera in cameras.items()]


def make_ring(scene: Scene, camera: Camera, aspect: float) -> dict[str, Camera]:
    points = drawn_points(scene)
    return {
        f"elevation {side[0]}°, azimuth {side[1]}°": look_from(camera, side, points, aspect)
        for side in RING
    }


def look_from(camera: Camera, side: Pair, points: Floats, aspect: float) -> Camera:
    """Frame the points from an elevation and an azimuth, in degrees."""
    up, (e, a) = unit(camera.up), map(math.radians, side)
    right, back, _ = eye_axes(-up, up) * [[1], [-1], [1]]
    eye = math.cos(e) * (math.sin(a) * right + math.cos(a) * back) + math.sin(e) * up
    return frame_points(replace(camera, eye=as_triple(eye), target=(0.0, 0.0, 0.0)), points, aspect)


def _shift_near(camera: Camera, fraction: float) -> float:
    """Return near, moved by a fraction of itself, or of far - near if that is less or near is 0."""
    near, far = camera.near_far
    return near + fraction * min(abs(near) or far, far - near)


def jitter_near(view: View) -> Iterator[View]:
    """Yield the view with slightly different near planes, as a substitute for moving the camera.

    Whether a narrow gap z-fights depends on where the depth steps fall, and near shifts them.
    """
    for fraction in (0.00137, -0.00211):
        yield replace(view, camera=replace(view.camera, near=_shift_near(view.camera, fraction)))


def jitter_camera(view: View, nearest: float, near_jitter: float) -> Iterator[View]:
    """Yield the view from slightly different poses, because z-fighting changes with motion.

    Near also varies, by up to the fraction `near_jitter`, because one value may work by luck.
    """
    camera = view.camera
    axes, distance = camera.view_rotation, math.dist(camera.eye, camera.target)
    angle = MAX_ROTATION * math.radians(camera.fov) if camera.is_perspective else 1e-4
    for *translation, yaw, pitch, near_change in JITTERS:
        step = MAX_TRANSLATION * abs(nearest) * (np.multiply(translation, (1, 1, -1)) @ axes)
        target = camera.target + step + distance * angle * (yaw * axes[0] + pitch * axes[1])
        eye, near = as_triple(camera.eye + step), _shift_near(camera, near_change * near_jitter)
        yield replace(view, camera=replace(camera, eye=eye, target=as_triple(target), near=near))
