"""numpy's .npz archives: find the depth among their arrays."""

import io
import zlib
from zipfile import BadZipFile, ZipFile, ZipInfo

from nearfar.errors import InputError
from nearfar.formats.images.stored import StoredImage, channel_error, damaged_error
from nearfar.formats.limits import MAX_FILE_BYTES
from nearfar.formats.npy import HeaderCheck, decode_npy, read_npy_header


def decode_npz(data: bytes, name: str | None, check: HeaderCheck) -> StoredImage:
    """Return the array with this name or, with no name, the only one or the one named for depth."""
    try:
        with ZipFile(io.BytesIO(data)) as archive:
            members = {
                member.filename.removesuffix(".npy"): member
                for member in archive.infolist()
                if member.filename.endswith(".npy")
            }
            if not members:
                raise InputError("it is an archive with no .npy array in it; unpack it")
            name = name or _find_depth(archive, members)
            if name not in members:
                raise channel_error(f"it has no array {name!r}", members)
            if members[name].file_size > MAX_FILE_BYTES:
                raise InputError(f"its array {name!r} unpacks to more than the limit of 1 GiB")
            pixels = decode_npy(archive.read(members[name]), check)
    except InputError:
        raise
    except (BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError):
        raise damaged_error() from None
    return StoredImage(pixels, channel=name, has_more_channels=len(members) > 1)


def _find_depth(archive: ZipFile, members: dict[str, ZipInfo]) -> str:
    def has_rows(name: str) -> bool:
        with archive.open(members[name]) as stream:
            return len(read_npy_header(stream)[0]) > 1

    images = list(filter(has_rows, members)) or list(members)
    candidates = (
        [name for name in images if name.lower() in ("depth", "z")],
        [name for name in images if "depth" in name.lower()],
        images,
    )
    best, *others = next(filter(None, candidates))
    if others:
        raise channel_error("it is unclear which array holds depth", [best, *others])
    return best
