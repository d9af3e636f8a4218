"""Draw each pane of a page as a picture of its own, with no heading or notes."""

import hashlib
import io
from dataclasses import replace

import numpy as np
from PIL import Image

from nearfar.course.figures.lakeside import load_town
from nearfar.course.lesson import Lesson
from nearfar.geometry.arrays import Pixels, Size
from nearfar.gpu.render_target import Output
from nearfar.render.diagrams.figure import Figure
from nearfar.render.diagrams.layout import lay_out
from nearfar.render.diagrams.page import Page, stack_drawings
from nearfar.render.diagrams.pane import Pane, TextPane
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.render.renderer import Renderer
from nearfar.scene.view import View
from nearfar.utils.theme import Theme

WIDTH = 720  # about twice a phone's width, so lines stay sharp on its screen
WINDOW = (1024, 768)  # a picture's shape follows that of its pane in a window of this size
WIDTH_IN_EMS = (26, 32)  # with more, the labels are too small on a phone
MIN_ASPECT = 1.15
TOWN_SIZE = (1280, 720)


def draw_panes(
    renderer: Renderer, lesson: Lesson, theme: Theme
) -> tuple[list[Pane], dict[Pane, Pixels]]:
    """Return all the panes, and the picture of each one that has a drawing."""
    panes: list[Pane] = []

    def stack(figure: Figure) -> Page:
        panes[:] = figure.panes
        drawn = [pane for pane in panes if not isinstance(pane, TextPane)]
        return stack_drawings(drawn, _choose_sizes(figure), theme)

    depth_format = renderer.default_view.depth_format
    view = View(lesson.default_camera(), WINDOW, depth_format=depth_format, theme=theme)
    with renderer.make_current() as compositor:
        frame = compositor.pages.draw(lesson, view, [Output.COLOR], stack)
        assert frame.page
        return panes, {
            one.pane: frame.target.read(Output.COLOR, one.box) for one in frame.page.drawings
        }


def draw_town(renderer: Renderer) -> Pixels:
    town, quality = load_town(), renderer.driver_info.choose_window_quality()
    view = replace(
        renderer.default_view, camera=town.default_camera(), size=TOWN_SIZE, quality=quality
    )
    return renderer.render_view(town, view, ["color"]).color


def _choose_sizes(figure: Figure) -> list[tuple[Size, float]]:
    """Return the size and the em of each drawing, in pixels."""
    page, sizes = lay_out(figure, WINDOW), []
    for drawing in page.drawings:
        width, height = drawing.box[2:]
        em = WIDTH / float(np.clip(width / page.em, *WIDTH_IN_EMS))
        rows = WIDTH * height / width
        if isinstance(drawing.pane, Pane2D):  # it shows its ranges at any shape; 3D is cropped
            rows = max(rows, 0.75 * em * height / page.em)  # room for a wide plot's labels
        rows = WIDTH if drawing.pane.aspect else min(rows, WIDTH / MIN_ASPECT)
        sizes.append(((WIDTH, round(rows)), em))
    return sizes


def name_picture(pixels: Pixels) -> str:
    """Name it by its contents, so that no browser keeps one that has changed."""
    digest = hashlib.sha256(f"{pixels.shape}".encode() + pixels.tobytes()).hexdigest()
    return f"pictures/{digest[:16]}.webp"


def encode_picture(pixels: Pixels) -> bytes:
    """Encode losslessly: a lossy codec would add artefacts to pictures that are about artefacts."""
    stream = io.BytesIO()
    Image.fromarray(pixels).save(stream, "WEBP", lossless=True, method=1, quality=25)
    return stream.getvalue()
