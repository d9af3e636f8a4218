"""TIFF with more than 8 bits a sample. Pillow misreads some of these, and cannot open others."""

import io
import logging
from typing import Any

import numpy as np
import tifffile
from numpy.typing import NDArray

from nearfar.errors import InputError
from nearfar.formats.images.stored import (
    LOSSY_WARNING,
    MAX_CHANNELS,
    StoredImage,
    check_size,
    damaged_error,
    is_image_shape,
)

GREY_OR_RGB = (0, 1, 2)  # values of the tag PhotometricInterpretation

# tifffile logs each flaw that it meets. With no handler, Python would print those.
logging.getLogger("tifffile").addHandler(logging.NullHandler())


def decode_tiff(data: bytes) -> StoredImage | None:
    """Return the first image, or None if it is an ordinary picture of up to 8 bits a sample."""
    try:
        with tifffile.TiffFile(io.BytesIO(data)) as file:
            return _read_first_image(file, len(data))
    except (InputError, MemoryError):
        raise
    except Exception:  # the codecs raise many types, with no common base class
        raise damaged_error() from None


def _read_first_image(file: tifffile.TiffFile, file_size: int) -> StoredImage | None:
    series = file.series[0]
    page = series.keyframe
    if np.max(page.bitspersample) <= 8:
        return None
    _check_page(page, file_size)
    # tifffile may store an H×W×C array as H pages, and records the shape.
    is_split = series.kind == "shaped" and page.ndim == 2 and is_image_shape(series.shape)
    if is_split:
        check_size(series.shape[1], series.shape[0])
    pixels = series.asarray() if is_split else page.asarray()
    if file.byteorder == ">" and page.predictor == tifffile.PREDICTOR.FLOATINGPOINT:
        pixels = min(pixels, pixels.byteswap(), key=_count_absurd)
    if page.axes.startswith("S"):  # a plane for each channel
        pixels = np.moveaxis(pixels, 0, 2)
    image = StoredImage(_turn_upright(pixels, page.tags.valueof("Orientation", 1)))
    are_thumbnails = all(other.keyframe.is_reduced for other in file.series[1:])
    image.has_more_frames = series.size > pixels.size or not are_thumbnails
    if pixels.dtype.kind == "u":
        image.maximum = 2**page.bitspersample - 1
    if page.compression == tifffile.COMPRESSION.JPEG:
        image.warnings.append(LOSSY_WARNING)
    return image


def _check_page(page: tifffile.TiffPage, file_size: int) -> None:
    check_size(page.imagewidth, page.imagelength)
    is_real = page.dtype is not None and page.dtype.kind in "fiu"
    if not is_real or page.imagedepth > 1 or page.samplesperpixel > MAX_CHANNELS:
        raise InputError(
            f"it holds {page.dtype or 'unknown samples'} with the shape {page.shape}; "
            "save one channel of integers or floats"
        )
    if page.photometric not in GREY_OR_RGB:
        raise InputError(
            "it has a palette or a colour space other than RGB; save it as grey or RGB"
        )
    # tifffile would fill a missing strip with zeros.
    ends = np.add(page.dataoffsets, page.databytecounts)
    if len(ends) < np.prod(page.chunked) or ends.max() > file_size:
        raise damaged_error()


def _count_absurd(pixels: NDArray[Any]) -> int:
    """Count the floats whose size suggests that their bytes are in the wrong order.

    ImageMagick 6.9 swaps the bytes of a big-endian file before it applies the
    floating-point predictor. Other writers do not, and no tag tells the two apart.
    """
    limits = np.finfo(pixels.dtype)
    with np.errstate(invalid="ignore"):
        sizes = np.abs(pixels)
        is_usual = (sizes > np.sqrt(limits.tiny)) & (sizes < np.sqrt(limits.max))
        return int(np.count_nonzero(~is_usual & (sizes != 0) & ~np.isinf(sizes)))


def _turn_upright(pixels: NDArray[Any], orientation: int) -> NDArray[Any]:
    """Apply the Orientation tag, which says where the first row and the first column belong."""
    if orientation in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    if orientation in (3, 4, 7, 8):
        pixels = pixels[::-1]
    if orientation in (2, 3, 6, 7):
        pixels = pixels[:, ::-1]
    return pixels
