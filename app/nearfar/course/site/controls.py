"""What a figure's controls show, for the export and the live page."""

from collections.abc import Mapping
from typing import Any

from nearfar.course.parameters import Choice, Number, Parameter
from nearfar.course.topic import Topic
from nearfar.scene.view import Mode

TOWN = "town"
SLIDER_STEPS = 200


class TownControls(Topic):
    """It is never drawn, and only declares the controls of the fly-through."""

    near = Number(1, 0.001, 40, log=True)
    far = Number(20_000, 50, 1e6, log=True, allow_inf=True)
    morph = Number(0, 0, 1)
    view = Choice(Mode.SHADED, Mode.FIGHTS, Mode.DEPTH_BUFFER)


def count_steps(number: Number) -> int:
    """Return the last position of its slider. The first is 0."""
    return round(min(number.high - number.low, 1000)) if number.integer else SLIDER_STEPS


def read_slider(number: Number, position: float) -> float:
    fraction = min(max(position / count_steps(number), 0), 1)
    return min(max(number.snap(number.from_fraction(fraction)), number.low), number.high)


def format_value(value: Any) -> str:
    """Return text that a field or an address can hold, and that reads back as this value."""
    if isinstance(value, tuple):
        return ",".join(map(format_value, value))
    return str(value) if isinstance(value, str) else f"{value + 0.0:.12g}"


def describe_fields(
    parameters: Mapping[str, Parameter[Any]], values: Mapping[str, Any]
) -> dict[str, dict[str, object]]:
    """Return the text of each field, and the position of any slider."""
    fields: dict[str, dict[str, object]] = {}
    for name, parameter in parameters.items():
        fields[name] = {"text": format_value(values[name]).replace(",", ", ")}
        if isinstance(parameter, Number):
            position = parameter.to_fraction(values[name]) * count_steps(parameter)
            fields[name]["position"] = round(position)
    return fields
