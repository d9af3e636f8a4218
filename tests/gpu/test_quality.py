"""High quality smooths edges and shadows, and hides none of what the depth buffer does."""

import json
from dataclasses import replace

import numpy as np
import pytest

import nearfar
from nearfar.gpu.driver import Driver
from tests.support.shapes import EVERYTHING

SIZE = (640, 360)
# This camera faces a sunlit wall squarely, so the shadow of its level eaves is a level line.
EAVES = nearfar.Camera((15, 9.5, 44), (15, 9.5, 0), fov=20, near=1)
WALL = np.s_[150:200, 10:350]


@pytest.fixture
def both(renderers):
    return renderers(size=SIZE), renderers(size=SIZE, quality="high")


def measure_sawteeth(color):
    """Return the spread, in pixels, of the height of the shadow's edge across the picture."""
    gray = color.mean(axis=2)
    lit = (gray - gray[0]) / (gray[-1] - gray[0])
    return np.ptp(lit.sum(axis=0))


def test_the_shadow_of_the_eaves_is_straight(both, town):
    standard, high = (one.render(town, EAVES).color[WALL] for one in both)
    assert measure_sawteeth(standard) > 4
    assert measure_sawteeth(high) < 1


def test_no_sunlit_surface_shadows_itself(both, town):
    """Shadow acne would darken pixels that are far from any edge."""
    for time in (0, 27, 51):
        camera = town.default_camera(time=time)
        standard, high = (one.render(town, camera).color.astype(int) for one in both)
        windows = np.lib.stride_tricks.sliding_window_view(standard[..., 1], (15, 15))
        is_plain = np.ptp(windows, axis=(2, 3)) < 4
        darker = (standard - high)[7:-7, 7:-7, 1] > 8
        assert is_plain.mean() > 0.1
        assert darker[is_plain].mean() < 0.002


def test_only_the_colours_change(both, town):
    standard, high = (one.render(town, outputs=EVERYTHING) for one in both)
    for name in EVERYTHING[1:]:
        np.testing.assert_array_equal(getattr(high, name), getattr(standard, name))
    assert (high.color != standard.color).any(axis=2).mean() > 0.05


def test_z_fighting_stays_as_plain(both, town):
    def measure(renderer):
        good, bad = (
            renderer.render(town, replace(town.default_camera(), near=near)).color.astype(int)
            for near in (1, 0.001)
        )
        return (np.abs(bad - good).max(axis=2) > 20).mean()

    standard, high = map(measure, both)
    assert high > 0.85 * standard > 0.04


@pytest.mark.parametrize(("lesson", "topic"), [("two-planes", "cards"), ("bias", "decal")])
def test_a_page_that_reads_the_depth_buffer_stays_exact(both, lesson, topic):
    page = nearfar.load(lesson, settings={"topic": topic})
    standard, high = (one.render(page).color for one in both)
    np.testing.assert_array_equal(high, standard)


def test_a_picture_does_not_depend_on_the_frames_before_it(both, town):
    high, tower = both[1], {"clock tower": np.eye(4)}
    street = town.default_camera(time=34)
    first = high.render(town, street).color
    high.render(town, town.default_camera(time=60))
    moved = high.render(town, street, transforms=tower).color
    high.render(town, street, transforms={"clock tower": town.objects[8].transform})
    np.testing.assert_array_equal(high.render(town, street).color, first)
    np.testing.assert_array_equal(high.render(town, street, transforms=tower).color, moved)


def test_render_is_standard_unless_asked(cli):
    for options, expected in [("", ["standard", 1]), ("--quality high", ["high", 4])]:
        record = json.loads(cli(f"render --size 64x36 --json {options}")[1])
        assert [record["quality"], record["samples"]] == expected
    assert cli("render --quality high --samples 1 -o a.png")[0] == 2


def test_without_msaa_it_is_refused_by_name(cli, monkeypatch):
    query = Driver.query
    monkeypatch.setattr(Driver, "query", lambda gl: replace(query(gl), sample_counts=(1,)))
    status, _, err = cli("render --quality high -o a.png")
    assert status == 3
    assert "use --quality standard" in err
