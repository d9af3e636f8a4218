"""`nearfar render`."""

from pathlib import Path
from typing import Any

import click

from nearfar.cli.options import ViewOptions, file_option, json_option, view_options
from nearfar.cli.terminal import print_json, say
from nearfar.errors import InputError


@click.command()
@file_option("-o", "--output", "color", text="Save the picture, as PNG, JPEG or WebP.")
@file_option("--depth", text="Save distances along the view axis, as .npy.")
@file_option("--depth-buffer", text="Save the depth buffer's own values, as .npy.")
@file_option("--ids", text="Save each pixel's object index, as .npy.")
@view_options
@json_option
def render(as_json: bool, **typed: Any) -> None:
    """Draw a scene or a model with no display."""
    from nearfar.formats.output import array_bytes, picture_bytes, write_files
    from nearfar.gpu.renderer import Renderer, driver_of

    named = {output: typed.pop(output) for output in ("color", "depth", "depth_buffer", "ids")}
    paths = {output: path for output, path in named.items() if path is not None}
    if not paths and not as_json:
        raise InputError("there is nothing to write; add -o shot.png.")
    _check_destinations(paths)

    scene, view = ViewOptions(**typed).open()
    with Renderer(
        view.size, view.mapping, view.depth_format, depth_clamp=view.depth_clamp
    ) as renderer:
        frame = renderer.render(
            scene,
            view.camera,
            paths,
            view=view.mode,
            cull=view.cull,
            split=view.split,
            observer=view.observer,
        )
    write_files(
        {
            path: picture_bytes(frame.color, path.suffix)
            if output == "color"
            else array_bytes(getattr(frame, output))
            for output, path in paths.items()
        }
    )

    if not as_json:
        say(f"Wrote {', '.join(map(str, paths.values()))}")
        return
    camera = frame.camera
    print_json(
        {
            "near": camera.near,
            "far": camera.far,
            "eye": camera.eye,
            "target": camera.target,
            "up": camera.up,
            "fov": camera.fov if camera.ortho is None else None,
            "ortho": camera.ortho,
            "size": view.size,
            "mapping": view.mapping,
            "depth_format": view.depth_format,
            "depth_bits": renderer.depth_bits,
            "depth_clamp": view.depth_clamp,
            "renderer": driver_of(renderer).renderer,
            "warnings": scene.warnings,
        }
    )


def _check_destinations(paths: dict[str, Path]) -> None:
    from nearfar.formats.output import ARRAY_SUFFIXES, PICTURE_SUFFIXES, check_destination

    for output, path in paths.items():
        check_destination(path, PICTURE_SUFFIXES if output == "color" else ARRAY_SUFFIXES)
    if len({path.resolve() for path in paths.values()}) < len(paths):
        raise InputError("two outputs name the same file; give each its own.")
