"""Convert the course's Markdown to HTML. A user's text is always escaped."""

import re
from collections.abc import Sequence
from typing import Any

from markdown_it.token import Token
from markdown_it.tree import SyntaxTreeNode
from markupsafe import Markup, escape

from nearfar.course.markdown import label_listing, make_parser
from nearfar.course.site.addresses import make_slug
from nearfar.course.site.mathml import format_formula
from nearfar.utils.spans import list_spans


class ProseWriter:
    def __init__(self, glossary_file: str, glossary: dict[str, str]) -> None:
        self._parser, self._glossary_file, self._glossary = make_parser(), glossary_file, glossary
        rules: dict[str, Any] = self._parser.renderer.rules  # type: ignore[attr-defined]
        rules["math_inline"] = self._format_inline_formula
        rules["math_block"] = rules["math_inline_double"] = self._format_displayed_formula
        rules["fence"], rules["image"] = self._format_listing, self._format_image
        rules["strong_open"], rules["strong_close"] = self._open_bold, self._close_bold

    def format_node(self, node: SyntaxTreeNode) -> Markup:
        return Markup(self._parser.renderer.render(node.to_tokens(), self._parser.options, {}))

    @staticmethod
    def _format_inline_formula(tokens: Sequence[Token], index: int, *_: object) -> str:
        return str(format_formula(tokens[index].content))

    @staticmethod
    def _format_displayed_formula(tokens: Sequence[Token], index: int, *_: object) -> str:
        return f'<span class="formula">{format_formula(tokens[index].content)}</span>\n'

    @staticmethod
    def _format_listing(tokens: Sequence[Token], index: int, *_: object) -> str:
        token = tokens[index]
        label = label_listing(token.info)
        return f'<pre data-label="{escape(label)}"><code>{escape(token.content)}</code></pre>\n'

    @staticmethod
    def _format_image(tokens: Sequence[Token], index: int, *_: object) -> str:
        """The site loads nothing from elsewhere, and copies no file."""
        return str(escape(tokens[index].content))

    def _open_bold(self, tokens: Sequence[Token], index: int, *_: object) -> str:
        meta = tokens[index].meta
        if term := meta.get("term"):
            address = f"{self._glossary_file}#term-{make_slug(term)}"
            return f'<strong><a href="{address}" title="{escape(self._glossary[term])}">'
        return f'<strong id="term-{make_slug(meta["entry"])}">' if "entry" in meta else "<strong>"

    @staticmethod
    def _close_bold(tokens: Sequence[Token], index: int, *_: object) -> str:
        return "</a></strong>" if "term" in tokens[index].meta else "</strong>"


def format_text(text: str) -> Markup:
    """Return a title, a caption or a task, with its styles."""
    parts = []
    for span in list_spans(text):
        part = format_formula(span.text) if span.is_formula else escape(span.text)
        for tag, is_on in (("code", span.is_code), ("b", span.is_bold), ("i", span.is_italic)):
            if is_on:
                part = Markup(f"<{tag}>{part}</{tag}>")
        parts.append(part)
    return Markup().join(parts)


def split_task(task: str) -> list[str | list[list[str]]]:
    """Return an exercise's paragraphs. An indented one becomes rows, of a name and its meaning."""
    paragraphs: list[str | list[list[str]]] = []
    for paragraph in task.split("\n\n"):
        if paragraph.startswith("    "):
            rows = re.split(r"\n(?=    \S)", paragraph)
            paragraphs.append(
                [re.split(r"(?<![, \n]) {2,}", row.strip(), maxsplit=1) for row in rows]
            )
        else:
            paragraphs.append(paragraph)
    return paragraphs
