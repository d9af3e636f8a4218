"""Choose a reader by a file's first bytes. Each is imported only when it is needed."""

import re
from typing import Any

import numpy as np

from nearfar.errors import InputError
from nearfar.formats.images.npz import decode_npz
from nearfar.formats.images.stored import StoredImage, damaged_error, drop_batch_axes
from nearfar.formats.npy import NPY_MARK, HeaderCheck, decode_npy

NPZ_MARKS = (b"PK\x03\x04", b"PK\x05\x06")  # the second is an empty archive
TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")  # the last two are BigTIFF
PNG_MARK, EXR_MARK = b"\x89PNG\r\n\x1a\n", b"v/1\x01"
NETPBM_MARK = re.compile(rb"P(?:[2356fF]|F4)\s+[#\d]|P7\s+[#A-Z]")
LFS_MARK = b"version https://git-lfs"
FORMAT_NAMES = "PNG, TIFF, OpenEXR, PGM, PFM, .npy or .npz"


def is_array_file(data: bytes) -> bool:
    return data.startswith((NPY_MARK, *NPZ_MARKS))


def has_known_header(data: bytes) -> bool:
    """Return True for the formats that hold more than 8 bits a channel."""
    marks = (PNG_MARK, EXR_MARK, *TIFF_MARKS)
    return is_array_file(data) or data.startswith(marks) or bool(NETPBM_MARK.match(data))


def decode_stored(data: bytes, channel: str | None, check: HeaderCheck) -> StoredImage | None:
    """Return None for an unknown format.

    `channel` names a channel of an OpenEXR file or an array of a .npz file; others ignore it.
    `check` may refuse a numpy array by its header.
    """
    if not data:
        raise InputError("it is empty; save it again")
    if data.startswith(LFS_MARK):
        raise InputError("it is only a Git LFS pointer; run 'git lfs pull'")
    return (
        _decode_array(data, channel, check) if is_array_file(data) else _decode_image(data, channel)
    )


def _decode_array(data: bytes, name: str | None, check: HeaderCheck) -> StoredImage:
    def check_unbatched(shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
        check(drop_batch_axes(shape), dtype)

    if data.startswith(NPY_MARK):
        image = StoredImage(decode_npy(data, check_unbatched))
    else:
        image = decode_npz(data, name, check_unbatched)
    image.pixels = image.pixels.reshape(drop_batch_axes(image.pixels.shape))
    return image


def _decode_image(data: bytes, channel: str | None) -> StoredImage | None:
    if data.startswith(EXR_MARK):
        from nearfar.formats.images.exr import decode_exr

        return decode_exr(data, channel)
    if NETPBM_MARK.match(data):
        from nearfar.formats.images.netpbm import decode_netpbm

        return decode_netpbm(data)
    if data.startswith(TIFF_MARKS):
        from nearfar.formats.images.tiff import decode_tiff

        if image := decode_tiff(data):
            return image
    from nearfar.formats.images.pictures import decode_picture

    image = decode_picture(data)
    if not image and has_known_header(data):
        raise damaged_error()
    return image
