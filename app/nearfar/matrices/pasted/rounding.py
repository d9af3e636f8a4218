"""Bound the error of printed numbers, from the way that all of them were printed.

One number says little: -1.002 may be rounded to three decimals, or be -1.00200 without its zeros.
Its neighbours tell which. A place is a power of ten, so the last place of 1.25 is -2.
"""

from decimal import Decimal

import numpy as np

from nearfar.geometry.arrays import Floats

# Two units in the last place, for the few operations that make an entry.
FLOAT32_ERROR, FLOAT64_ERROR = 2.0**-22, 2.0**-51
TYPED_DIGITS = 2  # numbers this short were typed, and are exact
DEFAULT_DIGITS = 6  # of %g and C++ streams
FLOAT32_DIGITS, FLOAT64_DIGITS = 9, 15


def bound_printed_errors(words: list[str]) -> Floats:
    """Return how far each finite number may be from the true one, by rounding and arithmetic."""
    numbers = [Decimal(word) for word in words]
    values = np.array([float(word) for word in words])
    places = np.array([int(number.as_tuple().exponent) for number in numbers])
    arithmetic = _bound_arithmetic(values, _half_unit(places))
    return _bound_rounding(words, numbers, places) + arithmetic


def bound_array_errors(values: Floats) -> Floats:
    """Return the arithmetic error. Short decimals, such as 0.2, do not show float64 arithmetic."""
    is_short = all(float(f"{value:.{FLOAT32_DIGITS}g}") == value for value in values.flat)
    return _bound_arithmetic(values, np.inf if is_short else 0.0)


def _bound_arithmetic(values: Floats, rounding: Floats | float) -> Floats:
    """Assume float32, unless a value is further from every float32 than rounding explains."""
    with np.errstate(over="ignore"):
        distance = abs(values.astype(np.float32) - values)
    is_float64 = (distance > rounding + abs(values) * FLOAT64_ERROR).any()
    return abs(values) * (FLOAT64_ERROR if is_float64 else FLOAT32_ERROR)


def _bound_rounding(words: list[str], numbers: list[Decimal], places: Floats) -> Floats:
    is_zero = np.array([not number for number in numbers])
    has_exponent = np.array(["e" in word for word in words])
    fractions = [word.partition("e")[0].partition(".")[2] for word in words]
    first_places = np.array([number.adjusted() for number in numbers])
    digits = np.array([len(word.partition("e")[0].replace(".", "").strip("+-0")) for word in words])

    if _is_padded(fractions):  # %.5f or %e: every digit is shown
        # Among such numbers, 0.000e+00 is exact, and a bare 0 or -1 is as good as the others.
        is_bare = np.array([not fraction for fraction in fractions]) & ~has_exponent
        places = np.where(is_bare, places[~is_bare].min(), places)
        return np.where(is_zero & has_exponent, 0, _half_unit(places))
    if digits.max() <= TYPED_DIGITS:
        return np.zeros(len(words))

    # Trailing zeros were dropped, after rounding to significant digits (%g) or decimals (numpy).
    by_digits = np.where(
        is_zero, 0, _half_unit(np.minimum(first_places + 1 - digits.max(), places))
    )
    finest = places[~is_zero].min()
    is_like_g = (
        digits.max() == DEFAULT_DIGITS
        and (digits[(places == finest) & ~is_zero] == DEFAULT_DIGITS).all()
        and not any(word.rstrip("0").endswith(".") for word in words)
    )
    if is_like_g or has_exponent.any() or digits.max() >= FLOAT64_DIGITS:
        return by_digits
    return np.maximum(by_digits, _half_unit(finest))  # it may be either


def _is_padded(fractions: list[str]) -> bool:
    """Return True if trailing zeros are shown, beyond a minimum such as the one in 1.0."""
    lengths = {len(fraction) for fraction in fractions if fraction}
    minimum = min(lengths) if len(lengths) > 1 else 1
    return any(fraction.endswith("0") and len(fraction) > minimum for fraction in fractions)


def _half_unit(places: Floats) -> Floats:
    return 0.5 * 10.0 ** np.clip(places, -300, 300)
