"""Format numbers and names for display."""

from collections.abc import Iterable


def number(value: float, digits: int = 4) -> str:
    """Format with `digits` significant digits. Only very large or small values get an exponent."""
    rounded = float(f"{value:.{digits}g}") + 0.0  # adding zero turns -0 into 0
    text = f"{rounded:.{max(digits, 6)}g}"
    return text.replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def count(total: int, noun: str) -> str:
    return f"1 {noun}" if total == 1 else f"{total:,} {noun}s"


def typeset(value: float | str, digits: int = 3) -> str:
    """Format a number for a diagram, with Unicode − and ∞. Rounding noise becomes 0."""
    if isinstance(value, str):
        return value
    return number(round(value, 12), digits).replace("-", "−").replace("inf", "∞")


def vector(values: Iterable[float], brackets: str = "[]", digits: int = 3) -> str:
    """Format a vector. Homogeneous coordinates use square brackets, Cartesian ones parentheses."""
    return brackets[0] + ", ".join(typeset(value, digits) for value in values) + brackets[1]


def printable(text: str) -> str:
    """Escape control characters, so that a file name cannot inject terminal escape sequences."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
