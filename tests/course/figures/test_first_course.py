"""What the book says that a figure shows, read from the GPU's pixels."""

import numpy as np
import pytest

from nearfar.geometry.color import rgb
from nearfar.utils.theme import Z_FIGHTING


def test_an_orthographic_picture_keeps_its_size_as_the_eye_moves_away(lesson):
    def measure(distance):
        page = lesson("frustum", topic="orthographic", distance=distance)
        return np.array([(page.part(pane, page.frame.ids) >= 0).sum() for pane in (0, 1)])

    perspective, orthographic = measure(36) / measure(18)
    assert perspective < 0.4
    assert orthographic == pytest.approx(1, abs=0.01)


def test_the_rasterizer_covers_the_centres_inside_the_triangle(lesson):
    words = lesson(
        "interpolation", topic="raster", a=(0, 0), b=(8.2, 0), c=(0, 8.2), p=(1, 2)
    ).words
    assert "the centres of 36 pixels" in words  # 8 + 7 + ... + 1
    assert f"weight of B | {1.5 / 8.2:.2f} | weight of C | {2.5 / 8.2:.1f}" in words


def test_the_depth_image_is_as_bright_as_its_note_says(lesson):
    page = lesson("depth-buffer", topic="image", near=4)
    stated = float(page.words.split("value ")[-1])
    x, y = page.panes[1].pen.pixels(page.panes[1].pen.clip(page.spot(1, "tower")))
    row, column = int(y), int(x)
    assert page.frame.color[row + 12, column, 0] / 255 == pytest.approx(stated, abs=0.02)


def test_the_viewport_transform(lesson):
    words = lesson("pipeline", topic="viewport", p=(0.5, -0.5), width=800, height=600).words
    assert "× 800 = 600" in words
    assert "× 600 = 150" in words


def test_the_reversed_matrix_sends_near_to_1_and_far_to_0(lesson):
    for depth, value in ((2, "1"), (20, "0")):
        page = lesson("depth-buffer", topic="reversed-matrix", depth=depth, near=2, far=20)
        assert page.words.split(" | ")[-1] == value


def test_the_near_plane_and_not_the_far_plane_cures_the_town(lesson):
    def measure_pink(**settings):
        page = lesson("lakeside", topic="fights", **settings)
        change = np.abs(page.part(1, page.frame.color) - 255 * np.array(rgb(Z_FIGHTING)))
        return (change.max(axis=2) < 40).mean()

    assert measure_pink(far=300) > 0.9 * measure_pink() > 20 * measure_pink(near=40)


def test_the_cure_draws_the_town_as_a_large_near_plane_does(lesson):
    spoiled, whole = (lesson("lakeside", topic="cure", near=near) for near in (0.001, 20))
    usual, cured = (
        np.mean(spoiled.part(pane, spoiled.frame.ids) != whole.part(pane, whole.frame.ids))
        for pane in (0, 1)
    )
    assert usual > 0.02
    assert cured < 0.001


def test_the_morph_ends_as_a_square_and_only_then_gives_its_answer(lesson):
    start, end = (lesson("lakeside", topic="morph", morph=morph) for morph in (0, 1))
    assert "% of the box" not in start.words
    assert "gets 69% of the box" in end.words  # (1/20 - 1/58) / (1/20 - 1/400)
    pen = end.panes[1].pen
    corners = pen.pixels(pen.clip(np.array([(-1, -1, 0, 1), (1, 1, 0, 1)])))
    width, height = np.ptp(corners, axis=0)
    assert width == pytest.approx(height)
