"""`nearfar trace`."""

import re
from typing import Any

import click

from nearfar import checks
from nearfar.analysis.trace import traced, verdict
from nearfar.cli.options import ViewOptions, camera_options, json_option, parse_number, parsed_by
from nearfar.cli.terminal import print_json, print_table, say
from nearfar.text import number


def parse_point(text: str) -> tuple[float, ...]:
    parts = text.strip().split(",")
    if len(parts) not in (3, 4):
        raise ValueError(f"{text.strip()!r} is not three or four numbers; write them as 1,2.5,-3.")
    numbers = [*map(parse_number, parts), 1.0]
    return tuple(checks.finite(value, name) for name, value in zip("xyzw", numbers, strict=False))


class TakesNegativePoint(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """click would read -1,2,3 as an option, but not with a space before it."""
        spaced = [f" {word}" if re.match(r"-([\d.]|inf|nan).*,", word) else word for word in args]
        return super().parse_args(ctx, spaced)


@click.command(cls=TakesNegativePoint)
@click.argument("point", type=parsed_by(parse_point), metavar="X,Y,Z[,W]")
@camera_options
@json_option
def trace(point: tuple[float, ...], as_json: bool, **typed: Any) -> None:
    """Follow one world point through every space, with no OpenGL."""
    view = ViewOptions(**typed).without_scene()
    result = traced(point, view)
    spaces: dict[str, list[float]] = {
        name: [] if at is None else at.tolist() for name, at in result.spaces.items()
    }
    if as_json:
        print_json({name: at or None for name, at in spaces.items()} | {"outside": result.outside})
        return
    rows = ([name, *([number(x, 10) for x in at] or ["none"] * 3)] for name, at in spaces.items())
    print_table(rows, ("Space", "x", "y", "z", "w"))
    say(verdict(result, view))
