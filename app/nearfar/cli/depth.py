"""`nearfar depth`."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
import numpy as np

from nearfar.cli.depth_output import (
    check_cloud,
    check_destinations,
    describe_settings,
    print_report,
    save_outputs,
)
from nearfar.cli.options import json_option, lens_options, pose_options
from nearfar.cli.paths import expand_one_path
from nearfar.cli.terminal import print_json, print_line, print_warning
from nearfar.cli.values import ParsedType, enum_option, file_option, option, parse_scale
from nearfar.cli.view_options import ViewOptions
from nearfar.depth_buffers.background import find_missing_pixels
from nearfar.depth_buffers.decoding import (
    check_range,
    decode_image,
    decode_pixels,
    size_of,
)
from nearfar.depth_buffers.encodings import Encoding
from nearfar.depth_buffers.samples import to_samples
from nearfar.depth_buffers.summary import summarize
from nearfar.depth_buffers.suspicions import DecodedBuffer, find_warnings
from nearfar.depth_buffers.wrong_range import check_depth_range
from nearfar.errors import InputError
from nearfar.formats.buffer_files import read_buffer
from nearfar.formats.images.stored import StoredImage
from nearfar.formats.raw_dump import PixelType, apply_type
from nearfar.geometry.arrays import Size
from nearfar.matrices.layout import arrange_matrix
from nearfar.scene.camera import AUTO, SMALLEST
from nearfar.scene.scene import DEFAULT_SIZE
from nearfar.scene.view import View
from nearfar.utils import validation
from nearfar.utils.parsing import parse_number, parse_vector, split_vector
from nearfar.utils.text import number

MUJOCO_PLANES = {"near": 0.01, "far": 50.0}  # its default znear and zfar, in extents
LENSES = ("fov", "hfov", "angles", "ortho", "intrinsics", "projection", "focal_length", "cameras")
ENCODING_HELP = (
    f"How depth is stored: {', '.join(Encoding)}. Default standard. "
    "log is not three.js's formula; three-log is."
)


def parse_value(text: str) -> tuple[float, ...]:
    if len(split_vector(text)) < 3:
        return (parse_number(text),)
    return parse_vector(text, [3, 4], "251,194,46,0")


def parse_encoding(text: str) -> Encoding:
    return validation.choice(Encoding, text, "it")


@click.command()
@click.argument("file", type=ParsedType(expand_one_path), required=False)
@option("--encoding", parse_encoding, "NAME", ENCODING_HELP)
@option("--value", parse_value, "V|R,G,B,A", "Convert one value, in place of FILE.", components=4)
@enum_option("--type", PixelType, "Pixel type of a raw dump, which also needs --size.")
@option("--channel", str, "NAME", "The channel of an OpenEXR file, or the array of a .npz file.")
@click.option("--flip-y", is_flag=True, help="The bottom row is first, as from glReadPixels.")
@option("--scale", parse_scale, "S", "A linear FILE holds depth × S, such as 1000 for mm.")
@option("--extent", parse_scale, "E", "Multiply both planes by this, as MuJoCo does.")
@file_option("-o", "--output", text="Save linear depth, as .npy or 16-bit .png.")
@option("--depth-scale", parse_scale, "S", "Store depth × S in a .png. Default: a power of 10.")
@file_option("--picture", text="Save the depths in colour, with a legend.")
@file_option("--points", text="Save a point cloud, as .ply.")
@lens_options
@pose_options
@json_option
def depth(
    file: str | None,
    encoding: Encoding | None,
    value: tuple[float, ...] | None,
    as_json: bool,
    **values: Any,
) -> None:
    """Decode another engine's depth buffer into distances. Needs no OpenGL.

    FILE is .npy, .npz, OpenEXR, TIFF, PNG, PGM, PFM or a raw dump. Give the planes and the lens
    that it was drawn with. --size defaults to the buffer's.
    """
    named = {output: values.pop(output) for output in ("output", "picture", "points")}
    paths = {output: path for output, path in named.items() if path is not None}
    kind, flip_y, scale, depth_scale = map(values.pop, ("type", "flip_y", "scale", "depth_scale"))
    channel, warnings = values.pop("channel"), _check_projection(values, encoding)
    encoding = encoding or Encoding.STANDARD
    if scale and encoding.is_normalized:
        raise InputError("--scale is for stored distances; add --encoding linear.")
    if depth_scale and paths.get("output", Path()).suffix.lower() != ".png":
        raise InputError("--depth-scale is for saving a PNG; add -o depth.png, or use --scale.")
    if file is not None and value is None:
        check_destinations(paths)
        size = values["size"] and validation.image_size(values["size"])
        image = read_buffer(Path(file), size, kind, channel)
        if image.scale and encoding.is_normalized:
            raise InputError(f"{file} is nearfar's own PNG of linear depth; use --encoding linear.")
        if flip_y:
            image.pixels = image.pixels[::-1]
        buffer, found = _decode_image(image, encoding, scale, values, "points" in paths)
        warnings += found
        if "points" in paths or encoding is Encoding.RAY_LENGTH:
            warnings += _check_lens(values)
        png = save_outputs(buffer, paths, depth_scale) if paths else None
        print_report(buffer, image.channel, paths, png, warnings, as_json)
    elif file is not None or value is None:
        raise InputError("give either a FILE or --value, as in 'nearfar depth buffer.npy'.")
    elif paths:
        raise InputError("--value converts one number, so there is nothing to save; give a FILE.")
    else:
        _convert_value(value, encoding, kind, scale, values, warnings, as_json)


def _build_view(values: dict[str, Any], encoding: Encoding, size: Size) -> tuple[View, list[str]]:
    """Return the view of a buffer of this size, and a warning if a plane had to be assumed."""
    given = {name: value for name, value in values.items() if value is not None}
    if extent := given.pop("extent", None):
        if "projection" in given:
            raise InputError("--projection fixes both planes; leave out --extent.")
        for name, default in MUJOCO_PLANES.items():
            if given.get(name) != AUTO:
                given[name] = extent * given.get(name, default)
    missing = []
    if (cameras := given.get("cameras")) and "projection" not in given:
        lens = cameras.get_lens(cameras.find(given.get("camera"))).keywords
        given = {name: lens[name] for name in ("near", "far") if name in lens} | given
    if "projection" not in given:
        needed = ("near", "far") if "ortho" in given and encoding.planes else encoding.planes
        missing = [name for name in needed if name not in given]
        # A plane that the formula does not use must hide nothing.
        widest = {"near": SMALLEST, "far": math.inf}
        if "ortho" in given:
            widest = {"near": -validation.MAX_MAGNITUDE, "far": validation.MAX_MAGNITUDE}
        given = {name: plane for name, plane in widest.items() if name not in needed} | given
    given.setdefault("size", size)
    options = ViewOptions(**given, mapping=encoding.mapping).split_projection()
    view = replace(options.build_view_without_scene(), size=size)
    warnings = [
        f"--{name} is not given, so {getattr(view.camera, name):g} is assumed." for name in missing
    ]
    return view, warnings + options.list_warnings()


def _check_lens(values: dict[str, Any]) -> list[str]:
    if any(values[name] is not None for name in LENSES):
        return []
    return ["no lens is given, so --fov 60 is assumed."]


def _check_projection(values: dict[str, Any], encoding: Encoding | None) -> list[str]:
    if values["projection"] is None:
        return []
    return check_depth_range(arrange_matrix(values["projection"], values["layout"])[0], encoding)


def _decode_image(
    image: StoredImage,
    encoding: Encoding,
    scale: float | None,
    values: dict[str, Any],
    needs_points: bool,
) -> tuple[DecodedBuffer, list[str]]:
    width, height = size = size_of(image.pixels)
    view, warnings = _build_view(values, encoding, size)
    stated = values["size"]
    if stated and not math.isclose(stated[0] / stated[1], width / height, rel_tol=0.02):
        warnings.append(f"--size has another shape than the buffer, which is {width}x{height}.")
    samples = to_samples(image.pixels, encoding, image.maximum, scale or image.scale)
    depths = decode_image(samples.values, view, encoding)
    if (missing := find_missing_pixels(samples.values, depths, view, encoding)) is not None:
        depths[missing] = np.inf
    if needs_points:
        check_cloud(depths, view.camera)
    summary = summarize(samples, depths, view, encoding)
    buffer = DecodedBuffer(image.pixels, samples, depths, view, encoding, summary, missing)
    return buffer, [*warnings, *(image.warnings or find_warnings(buffer))]


def _convert_value(
    value: tuple[float, ...],
    encoding: Encoding,
    kind: PixelType | None,
    scale: float | None,
    values: dict[str, Any],
    warnings: list[str],
    as_json: bool,
) -> None:
    pixel = np.array([[[validation.finite(one, "--value") for one in value]]])
    if kind and kind.dtype.kind == "u":
        try:
            pixel = apply_type(pixel.astype(np.int64) if (pixel % 1 == 0).all() else pixel, kind)
        except InputError:
            raise InputError(f"--value is not a {kind} value; leave out --type.") from None
    if encoding.is_packed and len(value) == 1:  # already unpacked
        if not 0 <= value[0] <= 1:
            raise InputError(f"a {encoding} value is R,G,B,A bytes, or a number from 0 to 1.")
        stored = pixel[..., 0]
    else:
        stored = to_samples(pixel, encoding, kind.maximum if kind else None, scale).values
    view, assumed = _build_view(values, encoding, values["size"] or DEFAULT_SIZE)
    warnings = [*warnings, *assumed]
    check_range(stored, encoding)
    column, row = (np.array(view.size) - 1) / 2
    z = decode_pixels(stored, row, column, view, encoding).item()
    for warning in warnings:
        print_warning(warning)
    if as_json:
        record = {"value": stored.item(), "depth": z, "warnings": warnings}
        print_json({**describe_settings(view, encoding), **record})
    elif math.isinf(z):
        print_line("This is the value of an empty pixel: at the far plane, or beyond it.")
    else:
        varies = encoding is Encoding.RAY_LENGTH or not view.has_curve
        where = " at the centre of the image" if varies else ""
        print_line(f"Depth {number(z, 6)}{where}")
