"""The score follows understanding, and not the count of cases."""

import pytest

from nearfar.course.exercises import EXERCISES
from nearfar.course.exercises.grading import load_exercise
from tests.support.answers import ANSWERS, edit_answer

IN_PYTHON = [name for name, entry in EXERCISES.items() if entry.suffix == ".py"]


def return_always(name, value):
    functions = {case.function for case in load_exercise(name).cases}
    lines = [f"def {function}(*given): return {value}" for function in functions]
    return "\n".join([ANSWERS[name], *lines])


@pytest.mark.parametrize("name", IN_PYTHON)
def test_empty_and_constant_answers_score_nothing(name, grade):
    exercise = load_exercise(name)
    right_once = exercise.solve(*exercise.cases[0].arguments).tolist()
    for value in ("None", "None, None", right_once):
        assert grade(name, return_always(name, value)).score == 0


@pytest.mark.parametrize(
    ("name", "changes", "low", "high"),
    [
        ("perspective", ("return m", "return m.T"), 0.8, 0.8),
        ("perspective", ("return m", "return m.T", "_y / 2", "_y"), 0.64, 0.64),
        ("perspective", ("(f + n) / (n - f), 2 * f * n / (n - f)", "n+f/n-f, 2*f*n/n-f"), 0.8, 0.8),
        ("perspective", ("2 * f * n", "7"), 0.4, 0.4),  # two rows are right
        ("perspective", ("zoom / aspect", "zoom / max(aspect, 1)"), 0.9, 0.9),  # one edge case
        ("reversed-z", ("= 0\n", "= 1\n"), 0.8, 0.8),
        ("clip-segment", ("return None", "return None, None"), 0.7, 0.9),
        ("linear-depth", ("2 * near * far / (", "near + value * (far - near) + 0 * ("), 0, 0),
        ("choose-planes", ("(depths), 1.1 * max", "(depths) * -1, -1.1 * max"), 0.8, 0.8),
        ("join-meet", ("return [-3", "raise NotImplementedError  #"), 0.5, 0.5),
        ("choose-planes", (" and abs(x) <= aspect * slope * d", ""), 0.8, 0.9),
    ],
)
def test_a_partly_right_answer_gets_part_of_the_score(name, changes, low, high, grade):
    assert low <= grade(name, edit_answer(name, *changes)).score <= high


def test_cases_that_need_no_clipping_earn_nothing(grade):
    source = "def clip_segment(a, b): return (a, b) if abs(a[0]) < a[3] else None"
    graded = grade("clip-segment", source)
    assert (graded.cases_passed > 8, graded.score) == (True, 0)
