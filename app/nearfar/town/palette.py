"""The town's colours: warm afternoon light and pale walls, against a cool haze."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from nearfar.geometry.color import rgb
from nearfar.scene.environment import Daylight
from nearfar.scene.material import Material

Item = TypeVar("Item")

DAYLIGHT = Daylight(
    to_sun=(-0.66, 0.56, 0.50),
    sun=rgb("#fbeccb"),
    from_above=rgb("#a6b3cf"),
    from_below=rgb("#a39b8e"),
    zenith=rgb("#4785cc"),
    horizon=rgb("#e2ebee"),
    haze=rgb("#b4cdea"),
    haze_distance=4500.0,
)

DISTANT = Material(shadowed=False)

WALLS = [
    rgb(c) for c in ("#f2e6cf", "#eec98a", "#e6a98a", "#b9cdb4", "#a9c2d4", "#f4efe6", "#e3b6a8")
]
ROOFS = [rgb(c) for c in ("#b9553a", "#c96a45", "#a44834", "#c27a52", "#66707f")]
LEAVES = [rgb(c) for c in ("#5c8f42", "#74a046", "#4d8046", "#8fad4a", "#6a9a4a", "#d09a3c")]
NEEDLES = [rgb(c) for c in ("#35654a", "#2f5b46", "#41734c")]
CROPS = [rgb(c) for c in ("#dcbd62", "#c9a052", "#9b7b58", "#b4bd5a", "#9a86b8", "#5f8f4a")]
CARS = [rgb(c) for c in ("#c8453a", "#2f6f9a", "#f0ece0", "#e0b040", "#3c7a66")]
FLOWERS = [rgb(c) for c in ("#fff8e8", "#f5d04a", "#e0604a", "#b9a0e0")]

GRASS, MEADOW, FOREST = rgb("#78a04e"), rgb("#9db258"), rgb("#35624a")
SAND, ROCK, SNOW = rgb("#e3d3a4"), rgb("#6f6c7c"), rgb("#ffffff")
SHALLOWS, DEEP_WATER = rgb("#7fc9c0"), rgb("#2f7ea6")
ASPHALT, PAVING, PAINT = rgb("#565a63"), rgb("#c9c2b4"), rgb("#f6f2e4")
GRAVEL, WOOD, BARK = rgb("#d2b98c"), rgb("#a9805a"), rgb("#6b5240")
STONE, IRON, GLASS = rgb("#dccfb4"), rgb("#39424c"), rgb("#3f5872")
COPPER, WHITE = rgb("#5c9e8e"), rgb("#fbf8f0")


def pick(random: np.random.RandomState, items: Sequence[Item]) -> Item:
    return items[random.randint(len(items))]


SHOPS = {
    "BAKERY": "#8c3b2e",
    "BOOKS": "#27506b",
    "CAFE": "#2f5d46",
    "OPTICIAN": "#3d3a63",
    "MAPS": "#9a6420",
    "CAMERAS": "#30343c",
}
POSTERS = {
    "NEAR": ("#d9402f", "#ffd9a0"),
    "FAR": ("#1f4f8f", "#8fd0e8"),
    "z / w": ("#16715f", "#f5d04a"),
    "1 / z": ("#5b3585", "#f7a8a0"),
}
SHUTTERS = ("#3f6f5c", "#46698c", "#8c4a3a")
BILLBOARD_GAPS = (0.05, 0.1, 0.2, 0.4)
