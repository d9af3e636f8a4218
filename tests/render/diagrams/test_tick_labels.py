"""No line runs through a tick label, where it could read as a minus sign."""

import numpy as np
import pytest

from nearfar.render.diagrams.figure import Figure, FigureScene
from nearfar.render.diagrams.pane_2d import Pane2D
from tests.support.pages import PAGE_SIZE, RenderedPage


class LinesScene(FigureScene):
    def __init__(self, lines):
        super().__init__([])
        self.lines = lines

    def figure(self, view):
        pane = Pane2D("", ticks=({2: "2"}, {1: "1"}))
        for line in self.lines:
            pane.infinite_line(line, "#ff0000")
        return Figure("", "", "", [pane])


@pytest.mark.parametrize(("line", "tick"), [((1, 0, -2), -2), ((0, 1, -1), -1)])
def test_a_line_stops_short_of_a_tick_label(renderers, line, tick):
    page = RenderedPage(renderers(size=PAGE_SIZE), LinesScene([line]))
    color = page.frame.color.astype(int)
    is_red = color[..., 0] - color[..., 1] > 40
    label = page.panes[0].labels.sprites[tick]
    height, width, _ = label.pixels.shape
    rows = slice(label.top + 2, label.top + height - 2)
    assert is_red.sum() > 300
    assert not is_red[rows, max(label.left - width // 2, 0) : label.left + width].any()
    assert np.ptp(color[rows, label.left : label.left + width]) > 100  # the number is still there
