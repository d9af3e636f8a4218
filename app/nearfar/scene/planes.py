"""Fit "auto" planes to the scene."""

from dataclasses import replace

import numpy as np

from nearfar.geometry.arrays import box_corners
from nearfar.scene.camera import AUTO, Camera, axes_of, planes_of
from nearfar.scene.framing import size_of
from nearfar.scene.scene import Scene


def fit_planes(scene: Scene, camera: Camera, aspect: float, cull: bool | None = None) -> Camera:
    """Return the camera with numbers in place of "auto", from the scene's bounds."""
    if AUTO not in (camera.near, camera.far):
        return camera
    depths = (box_corners(scene.bounds) - camera.eye) @ -axes_of(camera)[2]
    farthest = max(float(np.max(depths)), 1e-3 * size_of(scene.bounds))
    near = max(0.95 * float(np.min(depths)), 1e-4 * farthest)
    if camera.near != AUTO:
        near = camera.near
    elif camera.far != AUTO:
        near = min(near, camera.far / 2)
    return replace(
        camera,
        near=near,
        far=max(1.05 * farthest, 1.1 * near) if camera.far == AUTO else camera.far,
    )


def grey_range(scene: Scene, camera: Camera) -> tuple[float, float]:
    """Return the depths that the `depth` view shows as white and as black."""
    depths = (box_corners(scene.bounds) - camera.eye) @ -axes_of(camera)[2]
    near, far = planes_of(camera)
    white, black = max(near, float(np.min(depths))), min(far, float(np.max(depths)))
    if camera.ortho is None:
        white = max(white, black / 5000)
    return white, max(black, white + 1e-3 * (abs(white) or 1))
