"""Find the answers to one exercise in a folder of students' hand-ins."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from nearfar.course.exercises import EXERCISES
from nearfar.course.exercises.grading import load_exercise, read_source
from nearfar.errors import InputError

CLUTTER = ("__pycache__", "__MACOSX", "Thumbs.db", "desktop.ini")


@dataclass(frozen=True)
class HandIns:
    answers: list[Path]
    left_out: list[Path]  # the other files, apart from clutter
    empty: list[Path]  # the folders directly inside that hold no answer


def is_clutter(path: Path) -> bool:
    """Return True for what tools leave behind: hidden files, caches and virtual environments."""
    is_hidden = path.name.startswith(".") and path.name != ".."
    return is_hidden or path.name in CLUTTER or os.path.lexists(path / "pyvenv.cfg")


def find_hand_ins(name: str, folder: Path) -> HandIns:
    """Search the folder, and those inside it. One that cannot be listed counts as an answer."""
    answers: list[Path] = []
    left_out: list[Path] = []
    students: list[Path] = []
    visited: set[str] = set()
    errors: list[OSError] = []
    for parent, folders, files in os.walk(folder, onerror=errors.append, followlinks=True):
        if (real := os.path.realpath(parent)) in visited:  # links may form a loop
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(one for one in folders if not is_clutter(Path(parent, one)))
        if Path(parent) == folder:
            students = [folder / one for one in folders]
        paths = [Path(parent, one) for one in sorted(files) if not is_clutter(Path(parent, one))]
        chosen = _choose_answers(name, paths)
        answers += chosen
        left_out += [path for path in paths if path not in chosen]
    answers += [Path(error.filename) for error in errors]
    empty = [one for one in students if not any(path.is_relative_to(one) for path in answers)]
    return HandIns(answers, left_out, empty)


def _choose_answers(name: str, paths: list[Path]) -> list[Path]:
    """Pick from the files of one folder. A doubtful one is kept, so that nobody loses a mark."""
    suffix = EXERCISES[name].suffix
    endings = (suffix, f"{suffix}.txt")  # Notepad adds .txt
    sources = {path: _read_or_skip(path) for path in paths if path.name.lower().endswith(endings)}
    imports = re.findall(r"(?m)^[ \t]*(?:from|import) +(\w+)", "\n".join(sources.values()))
    answers = []
    for path, source in sources.items():
        if meant := _match_file_name(path) or _match_functions(source):
            is_answer = name in meant
        else:
            is_answer = path.stem not in imports and path.stem != "__init__"
        if is_answer:
            answers.append(path)
    return answers


def _read_or_skip(path: Path) -> str:
    try:
        return read_source(path)
    except InputError:  # its grade will say why
        return ""


def _match_file_name(path: Path) -> list[str]:
    """Return the exercises that a file is named after, as in Ada_LookAt.py."""
    letters = re.sub(r"[-_ ]", "", path.stem.lower())
    return [name for name in EXERCISES if name.replace("-", "") in letters]


def _match_functions(source: str) -> list[str]:
    """Return the exercises whose functions some code defines."""
    defined = set(re.findall(r"(?m)^def +(\w+)", source))
    return [
        name
        for name, entry in EXERCISES.items()
        if entry.suffix == ".py" and any(c.function in defined for c in load_exercise(name).cases)
    ]
