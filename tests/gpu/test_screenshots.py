"""Baselines, each with what must be visible in it. Renew them with ./run test --renew-baselines."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from tests.support.screenshots import BASELINES, assert_matches_baseline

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
def test_the_town_matches_its_baseline(renderer, town, name, request):
    time, near, view = SHOTS[name]
    frame = renderer.render(town, replace(town.default_camera(time=time), near=near), view=view)
    assert_matches_baseline(frame.color, name, request.config.getoption("--renew-baselines"))


def test_every_baseline_is_in_use():
    assert {path.stem for path in BASELINES.glob("*.png")} == set(SHOTS)


def test_a_shift_of_one_pixel_passes_and_a_lost_billboard_fails_with_pictures(tmp_path):
    with Image.open(BASELINES / "lookout.png") as image:
        pixels = np.array(image)
    assert_matches_baseline(
        np.hstack([pixels[:, :1], pixels[:, :-1]]), "lookout", failures=tmp_path
    )
    pixels[205:228, 242:286] = 240
    with pytest.raises(AssertionError, match="changed"):
        assert_matches_baseline(pixels, "lookout", failures=tmp_path)
    kinds = {path.stem.removeprefix("lookout-") for path in tmp_path.iterdir()}
    assert kinds == {"result", "reference", "difference"}
