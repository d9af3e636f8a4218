"""`nearfar unproject`."""

import math
from typing import Any

import click

from nearfar.cli.options import camera_options, json_option
from nearfar.cli.terminal import print_json, print_table, print_warning
from nearfar.cli.values import ParsedType, option
from nearfar.cli.view_options import ViewOptions
from nearfar.errors import InputError
from nearfar.geometry.arrays import Pair
from nearfar.matrices.warnings import matrix_warnings
from nearfar.scene.picking import Ray
from nearfar.utils import validation
from nearfar.utils.parsing import parse_number, parse_vector
from nearfar.utils.text import number


def parse_pixel(text: str) -> tuple[float, ...]:
    return tuple(
        validation.finite(one, "the pixel") for one in parse_vector(text, [2], "319.5,239.5")
    )


def parse_world_plane(text: str) -> tuple[float, ...]:
    return tuple(validation.finite(one, "the plane") for one in parse_vector(text, [4], "0,1,0,0"))


@click.command()
@click.argument("pixel", type=ParsedType(parse_pixel, components=2), metavar="X,Y")
@option("--distance", parse_number, "D", "Also give the point this far along the ray.")
@option("--depth", parse_number, "Z", "Or the point at this depth, along the view axis.")
@option("--value", parse_number, "0..1", "Or the point that has this depth buffer value.")
@option("--plane", parse_world_plane, "A,B,C,D", "Or where Ax + By + Cz + D = 0.", components=4)
@camera_options
@json_option
def unproject(pixel: Pair, as_json: bool, **values: Any) -> None:
    """Turn a pixel into a ray, or a point in the world. Needs no OpenGL.

    X,Y is a column and a row from the top left, with pixel centres at integers.
    """
    named = {name: values.pop(name) for name in ("distance", "depth", "value", "plane")}
    stops = {name: value for name, value in named.items() if value is not None}
    if len(stops) > 1:
        raise InputError(f"give only one of {' and '.join(f'--{name}' for name in stops)}.")
    options = ViewOptions(**values).split_projection()
    view = options.build_view_without_scene()
    warnings = [*options.list_warnings(), *matrix_warnings(view)]
    if not all(-0.5 <= one <= side - 0.5 for one, side in zip(pixel, view.size, strict=True)):
        warnings.append(
            "the pixel is outside the {}x{} image; is --size missing?".format(*view.size)
        )
    for warning in warnings:
        print_warning(warning)

    ray = Ray.through_pixel(view, pixel)
    record: dict[str, Any] = {"origin": ray.origin.tolist(), "direction": ray.direction.tolist()}
    record |= dict.fromkeys(("point", "distance", "depth"))
    for name, value in stops.items():
        distance = _find_distance(ray, name, value)
        point = ray.origin + distance * ray.direction
        record |= {"point": point.tolist(), "distance": distance, "depth": distance * ray.slope}
    if as_json:
        print_json(record)
        return
    print_table(
        (name.title(), ", ".join(number(one, 9) for one in (v if isinstance(v, list) else [v])))
        for name, v in record.items()
        if v is not None
    )


def _find_distance(ray: Ray, name: str, value: Any) -> float:
    if name == "plane":
        return ray.meet_plane(value)
    if name == "value":
        return ray.reach_value(value)
    if not math.isfinite(value) or (value < 0 and ray.view.camera.is_perspective):
        raise InputError(f"--{name} is {value:g}; give a finite number, 0 or more.")
    return float(value if name == "distance" else value / ray.slope)
