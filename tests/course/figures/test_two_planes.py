"""The pages of two-planes report what the GPU really stored, and their images agree."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import nearfar
from nearfar.course.figures.cards import CARDS, count_steps_between, format_percent
from nearfar.course.figures.two_planes import replay_in_float32
from nearfar.render.diagrams.marks import Marker
from nearfar.scene.view import View
from tests.support.readback import MeasuredPage


@pytest.mark.parametrize("eye", [(0, 0, 0), (31.7, -12.3, 5.1)])
def test_the_nearer_of_the_values_read_back_is_the_one_in_the_image(renderer, eye):
    page = MeasuredPage(renderer, eye=eye)
    assert_array_equal(page.buffer, np.fmin.reduce(page.readback.values, initial=1))


@pytest.mark.parametrize(("near", "least"), [(0.001, 0.3), (0.02, 0.05)])
def test_the_back_card_shows_exactly_where_it_ties_or_swaps(renderer, near, least):
    page = MeasuredPage(renderer, near=near)
    front, back = page.readback.values[:, page.shared]
    assert_array_equal(page.ids[page.shared] == 1, back <= front)
    assert page.wrong > least
    assert f"{format_percent(np.mean(back == front))} of pixels tie" in page.words
    assert f"{format_percent(np.mean(back < front))} swap" in page.words


def test_a_distant_near_plane_stops_the_fight(renderer):
    page = MeasuredPage(renderer, near=400)
    assert page.wrong == 0
    assert "Measured: 0% of pixels tie, and 0% swap" in page.words


def test_the_exact_gap_follows_from_one_over_depth():
    view = View(nearfar.load("two-planes").default_camera(), (64, 64))
    expected = (1 / 500 - 1 / 501) / (1 / 0.02 - 1 / 600) * (2**24 - 1)
    assert count_steps_between(view) == pytest.approx(expected)


def test_the_plotted_dots_are_the_stored_integers(renderers):
    page = MeasuredPage(renderers(size=(960, 600), depth_format="24"))
    height, width = page.ids.shape
    column = page.readback.values[:, 2 * height // 5 :, width // 2][:, :14]
    for card, values in zip(CARDS, column, strict=True):
        marks = [one for one in page.panes[1].marks if isinstance(one, Marker)]
        dots = [one.points[1] for one in marks if one.color == card.color]
        assert_array_equal(dots, np.round(values * (2**24 - 1)))


def test_the_replay_starts_at_the_exact_value_and_adds_errors_of_about_a_step():
    view, point = View(nearfar.load("two-planes").default_camera(), (64, 64)), np.array([0.1, 0.2])
    for card in CARDS:
        normal, ray = card.world_from_model[:3, 2], np.array([0.05, 0.1, -1])
        depth = -card.depth * normal[2] / (normal @ ray)
        exact = (1 / 0.02 - 1 / depth) / (1 / 0.02 - 1 / 600)
        values = replay_in_float32(card, view, point)
        assert_allclose(
            [values[0], card.compute_exact_values(view, point)], exact, atol=1e-12, rtol=0
        )
        errors = np.abs(np.diff(values)) * 2**24
        assert ((errors > 1e-3) & (errors < 2)).all()


def test_the_card_drawn_last_wins_ties_and_swaps_stay_wrong(renderer):
    back_last = MeasuredPage(renderer, topic="ties", near=0.005)
    front_last = MeasuredPage(renderer, topic="ties", near=0.005, drawn_last="front")
    front, back = back_last.readback.values[:, back_last.shared]
    assert front_last.wrong == np.mean(back < front)
    assert back_last.wrong == np.mean(back <= front) > front_last.wrong
    for page in (back_last, front_last):
        assert f"shows in {format_percent(page.wrong)} of" in page.words


def test_cards_out_of_view_are_not_measured(renderer):
    scene = nearfar.load("two-planes")
    camera = replace(scene.default_camera(), target=(0, 0, 500))
    with renderer.make_current() as compositor:
        page = compositor.draw(scene, replace(renderer.default_view, camera=camera), []).page
    assert "No pixel" in page.drawings[0].pane.tables[-1].rows[0][0][0]


def test_seen_from_behind_the_cards_are_not_reported_as_swapped(renderer):
    assert (
        "Measured: 0% of pixels tie, and 0% swap"
        in MeasuredPage(renderer, eye=(0, 0, -1000), near=100).words
    )


def test_reversed_z_with_floats_stops_the_fight(renderers):
    renderer = renderers(size=(960, 600), mapping="reversed", depth_format="32f")
    page = MeasuredPage(renderer, near=0.001)
    assert page.wrong == 0
    assert "Measured: 0% of pixels tie, and 0% swap" in page.words
