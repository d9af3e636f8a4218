"""Choose the matrix's 16 entries from all the numbers in a text, or say why there are none."""

import re
from collections import Counter
from itertools import accumulate

import numpy as np

from nearfar.errors import InputError
from nearfar.matrices.pasted.labels import find_labelled_matrices, sort_columns
from nearfar.matrices.pasted.tokens import PrintedNumber, Run

COUNT_HINTS = {9: "a 3×3 matrix", 12: "a 3×4 matrix", 32: "two matrices"}
COMMA_HINT = "if it has decimal commas or commas in thousands, write 1234.5 for 1234,5 or 1,234.5"
OPERATOR_BEFORE = re.compile(r"(?:[*/^×·√]|[-+]) *\Z|(?<![\w-])-[\w:.]*[(\[{][ (\[{]*\Z")
OPERATOR_AFTER = re.compile(
    r"-(?![\w.>-])| *(?:[*/^×·÷]|[-+] *(?!(?i:nan|inf))[^\W\d]|[-+] *\(|[-+] +[\d.])"
)
ROW_LENGTHS = {9: ({1}, {3}, {9}), 12: ({1}, {3}, {4}, {12})}
CUT_SHORT = re.compile(r"[ ,)\]}]*(\.\.\.|…)")
FULL_FIELD = 8  # a number this long may fill its column, and touch the number before it


def choose_entries(runs: list[Run], lenient: bool = False) -> Run:
    """Return the 16 entries, in the order of their labels or else of the text.

    If `lenient`, return 9 or 12 where the text holds just those.
    """
    rows = _join_column_blocks(_drop_table_indices(_drop_strays(runs)))
    plain = [number for row in rows for number in row]
    if matrices := find_labelled_matrices(runs):
        _check_same([*matrices, plain] if len(plain) == 16 else matrices)
        _check_no_expression(matrices[0], runs)
        return matrices[0]
    if lenient and len(plain) != 16 and (smaller := _find_smaller_matrix(runs, plain)):
        _check_no_expression(smaller, runs)
        return smaller
    _check_no_expression(plain, runs)
    if len(plain) != 16:
        raise InputError(_describe_count(plain, sum(map(len, runs))))
    _check_regular(plain)
    return sort_columns(plain)


def _find_smaller_matrix(runs: list[Run], plain: Run) -> Run | None:
    """A stray number must not be taken for an entry, so the rows have to be regular."""
    rows_of_three = [number for run in runs if len(run) == 3 for number in run]
    for entries in (rows_of_three, plain):
        is_cut = any(CUT_SHORT.match(number.after) for number in entries)
        is_ambiguous = any(re.match(r"0\d", one.text) and one.before == "," for one in entries)
        if len(entries) in (9, 12) and not (is_cut or is_ambiguous):
            return entries if set(_count_per_row(entries)) in ROW_LENGTHS[len(entries)] else None
    return None


def _count_per_row(entries: Run) -> list[int]:
    """A row ends at a bracket or, if there are no inner ones, at a line break or a semicolon."""
    if len(by_bracket := Counter(number.bracket for number in entries)) > 1:
        return list(by_bracket.values())
    breaks = [bool(re.search("[\n;]", number.before)) for number in entries[1:]]
    return list(Counter(accumulate([0, *breaks])).values())


def find_shape(entries: Run) -> tuple[int, int]:
    """Return the rows and columns of 12 entries. They are one row if the text does not show any."""
    width = _count_per_row(entries)[0]
    return (12 // width, width) if width in (3, 4) else (1, 12)


def _state_count(count: int) -> str:
    hint = f", as in {COUNT_HINTS[count]}" if count in COUNT_HINTS else ""
    noun = "number" if count == 1 else "numbers"
    return f"found {count} {noun}{hint}, but one 4×4 matrix has 16"


def _drop_strays(runs: list[Run]) -> list[Run]:
    """Drop the numbers of titles, log prefixes and other fields, such as `rows: 4`."""
    lines: list[list[Run]] = []
    for run in runs:
        if not lines or "\n" in run[0].before:
            lines.append([])
        lines[-1].append(run)
    kept = []
    for line in lines:
        longest = max(map(len, line))
        has_words = any(_follows_word(run[0]) for run in line)
        if has_words or re.match(r"[ \])]*[^\W\d]", line[-1][-1].after):
            kept += [run for run in line if len(run) >= 4]
        else:  # a lone number before a row is a time or a frame number
            kept += line[1:] if len(line[0]) == 1 and longest >= 4 else line
    # Beside a whole matrix, a short list with a name of its own is another field.
    whole = [run for run in kept if len(run) >= 16]
    if whole and all(_follows_word(run[0]) for run in kept) and sum(map(len, kept)) < 32:
        return whole
    return kept or runs


def _follows_word(number: PrintedNumber) -> bool:
    return bool(re.search(r"[^\W\d]", number.before.rpartition("\n")[2]))


def _drop_table_indices(rows: list[Run]) -> list[Run]:
    """Drop a header row and a first column that only count from 0 or 1."""
    if len(rows) in (2, 5, 17) and len(rows[0]) * (len(rows) - 1) == 16 and _counts_up(rows[0]):
        rows = rows[1:]
    shapes = {(len(rows), len(row)) for row in rows}
    if shapes in ({(4, 5)}, {(16, 2)}) and _counts_up([row[0] for row in rows]):
        rows = [row[1:] for row in rows]
    return rows


def _counts_up(numbers: Run) -> bool:
    texts = [number.text for number in numbers]
    return any(texts == [str(first + step) for step in range(len(texts))] for first in (0, 1))


def _join_column_blocks(rows: list[Run]) -> list[Run]:
    """Rejoin a wide matrix that was printed as two blocks of columns, each under a heading."""
    if len(rows) == 8 and re.search(r"(?i)column|\[,\d\]", rows[4][0].before):
        return [left + right for left, right in zip(rows[:4], rows[4:], strict=True)]
    return rows


def _check_same(matrices: list[Run]) -> None:
    """A debugger may show one matrix several times: in brief, by rows and by columns."""
    first, *others = (np.sort([float(number.text) for number in matrix]) for matrix in matrices)
    if not all(np.allclose(first, other, rtol=1e-5, atol=1e-5, equal_nan=True) for other in others):
        raise InputError(f"{_state_count(16 * len(matrices))}; give one matrix.")


def _check_no_expression(entries: Run, runs: list[Run]) -> None:
    factors = [run[-1] for run in runs if re.match(r" *\*", run[-1].after)]
    divisors = [run[0] for run in runs if re.search(r"[)\]}] *[*/] *$", run[0].before[-20:])]
    for number in [*filter(_is_operand, entries), *factors, *divisors]:
        start = re.split("[\n,;]", number.before[-12:])[-1]
        excerpt = start + number.text[:24] + re.split("[\n,;]", number.after)[0][:12]
        raise InputError(
            f"{excerpt.strip()!r} is part of an expression; work it out, and give plain numbers."
        )


def _is_operand(number: PrintedNumber) -> bool:
    before = number.before[-20:]
    if number.bracket < 0:  # a dash may end a log prefix
        before = re.sub(r"(?<=[^\W\d]{2}|.\]) - +$", " ", before)
    touches = number.text[0] in "-+" and re.search(r"[\w)]\Z", before)
    is_argument = re.search(r"\w\($", before) and number.after.startswith(")")
    joined = re.match(r"[-+][\d.]+", number.after)
    return bool(
        OPERATOR_BEFORE.search(before)
        or OPERATOR_AFTER.match(number.after)
        or touches
        or is_argument
        or (joined and len(joined[0]) < FULL_FIELD)
    )


def _check_regular(entries: Run) -> None:
    """Refuse 16 numbers whose brackets, separators or labels show that they are not 16 entries."""
    sizes = list(Counter(number.bracket for number in entries).values())
    if set(sizes) not in ({1}, {4}, {16}):
        raise InputError(
            f"the brackets hold {', '.join(map(str, sizes))} numbers; each row must have 4."
        )
    inner = [n for place, n in enumerate(entries) if place % 4 and "\n" not in n.before]
    commas = [number for number in inner if "," in number.before]
    spaces = [number for number in inner if not number.before.strip()]
    if any(re.match(r"0\d", number.text) and number.before == "," for number in entries) or (
        spaces and any(number.before == "," for number in commas)
    ):
        raise InputError(f"its commas are ambiguous; {COMMA_HINT}.")
    # Among commas, "1 -2" is a subtraction, unless each row ends without a comma.
    spaced = [number for number in entries[1:] if not number.before.strip(" ")]
    signed = [number.text for number in spaced if number.text[0] in "-+"]
    if commas and signed and spaced != entries[4::4]:
        raise InputError(f"no comma comes before {signed[0][:24]}; is it part of an expression?")
    labels = Counter(number.names[-1] for number in entries if number.names)
    if len(labels) > 8 and max(labels.values()) > 1:
        raise InputError(f"two entries have the label {labels.most_common(1)[0][0][:24]}.")


def _describe_count(entries: Run, total: int) -> str:
    message = _state_count(len(entries))
    if total > len(entries):
        message += f" (not counting {total - len(entries)} in titles, labels or other fields)"
    if any(CUT_SHORT.match(number.after) for number in entries):
        return f"{message}; the text is cut short by '...', so expand it or print it in full."
    if len(entries) > 16 and any(_may_follow_decimal_comma(number) for number in entries):
        points = sum("." in number.text for number in entries)
        if not points or any(not number.before.strip(" ") for number in entries[1:]):
            return f"{message}; {COMMA_HINT}."
    return f"{message}; give four rows of four, with no names in place of numbers."


def _may_follow_decimal_comma(number: PrintedNumber) -> bool:
    return number.before == "," and number.text[0].isdigit()
