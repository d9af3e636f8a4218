"""The vertex and index buffers of one batch of meshes, and its draw call."""

import moderngl
import numpy as np

from nearfar.geometry.arrays import Floats, Ints, Size
from nearfar.gpu.batch_data import BatchData
from nearfar.gpu.device import Device
from nearfar.gpu.shaders import set_uniforms
from nearfar.gpu.tuning import FEW_FACES, choose_lighting_shortcuts
from nearfar.scene.material import AlphaMode
from nearfar.scene.spatial.culling import Culler, CullingFrustum, MovingCuller
from nearfar.scene.view import View

MODES = {1: moderngl.POINTS, 2: moderngl.LINES, 3: moderngl.TRIANGLES}
FORMATS = {
    "position_high": "3f",
    "position_low": "3f",
    "normal": "3f",
    "color": "4f1",
    "uv": "2f",
    "object_id": "i",
    "slot": "i",
}


class Batch:
    def __init__(
        self,
        device: Device,
        data: BatchData,
        origin: Floats,
        texture: moderngl.Texture | None,
        analytic: Ints,
        has_face_ids: bool,
        slots: Ints | None,
    ) -> None:
        """Positions are stored relative to `origin`. `analytic` lists faces with analytic depth.

        If the meshes move, `slots` gives the place of each object id's matrix.
        """
        context, self.key, self.objects = device.context, data.key, data.objects
        self._device, self._texture = device, texture
        self.face_count, self.analytic_count = len(data.faces), len(analytic)
        self.first_face = self.first_analytic = 0  # among all of the scene's
        self.center: Floats = data.bounds.mean(axis=0)
        self.uniforms: dict[str, object] = {}
        self.culler: Culler | MovingCuller | None = None
        if self.face_count > device.tuning.min_culled_faces and slots is None:
            self.culler = Culler(data.vertices, data.faces, data.sizes, device.tuning.is_software)
        elif self.face_count > FEW_FACES and device.tuning.is_software:
            self.culler = MovingCuller(data.vertices, data.faces, data.face_counts)

        # A `flat` varying comes from the provoking vertex, which is a face's last. So a face that
        # needs its own value gets a copy of that vertex. The copies for analytic depth come last.
        copied = analytic
        if has_face_ids:
            copied = np.concatenate([np.delete(np.arange(self.face_count), analytic), analytic])
        self._faces, vertex_count = data.faces.copy(), len(data.vertices) + len(copied)
        self._faces[copied, -1] = np.arange(len(data.vertices), vertex_count)
        self._first_provoking_vertex = vertex_count - len(analytic)

        attributes = data.build_attributes(origin)
        self.motion_defines = []
        if slots is not None:
            attributes["slot"] = slots[attributes["object_id"]]
            self.motion_defines = ["MOVING", "ONE_OBJECT"] if len(self.objects) == 1 else ["MOVING"]
        self._buffers: dict[str, tuple[moderngl.Buffer, str]] = {}
        for name, values in attributes.items():
            if np.array_equal(values[1:], values[:-1]):  # a constant is fetched once per instance
                self._buffers[name] = context.buffer(values[:1]), f"{FORMATS[name]}/i"
            else:
                with_copies = np.concatenate([values, values[data.faces[copied, -1]]])
                self._buffers[name] = context.buffer(with_copies), FORMATS[name]
        if has_face_ids:
            ids = np.pad(copied, (len(data.vertices), 0)).astype(np.int32)
            self._buffers["face_id"] = context.buffer(ids), "i"
        self._all_indices = context.buffer(self._faces)
        self._visible_indices = context.buffer(reserve=self._faces.nbytes, dynamic=True)
        self._vertex_arrays: dict[tuple[int, int], moderngl.VertexArray] = {}

        switches = {
            "TRIANGLES": self.key.vertices_per_face == 3,
            "NORMALS": self.key.has_normals,
            "SHADOWED": self.key.material.shadowed,
            "TEXTURED": texture is not None,
            "ALPHA_TEST": self.key.material.alpha is not AlphaMode.OPAQUE,
        }
        self._defines, self._lighting_shortcuts = [k for k, on in switches.items() if on], []
        if self.key.has_normals:
            self._lighting_shortcuts = choose_lighting_shortcuts(attributes["normal"], data.faces)

    def _culls_back_faces(self, view: View) -> bool:
        return not self.key.double_sided if view.cull is None else view.cull

    def bind(self, view: View, fragment_shader: str, defines: list[str]) -> moderngl.Program:
        """Set this batch's culling, blending, texture and uniforms, and return its program."""
        material, cull, lens = self.key.material, self._culls_back_faces(view), view.camera.lens
        self._device.context.enable_only(moderngl.DEPTH_TEST | (moderngl.CULL_FACE if cull else 0))
        if self.key.is_transparent:
            self._device.raw.blend_color_only()
        if self._texture:
            self._texture.use(0)
        defines = [name for name in defines if name != "ANALYTIC_DEPTH" or self.analytic_count]
        defines += self._defines + self.motion_defines
        if lens.is_mirrored:
            defines.append("MIRRORED")
        elif cull:
            defines += self._lighting_shortcuts
        if "ANALYTIC_DEPTH" in defines and not lens.is_perspective:
            defines.append("ORTHOGRAPHIC")
        program = self._device.shaders.get("mesh.vert", fragment_shader, *defines)
        uniforms: dict[str, object] = {
            "alpha_cutoff": material.cutoff if material.alpha is AlphaMode.MASK else 1 / 255,
            "first_provoking_vertex": self._first_provoking_vertex,
            "first_analytic": self.first_analytic,
            "batch_first_face": self.first_face,
        }
        set_uniforms(program, uniforms | self.uniforms)
        return program

    def cull(self, view: View, frustum: CullingFrustum) -> Ints | None:
        """Return the faces that survive frustum and back-face culling, or None to draw all."""
        tuning, keep_back_faces = self._device.tuning, not self._culls_back_faces(view)
        if not (self.culler and tuning.cpu_culling):
            return None
        return self.culler.visible_faces(frustum, keep_back_faces, tuning.max_culled_fraction)

    def draw(self, program: moderngl.Program, size: Size, faces: Ints | None = None) -> None:
        """Draw these faces, or all of them, into an image of this size."""
        indices, ranges = self._all_indices, [range(self.face_count)]
        if faces is not None and not len(faces):
            return
        if faces is not None and program.get("first_face", None) is None:
            indices, ranges = self._visible_indices, [range(len(faces))]
            indices.write(self._faces.take(faces, axis=0))
        elif faces is not None:  # gl_PrimitiveID counts faces, so a draw call must skip none
            gaps = np.flatnonzero(np.diff(faces) > FEW_FACES)
            ranges = list(map(range, faces[[0, *(gaps + 1)]], faces[[*gaps, -1]] + 1))
        array, n = self._get_vertex_array(program, indices), self.key.vertices_per_face
        for whole in ranges:
            for part in self._device.tuning.split_for_flushes(whole, size):
                if part.start > whole.start:
                    self._device.raw.flush()
                set_uniforms(program, {"first_face": self.first_face + part.start})
                array.render(MODES[n], n * len(part), n * part.start)  # glDrawElements

    def _get_vertex_array(
        self, program: moderngl.Program, indices: moderngl.Buffer
    ) -> moderngl.VertexArray:
        if (key := (program.glo, indices.glo)) not in self._vertex_arrays:
            names = [name for name in self._buffers if program.get(name, None) is not None]
            content = [(*self._buffers[name], name) for name in names]
            self._vertex_arrays[key] = self._device.context.vertex_array(program, content, indices)
        return self._vertex_arrays[key]

    def release(self) -> None:
        for array in self._vertex_arrays.values():
            array.release()
        vertex_buffers = [buffer for buffer, _ in self._buffers.values()]
        for buffer in (*vertex_buffers, self._all_indices, self._visible_indices):
            buffer.release()
