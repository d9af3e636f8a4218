"""Split cleaned text into runs of numbers, and keep the names and brackets around each number."""

import re
from dataclasses import dataclass
from itertools import pairwise

from nearfar.errors import InputError

MAX_NUMBERS = 2000
MAX_NAMES = 8  # a label is among the last few words before its number
INDEX = r"\[\d{1,2}(?:, ?\d)?\]"
TOKEN = rf"""
    (?P<index>
        (?:{INDEX}){{1,2}}(?=\ *+[-+:=({{\w.])      # [0] 1.5, but not the entry [0]
      | \[\d,\] | \[,\d\]
      | \(\d{{1,2}}(?:,\ ?\d)?\)(?=\ *+[:=])        # (0, 1) = 1.5
      | (?<![\w.])\d++(?=["']?\ ?[:=])              # "0": 1.5
    )
  | (?P<number>
        (?:[-+]|(?<![\w.]))
        (?: (?:\d++(?:POINT\d++|\.)?|\.\d++) (?:(?:[eEdD]|f(?!32|64))[-+]?\d{{1,4}})?
          | (?i:nan|inf(?:inity)?|null)(?:32)? )
    ) (?:_?f32|_?f64|l?[fF]|[dDhL])? (?![\w.])
  | (?P<name> \w(?:\w|\.(?=\w)|{INDEX}|\(\d(?:,\ ?\d)?\)(?=\ *+=))*+ )
  | (?P<open>[(\[{{]) | (?P<close>[)\]}}])
"""


@dataclass(frozen=True)
class PrintedNumber:
    text: str  # as `float` reads it
    before: str  # the text since the previous number
    after: str  # the next few characters
    names: tuple[str, ...]  # the last words and indices in `before`
    bracket: int  # where its innermost bracket opens, or -1 outside all brackets


Run = list[PrintedNumber]


def split_runs(text: str, decimal_comma: bool = False) -> list[Run]:
    """Return the runs of numbers that only punctuation separates.

    A name ends a run, unless it is a constructor inside brackets, as in `mat4(vec4(...), ...)`.
    Outside brackets, so does a line break or a bracket.
    """
    pattern = TOKEN.replace("POINT", "[.,]" if decimal_comma else r"\.")
    runs: list[Run] = []
    brackets: list[int] = []
    names: list[str] = []
    end, count, is_new_run = 0, 0, True
    for token in re.finditer(pattern, text, re.VERBOSE):
        if token["open"] or token["close"]:
            is_new_run |= len(brackets) <= bool(token["close"])
            brackets[-1:] = [*brackets[-1:], token.start()] if token["open"] else []
        elif not token["number"]:
            names.append(token[0])
            is_new_run |= not brackets or not text.startswith(("(", "::"), token.end())
        else:
            if (count := count + 1) > MAX_NUMBERS:
                raise InputError(f"found over {MAX_NUMBERS:,} numbers; give only the matrix's 16.")
            before, end = text[end : token.start()], token.end()
            if is_new_run or ("\n" in before and not brackets):
                runs.append([])
            plain, bracket = _respell(token["number"]), brackets[-1] if brackets else -1
            after, labels = text[end : end + 20], tuple(names[-MAX_NAMES:])
            runs[-1].append(PrintedNumber(plain, before, after, labels, bracket))
            names, is_new_run = [], False
    return runs


def _respell(number: str) -> str:
    if special := re.match(r"[-+]?(?:nan|inf|null)", number.lower()):
        return special[0].replace("null", "nan")  # JSON has null for NaN and infinity
    return re.sub("[EdDf]", "e", number).replace(",", ".")


def has_decimal_commas(runs: list[Run]) -> bool:
    """Return True if the commas between digits must be decimal marks. Raise if they may be."""
    pairs = [pair for run in runs for pair in pairwise(run)]
    joined = [(left, right) for left, right in pairs if right.before == ","]
    is_list = any(left.before == "," for left, _ in joined)  # 1,0,0
    has_points = any("." in left.text + right.text for left, right in pairs)
    if not joined or is_list or has_points:
        return False
    words = [f"{left.text},{right.text}" for left, right in joined]
    if all(re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", word) for word in words):
        raise InputError(
            f"{words[0]} is ambiguous: its comma may be a decimal comma or separate thousands; "
            "write decimals with a point, and no commas in thousands."
        )
    return True
