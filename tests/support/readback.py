"""Draw a page of the two cards, and read what the GPU stored for it."""

from dataclasses import replace

import numpy as np

import nearfar
from nearfar.gpu.render_target import Output
from nearfar.render.readback import read_depths


class MeasuredPage:
    """A page as the compositor finally drew it, and a readback at the size of its image."""

    def __init__(self, renderer, name="two-planes", eye=(0, 0, 0), **settings):
        scene = nearfar.load(name, settings=settings)
        view = replace(renderer.default_view, camera=replace(scene.default_camera(), eye=eye))
        with renderer.make_current() as compositor:
            drawn = compositor.draw(scene, view, [Output.IDS])
            (image,) = drawn.viewports
            self.ids, self.buffer = image.read(Output.IDS), image.read(Output.DEPTH_BUFFER)
            self.panes = [drawing.pane for drawing in drawn.page.drawings]
            pane_view, size = self.panes[0].view, image.view.size
            self.readback = read_depths(compositor.scene_renderer, scene, pane_view, size)
        self.shared = np.isfinite(self.readback.values).all(axis=0)
        back = [mesh.name for mesh in scene.objects].index("card at 501")
        self.wrong = np.mean(self.ids[self.shared] == back)
        tables = (table for pane in self.panes for table in pane.tables)
        self.words = " | ".join(text for one in tables for row in one.rows for text, _ in row)
