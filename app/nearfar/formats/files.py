"""Read input files, and find the side files (buffers, textures, materials) that they refer to."""

import stat
import sys
import unicodedata
from functools import lru_cache
from pathlib import Path

from nearfar.errors import InputError
from nearfar.formats.inputs import note_input
from nearfar.formats.limits import MAX_FILE_BYTES


def check_file(path: Path) -> None:
    try:
        status = path.stat()
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise InputError("there is no such file; check the path") from None
    except OSError as error:
        raise InputError(f"{error.strerror}; check the path and its permissions") from None
    if stat.S_ISDIR(status.st_mode):
        raise InputError("it is a folder; choose a file inside it")
    if not stat.S_ISREG(status.st_mode):
        raise InputError("it is not a regular file; save it as a regular file")
    if status.st_size > MAX_FILE_BYTES:
        raise InputError("it is larger than the limit of 1 GiB; export a part of the model")


def read_bytes(path: Path, max_bytes: int = -1) -> bytes:
    note_input(path)
    check_file(path)
    try:
        with path.open("rb") as file:
            return file.read(max_bytes)
    except OSError as error:
        raise InputError(f"{error.strerror}; check the path and its permissions") from None


def read_side_file(path: Path) -> bytes:
    try:
        return read_bytes(path)
    except InputError as error:
        raise InputError(f"it needs {path.name!r}, but {error}") from None


def _normalize_name(name: str) -> str:
    """Normalize a file name: macOS stores accents as separate characters; Windows ignores case."""
    return unicodedata.normalize("NFC", name).casefold()


@lru_cache(maxsize=16)
def _list_folder(folder: Path, mtime: int) -> dict[str, str]:
    return {
        _normalize_name(path.name): path.name for path in sorted(folder.iterdir(), reverse=True)
    }


def find_side_file(folder: Path, reference: str) -> Path | None:
    """Find the regular file that a model refers to, accepting backslashes and any letter case.

    Only relative paths are followed. An absolute path or a URL is only valid on the author's
    machine, so its last few components are looked up next to the model.
    """
    parts = reference.replace("\\", "/").split("/")
    suffixes = [parts[-count:] for count in (3, 2, 1) if count < len(parts)]
    for candidate in [parts, *suffixes] if parts[0] else suffixes:
        # On Windows a colon names a drive or a stream. Elsewhere it is part of a name.
        if sys.platform == "win32" and any(":" in part for part in candidate):
            continue
        path = folder
        try:
            for part in candidate:
                if not (path / part).exists():
                    names = _list_folder(path, path.stat().st_mtime_ns)
                    part = names.get(_normalize_name(part), part)
                path = path / part
            if path.is_file():
                return path
        except (OSError, ValueError):
            continue
    return None
