"""Check the current view, highlight the findings, and show buttons that apply their fixes."""

import math
from dataclasses import replace
from itertools import count

from imgui_bundle import imgui

from nearfar.diagnostics import messages
from nearfar.diagnostics.check import run_check
from nearfar.diagnostics.findings import Fix, Kind, Viewpoint
from nearfar.diagnostics.fixes import apply_fix
from nearfar.diagnostics.illustrations import make_highlight, make_mask
from nearfar.diagnostics.summary import group_by_cause
from nearfar.errors import NearfarError
from nearfar.geometry.arrays import Pair, bounding_slices
from nearfar.geometry.points import homogeneous
from nearfar.render.compositor import Compositor
from nearfar.render.sprite import Sprite
from nearfar.scene.trace import trace_point
from nearfar.scene.view import Mode, View
from nearfar.utils import theme
from nearfar.utils.text import printable
from nearfar.viewer.gui import color, em, text
from nearfar.viewer.state import Checked, State

MAX_PARTS = 5
BADGE_OFFSETS = ((1, -1), (-1, -1), (1, 1), (-1, 1))  # in ems; a badge takes the first that is free
FILL = (-1e-3, 0)  # a button size: ImGui stretches a negative width to the right edge


def check_current_view(state: State, compositor: Compositor) -> State:
    state = replace(state, wants_check=False)
    viewpoint = Viewpoint("this view", replace(state.view, split=None, mode=Mode.SHADED))
    try:
        result = run_check(compositor.peeler, state.scene, [viewpoint])
    except NearfarError as error:
        return state.with_message(str(error))
    if result.error:
        return state.with_message(result.error[0].upper() + result.error[1:])
    if not (fixes := result.fixes):
        return state.with_message("No z-fighting or clipping found in this view.")
    localized = (detection for detection in fixes if detection.kind is not Kind.FAR_FROM_ORIGIN)
    pixels = make_highlight(make_mask(localized, state.view.size))
    box = bounding_slices(pixels[..., 3] > 0)
    sprite = Sprite(pixels[box], box[1].start, box[0].start) if box else None
    return replace(
        state, checked=Checked(state.view, fixes, group_by_cause(fixes), sprite), message_left=0
    )


def draw_badges(state: State, shown: View, left: int) -> None:
    """Draw a numbered badge at the world position of each finding that the panel lists."""
    if not state.checked or state.shows_page:
        return
    parts = [part for cause in state.checked.causes for part in cause.parts[:MAX_PARTS]]
    centers: list[Pair] = []
    for index, part in enumerate(parts, 1):
        trace = trace_point(homogeneous(part.detection.position), replace(shown, depth_clamp=True))
        if trace.window is not None and not trace.outside:
            x, y = left + trace.window[0], shown.size[1] - trace.window[1]
            around = [(x + em(dx), y + em(dy)) for dx, dy in BADGE_OFFSETS]
            free = (c for c in around if all(math.dist(c, other) > em(1.5) for other in centers))
            centers.append(next(free, around[0]))
            _draw_badge(str(index), x, y, centers[-1])


def draw_findings(state: State, checked: Checked) -> State:
    """Draw the findings at the top of the panel."""
    text("Findings", theme.ACCENT)
    imgui.same_line(imgui.get_window_width() - em(4.4))
    if imgui.small_button("Close"):
        state = replace(state, checked=None)
    for fix in dict.fromkeys(cause.parts[0].fix for cause in checked.causes):
        state = _draw_fix_button(state, fix)
    text(messages.describe_totals(checked.fixes, 1))
    numbers = count(1)
    for cause in checked.causes:
        text(cause.text)
        for part in cause.parts[:MAX_PARTS]:
            text(printable(f"{next(numbers)}. {part.text if part.fix.gap else part.subject}"))
        text(printable(f"{cause.describe_rest(MAX_PARTS)} {cause.advice}".strip()), theme.MUTED)
        imgui.separator()
    return state


def _draw_fix_button(state: State, fix: Fix) -> State:
    done = replace(state, checked=None).with_message("Applied. Press C to check again.")
    changes = messages.changed_planes(fix)
    if changes and imgui.button(messages.describe_planes(fix), FILL):
        fix = Fix(near=fix.near, far=fix.far)
    elif fix.mapping and imgui.button(f"Use the {fix.mapping} mapping with 32-bit float", FILL):
        fix = Fix(mapping=fix.mapping, depth_format=fix.depth_format)
    else:
        return state
    view = apply_fix(fix, state.view.with_free_planes("a fix"))
    return replace(done, view=view.with_fixed_planes(), sweep_time=None)


def _draw_badge(label: str, x: float, y: float, center: Pair) -> None:
    canvas, size = imgui.get_background_draw_list(), imgui.calc_text_size(label)
    fill, stroke = (imgui.get_color_u32(color(code)) for code in (theme.PANEL, theme.TEXT))
    canvas.add_line((x, y), center, stroke, em(0.1))
    canvas.add_circle_filled(center, em(0.7), fill)
    canvas.add_text((center[0] - size.x / 2, center[1] - size.y / 2), stroke, label)
