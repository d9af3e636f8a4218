"""Town baselines. Comments say what each must show. Renew with ./run test --nearfar-renew."""

from dataclasses import replace

import pytest

import nearfar
from nearfar.gpu import lights
from tests.support.drivers import assert_baseline, imitate_driver, nearest_allowed_picture
from tests.support.screenshots import BASELINES, changed_pixels

BASELINE_VIEWS = {  # tour time, near, view
    # Fence and path in front; four whole billboards; the town, the lake, forest and snow.
    "lookout": (0, 1, "shaded"),
    # The same, with the fence and the hilltop clipped and the town unchanged.
    "lookout-cut-open": (0, 30, "shaded"),
    # Light fence, mid-grey town, dark hills, black sky.
    "lookout-depth": (0, 1, "depth"),
    # Nearly white, except for the trees and the slope just beyond the near plane.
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


@pytest.mark.parametrize("name", BASELINE_VIEWS)
def test_the_town_matches_its_baseline(renderer, town, name):
    time, near, view = BASELINE_VIEWS[name]
    camera = replace(town.default_camera(time=time), near=near)
    assert_baseline(renderer, BASELINES / f"{name}.png", town, camera, view=view)


@pytest.mark.parametrize("allowed", [True, False])
def test_another_driver_may_differ_only_where_opengl_allows(renderer, town, monkeypatch, allowed):
    camera = town.default_camera(time=27)
    if allowed:
        imitate_driver(monkeypatch, renderer.size, lod_bias=0.8, slope_factor=1.3)
    else:
        monkeypatch.setattr(lights, "CONSTANT_BIAS", 5 * lights.CONSTANT_BIAS)  # shadows shrink
    with nearfar.Renderer(renderer.size) as other:
        theirs = other.render(town, camera).color
    monkeypatch.undo()
    assert changed_pixels(renderer.render(town, camera).color, theirs).sum() > 100
    left = changed_pixels(nearest_allowed_picture(renderer, theirs, town, camera), theirs).sum()
    assert left == 0 if allowed else left > 100


def test_every_baseline_is_in_use():
    assert {path.stem for path in BASELINES.glob("*.png")} == set(BASELINE_VIEWS)
