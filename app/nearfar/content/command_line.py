"""Build the command line that reproduces a view."""

import math
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from nearfar.scene.axes import Axes
from nearfar.scene.camera import Camera
from nearfar.scene.view import Observer, Quality, View
from nearfar.utils.arguments import as_argument, format_pairs, format_value, quote

if TYPE_CHECKING:
    from nearfar.course.lesson import Lesson

Options = dict[str, object]


def format_command(
    source: str, view: View, lesson: "Lesson | None" = None, output: str = ""
) -> str:
    """Return a `fly` command, or a `render` command if `output` is given, quoted for this OS.

    Numbers keep all their digits, because a z-fighting pattern depends on the last digit.
    """
    words = ["nearfar", "render" if output else "fly"]
    words += list_lesson_arguments(lesson) if lesson else [as_argument(source)]
    options = _camera_options(view)
    if lesson:
        initial = _camera_options(View(lesson.initial_camera, view.size))
        options = {name: value for name, value in options.items() if value != initial[name]}
    if view.quality is not (Quality.STANDARD if output else Quality.HIGH):
        options["quality"] = view.quality
    for name, value in (options | _view_options(view)).items():
        words += [f"--{name}"] if value is True else [f"--{name}", format_value(value)]
    words += ["-o", output] if output else []
    return " ".join(map(quote, words))


def format_fix_command(path: str) -> str:
    """Return the command that writes a repaired copy beside the model."""
    source = Path(path)
    suffix = source.suffix if source.suffix.lower() in (".obj", ".gltf") else ".glb"
    output = str(source.with_name(f"{source.stem}-fixed{suffix}"))
    return " ".join(map(quote, ["nearfar", "fix", as_argument(path), "-o", as_argument(output)]))


def format_fly_command(path: str, view: View) -> str:
    """Return a short `fly` command for this view, with the camera rounded to about 7 digits."""
    camera = view.camera
    decimals = 6 - math.floor(math.log10(math.dist(camera.eye, camera.target)))
    pose: dict[str, Any] = {
        name: np.round(getattr(camera, name), 9 if name == "up" else decimals)
        for name in ("eye", "target", "up")
    }
    if camera.projection is None:
        pose["fov"] = float(f"{camera.fov:.7g}")
        pose["ortho"] = camera.ortho and float(f"{camera.ortho:.9g}")
    return format_command(path, replace(view, camera=replace(camera, **pose), quality=Quality.HIGH))


def _camera_options(view: View) -> Options:
    camera = view.camera
    options: Options = {"eye": camera.eye, "target": camera.target, "up": camera.up}
    axes = Axes.DIRECT3D if camera.mirrored else Axes.OPENGL
    if camera.mirrored:
        options = {
            "pose": camera.pose_matrix(axes).ravel().tolist(),
            "axes": axes,
            "layout": "rows",
        }
    if camera.projection is not None:
        matrix = view.clip_from_eye @ axes.flip + 0.0 if camera.mirrored else view.clip_from_eye
        return options | {"projection": matrix.ravel().tolist(), "layout": "rows"}
    if camera.intrinsics:
        intrinsics = camera.intrinsics.resized(view.size)
        options["intrinsics"] = intrinsics.fx, intrinsics.fy, intrinsics.cx, intrinsics.cy
    else:
        options |= {"ortho": camera.ortho} if camera.ortho else {"fov": camera.fov}
    return options | {"near": camera.near, "far": camera.far}


def _view_options(view: View) -> Options:
    """Return the options for the view settings that differ from their defaults."""
    default = View(Camera(), view.size)
    options: Options = {"size": "{}x{}".format(*view.size)}
    for field in (
        "mapping",
        "depth_format",
        "depth_clamp",
        "mode",
        "samples",
        "theme",
        "text_scale",
    ):
        if getattr(view, field) != getattr(default, field):
            options["view" if field == "mode" else field.replace("_", "-")] = getattr(view, field)
    if view.cull is not None:
        options["cull" if view.cull else "no-cull"] = True
    if view.split:
        right = {k.replace("_", "-"): v for k, v in asdict(view.split).items() if v is not None}
        divider = right.pop("divider")
        options["split"] = format_pairs(right or {"mapping": view.mapping})
        options["divider"] = divider
    if observer := view.observer:
        options["morph"] = observer.morph
        if observer != Observer(morph=observer.morph):
            options["observer-at"] = observer.azimuth, observer.elevation, observer.zoom
    return options


def list_lesson_arguments(lesson: "Lesson") -> list[str]:
    from nearfar.course.topic import CAMERA_PARAMETERS

    topic, initial = lesson.topic, lesson.initial_topic
    changed = {
        name: value
        for name, value in topic.values.items()
        if name not in CAMERA_PARAMETERS and value != initial.values[name]
    }
    changed |= {
        k: topic.values[k] for k, v in topic.expand(changed).items() if v != topic.values[k]
    }
    assert lesson.course
    assert lesson.page
    source, *words = lesson.course.list_arguments(lesson.page)
    return [
        as_argument(source),
        *words,
        *(word for pair in format_pairs(changed) for word in ("--set", pair)),
    ]
