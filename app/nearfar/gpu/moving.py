"""Draw moving objects: their meshes stay on the GPU, and each frame uploads only their matrices."""

import moderngl
import numpy as np

from nearfar.geometry.arrays import Floats
from nearfar.gpu.batch import Batch
from nearfar.gpu.batch_data import split_float
from nearfar.gpu.device import Device
from nearfar.gpu.gpu_scene import GpuMeshes, GpuScene
from nearfar.scene.camera import Camera
from nearfar.scene.moving import MovedScene, SplitScene
from nearfar.scene.spatial.culling import CullingFrustum, MovingCuller
from nearfar.scene.view import View

MATRIX_UNIT, PLANE_UNIT = 9, 10
ROW = 256  # matrices in a row of the texture, as in moving.glsl


class MovingMeshes(GpuMeshes):
    def __init__(self, device: Device, split: SplitScene, has_face_ids: bool) -> None:
        slots = np.zeros(len(split.models.objects), np.int32)
        slots[split.indices] = np.arange(len(split.indices))
        super().__init__(device, split.models, has_face_ids, PLANE_UNIT, slots)
        self._slots = [slots[batch.objects] for batch in self.batches]
        self._table = np.zeros((-(-len(split.indices) // ROW) * ROW, 4, 4), np.float32)
        self._texture = device.context.texture((4 * ROW, len(self._table) // ROW), 4, dtype="f4")
        self._texture.filter = (moderngl.NEAREST, moderngl.NEAREST)

    def place(self, scene: MovedScene, origin: Floats, first_face: int) -> None:
        """A matrix is four texels: its top three rows, and the low part of its translation."""
        matrices, count = scene.matrices, len(scene.matrices)
        self._table[:count, :3, :3] = matrices[:, :3, :3]
        self._table[:count, :3, 3], self._table[:count, 3, :3] = split_float(
            matrices[:, :3, 3] - origin
        )
        self._texture.write(self._table)
        if self.analytic:
            self.analytic.move(matrices)
        centers, extents = (
            matrices[:, :3, 3],
            np.einsum("nij,nj->ni", np.abs(matrices[:, :3, :3]), scene.split.extents),
        )
        self.boxes = np.array([centers - extents, centers + extents])
        for batch, slots in zip(self.batches, self._slots, strict=True):
            batch.center = centers[slots[0]]  # a transparent batch has one object
            batch.uniforms |= {"matrices": MATRIX_UNIT, "only_matrix": self._table[slots[0]].T}
            batch.first_face, first_face = first_face, first_face + batch.face_count
            if isinstance(batch.culler, MovingCuller):
                batch.culler.place(matrices[slots], centers[slots], extents[slots])

    def bind_matrices(self) -> None:
        self._texture.use(MATRIX_UNIT)

    def release(self) -> None:
        super().release()
        self._texture.release()


class MovedGpuScene:
    """The still and the moving meshes together, for one frame."""

    def __init__(self, still: GpuScene, moving: MovingMeshes, scene: MovedScene) -> None:
        self._still, self._moving = still, moving
        self.light, self.defines = still.light, still.defines
        moving.place(scene, still.origin, sum(batch.face_count for batch in still.batches))
        moving.bind_matrices()
        still.update_shadows(moving.batches, moving.boxes)

    def draw_shadow_cascade(self, camera: Camera) -> bool:
        return self._still.draw_shadow_cascade(camera, self._moving.batches)

    def bind(self, view: View, analytic_depth: bool) -> dict[str, object]:
        self._moving.bind_matrices()
        if self._moving.analytic and analytic_depth:
            self._moving.analytic.bind(view)
        return self._still.bind(view, analytic_depth)

    def sort_batches(
        self, camera: Camera, frustum: CullingFrustum, transparent: bool
    ) -> list[Batch]:
        batches = self._still.sort_batches(camera, frustum, transparent)
        batches += [b for b in self._moving.batches if transparent or not b.key.is_transparent]
        back = camera.view_rotation[2]
        return sorted(batches, key=lambda b: b.center @ back if b.key.is_transparent else -np.inf)
