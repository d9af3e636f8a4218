"""Do what a page's "Try this" says, and read what its caption and the "Try this" promise."""

import pytest

import nearfar
from nearfar.render.diagrams.marks import Marker
from nearfar.scene.view import View
from tests.support.pages import PAGE_SIZE

TRIALS = [
    ("frustum/pinhole", {"tip": (8, 3)}, "Its image is at height 0.75."),
    ("frustum/popping", {}, "it is cut off"),
    ("frustum/popping", {"travel": 6}, "come into view"),
    ("frustum/popping", {"far": 30}, "come into view"),
    ("frustum/matrix", {"p": (2, 0)}, ", 0, −1)"),
    ("frustum/matrix", {"p": (7, 0)}, ", 0, 1)"),
    ("clipping/inside", {"p": (-1, 0)}, "p: outside"),
    ("clipping/crossing", {"t": 0.75}, "the distance is 0."),
    ("clipping/triangle", {}, "C is behind the eye"),
    ("clipping/triangle", {"depth": 2}, "C is in front of the eye"),
    ("clipping/triangle", {"depth": 2}, "Divided first: no flip"),
    ("interpolation/depth", {"b": (1.5, 2.5), "pixel": 0.3}, "lands 30% of the way"),
    ("conventions/papers", {"depth": 6}, "(0, 0.267, 1)"),
    ("shear/shear", {"d": 1.5}, "P = (0, 0, 1)"),
    ("cube/eye", {"share": 0}, "With 0% of the perspective"),
    ("cube/perspective", {"d": 1}, "meet: (0, 0, 1)"),
    ("picket-fence/fence", {"picket": 12, "d": 1}, "is 0.00549"),  # 13/14 − 12/13
    ("regions/slice", {"bar": (2, 0.65)}, "w runs from 0.7 to 3.3"),
    ("vanishing-points/one-point", {"turn": 30}, "two points"),
    ("vanishing-points/two-point", {"turn": 90}, "which is (0, 0)"),
    ("vanishing-points/three-point", {"tilt": 0}, "two points"),
    ("cube/columns", {"column": "x", "turn": -50}, "The eye becomes [0, 0, −2, 0]"),
    ("cube/projection", {"flatten": 0}, "Then 0% flattened"),
    ("regions/nine-points", {"f": 40}, "(0, 0, 1.05)"),
    ("clipping/segment", {"b": (0.6, 1.1)}, "internal"),
    ("clipping/alpha", {"p2": (0, -2)}, "Mirrored wedge: not kept"),
    ("clipping/alpha", {"p2": (0, -2), "keep": "both"}, "α runs from 0.667 to 1"),
    ("projective-plane/rays", {"scale": -1}, "is (1, 1.5)"),
    ("projective-plane/sums", {"q-weight": -1}, "= [−2, −2, 0]"),
    ("projective-plane/barycentric", {"p": (3, 1)}, "a: −0.25"),
    ("projective-plane/sphere", {"tilt": 90}, "at infinity"),
    ("projective-plane/twist", {"travel": 80}, "0.55, 0.17]"),  # the pole's w is still positive
    ("four-triangles/segments", {"alpha": 0.5}, "External: at infinity"),
    ("lines/join", {"s": (3, 3.5)}, "at infinity"),
    ("lines/duality", {"along": 1.5}, "r · (p × q) = 0"),
    ("conics/cone", {"tilt": 60, "height": 0}, "two lines"),
    ("conics/map", {"k": 0.7}, "ellipse"),
    ("conics/signs", {"c": 0, "b": -1, "f": 0}, "This one: two lines"),
    ("rational-curves/weights", {"weight": -0.5}, "part of an ellipse"),
    ("rational-curves/circle", {"arcs": 8}, "Weighted: off by up to 0 |"),
]


def read_page(page, settings):
    name, topic = page.split("/")
    scene = nearfar.load(name, settings={"topic": topic, **settings})
    figure = scene.figure(View(scene.default_camera(), PAGE_SIZE))
    words = []
    for pane in figure.panes:
        words += [pane.heading, *(mark.text for mark in pane.marks if isinstance(mark, Marker))]
        words += [cell for table in pane.tables for row in table.rows for cell, _ in row]
    return figure.caption, " | ".join([*words, ""])


@pytest.mark.parametrize(("page", "settings", "expected"), TRIALS)
def test_the_page_shows_what_was_promised(page, settings, expected):
    assert expected in read_page(page, settings)[1]


@pytest.mark.parametrize(
    ("page", "settings", "name"),
    [("clipping/triangle", {"depth": 2}, "C is"), ("clipping/segment", {"b": (2, 1)}, "B is")],
)
def test_nothing_says_that_a_point_is_behind_the_eye_once_it_is_in_front(page, settings, name):
    caption, words = read_page(page, settings)
    assert f"{name} behind" not in caption + words
    assert "wrong" not in words
    assert "wrong" in read_page(page, {})[1]
