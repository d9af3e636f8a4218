"""Convert TeX to MathML, with each symbol in its colour."""

import html
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element
from markupsafe import Markup

from nearfar.utils.tex import MAX_LENGTH, Symbols, split_formula

BEFORE_A_SIGN = ("=", "≈", "≤", ",", "(", "[")
SCRIPTED = ("msub", "msup", "msubsup")
# A user's TeX can also ask for links, styles and classes. Those are dropped.
ATTRIBUTES = {
    "accent", "columnalign", "displaystyle", "fence", "form", "largeop", "linethickness", "lspace",
    "mathcolor", "mathvariant", "maxsize", "minsize", "movablelimits", "rspace", "scriptlevel",
    "stretchy", "width",
}  # fmt: skip
Tokens = list[tuple[Element, int]]  # the leaves in reading order, each with its script level


@lru_cache(maxsize=4096)
def to_mathml(tex: str, symbols: Symbols = ()) -> str:
    """The longest symbol wins, as in the window, so `z_n` is not `z` and `n`."""
    math = _parse(tex)
    patterns = [(_shape(_list_tokens(_parse(symbol))), color) for symbol, color in symbols]
    patterns.sort(key=lambda pattern: -len(pattern[0]))
    tokens = _list_tokens(math)
    while tokens:
        matches = ((len(one), own) for one, own in patterns if _shape(tokens[: len(one)]) == one)
        length, color = next(matches, (1, ""))
        for token, _ in tokens[: length if color else 0]:
            token.set("mathcolor", color)
        tokens = tokens[length:]
    return tostring(math, encoding="unicode")


def format_formula(tex: str, symbols: Symbols = ()) -> Markup:
    """Return a formula in pieces, so that it can be broken. Unreadable TeX is shown as it is."""
    try:
        if len(tex) > MAX_LENGTH:
            raise ValueError("The formula is too long.")
        equations = [
            # An empty group gives a leading = its usual spacing.
            "<wbr/>".join(
                to_mathml(f"{{}}{part}" if k else part, symbols) for k, part in enumerate(parts)
            )
            for parts in split_formula(tex)
        ]
    except Exception:  # latex2mathml's errors share no base class, and it lets others through
        return Markup("<code>{}</code>").format(tex)
    return Markup(" ".join(f'<span class="equation">{one}</span>' for one in equations))


def _parse(tex: str) -> Element:
    math = convert_to_element(tex)
    math.attrib = {"displaystyle": "true"}  # fractions at full size; HTML needs no namespace
    for element in math.iter():
        element.attrib = {name: value for name, value in element.items() if name in ATTRIBUTES}
        # latex2mathml leaves character references in the text. `tostring` escapes it properly.
        element.text = element.text and html.unescape(element.text)
    for element in math.iter():
        if element.tag == "msup" and element[1].text == "\N{PRIME}":  # its glyph is raised already
            element.tag = "mrow"
            element[1].attrib |= {"lspace": "0", "rspace": "0"}
        for before, sign in pairwise(element):
            if sign.text == "−" and before.text in BEFORE_A_SIGN:  # it is not a subtraction
                sign.set("form", "prefix")
    return math


def _list_tokens(element: Element, level: int = 0) -> Tokens:
    if element.text:
        return [(element, level)]
    return [
        token
        for index, child in enumerate(element)
        for token in _list_tokens(child, level + (index > 0 and element.tag in SCRIPTED))
    ]


def _shape(tokens: Tokens) -> Sequence[tuple[object, ...]]:
    """Return what must be equal for two runs of tokens to be the same symbol."""
    return [
        (token.tag, token.text, token.get("mathvariant"), level - tokens[0][1])
        for token, level in tokens
    ]
