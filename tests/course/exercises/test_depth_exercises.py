"""`choose-planes` and `reversed-z`, which are drawn with the real depth buffer."""

import numpy as np
import pytest

from nearfar.course.exercises.page import build_page
from tests.support.answers import edit_answer
from tests.support.mistakes import REVERSED_ROW

PLANES = "0.9 * min(depths), 1.1 * max(depths)"
IN_VIEW = "d > 0 and abs(x) <= aspect * slope * d and abs(y) <= slope * d"


def count_pixels(pane):
    """Return how many pixels show the green crate, a blue board and an orange poster."""
    strongest = pane.picture[pane.picture[..., 3] > 0][:, :3].argmax(axis=1)
    posters, crate, boards = np.bincount(strongest, minlength=3)
    return crate, boards, posters


@pytest.mark.parametrize(
    "planes",
    [
        "min(depths), max(depths)",
        "min(depths) / 2, 2 * max(depths)",
        "min(depths) / 10, 1000 * max(depths)",
        "min(depths) / 20, max(depths)",
        "0.99 * min(depths), math.inf",
        "0.99 * min(depths), 1e300",
    ],
)
def test_any_sensible_planes_pass(planes, grade):
    assert grade("choose-planes", edit_answer("choose-planes", PLANES, planes)).problems == []


@pytest.mark.parametrize(
    ("old", "new", "kinds", "words"),
    [
        (PLANES, "0.1, 1000", "z-fighting", "near is 0.1,"),
        ("0.9 * min(depths)", "1e-6", "z-fighting", "near is 1e-6,"),
        ("0.9 * min(depths)", "1e-20", "z-fighting", "near is 1e-20,"),
        ("0.9 * min(depths)", "5e-324", "near-out-of-range", "too extreme"),
        ("0.9 *", "0.001 *", "z-fighting", "nothing in view is closer"),
        ("0.9 *", "1.05 *", "near-clips", "the near plane clips"),
        ("0.9 * min(depths)", "max(depths) / 2000", "near-clips", "In scene 4"),
        ("0.9 * min(depths)", "max(depths) / 8000", "z-fighting", "In scene 1"),
        ("1.1 *", "0.95 *", "far-clips", "the far plane clips"),
        ("0.9 *", "0 *", "near-not-positive", "above 0"),
        (PLANES, "max(depths), min(depths)", "planes-swapped", "near first"),
        (PLANES, "math.inf, math.inf", "planes-swapped", "not beyond"),
        (PLANES, "math.nan, 1", "not-finite", "NaN"),
        (IN_VIEW, "True", "edge-case near-not-positive", "behind the eye"),
        (IN_VIEW, "d > 0", "edge-case z-fighting", "to the left"),
        ("abs(y) <= slope", "abs(y) <= aspect * slope", "edge-case z-fighting", "below"),
        ("aspect * slope", "slope", "edge-case near-clips", "wide picture"),
        ("fov_y / 2", "fov_y", "edge-case z-fighting", "out of view"),
        ("append(d)", "append(math.hypot(x, y, z))", "edge-case near-clips", "wide picture"),
    ],
)
def test_poor_planes_fail_with_their_cause_and_can_be_drawn(old, new, kinds, words, grade):
    graded = grade("choose-planes", edit_answer("choose-planes", old, new))
    assert [problem.kind for problem in graded.problems] == kinds.split()
    assert words in build_page(graded).words.caption


def test_good_planes_show_the_posters_and_the_starters_lose_some(grade):
    graded = grade("choose-planes", edit_answer("choose-planes", PLANES, "0.1, 1000"))
    yours, good = map(count_pixels, graded.exercise.draw_sides(graded.attempt))
    assert good[2] > good[1] > 0
    assert 0.2 * good[2] < yours[2] < 0.95 * good[2]


def test_either_comparison_that_keeps_the_nearer_surface_passes(grade):
    assert grade("reversed-z", edit_answer("reversed-z", '">"', '">="')).passed


@pytest.mark.parametrize(
    ("old", "new", "kind"),
    [
        ("DEPTH = 0", "DEPTH = 1", "wrong-clear-value"),
        ("DEPTH = 0", "DEPTH = -1", "wrong-clear-value"),
        ("DEPTH = 0", "DEPTH = '0'", "missing-setting"),
        ("CLEAR_DEPTH", "clear", "missing-setting"),
        ('">"', '"<="', "wrong-comparison"),
        ('">"', '"GL_GREATER"', "missing-setting"),
        ('">"', "[1, 2]", "missing-setting"),
    ],
)
def test_a_wrong_setting_is_named_and_counts_as_a_case(old, new, kind, grade):
    graded = grade("reversed-z", edit_answer("reversed-z", old, new))
    assert [problem.kind for problem in graded.problems] == [kind]
    assert graded.cases_passed == graded.cases - 1
    assert graded.problems[0].message in build_page(graded).words.caption


def test_the_picture_shows_what_the_three_settings_draw(grade):
    def draw(*changes):
        graded = grade("reversed-z", edit_answer("reversed-z", *changes))
        return count_pixels(graded.exercise.draw_sides(graded.attempt)[0])

    crate, boards, posters = draw()
    assert posters > boards > 0
    clear_to_one, less = ("DEPTH = 0", "DEPTH = 1"), ('">"', '"<"')
    assert draw(*clear_to_one) == draw(*less) == (0, 0, 0)

    inside_out = draw(*clear_to_one, *less)  # the farthest surface wins
    assert (inside_out[0] < crate, inside_out[2]) == (True, 0)

    not_reversed = draw(*clear_to_one, *less, REVERSED_ROW, "f / (n - f), f * n / (n - f)")
    assert not_reversed[0] == crate
    assert 0.2 * posters < not_reversed[2] < 0.95 * posters  # z-fighting
