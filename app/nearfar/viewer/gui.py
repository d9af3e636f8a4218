"""Dear ImGui integration: style, input and rendering."""

from collections.abc import Iterator
from contextlib import contextmanager

from imgui_bundle import imgui, implot

from nearfar.geometry.arrays import Size
from nearfar.geometry.color import rgb
from nearfar.utils import fonts, theme
from nearfar.utils.theme import Theme

FONT_SIZE, CODE_FONT_SIZE = 16.0, 14.0
NO_WRAP = -1
# The keys needed to edit a number field, by their pyglet names.
KEYS = {
    "BACKSPACE": imgui.Key.backspace,
    "DELETE": imgui.Key.delete,
    "END": imgui.Key.end,
    "ENTER": imgui.Key.enter,
    "RETURN": imgui.Key.enter,
    "NUM_ENTER": imgui.Key.keypad_enter,
    "ESCAPE": imgui.Key.escape,
    "HOME": imgui.Key.home,
    "LEFT": imgui.Key.left_arrow,
    "RIGHT": imgui.Key.right_arrow,
    "A": imgui.Key.a,
    "LCTRL": imgui.Key.mod_ctrl,
    "RCTRL": imgui.Key.mod_ctrl,
    "LCOMMAND": imgui.Key.mod_super,  # on macOS, imgui swaps this with Ctrl
    "RCOMMAND": imgui.Key.mod_super,
    "LSHIFT": imgui.Key.mod_shift,
    "RSHIFT": imgui.Key.mod_shift,
}


def color(code: str, alpha: float = 1.0) -> imgui.ImVec4:
    """Return a named colour in the theme of imgui's current style, as `em` follows its font."""
    is_light = imgui.get_style_color_vec4(imgui.Col_.window_bg).x > 0.5
    return imgui.ImVec4(*rgb((Theme.LIGHT if is_light else Theme.DARK).color(code)), alpha)


def em(count: float) -> float:
    """Convert ems to pixels. Lengths are given in ems so that they follow the display scale."""
    return count * imgui.get_font_size()


def text(string: str, code: str = theme.TEXT, wrap_at: float = 0) -> None:
    """Draw text. It is not a format string, so text from a user's file is safe.

    Lines wrap at the window's edge, at an x within it, or never with `NO_WRAP`.
    """
    imgui.push_style_color(imgui.Col_.text, color(code))
    imgui.push_text_wrap_pos(wrap_at)
    imgui.text_unformatted(string)
    imgui.pop_text_wrap_pos()
    imgui.pop_style_color()


@contextmanager
def code_font() -> Iterator[None]:
    imgui.push_font(imgui.get_io().fonts.fonts[1], CODE_FONT_SIZE)
    try:
        yield
    finally:
        imgui.pop_font()


@contextmanager
def fixed_window(
    name: str,
    position: tuple[float, float],
    pivot: tuple[float, float],
    width: float,
    max_height: float = 1e5,
    flags: int = 0,
) -> Iterator[bool]:
    """Open a window with its `pivot` at `position`, and a height that fits its contents."""
    flags |= imgui.WindowFlags_.always_auto_resize | imgui.WindowFlags_.no_move
    imgui.set_next_window_pos(position, imgui.Cond_.always, pivot)
    imgui.set_next_window_size_constraints((width, 0), (width, max_height))
    opened, _ = imgui.begin(name, None, flags)
    try:
        yield opened
    finally:
        imgui.end()


class Gui:
    def __init__(self) -> None:
        imgui.create_context()
        implot.create_context()
        self.io = imgui.get_io()
        self.io.set_ini_filename(None)
        self.io.config_input_text_cursor_blink = False  # a still window is not redrawn
        self.io.fonts.add_font_from_file_ttf(str(fonts.font_file()), FONT_SIZE)
        self.io.fonts.add_font_from_file_ttf(str(fonts.font_file(fonts.Face.CODE)), FONT_SIZE)
        self._style: tuple[float, Theme] | None = None
        imgui.backends.opengl3_init("#version 330 core")

    def send_key(self, name: str, down: bool) -> None:
        if name in KEYS:
            self.io.add_key_event(KEYS[name], down)

    def type_text(self, string: str) -> None:
        for modifier in (imgui.Key.mod_ctrl, imgui.Key.mod_super):  # imgui ignores text under these
            self.io.add_key_event(modifier, False)
        self.io.add_input_characters_utf8(string)

    def leave_field(self) -> None:
        imgui.internal.clear_active_id()

    @property
    def is_busy(self) -> bool:
        """True while events are queued, a key repeats in a field, or a widget is held."""
        is_repeating = self.io.want_text_input and any(map(imgui.is_key_down, KEYS.values()))
        is_pending = len(imgui.get_current_context().input_events_queue) > 0
        return (
            is_pending or is_repeating or (imgui.is_any_item_active() and imgui.is_any_mouse_down())
        )

    @property
    def is_mouse_down(self) -> bool:
        return imgui.is_any_mouse_down()

    def close_menu(self) -> bool:
        """Return True if one was open."""
        if is_open := imgui.is_popup_open("", imgui.PopupFlags_.any_popup):
            imgui.internal.close_popup_to_level(0, True)
        return is_open

    def covers(self, x: float, y: float) -> bool:
        """Return True if the GUI should receive mouse input at this point.

        imgui's own `want_capture_mouse` is a frame late, so a quick click would reach the camera.
        """
        if imgui.is_popup_open("", imgui.PopupFlags_.any_popup):
            return True
        return any(
            window.active
            and not window.flags & imgui.WindowFlags_.no_mouse_inputs
            and 0 <= x - window.pos.x <= window.size.x
            and 0 <= y - window.pos.y <= window.size.y
            for window in imgui.get_current_context().windows
        )

    @contextmanager
    def frame(self, size: Size, scale: float, colors: Theme, seconds: float) -> Iterator[None]:
        """Collect the widgets created in this block, then draw them to the bound framebuffer."""
        if (scale, colors) != self._style:
            self._style = scale, colors
            _apply_style(scale, colors)
        self.io.display_size = imgui.ImVec2(*size)
        self.io.delta_time = max(seconds, 1e-6)
        imgui.backends.opengl3_new_frame()
        imgui.new_frame()
        yield
        imgui.render()
        imgui.backends.opengl3_render_draw_data(imgui.get_draw_data())

    def close(self) -> None:
        imgui.backends.opengl3_shutdown()
        implot.destroy_context()
        imgui.destroy_context()


def _apply_style(scale: float, colors: Theme) -> None:
    def pixels(x: int, y: int) -> imgui.ImVec2:
        return imgui.ImVec2(round(x * scale), round(y * scale))  # fractions cause stray scrollbars

    style, slots = imgui.get_style(), imgui.Col_
    (imgui.style_colors_light if colors is Theme.LIGHT else imgui.style_colors_dark)()
    style.font_scale_dpi = scale
    style.window_border_size = 0
    style.window_rounding, style.popup_rounding = 8 * scale, 4 * scale
    style.frame_rounding = style.grab_rounding = 4 * scale
    style.grab_min_size = style.scrollbar_size = 12 * scale
    style.window_padding = pixels(12, 8)
    style.frame_padding = pixels(6, 3)
    style.item_spacing = pixels(6, 5)
    style.item_inner_spacing = pixels(5, 4)
    style.cell_padding = pixels(4, 2)
    style.separator_text_padding = pixels(0, 3)
    style.separator_text_border_size = max(round(scale), 1)
    for rgba, parts in (
        (color(theme.TEXT), [slots.text]),
        (color(theme.MUTED), [slots.text_disabled]),
        (color(theme.PANEL), [slots.window_bg, slots.popup_bg, slots.scrollbar_bg]),
        (color(theme.PANEL), [slots.title_bg, slots.title_bg_active, slots.title_bg_collapsed]),
        (color(theme.CONTROL), [slots.frame_bg, slots.button, slots.separator, slots.tab]),
        (color(theme.CONTROL, 0.55), [slots.header]),
        (
            color(theme.HOVERED),
            [slots.frame_bg_hovered, slots.button_hovered, slots.header_hovered],
        ),
        (color(theme.PRESSED), [slots.frame_bg_active, slots.button_active, slots.header_active]),
        (color(theme.PRESSED), [slots.tab_selected, slots.tab_hovered]),
        (color(theme.ACCENT), [slots.slider_grab, slots.slider_grab_active, slots.check_mark]),
        (color(theme.AXIS), [slots.scrollbar_grab]),
    ):
        for part in parts:
            style.set_color_(part, rgba)
