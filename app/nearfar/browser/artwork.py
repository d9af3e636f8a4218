"""Stands in for `town.artwork`. The export has drawn the textures already."""

import numpy as np

from nearfar.geometry.arrays import Pixels
from nearfar.utils.resources import ASSETS


def draw_textures() -> dict[str, Pixels]:
    with np.load(ASSETS / "town-textures.npz") as textures:
        return dict(textures)
