"""The claims of the pages on decals and shadow maps, read from their rendered pixels."""

import re
from dataclasses import replace

import numpy as np
import pytest

import nearfar
from nearfar.course.figures.bias.acne import measure_value_bias
from nearfar.course.figures.bias.shadows import SLIDE
from nearfar.geometry.depth import DepthCurve

ROAD, DECAL, PLANK = range(3)


def read_notes(renderer, **settings):
    """Return the notes of a page as it is finally drawn, with the values that were read back."""
    scene = nearfar.load("bias", settings=settings)
    view = replace(renderer.default_view, camera=scene.default_camera())
    with renderer.make_current() as compositor:
        drawings = compositor.draw(scene, view, []).page.drawings
    return " ".join(table.rows[0][0][0] for one in drawings for table in one.pane.tables)


def read_height(notes):
    return float(re.search(r"tested at y = (\S+)\.", notes)[1].replace("−", "-"))


def sample(page, array, points):
    """Return the array's values at world points that the first pane shows."""
    points = nearfar.geometry.homogeneous(np.array(points, dtype=float))
    return np.array([array[page.pixel(0, at)] for at in page.panes[0].pane.project(points)])


def sample_arrow(page):
    points = [(x, 0, z) for x in np.linspace(-0.4, 0.4, 12) for z in np.linspace(-1.6, 1.9, 60)]
    return sample(page, page.frame.ids, points)


def measure_lit(page, start, end, z):
    """Return the lit fraction of a line on the floor."""
    points = [(x, 0, z) for x in np.linspace(start, end, 100)]
    return np.mean(sample(page, page.frame.color, points)[:, 0] > 150)


@pytest.mark.parametrize("near", [0.001, 0.1, 3])
def test_a_decal_with_no_gap_fights_at_any_near_plane(renderer, lesson, near):
    fighting, whole = (lesson("bias", topic="decal", near=near, gap=gap) for gap in (0, 0.02))
    assert {ROAD, DECAL} == set(sample_arrow(fighting))
    assert ROAD not in sample_arrow(whole)
    notes = read_notes(renderer, topic="decal", near=near)
    assert 0 < int(re.search(r"wins (\d+)%", notes)[1]) < 100


def test_a_small_offset_mends_the_decal_and_a_large_one_shows_through_the_plank(renderer, lesson):
    top = [(0, 0.15, 0.5)]
    for factor, units, shaft, on_top in (
        (-1, -2, DECAL, PLANK),
        (1, 2, ROAD, PLANK),
        (-30, 0, DECAL, DECAL),
        (0, -2000, DECAL, DECAL),
    ):
        page = lesson("bias", topic="offset", factor=factor, units=units)
        assert set(sample_arrow(page)) - {PLANK} == {shaft}
        assert sample(page, page.frame.ids, top) == [on_top]
        notes = read_notes(renderer, topic="offset", factor=factor, units=units)
        height = read_height(notes)
        assert (height > 0, height > 0.15) == (shaft == DECAL, on_top == DECAL)


def test_the_side_view_lifts_the_decal_by_its_slope(renderer, lesson):
    page = lesson("bias", topic="offset", factor=-10, units=0)
    camera, rows = page.panes[0].pane.view.camera, page.panes[0].box[3]
    _, up, back = camera.view_rotation
    depth = (np.array(camera.eye) - (0, 0, 0.5)) @ back
    # Ten pixels' change in 1/d lifts a point at depth d by `rate` × d, and lifting it shortens d.
    rate = 10 * up[1] * 2 * np.tan(np.radians(camera.fov / 2)) / rows
    height = read_height(read_notes(renderer, topic="offset", factor=-10, units=0))
    assert height == pytest.approx(rate * depth / (1 + rate * back[1]), rel=0.02)


@pytest.mark.parametrize(("x", "cell"), [(-1.7, "red"), (1.5, "white")])
def test_the_wall_has_the_colour_of_the_slide_at_p(renderer, lesson, x, cell):
    page = lesson("bias", topic="projector", x=x, swing=0)
    u, v = page.spot(1, "p")[:2]
    assert {"#": "red", ".": "white"}[SLIDE[int(8 * (1 - v))][int(8 * u)]] == cell
    scene = nearfar.load("bias", settings={"topic": "projector", "swing": 0})
    close = nearfar.Camera((x, 1, -2), (x, 1, -3), fov=1)
    stage = nearfar.Scene(scene.objects, spot=scene.spot)
    red, green, _ = renderer.render(stage, close, "color").color[300, 480].astype(int)
    assert (red > green + 50) == (cell == "red")


@pytest.mark.parametrize(("x", "verdict"), [(0.6, "p is in shadow."), (2.2, "p is lit.")])
def test_the_shadow_test_uses_the_value_in_the_real_map(renderer, lesson, x, verdict):
    page = lesson("bias", topic="shadow-map", x=x)
    own, stored = map(float, re.findall(r"\| (0\.\d+)", page.words))
    assert verdict in page.words
    assert (stored < own) == ("shadow" in verdict)
    u, v = page.spot(1, "")[:2]
    assert page.color(1, (u + 0.08, v)) / 255 == pytest.approx([stored] * 3, abs=0.006)
    scene = nearfar.load("bias", settings={"topic": "shadow-map"})
    close = nearfar.Camera((x, 0.6, -2), (x, 0.6, -3), fov=1)
    color = renderer.render(nearfar.Scene(scene.objects, spot=scene.spot), close, "color").color
    assert (color[300, 480, 0] > 150) == ("lit" in verdict)


@pytest.mark.parametrize(
    ("settings", "acne", "detached", "words"),
    [
        ({"topic": "acne"}, True, False, "needs 0.028"),
        ({"topic": "acne", "bias": 0.07}, False, False, ""),
        ({"topic": "acne", "bias": 0.6}, False, True, ""),
        ({"topic": "light-near"}, True, False, "error: acne"),
        ({"topic": "light-near", "light-near": 0.5}, False, False, "covers"),
        ({"topic": "light-near", "light-near": 0.5, "bias-in": "value"}, False, False, "covers"),
        ({"topic": "light-near", "light-near": 0.01, "bias-in": "value"}, False, True, "detached"),
    ],
)
def test_acne_and_detached_shadows_follow_the_bias_and_near(
    lesson, settings, acne, detached, words
):
    page = lesson("bias", **settings)
    open_floor = measure_lit(page, -0.8, 1.8, 1.6)
    assert 0.3 < open_floor < 0.8 if acne else open_floor == 1
    assert measure_lit(page, 0.9, 1.3, 0.9) == 0
    if not acne:
        assert measure_lit(page, 0.12, 0.25, 0.8) == detached
    assert words in page.words


def test_a_value_bias_is_worth_more_at_a_small_near_plane():
    worth = [measure_value_bias(DepthCurve(near, 100), 50, 1e-4) for near in (0.01, 0.5)]
    assert worth == pytest.approx([16.7, 0.49], rel=0.01)
