"""The town is correct at its default near, z-fights at the smallest and clips at the largest."""

from dataclasses import replace

import numpy as np
import pytest

import nearfar
from nearfar.scene.spatial.planes import NEAR_PRESETS

SIZE = (640, 360)


def render_ids(renderer, town, time, **planes):
    return renderer.render(town, replace(town.default_camera(time=time), **planes), ["ids"]).ids


@pytest.fixture
def precise(renderers, renderer):
    return renderers("reversed" if renderer.driver_info.clip_control else "log", "32f", size=SIZE)


def assert_no_z_fighting(result, truth):
    """Allow isolated pixels where surfaces intersect, but no 2×2 block: that is z-fighting."""
    wrong = result != truth
    assert wrong.mean() < 3e-4
    assert not (wrong[1:, 1:] & wrong[1:, :-1] & wrong[:-1, 1:] & wrong[:-1, :-1]).any()


def test_the_whole_tour_has_no_z_fighting_or_clipping_at_the_default_near_plane(
    renderers, precise, town
):
    for time in np.arange(0, town.environment.tour.duration, 2.0):
        assert_no_z_fighting(
            render_ids(renderers(size=SIZE), town, time),
            render_ids(precise, town, time, near=0.1, far=1e5),
        )


@pytest.mark.parametrize("time", [0, 10, 45, 60, 75, 90])  # houses block the other views
def test_the_smallest_near_z_fights_over_much_of_a_wide_view(renderers, precise, town, time):
    fighting = render_ids(renderers(size=SIZE), town, time, near=NEAR_PRESETS[0]) != render_ids(
        precise, town, time
    )
    assert fighting.mean() > 0.02


@pytest.mark.parametrize("time", [0, 10, 20, 30, 45])
def test_the_largest_near_clips_the_foreground(renderers, precise, town, time):
    clipped = render_ids(renderers(size=SIZE), town, time, near=NEAR_PRESETS[-1]) != render_ids(
        precise, town, time
    )
    assert clipped.mean() > 0.1


def test_the_town_is_deterministic(town):
    for first, second in zip(town.objects, nearfar.load("town").objects, strict=True):
        np.testing.assert_array_equal(first.vertices, second.vertices)


def test_the_tour_is_a_smooth_loop(town):
    duration, tick = town.environment.tour.duration, 0.1
    cameras = [town.default_camera(time=time) for time in np.arange(-1, duration + 1, tick)]
    eyes = np.array([camera.eye for camera in cameras])
    directions = (np.array([camera.target for camera in cameras]) - eyes) / 100
    assert town.default_camera(time=duration).eye == pytest.approx(town.default_camera().eye)
    assert np.linalg.norm(np.diff(eyes, 2, axis=0), axis=1).max() / tick**2 < 6
    assert np.degrees(np.linalg.norm(np.diff(directions, axis=0), axis=1).max() / tick) < 25


def test_the_most_precise_buffer_has_no_z_fighting_at_the_smallest_near(renderers, precise, town):
    for time in np.arange(0, town.environment.tour.duration, 7.0):
        assert_no_z_fighting(
            render_ids(precise, town, time, near=0.001, far=np.inf),
            render_ids(renderers(size=SIZE), town, time, near="auto"),
        )
