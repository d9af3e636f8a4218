"""`nearfar trace`."""

import re
from typing import Any

import click

from nearfar.cli.options import camera_options, json_option
from nearfar.cli.terminal import print_json, print_line, print_table, print_warning
from nearfar.cli.values import ParsedType
from nearfar.cli.view_options import ViewOptions
from nearfar.matrices.warnings import matrix_warnings
from nearfar.scene.trace import describe_trace, trace_point
from nearfar.utils import validation
from nearfar.utils.parsing import parse_vector
from nearfar.utils.text import number


def parse_point(text: str) -> tuple[float, ...]:
    numbers = parse_vector(text, [3, 4], "1,2.5,-3")
    if len(numbers) == 4 and re.search(r"\d,0\d\d(?!\d)", text):  # as in 1,000,2,3
        print_warning(
            f"{text.strip()!r} is read as the four numbers X,Y,Z,W; write thousands with no comma."
        )
    named = zip("xyzw", [*numbers, 1.0], strict=False)  # w is 1 unless given
    return tuple(validation.finite(value, name) for name, value in named)


@click.command()
@click.argument("point", type=ParsedType(parse_point, components=4), metavar="X,Y,Z[,W]")
@camera_options
@json_option
def trace(point: tuple[float, ...], as_json: bool, **values: Any) -> None:
    """Transform a point from world space to window space. Needs no OpenGL."""
    options = ViewOptions(**values)
    view = options.build_view_without_scene()
    for warning in (*options.list_warnings(), *matrix_warnings(view)):
        print_warning(warning)
    result = trace_point(point, view)
    spaces: dict[str, list[float]] = {
        name: [] if at is None else at.tolist() for name, at in result.spaces.items()
    }
    if as_json:
        print_json({name: at or None for name, at in spaces.items()} | {"outside": result.outside})
        return
    rows = ([name, *([number(x, 10) for x in at] or ["none"] * 3)] for name, at in spaces.items())
    print_table(rows, ("Space", "x", "y", "z", "w"))
    print_line(describe_trace(result, view))
