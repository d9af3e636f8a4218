"""Colour conversions. Colours are written and displayed in sRGB, and mixed in linear light."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from nearfar.geometry.arrays import Floats, Triple


@lru_cache(maxsize=256)
def rgb(code: str) -> Triple:
    """Return the sRGB colour `#rrggbb` as three numbers from 0 to 1."""
    red, green, blue = bytes.fromhex(code.removeprefix("#"))
    return red / 255, green / 255, blue / 255


def linear_from_srgb(color: ArrayLike) -> Floats:
    c = np.asarray(color, dtype=np.float64)
    return np.where(c <= 0.04045, c / 12.92, ((c + 0.055) / 1.055) ** 2.4)


def srgb_from_linear(color: ArrayLike) -> Floats:
    c: Floats = np.clip(color, 0.0, 1.0)
    return np.where(c <= 0.0031308, c * 12.92, 1.055 * c ** (1 / 2.4) - 0.055)
