"""Lesson parameters. Each is a descriptor on a topic, and gives its current value when read."""

import math
from abc import ABC, abstractmethod
from typing import Any, Generic, TypeVar

from nearfar.errors import InputError
from nearfar.geometry.arrays import Pair
from nearfar.utils.parsing import parse_number, parse_vector
from nearfar.utils.text import number

Value = TypeVar("Value")

HANDLE_LIMIT, ENTRY_LIMIT = 20, 1e4
USUAL_LABELS = {"near": "Near plane", "far": "Far plane", "fov": "Field of view"}


def _parse_float(given: Any) -> float:
    """Round to 12 decimals: more are invisible, and dividing by a smaller value could overflow."""
    return round(parse_number(given) if isinstance(given, str) else float(given), 12)


class Parameter(ABC, Generic[Value]):
    default: Value
    _label = ""

    def __set_name__(self, owner: type, attribute: str) -> None:
        self.name = attribute.replace("_", "-")

    def __get__(self, topic: Any, owner: type) -> Value:
        value: Value = topic.values[self.name]
        return value

    @property
    def label(self) -> str:
        """The words beside its control. By default that is its name, as words or a symbol."""
        words = self.name.replace("-", " ").capitalize() if len(self.name) > 2 else self.name
        return self._label or USUAL_LABELS.get(self.name, words)

    @property
    @abstractmethod
    def allowed(self) -> str:
        """The allowed values, as text for messages."""

    @abstractmethod
    def to_json(self) -> dict[str, object]:
        """Return the allowed values as a JSON object."""

    @abstractmethod
    def _parse(self, given: Any) -> Value | None:
        """Return the parsed value. If it is invalid, return None or raise as `float` does."""

    def validate(self, given: object) -> Value:
        """Return a valid value from a value or a string, or raise InputError."""
        try:
            value = self._parse(given)
        except InputError as error:
            raise InputError(f"{self.name} takes {self.allowed}, and {error}") from None
        except (TypeError, ValueError, OverflowError):
            value = None
        if value is None:
            raise InputError(f"{self.name} cannot be {given!r}; give {self.allowed}.")
        return value


class Number(Parameter[float]):
    def __init__(
        self,
        default: float,
        low: float,
        high: float,
        *,
        log: bool = False,
        integer: bool = False,
        allow_inf: bool = False,
        label: str = "",
    ) -> None:
        """`log` makes the slider logarithmic. `allow_inf` also accepts infinity."""
        self.default, self.low, self.high = float(default), low, high
        self.log, self.integer, self.allow_inf = log, integer, allow_inf
        self._label = label

    @property
    def allowed(self) -> str:
        span = f"{number(self.low)} to {number(self.high)}"
        if self.integer:
            span = f"integer {span}"
        return f"{span} or inf" if self.allow_inf else span

    def to_json(self) -> dict[str, object]:
        return {"kind": "whole" if self.integer else "number", "min": self.low, "max": self.high}

    def _parse(self, given: Any) -> float | None:
        value = _parse_float(given)
        fits = self.low <= value <= self.high and (value.is_integer() or not self.integer)
        return value if fits or (self.allow_inf and value == math.inf) else None

    def to_fraction(self, value: float) -> float:
        value = min(max(value, self.low), self.high)
        if self.log:
            return math.log(value / self.low, self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def from_fraction(self, fraction: float) -> float:
        low, high = self.low, self.high
        value = low * (high / low) ** fraction if self.log else low + (high - low) * fraction
        return float(round(value) if self.integer else min(max(float(f"{value:.4g}"), low), high))

    def snap(self, value: float) -> float:
        """Round a slider's value, so that it can stop exactly on values such as 0 and 1."""
        if self.log or self.integer:
            return float(round(value) if self.integer else f"{value:.2g}")
        finest = (self.high - self.low) / 30
        step = 10.0 ** math.floor(math.log10(finest))
        if 5 * step <= finest:
            step *= 5
        return min(max(round(round(value / step) * step, 9), self.low), self.high)


class MatrixEntry(Number):
    """One of a matrix's 16 entries, which the panel shows as a grid."""

    def __init__(self, name: str, default: float) -> None:
        super().__init__(default, -ENTRY_LIMIT, ENTRY_LIMIT)
        self.name = name


class Choice(Parameter[str]):
    def __init__(self, *options: str, label: str = "") -> None:
        self.default, self.options, self._label = options[0], options, label

    @property
    def allowed(self) -> str:
        return "|".join(self.options)

    def to_json(self) -> dict[str, object]:
        return {"kind": "choice", "choices": self.options}

    def _parse(self, given: Any) -> str | None:
        word = str(given).strip().lower()
        return word if word in self.options else None


class Handle(Parameter[Pair]):
    """A 2D point that the user drags with the mouse."""

    def __init__(self, x: float, y: float, label: str = "") -> None:
        self.default, self._label = (float(x), float(y)), label

    @property
    def allowed(self) -> str:
        return f"X,Y within ±{HANDLE_LIMIT}"

    def to_json(self) -> dict[str, object]:
        return {"kind": "point", "min": -HANDLE_LIMIT, "max": HANDLE_LIMIT}

    def _parse(self, given: Any) -> Pair | None:
        pair = parse_vector(given, [2], "1,2.5") if isinstance(given, str) else given
        x, y = map(_parse_float, pair)
        return (x, y) if abs(x) <= HANDLE_LIMIT and abs(y) <= HANDLE_LIMIT else None
