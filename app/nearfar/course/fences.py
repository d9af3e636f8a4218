"""Read the fences that a course adds to Markdown: {figure}, {question} and {exercise}."""

import difflib
import re
from collections.abc import Iterable

from markdown_it.tree import SyntaxTreeNode

from nearfar.course.exercises import EXERCISES
from nearfar.course.markdown import parse_blocks, read_text
from nearfar.course.page import Answer, Assignment, Chapter, CoursePage, Question, Words
from nearfar.errors import InputError
from nearfar.utils.spans import RichText, Span

KINDS = ("figure", "question", "exercise")
INFO = re.compile(r"\{\s*([\w-]+)\s*\}\s*(.*)")
SETTING_NAME = re.compile(r"(?<![\w-])([\w-]+)\s*=")
QUOTES = "\"'\N{LEFT DOUBLE QUOTATION MARK}\N{RIGHT DOUBLE QUOTATION MARK}"
CHECKBOX = re.compile(r"\[([ xX])\]\s+")
MAX_INFO = 2000  # characters


def suggest_name(name: str, names: Iterable[str]) -> str:
    nearest = difflib.get_close_matches(name[:100].lower(), list(names), n=1, cutoff=0)
    return f"did you mean {nearest[0]!r}?" if nearest else "it has none."


def find_kind(node: SyntaxTreeNode) -> str:
    """Return a fence's kind, or "" for anything else, such as another tool's `{python}`."""
    if node.type != "fence" or not (match := INFO.fullmatch(node.info.strip()[:MAX_INFO])):
        return ""
    kind = match[1].lower()
    if kind not in KINDS and difflib.get_close_matches(kind, KINDS, cutoff=0.7):
        raise InputError(f"there is no fence {{{match[1]}}}; {suggest_name(kind, KINDS)}")
    return kind if kind in KINDS else ""


def read_fence(
    node: SyntaxTreeNode, chapter: Chapter, place: str
) -> CoursePage | Question | Assignment:
    assert node.map
    first, last = node.map
    holds_another = any(line.lstrip().startswith(node.markup) for line in node.content.split("\n"))
    if last - first < 2 + node.content.count("\n") or holds_another:
        raise InputError(f"this fence is not closed; end it with a line of {node.markup}.")
    if len(node.info) > MAX_INFO:
        raise InputError(f"this line has over {MAX_INFO:,} characters; shorten it.")
    arguments = node.info.partition("}")[2].strip()
    match find_kind(node):
        case "figure":
            return _read_figure(arguments, node.content, chapter, place)
        case "question":
            return _read_question(f"{arguments}\n{node.content}")
    if (name := arguments.lower()) not in EXERCISES:
        raise InputError(f"there is no exercise {arguments!r}; {suggest_name(name, EXERCISES)}")
    return Assignment(name)


def _read_figure(arguments: str, content: str, chapter: Chapter, place: str) -> CoursePage:
    name, *pairs = SETTING_NAME.split(arguments)
    if len(name.split()) != 1:
        raise InputError(
            "a figure is written {figure} LESSON/TOPIC, with any settings after it as NAME=VALUE."
        )
    keys = [key.lower().replace("_", "-") for key in pairs[::2]]
    if twice := [key for key in keys if keys.count(key) > 1]:
        raise InputError(f"{twice[0]} is set twice; keep one.")
    values = [value.strip().rstrip(",;").strip(QUOTES) for value in pairs[1::2]]
    lesson, _, topic = name.strip().lower().replace("_", "-").partition("/")
    paragraphs = [(*read_text(block).spans, Span(" ")) for block in parse_blocks(content)]
    caption = RichText([span for spans in paragraphs for span in spans][:-1])
    settings = dict(zip(keys, values, strict=True))
    return CoursePage(chapter, lesson, topic, settings, Words("", caption), place)


def _read_question(content: str) -> Question:
    blocks = parse_blocks(content)
    if len(blocks) < 2 or blocks[-1].type != "bullet_list":
        raise InputError("a question is some text, and then a list of answers such as '- [x] Yes'.")
    answers = [_read_answer(item) for item in blocks[-1].children]
    if len(answers) < 2 or sum(answer.is_right for answer in answers) != 1:
        raise InputError("a question needs two or more answers, and [x] on exactly one.")
    return Question(blocks[:-1], answers)


def _read_answer(item: SyntaxTreeNode) -> Answer:
    """An answer is a list item that starts with a checkbox. What follows it is the reason."""
    first = next((node for node in item.walk() if node.type == "text"), None)
    if not (first and first.token and (match := CHECKBOX.match(first.content))):
        raise InputError("each answer starts with [ ] or, if it is right, with [x].")
    first.token.content = first.content[match.end() :]
    text, *rest = item.children
    reason = [
        one for node in rest for one in (node.children if node.tag == "blockquote" else [node])
    ]
    return Answer(text, reason, match[1] != " ")
