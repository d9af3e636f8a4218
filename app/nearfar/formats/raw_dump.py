"""Raw dumps of GPU memory: rows of little-endian pixels, with no header and no padding."""

import math
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nearfar.errors import InputError
from nearfar.geometry.arrays import Size
from nearfar.utils.validation import MAX_SIDE

MAX_SIZES_LISTED = 4


class PixelType(StrEnum):
    FLOAT_32 = "float32"
    FLOAT_16 = "float16"
    UINT_16 = "uint16"
    UINT_32 = "uint32"
    D24_HIGH = "d24s8-high"  # depth in the high 24 bits of a word, as OpenGL reads it back
    D24_LOW = "d24s8-low"  # in the low 24 bits, as Vulkan does
    RGBA_8 = "rgba8"
    BGRA_8 = "bgra8"

    @property
    def has_stencil(self) -> bool:
        return self in (PixelType.D24_HIGH, PixelType.D24_LOW)

    @property
    def is_color(self) -> bool:
        return self in (PixelType.RGBA_8, PixelType.BGRA_8)

    @property
    def dtype(self) -> np.dtype[Any]:
        """The type of one channel."""
        name = "uint8" if self.is_color else "uint32" if self.has_stencil else self.value
        return np.dtype(name).newbyteorder("<")

    @property
    def maximum(self) -> int:
        """The integer that stands for 1."""
        bits = 24 if self.has_stencil else 8 * self.dtype.itemsize
        return (1 << bits) - 1

    @property
    def pixel_bytes(self) -> int:
        return 4 if self.is_color else self.dtype.itemsize


def decode_raw(data: bytes, size: Size | None, kind: PixelType) -> NDArray[Any]:
    count, spare = divmod(len(data), kind.pixel_bytes)
    if spare or not size or count != math.prod(size):
        raise InputError(_describe_mismatch(len(data), size, kind))
    return np.frombuffer(data, kind.dtype).reshape(size[1], size[0], -1)


def _describe_mismatch(length: int, size: Size | None, kind: PixelType) -> str:
    problem, hints = "a raw dump needs --size", []
    if size:
        needed = math.prod(size) * kind.pixel_bytes
        problem = f"{size[0]}x{size[1]} of {kind} takes {needed:,}"
        if types := [one for one in PixelType if one.pixel_bytes * math.prod(size) == length]:
            hints.append(f"that size fits --type {', '.join(types)}")
    if length % kind.pixel_bytes == 0 and (sizes := list_sizes(length // kind.pixel_bytes, size)):
        hints.append(f"{kind} fits --size {sizes}")
    remedy = ", and ".join(hints) or "check for a header, padded rows or a truncated file"
    return f"it has {length:,} bytes, but {problem}; {remedy}"


def list_sizes(count: int, wanted: Size | None) -> str:
    """Format the likeliest sizes with this many pixels: those that share a side, or the shape."""
    width, height = wanted or (16, 9)
    sizes = [(count // h, h) for h in range(1, MAX_SIDE + 1) if count % h == 0]
    sizes = [(w, h) for w, h in sizes if 0 < w <= MAX_SIDE]
    sizes.sort(
        key=lambda s: (
            not wanted or (s[0] != width and s[1] != height),
            abs(math.log(s[0] / s[1] * height / width)),
        )
    )
    return ", ".join(f"{w}x{h}" for w, h in sizes[:MAX_SIZES_LISTED])


def apply_type(pixels: NDArray[Any], kind: PixelType) -> NDArray[Any]:
    """Return the pixels as this type, in RGBA order and without stencil bits."""
    has_colors = pixels.ndim == 3 and pixels.shape[2] in (3, 4)
    fits = (pixels.dtype.kind == "f") == (kind.dtype.kind == "f") and has_colors >= kind.is_color
    with np.errstate(all="ignore"):
        typed = pixels.astype(kind.dtype, copy=False)
    if not fits or (pixels.dtype.kind != "f" and typed is not pixels and (typed != pixels).any()):
        raise InputError(f"it holds {pixels.dtype} that is not {kind}; leave out --type")
    if kind is PixelType.BGRA_8:
        return typed[..., [2, 1, 0, 3][: typed.shape[2]]]
    if kind.has_stencil:
        return np.asarray(typed >> 8 if kind is PixelType.D24_HIGH else typed & 0xFFFFFF)
    return typed


def check_bit_order(words: NDArray[Any], kind: PixelType | None) -> list[str]:
    """Warn if 32-bit words seem to have their depth in other bits.

    The lowest byte of a depth changes at most pixels, and a stencil value at few.
    """
    if kind and kind.has_stencil:
        flat = words[:: len(words) // 256 + 1].ravel()
        changes = flat[1:] ^ flat[:-1]
        lowest, second = np.count_nonzero(changes & 0xFF), np.count_nonzero(changes & 0xFF00)
        likely = PixelType.D24_LOW if 2 * lowest > second else PixelType.D24_HIGH
        if second > 10 and likely is not kind:
            return [f"the stencil seems to be at the other end of each word; try --type {likely}."]
    elif not kind and words.dtype.kind == "u" and words.itemsize == 4 and 0 < words.max() < 2**24:
        return ["no value uses the top 8 of its 32 bits; for 24-bit depth, add --type d24s8-low."]
    return []
