"""Encode grades as a CSV file that is safe to open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable

from nearfar.course.exercises.grading import Grade
from nearfar.utils.text import printable

COLUMNS = ("file", "exercise", "score", "passed", "cases_passed", "cases", "problems")
# A spreadsheet runs a cell that starts with = + - or @, or with their full-width forms. Where the
# decimal mark is a comma, it also starts a new cell at each semicolon.
FORMULA_START = re.compile(r'(^|;)(?=[ "]*[-=+@\uff0d\uff1d\uff0b\uff20])')


def encode_marks(grades: Iterable[Grade]) -> bytes:
    """Return a row for each grade, in UTF-8 with the byte order mark that Excel needs."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(COLUMNS)
    for grade in grades:
        file = _make_inert(str(grade.path))
        problems = _make_inert(" ".join(problem.message for problem in grade.problems))
        passed = "true" if grade.passed else "false"
        writer.writerow(
            [
                file,
                grade.name,
                f"{grade.score:g}",
                passed,
                grade.cases_passed,
                grade.cases,
                problems,
            ]
        )
    return text.getvalue().encode("utf-8-sig")


def _make_inert(text: str) -> str:
    """Escape control characters, and put an apostrophe before what could be taken for a formula."""
    return FORMULA_START.sub(r"\1'", printable(text))
