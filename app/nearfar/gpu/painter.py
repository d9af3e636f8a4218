"""One pass over a scene: set the depth state, upload the matrices, and draw."""

import math
import weakref
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

import moderngl
import numpy as np

from nearfar.geometry.arrays import Matrix4
from nearfar.geometry.clipping import clip_planes
from nearfar.geometry.color import rgb
from nearfar.geometry.depth import Mapping
from nearfar.geometry.transforms import placement
from nearfar.gpu.context import Driver
from nearfar.gpu.lights import Studio, Sun
from nearfar.gpu.programs import Programs, constant, set_uniforms
from nearfar.gpu.raw import GL_DEPTH_CLAMP, RawGL
from nearfar.gpu.target import FACES, Target
from nearfar.gpu.upload import Upload
from nearfar.pictures import colors
from nearfar.scene.camera import axes_of, sight_of
from nearfar.scene.framing import size_of
from nearfar.scene.material import Alpha
from nearfar.scene.scene import Scene, stage_of
from nearfar.scene.view import View

POINT_SIZE = 3.0


@dataclass(frozen=True)
class Pass:
    shader: str
    defines: Sequence[str] = ()
    uniforms: dict[str, object] = field(default_factory=dict)
    glass: bool = True  # whether see-through objects are drawn
    ties_to_first: bool = False  # whether the face that is drawn first keeps a pixel of equal depth


class Painter:
    def __init__(self, context: moderngl.Context, raw: RawGL, programs: Programs) -> None:
        self._context, self._raw, self._programs = context, raw, programs
        self._has_clip_control = Driver.of(context).clip_control
        self._uploads: dict[weakref.ref[Scene], tuple[Upload, Sun | Studio]] = {}

    def paint(self, scene: Scene, view: View, target: Target, outputs: Collection[str]) -> None:
        _, light = self._upload(scene)
        target.begin_scene(outputs, light.background, view.mapping.empty_value)
        self._context.enable_only(moderngl.NOTHING)
        light.paint_backdrop(view)
        switches = {"FACE_NUMBERS": FACES in outputs, "AFFINE": view.affine}
        self.draw_pass(scene, view, Pass("mesh.frag", [k for k, on in switches.items() if on]))

    def face_order(self, scene: Scene) -> list[int]:
        """Return the objects in the order that their faces are numbered."""
        return [index for batch in self._upload(scene)[0].batches for index in batch.objects]

    def draw_pass(self, scene: Scene, view: View, drawing: Pass) -> None:
        """Draw into the bound framebuffer. Uploading binds others, so that must be done first."""
        if view.mapping is Mapping.LOG:
            uniforms = {**drawing.uniforms, "near": view.curve.near, "octaves": view.curve.octaves}
            drawing = replace(drawing, defines=[*drawing.defines, "LOG_DEPTH"], uniforms=uniforms)
        self._set_depth_state(view.mapping, view.depth_clamp, drawing.ties_to_first)
        self._draw(scene, view, sight_of(view.camera, view.aspect), drawing)
        self._set_depth_state(Mapping.STANDARD, clamp=False)  # as shadows and the panel expect

    def observe(self, scene: Scene, view: View, target: Target, observer_from_eye: Matrix4) -> None:
        """Draw the whole scene from outside, ghosted where the view would clip it."""
        self._upload(scene)
        target.begin_scene((), rgb(colors.CARD), 1.0)
        self._set_depth_state(Mapping.STANDARD, clamp=False)
        planes = clip_planes(view.mapping.ndc_range)[4:, 2:] * (not view.depth_clamp)
        sight = observer_from_eye @ placement((0, 0, 0), axes_of(view.camera))
        observer = np.linalg.solve(observer_from_eye, (0, 0, -1, 0))
        reach = math.dist(view.camera.eye, scene.bounds.mean(axis=0)) + size_of(scene.bounds) / 20
        observer /= np.linalg.norm(observer[:3]) + reach * abs(observer[3])
        # The GPU draws only positive w. What the morph has sent through infinity has negative w,
        # so it is drawn by the negated matrix, which is the same projective map.
        for sign, ghost in ((1, colors.MUTED), (-1, colors.VIOLET)):
            defines = [
                "OBSERVED",
                constant("BACKDROP", rgb(colors.CARD)),
                constant("GHOST", rgb(ghost)),
            ]
            uniforms: dict[str, object] = {
                "observer_from_eye": sign * observer_from_eye,
                "depth_planes": planes,
                "observer": observer,
                "receding": bool(sign * observer[3] > 0),
            }
            self._draw(
                scene, replace(view, cull=False), sign * sight, Pass("mesh.frag", defines, uniforms)
            )

    def _draw(self, scene: Scene, view: View, sight: Matrix4, drawing: Pass) -> None:
        upload, light = self._upload(scene)
        uniforms = {
            **light.uniforms(view),
            **upload.pose_uniforms(view.camera),
            "clip_from_eye": view.clip_from_eye,
            **drawing.uniforms,
        }
        self._context.point_size = POINT_SIZE
        for batch in upload.in_drawing_order(view.camera):
            material = batch.style.material
            cull = not batch.style.double_sided if view.cull is None else view.cull
            self._context.enable_only(moderngl.DEPTH_TEST | (moderngl.CULL_FACE if cull else 0))
            if material.alpha is Alpha.BLEND:
                if not drawing.glass:
                    continue
                self._raw.blend_color_only()  # which an attachment of whole numbers ignores
            if material.texture:
                upload.textures[material.texture].use(0)
            program = self._programs.get(
                "mesh.vert",
                drawing.shader,
                *light.defines,
                *drawing.defines,
                *batch.style.features(),
            )
            cutoff = material.cutoff if material.alpha is Alpha.MASK else 1 / 255
            set_uniforms(program, {**uniforms, "alpha_cutoff": cutoff})
            batch.draw(program, view.camera.eye, sight)
        self._context.enable_only(moderngl.NOTHING)

    def _set_depth_state(self, mapping: Mapping, clamp: bool, strict: bool = False) -> None:
        # A tie passes, so that a surface whose value rounds to the far plane's is still drawn.
        self._context.depth_func = (">" if mapping is Mapping.REVERSED else "<") + (
            "" if strict else "="
        )
        if self._has_clip_control:
            self._raw.clip_control(zero_to_one=mapping.needs_clip_control)
        (self._context.enable_direct if clamp else self._context.disable_direct)(GL_DEPTH_CLAMP)

    def _upload(self, scene: Scene) -> tuple[Upload, Sun | Studio]:
        for dropped in [key for key in self._uploads if key() is None]:
            for part in self._uploads.pop(dropped):
                part.release()
        key = weakref.ref(scene)
        if key not in self._uploads:
            upload, stage = Upload(self._context, self._raw, scene), stage_of(scene)
            light = (
                Sun(self._context, self._raw, self._programs, upload, stage) if stage else Studio()
            )
            self._uploads[key] = upload, light
        return self._uploads[key]
