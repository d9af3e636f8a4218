"""Read a course from a Markdown file, or a folder of them. docs/teaching.md has the format."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from markdown_it.tree import SyntaxTreeNode

from nearfar.course.fences import find_kind, read_fence
from nearfar.course.files import list_files, read_file
from nearfar.course.glossary import link_terms, read_glossary
from nearfar.course.markdown import parse_blocks, read_task, read_text
from nearfar.course.page import Block, Chapter, Course, CoursePage
from nearfar.errors import InputError

VERSION = "1"
FRONT_MATTER = re.compile(r"\s*---[ \t]*\n((?:[\w-]+[ \t]*:.*\n)(?:.*\n)*?)(?:---|\.\.\.)[ \t]*\n")
CONTENTS = "course/contents"
MAX_PAGES = 2000


@contextmanager
def naming_place(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def read_course(path: Path) -> Course:
    """The names and settings of figures are read as they are written, and not yet checked."""
    course = Course(path, "", [], [], {}, [])
    for file in list_files(path):
        _add_file(course, file)
    for chapter in course.chapters:
        _divide_into_pages(chapter)
        course.pages += chapter.pages
    if not course.pages:
        raise InputError(
            f"{path} has no figure, so it has no page. Add a fence that starts with "
            "```{figure} LESSON/TOPIC; 'nearfar lessons' lists the figures."
        )
    if len(course.pages) > MAX_PAGES:
        raise InputError(f"{path} has over {MAX_PAGES:,} figures; divide it into several courses.")
    for number, page in enumerate(course.pages, 1):
        page.number = number
    numbered = [one for one in course.chapters if one.pages and one.pages[0].name != CONTENTS]
    for number, chapter in enumerate(numbered, 1):
        chapter.number = number
    course.title = course.title or course.chapters[0].title
    course.glossary = read_glossary(course.chapters)
    link_terms(course.chapters, course.glossary)
    return course


def _add_file(course: Course, path: Path) -> None:
    """A file starts a chapter, and so does each heading with one #."""
    settings, text = _split_front_matter(path, read_file(path))
    course.title = course.title or settings.get("title", "")
    last = course.chapters[-1] if course.chapters else Chapter("", 0, "")
    chapter = Chapter(settings.get("title") or path.stem, last.part, last.part_title)
    if "part" in settings:
        chapter.part, chapter.part_title = last.part + 1, settings["part"]
    chapters = [chapter]
    for node in parse_blocks(text):
        if node.tag == "h1":
            chapters.append(Chapter(read_text(node), chapter.part, chapter.part_title))
        else:
            chapters[-1].blocks.append(_read_block(course, chapters[-1], node, path))
    for titled in chapters[1:]:
        for page in titled.pages[:1]:  # a heading of its own will replace this
            page.words = replace(page.words, title=titled.title)
    course.chapters += [one for one in chapters if one.blocks]


def _split_front_matter(path: Path, text: str) -> tuple[dict[str, str], str]:
    """Return the settings, and the text with blank lines in their place."""
    settings = {}
    if match := FRONT_MATTER.match(text):
        for line in match[1].splitlines():
            key, _, value = line.partition(":")
            settings[key.rstrip().lower()] = value.partition(" #")[0].strip().strip("\"'")
        text = "\n" * match[0].count("\n") + text[match.end() :]
    if (version := settings.get("nearfar", VERSION)) not in (VERSION, f"{VERSION}.0"):
        raise InputError(
            f"{path} is a course of version {version[:20]!r}, and this nearfar reads version "
            f"{VERSION}; upgrade nearfar."
        )
    return settings, text


def _read_block(course: Course, chapter: Chapter, block: SyntaxTreeNode, path: Path) -> Block:
    line = 1
    for node in block.walk():
        line = node.map[0] + 1 if node.map else line
        if node.type == "image":
            course.warnings.append(f"{path}, line {line}: an image is shown as its description.")
        elif node.type == "fence":
            with naming_place(place := f"{path}, line {line}"):
                if find_kind(node) and node is not block:
                    raise InputError(
                        "this fence is inside a list or a quotation; do not indent it."
                    )
                if find_kind(node):
                    return read_fence(node, chapter, place)
    return block


def _is_heading(block: Block) -> bool:
    return isinstance(block, SyntaxTreeNode) and block.type == "heading"


def _divide_into_pages(chapter: Chapter) -> None:
    """A page starts at the last heading before its figure, or else at the figure."""
    blocks = chapter.blocks
    figures = [index for index, block in enumerate(blocks) if isinstance(block, CoursePage)]
    starts = [0]
    for before, figure in pairwise(figures):
        headings = [index for index in range(before, figure) if _is_heading(blocks[index])]
        starts.append(headings[-1] if headings else figure)
    for page, start, end in zip(chapter.pages, starts, [*starts[1:], len(blocks)], strict=False):
        page.blocks = blocks[start:end]
        _complete_words(page)


def _complete_words(page: CoursePage) -> None:
    """Take the title from before the figure, and the task and a review's points from after it."""
    is_after = False
    for block in page.blocks:
        is_after = is_after or block is page
        if not isinstance(block, SyntaxTreeNode):
            continue
        if block.type == "heading" and not is_after:
            page.words = replace(page.words, title=read_text(block))
        elif block.type == "bullet_list" and is_after and not page.words.points:
            page.words = replace(page.words, points=tuple(map(read_text, block.children)))
        elif not page.words.task and (task := read_task(block)):
            page.words = replace(page.words, task=task)
