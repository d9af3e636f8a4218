"""Text stays text, and formulas become MathML with the window's colours."""

from xml.etree import ElementTree

import pytest

from nearfar.course.loading import load_topics
from nearfar.course.site.cards import format_notes
from nearfar.course.site.mathml import to_mathml
from nearfar.render.diagrams.pane import TextPane
from nearfar.render.formulas import color_glyphs, lay_out_formula
from nearfar.utils.theme import BLUE, GOLD, GREEN, LIGHT_COLORS, Theme


def parse_tables(pane, theme=Theme.DARK):
    return ElementTree.fromstring(f"<div>{format_notes(pane, theme)}</div>")


def test_markup_in_a_cell_is_shown_as_text():
    pane, text = TextPane(""), '<b>&amp;"costs"$5</b>'
    pane.note(text)
    pane.table([[text, r"$\text{<i>&}<1$"]], [GOLD])
    pane.matrix(text, [[text]])
    shown = "".join("".join(parse_tables(pane).itertext()).split())
    assert shown == f"{text}{text}<i>&<1{text}{text}"


@pytest.mark.parametrize(
    "tex", [r"z_n = n z + f", r"\frac{2 n f}{f - n}", r"\tan z^2 - z_n", r"\mathrm{near} = n"]
)
def test_symbols_have_the_colours_that_the_window_gives_them(tex):
    symbols = (("n", GOLD), ("f", BLUE), ("z_n", GREEN))
    glyphs = zip(lay_out_formula(tex).glyphs, color_glyphs(tex, "", symbols), strict=True)
    colored = ElementTree.fromstring(to_mathml(tex, symbols)).findall(".//*[@mathcolor]")
    found = [(one.text, one.get("mathcolor")) for one in colored]
    assert found
    assert sorted(found) == sorted((one.character, color) for one, color in glyphs if color)


def test_the_light_theme_reaches_cells_and_symbols():
    pane = TextPane("")
    pane.note(r"$\frac{1}{n}$", BLUE)
    pane.symbols = {"n": GOLD}
    tables = parse_tables(pane, Theme.LIGHT)
    assert tables.find(".//p").get("style") == f"color: {LIGHT_COLORS[BLUE]}"
    assert tables.find(".//mfrac//mi").get("mathcolor") == LIGHT_COLORS[GOLD]


def test_no_tex_command_of_a_derivation_is_left_as_text():
    for topic in load_topics("derivations").values():
        for step in topic.steps:
            cells = [cell for row in step.matrix for cell in row]
            for tex in (*step.sentence.split("$")[1::2], *step.formula.splitlines(), *cells):
                assert "\\" not in to_mathml(tex), tex
