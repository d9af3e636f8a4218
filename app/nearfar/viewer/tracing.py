"""Trace a clicked surface point through every coordinate space, live as the camera moves."""

import math
from dataclasses import replace

from imgui_bundle import imgui

from nearfar.geometry.arrays import as_triple
from nearfar.geometry.points import homogeneous
from nearfar.render.composited_frame import CompositedFrame
from nearfar.scene.camera import unproject_pixels
from nearfar.scene.trace import Trace, describe_trace, trace_point
from nearfar.utils import theme
from nearfar.utils.text import number
from nearfar.viewer.gui import NO_WRAP, em, fixed_window, text
from nearfar.viewer.hints import draw_ring
from nearfar.viewer.panel import WIDTH
from nearfar.viewer.state import State


def pick_point(state: State, image: CompositedFrame, column: int, row: int) -> State:
    """Start tracing the point under this pixel. A click on the background closes the trace."""
    viewport, depth = image.viewport_at(column, row), image.depth_at(column, row)
    if not viewport or math.isinf(depth):
        return replace(state, traced=None)
    pixel = column - viewport.left, row - viewport.top
    point = as_triple(unproject_pixels(viewport.view.camera, viewport.view.size, pixel, depth))
    return replace(state, traced=(point, image.viewports.index(viewport)))


def draw_trace(state: State, image: CompositedFrame, left: int, bottom: float) -> State:
    """Draw the traced point's ring and table. `left` is the window x of the image's left edge."""
    if not state.traced or state.traced[1] >= len(image.viewports):
        return state
    point, viewport = state.traced[0], image.viewports[state.traced[1]]
    trace = trace_point(homogeneous(point), viewport.view)
    if trace.window is not None and not trace.outside:
        x, y, _ = trace.window
        row = viewport.top + viewport.view.size[1] - y
        draw_ring(left + viewport.left + x, row, theme.Z_FIGHTING)

    # A lesson fills its page, so put the table under the panel.
    right = em(0.7 + WIDTH) if state.lesson else imgui.get_io().display_size.x - em(0.7)
    corner, flags = (right, bottom - em(0.7)), imgui.WindowFlags_.no_title_bar
    with fixed_window("Trace", corner, (1, 1), em(WIDTH), flags=flags):
        text("Clicked point", theme.ACCENT)
        imgui.same_line(em(WIDTH - 3.6))
        if imgui.small_button("Close"):
            state = replace(state, traced=None)
        _draw_table(trace)
        text(describe_trace(trace, viewport.view))
    return state


def _draw_table(trace: Trace) -> None:
    if not imgui.begin_table("spaces", 5, imgui.TableFlags_.sizing_fixed_fit):
        return
    imgui.table_next_row()
    for heading in ("space", *"xyzw"):
        imgui.table_next_column()
        text(heading, theme.MUTED, wrap_at=NO_WRAP)
    for name, point in trace.spaces.items():
        imgui.table_next_row()
        imgui.table_next_column()
        text(name, theme.MUTED, wrap_at=NO_WRAP)
        digits = (4, 4, 7) if name in ("ndc", "window") else (4, 4, 4, 4)  # z is often close to 1
        for cell in ["none"] if point is None else map(number, point, digits):
            imgui.table_next_column()
            text(cell, wrap_at=NO_WRAP)
    imgui.end_table()
