"""Name the site's files and anchors. Names have no numbers, so links outlast a new chapter."""

import re
import unicodedata
import zlib
from collections.abc import Collection
from itertools import count

from nearfar.course.markdown import read_text
from nearfar.course.page import OPTIONAL, Chapter, Course, CoursePage, Question
from nearfar.course.reader import CONTENTS

HOME = "index.html"
MAX_SLUG = 60


def make_slug(text: str) -> str:
    ascii_text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return "-".join(re.findall(r"[a-z\d]+", ascii_text.lower().replace("'", "")))[:MAX_SLUG]


def _make_unique(name: str, taken: Collection[str]) -> str:
    names = (f"{name}-{number}" if number > 1 else name for number in count(1))
    return next(one for one in names if one not in taken)


def name_question(question: Question) -> str:
    """Name it by its words, so that a stored answer is never taken for another question's."""
    nodes = [*question.prompt, *(answer.text for answer in question.answers)]
    return f"question-{zlib.crc32(' '.join(map(read_text, nodes)).encode()):08x}"


class Addresses:
    def __init__(self, course: Course) -> None:
        first = course.chapters[0]
        is_contents = [page.name for page in first.pages] == [CONTENTS]
        # The home page holds the contents' own text, or the whole of a course of one chapter.
        self.home = first if is_contents or len(course.chapters) == 1 else None
        self.files: dict[Chapter, str] = {}
        self.anchors: dict[CoursePage, str] = {}
        self.glossary = ""
        stems, anchors = set[str](), set[str]()
        for chapter in course.chapters:
            slug = make_slug(chapter.title.removesuffix(OPTIONAL))
            stems.add(stem := _make_unique(f"chapter-{slug}".rstrip("-"), stems))
            self.files[chapter] = HOME if chapter is self.home else f"{stem}.html"
            if chapter.title.lower() == "glossary":
                self.glossary = self.files[chapter]
        for page in course.pages:
            self.anchors[page] = _make_unique(f"{page.lesson}-{page.topic}", anchors)
            anchors.add(self.anchors[page])

    def locate(self, page: CoursePage) -> str:
        return f"{self.files[page.chapter]}#{self.anchors[page]}"
