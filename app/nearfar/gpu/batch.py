"""Meshes that can share one draw call, merged into one set of buffers."""

from dataclasses import dataclass

import moderngl
import numpy as np

from nearfar.geometry.arrays import Floats, Matrix4, Pixels, Triple
from nearfar.geometry.frustum import bounding_boxes, boxes_in_view
from nearfar.geometry.transforms import transform_normals
from nearfar.gpu.programs import set_uniforms
from nearfar.scene.material import Alpha, Material
from nearfar.scene.mesh import FinishedMesh, Mesh, material_of, world_faces, world_vertices

CHUNK = 128  # faces that are skipped together when they are out of view
MODES = {1: moderngl.POINTS, 2: moderngl.LINES, 3: moderngl.TRIANGLES}
FORMATS = {
    "position_high": "3f",
    "position_low": "3f",
    "normal": "3f",
    "color": "4f1",
    "uv": "2f",
    "object_id": "i",
}


def split_float(values: Floats) -> tuple[Floats, Floats]:
    """Return two float32 arrays whose sum holds about 14 digits of `values`."""
    high = values.astype(np.float32)
    return high, (values - high).astype(np.float32)


@dataclass(frozen=True)
class Style:
    """All that the meshes of a batch must have in common."""

    corners: int
    smooth: bool
    double_sided: bool
    material: Material

    @classmethod
    def of(cls, mesh: Mesh) -> "Style":
        smooth = mesh.normals is not None
        return cls(mesh.faces.shape[1], smooth, mesh.double_sided, material_of(mesh))

    def features(self) -> list[str]:
        """Return the switches for mesh.frag."""
        switches = {
            "TRIANGLES": self.corners == 3,
            "SMOOTH": self.smooth,
            "SHADOWED": self.material.shadowed,
            "TEXTURED": self.material.texture is not None,
            "MASKED": self.material.alpha is not Alpha.OPAQUE,
        }
        return [name for name, on in switches.items() if on]


def _colors(mesh: Mesh) -> Pixels:
    colors = np.full((len(mesh.vertices), 4), 255, dtype=np.uint8)
    colors[:, : mesh.color.shape[-1]] = np.rint(255 * mesh.color)
    return colors


class Batch:
    def __init__(
        self, context: moderngl.Context, style: Style, meshes: dict[int, Mesh], origin: Floats
    ) -> None:
        """`meshes` is keyed by object id. Positions are stored relative to `origin`."""
        self.style, self._context, self.objects = style, context, list(meshes)
        self.first_face = 0  # among all of the scene's
        counts = [len(mesh.vertices) for mesh in meshes.values()]
        starts = np.cumsum([0, *counts[:-1]], dtype=np.int32)
        positions = np.concatenate([world_vertices(mesh) for mesh in meshes.values()]) - origin
        faces = np.concatenate(
            [world_faces(mesh) + start for mesh, start in zip(meshes.values(), starts, strict=True)]
        )
        centers, self._halves = bounding_boxes(positions, faces, CHUNK)
        self._centers = centers + origin
        self.center = self._centers.mean(axis=0)
        self.face_count = len(faces)

        high, low = split_float(positions)
        attributes = {
            "position_high": high,
            "position_low": low,
            "color": np.concatenate([_colors(mesh) for mesh in meshes.values()]),
            "object_id": np.repeat(np.array(list(meshes), dtype=np.int32), counts),
        }
        normals = [
            transform_normals(m.transform, m.normals)
            for m in meshes.values()
            if m.normals is not None
        ]
        if normals:
            attributes["normal"] = np.concatenate(normals, dtype=np.float32)
        if style.material.texture:
            uvs = [
                m.uv for m in meshes.values() if isinstance(m, FinishedMesh) and m.uv is not None
            ]
            attributes["uv"] = np.concatenate(uvs, dtype=np.float32)

        self._buffers = {
            name: context.buffer(np.ascontiguousarray(array)) for name, array in attributes.items()
        }
        self._indices = context.buffer(np.ascontiguousarray(faces))
        self._arrays: dict[int, moderngl.VertexArray] = {}

    def draw(self, program: moderngl.Program, eye: Triple, sight: Matrix4) -> None:
        """Draw the runs of faces that may be in view, in their own order."""
        if program.glo not in self._arrays:
            used = [name for name in self._buffers if program.get(name, None) is not None]
            content = [(self._buffers[name], FORMATS[name], name) for name in used]
            self._arrays[program.glo] = self._context.vertex_array(program, content, self._indices)
        visible = boxes_in_view(sight, self._centers - eye, self._halves)
        edges = np.flatnonzero(np.diff(visible, prepend=False, append=False))
        runs = np.minimum(edges * CHUNK, self.face_count).reshape(-1, 2) * self.style.corners
        for start, end in runs.tolist():
            set_uniforms(program, {"first_face": self.first_face + start // self.style.corners})
            self._arrays[program.glo].render(MODES[self.style.corners], end - start, start)

    def release(self) -> None:
        for array in self._arrays.values():
            array.release()
        for buffer in (self._indices, *self._buffers.values()):
            buffer.release()
