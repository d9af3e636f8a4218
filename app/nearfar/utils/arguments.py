"""Write values as command-line arguments that read back exactly."""

import os
import re
import shlex
from collections.abc import Iterable, Mapping


def format_pairs(values: Mapping[str, object]) -> list[str]:
    return [f"{name}={format_value(value)}" for name, value in values.items()]


def format_value(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return repr(float(value) + 0.0).removesuffix(".0")  # adding zero turns -0 into 0
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(map(format_value, value))
    return str(value)


def as_argument(path: str) -> str:
    """Keep a path from being read as an option."""
    return os.curdir + os.sep + path if path.startswith("-") else path


def quote(word: str) -> str:
    if os.name != "nt":
        return shlex.quote(word)
    return word if re.fullmatch(r"[\w.:\\/=-]+", word) else f'"{word}"'
