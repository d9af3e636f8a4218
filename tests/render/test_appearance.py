"""The theme and the text scale: contrast, legibility, and what they leave alone."""

import itertools
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import nearfar
from nearfar.geometry.color import linear_from_srgb, rgb
from nearfar.render.diagrams.figure import Figure
from nearfar.render.diagrams.layout import NOTE_SIZE, lay_out
from nearfar.render.diagrams.marks import Marker, Stroke
from nearfar.render.diagrams.notes import fit_notes
from nearfar.render.diagrams.page import build_figure
from nearfar.render.diagrams.pane import StepsPane, TextPane
from nearfar.render.diagrams.pane_2d import Pane2D, ScenePane
from nearfar.render.text import LINE, measure_text
from nearfar.scene.spatial.planes import fit_planes
from nearfar.scene.view import Mode, View
from nearfar.utils import theme as colors
from nearfar.utils.theme import CARD, FAINT, GRID, Theme
from nearfar.viewer.controls import press
from nearfar.viewer.state import initial_state, with_scene
from tests.support.pages import PAGE_SIZE, PAGES
from tests.support.shapes import cube

every_page = pytest.mark.parametrize(("name", "topic"), PAGES)
every_theme = pytest.mark.parametrize("theme", list(Theme))
MIN_GRID_LINES = 6


def contrast(first, second):
    """Return WCAG 2's contrast ratio of two sRGB colours."""
    dark, light = sorted(linear_from_srgb([first, second]) @ (0.2126, 0.7152, 0.0722))
    return (light + 0.05) / (dark + 0.05)


def contrast_in(theme, color, background=CARD):
    return contrast(rgb(theme.color(color)), rgb(theme.color(background)))


def view_of(scene, **settings):
    return View(fit_planes(scene, scene.default_camera(), 1.5), PAGE_SIZE, **settings)


@cache
def figure_of(name, topic, observer=None):
    scene = nearfar.load(name, settings={"topic": topic})
    return build_figure(scene, view_of(scene, observer=observer))


def is_background_grid(pane, stroke):
    """A grid has many lines, in two families. One line, or one fan of rays, carries an idea."""
    lines = [m.points for m in pane.marks if isinstance(m, Stroke) and m.color == stroke.color]
    ends = np.vstack([points[:, [0, -1]] for points in lines])
    has_common_end = (np.ptp(ends, axis=0) < 1e-9).all(axis=1).any()
    return len(ends) >= MIN_GRID_LINES and stroke.width <= 0.5 and not has_common_end


def list_colors(pane):
    """Yield each colour that carries an idea, the contrast that it needs, and what it draws."""
    for mark in pane.marks:
        if isinstance(mark, Marker):
            yield mark.color, 4.5 if mark.text else 3, f"the point {mark.text!r}"
        elif isinstance(mark, Stroke) and not (
            mark.color in (GRID, FAINT) and is_background_grid(pane, mark)
        ):
            yield mark.color, 3, "a line (GRID and FAINT are for thin background grids)"
    steps = pane.steps if isinstance(pane, StepsPane) else []
    for table in itertools.chain(pane.tables, *steps):
        for text, color in itertools.chain(table.symbols, *table.rows):
            yield color, 4.5, repr(text)


def assert_text_fits(page):
    sprites = [*page.words, *page.texts]
    boxes = [(s.left, s.top, *np.add((s.left, s.top), s.pixels.shape[1::-1])) for s in sprites]
    assert np.min(boxes) >= 0
    assert (np.max(boxes, axis=0)[2:] <= page.size).all()
    for a, b in itertools.combinations(boxes, 2):
        shared = min(min(a[k + 2], b[k + 2]) - max(a[k], b[k]) for k in (0, 1))
        assert shared <= 1, f"{a} overlaps {b} at {page.size}"  # each is rounded to pixels


def test_the_contrast_formula_gives_known_ratios():
    assert contrast(rgb("#000000"), rgb("#ffffff")) == pytest.approx(21)
    assert contrast(rgb("#767676"), rgb("#ffffff")) == pytest.approx(4.54, abs=0.005)


@every_theme
def test_every_text_color_is_readable_on_every_background(theme):
    hues = [colors.GOLD, colors.ORANGE, colors.BLUE, colors.GREEN, colors.VIOLET, colors.RED]
    texts = [colors.TEXT, colors.MUTED, colors.Z_FIGHTING, *hues, *colors.LINES]
    pairs = [
        *itertools.product(texts, (colors.PAGE, CARD, colors.PANEL)),
        *itertools.product((colors.TEXT, colors.MUTED, colors.ACCENT), [colors.CONTROL]),
        *itertools.product([colors.TEXT], (colors.HOVERED, colors.PRESSED)),
    ]
    assert [pair for pair in pairs if contrast_in(theme, *pair) < 4.5] == []


@every_page
def test_every_mark_has_enough_contrast_in_both_themes(name, topic):
    faint = {
        f"{theme}, {pane.heading!r}: {what} in {color}"
        for pane in figure_of(name, topic).panes
        for color, needed, what in list_colors(pane)
        for theme in ([Theme.DARK] if isinstance(pane, ScenePane) else Theme)
        if contrast_in(theme, color) < needed
    }
    assert not faint


@every_theme
def test_the_observers_clipped_lines_have_enough_contrast(theme):
    outside = figure_of("cube", "perspective", nearfar.Observer()).panes[-1]
    ghost = outside.marks[0]
    assert ghost.color != GRID
    assert contrast_in(theme, ghost.color) >= 3


@every_page
def test_enlarged_text_neither_overlaps_nor_leaves_the_page(name, topic):
    for size, scale in (((1920, 1080), 1.5), ((1024, 768), 1.25)):
        assert_text_fits(lay_out(figure_of(name, topic), size, text_scale=scale))


def test_the_scale_enlarges_text_and_lines_until_the_page_is_full():
    figure = figure_of("lines", "join")
    small, usual, large, full = (
        lay_out(figure, (1920, 1080), text_scale=scale) for scale in (0.5, 1, 1.5, 3)
    )
    for page, scale in ((small, 0.5), (large, 1.5)):
        assert page.em == pytest.approx(scale * usual.em)
        assert page.drawings[0].pen.width == pytest.approx(scale * usual.drawings[0].pen.width)
    assert large.em < full.em < 3 * usual.em
    assert max(card.area[3] for card in full.cards) > 0.45 * 1080
    assert_text_fits(full)


def test_a_larger_caption_never_squeezes_a_table_below_its_usual_size():
    pane = TextPane("")
    pane.table([["row"]] * 18, [colors.TEXT] * 18)
    figure = Figure("Title", "", "A caption of many words. " * 12, [pane], "this.")
    usual, large = (lay_out(figure, (1024, 768), text_scale=scale) for scale in (1, 3))
    assert large.em > 1.2 * usual.em
    assert len(large.texts[-1].pixels) >= 17 * LINE * NOTE_SIZE * usual.em


def test_a_long_note_wraps_at_full_size_and_at_the_same_words_for_any_numbers():
    def wrap(number):
        pane = Pane2D("")
        pane.note(f"The point at depth {number} lands {number} of the way across the depth buffer.")
        (table,), size = fit_notes(pane.tables, 20, 250, 200)
        assert size == 20
        return [text for ((text, _),) in table.rows]

    lines = wrap("0.25")
    assert " ".join(map(str.strip, lines)).endswith(
        "depth 0.25 lands 0.25 of the way across the depth buffer."
    )
    assert max(measure_text(line, 20) for line in lines) <= 250
    assert [line.replace("−1,234.5", "0.25") for line in wrap("−1,234.5")] == lines


def test_tick_labels_are_twelve_pixels_beside_the_panel_of_a_small_window():
    page = lay_out(Figure("", "", "", [Pane2D("")]), (669, 505))
    assert min(len(label.pixels) for label in page.drawings[0].labels.sprites) >= 1.25 * 12


def test_the_light_theme_recolors_a_page_but_not_its_rendered_picture(renderer):
    scene = nearfar.load("vanishing-points")
    view = replace(view_of(scene), size=renderer.size)
    dark, light = (
        renderer.render_view(scene, replace(view, theme=one), ["color"]).color for one in Theme
    )
    page = lay_out(build_figure(scene, view), view.size)
    left, top, width, height = next(d.box for d in page.drawings if isinstance(d.pane, ScenePane))
    picture = np.s_[top : top + height, left : left + width]
    assert (dark[picture] == light[picture]).all()
    assert dark[0, 0].max() < 40 < 220 < light[0, 0].min()


def test_the_legend_follows_the_theme_and_the_scale(renderer):
    scene = nearfar.Scene([cube()])

    def count_legend_pixels(theme, scale):
        view = view_of(scene, mode=Mode.FIGHTS, theme=theme, text_scale=scale)
        pixels = renderer.render_view(scene, replace(view, size=(960, 540)), ["color"]).color
        return (pixels == np.rint(255 * np.array(rgb(theme.color(colors.PANEL))))).all(2).sum()

    usual = count_legend_pixels(Theme.DARK, 1)
    assert usual > 1000
    assert count_legend_pixels(Theme.LIGHT, 2) == pytest.approx(4 * usual, rel=0.25)


@pytest.mark.parametrize("scale", [0.49, 3.01, float("nan")])
def test_a_scale_out_of_range_is_refused_by_name(scale):
    with pytest.raises(nearfar.InputError, match="text scale"):
        View(nearfar.Camera(), PAGE_SIZE, text_scale=scale)


def test_the_window_keeps_them_across_pages_scenes_and_reset():
    scene = nearfar.Scene([cube()])
    state = press(initial_state(scene, view_of(scene)), "PAGEDOWN")
    state = state.with_view(theme="light", text_scale=1.5)
    for key in ("R", "PAGEDOWN", "PAGEUP", "PAGEUP", "R"):
        state = replace(press(state, key), held=frozenset())
        assert (state.view.theme, state.view.text_scale) == (Theme.LIGHT, 1.5), key
    assert state.scene is scene
    assert with_scene(state, nearfar.load("cube")).view.theme is Theme.LIGHT
