"""The side panel. Each function draws some controls, and returns the state after any edits."""

import math
from dataclasses import replace

from imgui_bundle import imgui

from nearfar.course.lesson import Lesson
from nearfar.course.parameters import MatrixEntry
from nearfar.errors import InputError
from nearfar.geometry.arrays import Pair
from nearfar.precision.advice import describe_precision
from nearfar.scene.framing import diagonal_length
from nearfar.scene.projection import Orthographic
from nearfar.scene.scene import DEFAULT_SIZE
from nearfar.scene.view import Mode, Quality
from nearfar.utils import theme
from nearfar.utils.text import number
from nearfar.utils.theme import Theme
from nearfar.viewer import (
    checking,
    controls,
    lesson_panel,
    lessons,
    matrix_panel,
    observing,
    plane_panel,
    planes,
    plots,
    reading,
    settings,
    widgets,
)
from nearfar.viewer.gui import FONT_SIZE, em, fixed_window, text
from nearfar.viewer.readback import FrameReadback
from nearfar.viewer.state import State
from nearfar.viewer.typeset_text import TextImages

WIDTH, READING_WIDTH, NARROW_WIDTH, COLLAPSED_WIDTH = 20.5, 23, 13, 1.8
SMALL_WINDOW = 900  # pixels, before display scaling
MIN_SCALE = 0.8  # of the GUI, in a small window
MAX_SHARE = 0.41  # of the window's width, which enlarged text may give to the panel
TEXT_SCALES = (0.75, 1, 1.25, 1.5, 2)
GROWTH_EXPONENT = 0.8  # a window twice as large has a panel 1.74 times as large
MAIN_ACTIONS = {
    "Split screen": settings.toggle_split,
    "Observer": observing.toggle,
    "Course": lessons.open_course,
}
UP_AXES = {"x": (1.0, 0.0, 0.0), "y": (0.0, 1.0, 0.0), "z": (0.0, 0.0, 1.0)}


def choose_gui_scale(text_scale: float, window_size: Pair) -> float:
    """Grow with a large window and with the text, but stop before the panel crowds the image."""
    growth = min(window_size[0] / DEFAULT_SIZE[0], window_size[1] / DEFAULT_SIZE[1])
    growth = round(max(growth, 1) ** GROWTH_EXPONENT * FONT_SIZE) / FONT_SIZE  # whole pixels
    largest = max(MAX_SHARE * window_size[0] / (WIDTH * FONT_SIZE), MIN_SCALE)
    return min(float(text_scale * growth), largest)


def draw_panel(
    state: State, readback: FrameReadback, images: TextImages, bottom: float
) -> tuple[State, int]:
    """Draw the panel; return the new state and its width. Beside a page it collapses to a tab."""
    margin, existing = em(0.7), imgui.internal.find_window_by_name("###panel")
    is_tab = state.is_beside_panel and existing and existing.collapsed
    width = em(COLLAPSED_WIDTH if is_tab else _choose_width(state))
    rate = f"{readback.frame_rate:.0f} fps" if readback.frame_rate else ""
    title = f"nearfar    {rate}###panel"
    with fixed_window(title, (margin, margin), (0, 0), width, bottom - 2 * margin) as opened:
        if opened:
            try:
                if state.lesson:
                    state = _draw_lesson_panel(state, state.lesson, readback)
                    state = _draw_text(state, images, bottom - margin)
                else:
                    state = _draw_scene_panel(state, readback)
            except InputError as error:  # a field holds text that is not a number
                state = state.with_message(str(error))
    return state, round(margin + width)


def _choose_width(state: State) -> float:
    """A lesson has few controls, so its panel is narrow without its text, or in a small window."""
    if not state.lesson:
        return WIDTH
    is_roomy = (state.window_size or state.view.size)[0] >= SMALL_WINDOW
    if is_roomy and state.shows_text and state.lesson.page:
        return READING_WIDTH
    has_matrix = any(isinstance(one, MatrixEntry) for one in state.lesson.topic.parameters.values())
    return WIDTH if has_matrix else NARROW_WIDTH


def _draw_lesson_panel(state: State, lesson: Lesson, readback: FrameReadback) -> State:
    if (chosen := lesson_panel.draw_lesson_menu(state)) is not state:
        return chosen
    state = lesson_panel.draw_lesson_controls(state, lesson, readback.image.view.camera)
    state = lesson_panel.draw_morph_controls(state)
    if lesson.objects and widgets.section("Depth buffer"):
        state = plane_panel.draw_buffer(_draw_mode(state), readback.view)
    return _draw_presentation(state)


def _draw_text(state: State, images: TextImages, bottom: float) -> State:
    lesson = state.lesson
    if not (state.shows_text and lesson and lesson.course and lesson.page):
        return state
    imgui.separator()
    top = imgui.get_cursor_screen_pos().y + imgui.get_scroll_y()
    height = math.floor(bottom - top - imgui.get_style().window_padding.y) - 1
    return reading.draw_reading(state, lesson.course, lesson.page, images, height)


def _draw_scene_panel(state: State, readback: FrameReadback) -> State:
    shown, has_matrix = readback.image.view, state.camera.has_fixed_planes
    if state.checked and not state.shows_page:
        state = checking.draw_findings(state, state.checked)
    if has_matrix:
        text("Your projection matrix", theme.ACCENT)
        state = matrix_panel.draw_matrix(state, shown)
    else:
        state = plane_panel.draw_planes(state, shown)
    _draw_cursor_depth(readback)
    if (chosen := _draw_main_buttons(state)) is not state:
        return chosen
    state = lesson_panel.draw_morph_controls(state)
    if state.view.split and widgets.section("Right side of the split"):
        state = plane_panel.draw_right_side(state, readback.image.viewports[-1].view)
    if widgets.section("Find and fix z-fighting"):
        if widgets.buttons(["Check this view"], "", columns=1):
            state = controls.request_check(state)
        state = plane_panel.draw_buffer(_draw_mode(state), shown)
    if readback.view.has_curve and widgets.section("Measure depth precision"):
        plots.draw_plots(state.scene, readback)
        text(describe_precision(readback.view.curve, readback.depth))
    if widgets.section("Set up the camera"):
        state = _draw_projection(_draw_pose(state))
        if not has_matrix:
            text("Projection matrix", theme.MUTED)
            state = matrix_panel.draw_matrix(state, readback.view)
    return _draw_presentation(state)


def _draw_main_buttons(state: State) -> State:
    view = state.view
    imgui.spacing()
    clicked = widgets.toggles(
        {"Split screen": bool(view.split), "Observer": bool(view.observer), "Course": False}
    )
    imgui.spacing()
    return MAIN_ACTIONS[clicked](state) if clicked else state


def _draw_presentation(state: State) -> State:
    """The text scale has buttons, since a slider would change size under the cursor."""
    if not widgets.section("Present and share"):
        return state
    widgets.label("Quality")
    if name := widgets.buttons(list(Quality), state.view.quality, columns=2):
        state = state.with_view(quality=name, samples=1)
    widgets.label("Theme")
    if name := widgets.buttons(list(Theme), state.view.theme, columns=2):
        state = state.with_view(theme=name)
    text("Text size", theme.MUTED)
    scales = {f"{scale:.0%}": scale for scale in TEXT_SCALES}
    if name := widgets.buttons(list(scales), f"{state.view.text_scale:.0%}", len(scales)):
        state = state.with_view(text_scale=scales[name])
    text("Copy the command that", theme.MUTED)
    if action := widgets.buttons(["opens this view", "renders it"], "", columns=2):
        state = controls.copy_command(state, rendering=action == "renders it")
    return state


def _draw_cursor_depth(readback: FrameReadback) -> None:
    depth = readback.depth
    is_hit = math.isfinite(depth)
    distance = f"{number(depth)} at the cursor" if is_hit else "nothing at the cursor"
    widgets.readout("Distance", distance)
    if not readback.view.has_curve:
        return
    step = float(readback.view.curve.step(depth))
    widgets.readout("Depth step", number(step, 3) if is_hit else "")


def _draw_mode(state: State) -> State:
    mode = widgets.menu("View", state.view.mode, list(Mode))
    return state.with_view(mode=mode) if mode else state


def _draw_pose(state: State) -> State:
    """Draw the up axis and camera choices. A dropped model has no command line to set them."""
    if state.tour:
        return state
    widgets.label("Up")
    current = next((name for name, up in UP_AXES.items() if up == state.camera.up), "")
    if name := widgets.buttons(list(UP_AXES), current, columns=3):
        state = settings.with_up(state, UP_AXES[name])
    cameras = {
        widgets.as_option(f"{k}: {name}"): camera
        for k, (name, camera) in enumerate(state.scene.cameras.items())
    }
    current = next((name for name, camera in cameras.items() if camera == state.camera), "free")
    if cameras and (name := widgets.menu("Camera", current, ["free", *cameras])) in cameras:
        state = replace(state, sweep_time=None).with_camera(cameras[name])
    return state


def _draw_projection(state: State) -> State:
    if state.camera.has_fixed_planes:
        return state
    if not isinstance(lens := state.camera.lens, Orthographic):
        widgets.label("Field of view")
        if (fov := widgets.slider("fov", state.camera.fov, 5, 150, log=False)) is not None:
            state = planes.with_lens(state, fov=fov)
    else:
        widgets.label("Height")
        size = diagonal_length(state.scene.bounds)
        height = widgets.slider("ortho", lens.height, 1e-3 * size, 3 * size)
        if height is not None:
            state = planes.with_lens(state, ortho=height)
    if widgets.checkbox("Orthographic", not state.camera.is_perspective) is not None:
        state = settings.toggle_orthographic(state)
    return state
