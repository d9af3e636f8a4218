"""Parse numbers and vectors in the forms that people type and paste.

Options, lesson parameters and the window's fields all use these functions.
"""

import re
from collections.abc import Collection

from nearfar.errors import InputError

# Replaces the Unicode minus, the hyphens and dashes that editors use for it, and ∞.
TO_ASCII = str.maketrans(dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\uff0d", "-") | {"∞": "inf"})
# Single quotes are here because cmd.exe does not remove them.
_BRACKETS = ("()", "[]", "{}", "<>", "''")
_COUNT_WORDS = {2: "two", 3: "three", 4: "four", 6: "six"}


def parse_number(text: str) -> float:
    """Parse anything that `float` accepts, and also ∞, the Unicode minus and the suffix in 0.5f.

    A comma is rejected, because it marks decimals in some countries and thousands in others.
    """
    plain = re.sub(r"(?<=[\d.])[fF]$", "", text.translate(TO_ASCII).strip())
    try:
        return float(plain)
    except ValueError:
        raise InputError(f"{text!r} {_describe_bad_number(plain)}.") from None


def _describe_bad_number(text: str) -> str:
    grouped = re.fullmatch(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", text)
    decimal = re.fullmatch(r"[+-]?(\d*|\d{1,3}(\.\d{3})+),\d+([eE][+-]?\d+)?", text)
    as_grouped, as_decimal = text.replace(",", ""), text.replace(".", "").replace(",", ".")
    if grouped and decimal:
        return (
            f"is ambiguous; write {as_grouped} if the comma separates thousands, "
            f"or {as_decimal.rstrip('0').rstrip('.')} if it marks decimals"
        )
    if grouped:
        return f"is not a number; leave out the commas, as in {as_grouped}"
    if decimal:
        return f"is not a number; write decimals with a point, as in {as_decimal}"
    return "is not a number; give one such as 0.5 or 1e-3"


def parse_integer(text: str) -> int:
    """Parse an integer, which may be written as 1e3 or 4.0."""
    if not (value := parse_number(text)).is_integer():
        raise InputError(f"{text!r} is not an integer.")
    return int(value)


def parse_vector(text: str, counts: Collection[int], example: str) -> tuple[float, ...]:
    """Parse numbers separated by commas, semicolons or spaces, with optional brackets."""
    parts = split_vector(text)
    if len(parts) not in counts:
        wanted = " or ".join(_COUNT_WORDS[count] for count in counts)
        extra_separators = len(parts) > max(counts) or " " in text.strip()
        comma_in_number = extra_separators and re.search(r"\d,\d", text)
        hint = ", with a point for decimals and no commas in thousands" if comma_in_number else ""
        raise InputError(
            f"{text.strip()!r} is not {wanted} numbers; write them as {example}{hint}."
        )
    return tuple(map(parse_number, parts))


def split_vector(text: str) -> list[str]:
    """Return the text of each component. A vector uses only one kind of separator."""
    text = text.strip()
    while len(text) > 1 and text[0] + text[-1] in _BRACKETS:
        text = text[1:-1].strip()
    parts = [part.strip() for part in text.split(";" if ";" in text else ",")]
    # In "1,5 2,5 3,5" the spaces separate the numbers, and the commas are inside them.
    return text.split() if any(len(part.split()) > 1 for part in parts) else parts


def parse_direction(text: str) -> tuple[float, ...]:
    """Parse three numbers, or an axis such as z, -z or +Y."""
    if match := re.fullmatch(r"([+-]?)([xyz])", text.translate(TO_ASCII).strip().lower()):
        return tuple(float(f"{match[1]}1") if axis == match[2] else 0.0 for axis in "xyz")
    return parse_vector(text, [3], "0,0,1, or name an axis such as z or -y")


def count_numbers(text: str) -> int | None:
    """Count the numbers in part of a vector, such as "(1," or "-2]". None if it has other text."""
    try:
        return len([parse_number(word) for word in re.findall(r"[^\s,;()\[\]{}<>']+", text)])
    except InputError:
        return None
