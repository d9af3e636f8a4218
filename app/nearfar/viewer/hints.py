"""Text over the scene: the hint bar with its status messages, and the help window."""

from collections.abc import Callable
from functools import partial

from imgui_bundle import imgui

from nearfar.course.parameters import Handle
from nearfar.scene.view import Mode
from nearfar.utils import theme
from nearfar.utils.text import printable
from nearfar.viewer import guide, keyboard, lessons
from nearfar.viewer.gui import color, em, fixed_window, text
from nearfar.viewer.state import Motion, State

Actions = dict[str, Callable[[State], State]]  # by the labels of their buttons

TOWN_TIP = "Try this: press P to sweep the near plane, or V for another view of the depth."
MODEL_TIP = "Try this: press C to check this view for z-fighting."
MATRIX_TIP = "The GPU draws with your matrix as it is. Press O to see what it keeps."
MODE_NOTES = {
    Mode.DEPTH: "Depth: the true distance to each surface, from white nearby to black far away.",
    Mode.DEPTH_BUFFER: "Depth buffer: stored values, 0 black and 1 white. N spreads them out.",
    Mode.PRECISION: "Precision: the distance to the next depth that the buffer can store.",
    Mode.FIGHTS: "Z-fighting: pink where the best depth settings show a different surface.",
}
TOUR_HINTS = {Motion.TOURING: "pause", Motion.PAUSED: "resume"}
HELP_COLUMN, HELP_KEYS = 24, 8.5  # widths in ems
FIRST_HELP_COLUMN = 3  # how many groups it holds


def _choose_tip(state: State) -> str:
    if state.message_left:
        return state.message
    if state.guide and guide.is_active(state):
        return guide.format_hint(state, state.guide)
    if observer := state.view.observer:
        goal = "the frustum into the NDC cube" if observer.morph < 1 else "it back"
        return f"Try this: press M to morph {goal}."
    if lesson := state.lesson:
        if state.bookmark:
            return f"You left this course at: {printable(state.bookmark.words.title[:80])}."
        if lesson.topic.stepped:
            return "Right and Left go through the steps."
        if any(isinstance(one, Handle) for one in lesson.topic.parameters.values()):
            return f"Drag the ringed points. {keyboard.page_down_label()} turns the page."
        return f"{keyboard.page_down_label()} turns the page."
    tip = MATRIX_TIP if state.camera.has_fixed_planes else TOWN_TIP if state.tour else MODEL_TIP
    return MODE_NOTES.get(state.view.mode, tip)


def _choose_keys(state: State) -> list[str]:
    near_key = [] if state.camera.has_fixed_planes else ["N near plane"]
    if state.view.observer:
        return [*near_key, "drag orbit", "wheel zoom", "O close"]
    if lesson := state.lesson:
        if lesson.topic.stepped:
            return [f"{keyboard.page_down_label()} next page", "R reset"]
        keys = ["drag pan" if lesson.topic.is_2d else "drag orbit", "wheel zoom"]
        if lesson.topic.animated:
            keys.append("Space play")
        return [*keys, "R reset"] if lesson.topic.parameters else []
    if state.tour:
        space = TOUR_HINTS.get(state.motion, "rejoin the tour")
        return [*near_key, "W A S D fly", "drag look", f"Space {space}"]
    return [*near_key, "drag orbit", "wheel zoom", "F frame"]


def _choose_actions(state: State) -> Actions:
    if page := state.bookmark:
        return {f"Resume at page {page.number}": partial(lessons.go_to, page=page)}
    if not state.guide:
        return {}
    if not guide.is_active(state):
        return {"Resume the guide" if state.guide.step else "Start the guide": guide.go_on}
    if state.guide.step == len(guide.STEPS) - 1:
        return {"Start the course": lessons.open_course, "Close": guide.close}
    return {"Next": guide.go_on, "Close": guide.close}


def draw_hints(state: State) -> tuple[State, float]:
    """Draw the hint bar at the bottom of the window. Return the new state and the bar's top."""
    width, height = imgui.get_io().display_size
    tip, actions = _choose_tip(state), _choose_actions(state)
    keys = "  ·  ".join([*_choose_keys(state), "H help"])
    if state.message_left and state.shows_page and not actions:
        keys = ""  # a second line would shrink the page

    flags = imgui.WindowFlags_.no_title_bar | imgui.WindowFlags_.no_scrollbar
    imgui.push_style_var(imgui.StyleVar_.window_rounding, 0.0)
    with fixed_window("hints", (0, height), (0, 1), width, flags=flags):
        buttons_start = _draw_text(tip, keys, actions, width)
        state = _draw_buttons(state, actions, buttons_start)
        top = imgui.get_window_pos().y
    imgui.pop_style_var()
    return state, top


def _measure_button(label: str) -> float:
    return imgui.calc_text_size(label).x + em(2)


def _draw_text(tip: str, keys: str, actions: Actions, width: float) -> float:
    """Leave room on the right for the buttons, and return where they start."""
    style = imgui.get_style()
    room = sum(_measure_button(label) + style.item_spacing.x for label in actions)
    end = width - style.window_padding.x - room
    text(tip, theme.ACCENT, wrap_at=end)
    keys_start = end - imgui.calc_text_size(keys).x - em(0.2)
    if not actions and keys_start > imgui.calc_text_size(tip).x + em(2):
        imgui.same_line(keys_start)
    text(keys, theme.MUTED, wrap_at=end)
    return end + style.item_spacing.x


def _draw_buttons(state: State, actions: Actions, start: float) -> State:
    if actions:
        imgui.set_cursor_pos((start, imgui.get_style().window_padding.y + em(0.2)))
    for label, action in actions.items():
        if imgui.button(label, (_measure_button(label), em(1.9))):
            state = action(state)
        imgui.same_line()
    return state


def draw_ring(x: float, y: float, ring_color: str = theme.TEXT) -> None:
    """Draw a ring around a point whose values the GUI shows."""
    for code, weight in ((theme.PANEL, 0.25), (ring_color, 0.11)):
        packed = imgui.get_color_u32(color(code))
        imgui.get_background_draw_list().add_circle((x, y), em(0.45), packed, 0, em(weight))


def draw_help() -> None:
    """Draw the groups of controls in two columns, or in one if the window is narrow."""
    width, height = imgui.get_io().display_size
    groups = list(keyboard.list_controls().items())
    columns = [groups[:FIRST_HELP_COLUMN], groups[FIRST_HELP_COLUMN:]]
    if width < em(2 * HELP_COLUMN + 1):
        columns = [groups]
    imgui.push_style_var(imgui.StyleVar_.window_border_size, 1.0)  # separates it from a page
    center, flags = (width / 2, height / 2), imgui.WindowFlags_.no_collapse
    help_width = em(len(columns) * HELP_COLUMN + 1)
    with fixed_window("Keys", center, (0.5, 0.5), help_width, height, flags):
        if imgui.begin_table("columns", len(columns), imgui.TableFlags_.sizing_stretch_same):
            for column in columns:
                imgui.table_next_column()
                for title, rows in column:
                    _draw_help_group(title, rows)
            imgui.end_table()
    imgui.pop_style_var()


def _draw_help_group(title: str, rows: list[tuple[str, str]]) -> None:
    imgui.separator_text(title)
    for keys, action in rows:
        text(keys, theme.ACCENT)
        imgui.same_line(em(HELP_KEYS))
        text(action)
    imgui.spacing()
