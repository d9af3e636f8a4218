"""Turn the files, folders and patterns given to `nearfar exercise` into the files to grade."""

import glob
import os
from collections.abc import Sequence
from pathlib import Path

from nearfar.cli.paths import expand_home, expand_path, has_wildcard, list_files
from nearfar.cli.terminal import print_warning
from nearfar.course.exercises import EXERCISES
from nearfar.course.exercises.hand_ins import find_hand_ins, is_clutter
from nearfar.errors import InputError
from nearfar.formats.inputs import note_input


def expand_arguments(words: Sequence[str]) -> list[Path]:
    """Return the files and folders that were named. Clutter that a pattern caught is dropped."""
    paths = [Path(match) for word in words for match in _expand_pattern(word)]
    if len(paths) == 1:
        return paths
    return [path for path in paths if not is_clutter(path) and "__pycache__" not in path.parts]


def _expand_pattern(word: str) -> list[str]:
    """Like `expand_path`, but a pattern may match folders too, as it does in a Unix shell."""
    pattern, folders = expand_home(word), []
    if has_wildcard(pattern) and not os.path.lexists(pattern):
        folders = list(filter(os.path.isdir, glob.iglob(pattern)))  # noqa: PTH207  # may be absolute
    try:
        return expand_path(word) + folders
    except InputError:
        if not folders:
            raise
        return folders


def list_answers(name: str, paths: Sequence[Path], words: Sequence[str]) -> list[Path]:
    """Return each file once, in name order, and warn of what is left out of the folders."""
    answers: list[Path] = []
    left_out: list[Path] = []
    empty: list[Path] = []
    for path in paths:
        if not os.path.isdir(path):  # noqa: PTH112  # Path.is_dir raises if access is denied
            answers.append(path)
            continue
        found = find_hand_ins(name, path)
        answers += found.answers
        left_out += found.left_out
        empty += found.empty if found.answers else [path]
    if not answers:
        raise InputError(
            f"nothing was graded: there is no answer to {name} in {', '.join(words)}. "
            f"Answers are {EXERCISES[name].suffix} files; unpack any archives first."
        )
    for path in (*answers, *left_out):
        if path in answers or path.suffix.lower() != ".csv":  # earlier marks may be replaced
            note_input(path)
    if others := [str(path) for path in left_out if path not in answers]:
        print_warning(f"left out as not answers to {name}: {list_files(others)}.")
    for folder in empty:
        print_warning(f"{folder} holds no answer to {name}.")
    return sorted({path.absolute(): path for path in answers}.values(), key=str)
