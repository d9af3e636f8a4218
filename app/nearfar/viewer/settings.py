"""State changes for the split screen, the projection type and the up axis."""

import math
from dataclasses import replace
from typing import Any

from nearfar.geometry.arrays import Triple
from nearfar.geometry.depth import DepthFormat
from nearfar.precision.reference import best_mapping
from nearfar.scene.camera import AUTO
from nearfar.scene.framing import three_quarter_view
from nearfar.scene.scene import frame_scene
from nearfar.scene.spatial.planes import NEAR_PRESETS
from nearfar.scene.view import Split
from nearfar.viewer.planes import with_finite_far, with_lens
from nearfar.viewer.state import State

GRAB_MARGIN = 0.012  # the distance at which the cursor grabs it, as a fraction of the width


def toggle_split(state: State) -> State:
    if state.view.split:
        return state.with_view(split=None)
    return replace(state, morph_goal=None).with_view(split=best_split(state), observer=None)


def best_split(state: State) -> Split:
    """Return a right side with the same planes, and the best depth buffer."""
    mapping = best_mapping(state.camera, state.clip_control)
    if state.camera.has_fixed_planes:  # another mapping would need another matrix
        mapping = state.view.mapping
    return Split(mapping=mapping, depth_format=DepthFormat.FLOAT_32)


def with_right_side(state: State, **changes: Any) -> State:
    split = state.view.split
    return state.with_view(split=replace(split, **changes)) if split and changes else state


def is_on_divider(state: State, x: float) -> bool:
    split = state.view.split
    return split is not None and abs(x - split.divider) < GRAB_MARGIN


def with_divider(state: State, x: float) -> State:
    """Move the divider. Keep it off the edges, where it could not be grabbed again."""
    return with_right_side(state, divider=min(max(x, GRAB_MARGIN), 1 - GRAB_MARGIN))


def toggle_orthographic(state: State) -> State:
    """Switch projection, keeping the scale at the target and replacing any invalid planes."""
    camera = state.camera
    if camera.is_perspective:
        height = camera.lens.height_at(math.dist(camera.eye, camera.target))
        return with_lens(with_finite_far(state) if camera.far == math.inf else state, ortho=height)
    if camera.near != AUTO and state.fitted.near_far[0] <= 0:
        return with_lens(state, ortho=None, near=AUTO if not state.tour else NEAR_PRESETS[3])
    return with_lens(state, ortho=None)


def with_up(state: State, up: Triple) -> State:
    """Set the up axis, and frame the model again."""
    camera = three_quarter_view(replace(state.camera, up=up))
    return replace(state, up=up).with_camera(frame_scene(state.scene, camera, state.view.aspect))
