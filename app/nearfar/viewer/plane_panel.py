"""The panel's controls for the planes and the depth buffer, on either side of a split screen."""

import math

from imgui_bundle import imgui, imgui_ctx

from nearfar.geometry.depth import DepthFormat, Mapping
from nearfar.precision.advice import far_plane_warning
from nearfar.scene.camera import AUTO
from nearfar.scene.framing import diagonal_length
from nearfar.scene.spatial.planes import NEAR_PRESETS
from nearfar.scene.view import View
from nearfar.utils import theme
from nearfar.utils.text import number
from nearfar.viewer import planes, settings, widgets
from nearfar.viewer.gui import em, text
from nearfar.viewer.state import State


def draw_planes(state: State, shown: View) -> State:
    return _draw_far(_draw_near(state, shown), shown)


def _near_range(state: State) -> tuple[float, float]:
    size = diagonal_length(state.scene.bounds)
    return min(NEAR_PRESETS[0], 1e-5 * size), 10 * NEAR_PRESETS[-1] if state.tour else 3 * size


def _far_range(state: State) -> tuple[float, float]:
    size = diagonal_length(state.scene.bounds)
    return 1e-4 * size, 100 * size


def _draw_near(state: State, shown: View) -> State:
    widgets.label("Near plane", theme.ACCENT)
    if (auto := widgets.checkbox("auto##near", state.camera.near == AUTO)) is not None:
        state = planes.with_lens(state, near=AUTO if auto else shown.camera.near)
    imgui.same_line(em(11.5))
    if widgets.checkbox("sweep", state.sweep_time is not None) is not None:
        state = planes.toggle_sweep(state)
    if (near := widgets.slider("near", shown.curve.near, *_near_range(state))) is not None:
        state = planes.with_lens(state, near=near)
    current = "" if state.camera.near == AUTO else number(state.camera.near, 9)
    if preset := widgets.buttons([number(near) for near in NEAR_PRESETS], current, columns=6):
        state = planes.with_lens(state, near=float(preset))
    return state


def _draw_far(state: State, shown: View) -> State:
    widgets.label("Far plane")
    if (auto := widgets.checkbox("auto##far", state.camera.far == AUTO)) is not None:
        state = planes.with_lens(state, far=AUTO) if auto else planes.with_finite_far(state)
    imgui.same_line(em(11.5))
    if (infinite := widgets.checkbox("infinite", state.camera.far == math.inf)) is not None:
        state = planes.with_lens(state, far=math.inf) if infinite else planes.with_finite_far(state)
    if (far := widgets.slider("far", shown.curve.far, *_far_range(state))) is not None:
        state = planes.with_lens(state, far=far)
    return state


def _draw_buffer_settings(shown: View) -> dict[str, object]:
    """Draw the depth buffer controls for either side of a split, and return the changes."""
    changes = {
        "mapping": widgets.menu("Mapping", shown.mapping, list(Mapping)),
        "depth_format": widgets.menu("Format", shown.depth_format, list(DepthFormat)),
        "depth_clamp": widgets.checkbox("Clamp depth instead of clipping", shown.depth_clamp),
    }
    return {name: value for name, value in changes.items() if value is not None}


def draw_buffer(state: State, shown: View) -> State:
    state = state.with_view(**_draw_buffer_settings(shown))
    if shown.has_curve and (warning := far_plane_warning(shown.curve)):
        text(warning, theme.MUTED)
    return state


def draw_right_side(state: State, right: View) -> State:
    split = state.view.split
    if not split:
        return state
    with imgui_ctx.push_id("right"):
        changes = _draw_buffer_settings(right)
        if right.camera.has_fixed_planes:
            return settings.with_right_side(state, **changes)
        for name, value, limits in (
            ("near", right.curve.near, _near_range(state)),
            ("far", right.curve.far, _far_range(state)),
        ):
            widgets.label(f"{name.capitalize()} plane")
            setting = getattr(split, name)
            if (same := widgets.checkbox(f"as left##{name}", setting is None)) is not None:
                changes[name] = None if same else value
            imgui.same_line(em(11.5))
            if (auto := widgets.checkbox(f"auto##{name}", setting == AUTO)) is not None:
                changes[name] = AUTO if auto else value
            if (distance := widgets.slider(name, value, *limits)) is not None:
                changes[name] = distance
    return settings.with_right_side(state, **changes)
