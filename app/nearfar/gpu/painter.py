"""One pass over a scene: set the depth state, upload the matrices, and draw."""

import weakref
from collections.abc import Collection

import moderngl

from nearfar.geometry.depth import Mapping
from nearfar.gpu.context import Driver
from nearfar.gpu.lights import Studio, Sun
from nearfar.gpu.programs import Programs, set_uniforms
from nearfar.gpu.raw import GL_DEPTH_CLAMP, RawGL
from nearfar.gpu.target import FACES, Target
from nearfar.gpu.upload import Upload
from nearfar.scene.camera import sight_of
from nearfar.scene.material import Alpha
from nearfar.scene.scene import Scene, stage_of
from nearfar.scene.view import View

POINT_SIZE = 3.0


class Painter:
    def __init__(self, context: moderngl.Context, raw: RawGL, programs: Programs) -> None:
        self._context, self._raw, self._programs = context, raw, programs
        self._has_clip_control = Driver.of(context).clip_control
        self._uploads: dict[weakref.ref[Scene], tuple[Upload, Sun | Studio]] = {}

    def paint(self, scene: Scene, view: View, target: Target, outputs: Collection[str]) -> None:
        upload, light = self._upload(scene)
        target.begin_scene(outputs, light.background, view.mapping.empty_value)
        self._context.enable_only(moderngl.NOTHING)
        uniforms = {
            **light.begin(view),
            **upload.pose_uniforms(view.camera),
            "clip_from_eye": view.clip_from_eye,
        }
        defines = [*light.defines, *(["FACE_NUMBERS"] if FACES in outputs else [])]
        if view.mapping is Mapping.LOG:
            defines.append("LOG_DEPTH")
            uniforms |= {"near": view.curve.near, "octaves": view.curve.octaves}

        self._context.point_size = POINT_SIZE
        self._set_depth_state(view.mapping, view.depth_clamp)
        sight = sight_of(view.camera, view.aspect)
        for batch in upload.in_drawing_order(view.camera):
            material = batch.style.material
            cull = not batch.style.double_sided if view.cull is None else view.cull
            self._context.enable_only(moderngl.DEPTH_TEST | (moderngl.CULL_FACE if cull else 0))
            if material.alpha is Alpha.BLEND:
                self._raw.blend_color_only()
            if material.texture:
                upload.textures[material.texture].use(0)
            program = self._programs.get(
                "mesh.vert", "mesh.frag", *defines, *batch.style.features()
            )
            cutoff = material.cutoff if material.alpha is Alpha.MASK else 1 / 255
            set_uniforms(program, {**uniforms, "alpha_cutoff": cutoff})
            batch.draw(program, view.camera.eye, sight)
        self._context.enable_only(moderngl.NOTHING)
        self._set_depth_state(Mapping.STANDARD, clamp=False)  # as shadows and the panel expect

    def _set_depth_state(self, mapping: Mapping, clamp: bool) -> None:
        # A tie passes, so that a surface whose value rounds to the far plane's is still drawn.
        self._context.depth_func = ">=" if mapping is Mapping.REVERSED else "<="
        if self._has_clip_control:
            self._raw.clip_control(zero_to_one=mapping.needs_clip_control)
        (self._context.enable_direct if clamp else self._context.disable_direct)(GL_DEPTH_CLAMP)

    def _upload(self, scene: Scene) -> tuple[Upload, Sun | Studio]:
        for dropped in [key for key in self._uploads if key() is None]:
            for part in self._uploads.pop(dropped):
                part.release()
        key = weakref.ref(scene)
        if key not in self._uploads:
            upload, stage = Upload(self._context, scene), stage_of(scene)
            light = (
                Sun(self._context, self._raw, self._programs, upload, stage) if stage else Studio()
            )
            self._uploads[key] = upload, light
        return self._uploads[key]
