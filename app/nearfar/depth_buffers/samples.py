"""Reduce a buffer's pixels, whether floats, integers or packed colours, to one number each."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nearfar.depth_buffers.background import find_far_markers
from nearfar.depth_buffers.encodings import BYTE_WEIGHTS, Encoding
from nearfar.errors import InputError
from nearfar.geometry.arrays import Floats, Pixels
from nearfar.utils.channels import is_grey_or_red

WHITE, OPAQUE_BLACK = 0xFFFFFFFF, 0xFF000000  # RGBA bytes, read as a little-endian word
MAX_24_BITS = 0xFFFFFF


@dataclass(frozen=True)
class Samples:
    values: NDArray[np.floating[Any]]  # H×W: from 0 to 1, or distances
    quantum: float = 0.0  # the spacing of fixed-point values, or 0 for floats

    def spacing(self, values: Floats) -> Floats:
        """Return the difference between adjacent storable values. No GPU stores float64."""
        if self.quantum:
            return np.full_like(values, self.quantum)
        kind = np.float16 if self.values.itemsize == 2 else np.float32
        with np.errstate(over="ignore", invalid="ignore"):
            return np.asarray(np.spacing(np.abs(values).astype(kind)), dtype=np.float64)


def to_samples(
    pixels: NDArray[Any], encoding: Encoding, maximum: int | None = None, scale: float | None = None
) -> Samples:
    """Convert H×W or H×W×C pixels. The integer `maximum` stands for 1; distances are × `scale`."""
    if pixels.dtype.kind not in "fiu" or pixels.ndim not in (2, 3) or not pixels.size:
        raise InputError(
            f"the buffer is an array of {pixels.dtype} with the shape {pixels.shape}; "
            "give H×W numbers or H×W×4 colours."
        )
    if encoding.is_packed:
        quantum = BYTE_WEIGHTS[encoding][0] if encoding is Encoding.CARLA else 0.0
        return Samples(_unpack(_to_bytes(pixels, encoding), encoding), quantum)
    values = _pick_channel(pixels)
    if not encoding.is_normalized:
        return _to_distances(values, scale or 1)
    if values.dtype.kind == "f":
        return Samples(values)
    if values.dtype.kind == "i" or (not maximum and values.itemsize > 4):
        raise InputError(
            f"the buffer holds {values.dtype}, which does not say what value stands for 1; "
            "convert it to uint16, uint32 or floats from 0 to 1, or state its --type. If the "
            "values are distances, use the encoding 'linear'."
        )
    maximum = maximum or int(np.iinfo(values.dtype).max)
    if maximum == 2**32 - 1 and _has_stencil(values):
        values, maximum = values >> 8, MAX_24_BITS
    return Samples(values / float(maximum), 1 / maximum)


def _to_distances(values: NDArray[Any], scale: float) -> Samples:
    is_float = values.dtype.kind == "f"
    with np.errstate(over="ignore"):
        distances = values if is_float and scale == 1 else values / np.float64(scale)
    if (markers := find_far_markers(values)) is not None:
        distances = np.where(markers, np.inf, distances)
    return Samples(distances, 0.0 if is_float else 1 / scale)


def _has_stencil(words: NDArray[Any]) -> bool:
    """Return True for a background of 1 in the high 24 bits alone, as OpenGL's D24S8 has."""
    return bool(((words >= MAX_24_BITS << 8) & (words < 2**32 - 1)).any())


def _pick_channel(pixels: NDArray[Any]) -> NDArray[Any]:
    """Return the red channel of a grey image, or of one whose green and blue are unused."""
    if pixels.ndim == 2:
        return pixels
    if pixels.shape[2] > 4:
        raise InputError(f"the buffer has the shape {pixels.shape}; give H×W, with channels last.")
    if not is_grey_or_red(pixels):
        raise InputError(
            "the buffer is in colour. If depth is packed into its bytes, choose the encoding "
            f"from {', '.join(BYTE_WEIGHTS)}; in OpenEXR, choose one with --channel. A colour "
            "map cannot be decoded."
        )
    return pixels[..., 0]


def _to_bytes(pixels: NDArray[Any], encoding: Encoding) -> Pixels:
    """Return RGBA bytes. A missing alpha is opaque."""
    needs_alpha = encoding is Encoding.THREE_PACKED_OLD
    if pixels.shape[2:] not in ([(4,)] if needs_alpha else [(3,), (4,)]):
        raise InputError(
            f"{encoding} packs depth into {'RGBA' if needs_alpha else 'RGB or RGBA'} bytes, but "
            f"the buffer has the shape {pixels.shape}; choose another encoding."
        )
    if pixels.dtype != np.uint8:
        is_normalized = pixels.dtype.kind == "f" and pixels.max() <= 1
        levels = np.rint(pixels * 255.0) if is_normalized else pixels
        if not ((levels >= 0) & (levels <= 255) & (levels == np.rint(levels))).all():
            raise InputError(f"{encoding} needs 8-bit channels; save the colours as uint8.")
        pixels = levels.astype(np.uint8)
    if pixels.shape[2] == 3:
        return np.dstack([pixels, np.full(pixels.shape[:2], 255, np.uint8)])
    return np.ascontiguousarray(pixels)


def _unpack(colors: Pixels, encoding: Encoding) -> Floats:
    values: Floats = np.einsum("hwc,c->hw", colors, BYTE_WEIGHTS[encoding])
    words = colors.view("<u4")[..., 0]
    if encoding is Encoding.CARLA:
        values[words | OPAQUE_BLACK == WHITE] = 1  # exactly, whatever the sum's rounding
    elif encoding is Encoding.THREE_PACKED_OLD:
        # It cannot hold 1: the far plane overflows to opaque black, and white falls just short.
        values[(words == WHITE) | (words == OPAQUE_BLACK)] = 1
    elif encoding is Encoding.THREE_PACKED_REVERSED:
        values[(words == WHITE) | (words == OPAQUE_BLACK)] = 0  # either clear colour
    return values
