"""The files that a student starts from. Their texts are in assets/exercises/."""

import os
from pathlib import Path

from nearfar.course.contents import BOOK, find_exercise_page
from nearfar.course.exercises import EXERCISES
from nearfar.errors import InputError
from nearfar.formats.output import write_files
from nearfar.utils.resources import ASSETS


def starter_name(name: str) -> str:
    return name + EXERCISES[name].suffix


def build_starter(name: str) -> str:
    """Return the starter, with its line {footer} replaced by the pages to read and the commands."""
    file, last = starter_name(name), find_exercise_page(name)
    lines = [
        f"To learn it, read chapter {last.chapter.number} of the course, which has these pages:"
    ]
    for page in last.chapter.pages[: last.chapter.pages.index(last) + 1]:
        lines.append(f"    {page.words.title:42}nearfar {' '.join(BOOK.list_arguments(page))}")
    command = f"nearfar exercise {name} {file}"
    lines += ["", "To grade this file, or to see it drawn each time you save it:"]
    lines += [f"    {command}", f"    {command} --watch"]
    before, after = (ASSETS / "exercises" / file).read_text("utf-8").split("{footer}")
    comment = before.rpartition("\n")[2]
    return (
        before + f"\n{comment}".join(lines).replace(f"{comment}\n", f"{comment.strip()}\n") + after
    )


def read_task(name: str) -> str:
    """Return the task, as it stands at the top of the starter, without its title."""
    text = (ASSETS / "exercises" / starter_name(name)).read_text("utf-8").partition("{footer}")[0]
    lines = text.partition("Exercise: ")[2].splitlines()[1:]
    return "\n".join(
        line.removeprefix("//")[1:] if line[:2] == "//" else line for line in lines
    ).strip()


def read_code(name: str) -> str:
    """Return the starter without its task, for a page that has the task already."""
    before, after = (ASSETS / "exercises" / starter_name(name)).read_text("utf-8").split("{footer}")
    version = before.partition("\n")[0] + "\n\n" if before.startswith("#version") else ""
    return version + after.lstrip('"\n')


def write_starter(name: str) -> Path:
    path = Path(starter_name(name))
    if os.path.lexists(path):
        raise InputError(
            f"{path} already exists, and is left as it is. To grade it: nearfar exercise {name} "
            f"{path}. To start again, rename it first."
        )
    write_files({path: build_starter(name).replace("\n", os.linesep).encode()})
    return path
