"""`nearfar lessons`."""

from itertools import groupby
from pathlib import Path

import click

from nearfar.cli.options import json_option, theme_option
from nearfar.cli.paths import expand_home, expand_one_path
from nearfar.cli.progress import show_progress
from nearfar.cli.terminal import print_json, print_line, print_warning
from nearfar.cli.values import ParsedType, option
from nearfar.content.catalog import load_course
from nearfar.course.page import Course
from nearfar.errors import InputError
from nearfar.utils.arguments import as_argument, quote
from nearfar.utils.text import count
from nearfar.utils.theme import Theme

MAX_TITLE_WIDTH = 50


def _parse_folder(text: str) -> Path:
    if not text:
        raise InputError("it is empty; name a folder.")
    return Path(expand_home(text))


@click.command()
@click.argument("file", type=ParsedType(expand_one_path), required=False)
@option("--export", _parse_folder, "FOLDER", "Write the course here, as a static site.")
@click.option("--still", is_flag=True, help="Export only pictures, and download nothing.")
@theme_option
@json_option
def lessons(
    file: str | None, export: Path | None, still: bool, theme: Theme | None, as_json: bool
) -> None:
    """List the pages of the course, or export it as a static site.

    FILE is a course of your own: a Markdown file, or a folder of them.
    """
    if theme and not export:
        raise InputError("--theme sets the colours of the site; add --export FOLDER.")
    if still and not export:
        raise InputError("--still makes a site of pictures; add --export FOLDER.")
    course = load_course(file)
    for warning in course.warnings:
        print_warning(warning)
    if export:
        _export(course, export, theme or Theme.DARK, still, quiet=as_json)
    if as_json:
        for page in course.pages:
            names = {"part": page.chapter.part, "lesson": page.lesson, "topic": page.topic}
            titles = {"title": page.words.title, "chapter": page.chapter.title}
            print_json({**names, **titles, "page": page.number})
    elif not export:
        _list_pages(course)


def _export(course: Course, folder: Path, theme: Theme, still: bool, quiet: bool) -> None:
    from nearfar.course.site.export import export_site

    with show_progress("exporting the course") as progress:
        site = export_site(folder, course, theme, progress, still)
    for warning in site.warnings:
        print_warning(warning)
    if not quiet:
        figures = count(len(course.pages), "live figure" if site.is_live else "still figure")
        print_line(f"Wrote {figures}, {site.size / 1e6:.1f} MB.")
        if site.is_live:
            command = f"python -m http.server --directory {quote(as_argument(str(folder)))}"
            print_line(f"To try it, run '{command}' and open http://localhost:8000.")
        else:
            print_line(f"Open {folder / 'index.html'} in a browser.")


def _list_pages(course: Course) -> None:
    width = min(max(len(page.words.title) for page in course.pages), MAX_TITLE_WIDTH)
    for heading, chapters in groupby(course.chapters, lambda chapter: chapter.part_heading):
        if heading:
            print_line(heading)
        for chapter in (one for one in chapters if one.pages):
            print_line(f"  {chapter.heading}")
            for page in chapter.pages:
                print_line(f"{page.number:8}  {page.words.title:{width}}  {page.name}")
        print()
    name = quote(as_argument(str(course.path or "course")))
    print_line(f"To start: nearfar {name}. To open a page: nearfar {name} --page N")
