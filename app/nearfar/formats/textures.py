"""Decode the images that materials use."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PIL import Image

from nearfar.errors import InputError
from nearfar.formats.files import read_side_file
from nearfar.formats.limits import MAX_TEXTURE_SIDE
from nearfar.formats.source import Source
from nearfar.geometry.arrays import Pixels
from nearfar.scene.material import Texture

# Pillow knows more, but hands some of them to outside programs.
IMAGE_FORMATS = ("PNG", "JPEG", "WEBP", "BMP", "GIF", "TIFF", "DDS", "PPM", "TGA")


class TextureTooLargeError(InputError):
    """The one fault of a texture that refuses its model."""


def texture_beside(source: Source, folder: Path, reference: str) -> Texture | None:
    """Like a damaged image, a missing one is only a warning: the geometry is still of use."""
    if not (path := source.side_file(folder, reference.strip('"'))):
        source.warn(f"The texture {reference!r} is missing.")
        return None
    pixels = decode_image(source, read_side_file(path), reference)
    return None if pixels is None else Texture(pixels)


def decode_image(source: Source, data: bytes, name: str) -> Pixels | None:
    """Return RGBA pixels. The size is checked from the header, before anything is decoded."""
    try:
        with opened_image(data) as image:
            width, height = image.size
            if max(width, height) <= MAX_TEXTURE_SIDE:
                if image.mode.startswith("I;16"):  # `convert` would clip these, not scale them
                    grey = Image.fromarray((np.asarray(image) >> 8).astype(np.uint8))
                    return np.asarray(grey.convert("RGBA"))
                return np.asarray(image.convert("RGBA"))
    except (OSError, ValueError, SyntaxError, NotImplementedError):
        source.warn(f"The texture {name!r} cannot be decoded, and is left out.")
        return None
    raise TextureTooLargeError(
        f"the texture {name!r} is {width}x{height}, and the limit is {MAX_TEXTURE_SIDE} a side; "
        "shrink it"
    )


@contextmanager
def opened_image(data: bytes) -> Iterator[Image.Image]:
    """The caller must check its size. Pillow's own limit is lifted, being lower than ours."""
    theirs, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            Image.open(io.BytesIO(data), formats=IMAGE_FORMATS) as image,
        ):
            yield image
    finally:
        Image.MAX_IMAGE_PIXELS = theirs
