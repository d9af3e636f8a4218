"""Draw a scene from outside its camera, with what that camera would clip shown in grey."""

import math

import numpy as np

from nearfar.geometry.arrays import Matrix4
from nearfar.geometry.clipping import clip_planes
from nearfar.geometry.color import rgb
from nearfar.gpu.render_target import RenderTarget
from nearfar.gpu.scene_renderer import POINT_SIZE, RenderPass, SceneRenderer
from nearfar.gpu.shaders import define_constant
from nearfar.scene.camera import Camera
from nearfar.scene.framing import diagonal_length
from nearfar.scene.scene import Scene
from nearfar.scene.spatial.culling import CullingFrustum, scissor_planes
from nearfar.scene.view import View
from nearfar.utils.theme import CARD, MUTED, VIOLET


def render_observer(
    renderer: SceneRenderer,
    scene: Scene,
    view: View,
    target: RenderTarget,
    observer_from_eye: Matrix4,
) -> None:
    """`observer_from_eye` takes the eye space of `view` to the observer's clip space."""
    gpu_scene, camera = renderer.prepare(scene), view.camera
    background, grey, violet = (rgb(view.theme.color(code)) for code in (CARD, MUTED, VIOLET))
    center = np.linalg.solve(observer_from_eye, (0, 0, -1, 0))  # of the observer's projection
    scale = math.dist(camera.eye, scene.bounds.mean(axis=0)) + diagonal_length(scene.bounds) / 20
    center /= np.linalg.norm(center[:3]) + scale * abs(center[3])
    depth_planes = clip_planes(view.mapping.ndc_range)[4:, 2:]
    if view.depth_clamp:  # planes of zeros clip nothing
        depth_planes = np.zeros_like(depth_planes)
    sides = scissor_planes((0, 0, *target.size), target.size, POINT_SIZE)
    sides = np.vstack([sides, clip_planes()[4:]])
    pose = Camera(**camera.placement)  # the projection is a uniform below
    plain = View(pose, view.size, depth_format=target.depth_format, cull=False, affine=view.affine)
    with target.begin((), view.sample_count, background, clear_depth=1.0):
        # The GPU draws only positive w. What the morph has sent through infinity has negative w,
        # so a second pass negates the matrix, which leaves the projective map the same.
        for sign, clipped_color in ((1, grey), (-1, violet)):
            colors = {"BACKGROUND": background, "CLIPPED_COLOR": clipped_color}
            uniforms: dict[str, object] = {
                "clip_from_eye": view.clip_from_eye,
                "observer_from_eye": sign * observer_from_eye,
                "depth_planes": depth_planes,
                "observer": center,
                "receding": bool(sign * center[3] > 0),
            }
            defines = ["OBSERVER", *map(define_constant, colors, colors.values())]
            matrix = sign * observer_from_eye @ camera.eye_from_offset
            frustum = CullingFrustum(camera.eye, matrix, sides)
            renderer.draw(
                gpu_scene, plain, RenderPass("mesh.frag", defines, uniforms, frustum=frustum)
            )
