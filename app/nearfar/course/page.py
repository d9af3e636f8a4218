"""A course, its chapters and its pages. Each page is one figure, and the text around it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from nearfar.errors import InputError

if TYPE_CHECKING:
    from markdown_it.tree import SyntaxTreeNode

OPTIONAL = " (optional)"  # a heading that ends with this is a side trip


@dataclass(frozen=True)
class Words:
    """What is written around a figure, in its picture."""

    title: str
    caption: str = ""
    task: str = ""  # it follows "Try this:"
    points: tuple[str, ...] = ()  # what a review asks the reader to remember


@dataclass(frozen=True)
class Answer:
    text: "SyntaxTreeNode"
    reason: list["SyntaxTreeNode"]
    is_right: bool


@dataclass(frozen=True, eq=False)
class Question:
    prompt: list["SyntaxTreeNode"]
    answers: list[Answer]


@dataclass(frozen=True)
class Assignment:
    """The place in the text where an exercise is set."""

    name: str


@dataclass(eq=False)
class Chapter:
    title: str
    part: int  # from 1, or 0 in a course without parts
    part_title: str
    number: int = 0  # from 1. The contents, and appendices with no figure, have none
    blocks: list["Block"] = field(default_factory=list)

    @property
    def part_heading(self) -> str:
        return f"Part {self.part}: {self.part_title}" if self.part else ""

    @property
    def heading(self) -> str:
        return f"{self.number}. {self.title}" if self.number else self.title

    @property
    def pages(self) -> list["CoursePage"]:
        return [block for block in self.blocks if isinstance(block, CoursePage)]


@dataclass(eq=False)
class CoursePage:
    chapter: Chapter
    lesson: str
    topic: str
    settings: Mapping[str, object]
    words: Words
    place: str  # its file and line, for messages
    number: int = 0  # from 1
    blocks: list["Block"] = field(default_factory=list)  # its part of the chapter, with itself

    @property
    def name(self) -> str:
        return f"{self.lesson}/{self.topic}"

    @property
    def position(self) -> str:
        """It has no page number, so that a new page changes no other page's picture."""
        chapter = self.chapter
        if chapter.title == self.words.title:
            return ""
        return f"Part {chapter.part} · {chapter.title}" if chapter.part else chapter.title


Block: TypeAlias = "SyntaxTreeNode | CoursePage | Question | Assignment"


@dataclass(eq=False)
class Course:
    path: Path | None  # None for the built-in course
    title: str
    chapters: list[Chapter]
    pages: list[CoursePage]
    glossary: Mapping[str, str]  # each term's definition, by the term in lower case
    warnings: list[str]

    def get_page(self, number: int) -> CoursePage:
        if not 1 <= number <= len(self.pages):
            raise InputError(f"there is no page {number}; give 1 to {len(self.pages)}.")
        return self.pages[number - 1]

    def list_arguments(self, page: CoursePage) -> list[str]:
        """Return what follows `nearfar` in the command that opens a page."""
        if self.path:
            return [str(self.path), "--page", str(page.number)]
        return [page.lesson, "--set", f"topic={page.topic}"]
