"""Link bold words to their entries in a chapter named Glossary."""

from collections.abc import Iterator, Mapping, Sequence

from markdown_it.tree import SyntaxTreeNode

from nearfar.course.markdown import read_text
from nearfar.course.page import Chapter
from nearfar.utils.spans import RichText

TITLE = "glossary"


def _list_nodes(chapter: Chapter) -> Iterator[SyntaxTreeNode]:
    return (block for block in chapter.blocks if isinstance(block, SyntaxTreeNode))


def read_glossary(chapters: Sequence[Chapter]) -> dict[str, RichText]:
    """Return the entry of each term. An entry is a paragraph, and its bold words are its terms."""
    entries = {}
    for chapter in (one for one in chapters if one.title.lower() == TITLE):
        for paragraph in (node for node in _list_nodes(chapter) if node.type == "paragraph"):
            for node in (one for one in paragraph.walk() if one.type == "strong"):
                node.meta["entry"] = term = read_text(node).lower()
                entries[term] = read_text(paragraph)
    return entries


def link_terms(chapters: Sequence[Chapter], glossary: Mapping[str, str]) -> None:
    """Mark each bold term, or its plural, with the term that it links to."""
    for chapter in (one for one in chapters if glossary and one.title.lower() != TITLE):
        for block in _list_nodes(chapter):
            for node in (one for one in block.walk() if one.type == "strong"):
                word = read_text(node).lower()
                if terms := [one for one in (word, word.removesuffix("s")) if one in glossary]:
                    assert node.nester_tokens
                    for token in node.nester_tokens:
                        token.meta["term"] = terms[0]
