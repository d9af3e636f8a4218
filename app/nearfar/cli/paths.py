"""Expand wildcards and ~ in paths, where the shell has not.

Windows shells expand neither. click can, but only when it reads sys.argv itself. It then also
expands option values, and prefers a wildcard match to a file with exactly that name.
"""

import glob
import os
from pathlib import Path

from nearfar.errors import InputError
from nearfar.utils.text import count

MAX_LISTED = 3


def has_wildcard(path: str) -> bool:
    return any(character in path for character in "*?[")


def expand_home(path: str) -> str:
    """Replace a leading ~/ with the home folder, unless there is a folder named ~."""
    if path.startswith(("~/", f"~{os.sep}")) and not os.path.lexists("~"):
        return str(Path(path).expanduser())
    return path


def expand_path(pattern: str) -> list[str]:
    """Return the matching files, sorted. A path that exists or has no wildcard is not expanded."""
    path = expand_home(pattern)
    if os.path.lexists(path) or not has_wildcard(path):
        return [path]
    # Brackets are common in names, as in "scans [old]/*.obj", so try them as literal text first.
    for candidate in dict.fromkeys([path.replace("[", "[[]"), path]):
        matches = glob.iglob(candidate, recursive=True)  # noqa: PTH207  # it may be absolute
        if files := sorted(filter(os.path.isfile, matches)):
            return files
    raise InputError(f"no file matches {pattern}; check the path.")


def expand_one_path(pattern: str) -> str:
    """Return the only file that matches."""
    first, *others = files = expand_path(pattern)
    if others:
        raise InputError(f"{pattern} matches {list_files(files)}; name one of them.")
    return first


def list_files(files: list[str]) -> str:
    """Format the number of files and the first few names, for an error message."""
    names = ", ".join(files[:MAX_LISTED])
    if len(files) > MAX_LISTED:
        names += ", ..."
    return f"{count(len(files), 'file')} ({names})"
