"""Text with styles: bold, italics, code, formulas and glossary terms."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True)
class Span:
    """A run of text in one style. The text of a formula is TeX."""

    text: str
    is_bold: bool = False
    is_italic: bool = False
    is_code: bool = False
    is_formula: bool = False
    term: str = ""  # the glossary entry that it links to


class RichText(str):
    """Plain text, which also knows its styles. Whatever cannot show them uses it as a `str`."""

    spans: tuple[Span, ...]

    def __new__(cls, spans: Iterable[Span] = ()) -> Self:
        parts = tuple(spans)
        text = super().__new__(cls, "".join(span.text for span in parts))
        text.spans = parts
        return text

    def __getnewargs__(self) -> tuple[tuple[Span, ...]]:  # type: ignore[override]
        return (self.spans,)


def list_spans(text: str) -> tuple[Span, ...]:
    return text.spans if isinstance(text, RichText) else (Span(text),)
