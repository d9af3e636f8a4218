"""How a surface looks, beyond its colour."""

from dataclasses import dataclass
from enum import StrEnum

from nearfar.geometry.arrays import Pixels


@dataclass(frozen=True, eq=False)
class Texture:
    """H×W×4 sRGB pixels, top row first. Texture coordinates start at the top left."""

    pixels: Pixels
    repeat: tuple[bool, bool] = (True, True)


class Alpha(StrEnum):
    OPAQUE = "opaque"  # alpha is ignored
    MASK = "mask"  # below the cutoff there is a hole
    BLEND = "blend"  # what is behind shows through


@dataclass(frozen=True)
class Material:
    texture: Texture | None = None
    alpha: Alpha = Alpha.OPAQUE
    cutoff: float = 0.5
    shadowed: bool = True  # distant scenery says no, and is quicker to draw
