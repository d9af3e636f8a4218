"""Give numbers one spelling, and remove text whose digits are certainly not entries."""

import re

from nearfar.utils.parsing import TO_ASCII

SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
# Editors and typesetters also use the em dash, the horizontal bar and these for a minus sign.
LONG_DASHES = dict.fromkeys(map(ord, "\u2014\u2015\u2043\u2796\u02d7\ufe58\ufe63"), "-")
SCALAR_TYPE = r"(?:[\w:.]{0,16}(?i:float|double|single|real|scalar)\d{0,3}|(?:np\.)?int\d\d)"
REWRITES = [
    (r"\r\n?|\\r\\n|\\n(?![a-z])", "\n"),  # a debugger shows a string with its escapes
    (r"\x1b\[[\d;]{0,20}m|[\u200b-\u200f\ufeff]", ""),  # terminal colours; invisible marks
    (r"[^\S\n]|\\t(?![a-z])", " "),
    # Numbers
    (r"1\.#INF\d*+|\\infty|\.inf\b", "inf"),
    (r"1\.#[A-Z]++\d*+|(?i:nan)\(\w{1,12}\)|\.nan\b|#DIV/0!|#NUM!", "nan"),
    (r"(?<=[\d.])(?:`[\d.]*+)?\*\^", "e"),  # 2.*^-3
    (r"(?<=[\d.])`[\d.]++", ""),  # 2.`16, a mark of precision
    (r"(?<=\d) ?(?:\\cdot|\\times|×) ?10\^\{?([-+]?\d{1,3})\}?", r"e\1"),
    (rf"(?<![\w:.]){SCALAR_TYPE}\(([-+\w.]{{1,40}})\)", r"\1"),  # np.float32(1.5)
    (rf"\({SCALAR_TYPE}\) ?", ""),  # (float)1.5
    # Addresses, dates and times
    (r"\b0[xX][\da-fA-F]++(?![.p])", " address "),
    (r"\b\d{1,4}([-/.])\d\d?\1\d{2,4}(?![\d.])T?|(?<![\d.])\d\d-\d\d(?= \d\d:)", " date "),
    (r"(?<![\w.])\d\d?:\d\d:\d\d(?:[.,:]\d++)?(?:[-+]\d\d:?\d\d)?", " time "),
    # Types and sizes: Matrix<float, 4, 4>, 4×4, Array(4), (16) [...], reshape([...], 4, 4)
    (r"(?<=[^\W\d]|\d)<[^<>.\n]*+>", " "),
    (r"(?<![\w.])(?:4 ?[x×] ?4|3 ?[x×] ?[34])(?![\w.])", " size "),
    (r"(?<=Array)\(\d{1,2}\)|\((?:4|16)\)(?= ?[\[{])|(?<=[\])]), ?4, ?4(?=\))", " "),
    # Markup: LaTeX commands and Markdown bold
    (r"\\(?:begin|end)\{\w++\*?\}(?:\{[lcr|]++\})?|\\(?:left|right)\b", " "),
    (r"(?<![\w.)])\*\*([^*\n]{1,40})\*\*", r"\1"),
    # Headings and labels with spaces in them
    (r"\bColumns? \d\d?(?: (?:through|to|and) \d\d?)?:? *+(?=\n\n)", "Columns"),
    (r"(?i)\b(row|col|column) (\d)(?= *+[:=\[({])", r"\1\2"),
]
COMMENT = r"/\*(?s:.*?\*/|.*)|(?:(?<![:\d])//|//(?!\d)|#(?!\d)|(?<!\S)%).*"
QUOTED_COMMA = r'"(-?\d{1,9}),(\d{1,20}(?:[eE][-+]?\d{1,3})?)"'
BULLET = r"(?m)^ *+(?:[-*+] ++)++"


def clean_text(text: str) -> str:
    """Return the text with its line breaks and brackets, and with spaces for other white space."""
    text = re.sub(
        r"(?<=\d) ?× ?10([⁻⁺]?[⁰¹²³⁴-⁹]{1,3})",
        lambda match: "e" + match[1].translate(SUPERSCRIPTS),
        text.translate(TO_ASCII | FULL_WIDTH | LONG_DASHES),
    )
    for pattern, replacement in REWRITES:
        text = re.sub(pattern, replacement, text)
    # CSV quotes a number with a comma. Unless all may be thousands, the commas mark decimals.
    quoted = re.findall(QUOTED_COMMA, text)
    if any(len(fraction) != 3 or not int(whole) for whole, fraction in quoted):
        text = re.sub(QUOTED_COMMA, r"\1.\2", text)
    # The whole matrix may be in a comment, and then only the markers go.
    code = re.sub(COMMENT, " ", text)
    text = code if re.search(r"(?<![\w.])\d", code) else re.sub(r"/\*+|\*/|//|[#%]", " ", text)
    # A dash before each row is a list's bullet. Before only some, it is a minus sign.
    without_bullets, count = re.subn(BULLET, "", text)
    text = without_bullets if count >= 4 else text
    return re.sub(r"(?m)((?:^|[,;&=\[({]) *+)- (?=[\d.])", r"\1-", text)
