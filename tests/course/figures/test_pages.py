"""Properties that every page of every lesson must have."""

import itertools
import math
import re
from dataclasses import replace

import numpy as np
import pytest

import nearfar
from nearfar.course.loading import load_topics
from nearfar.course.parameters import Choice, Handle
from nearfar.render.diagrams.layout import lay_out
from nearfar.render.diagrams.marks import Marker
from nearfar.render.diagrams.page import build_figure
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.scene.spatial.planes import fit_planes
from nearfar.scene.view import View
from nearfar.utils.fonts import font
from tests.support.drivers import assert_baseline
from tests.support.pages import PAGE_SIZE, PAGES
from tests.support.screenshots import BASELINES

every_page = pytest.mark.parametrize(("name", "topic"), PAGES)
# Z-fighting patterns differ between drivers, so these baselines use safe settings.
FOR_BASELINE = {
    "decal": {"gap": 0.02},
    "acne": {"bias": 0.6},
    "light-near": {"light-near": 0.1},
    "cards": {"near": 400},
    "errors": {"near": 0.1},
    "ties": {"near": 0.1},
    "near": {"near": 10},
    "puzzle": {"near": 10},
    "fights": {"near": 40},
    "cure": {"near": 20},
}


def load_topic(name, topic, **settings):
    return nearfar.load(name, settings={"topic": topic, **settings})


def lay_out_page(scene, size=PAGE_SIZE, observer=None, **changes):
    camera = fit_planes(scene, replace(scene.default_camera(), **changes), 1.5)
    return lay_out(build_figure(scene, View(camera, size, observer=observer)), size)


def edge_values(parameter):
    if isinstance(parameter, Choice):
        return list(parameter.options)
    if isinstance(parameter, Handle):
        return [(0, 0), (-2, 0), (20, -20), (0.7, 1.9)]
    inside = [value for value in (0, 1, 90) if parameter.low < value < parameter.high]
    return [*inside, *([math.inf] if parameter.allow_inf else []), parameter.low, parameter.high]


@every_page
def test_it_matches_its_baseline(renderers, name, topic):
    """Each must show what its own caption says."""
    bits = "16" if topic == "errors" else "24"  # in 24 bits, each driver has errors of its own
    renderer = renderers(size=PAGE_SIZE, depth_format=bits if topic in FOR_BASELINE else None)
    if topic == "cure" and not renderer.driver_info.clip_control:
        pytest.skip("this driver lacks clip control")
    steps = getattr(load_topics(name)[topic], "steps", ())  # a derivation shows its last step
    settings = {"step": len(steps)} if name == "derivations" else FOR_BASELINE.get(topic, {})
    lesson = load_topic(name, topic, **settings)
    assert_baseline(renderer, BASELINES / f"pages/{name}-{topic}.png", lesson)


def test_every_baseline_is_in_use():
    stems = {path.stem for path in (BASELINES / "pages").iterdir()}
    assert stems == {f"{name}-{topic}" for name, topic in PAGES}


@every_page
def test_no_text_overlaps_or_leaves_the_page(name, topic):
    for size in ((1280, 720), (941, 688)):
        page = lay_out_page(load_topic(name, topic), size)
        sprites = [*page.words, *page.texts]
        boxes = [(s.left, s.top, *np.add((s.left, s.top), s.pixels.shape[1::-1])) for s in sprites]
        assert np.min(boxes) >= 0
        assert (np.max(boxes, axis=0)[2:] <= size).all()
        for a, b in itertools.combinations(boxes, 2):
            shared = np.minimum(a[2:], b[2:]) - np.maximum(a[:2], b[:2])
            assert shared.min() <= 1, f"{a} overlaps {b} at {size}"  # each is rounded to pixels


def gather_text(name, topic):
    scene = load_topic(name, topic)
    figure = scene.figure(View(scene.default_camera(), PAGE_SIZE))
    words = [figure.caption, figure.try_this]
    for pane in figure.panes:
        words += [pane.heading, *(mark.text for mark in pane.marks if isinstance(mark, Marker))]
        words += [cell for table in pane.tables for row in table.rows for cell, _ in row]
        if isinstance(pane, Pane2D):
            words += pane.axes or ()
    return " ".join(words)


@every_page
def test_a_symbol_beside_a_control_is_one_that_the_figure_uses(name, topic):
    text = gather_text(name, topic)
    for parameter in load_topics(name)[topic].parameters.values():
        if len(symbol := parameter.label.split()[-1]) == 1 and parameter.label != "Bias is a":
            assert re.search(rf"(?<![A-Za-z]){symbol}", text), parameter.label


@every_page
def test_the_font_has_every_glyph(name, topic):
    letters = set(gather_text(name, topic)) - {" "}
    missing = bytes(font(20).getmask("\N{SNOWMAN}"))
    assert [c for c in letters if bytes(font(20).getmask(c)) == missing] == []


@every_page
def test_every_parameter_changes_the_picture(renderer, name, topic):
    plain = renderer.render(load_topic(name, topic), outputs="color").color
    for key, parameter in load_topics(name)[topic].parameters.items():
        value = next(one for one in edge_values(parameter)[::-1] if one != parameter.default)
        changed = renderer.render(load_topic(name, topic, **{key: value}), outputs="color").color
        assert (changed != plain).any(), key


@every_page
def test_degenerate_settings_cameras_and_sizes_still_give_a_page(name, topic):
    random = np.random.default_rng(PAGES.index((name, topic)))
    cameras = [
        {"near": 1e-20, "far": math.inf},
        {"near": "auto", "far": "auto"},
        {"near": 1e6, "far": 1e20, "fov": 179},
        {"eye": (0, 5, 0), "target": (0, 0, 0)},
        {},
        {},
    ]
    sizes = [(1, 1), (900, 20), (20, 900), (320, 240), (320, 240), (320, 240)]
    observers = [None, nearfar.Observer(), None, None, nearfar.Observer(morph=1), None]
    for changes, size, observer in zip(cameras, sizes, observers, strict=True):
        options = {
            key: edge_values(one) for key, one in load_topics(name)[topic].parameters.items()
        }
        settings = {key: values[random.integers(len(values))] for key, values in options.items()}
        for drawing in lay_out_page(
            load_topic(name, topic, **settings), size, observer, **changes
        ).drawings:
            assert np.isfinite(np.vstack([drawing.shapes.lines, drawing.shapes.dots])).all()
            assert np.isfinite(drawing.labels.plates).all()
