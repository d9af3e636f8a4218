"""`nearfar precision`."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import click

from nearfar.cli.options import json_option, layout_option, ortho_option, projection_option
from nearfar.cli.terminal import print_json, print_line, print_table, print_warning
from nearfar.cli.values import enum_option, file_option, option, parse_plane
from nearfar.cli.view_options import ViewOptions
from nearfar.errors import InputError
from nearfar.geometry.depth import DepthCurve, DepthFormat, Mapping, supported_mappings
from nearfar.matrices.layout import Layout
from nearfar.matrices.text import PastedMatrix
from nearfar.precision import advice
from nearfar.precision.conversions import depth_curve
from nearfar.scene.camera import ClipDistance
from nearfar.utils import validation
from nearfar.utils.parsing import parse_number
from nearfar.utils.text import number

INFINITE_TABLE_DECADES = 7


@click.command()
@option("--near", parse_plane, "N", "Distance to the near plane. Default 0.1.")
@option("--far", parse_plane, "F|inf", "Distance to the far plane. Default 2000.")
@ortho_option
@projection_option
@layout_option
@enum_option(
    "--mapping",
    Mapping,
    "Default standard. Repeat to compare.",
    multiple=True,
)
@enum_option("--depth-format", DepthFormat, "Default 24. Repeat to compare.", multiple=True)
@option("--at", parse_number, "Z", "A distance to report on. May be repeated.", multiple=True)
@option("--gap", parse_number, "G", "A gap along the view axis that must not z-fight.")
@file_option("--plot", text="Save a plot, as PNG, SVG or PDF.")
@json_option
def precision(
    near: ClipDistance | None,
    far: ClipDistance | None,
    ortho: float | None,
    projection: PastedMatrix | None,
    layout: Layout | None,
    mapping: Sequence[Mapping],
    depth_format: Sequence[DepthFormat],
    at: Sequence[float],
    gap: float | None,
    plot: Path | None,
    as_json: bool,
) -> None:
    """Tabulate depth precision for given planes. Needs no scene or OpenGL."""
    options = ViewOptions(near=near, far=far, ortho=ortho, projection=projection, layout=layout)
    camera = options.build_view_without_scene().camera
    curves = [
        depth_curve(camera, one_mapping, one_format)
        for one_mapping in dict.fromkeys(mapping or [Mapping.STANDARD])
        for one_format in dict.fromkeys(depth_format or [DepthFormat.FIXED_24])
    ]
    depths = [_validate_depth(depth, curves[0]) for depth in at] or default_depths(curves[0])
    if gap is not None and validation.finite(gap, "gap") <= 0:
        raise InputError(f"gap is {gap:g}; give one above 0. No setting separates coplanar faces.")
    if plot:
        _save_plot(plot, curves, depths, at, gap)

    for warning in dict.fromkeys(filter(None, map(advice.far_plane_warning, curves))):
        print_warning(warning)
    if as_json:
        for curve in curves:
            print_json(_to_json(curve, depths, gap))
        return
    for curve in curves:
        _print_curve(curve, depths, gap)
    _print_comparison(curves[0], max(depths), gap)
    if plot:
        print_line(f"Wrote {plot}")


def _validate_depth(depth: float, curve: DepthCurve) -> float:
    if not curve.near <= validation.finite(depth, "--at") <= curve.far:
        raise InputError(
            f"--at {depth:g} is outside the planes, {curve.near:g} to {curve.far:g}, so it is "
            "clipped; change --at, --near or --far."
        )
    return depth


def default_depths(curve: DepthCurve) -> list[float]:
    """Return near, far and the powers of ten between them, or quarters of a short range."""
    near, far = curve.near, curve.far
    if curve.orthographic or far < 20 * near:
        return [near + fraction * (far - near) for fraction in (0, 0.25, 0.5, 0.75)] + [far]
    first = math.floor(math.log10(near))
    if math.isinf(far):
        far = float(f"1e{first + INFINITE_TABLE_DECADES}")
    powers = (float(f"1e{power}") for power in range(first, math.ceil(math.log10(far))))
    return [near, *(depth for depth in powers if near < depth < far), far]


def _to_json(curve: DepthCurve, depths: Sequence[float], gap: float | None) -> dict[str, object]:
    warning = advice.far_plane_warning(curve)
    record: dict[str, object] = {
        "near": curve.near,
        "far": curve.far,
        "mapping": curve.mapping,
        "depth_format": curve.format,
        "at": [
            {
                "z": z,
                "value": float(curve.value(z)),
                "step": float(curve.step(z)),
                "safe_gap": advice.safe_gap(curve, z),
            }
            for z in depths
        ],
        "warnings": [warning] if warning else [],
    }
    if gap is not None:
        record["min_near"] = advice.min_near(curve, gap, max(depths))
        record["safe_distance"] = advice.safe_distance(curve, gap)
    return record


def _print_curve(curve: DepthCurve, depths: Sequence[float], gap: float | None) -> None:
    lens = ", orthographic" if curve.orthographic else ""
    planes = f"near {number(curve.near, 6)}, far {number(curve.far, 6)}"
    print_line(f"{planes}, {curve.mapping}, {curve.format.label}{lens}")
    rows = (
        (
            number(z, 6),
            f"{float(curve.value(z)):#.9g}",
            number(float(curve.step(z))),
            number(advice.safe_gap(curve, z), 3),
        )
        for z in depths
    )
    print_table(rows, ["distance", "stored value", "step", "safe gap"])
    if gap is None:
        return
    depth = max(depths)
    min_near = _format_min_near(curve, gap, depth)
    print_line(f"A gap of {number(gap)}, with a margin of {advice.MARGIN_STEPS} steps:")
    print_line(f"  is safe up to distance: {_format_safe_distance(curve, gap)}")
    print_line(f"  smallest safe near, for distance {number(depth, 6)}: {min_near}")
    print_line("")


def _format_safe_distance(curve: DepthCurve, gap: float) -> str:
    distance = advice.safe_distance(curve, gap)
    return {curve.near: "none", curve.far: "far plane"}.get(distance, number(distance))


def _format_min_near(curve: DepthCurve, gap: float, depth: float) -> str:
    near = advice.min_near(curve, gap, depth)
    if near == 0 and not curve.orthographic:
        return "any"
    return "none helps" if math.isinf(near) else number(near)


def _print_comparison(curve: DepthCurve, depth: float, gap: float | None) -> None:
    def print_grid(title: str, cell: Callable[[DepthCurve], str]) -> None:
        print_line(title)
        rows = (
            [mapping, *(cell(replace(curve, mapping=mapping, format=kind)) for kind in DepthFormat)]
            for mapping in supported_mappings(curve.orthographic)
        )
        print_table(rows, ["mapping", *(kind.label for kind in DepthFormat)])

    at = number(depth, 6)
    print_grid(
        f"Safe gap at distance {at}, for each mapping and format",
        lambda c: number(advice.safe_gap(c, depth), 3),
    )
    if gap is not None:
        print_grid(
            f"Smallest safe near for a gap of {number(gap)} at distance {at}",
            lambda c: _format_min_near(c, gap, depth),
        )


def _save_plot(
    path: Path,
    curves: list[DepthCurve],
    depths: Sequence[float],
    marks: Sequence[float],
    gap: float | None,
) -> None:
    from nearfar.formats.output import check_destination, write_files
    from nearfar.render.chart import CHART_SUFFIXES, chart_bytes

    check_destination(path, CHART_SUFFIXES)
    first = curves[0]
    if len(curves) == 1:  # add more precise settings, for comparison
        alternatives = [replace(first, mapping=Mapping.REVERSED, format=DepthFormat.FLOAT_32)]
        alternatives += [] if first.orthographic else [replace(first, mapping=Mapping.LOG)]
        curves = list(dict.fromkeys([first, *alternatives]))
    max_depth = max(*depths, *default_depths(first))
    write_files({path: chart_bytes(curves, max_depth, marks, gap, path.suffix)})
