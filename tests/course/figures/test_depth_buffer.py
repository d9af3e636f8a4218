"""Each page of depth-buffer shows what its caption says."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import nearfar
from nearfar.course.figures.depth_buffer.reversed_z import count_ties
from nearfar.course.figures.pixel_row import COLOR_ROW
from nearfar.course.figures.toy_buffer import list_float_values
from nearfar.geometry.depth import DepthFormat
from nearfar.render.diagrams.marks import Marker, Stroke
from nearfar.scene.view import View
from nearfar.utils.theme import GREEN, VIOLET
from tests.support.readback import MeasuredPage


def build_panes(topic, **settings):
    scene = nearfar.load("depth-buffer", settings={"topic": topic, **settings})
    return scene.figure(View(scene.default_camera(), (960, 600))).panes


def read_notes(pane):
    return " | ".join(text for table in pane.tables for row in table.rows for text, _ in row)


def read_labels(pane):
    return [mark for mark in pane.marks if isinstance(mark, Marker) and mark.text]


def read_image(topic, **settings):
    (pane,) = build_panes(topic, **settings)
    cells = {mark.points[0]: mark.text for mark in read_labels(pane) if mark.points[1] == COLOR_ROW}
    return "".join(cells.get(x, ".") for x in range(12))


def read_ticks(pane, color):
    """Return the x of the upright ticks of each ruler that has this colour."""
    strokes = [one.points for one in pane.marks if isinstance(one, Stroke) and one.color == color]
    return [np.sort(one[:, 0, 0]) for one in strokes if (one[:, 0, 0] == one[:, 1, 0]).all()]


@pytest.mark.parametrize("order", ["abc", "cba", "bac"])
def test_the_nearest_surface_shows_in_any_order(order):
    assert read_image("test", order=order, fragment=18) == ".AAAAABCCBBB"


def test_each_step_tests_one_fragment():
    assert read_image("test", fragment=0) == "." * 12
    assert read_image("test", fragment=3) == ".AAA........"
    assert "0.75 ≤ the stored 0.35? No" in read_notes(*build_panes("test", fragment=7))
    assert "0.65 ≤ the stored 1.00? Yes" in read_notes(*build_panes("test", fragment=9))


@pytest.mark.parametrize("bits", [3, 8])
def test_the_toy_buffers_depths_are_evenly_spaced_in_one_over_depth(bits):
    (plot,) = build_panes("steps", bits=bits)
    (depths,) = read_ticks(plot, GREEN)
    assert_allclose(1 / depths, np.linspace(1, 0.1, 2**bits))
    assert f"gets {np.sum(depths > 5.5)} of the {2**bits} values" in read_notes(plot)


def test_a_pair_ties_far_away_but_not_nearby_or_with_more_bits():
    assert read_notes(*build_panes("rounding")).count("stored as 6.") == 2  # 7 × 0.8 / 0.9 = 6.2
    assert "They tie" in read_notes(*build_panes("rounding"))
    assert "They differ" in read_notes(*build_panes("rounding", depth=2))
    assert "They differ" in read_notes(*build_panes("rounding", bits=6))


def test_the_near_plane_sets_the_step_and_ends_the_fight(renderers):
    renderer = renderers(size=(960, 600), depth_format="24")
    for near, far in ((0.003, 600), (0.003, 1e6), (0.1, 1e6)):
        page = MeasuredPage(renderer, "depth-buffer", topic="near", near=near, far=far)
        step = float(re.search(r"one step is ([\d.]+)", page.words)[1])
        assert step == pytest.approx(500**2 / near / 2**24, rel=0.005)  # it has three digits
        assert (page.wrong > 0) == (near < 0.1)


def test_the_toy_float_is_a_real_float_with_a_short_mantissa():
    halves = np.arange(2**15, dtype=np.uint16)[:: 2**8].view(np.float16)  # 2 of 10 mantissa bits
    assert list(list_float_values(5)) == [0, *(halves[2:33].astype(float) * 2**7)]


def test_zooming_in_on_zero_leaves_floats_and_no_fixed_values():
    (pane,) = build_panes("float", zoom=32)
    assert [len(*read_ticks(pane, color)) for color in (GREEN, VIOLET)] == [1, 12]


@pytest.mark.parametrize("bits", [4, 5, 8])
def test_reversing_helps_only_floats(bits):
    _, rulers = build_panes("reversed", bits=bits)
    fixed, reversed_fixed = read_ticks(rulers, GREEN)
    floats, reversed_floats = read_ticks(rulers, VIOLET)
    assert_allclose(fixed, reversed_fixed)
    assert np.diff(floats).max() > np.diff(fixed).max() > 3 * np.diff(reversed_floats).max()


@pytest.mark.parametrize(
    ("ndc_range", "depth_format", "percent"),
    [((0, 1), "32f", 77), ((-1, 1), "24", 77), ((1, 0), "24", 76), ((1, 0), "32f", 0)],
)
def test_the_simulation_gives_nathan_reeds_results(ndc_range, depth_format, percent):
    assert round(100 * count_ties(0.1, 1e4, ndc_range, DepthFormat(depth_format))) == percent


@pytest.mark.parametrize("near", [0.1, 0.001])
def test_only_reversed_floats_from_zero_to_one_have_no_ties(near):
    (chart,) = build_panes("range", near=near)
    *others, last = (mark.text for mark in read_labels(chart) if mark.text.endswith("%"))
    assert last == "0%"
    assert [float(text.strip(">%")) > 60 for text in others] == [True] * 4


@pytest.mark.parametrize(
    ("clear", "compare", "image"),
    [
        (0, "greater", ".AAAAABCCBBB"),
        (1, "greater", "............"),
        (0, "less", "............"),
        (1, "less", ".AABBBBBBCCB"),
    ],
)
def test_reversed_z_needs_both_its_clear_value_and_its_comparison(clear, compare, image):
    assert read_image("setup", clear=clear, compare=compare) == image
