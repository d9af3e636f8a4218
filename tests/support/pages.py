"""Render a lesson page, and read its pixels and text."""

from dataclasses import replace

import numpy as np

import nearfar
from nearfar.course.contents import LESSONS
from nearfar.course.loading import load_topics
from nearfar.geometry.color import rgb
from nearfar.render.diagrams.layout import lay_out
from nearfar.render.diagrams.marks import Marker
from nearfar.render.diagrams.page import build_figure
from nearfar.scene.spatial.planes import fit_planes
from nearfar.scene.view import View

PAGE_SIZE = (960, 600)
PAGES = [(name, topic) for name in LESSONS for topic in load_topics(name)]


class RenderedPage:
    def __init__(self, renderer, scene, camera=None, observer=None):
        self.frame = renderer.render(scene, camera, ("color", "depth", "ids"), observer=observer)
        view = View(camera or scene.default_camera(), renderer.size, observer=observer)
        view = replace(view, camera=fit_planes(scene, view.camera, view.aspect))
        self.figure = build_figure(scene, view)
        self.panes = lay_out(self.figure, view.size).drawings

    def pixel(self, pane, point):
        """Return the row and column of a point given in a pane's coordinates."""
        drawing = self.panes[pane]
        x, y = drawing.pen.pixels(drawing.pen.clip(drawing.pane.to_homogeneous(point)))
        assert drawing.contains(x, y), f"{point} is out of view"
        return int(y), int(x)

    def color(self, pane, point):
        return self.frame.color[self.pixel(pane, point)].astype(int)

    def shows(self, pane, point, code):
        """Return True if the pixel at the point, or one next to it, has this colour."""
        row, column = self.pixel(pane, point)
        around = self.frame.color[row - 1 : row + 2, column - 1 : column + 2]
        return np.abs(around - 255 * np.array(rgb(code))).max(axis=2).min() < 12

    def part(self, pane, array):
        left, top, width, height = self.panes[pane].box
        return array[top : top + height, left : left + width]

    def spot(self, pane, words):
        marks = self.panes[pane].pane.marks
        return next(m.points for m in marks if isinstance(m, Marker) and m.text == words)

    @property
    def words(self):
        panes = self.figure.panes
        cells = (w for p in panes for table in p.tables for row in table.rows for w, _ in row)
        return " | ".join([*(pane.heading for pane in panes), *cells])


def render_lesson(renderer, name, camera=None, **settings):
    scene = nearfar.load(name, settings=settings)
    return RenderedPage(renderer, scene, replace(scene.default_camera(), **camera or {}))
