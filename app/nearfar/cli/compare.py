"""`nearfar compare`."""

import sys
from collections.abc import Sequence
from pathlib import Path

import click

from nearfar.cli.options import json_option
from nearfar.cli.paths import expand_path, list_files
from nearfar.cli.terminal import print_json, print_line, print_warning
from nearfar.cli.values import file_option, option, parse_scale
from nearfar.errors import InputError
from nearfar.geometry.arrays import Bools
from nearfar.utils.parsing import parse_number

EXIT_MISMATCH = 1


def parse_fraction(text: str) -> float:
    percent = text.strip().endswith("%")
    fraction = parse_number(text.strip().removesuffix("%")) / (100 if percent else 1)
    if not 0 <= fraction <= 1:
        raise ValueError(f"{text!r} is not a fraction from 0 to 1; give one such as 0.001 or 0.1%.")
    return fraction


def _count(mask: Bools | None) -> int | None:
    return None if mask is None else int(mask.sum())


@click.command()
@click.argument("files", nargs=-1, required=True, metavar="A B")
@option(
    "--tolerance",
    parse_number,
    "T",
    "Allowed error per pixel: colour levels out of 255 (default 8), or relative depth (1e-4).",
)
@option(
    "--max-share",
    parse_fraction,
    "S",
    "Fraction of pixels that may differ, as 0.001 or 0.1%. Default: a few isolated pixels.",
)
@click.option("--exact-edges", is_flag=True, help="Count a one-pixel edge shift as a difference.")
@option("--depth-scale", parse_scale, "S", "Read integers as depth × S, and 0 as no depth.")
@option("--channel", str, "NAME", "The channel of an OpenEXR file, or the array of a .npz file.")
@file_option("--diff", text="Save an image of the differences.")
@json_option
def compare(
    files: Sequence[str],
    tolerance: float | None,
    max_share: float | None,
    exact_edges: bool,
    depth_scale: float | None,
    channel: str | None,
    diff: Path | None,
    as_json: bool,
) -> None:
    """Compare two screenshots or two depth arrays.

    Each file is an image, a numpy array or a depth image. Exits 1 if they do not match.
    """
    from nearfar.compare import comparison
    from nearfar.compare.difference import draw_difference
    from nearfar.compare.rasters import read_raster
    from nearfar.formats import output

    paths = [path for pattern in files for path in expand_path(pattern)]
    if len(paths) != 2:
        raise InputError(f"compare takes two files, and was given {list_files(paths)}.")
    a, b = map(Path, paths)
    limits = comparison.Limits(tolerance, max_share, exact_edges)
    if diff:
        output.check_destination(diff, output.IMAGE_SUFFIXES)
    first, second = read_raster(a, channel), read_raster(b, channel)
    if channel and not (first.channel or second.channel):
        raise InputError("only OpenEXR and .npz files name their channels; leave out --channel.")
    for path, raster in ((a, first), (b, second)):
        for warning in raster.warnings:
            print_warning(f"{path}: {warning}")
    if depth_scale:
        first, second = first.with_depth_scale(depth_scale), second.with_depth_scale(depth_scale)
    result = comparison.compare(first, second, (str(a), str(b)), limits)
    if diff:
        output.write_files({diff: output.encode_image(draw_difference(result), diff.suffix)})

    if as_json:
        changed = result.changed
        print_json(
            {
                "match": result.matches,
                "message": result.message,
                "kind": result.a.kind,
                "sizes": [result.a.size, result.b.size],
                "tolerance": result.tolerance,
                "changed": _count(changed),
                "share": None if changed is None else float(changed.mean()),
                "box": result.box,
                "shifted": _count(result.shifted),
                "tolerated": _count(result.tolerated),
            }
        )
    else:
        print_line(f"{'Match' if result.matches else 'Mismatch'}: {result.message}")
        if diff:
            print_line(f"Wrote {diff}")
    sys.exit(0 if result.matches else EXIT_MISMATCH)
