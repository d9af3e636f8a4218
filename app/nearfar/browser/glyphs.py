"""Stands in for `render.glyphs`. The browser sets the text, on a 2D canvas."""

from functools import cache
from typing import Any

import js
import numpy as np
from pyodide.ffi import to_js

from nearfar.geometry.arrays import Pair, Pixels, Size
from nearfar.utils.fonts import Face

CANVAS_SIZE = (4096, 128)
STYLES = {Face.BOLD: "bold", Face.ITALIC: "italic"}


@cache
def _open_canvas() -> Any:
    options = to_js({"willReadFrequently": True}, dict_converter=js.Object.fromEntries)
    canvas = js.OffscreenCanvas.new(*CANVAS_SIZE).getContext("2d", options)
    canvas.lineJoin = "round"
    return canvas


def _use_font(size: float, face: Face) -> Any:
    canvas = _open_canvas()
    canvas.font = f"{STYLES.get(face, '')} {size}px Roboto, Arial, sans-serif"
    return canvas


def measure_line(text: str, size: float, face: Face) -> float:
    return float(_use_font(size, face).measureText(text).width)


def cover_line(
    text: str, size: float, face: Face, image_size: Size, baseline: Pair, outline: float
) -> Pixels:
    canvas = _use_font(size, face)
    canvas.clearRect(0, 0, *image_size)
    if outline:
        canvas.lineWidth = 2 * outline
        canvas.strokeText(text, *baseline)
    else:
        canvas.fillText(text, *baseline)
    data = canvas.getImageData(0, 0, *image_size).data.to_bytes()
    return np.frombuffer(data, np.uint8)[3::4].reshape(image_size[::-1])


def resize_image(pixels: Pixels, size: Size) -> Pixels:
    """Take the nearest pixels. Averaging them would hide z-fighting."""
    rows, columns = (
        ((np.arange(new) + 0.5) * old / new).astype(int)
        for new, old in zip(size[::-1], pixels.shape[:2], strict=True)
    )
    return np.asarray(pixels[rows[:, None], columns])
