"""Baselines, each with what must be visible in it. Renew them with ./run test --nearfar-renew."""

from dataclasses import replace

import pytest

from nearfar.testing import assert_screenshot
from tests.support.screenshots import BASELINES

SHOTS = {
    # Fence and path in front; four whole billboards; the town, the lake, forest and snow.
    "lookout": (0, 1, "shaded"),
    # The same, with the fence and the hilltop gone and the town untouched.
    "lookout-cut-open": (0, 30, "shaded"),
    # Light fence, mid-grey town, dark hills, black sky.
    "lookout-depth": (0, 1, "depth"),
    # Nearly white, but for the trees and the slope just beyond the near plane.
    "lookout-depth-buffer": (0, 10, "depth-buffer"),
    # Blue at the fence, green in the town, yellow on the peaks; outlines, and a legend.
    "lookout-precision": (0, 1, "precision"),
    # Shop signs, shuttered windows, zebra crossings, and shadows across the street.
    "street": (27, 1, "shaded"),
    # The pier, pale shallows and sand, and the town beyond.
    "shore": (63, 1, "shaded"),
    # Roofs with panels, markings on every street, and fields.
    "rooftops": (78, 1, "shaded"),
}


@pytest.fixture
def renderer(renderers):
    return renderers(size=(640, 360))


@pytest.mark.parametrize("name", SHOTS)
def test_the_town_matches_its_baseline(renderer, town, name):
    time, near, view = SHOTS[name]
    frame = renderer.render(town, replace(town.default_camera(time=time), near=near), view=view)
    assert_screenshot(frame, BASELINES / f"{name}.png")


def test_every_baseline_is_in_use():
    assert {path.stem for path in BASELINES.glob("*.png")} == set(SHOTS)
