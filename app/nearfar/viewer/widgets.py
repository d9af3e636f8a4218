"""The panel's widgets. Each control returns its new value, or None if it is unchanged."""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

from imgui_bundle import imgui

from nearfar.utils import theme
from nearfar.utils.parsing import parse_number
from nearfar.utils.text import number, printable
from nearfar.viewer.gui import color, em, text

Option = TypeVar("Option", bound=str)

LABEL_WIDTH = 6.2
FIELD_WIDTH = 4.4

_drafts: dict[int, str] = {}  # what has been typed into a field that is still active


def as_option(name: str) -> str:
    """Escape a name for use in a menu. imgui hides everything after ##."""
    return printable(name).replace("##", "# #")


def label(string: str, code: str = theme.MUTED, width: float = LABEL_WIDTH) -> None:
    imgui.align_text_to_frame_padding()
    text(string, code)
    if imgui.get_window_width() > em(width + 2.2 * FIELD_WIDTH):
        imgui.same_line(em(width))


def section(name: str) -> bool:
    """Draw a header and return True if it is open. It has no fill, to spare software drivers."""
    imgui.push_style_color(imgui.Col_.header, color(theme.CONTROL, 0))
    opened = imgui.collapsing_header(name)
    imgui.pop_style_color()
    return opened


def readout(name: str, value: str) -> None:
    text(name, theme.MUTED)
    imgui.same_line(em(LABEL_WIDTH))
    text(value)


def field(name: str, shown: str) -> str | None:
    """Return the new text once the user presses Enter or clicks elsewhere. Esc cancels."""
    _, typed = imgui.input_text(f"##{name}", shown, imgui.InputTextFlags_.auto_select_all)
    key = imgui.get_item_id()
    if imgui.is_item_edited():
        _drafts[key] = typed
    if imgui.is_item_active() or (draft := _drafts.pop(key, None)) is None:
        return None
    return None if imgui.is_key_pressed(imgui.Key.escape, False) else draft


def slider(
    name: str,
    value: float,
    low: float,
    high: float,
    log: bool = True,
    snap: Callable[[float], float] = lambda value: float(f"{value:.3g}"),
) -> float | None:
    """Draw a slider and a field for any number, including `inf`. Bad text raises InputError."""
    imgui.set_next_item_width(-em(FIELD_WIDTH) - imgui.get_style().item_spacing.x)
    clamped = min(max(value, low), high)
    # imgui's own log scale is float32 and flattens out near zero, so slide a fraction instead.
    fraction = math.log(clamped / low, high / low) if log else (clamped - low) / (high - low)
    flags = imgui.SliderFlags_.no_input | imgui.SliderFlags_.no_round_to_format
    dragged, fraction = imgui.slider_float(f"##{name}", fraction, 0.0, 1.0, "", flags)
    imgui.same_line()
    imgui.set_next_item_width(-1e-3)
    typed = field(f"{name} field", number(value))
    if dragged:
        return snap(low * (high / low) ** fraction if log else low + (high - low) * fraction)
    return None if typed is None else parse_number(typed)


def buttons(names: Sequence[str], current: str, columns: int) -> str | None:
    """Draw rows of buttons that fill the panel's width, with the current one highlighted."""
    return _draw_buttons({name: name == current for name in names}, columns, height=0)


def toggles(states: dict[str, bool], height: float = 1.9) -> str | None:
    """Draw one row of buttons, with those that are on highlighted."""
    return _draw_buttons(states, len(states), em(height))


def _draw_buttons(states: dict[str, bool], columns: int, height: float) -> str | None:
    spacing = imgui.get_style().item_spacing.x
    width = (imgui.get_content_region_avail().x + spacing) / min(len(states), columns) - spacing
    chosen = None
    imgui.push_style_var_x(imgui.StyleVar_.frame_padding, 0)
    for index, (name, is_on) in enumerate(states.items()):
        if index % columns:
            imgui.same_line()
        code = theme.ACCENT if is_on else theme.TEXT
        imgui.push_style_color(imgui.Col_.text, color(code))
        chosen = name if imgui.button(name, (width, height)) else chosen
        imgui.pop_style_color()
        if is_on:  # an outline, so that colour is not the only sign
            corners = imgui.get_item_rect_min(), imgui.get_item_rect_max()
            imgui.get_window_draw_list().add_rect(
                *corners, imgui.get_color_u32(color(code)), em(0.25)
            )
    imgui.pop_style_var()
    return chosen


def checkbox(name: str, on: bool) -> bool | None:
    changed, on = imgui.checkbox(name, on)
    return on if changed else None


def menu(
    name: str, chosen: Option, options: Sequence[Option], label_width: float = LABEL_WIDTH
) -> Option | None:
    label(name, width=label_width)
    imgui.set_next_item_width(-1e-3)
    changed, index = imgui.combo(f"##{name}", options.index(chosen), [str(o) for o in options])
    return options[index] if changed else None
