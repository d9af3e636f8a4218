"""Read another engine's depth buffer from an array, an image or a raw dump, with no bit changed."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nearfar.errors import InputError
from nearfar.formats.files import read_bytes
from nearfar.formats.images.reading import FORMAT_NAMES, decode_stored, has_known_header
from nearfar.formats.images.stored import StoredImage, check_size, is_image_shape
from nearfar.formats.raw_dump import PixelType, apply_type, check_bit_order, decode_raw, list_sizes
from nearfar.geometry.arrays import Size
from nearfar.utils.validation import MAX_SIDE


def read_buffer(
    path: Path, size: Size | None = None, kind: PixelType | None = None, channel: str | None = None
) -> StoredImage:
    """Read a file by its contents. One with no header needs `size` and `kind`."""
    try:
        image = _decode(read_bytes(path), size, kind, channel)
        if channel and not image.channel:
            raise InputError("only OpenEXR and .npz files name their channels; leave out --channel")
        if image.has_more_frames:
            image.warnings.append("it has several frames, and only the first is decoded.")
        stored = image.pixels = _fold_rows(image.pixels, size)
        if kind:
            image.pixels, image.maximum = apply_type(stored, kind), kind.maximum
        image.warnings += check_bit_order(stored, kind)
    except InputError as error:
        raise InputError(f"cannot read {path}: {error}.") from None
    return image


def _decode(
    data: bytes, size: Size | None, kind: PixelType | None, channel: str | None
) -> StoredImage:
    if kind and data and not has_known_header(data):
        return StoredImage(decode_raw(data, size, kind))
    if image := decode_stored(data, channel, _check_array):
        return image
    raise InputError(f"it is not a {FORMAT_NAMES} file; for a raw dump, give --size and --type")


def _check_array(shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
    is_flat = len(shape) == 1 and 0 < shape[0] <= 4 * MAX_SIDE**2
    if dtype.kind not in "fiu" or not (is_flat or is_image_shape(shape)):
        raise InputError(
            f"it is an array of {dtype} with the shape {shape}; give H×W numbers or H×W×4 colours"
        )
    if not is_flat:
        check_size(shape[1], shape[0])


def _fold_rows(array: NDArray[Any], size: Size | None) -> NDArray[Any]:
    """Give a flat array its rows. It has one channel, or four."""
    if array.ndim > 1:
        return array
    if not size or len(array) not in (math.prod(size), 4 * math.prod(size)):
        sizes = list_sizes(len(array), size) or "WxH"
        raise InputError(f"it is a flat array of {len(array):,} numbers; give its --size: {sizes}")
    return array.reshape(size[1], size[0], -1)
