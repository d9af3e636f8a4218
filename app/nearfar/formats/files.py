"""Getting bytes from users' files, and finding the files that they refer to."""

import stat
import unicodedata
from pathlib import Path

from nearfar.errors import InputError
from nearfar.formats.limits import MAX_FILE_BYTES


def check_file(path: Path) -> None:
    try:
        status = path.stat()
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise InputError("there is no such file; check the path") from None
    except OSError as error:
        raise InputError(f"{error.strerror}; check the path and its permissions") from None
    if stat.S_ISDIR(status.st_mode):
        raise InputError("it is a folder; name a model file inside it")
    if not stat.S_ISREG(status.st_mode):
        raise InputError("it is not a regular file; save the model to one")
    if status.st_size > MAX_FILE_BYTES:
        raise InputError("it is larger than the limit of 1 GiB; export a part of the model")


def read_bytes(path: Path) -> bytes:
    check_file(path)
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{error.strerror}; check the path and its permissions") from None


def read_side_file(path: Path) -> bytes:
    try:
        return read_bytes(path)
    except InputError as error:
        raise InputError(f"it needs {path.name!r}, but {error}") from None


def _folded(name: str) -> str:
    """macOS stores an accent apart from its letter, and Windows ignores case."""
    return unicodedata.normalize("NFC", name).casefold()


def side_file(folder: Path, reference: str) -> Path | None:
    """Find the regular file that a model refers to, forgiving backslashes and letter case.

    Only relative paths are followed. An absolute path or an address is from its author's machine,
    so its last part is looked for beside the model.
    """
    parts = reference.replace("\\", "/").split("/")
    absolute = not parts[0] or any(":" in part for part in parts[:-1])
    for candidate in [parts[-1:]] if absolute else [parts, parts[-1:]]:
        path = folder
        try:
            for part in candidate:
                if not (path / part).exists():
                    alike = (p.name for p in path.iterdir() if _folded(p.name) == _folded(part))
                    part = min(alike, default=part)
                path = path / part
            if path.is_file() and ":" not in parts[-1]:
                return path
        except (OSError, ValueError):
            continue
    return None
