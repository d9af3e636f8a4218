"""The most precise depth settings for a view. The `fights` view uses them as its reference."""

import math
from dataclasses import replace

from nearfar.geometry.depth import DepthFormat, Mapping
from nearfar.scene.camera import AUTO, Camera
from nearfar.scene.framing import diagonal_length
from nearfar.scene.scene import Scene
from nearfar.scene.spatial.planes import bounding_range, fit_planes
from nearfar.scene.view import View


def best_mapping(camera: Camera, clip_control: bool) -> Mapping:
    """Return the most precise mapping for a float depth buffer that the driver supports."""
    if clip_control:
        return Mapping.REVERSED
    return Mapping.LOG if camera.is_perspective else Mapping.STANDARD


def reference_view(scene: Scene, view: View, clip_control: bool) -> View:
    """Return the most precise settings that draw the same geometry as `view` does."""
    camera, (near, far) = view.with_free_planes("the fights view").camera, view.camera.near_far
    if not camera.is_perspective:
        # Orthographic steps are proportional to far - near, so fit both planes to the scene.
        margin, (low, high) = diagonal_length(scene.bounds) / 100, bounding_range(scene, camera)
        low, high = low - margin, high + margin
        if not view.depth_clamp:
            low, high = max(low, near), min(high, far)
        camera = replace(camera, near=low, far=high) if low < high else camera
    elif view.depth_clamp:  # it draws everything in front of the eye, so the planes must too
        camera = fit_planes(scene, replace(camera, near=AUTO, far=AUTO), view.aspect, view.cull)
    elif math.isinf(far) and not clip_control:  # the log mapping is more precise with a finite far
        camera = fit_planes(scene, replace(camera, far=AUTO), view.aspect, view.cull)
    mapping = best_mapping(camera, clip_control)
    return View(camera, view.size, mapping, DepthFormat.FLOAT_32, cull=view.cull)
