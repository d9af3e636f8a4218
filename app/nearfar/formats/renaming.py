"""Rename files in a way that can be undone, to put several in place completely or not at all."""

import os
from contextlib import ExitStack
from pathlib import Path


def rename_undoably(source: Path, destination: Path, undo: ExitStack) -> None:
    """Move a file to an unused name. It moves back when `undo` closes, unless that is emptied."""
    undo.callback(_move_back, source, destination)  # first, as Ctrl+C may come at any line
    source.rename(destination)


def _move_back(source: Path, destination: Path) -> None:
    if not os.path.lexists(source):
        destination.rename(source)
