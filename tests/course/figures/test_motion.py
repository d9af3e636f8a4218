"""Labels hold still while a slider moves, and figures need no library that draws text."""

import subprocess
import sys

import numpy as np

from nearfar.course.contents import COURSE
from nearfar.course.loading import load_topics, open_lesson
from nearfar.render.diagrams.layout import lay_out
from nearfar.render.diagrams.page import build_figure
from nearfar.scene.view import View
from tests.support.pages import PAGE_SIZE

WITHOUT_TEXT = """
import sys
sys.modules.update(PIL=None, matplotlib=None, moderngl=None)
from nearfar.course.contents import COURSE
from nearfar.course.loading import open_lesson
from nearfar.render.diagrams.shapes import make_pen, tessellate_pane
from nearfar.scene.view import View
from nearfar.utils.theme import Theme
for page in COURSE:
    lesson = open_lesson(page.lesson, {"topic": page.topic})
    panes = lesson.figure(View(lesson.default_camera(), (960, 600))).panes
    pens = [make_pen(pane, (0, 0, 400, 300), 14, Theme.DARK) for pane in panes]
    print(sum(len(tessellate_pane(*both, 14).lines) for both in zip(panes, pens)))
"""


def test_every_figure_is_computed_and_tessellated_without_pillow_or_matplotlib():
    counts = subprocess.check_output([sys.executable, "-c", WITHOUT_TEXT], text=True).split()
    assert len(counts) == len(COURSE)
    assert np.count_nonzero(np.int64(counts)) > 0.8 * len(COURSE)


def count_jumps(lesson, remember):
    """Count how often a label changes its side, over a drag of small steps."""
    jumps, earlier = 0, None
    for seconds in np.linspace(0, 2, 20):
        moved = lesson.advance(seconds)
        figure = build_figure(moved, View(moved.default_camera(), PAGE_SIZE))
        page = lay_out(figure, PAGE_SIZE, earlier=earlier if remember else None)
        for now, before in zip(page.drawings, (earlier or page).drawings, strict=False):
            sides = before.labels.choices
            jumps += sum(sides.get(key, side) != side for key, side in now.labels.choices.items())
        earlier = page
    return jumps


def test_labels_keep_their_sides_while_a_slider_moves():
    lessons = [
        open_lesson(name, {"topic": topic})
        for name in ("cube", "frustum", "lines", "vanishing-points")
        for topic, figure in load_topics(name).items()
        if figure.animated
    ]
    steady, afresh = (sum(count_jumps(one, kept) for one in lessons) for kept in (True, False))
    assert steady < afresh / 3
