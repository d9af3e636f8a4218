"""The lighting of a scene: a headlight for models, a sun for the town, a spot light for lessons."""

from collections.abc import Iterable

import moderngl
import numpy as np

from nearfar.geometry.arrays import Floats, as_triple, box_corners, unit
from nearfar.geometry.color import linear_from_srgb, rgb
from nearfar.geometry.depth import DepthFormat
from nearfar.geometry.transforms import compose_trs, eye_axes
from nearfar.gpu.batch import Batch
from nearfar.gpu.device import Device
from nearfar.gpu.raw import GL_CLIP_DISTANCE0
from nearfar.gpu.shaders import define_constant
from nearfar.gpu.shadow_target import ShadowTarget
from nearfar.scene.camera import Camera
from nearfar.scene.environment import Environment
from nearfar.scene.framing import diagonal_length
from nearfar.scene.projection import Perspective
from nearfar.scene.spatial.culling import CullingFrustum, scissor_planes
from nearfar.scene.spot import Spot
from nearfar.scene.view import View

SHADOW_MAP_SIZE = (4096, 4096)
MARGIN = 4  # texels
SHADOW_UNIT, SLIDE_UNIT, CASCADE_UNIT = 1, 8, 11
# High quality adds a shadow cascade: a finer map of the part of the scene just ahead of the camera.
CASCADE_ZOOM = 6  # how many times finer it is
CASCADE_GRID = 64  # it moves in steps of 1/64 of the whole map, so that its edges do not shimmer
# Depth bias, without which a lit surface would shadow itself: in texels of slope, and in steps of
# the 16-bit map. glPolygonOffset is not used for the steps, since its unit varies by driver.
SLOPE_BIAS, CONSTANT_BIAS = 2.0, 8 / 65535


class Headlight:
    """A light fixed to the camera, above and to its left, so a model is lit from every side."""

    background = rgb("#48515f")
    defines: tuple[str, ...] = (
        define_constant("TO_LIGHT", unit((-0.45, 0.6, 0.75))),
        define_constant("LIGHT_COLOR", (0.95, 0.92, 0.86)),
        define_constant("AMBIENT_ABOVE", (0.40, 0.42, 0.47)),
        define_constant("AMBIENT_BELOW", (0.25, 0.24, 0.23)),
    )

    def draw_sky(self, view: View) -> None:
        """There is no sky, only the clear colour."""

    def bind(self, view: View) -> dict[str, object]:
        return {"light_from_world": view.camera.view_rotation}

    def release(self) -> None:
        """It holds nothing on the GPU."""


class SunLight:
    """Sun, sky and haze. The shadow map is drawn on upload, and again only where objects move."""

    def __init__(self, device: Device, environment: Environment) -> None:
        self._device, light, focus = device, environment.daylight, environment.focus
        self.background = light.horizon
        self.defines = (
            "DAYLIGHT",
            define_constant("TO_LIGHT", unit(light.to_sun)),
            define_constant("LIGHT_COLOR", linear_from_srgb(light.sun)),
            define_constant("AMBIENT_ABOVE", linear_from_srgb(light.from_above)),
            define_constant("AMBIENT_BELOW", linear_from_srgb(light.from_below)),
            define_constant("ZENITH", light.zenith),
            define_constant("HORIZON", light.horizon),
            define_constant("HAZE", light.haze),
            define_constant("HAZE_DISTANCE", light.haze_distance),
        )
        center, to_sun = focus.mean(axis=0), unit(light.to_sun)
        extent = (box_corners(focus) - center) @ eye_axes(-to_sun, (0, 1, 0)).T
        width, height, _ = 2 * np.abs(extent).max(axis=0)
        size = diagonal_length(focus)
        eye = as_triple(center + size * to_sun)
        self.camera = Camera(eye, as_triple(center), ortho=height, near=size / 2, far=1.5 * size)
        self._clip_from_sun = self.camera.clip_from_eye(width / height)
        self._target = ShadowTarget(device, SHADOW_MAP_SIZE, DepthFormat.FIXED_16, SLOPE_BIAS)
        self._moved: Floats = np.zeros((2, 0, 2))  # the moving objects' last boxes, in texels
        self._cascade: ShadowTarget | None = None
        self._cascade_center = np.zeros(2)  # in the sun's NDC
        self._is_cascade_reusable = False

    def draw_shadow_map(self, batches: Iterable[Batch], pose_uniforms: dict[str, object]) -> None:
        uniforms = {**pose_uniforms, "clip_from_eye": self._clip_from_sun}
        self._target.draw(batches, uniforms)

    def update_shadow_map(
        self, batches: list[Batch], pose_uniforms: dict[str, object], boxes: Floats
    ) -> None:
        """Draw the texels under the moving objects' `boxes`, and those under their last places."""
        matrix, size = self._clip_from_sun @ self.camera.eye_from_offset, np.array(SHADOW_MAP_SIZE)
        centers = (boxes.mean(axis=0) - self.camera.eye) @ matrix[:2, :3].T
        extents = (boxes[1] - boxes[0]) / 2 @ np.abs(matrix[:2, :3]).T
        texels = (np.array([centers - extents, centers + extents]) + 1) / 2 * size
        texels = texels[:, ((texels[1] > -MARGIN) & (texels[0] < size + MARGIN)).all(axis=1)]
        both, self._moved = np.hstack([self._moved, texels]), texels
        if both.size:
            low, high = np.clip(
                [both[0].min(axis=0) - MARGIN, both[1].max(axis=0) + MARGIN], 0, size
            ).astype(int)
            left, bottom, width, height = np.append(low, high - low).tolist()
            sides = scissor_planes((left, bottom, width, height), SHADOW_MAP_SIZE, MARGIN)
            uniforms = {**pose_uniforms, "clip_from_eye": self._clip_from_sun}
            self._target.draw(
                batches,
                uniforms,
                (left, bottom, width, height),
                CullingFrustum(self.camera.eye, matrix, sides),
            )

    def draw_cascade(
        self, batches: list[Batch], pose_uniforms: dict[str, object], camera: Camera, reuse: bool
    ) -> None:
        """Draw the cascade for this camera. With `reuse`, keep it if it is already in place."""
        matrix = self._clip_from_sun @ self.camera.eye_from_offset
        eye = matrix[:2, :3] @ np.subtract(camera.eye, self.camera.eye)
        ahead = unit(matrix[:3, :3] @ -camera.view_rotation[2])[:2]
        step = 2 / CASCADE_GRID
        center = step * np.rint((eye + 0.6 / CASCADE_ZOOM * ahead) / step)
        if reuse and self._is_cascade_reusable and np.array_equal(center, self._cascade_center):
            return
        self._cascade_center, self._is_cascade_reusable = center, reuse
        if not self._cascade:
            self._cascade = ShadowTarget(
                self._device, SHADOW_MAP_SIZE, DepthFormat.FIXED_16, SLOPE_BIAS
            )
        zoom = np.diag([CASCADE_ZOOM, CASCADE_ZOOM, 1.0, 1.0]) @ compose_trs((*-center, 0))
        sides = scissor_planes((0, 0, *SHADOW_MAP_SIZE), SHADOW_MAP_SIZE, MARGIN)
        self._cascade.draw(
            batches,
            {**pose_uniforms, "clip_from_eye": zoom @ self._clip_from_sun},
            frustum=CullingFrustum(self.camera.eye, zoom @ matrix, sides),
        )

    def draw_sky(self, view: View) -> None:
        camera, context, shaders = view.camera, self._device.context, self._device.shaders
        # All rays of an orthographic view are parallel, so it gets the sky of a perspective one.
        lens = camera.lens if camera.is_perspective else Perspective(camera.fov)
        ndc_from_eye = lens.linear_depth_matrix(view.aspect)[[0, 1, 3], :3]
        if np.linalg.cond(ndc_from_eye) > 1e15:  # a user's singular matrix has no view rays
            return
        eye_from_ndc = np.linalg.inv(ndc_from_eye)
        ray_from_ndc = camera.view_rotation.T @ eye_from_ndc * (1, 1, -1)
        context.enable_only(moderngl.NOTHING)
        context.enable_direct(GL_CLIP_DISTANCE0)
        program = shaders.get("sky.vert", "sky.frag", *self.defines)
        shaders.draw_fullscreen(program, {"ray_from_ndc": ray_from_ndc})
        context.disable_direct(GL_CLIP_DISTANCE0)

    def bind(self, view: View) -> dict[str, object]:
        """Bind the shadow map, and return the uniforms for this view."""
        camera, sun = view.camera, self.camera
        offset = sun.view_rotation @ np.subtract(camera.eye, sun.eye)
        sun_from_eye = compose_trs(offset, sun.view_rotation @ camera.view_rotation.T)
        shadow_from_clip = compose_trs((0.5, 0.5, 0.5 - CONSTANT_BIAS), scale=0.5)
        self._target.texture.use(SHADOW_UNIT)
        if self._cascade:
            self._cascade.texture.use(CASCADE_UNIT)
        cascade_offset = 0.5 - CASCADE_ZOOM * (0.5 + 0.5 * self._cascade_center)
        return {
            "light_from_world": np.eye(3),
            "shadow_from_eye": shadow_from_clip @ self._clip_from_sun @ sun_from_eye,
            "shadow_map": SHADOW_UNIT,
            "cascade_map": CASCADE_UNIT,
            "cascade_from_shadow": np.append(cascade_offset, CASCADE_ZOOM),
        }

    def release(self) -> None:
        self._target.release()
        if self._cascade:
            self._cascade.release()


class SpotLight:
    """A light with a perspective frustum, a shadow map, and a texture that it projects."""

    background = rgb("#1c2a40")
    defines: tuple[str, ...] = (
        "SPOT",
        define_constant("TO_LIGHT", (0, 1, 0)),  # only the normal of points and lines
        define_constant("LIGHT_COLOR", (1.15, 1.1, 1.0)),
        define_constant("AMBIENT_ABOVE", (0.14, 0.16, 0.21)),
        define_constant("AMBIENT_BELOW", (0.04, 0.04, 0.05)),
    )

    def __init__(self, device: Device, spot: Spot, slide: moderngl.Texture) -> None:
        self._spot, self._slide, self.camera = spot, slide, spot.camera
        self._target = ShadowTarget(device, (spot.map_size,) * 2, spot.curve.format, slope_bias=0.0)
        self.shadow_map = self._target.texture
        self.shadow_map.compare_func = ""  # spot_light.glsl does the comparison
        self.shadow_map.filter = (moderngl.NEAREST, moderngl.NEAREST)

    def draw_shadow_map(self, batches: Iterable[Batch], pose_uniforms: dict[str, object]) -> None:
        uniforms = {**pose_uniforms, "clip_from_eye": self.camera.clip_from_eye(1)}
        self._target.draw(batches, uniforms)

    def draw_sky(self, view: View) -> None:
        """There is no sky, only the clear colour."""

    def bind(self, view: View) -> dict[str, object]:
        """Bind the shadow map and the slide, and return the uniforms for this view."""
        self.shadow_map.use(SHADOW_UNIT)
        self._slide.use(SLIDE_UNIT)
        return {
            "light_from_world": np.eye(3),
            "spot_position": np.subtract(self.camera.eye, view.camera.eye),
            "spot_from_world": self.camera.view_rotation,
            "clip_from_spot": self.camera.clip_from_eye(1),
            "spot_shadow_map": SHADOW_UNIT,
            "spot_slide": SLIDE_UNIT,
            "casts_shadows": self._spot.casts_shadows,
            "distance_bias": self._spot.distance_bias,
            "value_bias": self._spot.value_bias,
        }

    def release(self) -> None:
        self._target.release()
        self._slide.release()
