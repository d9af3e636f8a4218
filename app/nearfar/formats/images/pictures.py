"""PNG, and the formats of 8 bits a channel that Pillow reads."""

import logging
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps, UnidentifiedImageError

from nearfar.errors import InputError
from nearfar.formats.depth_png import read_depth_scale
from nearfar.formats.images.stored import LOSSY_WARNING, StoredImage, check_size, damaged_error
from nearfar.formats.textures import open_image

PNG_BIT_DEPTH = 24  # the offset of that byte in the file

# libpng's harmless remarks are logged. With no handler, Python would print them.
logging.getLogger("imagecodecs").addHandler(logging.NullHandler())


def decode_picture(data: bytes) -> StoredImage | None:
    """Return the first frame, or None if the data is in no known format."""
    try:
        with open_image(data) as picture:
            check_size(*picture.size)
            image = StoredImage(_read_pixels(picture, data), scale=read_depth_scale(picture))
            image.keeps_transparent_colors = picture.format != "WEBP" and picture.mode != "P"
            # A phone's JPEG may hold a preview as a second frame.
            is_animated = getattr(picture, "is_animated", False)
            image.has_more_frames = is_animated and picture.format != "MPO"
            if _is_lossy(picture, data):
                image.warnings.append(LOSSY_WARNING)
            return image
    except InputError:
        raise
    except UnidentifiedImageError:
        return None
    except (OSError, ValueError, SyntaxError, RuntimeError):
        raise damaged_error() from None


def _read_pixels(picture: Image.Image, data: bytes) -> NDArray[Any]:
    is_16_bit_grey = picture.mode.startswith("I")
    if picture.format == "PNG" and data[PNG_BIT_DEPTH] == 16 and not is_16_bit_grey:
        from imagecodecs import png_decode  # Pillow would keep only the high bytes

        return png_decode(data)
    ImageOps.exif_transpose(picture, in_place=True)
    if is_16_bit_grey:
        return np.asarray(picture)
    if picture.has_transparency_data:
        return np.asarray(picture.convert("RGBA"))
    return np.asarray(picture.convert("L" if picture.mode == "L" else "RGB"))


def _is_lossy(picture: Image.Image, data: bytes) -> bool:
    if picture.format == "WEBP":
        return b"VP8L" not in data
    return picture.format in ("JPEG", "MPO") or picture.info.get("compression") == "jpeg"
