"""Lay out images side by side, each above its caption."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageDraw

from nearfar.geometry.arrays import Pixels
from nearfar.utils import theme
from nearfar.utils.fonts import Face, font

GUTTER = 8
CAPTION_HEIGHT = 92


@dataclass(frozen=True)
class Captioned:
    pixels: Pixels
    title: str
    text: str


def build_strip(panels: Sequence[Captioned]) -> Pixels:
    height, width, _ = panels[0].pixels.shape
    size = (len(panels) * (width + GUTTER) - GUTTER, height + CAPTION_HEIGHT)
    sheet = Image.new("RGB", size, theme.PANEL)
    draw = ImageDraw.Draw(sheet)
    for index, panel in enumerate(panels):
        left = index * (width + GUTTER)
        sheet.paste(Image.fromarray(panel.pixels), (left, 0))
        draw.text((left + 18, height + 14), panel.title, theme.ACCENT, font(28, Face.BOLD))
        draw.text((left + 18, height + 52), panel.text, theme.TEXT, font(22))
    return np.asarray(sheet)
