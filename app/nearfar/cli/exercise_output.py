"""Print the grades of `nearfar exercise`."""

import sys
from collections.abc import Sequence
from dataclasses import asdict
from statistics import fmean
from typing import TYPE_CHECKING

from nearfar.cli.terminal import print_json, print_line, print_wrapped
from nearfar.utils.text import count

if TYPE_CHECKING:
    from nearfar.course.exercises.grading import Grade


def print_class(grades: Sequence["Grade"]) -> None:
    """Print a line for each file, with the kinds of its problems, and then the totals."""
    for grade in grades:
        kinds = ", ".join(dict.fromkeys(problem.kind for problem in grade.problems))
        print_line(f"{grade.score:.2f}  {grade.path}: {kinds or 'passed'}")
    passed, mean = sum(grade.passed for grade in grades), fmean(grade.score for grade in grades)
    print_line(f"{passed} of {count(len(grades), 'file')} passed. The mean score is {mean:.2f}.")


def print_grade(grade: "Grade", as_json: bool) -> None:
    if as_json:
        print_json(
            {
                "name": grade.name,
                "file": str(grade.path),
                "passed": grade.passed,
                "score": grade.score,
                "problems": [asdict(problem) for problem in grade.problems],
                "cases": grade.cases,
                "cases_passed": grade.cases_passed,
                "printed": grade.printed,
            }
        )
    else:
        if grade.printed:
            print_line("Your code printed:")
            for line in grade.printed.expandtabs().splitlines():
                print_line(f"  {line}")
        print_line(f"{grade.path}: {grade.verdict}")
        for problem in grade.problems:
            print_wrapped(f"- {problem.message}", "  ")
    sys.stdout.flush()
