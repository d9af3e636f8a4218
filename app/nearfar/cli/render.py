"""`nearfar render`."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from nearfar.cli.animation import DEFAULT_FPS, AnimationKind, AnimationOptions
from nearfar.cli.options import json_option, view_options
from nearfar.cli.terminal import print_json, print_line, print_warning
from nearfar.cli.values import enum_option, file_option, option, parse_scale
from nearfar.cli.view_options import ViewOptions
from nearfar.errors import InputError
from nearfar.scene.view import Mode, View
from nearfar.utils.parsing import parse_number
from nearfar.utils.text import number

if TYPE_CHECKING:
    from nearfar.render.frame import Frame


@click.command()
@file_option("-o", "--output", "color", text="Save the image, as PNG, JPEG, WebP or animated GIF.")
@file_option("--depth", text="Save linear depth (along the view axis), as .npy or 16-bit .png.")
@option("--depth-scale", parse_scale, "S", "Store depth × S in a .png. Default: a power of 10.")
@file_option("--depth-buffer", text="Save the raw depth buffer values, as .npy.")
@file_option("--ids", text="Save each pixel's object index, as .npy.")
@enum_option("--animate", AnimationKind, "Save the tour or a near plane sweep, as GIF or WebP.")
@option(
    "--duration", parse_number, "SECONDS", "Length of an animation. Default: a loop, up to 10 MB."
)
@option("--fps", parse_number, "N", f"Frame rate of an animation. Default {DEFAULT_FPS}.")
@click.option("--figure-only", is_flag=True, help="Leave out a page's title, caption and task.")
@view_options
@json_option
def render(as_json: bool, depth_scale: float | None, **values: Any) -> None:
    """Render a scene or a model to files. Needs no display."""
    from nearfar.formats.depth_png import encode_depth_png
    from nearfar.formats.output import check_outputs, encode_array, encode_image, write_files
    from nearfar.matrices.warnings import matrix_warnings
    from nearfar.render.renderer import Renderer
    from nearfar.scene.facing import culling_warnings

    named = {output: values.pop(output) for output in ("color", "depth", "depth_buffer", "ids")}
    paths = {output: path for output, path in named.items() if path is not None}
    if not paths and not as_json:
        raise InputError("there is nothing to write; add -o shot.png.")
    motion = AnimationOptions(*(values.pop(name) for name in ("animate", "duration", "fps")))
    is_animated = motion.is_requested(paths)
    _check_destinations(paths)
    as_png = "depth" in paths and paths["depth"].suffix.lower() == ".png"
    if depth_scale is not None and not as_png:
        raise InputError("--depth-scale is for a depth PNG; add --depth depth.png.")

    options = ViewOptions(**values)
    job = wanted = motion.build_job(options) if is_animated else None
    scene, view = job.animation.at(0) if job else options.open()
    check_outputs(paths.values())  # now that the inputs are known, and before the slow part
    with Renderer(view.size, view.mapping, options.depth_format) as renderer:
        movie = b""
        if job:
            job, movie = job.encode(renderer, paths["color"].suffix)
            scene, view = job.animation.at(0)
        frame = renderer.render_view(scene, view, paths)
    png = encode_depth_png(frame.depth, depth_scale) if as_png else None

    def encode(output: str) -> bytes:
        if output == "color":
            return movie or encode_image(frame.color, paths[output].suffix)
        return png.data if png and output == "depth" else encode_array(getattr(frame, output))

    write_files({path: encode(output) for output, path in paths.items()})
    warnings = [] if _has_visible_pixels(frame, view, paths) else culling_warnings(scene, view)
    warnings += matrix_warnings(view)
    warnings += png.warnings if png else []
    warnings += job.describe_changes(wanted) if job and wanted else []
    for warning in warnings:
        print_warning(warning)

    if not as_json:
        print_line(f"Wrote {', '.join(map(str, paths.values()))}")
        if job:
            seconds, megabytes = job.frames / job.fps, len(movie) / 1e6
            print_line(f"Duration {number(seconds, 3)} s, file size {number(megabytes, 2)} MB.")
        if png:
            print_line(png.description)
        return
    camera = frame.camera
    print_json(
        {
            "near": camera.near,
            "far": camera.far,
            "eye": camera.eye,
            "target": camera.target,
            "up": camera.up,
            "fov": camera.fov if camera.is_perspective else None,
            "ortho": camera.ortho,
            "size": view.size,
            "mapping": view.mapping,
            "depth_format": renderer.default_view.depth_format,
            "depth_bits": renderer.depth_bits,
            "depth_clamp": view.depth_clamp,
            "samples": view.sample_count,
            "quality": view.quality,
            "frames": job.frames if job else 1,
            "renderer": renderer.driver_info.renderer,
            "intrinsics": values["intrinsics"],
            "projection": camera.projection,
            "depth_scale": png and png.scale,
            "depth_unfit": png and png.lost,
            "warnings": [*scene.warnings, *warnings],
        }
    )


def _has_visible_pixels(frame: "Frame", view: View, outputs: Iterable[str]) -> bool:
    """Return True if the outputs show that something was drawn, to skip the slower culling test."""
    if view.mode is not Mode.SHADED or view.split:  # these draw legends and labels
        return False
    arrays = (getattr(frame, output) for output in outputs)
    return any((array != array[0, 0]).any() for array in arrays)


def _check_destinations(paths: dict[str, Path]) -> None:
    from nearfar.formats.output import ARRAY_SUFFIXES, IMAGE_SUFFIXES, check_destination

    for output, path in paths.items():
        suffixes = {"color": (*IMAGE_SUFFIXES, ".gif"), "depth": (*ARRAY_SUFFIXES, ".png")}
        check_destination(path, suffixes.get(output, ARRAY_SUFFIXES))
