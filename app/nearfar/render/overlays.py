"""The labels, legend and divider that are drawn over an image, in the window and in files."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from PIL import Image, ImageDraw

from nearfar.geometry.arrays import Pixels, Size
from nearfar.render.badges import Line, describe_settings, describe_z_fighting
from nearfar.render.colormaps import finest_exponent, step_colors
from nearfar.render.sprite import Sprite
from nearfar.scene.scene import Scene
from nearfar.scene.view import Mode, View
from nearfar.utils.fonts import font
from nearfar.utils.text import number
from nearfar.utils.theme import ACCENT, MUTED, PANEL, STEP_COLORMAP, TEXT, Theme

TEXT_SIZE = 15


def build_overlays(
    scene: Scene, view: View, sides: Sequence[tuple[View, float | None]]
) -> list[Sprite]:
    """`sides` holds each side's fitted view, and in the `fights` view its z-fighting fraction."""
    width, height = view.size
    usual, theme = max(11, round(TEXT_SIZE * min(width / 1280, height / 720))), view.theme
    em = _scale_text(usual, view)
    margin, sprites, legend_top = em * 3 // 4, [], em * 3 // 4
    if view.split:
        column = view.divider_column
        divider = _divider(height, em, theme)
        left, right = (
            _badge(describe_settings(v) + describe_z_fighting(f), em, theme) for v, f in sides
        )
        sprites += [
            Sprite(divider, column - divider.shape[1] // 2, 0),
            Sprite(left, column - margin - left.shape[1], margin),
            Sprite(right, column + margin, margin),
        ]
        legend_top += right.shape[0] + margin
    elif view.labelled:
        label = _badge(
            describe_settings(sides[0][0]), _scale_text(max(usual, height // 24), view), theme
        )
        sprites.append(Sprite(label, margin, margin))

    legend = None
    if view.mode is Mode.PRECISION:
        legend = _step_legend(finest_exponent(scene), em, theme)
    elif view.mode is Mode.FIGHTS and not view.split:
        method = ("The best settings show another surface", TEXT)
        legend = _badge((*describe_z_fighting(sides[0][1]), method), em, theme)
    if legend is not None and _fits(legend, view.size):
        sprites.append(Sprite(legend, width - margin - legend.shape[1], legend_top))
    return sprites


def _scale_text(size: int, view: View) -> int:
    """Apply the text scale, but stop growing while the legend and two badges still fit."""
    largest = min(view.size[0] // 32, view.size[1] // 21)
    return min(round(view.text_scale * size), max(size, largest))


def _fits(pixels: Pixels, size: Size) -> bool:
    height, width, _ = pixels.shape
    return bool(width < size[0] and height < size[1] and width * height < size[0] * size[1] / 4)


def _card(
    width: float, height: float, em: int, theme: Theme
) -> tuple[Image.Image, ImageDraw.ImageDraw]:
    image = Image.new("RGBA", (round(width), round(height)))
    draw = ImageDraw.Draw(image)
    draw.rounded_rectangle((0, 0, image.width - 1, image.height - 1), em // 3, theme.color(PANEL))
    return image, draw


@lru_cache(maxsize=8)
def _badge(lines: tuple[Line, ...], em: int, theme: Theme) -> Pixels:
    widest = max(font(em).getlength(text) for text, _ in lines)
    image, draw = _card(widest + 1.5 * em, (1.3 * len(lines) + 0.8) * em, em, theme)
    for row, (text, color) in enumerate(lines):
        draw.text((0.75 * em, (1.05 + 1.3 * row) * em), text, theme.color(color), font(em), "lm")
    return np.asarray(image)


@lru_cache(maxsize=2)
def _step_legend(finest: int, em: int, theme: Theme) -> Pixels:
    decades, pitch, top = len(STEP_COLORMAP) - 1, round(1.4 * em), round(3.9 * em)
    image, draw = _card(6.8 * em, top + decades * pitch + 1.2 * em, em, theme)
    draw.text((0.75 * em, 1.1 * em), "Depth step", theme.color(ACCENT), font(em), "lm")
    draw.text((0.75 * em, 2.3 * em), "scene units", theme.color(MUTED), font(em), "lm")
    bar = np.rint(255 * step_colors(np.linspace(decades, 0, decades * pitch))).astype(np.uint8)
    image.paste(Image.fromarray(np.repeat(bar[:, None], em, axis=1)), (round(0.75 * em), top))
    for row in range(decades + 1):
        text = number(10.0 ** (finest + decades - row))
        draw.text((2.2 * em, top + row * pitch), text, theme.color(TEXT), font(em), "lm")
    return np.asarray(image)


@lru_cache(maxsize=2)
def _divider(height: int, em: int, theme: Theme) -> Pixels:
    """Return a line with a handle, supersampled 4× for antialiasing."""
    unit, middle = 4 * em, 2 * height
    background, line = theme.color(PANEL), theme.color(TEXT)
    image = Image.new("RGBA", (2 * unit, 4 * height), f"{background}00")
    draw = ImageDraw.Draw(image)
    draw.rectangle((unit - 8, 0, unit + 7, 4 * height), background)
    draw.rectangle((unit - 4, 0, unit + 3, 4 * height), line)
    draw.ellipse((0, middle - unit, 2 * unit - 1, middle + unit), background, line, 6)
    for sign in (-1, 1):
        arrow = [(0.65, 0), (0.2, 0.35), (0.2, -0.35)]
        draw.polygon([(unit + sign * x * unit, middle + y * unit) for x, y in arrow], line)
    return np.asarray(image.reduce(4))
