"""Moving the near and far planes."""

import math
from dataclasses import replace
from typing import Any

from nearfar.errors import InputError
from nearfar.scene.camera import AUTO, planes_of
from nearfar.window.state import State

NEAR_PRESETS = (0.001, 0.01, 0.1, 1.0, 10.0, 30.0)


def with_lens(state: State, **changes: Any) -> State:
    """Change the camera's planes or lens. What it cannot take is explained, and not applied."""
    try:
        return state.with_camera(replace(state.camera, **changes))
    except InputError as error:
        return state.telling(str(error))


def usable_presets(state: State) -> list[float]:
    far = state.camera.far
    return [near for near in NEAR_PRESETS if far == AUTO or near < far]


def next_preset(state: State, backwards: bool) -> State:
    near, _ = planes_of(state.fitted)
    presets = usable_presets(state)
    if not presets:
        return state.telling("Every preset is beyond the far plane.")
    if backwards:
        return with_lens(state, near=max((p for p in presets if p < near), default=presets[-1]))
    return with_lens(state, near=min((p for p in presets if p > near), default=presets[0]))


def scale_near(state: State, factor: float) -> State:
    near, _ = planes_of(state.fitted)
    return with_lens(state, near=near * factor or NEAR_PRESETS[0])  # orthographic near may be 0


def scale_far(state: State, factor: float) -> State:
    _, far = planes_of(state.fitted)
    if math.isinf(far) and factor < 1:  # come back from infinity to the end of the scene
        return with_lens(state, far=with_lens(state, far=AUTO).fitted.far)
    return with_lens(state, far=far * factor)
