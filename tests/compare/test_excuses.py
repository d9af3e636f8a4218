"""What may excuse a difference, and what a match or a failure says about it."""

import numpy as np
import pytest

from nearfar.compare.comparison import Limits, compare
from nearfar.compare.rasters import make_raster
from tests.support.buffers import INDOORS, OUTDOORS

GREY = np.full((20, 50, 3), 200, np.uint8)


def judge(a, b, **limits):
    return compare(make_raster(a), make_raster(b), ("a", "b"), Limits(**limits))


def make_step(row, top, bottom):
    """Return two flat surfaces that meet at this row."""
    return np.repeat([top, bottom], [row * 30, (20 - row) * 30], axis=0).reshape(20, 30, -1)


@pytest.mark.parametrize(
    "depth",
    [
        OUTDOORS,
        INDOORS,
        np.where(OUTDOORS < 60, 1000 * OUTDOORS, 0).astype(np.uint16),
        5 + np.random.default_rng(0).random((40, 40)),
    ],
    ids=["outdoors", "indoors", "millimetres", "noise"],
)
def test_a_depth_map_that_is_shifted_by_a_row_fails(depth):
    for a, b, direction in ((depth[1:], depth[:-1], "down"), (depth[:-1], depth[1:], "up")):
        result = judge(a, b)
        assert not result.matches
        assert f"b is shifted one pixel {direction}." in result.message


def test_a_slope_is_no_edge_even_on_the_border():
    ramp = np.tile(np.linspace(2, 9, 30), (20, 1))
    for column, neighbor in ((0, 1), (12, 13), (29, 28)):
        repeated = ramp.copy()
        repeated[:, column] = ramp[:, neighbor]
        assert judge(ramp, repeated).changed.sum() == 20


@pytest.mark.parametrize("background", [9.0, np.inf, np.nan, 0.0, 1e10])
@pytest.mark.parametrize("row", [0, 1, 10, 19])
def test_a_discontinuity_may_shift_by_one_pixel(background, row):
    result = judge(make_step(row, background, 5.0), make_step(row + 1, background, 5.0))
    assert result.matches
    assert "An edge shift of up to one pixel excuses 30 pixels (5%)." in result.message


def test_a_discontinuity_may_not_shift_by_two():
    assert not judge(make_step(10, 9.0, 5.0), make_step(12, 9.0, 5.0)).matches


def test_the_ids_of_thin_objects_in_a_row_may_shift():
    ids = np.tile([1, 1, 1, 2, 3, 3, 3, 3], (9, 1))
    assert judge(ids[:, 1:], ids[:, :-1]).matches


def test_only_identical_pixels_give_nothing_changed():
    assert judge(GREY, GREY).message == judge(OUTDOORS, OUTDOORS).message == "nothing changed."
    assert judge(OUTDOORS * np.nan, OUTDOORS * np.nan).is_identical
    one_off = GREY.copy()
    one_off[3, 4, 1] += 1
    assert (
        "excuses 1 pixel (0.1%), with differences of up to 1 level." in judge(GREY, one_off).message
    )


def test_a_match_within_the_tolerance_gives_its_size_and_direction():
    result = judge(GREY, GREY - 6)
    assert (result.matches, result.is_identical) == (True, False)
    assert result.message == (
        "no pixel is beyond the limits. The tolerance of 8 excuses 1,000 pixels (100%), with "
        "differences of up to 6 levels. In those, b is 3% darker on average: red -6.0, "
        "green -6.0, blue -6.0."
    )
    assert "relative differences of up to 5e-5." in judge(INDOORS, INDOORS * 1.00005).message


def test_a_match_that_rests_on_a_shift_gives_its_size_and_direction():
    a, b = (make_step(row, (9, 9, 9), (99, 9, 9)).astype(np.uint8) for row in (10, 11))
    assert judge(a, b).message == (
        "no pixel is beyond the limits. An edge shift of up to one pixel excuses 30 pixels (5%), "
        "with differences of up to 90 levels. Where they differ, b is shifted one pixel down."
    )


def test_a_colour_failure_gives_its_size_and_direction():
    tinted = GREY.copy()
    tinted[5:15, 5:15] = (240, 220, 190)
    tinted[7, 9, 0] = 250
    message = judge(GREY, tinted).message
    assert "b is 11% brighter on average: red +40.1, green +20.0, blue -10.0." in message
    assert "50 levels at column 9, row 7, where a has (200, 200, 200), and b (250, 220" in message
    assert "b is brighter on average" in judge(0 * GREY, GREY).message
    faded = np.dstack([GREY, GREY[..., 0]])
    assert (
        "as bright on average: red +0.0, green +0.0, blue +0.0, alpha -55.0"
        in judge(GREY, faded).message
    )


def test_another_value_for_the_background_is_a_mismatch_that_is_named():
    result = judge(OUTDOORS, np.minimum(OUTDOORS, 1e10))
    assert not result.matches
    assert "a marks an empty pixel with inf, and b with 1e+10" in result.message
    assert "marks an empty" not in judge(OUTDOORS, np.minimum(OUTDOORS, 400)).message
