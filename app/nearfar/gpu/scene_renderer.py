"""Draw a scene with a camera. `SceneRenderer.render` is one whole frame; start reading there."""

import weakref
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar, cast

import moderngl

from nearfar.geometry.depth import Mapping
from nearfar.gpu.device import Device
from nearfar.gpu.gpu_scene import GpuMeshes, GpuScene
from nearfar.gpu.moving import MovedGpuScene, MovingMeshes
from nearfar.gpu.raw import GL_DEPTH_CLAMP
from nearfar.gpu.render_target import FACE_IDS, Output, RenderTarget
from nearfar.gpu.shaders import set_uniforms
from nearfar.scene.moving import MovedScene
from nearfar.scene.revision import Revision
from nearfar.scene.scene import Scene
from nearfar.scene.spatial.culling import CullingFrustum
from nearfar.scene.view import Quality, View

POINT_SIZE = 3.0
Meshes = TypeVar("Meshes", bound=GpuMeshes)


@dataclass(frozen=True)
class RenderPass:
    fragment_shader: str
    defines: Sequence[str] = ()  # see the table in mesh.vert
    uniforms: dict[str, object] = field(default_factory=dict)
    draw_transparent: bool = True
    strict_depth_test: bool = False  # at equal depths, the face that is drawn first wins
    frustum: CullingFrustum | None = None  # to cull with, in place of the view's


class SceneRenderer:
    """Draws a scene into a render target. Fit automatic planes first."""

    def __init__(self, device: Device) -> None:
        self.device = device
        self.face_id_attribute: bool | None = None  # None until selftest.py has decided
        self._scenes: dict[weakref.ref[Revision], GpuMeshes] = {}
        self._targets: dict[str, RenderTarget] = {}

    def render(
        self, scene: Scene, view: View, target: RenderTarget, outputs: Collection[str], samples: int
    ) -> None:
        """Draw one frame: colour, and the other `outputs`. With MSAA there is only colour."""
        gpu_scene = self.prepare(scene)
        switches = {
            "IDS": Output.IDS in outputs,
            "FACE_IDS": FACE_IDS in outputs,
            "ANALYTIC_DEPTH": Output.DEPTH in outputs and view.camera.lens.looks_down_z,
            "AFFINE": view.affine,
        }
        if view.quality is Quality.HIGH:
            switches["SMOOTH_SHADOWS"] = gpu_scene.draw_shadow_cascade(view.camera)
        shading = RenderPass("mesh.frag", [name for name, on in switches.items() if on])
        with target.begin(outputs, samples, gpu_scene.light.background, view.mapping.clear_depth):
            gpu_scene.light.draw_sky(view)
            self.draw(gpu_scene, view, shading)

    def draw(
        self, gpu_scene: GpuScene | MovedGpuScene, view: View, render_pass: RenderPass
    ) -> None:
        """Draw the meshes into the bound framebuffer."""
        context, defines = self.device.context, [*render_pass.defines]
        samples = max(context.fbo.samples, 1)
        defines += self.device.depth_storage.choose_defines(view.depth_format, samples)
        uniforms = {
            "clip_from_eye": view.clip_from_eye,  # here near and far reach the vertex shader
            **gpu_scene.bind(view, analytic_depth="ANALYTIC_DEPTH" in defines),
            **render_pass.uniforms,
        }
        if view.mapping is Mapping.LOG:  # which no matrix can produce: see frag_depth.glsl
            defines.append("LOG_DEPTH")
            uniforms |= {"near": view.curve.near, "octaves": view.curve.octaves}
        frustum = render_pass.frustum or CullingFrustum.from_view(
            view, context.fbo.scissor, POINT_SIZE, self.device.driver.subpixel_bits
        )
        self._set_depth_state(view.mapping, view.depth_clamp, render_pass.strict_depth_test)
        context.point_size = POINT_SIZE
        if view.camera.mirrored:  # which reverses the winding of every face on the screen
            defines.append("MIRRORED_VIEW")
            context.front_face = "cw"
        programs: set[int] = set()
        for batch in gpu_scene.sort_batches(view.camera, frustum, render_pass.draw_transparent):
            program = batch.bind(view, render_pass.fragment_shader, gpu_scene.defines + defines)
            if program.glo not in programs:
                programs.add(program.glo)
                set_uniforms(program, uniforms)
            if any(offset := batch.key.material.polygon_offset):
                sign = -1 if view.mapping is Mapping.REVERSED else 1
                context.polygon_offset = (sign * offset[0], sign * offset[1])
            batch.draw(program, view.size, batch.cull(view, frustum))
            if any(offset):
                context.polygon_offset = (0.0, 0.0)
        context.enable_only(moderngl.NOTHING)
        if view.camera.mirrored:
            context.front_face = "ccw"
        self._set_depth_state(Mapping.STANDARD)  # as the shadow pass and the panel expect

    def _set_depth_state(self, mapping: Mapping, clamp: bool = False, strict: bool = False) -> None:
        context = self.device.context
        # Equal depths pass, so that a surface whose value rounds to the far plane's is still drawn.
        nearer = ">" if mapping.clear_depth == 0 else "<"  # reversed-Z has the far plane at 0
        context.depth_func = nearer if strict else f"{nearer}="
        if self.device.driver.clip_control:
            self.device.raw.clip_control(zero_to_one=mapping.needs_clip_control)
        (context.enable_direct if clamp else context.disable_direct)(GL_DEPTH_CLAMP)

    def prepare(self, scene: Scene) -> GpuScene | MovedGpuScene:
        """Return the scene on the GPU. This may bind a framebuffer, so call it before you do."""
        if not isinstance(scene, MovedScene):
            return self.upload(scene)
        still, split = self.upload(scene.split.still), scene.split
        moving = self._cache(split.models, partial(MovingMeshes, self.device, split))
        return MovedGpuScene(still, moving, scene)

    def upload(self, scene: Scene) -> GpuScene:
        """Like `prepare`, for a scene in which nothing moves."""
        return self._cache(scene, partial(GpuScene, self.device, scene))

    def _cache(self, scene: Scene, build: Callable[[bool], Meshes]) -> Meshes:
        key, face_ids = weakref.ref(scene.revision), bool(self.face_id_attribute)
        for old, gpu_scene in list(self._scenes.items()):
            if old() is None or gpu_scene.has_face_ids != face_ids:
                self._scenes.pop(old).release()
        if key not in self._scenes:
            self._scenes[key] = build(face_ids)
        return cast(Meshes, self._scenes[key])

    def get_target(self, view: View, role: str = "main") -> RenderTarget:
        """Return a render target for the view. Each role reuses its own from frame to frame."""
        self.device.driver.check_support(view)
        target = self._targets.get(role)
        if not target or (target.size, target.depth_format) != (view.size, view.depth_format):
            if target:
                self._targets.pop(role).release()
            self._targets[role] = RenderTarget(self.device, view.size, view.depth_format)
        self._targets[role].columns = range(view.size[0])
        return self._targets[role]
