"""The guided start in the town. Each step sets the camera and the planes that its hint needs.

The guide is paused for as long as the user has changed either, and then it moves nothing.
"""

import math
from dataclasses import dataclass, replace

from nearfar.geometry.arrays import Pair, Triple
from nearfar.geometry.depth import Mapping
from nearfar.scene.camera import AUTO, Camera
from nearfar.scene.spatial.planes import NEAR_PRESETS
from nearfar.scene.view import Mode, Observer
from nearfar.viewer import keyboard, navigation, settings
from nearfar.viewer.state import GuideProgress, Motion, State

GLIDE_SECONDS = 2.5  # from wherever the camera was
DRIFT_SECONDS = 8.0  # from the last step's pose, since z-fighting flickers only in motion
GLIDE_HEIGHT = 0.25  # of its length, which clears the roofs


@dataclass(frozen=True)
class GuideStep:
    hint: str
    near: float
    near_range: Pair  # over which the hint holds
    eye: Triple
    target: Triple
    split: bool = False
    observer: bool = False
    morphed: bool = False


STEPS = (
    GuideStep(
        "This tour has the near plane at 1. Press Shift+N to move it closer to the eye.",
        near=1,
        near_range=(1, 1),
        eye=(-48, 29, 200),  # the tour has the camera; this is where the next step's drift starts
        target=(-12, 10, 100),
    ),
    GuideStep(
        "Watch the billboards and the far hills, and press Shift+N {times}.",
        near=0.1,
        near_range=(0.001, 1),
        eye=(-40, 26, 192),
        target=(-14, 10, 100),
    ),
    GuideStep(
        "The broken billboards and hills are z-fighting. Press X to compare a better depth buffer.",
        near=0.001,
        near_range=(0, 0.001),
        eye=(-30, 23, 186),
        target=(-16, 10, 100),
    ),
    GuideStep(
        "With the same near plane, {cure} in a float buffer is clean. Press O to see the camera.",
        near=0.001,
        near_range=(0, 0.001),
        eye=(-12, 24, 192),
        target=(0, 10, 100),
        split=True,
    ),
    GuideStep(
        "The camera keeps what is in its frustum, here with near {near:g}. Press M to project it.",
        near=10,
        near_range=(5, 30),
        eye=(-12, 24, 192),
        target=(0, 10, 100),
        observer=True,
    ),
    GuideStep(
        "In the NDC cube the town crowds against the far plane. Press {page_down} to learn why.",
        near=10,
        near_range=(5, 30),
        eye=(-12, 24, 192),
        target=(0, 10, 100),
        observer=True,
        morphed=True,
    ),
)


def is_active(state: State) -> bool:
    return bool(state.guide and not state.guide.is_paused)


def is_moving(state: State) -> bool:
    """Return True while the guide moves the camera."""
    if not state.guide or state.motion is not Motion.GUIDED:
        return False
    step, previous = STEPS[state.guide.step], STEPS[state.guide.step - 1]
    return state.guide.seconds < (GLIDE_SECONDS if step.eye == previous.eye else DRIFT_SECONDS)


def go_on(state: State) -> State:
    """Do the current step for the user. If the guide is paused or closed, resume or start it."""
    if not state.tour:
        return state.with_message("The guide is in the town. The course's menu leads there.")
    if not state.guide:
        return _enter(state, 0)
    index = state.guide.step + is_active(state)
    return _enter(state, index) if index < len(STEPS) else close(state)


def close(state: State) -> State:
    motion = Motion.FREE if state.motion is Motion.GUIDED else state.motion
    return replace(state, guide=None, motion=motion)


def follow(state: State, seconds: float) -> State:
    """Move on from each step that has been done, pause or resume, and move the camera."""
    if not (progress := state.guide):
        return state
    index = progress.step
    while not progress.is_paused and _has_camera(state) and _is_done(state, index):
        index += 1
    if index > progress.step:
        return _enter(state, index)
    if (is_paused := not _shows_step(state, index)) != progress.is_paused:
        if index == len(STEPS) - 1:  # there is nothing left to resume
            return close(state)
        progress = replace(progress, is_paused=is_paused)
        state = replace(state, guide=progress)
    if not is_moving(state):
        return state
    progress = replace(progress, seconds=progress.seconds + seconds)
    return replace(state, guide=progress).with_camera(_place_camera(state.camera, progress))


def format_hint(state: State, progress: GuideProgress) -> str:
    near, split = state.camera.near, state.view.split
    presses = sum(near == AUTO or preset < near for preset in NEAR_PRESETS)
    is_reversed = split and split.mapping == Mapping.REVERSED
    hint = STEPS[progress.step].hint.format(
        near=near,
        times={1: "once more", 2: "twice more"}.get(presses, "three times"),
        cure="reversed-Z" if is_reversed else "logarithmic depth",
        page_down=keyboard.page_down_label(),
    )
    return f"{progress.step + 1} of {len(STEPS)}: {hint}"


def _has_camera(state: State) -> bool:
    return state.motion is not Motion.FREE and state.sweep_time is None


def _is_morphed(state: State) -> bool:
    """Return True if the observer shows the NDC cube, or is on its way there."""
    if state.morph_goal is not None:
        return state.morph_goal == 1
    return bool(state.view.observer and state.view.observer.morph == 1)


def _is_done(state: State, index: int) -> bool:
    near, view = state.camera.near, state.view
    if index < 2:
        return near != AUTO and (near < 1 if index == 0 else near <= STEPS[2].near)
    return bool((view.split, view.observer, _is_morphed(state), False)[index - 2])


def _shows_step(state: State, index: int) -> bool:
    step, view, camera = STEPS[index], state.view, state.camera
    if camera.near == AUTO or not step.near_range[0] <= camera.near <= step.near_range[1]:
        return False
    split = view.split and replace(view.split, divider=0.5)
    return (
        _has_camera(state)
        and (state.motion is Motion.GUIDED) == (index > 0)
        and camera == _with_default_lens(state, camera.near)
        and (view.mode, view.mapping) == (Mode.SHADED, Mapping.STANDARD)
        and split == (settings.best_split(state) if step.split else None)
        and (bool(view.observer), _is_morphed(state)) == (step.observer, step.morphed)
        and not (state.checked or state.wants_check)
    )


def _with_default_lens(state: State, near: float) -> Camera:
    assert state.scene.environment
    pose = state.camera
    return replace(state.scene.environment.camera, eye=pose.eye, target=pose.target, near=near)


def _enter(state: State, index: int) -> State:
    """Set up a step. Keep the user's near plane and observer where they suit it."""
    step, near, (low, high) = STEPS[index], state.camera.near, STEPS[index].near_range
    if near == AUTO or not low < near < high:
        near = step.near
    camera, observer = _with_default_lens(state, near), state.view.observer or Observer()
    state = state.with_view(
        camera=camera,
        mode=Mode.SHADED,
        mapping=Mapping.STANDARD,
        split=None,
        observer=observer if step.observer else None,
    )
    if step.split:
        state = state.with_view(split=settings.best_split(state))
    return replace(
        state,
        guide=GuideProgress(index, camera, is_paused=False),
        motion=Motion.GUIDED if index else Motion.TOURING,
        rejoining=None if index else (camera, 0.0),
        morph_goal=float(step.morphed) if step.observer else None,
        sweep_time=None,
        checked=None,
        message_left=0,
    )


def _place_camera(camera: Camera, progress: GuideProgress) -> Camera:
    """Drift from the last step's pose to this one's, and glide on to that path in an arc."""
    first, last = (
        replace(camera, eye=step.eye, target=step.target)
        for step in STEPS[progress.step - 1 : progress.step + 1]
    )
    drifting = navigation.interpolate(first, last, min(progress.seconds / DRIFT_SECONDS, 1))
    if (fraction := progress.seconds / GLIDE_SECONDS) >= 1:
        return drifting
    height = GLIDE_HEIGHT * math.dist(progress.start.eye, first.eye) * math.sin(math.pi * fraction)
    gliding = navigation.interpolate(progress.start, drifting, fraction)
    return navigation.translate(gliding, 0, height, 0)
