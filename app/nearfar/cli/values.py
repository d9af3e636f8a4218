"""Parsers for option values, and helpers that declare click options with them."""

import re
from collections.abc import Callable
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import click

from nearfar.cli.paths import expand_home
from nearfar.errors import InputError
from nearfar.geometry.arrays import Size
from nearfar.scene.camera import AUTO, SMALLEST, ClipDistance
from nearfar.scene.view import Split, check_text_scale
from nearfar.utils import validation
from nearfar.utils.parsing import parse_integer, parse_number, parse_vector, split_vector

Command = TypeVar("Command", bound=Callable[..., Any])
Parser = Callable[[str], object]


class ParsedType(click.ParamType):  # type: ignore[type-arg, unused-ignore]  # generic after 8.2
    """A click type that calls `parse`. For a vector, `components` is its maximum length."""

    name = "value"

    def __init__(self, parse: Parser, components: int = 0) -> None:
        self.parse, self.components = parse, components

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self.parse(str(value))
        except ValueError as error:
            self.fail(str(error), param, ctx)


def option(
    name: str, parse: Parser, metavar: str, text: str, components: int = 0, **more: Any
) -> Callable[[Command], Command]:
    kind = ParsedType(parse, components)
    return click.option(name, type=kind, metavar=metavar, help=text, **more)


def enum_option(
    name: str, choices: type[StrEnum], text: str, **more: Any
) -> Callable[[Command], Command]:
    parse = partial(validation.choice, choices, name="it")
    return option(name, parse, "|".join(choices), text, **more)


def file_option(*names: str, text: str) -> Callable[[Command], Command]:
    path = ParsedType(lambda word: Path(expand_home(word)))
    return click.option(*names, type=path, metavar="FILE", help=text)


def parse_text_scale(text: str) -> float:
    return check_text_scale(parse_number(text))


def parse_scale(text: str) -> float:
    if not SMALLEST <= (scale := parse_number(text)) <= validation.MAX_MAGNITUDE:
        raise InputError(f"it is {scale:g}; give one above 0, such as 1000.")
    return scale


def parse_plane(text: str) -> ClipDistance:
    return AUTO if text.strip().lower() == AUTO else parse_number(text)


def parse_triple(text: str) -> tuple[float, ...]:
    return parse_vector(text, [3], "1,2.5,-3")


def parse_angles(text: str) -> tuple[float, ...]:
    return parse_vector(text, [4], "-50,45,-40,40")


def parse_oblique(text: str) -> tuple[float, ...]:
    return parse_vector(text, [4], "0,0.6,-0.8,-4")


def parse_samples(text: str) -> int:
    return validation.sample_count(parse_integer(text))


def parse_setting(text: str) -> tuple[str, str]:
    """Split NAME=VALUE. The lesson validates both, because only it knows the valid choices."""
    name, _, value = text.partition("=")
    return name.strip(), value.strip()


def parse_size(text: str) -> Size:
    sides = split_vector(re.sub(r"\s*[xX×*]\s*", ";", text.strip()))
    if len(sides) != 2 or not all(sides):
        raise InputError(f"{text!r} is not a size; write it as 1280x720.")
    return parse_integer(sides[0]), parse_integer(sides[1])


def parse_bool(text: str) -> bool:
    if text.lower() not in ("yes", "no", "true", "false"):
        raise InputError(f"{text!r} is neither yes nor no.")
    return text.lower() in ("yes", "true")


SPLIT_SETTINGS: dict[str, Callable[[str], Any]] = {
    "near": parse_plane,
    "far": parse_plane,
    "mapping": str,
    "depth-format": str,
    "depth-clamp": parse_bool,
}


def parse_split(text: str) -> Split:
    settings = {}
    for pair in re.split(r",(?!\d)", text):  # a comma before a digit is inside a number
        name, _, value = (part.strip() for part in pair.partition("="))
        name = name.replace("_", "-")
        if name not in SPLIT_SETTINGS or not value:
            raise InputError(
                f"{pair!r} is not NAME=VALUE, with a name from {', '.join(SPLIT_SETTINGS)}."
            )
        settings[name.replace("-", "_")] = SPLIT_SETTINGS[name](value)
    return Split(**settings)
