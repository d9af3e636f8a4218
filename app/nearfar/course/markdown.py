"""Parse a course's Markdown: CommonMark with tables and `$maths$`, and raw HTML left as text."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode
from mdit_py_plugins.dollarmath import dollarmath_plugin

from nearfar.utils.spans import RichText, Span

TASK = "Try this:"
OUTPUT = "output"
PLAIN = Span("")


def make_parser() -> MarkdownIt:
    """Return a new parser. As in Pandoc, `$5 or $6` is text, and not a formula."""
    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    return parser.use(
        dollarmath_plugin,
        allow_labels=False,
        allow_space=False,
        allow_digits=False,
        allow_blank_lines=False,
        double_inline=True,
    )


_get_parser = cache(make_parser)


def parse_blocks(text: str) -> list[SyntaxTreeNode]:
    return SyntaxTreeNode(_get_parser().parse(text)).children


def read_text(node: SyntaxTreeNode) -> RichText:
    """Return a block's text, on one line."""
    return RichText(_list_spans(node, PLAIN))


def label_listing(info: str) -> str:
    """Return the label of a fence: the file in "python minimal.py", or "output" for "text"."""
    match info.split():
        case ["text"]:
            return OUTPUT
        case [_, name] if "." in name:
            return name
    return ""


def read_task(node: SyntaxTreeNode) -> RichText | None:
    """Return what follows "Try this:", if a paragraph starts with that."""
    if node.type != "paragraph" or not (text := read_text(node)).startswith(TASK):
        return None
    spans, skipped = [], len(text) - len(text.removeprefix(TASK).lstrip())
    for span in text.spans:
        spans.append(replace(span, text=span.text[skipped:]))
        skipped = max(skipped - len(span.text), 0)
    return RichText(span for span in spans if span.text)


def _list_spans(node: SyntaxTreeNode, style: Span) -> Iterator[Span]:
    match node.type:
        case "softbreak" | "hardbreak":
            yield replace(style, text=" ")
        case "code_inline":
            yield replace(style, text=node.content, is_code=True)
        case "math_inline" | "math_inline_double" | "math_block":
            yield replace(style, text=" ".join(node.content.split()), is_formula=True)
        case "strong":
            style = replace(style, is_bold=True, term=node.meta.get("term", ""))
        case "em":
            style = replace(style, is_italic=True)
        case _ if not node.children and node.type != "root" and node.content:
            yield replace(style, text=node.content)
    for index, child in enumerate(node.children):
        if index and child.block:
            yield replace(style, text=" ")
        yield from _list_spans(child, style)
