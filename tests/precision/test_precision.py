"""Conversions and advice, against published and reported values."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nearfar
from nearfar.geometry.depth import DepthFormat, Mapping
from nearfar.geometry.projection import perspective
from nearfar.precision import advice, series
from nearfar.precision.conversions import depth_curve
from tests.support.shapes import CENTER, card, draw, fraction_lost

mappings, formats = st.sampled_from(Mapping), st.sampled_from(DepthFormat)
cameras = st.builds(
    lambda near, ratio: nearfar.Camera(near=near, far=near * ratio),
    st.floats(1e-6, 1e6),
    st.floats(2, 1e6) | st.just(math.inf),
)


def between(camera, fraction):
    return camera.near * min(camera.far / camera.near, 1e6) ** fraction


def test_blinns_values():
    camera = nearfar.Camera(near=400, far=600)
    values = nearfar.depth_to_buffer([400, 500, 501, 600], camera, "zero-to-one")
    assert values == pytest.approx([0, 0.6, 0.60479, 1], abs=1e-6)
    assert depth_curve(camera, "zero-to-one").value(math.inf) == pytest.approx(3)


@pytest.mark.parametrize(
    ("mapping", "far", "kind", "percent"),
    [
        ("zero-to-one", 1e4, "32f", 77),
        ("zero-to-one", math.inf, "32f", 76),
        ("standard", 1e4, "32f", 77),
        ("reversed", 1e4, "24", 76),
        ("reversed", 1e4, "32f", 0),
    ],
)
def test_reeds_table_of_neighbours_that_become_equal(mapping, far, kind, percent):
    """Nathan Reed, "Depth Precision Visualized", 2015: 10,001 depths through a float32 matrix."""
    row = perspective(1, 1, 0.1, far, Mapping(mapping).ndc_range)[2].astype(np.float32)
    depths = np.linspace(0.1, 1e4, 10_001, dtype=np.float32)
    values = (row[2] * -depths + row[3]) / depths
    if mapping == "standard":
        values = values * np.float32(0.5) + np.float32(0.5)
    if kind == "24":
        values = np.rint(values.astype(np.float64) * (2**24 - 1))
    assert 100 * np.mean(np.diff(values) == 0) == pytest.approx(percent, abs=0.5)


def test_the_step_at_611_depends_on_near_and_hardly_on_far():
    def step(near, far):
        return nearfar.depth_step(611, nearfar.Camera(near=near, far=far))

    assert step(0.1, 2000) == pytest.approx(0.2225, abs=5e-5)
    assert step(1, 2000) == pytest.approx(0.02224, abs=5e-6)
    assert step(0.1, math.inf) == pytest.approx(step(0.1, 2000), rel=1e-4)


def test_surfaces_that_z_fight_in_perspective_do_not_in_an_orthographic_view(renderer):
    assert nearfar.depth_step(41, nearfar.Camera()) == pytest.approx(0.001, rel=0.01)
    assert nearfar.depth_step([1, 41, 1999], nearfar.Camera(ortho=5)) == pytest.approx(
        2000 / 2**24, rel=1e-4
    )
    assert fraction_lost(renderer, 200, 0.001) > 0.5
    assert (
        draw(renderer, card(200, tilt=0.5), card(200.001, 60, tilt=0.5), ortho=200).ids < 1
    ).all()


def test_near_zero_is_refused_in_perspective_and_allowed_in_orthographic(renderer):
    with pytest.raises(nearfar.InputError, match="divides by depth"):
        nearfar.Camera(near=0)
    assert np.isfinite(draw(renderer, card(1), ortho=2, near=0).depth_buffer).all()


def test_orthographic_depth_is_the_distance(renderer):
    frame = draw(renderer, card(1), ortho=2, near=0.05, far=100)
    assert frame.depth[CENTER] == 1
    assert nearfar.buffer_to_depth(frame.depth_buffer, frame.camera)[CENTER] == pytest.approx(
        1, abs=2e-5
    )


@given(cameras, mappings, st.floats(0, 1))
def test_conversions_round_trip(camera, mapping, fraction):
    depth = between(camera, fraction)
    value = nearfar.depth_to_buffer(depth, camera, mapping)
    assert nearfar.buffer_to_depth(value, camera, mapping) == pytest.approx(depth, rel=1e-9)


@pytest.mark.parametrize("mapping", Mapping)
@pytest.mark.parametrize("far", [77.7, math.inf])
def test_an_empty_pixel_and_the_far_plane_convert_to_each_other(mapping, far):
    camera = nearfar.Camera(far=far)
    assert nearfar.buffer_to_depth(mapping.clear_depth, camera, mapping) == pytest.approx(far)
    assert nearfar.depth_to_buffer(math.inf, camera, mapping) == pytest.approx(mapping.clear_depth)


def test_conversions_reject_integer_values_and_auto_planes():
    with pytest.raises(nearfar.InputError, match="0 to 1"):
        nearfar.buffer_to_depth([65535], nearfar.Camera())
    with pytest.raises(nearfar.InputError, match=r"frame\.camera"):
        nearfar.buffer_to_depth(0.5, nearfar.Camera(near="auto"))


@given(cameras, mappings, formats, st.floats(0.05, 0.3))
def test_a_step_is_the_distance_between_rounding_thresholds(camera, mapping, kind, fraction):
    curve, depth = depth_curve(camera, mapping, kind), between(camera, fraction)
    offsets, _ = series.staircase(curve, depth)
    widths = np.abs(np.diff(offsets[::2]))
    assert widths.min() * 0.999 <= curve.step(depth) <= widths.max() * 1.001


@given(cameras, mappings, formats, st.floats(0.1, 0.6))
def test_safe_distance_and_min_near_both_invert_the_safe_gap(camera, mapping, kind, fraction):
    curve, depth = depth_curve(camera, mapping, kind), between(camera, fraction)
    gap = advice.safe_gap(curve, depth) * (1 + 1e-9)
    assert advice.safe_distance(curve, gap) == pytest.approx(depth, rel=1e-6)
    assert advice.min_near(curve, gap, depth) <= camera.near


def test_advice_at_the_extremes():
    standard, reversed_z = (
        depth_curve(nearfar.Camera(), "standard"),
        depth_curve(nearfar.Camera(), "reversed", "32f"),
    )
    assert advice.min_near(reversed_z, 0.01, 1000) == 0
    assert advice.min_near(standard, 1e-9, 1000) == math.inf
    assert advice.safe_distance(standard, 100) == 2000
    assert advice.safe_distance(standard, 1e-12) == 0.1
    ortho = depth_curve(nearfar.Camera(ortho=1), "standard", "16")
    assert advice.min_near(ortho, 0.04, 1900) == pytest.approx(2000 - 0.01 * 65535)


def test_describe_precision_gives_the_step_and_the_safe_gap():
    assert advice.describe_precision(depth_curve(nearfar.Camera(), "standard"), 611) == (
        "90% of the buffer is spent on the first unit; at the cursor one step is 0.22, "
        "so surfaces under 0.89 apart may z-fight."
    )


def test_storable_values_crowd_at_near_unless_they_are_reversed_floats():
    def fraction_in_first_decade(mapping, kind):
        curve = depth_curve(nearfar.Camera(near=1, far=math.inf), mapping, kind)
        marks, _ = series.storable_values(curve, series.distances(curve, 1e5))
        return np.mean(curve.depth(marks) < 10)

    assert fraction_in_first_decade("standard", "24") == pytest.approx(0.9, abs=0.05)
    assert fraction_in_first_decade("reversed", "32f") == pytest.approx(0.2, abs=0.05)
