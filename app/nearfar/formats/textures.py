"""Decode the images that materials use."""

import io
import warnings

import numpy as np
from PIL import Image

from nearfar.errors import InputError
from nearfar.formats.files import Source
from nearfar.geometry.arrays import Pixels

# Pillow knows more, but hands some of them to outside programs.
IMAGE_FORMATS = ("PNG", "JPEG", "WEBP", "BMP", "GIF", "TIFF", "DDS", "PPM", "TGA")
MAX_TEXTURE_SIDE = 16384


def decode_image(source: Source, data: bytes, name: str) -> Pixels | None:
    """Return RGBA pixels. A damaged image is only a warning, since the geometry is still of use."""
    too_large = InputError(f"the texture {name!r} is too large to open; shrink it")
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            Image.open(io.BytesIO(data), formats=IMAGE_FORMATS) as image,
        ):
            if max(image.size) <= MAX_TEXTURE_SIDE:
                if image.mode.startswith("I;16"):  # `convert` would clip these, not scale them
                    grey = Image.fromarray((np.asarray(image) >> 8).astype(np.uint8))
                    return np.asarray(grey.convert("RGBA"))
                return np.asarray(image.convert("RGBA"))
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, ValueError, SyntaxError):
        source.warn(f"The texture {name!r} cannot be decoded, and is left out.")
        return None
    raise InputError(
        f"the texture {name!r} is above the limit of {MAX_TEXTURE_SIDE} a side; shrink it"
    )
