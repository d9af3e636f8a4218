"""Score an answer from 0 to 1 by what it shows that the student understands.

A count of cases would not: a transposed matrix fails them all, and an empty answer passes some.
"""

import math
from collections.abc import Iterable, Sequence

from nearfar.course.exercises.diagnosis import is_constant, is_explained
from nearfar.course.exercises.exercise import Answered, Case, Exercise, KnownMistake, Mistake

BEST_FAILING_SCORE = 0.9


def multiply_credits(mistakes: Iterable[Mistake]) -> float:
    """Return the share of the score that these mistakes leave. Forms of one count once."""
    return math.prod({mistake.message: mistake.credit for mistake in mistakes}.values())


def score_function(
    exercise: Exercise, cases: Sequence[Case], answered: Answered, mistakes: Sequence[KnownMistake]
) -> float:
    """Score one function by its right cases, or by its known mistakes if that gives more."""
    credit = multiply_credits(mistakes)
    if is_constant(answered) or credit == 0:
        return 0.0
    free = _count_free_cases(exercise, cases)
    earned = sum(
        1 if exercise.is_right(case, answer) else exercise.give_partial_credit(case, answer)
        for case, answer in answered
    )
    by_cases = max(earned - free, 0) / (len(cases) - free)
    if not mistakes:
        return by_cases
    explained = sum(is_explained(exercise, mistakes, *pair) for pair in answered)
    return max(by_cases, credit * explained / len(cases))


def _count_free_cases(exercise: Exercise, cases: Sequence[Case]) -> int:
    """Return the most cases that an answer passes while it misses the point, as a starter does."""
    right = [(case, exercise.solve(*case.arguments)) for case in cases]
    counts = [
        sum(is_explained(exercise, [mistake], *pair) for pair in right)
        for mistake in exercise.mistakes
        if mistake.credit == 0
    ]
    return max(counts, default=0)
