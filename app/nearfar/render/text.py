"""Colour, outline and wrap lines of text."""

import math
import re
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from nearfar.geometry.arrays import Pixels
from nearfar.geometry.color import rgb
from nearfar.render.glyphs import cover_line, measure_line
from nearfar.utils.fonts import Face

LINE = 1.35  # line height, as a multiple of the font size
HALO_WIDTH = 0.13  # of the font size


@lru_cache(maxsize=2048)
def render_text(
    text: str, color: str, size: float, face: Face = Face.REGULAR, halo: str = ""
) -> Pixels:
    """Return one line, as RGBA. `halo` is an outline colour, to keep it legible over a drawing."""
    outline = HALO_WIDTH * size if halo else 0
    width, height = math.ceil(measure_line(text, size, face) + 2 * outline), math.floor(1.25 * size)
    cover = partial(
        cover_line, text, size, face, (max(width, 1), max(height, 1)), (outline, round(0.95 * size))
    )
    letters = cover(0)
    if halo:
        alpha = np.maximum(cover(outline), letters)
        share = (255 * letters.astype(np.uint16) // np.maximum(alpha, 1)).astype(np.uint8)
    else:
        alpha = share = letters
    pixels = _blend_colors(halo or color, color).take(share)[..., None].view(np.uint8)
    pixels[..., 3] = alpha
    return pixels


@lru_cache(maxsize=64)
def _blend_colors(start: str, end: str) -> NDArray[np.uint32]:
    """Return 256 colours from one to the other. Each is RGBA in one number, which copies faster."""
    colors = np.rint(255 * np.linspace((*rgb(start), 1), (*rgb(end), 1), 256))
    return np.asarray(colors.astype(np.uint8).view(np.uint32).ravel())


@lru_cache(maxsize=4096)
def measure_text(text: str, size: float) -> float:
    return measure_line(text, size, Face.REGULAR)


@lru_cache(maxsize=256)
def wrap_text(text: str, size: float, width: float) -> list[str]:
    lines: list[str] = []
    for word in re.split(r"(?<![=+≤]) (?![=+≤])", text):  # a formula stays on one line
        if lines and measure_text(f"{lines[-1]} {word}", size) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def shrink_to_fit(render: Callable[[float], Pixels], size: float, width: float) -> Pixels:
    """Call `render` with this font size, and with smaller ones until the result fits the width."""
    while (pixels := render(size)).shape[1] > width and size > 1:
        size = max(0.98 * size * width / pixels.shape[1], 1)
    return pixels
