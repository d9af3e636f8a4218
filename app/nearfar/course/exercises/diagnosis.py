"""Find the known mistakes that explain a student's answers."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from nearfar.course.exercises.exercise import Answered, Case, Exercise, Hint, KnownMistake
from nearfar.geometry.arrays import Floats

MAX_MISTAKES = 3
WHOLE_NUMBERS = (
    "Every entry is a whole number. An array that is made from integers drops the fraction of "
    "whatever is stored in it; make it from floats."
)


def list_wrong(exercise: Exercise, answered: Answered) -> Answered:
    """Return the wrong answers, with those to ordinary cases first."""
    wrong = [pair for pair in answered if not exercise.is_right(*pair)]
    return sorted(wrong, key=lambda pair: bool(pair[0].edge))


def is_explained(
    exercise: Exercise, mistakes: Sequence[KnownMistake], case: Case, answer: Floats
) -> bool:
    """Return True if a student who makes these mistakes, and no others, gives this answer."""
    solve: Callable[..., ArrayLike] = exercise.solve
    for mistake in mistakes:
        solve = partial(mistake.answer, solve)
    try:
        return exercise.matches(answer, np.asarray(solve(*case.arguments), dtype=np.float64))
    except (ArithmeticError, ValueError):  # a mistake may have no answer to this case
        return False


def find_mistakes(exercise: Exercise, answered: Answered) -> Sequence[KnownMistake]:
    """Return the fewest known mistakes that together give exactly these answers."""
    if not (wrong := list_wrong(exercise, answered)):
        return ()
    # Edge cases have mistakes of their own, which must not hide one in the ordinary cases.
    ordinary = [pair for pair in answered if not pair[0].edge]
    evidence = [wrong[0], *(answered if wrong[0][0].edge else ordinary)]
    for count in range(1, MAX_MISTAKES + 1):
        for mistakes in combinations(exercise.mistakes, count):
            if all(is_explained(exercise, mistakes, *pair) for pair in evidence):
                return mistakes
    return ()


def list_hints(
    exercise: Exercise, answered: Answered, mistakes: Sequence[KnownMistake]
) -> list[Hint]:
    """Name the mistakes that were found, or else describe the first wrong answer."""
    if mistakes:
        return list(dict.fromkeys((mistake.kind, mistake.message) for mistake in mistakes))
    if not (wrong := list_wrong(exercise, answered)):
        return []
    case, answer = wrong[0]
    if exercise.shape == (4, 4) and _holds_only_whole_numbers(answered):
        return [("integer-array", WHOLE_NUMBERS)]
    hints = exercise.describe_difference(case, answer)
    return [("edge-case", f"It goes wrong when {case.edge}."), *hints] if case.edge else hints


def is_constant(answered: Answered) -> bool:
    return all(np.array_equal(answer, answered[0][1]) for _, answer in answered)


def _holds_only_whole_numbers(answered: Answered) -> bool:
    is_whole = all((answer == answer.round()).all() for _, answer in answered)
    return is_whole and not is_constant(answered)
