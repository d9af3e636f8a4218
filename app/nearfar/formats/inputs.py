"""Remember the files that a command reads, so that none of its outputs replaces one.

Readers call `note_input`, and `write_files` asks `find_input`. Outside `protect_inputs` neither
does anything, so a long-lived program may rewrite a file that it has read.
"""

import os
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

ListFiles = Callable[[], Iterable[Path]]


@dataclass
class _Inputs:
    paths: dict[Hashable, Path] = field(default_factory=dict)  # by `identify_file`
    pending: list[ListFiles] = field(default_factory=list)


_current: ContextVar[_Inputs | None] = ContextVar("inputs", default=None)


@contextmanager
def protect_inputs() -> Iterator[None]:
    """Protect each file that this thread reads, until the outermost such block ends."""
    token = _current.set(_current.get() or _Inputs())
    try:
        yield
    finally:
        _current.reset(token)


def note_input(path: Path) -> None:
    """Protect a file that is being read. A path that names no file is ignored."""
    if inputs := _current.get():
        with suppress(OSError, ValueError):
            path.stat()
            inputs.paths.setdefault(identify_file(path), path)


def note_inputs_lazily(list_files: ListFiles) -> None:
    """Protect files that take time to list. They are listed only if an output already exists."""
    if inputs := _current.get():
        inputs.pending.append(list_files)


def find_input(path: Path) -> Path | None:
    """Return the protected file that `path` leads to, under the name by which it was read."""
    if not (inputs := _current.get()) or not path.exists():
        return None
    while inputs.pending:
        for side_file in inputs.pending.pop()():
            note_input(side_file)
    return inputs.paths.get(identify_file(path))


def identify_file(path: Path) -> Hashable:
    """Return a key that all spellings of a file, and all links to it, share."""
    with suppress(OSError):
        status = path.stat()
        if status.st_ino:  # some network drives on Windows give 0 for every file
            return status.st_dev, status.st_ino
    return os.path.normcase(os.path.realpath(path))
