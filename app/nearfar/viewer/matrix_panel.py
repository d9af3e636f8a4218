"""The panel's projection matrix: edit its entries, paste another, and read its diagnosis."""

from collections.abc import Sequence
from dataclasses import replace

from imgui_bundle import imgui

from nearfar.matrices.warnings import explain_view, matrix_warnings
from nearfar.scene.view import View
from nearfar.utils import theme
from nearfar.utils.parsing import parse_number
from nearfar.utils.text import number
from nearfar.viewer import matrices, widgets
from nearfar.viewer.gui import color, em, text
from nearfar.viewer.state import State

PASTE, RESTORE = "Paste a matrix", "Use near and far"
COLUMN_WIDTHS = (1.3, 1.3, 2, 1.8)
DEPTH_DIGITS = {(2, 2): 8, (2, 3): 5}  # the entries that hold near and far


def draw_matrix(state: State, shown: View) -> State:
    """After an edit the camera keeps that matrix, in place of its field of view and planes."""
    matrix = shown.clip_from_eye
    if edit := draw_entries(matrix.ravel().tolist()):
        matrix[divmod(edit[0], 4)] = edit[1]
        return matrices.with_matrix(state, matrix)

    is_fixed = state.camera.has_fixed_planes
    action = widgets.buttons([PASTE, RESTORE] if is_fixed else [PASTE], "", columns=2)
    if is_fixed:
        text(explain_view(shown).summary)
        for warning in matrix_warnings(shown):
            text(warning, theme.ACCENT)
    else:
        text("Type in an entry to change it.", theme.MUTED)
    if action == RESTORE:
        return matrices.without_matrix(state)
    return replace(state, wants_paste=True) if action == PASTE else state


def draw_entries(values: Sequence[float]) -> tuple[int, float] | None:
    """Draw 16 fields, row by row. Return the index and value of one that has just been edited."""
    typed = []
    imgui.push_style_var_x(imgui.StyleVar_.frame_padding, em(0.15))
    imgui.push_style_var_x(imgui.StyleVar_.cell_padding, em(0.1))
    if imgui.begin_table("matrix", 4, imgui.TableFlags_.sizing_stretch_prop):
        for name, width in zip("xyzw", COLUMN_WIDTHS, strict=True):
            imgui.table_setup_column(name, 0, width)
        typed = [_draw_entry(*divmod(index, 4), value) for index, value in enumerate(values)]
        imgui.end_table()
    imgui.pop_style_var(2)
    return next(((k, parse_number(one)) for k, one in enumerate(typed) if one is not None), None)


def _draw_entry(row: int, column: int, value: float) -> str | None:
    """Return the text if the user has just changed it."""
    digits = DEPTH_DIGITS.get((row, column))
    shade = theme.ACCENT if digits else theme.TEXT if value else theme.MUTED
    imgui.table_next_column()
    imgui.set_next_item_width(-1e-3)
    imgui.push_style_color(imgui.Col_.text, color(shade))
    typed = widgets.field(f"{row}{column}", number(value, digits or 3))
    imgui.pop_style_color()
    return typed
