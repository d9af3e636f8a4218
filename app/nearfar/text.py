"""Numbers and names as people read them."""


def number(value: float, digits: int = 4) -> str:
    """Round to `digits` significant digits, with an exponent only for the very large or small."""
    rounded = float(f"{value:.{digits}g}") + 0.0  # adding zero turns -0 into 0
    return (
        f"{rounded:.{max(digits, 6)}g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")
    )


def printable(text: str) -> str:
    """Spell out control characters, so that a file's name cannot command a terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
