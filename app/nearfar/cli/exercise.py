"""`nearfar exercise`."""

import difflib
import os
import sys
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from nearfar.cli.exercise_output import print_class, print_grade
from nearfar.cli.options import json_option, text_scale_option, theme_option
from nearfar.cli.terminal import print_error, print_json, print_line
from nearfar.cli.values import file_option, option, parse_size
from nearfar.course.contents import BOOK
from nearfar.course.exercises import EXERCISES
from nearfar.errors import InputError
from nearfar.formats.inputs import note_input
from nearfar.geometry.arrays import Size
from nearfar.scene.camera import Camera
from nearfar.scene.scene import DEFAULT_SIZE
from nearfar.scene.view import View
from nearfar.utils import validation

if TYPE_CHECKING:
    from nearfar.course.exercises.grading import Grade


@click.command()
@click.argument("name", required=False)
@click.argument("files", nargs=-1, metavar="[FILE_OR_FOLDER]...")
@file_option("-o", "--output", text="Save a picture of your result beside the right one.")
@file_option("--csv", text="Save the marks, with a row for each file.")
@click.option("--watch", is_flag=True, help="Open a window, and grade again at every save.")
@option("--size", parse_size, "WxH", "Image size in pixels. Default 1280x720.", components=2)
@theme_option
@text_scale_option
@json_option
def exercise(
    name: str | None,
    files: tuple[str, ...],
    output: Path | None,
    csv: Path | None,
    watch: bool,
    size: Size | None,
    as_json: bool,
    **style: Any,
) -> None:
    """List the exercises, start one, or grade your answer.

    With NAME, writes that exercise's starter in this folder. With a file too, grades it, and exits
    with status 1 if it is wrong. Several files, a folder or a pattern grade a class. Grading runs
    each file's code, so grade only files that you trust.
    """
    name = None if name is None else _find_exercise(name)
    if not (name and files):
        if output or watch or csv:
            example = f"{name or 'NAME'} {name + EXERCISES[name].suffix if name else 'FILE'}"
            flag = "--watch" if watch else "-o" if output else "--csv"
            raise InputError(f"{flag} needs a file to grade, as in 'nearfar exercise {example}'.")
        return _start(name, as_json) if name else _list_exercises(as_json)
    if output and watch:
        raise InputError("-o cannot be combined with --watch; the window can save a screenshot.")
    if csv and watch:
        raise InputError(
            "--csv cannot be combined with --watch; grade once more to save the marks."
        )
    given = {key: value for key, value in style.items() if value is not None}
    view = View(Camera(), validation.image_size(size or DEFAULT_SIZE), **given)

    from nearfar.cli.exercise_files import expand_arguments, list_answers

    paths = expand_arguments(files)
    if len(files) == len(paths) == 1 and not os.path.isdir(paths[0]):  # noqa: PTH112  # never raises
        if watch:
            return _watch(name, paths[0], view, size is not None, as_json)
        return _grade(name, paths[0], output, csv, view, as_json)
    if output or watch:
        flag = "--watch" if watch else "-o"
        raise InputError(f"{flag} shows one answer; name one file, not a folder or several.")
    return _grade_class(name, list_answers(name, paths, files), csv, as_json)


def _find_exercise(typed: str) -> str:
    if (name := typed.lower().replace("_", "-")) in EXERCISES:
        return name
    path = Path(typed)
    (nearest,) = difflib.get_close_matches(path.stem.lower(), EXERCISES, n=1, cutoff=0)
    meant = f"'nearfar exercise {nearest} {typed}'" if path.suffix else repr(nearest)
    raise InputError(
        f"there is no exercise named {typed!r}; did you mean {meant}? See 'nearfar exercise'."
    )


def _list_exercises(as_json: bool) -> None:
    if as_json:
        for name, entry in EXERCISES.items():
            about = {"part": entry.part, "title": entry.title, "summary": entry.summary}
            print_json({"name": name, **about, "file": name + entry.suffix})
        return
    for part, names in groupby(EXERCISES, lambda name: EXERCISES[name].part):
        print_line(next(one.part_heading for one in BOOK.chapters if one.part == part))
        for name in names:
            print_line(f"  {name:15}{EXERCISES[name].summary}")
        print()
    print_line("To start one: nearfar exercise NAME. To grade it: nearfar exercise NAME FILE.")


def _start(name: str, as_json: bool) -> None:
    from nearfar.course.exercises.starters import write_starter

    path = write_starter(name)
    if as_json:
        print_json({"name": name, "file": str(path)})
    else:
        print_line(f"Wrote {path}. The task is at its top.")
        print_line(f"To grade it: nearfar exercise {name} {path}")


def _grade(
    name: str, file: Path, output: Path | None, csv: Path | None, view: View, as_json: bool
) -> None:
    from nearfar.course.exercises.grading import grade_file
    from nearfar.formats.output import IMAGE_SUFFIXES, check_destination

    note_input(file)
    if output:
        check_destination(output, IMAGE_SUFFIXES)
    if csv:
        check_destination(csv, [".csv"])
    grade = grade_file(name, file)
    print_grade(grade, as_json)
    if output:
        _save_picture(grade, view, output)
        if not as_json:
            print_line(f"Wrote {output}")
    if csv:
        _save_marks([grade], csv, as_json)
    if not grade.passed:
        sys.exit(1)


def _grade_class(name: str, files: list[Path], csv: Path | None, as_json: bool) -> None:
    from nearfar.course.exercises.grading import grade_hand_in
    from nearfar.formats.output import check_destination

    if csv:
        check_destination(csv, [".csv"])
    grades = []
    for done, file in enumerate(files):
        print_error(f"grading {done + 1} of {len(files)}, {file}: {done / len(files):.0%}")
        grade = grade_hand_in(name, file)
        grades.append(replace(grade, pictures={}))  # a shader's take 9 MB
        if not grade.was_graded:
            print_error(grade.problems[0].message)
        if as_json:
            print_grade(grade, as_json)
    if not as_json:
        print_class(grades)
    if csv:
        _save_marks(grades, csv, as_json)
    if not all(grade.was_graded for grade in grades):
        sys.exit(2)
    if not all(grade.passed for grade in grades):
        sys.exit(1)


def _save_marks(grades: list["Grade"], path: Path, as_json: bool) -> None:
    from nearfar.course.exercises.marks import encode_marks
    from nearfar.formats.output import write_files

    write_files({path: encode_marks(grades)})
    if not as_json:
        print_line(f"Wrote {path}")


def _save_picture(grade: "Grade", view: View, output: Path) -> None:
    from nearfar.course.exercises.page import build_page
    from nearfar.formats.output import encode_image, write_files
    from nearfar.render.renderer import Renderer

    page = build_page(grade)
    with Renderer(view.size) as renderer:
        frame = renderer.render_view(page, replace(view, camera=page.default_camera()), ["color"])
    write_files({output: encode_image(frame.color, output.suffix)})


def _watch(name: str, file: Path, view: View, is_exact: bool, as_json: bool) -> None:
    from nearfar.course.exercises.grading import read_source
    from nearfar.course.exercises.page import build_notice
    from nearfar.viewer.display import create_window
    from nearfar.viewer.state import initial_state

    read_source(file)  # report a missing file before any window opens
    window = create_window(view.size, exact=is_exact)

    from nearfar.gpu.driver import Driver
    from nearfar.viewer.watching import GradeWatcher, WatchingApp

    watcher = GradeWatcher(name, file, partial(print_grade, as_json=as_json))
    page = build_notice(name, f"Grading {file}...")
    driver = Driver.query(window.ctx)
    view = replace(
        view,
        camera=page.default_camera(),
        depth_format=driver.choose_default_depth_format(),
        quality=driver.choose_window_quality(),
    )
    WatchingApp(window, initial_state(page, view), watcher).run()
