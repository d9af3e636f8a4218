"""Put a site in a folder, completely or not at all, and leave other files alone.

An export that is killed cannot undo its moves. So it first lists the files that it will move, in
its staging folder, and the next export takes those as its own.
"""

import json
import os
import re
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

from nearfar.errors import InputError
from nearfar.formats.renaming import rename_undoably

MANIFEST, VERSION = "nearfar-site.json", 2  # version 1 is the same, but names no runtime
OWN_NAME = re.compile(r"[\w-]+\.(html|css|js)|pictures/\w+\.webp|runtime/\w[\w.-]*")
CLUTTER = re.compile(r"\.DS_Store|Thumbs\.db|desktop\.ini")
STAGING_PREFIX, STAGING_SUFFIX = ".nearfar-site-", ".part"
TEMPORARY = re.compile(r"\.nearfar-[\w-]+\.part")


def check_folder(folder: Path) -> list[str]:
    """Refuse a folder that cannot take the site. Return the files of an earlier export in it."""
    try:
        if not os.path.lexists(folder):
            if not folder.parent.is_dir():
                raise _refuse(folder, f"there is no folder {folder.parent}; make it first")
        elif not folder.is_dir():
            raise _refuse(folder, "it is not a folder; name a new or empty one")
        if not os.access(folder if folder.exists() else folder.parent, os.W_OK):
            raise _refuse(folder, "it is read-only; choose another folder")
        earlier = _read_manifest(folder) if (folder / MANIFEST).exists() else []
        for staging in _list_staging_folders(folder):
            with suppress(InputError, FileNotFoundError):  # it was killed before any move
                earlier += _read_manifest(staging)
        if not earlier and folder.exists() and not _looks_empty(folder):
            raise _refuse(folder, "it has files, and is not an earlier export; name a new folder")
    except OSError as error:
        raise _refuse(folder, f"{error.strerror}; choose another folder") from None
    return list(dict.fromkeys(earlier))


def _looks_empty(folder: Path) -> bool:
    return all(
        CLUTTER.fullmatch(path.name)
        or TEMPORARY.fullmatch(path.name)
        or (path.name in ("pictures", "runtime") and path.is_dir() and _looks_empty(path))
        for path in folder.iterdir()
    )


def _list_staging_folders(folder: Path) -> list[Path]:
    return list(folder.glob(f"{STAGING_PREFIX}*{STAGING_SUFFIX}"))


def write_site(folder: Path, files: Mapping[str, bytes]) -> None:
    """Replace any earlier export. After an error or Ctrl+C, the folder is as it was."""
    earlier = check_folder(folder)
    for name in sorted(files.keys() - earlier):
        if os.path.lexists(folder / name):
            raise _refuse(folder, f"its {name} is not from the earlier export; move that file")
    try:
        _swap_files(folder, earlier, {**files, MANIFEST: _encode_manifest(files)})
    except OSError as error:
        raise _refuse(folder, f"{error.strerror}; choose another folder") from None


def _swap_files(folder: Path, earlier: list[str], files: Mapping[str, bytes]) -> None:
    """Write the new files aside, then move the earlier ones out and the new ones in."""
    with ExitStack() as undo:
        for parent in sorted({(folder / name).parent for name in files}):
            if not parent.is_dir():
                parent.mkdir()
                undo.callback(parent.rmdir)
        staging = Path(tempfile.mkdtemp(STAGING_SUFFIX, STAGING_PREFIX, folder))
        undo.callback(shutil.rmtree, staging)
        present = [folder / name for name in earlier if (folder / name).is_file()]
        moves = [(path, staging / f"old-{index}") for index, path in enumerate(present)]
        for index, (name, data) in enumerate(files.items()):
            (staging / f"new-{index}").write_bytes(data)
            with suppress(OSError):  # it may be new
                shutil.copymode(folder / name, staging / f"new-{index}")
            moves.append((staging / f"new-{index}", folder / name))
        (staging / MANIFEST).write_bytes(_encode_manifest({*earlier, *files} - {MANIFEST}))
        for source, destination in moves:
            rename_undoably(source, destination, undo)
        undo.pop_all()
    try:
        shutil.rmtree(staging)
    finally:
        for leftover in _list_staging_folders(folder):  # from Ctrl+C, or from a killed export
            shutil.rmtree(leftover, ignore_errors=True)
        with suppress(OSError):  # it is empty only if a still site has replaced a live one
            (folder / "runtime").rmdir()


def _encode_manifest(names: Iterable[str]) -> bytes:
    return json.dumps({"version": VERSION, "files": sorted(names)}, indent=1).encode()


def _read_manifest(folder: Path) -> list[str]:
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        version = manifest["version"]
        if version in (1, VERSION) and all(map(OWN_NAME.fullmatch, manifest["files"])):
            return [*dict.fromkeys(manifest["files"]), MANIFEST]
    except (ValueError, TypeError, KeyError, RecursionError):
        version = VERSION
    problem = "is damaged" if version in (1, VERSION) else "is from another version of nearfar"
    raise _refuse(folder, f"its {MANIFEST} {problem}; name a new folder")


def _refuse(folder: Path, problem: str) -> InputError:
    return InputError(f"cannot export to {folder}: {problem}.")
