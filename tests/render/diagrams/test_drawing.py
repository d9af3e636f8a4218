"""The drawing methods of panes, rendered on the GPU."""

import numpy as np
import pytest
from PIL import Image, ImageDraw

import nearfar
from nearfar.render.diagrams.drawing import Drawing
from nearfar.render.diagrams.figure import Figure, FigureScene
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.render.diagrams.rulers import choose_ticks
from nearfar.render.glyphs import load_typeface
from nearfar.utils.fonts import font
from nearfar.utils.theme import CARD, Theme
from tests.support.pages import PAGE_SIZE, RenderedPage

WHITE = "#ffffff"


@pytest.fixture
def drawn(renderers):
    def draw(add_marks):
        class OnePaneScene(FigureScene):
            def figure(self, view):
                pane = Pane2D("", axes=None)
                add_marks(pane)
                return Figure("", "", "", [pane])

        return RenderedPage(renderers(size=PAGE_SIZE), OnePaneScene([]))

    return draw


def coverage(page):
    background = int(CARD[1:3], 16)
    return (page.part(0, page.frame.color)[..., 0].astype(float) - background) / (255 - background)


@pytest.mark.parametrize("end", [(3, 0), (2, 2.2), (0.1, -3)])
def test_a_line_has_the_given_width_in_any_direction_and_is_antialiased(drawn, end):
    page = drawn(lambda pane: pane.line([(0, 0), end], WHITE, width=4))
    width = 4 * page.panes[0].pen.width
    length = np.hypot(*np.subtract(page.pixel(0, end), page.pixel(0, (0, 0))))
    covered = coverage(page)
    assert covered.sum() == pytest.approx(length * width + np.pi * width**2 / 4, rel=0.02)
    assert np.sum((covered > 0.05) & (covered < 0.95)) > length / 2


def test_a_dash_pattern_continues_across_vertices(drawn):
    path = np.linspace((-3, 0), (3, 0), 200)
    solid, dashed = (coverage(drawn(lambda p, d=d: p.line(path, WHITE, dashed=d))) for d in (0, 1))
    assert 0.5 < dashed.sum() / solid.sum() < 0.8


def test_an_off_screen_point_gets_an_arrow_at_the_edge(drawn):
    for point in ((1, 0, 0), (100, 0, 1), (-100, 0, -1)):
        page = drawn(lambda pane, point=point: pane.dot(point, "far away", WHITE))
        columns = np.nonzero(coverage(page) > 0.5)[1]
        assert columns.min() > 0.85 * page.panes[0].box[2]


def test_labels_of_one_point_do_not_overlap(drawn):
    page = drawn(lambda pane: [pane.dot((0, 0), f"name {k}") for k in range(6)])
    used = np.zeros(PAGE_SIZE[::-1], dtype=int)
    for label in page.panes[0].labels.sprites:
        height, width, _ = label.pixels.shape
        used[label.top + 1 : label.top + height, label.left + 1 : label.left + width] += 1
    assert (len(page.panes[0].labels.sprites), used.max()) == (6, 1)


def test_rulers_use_round_numbers():
    assert list(choose_ticks(-0.31, 0.45, 5).values()) == ["−0.2", "0", "0.2", "0.4"]


def test_logarithmic_axes_take_plain_values_and_space_decades_evenly():
    pane = Pane2D("", (0.01, 100), (1, 1e4), equal_scale=False, log=True)
    pane.handle("p", (0.1, 10), "")
    pane.handle("q", (10, 1000), "")
    drawing = Drawing(pane, (0, 0, 400, 400), 14, Theme.DARK)
    assert drawing.handles["p"] == pytest.approx((100, 300))
    assert drawing.handles["q"] == pytest.approx((300, 100))
    assert drawing.point_at(200, 200) == pytest.approx((1, 100))
    x_ticks, _ = drawing.shapes.ticks
    assert list(x_ticks.values()) == ["0.01", "0.1", "1", "10", "100"]


@pytest.mark.parametrize("width", [90, 200, 900])
def test_text_in_a_cell_stays_in_its_cell(width):
    pane = Pane2D("", (0, 9), (0, 1), axes=None, equal_scale=False)
    for column in range(9):
        pane.cell_label((column + 0.5, 0.5), "0.125", WHITE, 1)
    labels = Drawing(pane, (0, 0, width, 50), 14, Theme.DARK).labels.sprites
    assert len(labels) == 9
    for column, label in enumerate(labels):
        assert label.left >= column * width / 9 - 0.5
        assert label.left + label.pixels.shape[1] <= (column + 1) * width / 9 + 0.5


@pytest.mark.parametrize("text", ["near = 0.125", "AVATAR, w′ → −z"])
def test_cached_glyphs_are_placed_as_pillow_places_them(text):
    image = Image.new("L", (600, 60))
    ImageDraw.Draw(image).text((5, 45), text, 255, font(40), "ls")
    assert np.abs(load_typeface(40).cover(text, image.size, (5, 45)) - np.int16(image)).mean() < 0.5


def test_text_that_overflows_the_atlas_is_still_drawn(renderers, monkeypatch):
    lesson = nearfar.load("frustum")
    expected = renderers(size=PAGE_SIZE).render(lesson).color
    monkeypatch.setattr("nearfar.gpu.sprites.FIRST_SIZE", (64, 16))
    with nearfar.Renderer(PAGE_SIZE) as renderer:
        assert np.array_equal(renderer.render(lesson).color, expected)
