"""Find a course's Markdown files, and read them however an editor saved them."""

import os
import re
import unicodedata
from pathlib import Path

from nearfar.errors import InputError
from nearfar.formats.files import check_file, read_bytes
from nearfar.formats.source import ModelFile

SUFFIXES = (".md", ".markdown")
MAX_BYTES = 10_000_000


def is_course(name: str | os.PathLike[str]) -> bool:
    """Return True for a Markdown file's name, or a folder that holds such files."""
    path = Path(name)
    try:
        return bool(_list_folder(path)) if path.is_dir() else path.suffix.lower() in SUFFIXES
    except OSError:
        return False


def _list_folder(folder: Path) -> list[Path]:
    """Leave out hidden files, such as macOS's `._a.md`, and editors' lock files."""
    files = (one for one in folder.iterdir() if one.suffix.lower() in SUFFIXES)
    shown = [one for one in files if not one.name.startswith((".", "~$")) and one.is_file()]
    return sorted(shown, key=lambda one: (_pad_numbers(one.name.casefold()), one.name))


def _pad_numbers(name: str) -> str:
    """Make 2 sort before 10, as file managers do."""
    return re.sub(r"\d+", lambda match: match[0].zfill(12), name)


def list_files(path: Path) -> list[Path]:
    """Return a course's files in name order, after refusing one that is too large."""
    try:
        files = _list_folder(path) if path.is_dir() else [path]
        for file in files:
            check_file(file)
        size = sum(file.stat().st_size for file in files)
    except (InputError, OSError) as error:
        cause = error.strerror if isinstance(error, OSError) else str(error).rstrip(".")
        raise InputError(f"cannot open {path}: {cause}.") from None
    if size > MAX_BYTES:
        raise InputError(f"cannot open {path}: a course may have 10 MB, and it has more.")
    return files


def read_file(path: Path) -> str:
    try:
        text = ModelFile(path, read_bytes(path)).text()
    except InputError as error:
        raise InputError(f"cannot open {path}: {str(error).rstrip('.')}.") from None
    if text.startswith((r"{\rtf", "PK\x03\x04")) or "\0" in text:
        raise InputError(f"cannot open {path}: it is not plain text; save it as Markdown or text.")
    # Word processors put no-break spaces anywhere, and Markdown's syntax needs plain ones.
    text = text.replace("\N{NO-BREAK SPACE}", " ")
    text = unicodedata.normalize("NFC", text)  # the window's font cannot place separate accents
    return text if text.endswith("\n") else text + "\n"
