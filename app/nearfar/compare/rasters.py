"""The input of a comparison: an image or a depth array, from memory or from a file."""

from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nearfar.compare.alpha import drop_unused_alpha
from nearfar.errors import InputError
from nearfar.formats.depth_png import decode_depths
from nearfar.formats.files import read_bytes
from nearfar.formats.images.reading import decode_stored, is_array_file
from nearfar.formats.images.stored import StoredImage, check_size, drop_batch_axes
from nearfar.geometry.arrays import Size
from nearfar.utils.channels import is_grey_or_red


class RasterKind(StrEnum):
    IMAGE = "picture"
    DEPTH = "depth"
    INTEGER = "whole numbers"  # object ids, or a 16-bit image with no depth scale


@dataclass(frozen=True)
class Raster:
    kind: RasterKind
    values: NDArray[Any]  # H×W, or for an image H×W×3 or H×W×4 bytes
    step: float = 0.0  # quantization step of the file's depths
    keeps_transparent_colors: bool = True  # False if the file may drop colours where alpha is 0
    channel: str | None = None  # the name of what was read, if the file names its contents
    has_more_channels: bool = False
    warnings: tuple[str, ...] = ()  # of numbers that may not be the ones that were saved

    @property
    def size(self) -> Size:
        return self.values.shape[1], self.values.shape[0]

    def with_depth_scale(self, scale: float) -> "Raster":
        """Interpret integers as depth × scale. A raster of another kind is returned unchanged."""
        if self.kind is not RasterKind.INTEGER:
            return self
        depths = decode_depths(self.values, scale)
        return replace(self, kind=RasterKind.DEPTH, values=depths, step=1 / scale)


def make_raster(values: NDArray[Any]) -> Raster:
    values = values.reshape(drop_batch_axes(values.shape))
    if values.ndim == 3 and values.shape[2] == 1:
        values = values[..., 0]
    _check_shape(values.shape, values.dtype)
    if values.ndim == 3:
        return Raster(RasterKind.IMAGE, drop_unused_alpha(values))
    return Raster(RasterKind.DEPTH if values.dtype.kind == "f" else RasterKind.INTEGER, values)


def _check_shape(shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
    is_image = shape[2:] in ((3,), (4,)) and dtype == np.uint8
    if not is_image and not (len(shape) > 1 and shape[2:] in ((), (1,)) and dtype.kind in "fiub"):
        raise InputError(
            f"it is an array of {dtype} with the shape {shape}; give H×W numbers, "
            "or an image as H×W×3 uint8"
        )
    check_size(shape[1], shape[0])


def read_raster(path: Path, channel: str | None = None) -> Raster:
    """Read an image or an array. The format is detected from the contents, not the name."""
    try:
        data = read_bytes(path)
        if not (image := decode_stored(data, channel, _check_shape)):
            raise InputError(
                "it is neither an image nor a .npy array; give a PNG, JPEG, WebP, TIFF, OpenEXR "
                "or .npy file"
            )
        if image.has_more_frames:
            raise InputError("it has several frames; compare one frame at a time")
        raster = make_raster(image.pixels if is_array_file(data) else _interpret(image))
    except InputError as error:
        raise InputError(f"cannot read {path}: {error}.") from None
    raster = replace(
        raster,
        keeps_transparent_colors=image.keeps_transparent_colors,
        channel=image.channel,
        has_more_channels=image.has_more_channels,
        warnings=() if raster.kind is RasterKind.IMAGE else tuple(image.warnings),
    )
    return raster.with_depth_scale(image.scale) if image.scale else raster


def _interpret(image: StoredImage) -> NDArray[Any]:
    """Return H×W numbers for a grey image of more than 8 bits, and colours for any other."""
    pixels = np.atleast_3d(image.pixels)
    if pixels.dtype.kind != "u" or pixels.itemsize > 2:
        if not is_grey_or_red(pixels):
            raise InputError(
                f"it is a colour image of {pixels.dtype}; save it with 8 or 16 bits a channel, "
                "or in OpenEXR choose one with --channel"
            )
        return pixels[..., 0]
    maximum = image.maximum or np.iinfo(pixels.dtype).max
    if maximum > 255 and is_grey_or_red(pixels) and not _is_widened_picture(pixels):
        return pixels[..., 0]
    if maximum != 255:
        pixels = np.rint(pixels * np.float32(255 / maximum)).astype(np.uint8)
    if pixels.shape[2] < 3:  # grey, with or without alpha
        return pixels[..., [0, 0, 0, 1][: pixels.shape[2] + 2]]
    return pixels


def _is_widened_picture(pixels: NDArray[Any]) -> bool:
    """Return True for 8-bit colours that were saved in 16 bits, by repeating each byte."""
    return pixels.shape[2] > 1 and not (pixels % 0x101).any()
