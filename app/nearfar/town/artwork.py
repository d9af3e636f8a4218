"""Draw the textures for the town's windows, doors, signs and posters."""

from itertools import product

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from nearfar.geometry.arrays import Pair, Pixels
from nearfar.town.palette import BILLBOARD_GAPS, POSTERS, SHOPS, SHUTTERS

CREAM, GLASS, SKY_GLINT = "#fbf6ea", "#35506b", "#7fa3c2"


def draw_textures() -> dict[str, Pixels]:
    images = {"door": _draw_door(), "shop front": _draw_shop_front()}
    images |= {"panel": _draw_panel(), "clock": _draw_clock()}
    images |= {f"window {color}": _draw_window(color) for color in SHUTTERS}
    images |= {name: _draw_sign(name, color, (512, 96)) for name, color in SHOPS.items()}
    images |= {word: _draw_poster(word, *colors) for word, colors in POSTERS.items()}
    for gap, (color, _) in zip(BILLBOARD_GAPS, POSTERS.values(), strict=True):
        images[f"gap {gap}"] = _draw_sign(f"gap {gap}", color, (384, 192))
    return {name: np.asarray(image) for name, image in images.items()}


def _new_image(size: tuple[int, int], color: str) -> tuple[Image.Image, ImageDraw.ImageDraw]:
    image = Image.new("RGBA", size, color)
    return image, ImageDraw.Draw(image)


def _draw_text(draw: ImageDraw.ImageDraw, center: Pair, text: str, size: int) -> None:
    draw.text(center, text, CREAM, ImageFont.load_default(size), "mm", stroke_width=1)


def _draw_glass(draw: ImageDraw.ImageDraw, left: int, top: int, width: int, height: int) -> None:
    draw.rectangle((left, top, left + width, top + height), GLASS)
    draw.polygon([(left, top), (left + 0.8 * width, top), (left, top + 0.7 * height)], SKY_GLINT)


def _draw_window(shutters: str) -> Image.Image:
    image, draw = _new_image((128, 96), shutters)
    for left, top in product((5, 103), range(8, 90, 10)):
        draw.line((left, top, left + 19, top), "#2c3338", 1)
    draw.rectangle((28, 0, 99, 95), CREAM)
    for left, top in product((35, 66), (7, 49)):
        _draw_glass(draw, left, top, 26, 37)
    return image


def _draw_door() -> Image.Image:
    image, draw = _new_image((64, 128), CREAM)
    draw.rectangle((6, 6, 57, 127), "#6d4530")
    _draw_glass(draw, 15, 16, 33, 36)
    draw.rectangle((15, 72, 48, 114), outline="#4f3020", width=3)
    draw.ellipse((47, 59, 54, 66), "#e0b040")
    return image


def _draw_shop_front() -> Image.Image:
    image, draw = _new_image((384, 128), "#4a3a30")
    for left, width, height in ((8, 136, 92), (160, 63, 112), (239, 136, 92)):
        _draw_glass(draw, left, 8, width, height)
    return image


def _draw_panel() -> Image.Image:
    image, draw = _new_image((196, 100), "#aebccc")
    for left, top in product(range(3, 192, 32), range(3, 96, 32)):
        draw.rectangle((left, top, left + 29, top + 29), "#1d3563")
    return image


def _draw_clock() -> Image.Image:
    image, draw = _new_image((192, 192), "#27506b")
    draw.ellipse((12, 12, 179, 179), CREAM, "#e0b040", 8)
    for hour in range(12):
        draw.arc((26, 26, 165, 165), 30 * hour - 2, 30 * hour + 2, "#30343c", 14)
    draw.line([(96, 44), (96, 96), (130, 116)], "#30343c", 8, joint="curve")
    return image


def _draw_sign(text: str, color: str, size: tuple[int, int]) -> Image.Image:
    image, draw = _new_image(size, color)
    draw.rectangle((7, 7, size[0] - 8, size[1] - 8), outline=CREAM, width=3)
    _draw_text(draw, (size[0] / 2, size[1] / 2), text, min(84, size[1] * 2 // 3))
    return image


def _draw_poster(word: str, background: str, foreground: str) -> Image.Image:
    """Draw a frustum from the side, with evenly spaced depths mapped by 1/z."""
    image, draw = _new_image((192, 256), background)
    draw.polygon([(14, 90), (178, 16), (178, 164)], foreground)
    for depth in range(1, 7):
        x = 200 - 150 / depth
        draw.line((x, 10, x, 170), background, 4 if depth < 4 else 2)
    _draw_text(draw, (96, 210), word, 60)
    return image
