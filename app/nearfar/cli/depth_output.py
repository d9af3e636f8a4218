"""The files that `nearfar depth` saves, and the report that it prints."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from nearfar.cli.terminal import print_json, print_line, print_table, print_warning
from nearfar.depth_buffers.decoding import unproject_in_bands
from nearfar.depth_buffers.encodings import Encoding
from nearfar.depth_buffers.suspicions import DecodedBuffer
from nearfar.errors import InputError
from nearfar.geometry.arrays import Floats, Pair, Pixels
from nearfar.scene.camera import Camera
from nearfar.scene.view import View
from nearfar.utils.text import number, printable

if TYPE_CHECKING:
    from nearfar.formats.depth_png import DepthPng


def check_destinations(paths: dict[str, Path]) -> None:
    if not paths:
        return
    from nearfar.formats.output import IMAGE_SUFFIXES, check_destination, check_outputs

    suffixes = {"output": (".npy", ".png"), "picture": IMAGE_SUFFIXES, "points": (".ply",)}
    for output, path in paths.items():
        check_destination(path, suffixes[output])
    check_outputs(paths.values())


def check_cloud(depths: Floats, camera: Camera) -> None:
    from nearfar.formats.ply.cloud import check_cloud_size

    if not (count := int(np.count_nonzero(np.isfinite(depths)))):
        raise InputError("every pixel is empty, so there are no points; check --encoding.")
    check_cloud_size(count, double=any(camera.eye))


def save_outputs(
    buffer: DecodedBuffer, paths: dict[str, Path], scale: float | None
) -> "DepthPng | None":
    from nearfar.formats.depth_png import encode_depth_png
    from nearfar.formats.output import encode_array, encode_image, write_files
    from nearfar.formats.ply.cloud import encode_cloud

    files, png, depths, ends = {}, None, buffer.depth, buffer.summary.ends
    if path := paths.get("output"):
        png = encode_depth_png(depths, scale) if path.suffix.lower() == ".png" else None
        with np.errstate(over="ignore"):
            files[path] = png.data if png else encode_array(depths.astype(np.float32))
    if path := paths.get("picture"):
        from nearfar.render.depth_picture import draw_depth_picture

        files[path] = encode_image(draw_depth_picture(depths, ends), path.suffix)
    if (path := paths.get("points")) and ends:
        camera, count = buffer.view.camera, depths.size - buffer.summary.empty
        chunks = _color_points(depths, camera, ends)
        files[path] = encode_cloud(count, chunks, double=any(camera.eye))
    write_files(files)
    return png


def _color_points(depths: Floats, camera: Camera, ends: Pair) -> Iterator[tuple[Floats, Pixels]]:
    from nearfar.render.depth_picture import color_depths

    for band, points in unproject_in_bands(depths, camera):
        drawn = np.isfinite(depths[band])
        yield points[drawn], color_depths(depths[band][drawn], ends)


def describe_settings(view: View, encoding: Encoding) -> dict[str, object]:
    """Return the encoding, and the planes that its formula uses."""
    used = encoding.planes if view.has_curve else ()
    planes = {
        name: getattr(view.camera, name) if name in used else None for name in ("near", "far")
    }
    return {"encoding": encoding, **planes}


def print_report(
    buffer: DecodedBuffer,
    channel: str | None,
    paths: dict[str, Path],
    png: "DepthPng | None",
    warnings: list[str],
    as_json: bool,
) -> None:
    view, summary = buffer.view, buffer.summary
    settings, warnings = (
        describe_settings(view, buffer.encoding),
        warnings + (png.warnings if png else []),
    )
    for warning in warnings:
        print_warning(warning)
    if as_json:
        saved = {"depth_scale": png and png.scale, "depth_unfit": png and png.lost}
        source = {"size": view.size, "channel": channel}
        print_json({**settings, **source, **asdict(summary), **saved, "warnings": warnings})
        return
    planes = [f"{name} {number(z, 6)}" for name, z in settings.items() if isinstance(z, float)]
    rows = [
        ("Buffer", ", ".join(["{}x{}".format(*view.size), buffer.encoding, *planes])),
        ("Empty", f"{summary.empty:,} pixels ({summary.empty / buffer.depth.size:.1%})"),
    ]
    if channel:
        rows.insert(1, ("Channel", printable(channel)))
    if summary.ends and summary.median is not None and summary.step is not None:
        rows += [
            ("Depth", f"{' to '.join(map(number, summary.ends))}, median {number(summary.median)}"),
            ("Distinct values", f"{summary.distinct:,}"),
            ("Step at median", number(summary.step, 3)),
        ]
    print_table(rows)
    if paths:
        print_line(f"Wrote {', '.join(map(str, paths.values()))}")
    if png:
        print_line(png.description)
