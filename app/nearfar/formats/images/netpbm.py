"""PGM, PPM, PAM and PFM. Pillow rescales these, and keeps only 8 bits of a colour."""

import io

from netpbmfile import NetpbmFile

from nearfar.errors import InputError
from nearfar.formats.images.stored import MAX_CHANNELS, StoredImage, check_size, damaged_error


def decode_netpbm(data: bytes) -> StoredImage:
    try:
        with NetpbmFile(io.BytesIO(data)) as file:
            check_size(file.width, file.height)
            if not 0 < file.depth <= MAX_CHANNELS:
                raise InputError(f"it has {file.depth} channels; save one")
            frames = file.asarray().reshape(-1, file.height, file.width, file.depth)
            pixels = frames[0].astype(frames.dtype.newbyteorder("="), copy=False)
    except InputError:
        raise
    except (ValueError, OverflowError, IndexError):
        raise damaged_error() from None
    image = StoredImage(pixels, has_more_frames=len(frames) > 1)
    if file.magicnumber not in ("P2", "P3"):  # those are text
        _check_rest(data[file.dataoffset + pixels.nbytes :], image)
    if pixels.dtype.kind == "f":
        image.pixels = pixels[::-1]  # PFM has the bottom row first
        if file.scale != 1:
            image.warnings.append(
                f"its header has the scale {file.scale:g}, which is ignored: some programs "
                "multiply by it, and others divide."
            )
    elif pixels.max() > file.maxval or not file.maxval:
        raise InputError(
            f"it holds {pixels.max()}, but its header gives the maximum as {file.maxval}; "
            "16-bit samples must be big-endian"
        )
    else:
        image.maximum = file.maxval
    return image


def _check_rest(rest: bytes, image: StoredImage) -> None:
    """Refuse spare bytes, since the pixels are then out of step with the header."""
    if rest.startswith(b"P"):
        image.has_more_frames = True
    elif rest not in (b"", b"\n", b"\r\n"):
        raise InputError(
            f"it has {len(rest):,} more bytes than its header allows for; "
            "write it in binary mode, with the right size and maximum"
        )
