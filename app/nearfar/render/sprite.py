"""An image at its place on a page."""

from typing import NamedTuple

from nearfar.geometry.arrays import Pixels


class Sprite(NamedTuple):
    pixels: Pixels  # RGBA
    left: int
    top: int
