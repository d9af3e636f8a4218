"""The side panel. It shows the state, and returns the state that the user asked for."""

import math
from dataclasses import dataclass, replace

from imgui_bundle import imgui

from nearfar.pictures import colors
from nearfar.scene.camera import planes_of
from nearfar.scene.framing import size_of
from nearfar.scene.view import Mode, View
from nearfar.text import number
from nearfar.window import planes, widgets
from nearfar.window.gui import em, fixed_window, text
from nearfar.window.state import State

WIDTH = 19.5


@dataclass(frozen=True)
class Readings:
    """What the last frame really showed."""

    view: View
    frame_rate: float
    cursor_depth: float | None  # None until the cursor has been over the scene


def draw_panel(state: State, readings: Readings, bottom: float) -> State:
    margin = em(0.7)
    title = f"nearfar    {readings.frame_rate:.0f} frames a second###panel"
    with fixed_window(title, (margin, margin), (0, 0), em(WIDTH), bottom - 2 * margin) as opened:
        if opened:
            state = _planes(state, readings.view)
            state = _lens(state)
            imgui.separator()
            _under_cursor(readings)
            if imgui.collapsing_header("Projection matrix", imgui.TreeNodeFlags_.default_open):
                _matrix(readings.view)
    return state


def _planes(state: State, shown: View) -> State:
    near, far = planes_of(shown.camera)
    size = size_of(state.scene.bounds)
    least = min(planes.NEAR_PRESETS[0], 1e-5 * size)

    text("Near plane", colors.ACCENT)
    if (
        value := widgets.slider("near", near, least, max(size if not state.tour else 300, 30))
    ) is not None:
        state = planes.with_lens(state, near=value)
    spacing, presets = imgui.get_style().item_spacing.x, planes.NEAR_PRESETS
    width = (imgui.get_content_region_avail().x + spacing) / len(presets) - spacing
    for preset in presets:
        if widgets.button(number(preset), state.camera.near == preset, width):
            state = planes.with_lens(state, near=preset)
        imgui.same_line()
    imgui.new_line()

    text("Far plane", colors.MUTED)
    if (value := widgets.slider("far", far, 1e-4 * size, 100 * size)) is not None:
        state = planes.with_lens(state, far=value)
    return state


def _lens(state: State) -> State:
    widgets.label("Field of view")
    if (fov := widgets.slider("fov", state.camera.fov, 5, 150, log=False)) is not None:
        state = planes.with_lens(state, fov=fov)
    if mode := widgets.menu("View", state.view.mode, list(Mode)):
        state = replace(state, view=replace(state.view, mode=mode))
    return state


def _under_cursor(readings: Readings) -> None:
    depth = readings.cursor_depth
    if depth is None or math.isinf(depth):
        widgets.reading("Distance", "point at a surface")
        widgets.reading("Depth step", "")
    else:
        widgets.reading("Distance", f"{number(depth)} at the cursor")
        widgets.reading("Depth step", number(float(readings.view.curve.step(depth)), 3))


def _matrix(view: View) -> None:
    """The two entries that the planes move are lit, with the digits that float32 keeps."""
    if imgui.begin_table("matrix", 4, imgui.TableFlags_.sizing_stretch_prop):
        for name, weight in zip("xyzw", (1, 1, 1.8, 1.8), strict=True):
            imgui.table_setup_column(name, 0, weight)
        for row, entries in enumerate(view.clip_from_eye):
            for column, entry in enumerate(entries):
                of_planes = row == 2 and column >= 2
                imgui.table_next_column()
                shade = colors.ACCENT if of_planes else colors.TEXT if entry else colors.MUTED
                text(number(entry, (8, 5)[column - 2] if of_planes else 3), shade)
        imgui.end_table()
