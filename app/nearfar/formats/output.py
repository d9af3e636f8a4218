"""Encode images and arrays, and write files: all or none, and never over an input."""

import errno
import io
import os
import secrets
import stat
import sys
from collections.abc import Hashable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nearfar.errors import InputError
from nearfar.formats.inputs import find_input, identify_file
from nearfar.formats.renaming import rename_undoably
from nearfar.geometry.arrays import Pixels

IMAGE_SUFFIXES = (".png", ".jpg", ".jpeg", ".webp", ".bmp", ".tif", ".tiff")
ARRAY_SUFFIXES = (".npy",)
SAVE_OPTIONS: dict[str, Any] = {
    "JPEG": {"quality": 95},
    "PNG": {"compress_level": 4},  # twice as fast as the default, and a tenth larger
    "WEBP": {"lossless": True},
}


def check_destination(path: Path, suffixes: Iterable[str]) -> None:
    """Reject a path that cannot be written, before any time is spent on rendering."""
    with _naming_output(path):
        if path.suffix.lower() not in suffixes and (path.is_file() or not path.exists()):
            endings = " or ".join(suffixes)
            raise _write_error(path, f"its file type is not supported; end the name with {endings}")
    check_outputs([path])


def check_outputs(paths: Iterable[Path]) -> None:
    """Reject a path that cannot be written, that leads to an input, or that repeats another.

    A command with several outputs calls this itself: in a dict, equal paths have already merged.
    """
    seen: dict[Hashable, Path] = {}
    for path in paths:
        with _naming_output(path):
            if problem := _find_problem(path):
                raise _write_error(path, problem)
        if (key := identify_file(path)) in seen:
            raise _same_file_error(seen[key], path)
        seen[key] = path


def _find_problem(path: Path) -> str | None:
    if not path.parent.is_dir():
        return f"there is no folder {path.parent}; make it first"
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    if not stat.S_ISREG(status.st_mode):
        return "it is a folder or a device; name a file"
    if source := find_input(path):
        which = "the input" if source == path else f"the input {source}"
        return f"it is {which}, which is never replaced; choose another name"
    return None if os.access(path, os.W_OK) else "it is read-only; choose another name"


def encode_image(pixels: Pixels, suffix: str = ".png") -> bytes:
    from PIL import Image

    # Listing the extensions imports every one of Pillow's formats, which takes as long as saving.
    kind = "PNG" if suffix.lower() == ".png" else Image.registered_extensions()[suffix.lower()]
    stream = io.BytesIO()
    Image.fromarray(pixels).save(stream, kind, **SAVE_OPTIONS.get(kind, {}))
    return stream.getvalue()


def encode_array(array: NDArray[Any]) -> bytes:
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def write_files(contents: dict[Path, bytes]) -> None:
    """Write every file or, after an error or Ctrl+C, leave them all as they were.

    Each is written under a temporary name, and renamed only once all are complete.
    """
    check_outputs(contents)
    # Resolve symbolic links, so that the target is replaced and the link is kept.
    targets = {path: path.resolve() for path in contents}
    drafts = {path: _name_temporary(target) for path, target in targets.items()}
    try:
        for path, data in contents.items():
            with _naming_output(path):
                _write_draft(drafts[path], data, targets[path])
        if len(contents) == 1:
            with _naming_output(path):
                drafts[path].replace(targets[path])  # atomic, so there is nothing to undo
        else:
            _replace_all(drafts, targets)
    finally:
        _remove_files(drafts.values())


def _write_draft(draft: Path, data: bytes, target: Path) -> None:
    """Write a new file, with the mode and owner of the `target` that it is to replace."""
    draft.touch(exist_ok=False)
    # Permissions come before the data, which may be private. Some file systems have none.
    with suppress(OSError):
        status = target.stat()
        draft.chmod(stat.S_IMODE(status.st_mode))
        if sys.platform != "win32":
            os.chown(draft, -1, status.st_gid)
            os.chown(draft, status.st_uid, -1)  # only root may
    draft.write_bytes(data)


def _replace_all(drafts: dict[Path, Path], targets: dict[Path, Path]) -> None:
    """Move the old files aside, and then the drafts in. If a rename fails, undo the others."""
    backups = {path: _name_temporary(target) for path, target in targets.items()}
    with ExitStack() as undo:
        for path, target in targets.items():
            with _naming_output(path):
                if target.exists():
                    rename_undoably(target, backups[path], undo)
        placed: dict[Hashable, Path] = {}
        for path, target in targets.items():
            # Only the file system knows whether two new names, such as a.npy and A.npy, are one.
            if other := placed.get(identify_file(target)):
                raise _same_file_error(other, path)
            with _naming_output(path):
                rename_undoably(drafts[path], target, undo)
            placed[identify_file(target)] = path
        undo.pop_all()
    _remove_files(backups.values())


def _name_temporary(target: Path) -> Path:
    return target.with_name(f".nearfar-{secrets.token_hex(6)}.part")


def _remove_files(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


@contextmanager
def _naming_output(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = "choose another path"
        if error.errno == errno.ENOSPC:
            remedy = f"free some space, or {remedy}"
        elif sys.platform == "win32" and isinstance(error, PermissionError):
            remedy = f"close any program that has it open, or {remedy}"
        raise _write_error(path, f"{str(error.strerror).rstrip('.')}; {remedy}") from None


def _write_error(path: Path, problem: str) -> InputError:
    return InputError(f"cannot write {path}: {problem}.")


def _same_file_error(first: Path, second: Path) -> InputError:
    names = str(first) if first == second else f"{first} and {second}"
    return InputError(f"two outputs name the same file, {names}; give each a different name.")
