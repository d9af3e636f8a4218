"""Materials: textures and alpha modes."""

from dataclasses import dataclass, field
from enum import StrEnum

from nearfar.geometry.arrays import Pair, Pixels, Triple


class Wrap(StrEnum):
    """How texture coordinates outside 0..1 are treated."""

    REPEAT = "repeat"
    CLAMP = "clamp"
    MIRROR = "mirror"


@dataclass(frozen=True, eq=False)
class Texture:
    """H×W×4 sRGB pixels, top row first. Texture coordinates start at the top left."""

    pixels: Pixels
    wrap: tuple[Wrap, Wrap] = (Wrap.REPEAT, Wrap.REPEAT)  # for u and v
    nearest_filter: bool = False  # magnify with GL_NEAREST


class AlphaMode(StrEnum):
    OPAQUE = "opaque"  # alpha is ignored
    MASK = "mask"  # fragments below the cutoff are discarded
    BLEND = "blend"  # transparent


@dataclass(frozen=True, eq=False)
class Emission:
    color: Triple  # linear
    image: bytes = b""  # an encoded texture that multiplies it, decoded only if it is needed


@dataclass(frozen=True)
class Material:
    texture: Texture | None = None
    alpha: AlphaMode = AlphaMode.OPAQUE
    cutoff: float = 0.5
    shadowed: bool = True  # receives shadows; distant scenery does not, for speed
    # glPolygonOffset's factor and units. Negative is towards the eye, under reversed-Z too.
    polygon_offset: Pair = (0.0, 0.0)
    # Only `check` and `fix` use these two. They are not drawn, so they must not split a batch.
    emission: Emission | None = field(default=None, compare=False)
    transmits: bool = field(default=False, compare=False)  # light passes through it, or may do
