"""A scene's buffers, textures and light on the GPU."""

from collections.abc import Sequence
from itertools import pairwise

import moderngl
import numpy as np

from nearfar.errors import OpenGLError
from nearfar.geometry.arrays import Floats, Ints
from nearfar.gpu.analytic_depth import AnalyticDepth, min_analytic_size
from nearfar.gpu.batch import Batch
from nearfar.gpu.batch_data import group_meshes, split_float
from nearfar.gpu.device import Device
from nearfar.gpu.lights import Headlight, SpotLight, SunLight
from nearfar.gpu.raw import GL_MAX_TEXTURE_SIZE
from nearfar.gpu.tuning import build_mipmaps
from nearfar.scene.camera import Camera
from nearfar.scene.material import Texture
from nearfar.scene.scene import Scene
from nearfar.scene.spatial.culling import AabbArray, CullingFrustum
from nearfar.scene.view import View

PLANE_UNIT = 7
CLEAR_SLIDE = Texture(np.full((1, 1, 4), 255, np.uint8))


class GpuMeshes:
    """It holds no reference to its scene, so it can be freed when the scene is dropped."""

    def __init__(
        self,
        device: Device,
        scene: Scene,
        has_face_ids: bool,
        plane_unit: int,
        slots: Ints | None = None,
    ) -> None:
        """With `has_face_ids`, a vertex attribute takes the place of gl_PrimitiveID."""
        self._device, self.has_face_ids, groups = device, has_face_ids, group_meshes(scene)
        self.boxes = np.stack([group.bounds for group in groups] or [np.zeros((2, 3))], axis=1)
        # Recentre on the point of the bounding box that is nearest to 0,0,0, to preserve float32
        # precision. A scene that already contains the origin does not move.
        self.origin: Floats = np.clip(0.0, self.boxes[0].min(axis=0), self.boxes[1].max(axis=0))
        images = {group.key.material.texture for group in groups}
        self._textures = {image: _upload_texture(device, image) for image in images if image}

        sizes = [group.sizes for group in groups if group.key.vertices_per_face == 3]
        min_size = min_analytic_size(np.concatenate([[], *sizes]))
        self.batches: list[Batch] = []
        large_faces, owners = [], []
        for group in groups:
            large = np.flatnonzero((group.sizes > min_size) & (group.key.vertices_per_face == 3))
            texture = self._textures[image] if (image := group.key.material.texture) else None
            batch = Batch(device, group, self.origin, texture, large, has_face_ids, slots)
            batch.uniforms["plane_equations"] = plane_unit
            self.batches.append(batch)
            if len(large):
                large_faces.append(group.vertices[group.faces[large]])
                owners.append(np.repeat(group.objects, group.face_counts)[large])
        self.analytic = None
        if large_faces:
            ids = np.concatenate(owners)
            self.analytic = AnalyticDepth(
                device,
                np.concatenate(large_faces),
                plane_unit,
                ids if slots is None else slots[ids],
            )
        for before, batch in pairwise(self.batches):
            batch.first_face = before.first_face + before.face_count
            batch.first_analytic = before.first_analytic + before.analytic_count

    def release(self) -> None:
        for part in (*self.batches, *self._textures.values(), self.analytic):
            if part:
                part.release()


class GpuScene(GpuMeshes):
    def __init__(self, device: Device, scene: Scene, has_face_ids: bool) -> None:
        super().__init__(device, scene, has_face_ids, PLANE_UNIT)
        low, high = self.boxes
        self._centers = (low + high) / 2
        self._aabbs = AabbArray(self._centers, (high - low) / 2) if len(self.batches) > 1 else None
        self._transparent = np.array([batch.key.is_transparent for batch in self.batches])
        self.light: Headlight | SunLight | SpotLight = Headlight()
        if scene.environment:
            self.light = SunLight(device, scene.environment)
        elif spot := scene.spot:
            self.light = SpotLight(device, spot, _upload_texture(device, spot.slide or CLEAR_SLIDE))
        if not isinstance(self.light, Headlight):
            self.light.draw_shadow_map(self.batches, self._pose_uniforms(self.light.camera))
        self.defines = [*self.light.defines]
        if has_face_ids:
            self.defines.append("FACE_ID_ATTRIBUTE")

    @property
    def object_order(self) -> list[int]:
        """The object ids, in the order in which their faces are numbered."""
        return [index for batch in self.batches for index in batch.objects]

    def update_shadows(self, moving: list[Batch], boxes: Floats) -> None:
        if isinstance(self.light, SunLight):
            uniforms = self._pose_uniforms(self.light.camera)
            self.light.update_shadow_map(self.batches + moving, uniforms, boxes)

    def draw_shadow_cascade(self, camera: Camera, moving: Sequence[Batch] = ()) -> bool:
        """Draw the sun's finer shadow map around the camera. Return False if there is no sun."""
        if not isinstance(self.light, SunLight):
            return False
        uniforms = self._pose_uniforms(self.light.camera)
        self.light.draw_cascade([*self.batches, *moving], uniforms, camera, reuse=not moving)
        return True

    def bind(self, view: View, analytic_depth: bool) -> dict[str, object]:
        """Bind the textures that all batches share, and return the uniforms that they share."""
        if self.analytic and analytic_depth:
            self.analytic.bind(view)
        return self._pose_uniforms(view.camera) | self.light.bind(view)

    def _pose_uniforms(self, camera: Camera) -> dict[str, object]:
        high, low = split_float(np.subtract(camera.eye, self.origin))
        return {"eye_high": high, "eye_low": low, "eye_from_world": camera.view_rotation}

    def sort_batches(
        self, camera: Camera, frustum: CullingFrustum, transparent: bool
    ) -> list[Batch]:
        """Return the opaque batches in view, and then the transparent ones from back to front."""
        batches = self.batches
        if self._aabbs:
            eye_z = np.where(self._transparent, self._centers @ camera.view_rotation[2], -np.inf)
            order = np.argsort(eye_z, kind="stable")
            if self._device.tuning.cpu_culling:
                order = order[self._aabbs.in_view(frustum)[order]]
            batches = [batches[index] for index in order]
        return [batch for batch in batches if transparent or not batch.key.is_transparent]

    def release(self) -> None:
        super().release()
        self.light.release()


def _upload_texture(device: Device, image: Texture) -> moderngl.Texture:
    height, width, _ = image.pixels.shape
    limit = device.raw.get_integer(GL_MAX_TEXTURE_SIZE)
    if max(width, height) > limit:
        raise OpenGLError(
            f"a texture is {width}x{height}, and this driver's limit is {limit} a side; shrink it."
        )
    texture = device.context.texture((width, height), 4, np.ascontiguousarray(image.pixels))
    if device.tuning.is_software and (width * height).bit_count() == 1:
        for level, (size, rgba) in enumerate(build_mipmaps(image.pixels), 1):
            device.raw.write_mipmap(texture, level, size, rgba)
        texture.filter = moderngl.LINEAR_MIPMAP_LINEAR, moderngl.LINEAR
    else:
        texture.build_mipmaps()
    if image.nearest_filter:
        texture.filter = moderngl.LINEAR_MIPMAP_LINEAR, moderngl.NEAREST
    device.raw.set_wrap(texture, image.wrap)
    return texture
