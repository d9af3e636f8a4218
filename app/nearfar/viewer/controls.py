"""State changes for keys, mouse movement and elapsed time."""

import math
from dataclasses import replace

import numpy as np

from nearfar.content.command_line import format_command
from nearfar.course.lesson import Lesson
from nearfar.geometry.arrays import unit
from nearfar.scene.framing import diagonal_length
from nearfar.scene.scene import frame_scene
from nearfar.scene.view import Mode
from nearfar.utils.text import number, printable
from nearfar.viewer import guide, lessons, navigation, observing, planes, settings
from nearfar.viewer.state import Motion, State

# Key names are pyglet's. Each movement key maps to a direction: (right, up, forward).
MOVES = {
    "W": (0, 0, 1), "S": (0, 0, -1),
    "A": (-1, 0, 0), "D": (1, 0, 0),
    "Q": (0, -1, 0), "E": (0, 1, 0),
}  # fmt: skip
# Some keyboards report a shifted bracket as a brace.
PLANE_FACTORS = {
    "BRACKETLEFT": 0.5, "BRACELEFT": 0.5, "DOWN": 0.5,
    "BRACKETRIGHT": 2.0, "BRACERIGHT": 2.0, "UP": 2.0,
}  # fmt: skip
SHIFT_KEYS = frozenset({"LSHIFT", "RSHIFT"})
SHIFT_BOOST = 4.0
WHEEL_FACTOR = 1.2
REJOIN_SECONDS = 2.0


def press(state: State, key: str, shift: bool = False) -> State:
    state = guide.follow(state, 0)  # so that keys pressed within one frame are steps of their own
    state = replace(state, held=state.held | {key})
    if key in MOVES:
        return replace(_leave_tour(state), tapped=state.tapped | {key})
    if key in PLANE_FACTORS:
        return (planes.scale_far if shift else planes.scale_near)(state, PLANE_FACTORS[key])
    if state.lesson and (changed := _press_in_lesson(state, state.lesson, key, shift)):
        return changed
    match key:
        case "PAGEDOWN" | "PAGEUP":
            return lessons.turn_page(state, 1 if key == "PAGEDOWN" else -1)
        case "C":
            return request_check(state)
        case "G":
            return guide.go_on(state)
        case "O":
            return observing.toggle(state)
        case "M":
            return observing.start_morph(state)
        case "N":
            return planes.next_preset(state, backwards=shift)
        case "V":
            modes = list(Mode)
            mode = modes[(modes.index(state.view.mode) + (-1 if shift else 1)) % len(modes)]
            return state.with_view(mode=mode)
        case "X":
            return settings.toggle_split(state)
        case "P":
            return planes.toggle_sweep(state)
        case "F":
            framed = frame_scene(state.scene, state.camera, state.view.aspect)
            return _leave_tour(state).with_camera(framed)
        case "SPACE":
            return _toggle_tour(state)
        case "H":
            return replace(state, help_open=not state.help_open)
        case "R" if state.initial:
            reset = state.initial.with_view(size=state.view.size).with_appearance_of(state)
            reset = replace(reset, home=state.home, clip_control=state.clip_control)
            return replace(reset, initial=state.initial, visited=state.visited)
    return state


def _press_in_lesson(state: State, lesson: Lesson, key: str, shift: bool) -> State | None:
    match key:
        case "RIGHT" | "LEFT" | "TAB":
            return lessons.next_step(state, lesson, -1 if key == "LEFT" or shift else 1)
        case "SPACE" | "P":
            return lessons.toggle_play(state, lesson)
        case "F":
            pose = lesson.topic.camera
            return state.with_camera(replace(state.camera, eye=pose.eye, target=pose.target))
        case "T":
            return replace(state, shows_text=not state.shows_text)
        case "V" if not lesson.objects:
            return state.with_message("This page has no other view of a depth buffer.")
    return None


def copy_command(state: State, rendering: bool) -> State:
    """Copy the command that opens this view or, if `rendering`, saves it as an image."""
    if state.lesson and not state.lesson.page:
        return state.with_message("An exercise's result has no command to copy.")
    source, output = state.file or state.scene.name, "shot.png" if rendering else ""
    size = state.view.size if rendering else state.window_size or state.view.size
    view = replace(state.view, size=size)
    command = printable(format_command(source, view, state.lesson, output))
    action = "saves this view as shot.png" if rendering else "opens this view"
    return replace(state, to_copy=command).with_message(f"Copied the command that {action}.")


def release(state: State, key: str) -> State:
    return replace(state, held=state.held - {key})


def drag(state: State, right: float, down: float) -> State:
    """Look around the town, or orbit a model. Distances are fractions of the window's height."""
    if not right and not down:
        return state
    if state.tour:
        angle = 1.5 * math.radians(state.camera.fov)
        camera = navigation.rotate(state.camera, angle * right, -angle * down)
        return _leave_tour(state).with_camera(camera)
    return state.with_camera(navigation.orbit(state.camera, math.pi * right, -math.pi * down))


def scroll(state: State, notches: float, outside: bool = False) -> State:
    """Zoom the observer if `outside`. Otherwise set the town's flying speed, or zoom."""
    factor, size = WHEEL_FACTOR ** min(max(notches, -20), 20), diagonal_length(state.scene.bounds)
    if outside and state.view.observer:
        return observing.adjust(state, zoom=state.view.observer.zoom * factor)
    if state.tour:
        speed = min(max(state.speed * factor, 1e-5 * size), size)
        return replace(state, speed=speed).with_message(f"Speed {number(speed, 2)} per second")
    return state.with_camera(navigation.zoom(state.camera, 1 / factor, size))


def advance(state: State, seconds: float) -> State:
    """Advance the camera, the animations and the message timer by `seconds`."""
    state = observing.advance_morph(guide.follow(_move_camera(state, seconds), seconds), seconds)
    lesson = state.lesson
    state = lessons.play(state, lesson, seconds) if lesson else planes.sweep(state, seconds)
    return replace(state, tapped=frozenset(), message_left=max(state.message_left - seconds, 0))


def is_animating(state: State) -> bool:
    """Return True if `advance` would change the picture."""
    is_flying = any(key in MOVES for key in state.held | state.tapped)
    is_playing = state.sweep_time is not None or state.morph_goal is not None
    return is_flying or is_playing or state.motion is Motion.TOURING or guide.is_moving(state)


def close_topmost(state: State) -> State | None:
    """Close the help, the findings or the trace. Return None if none is open."""
    if state.help_open:
        return replace(state, help_open=False)
    if state.checked:
        return replace(state, checked=None)
    return replace(state, traced=None) if state.traced else None


def _move_camera(state: State, seconds: float) -> State:
    keys = [MOVES[key] for key in state.held | state.tapped if key in MOVES]
    if state.motion is Motion.TOURING and state.tour:
        time = state.tour_time + seconds
        camera, rejoining = state.tour.camera_at(state.camera, time), None
        if state.rejoining and (elapsed := state.rejoining[1] + seconds) < REJOIN_SECONDS:
            rejoining = state.rejoining[0], elapsed
            camera = navigation.interpolate(rejoining[0], camera, elapsed / REJOIN_SECONDS)
        return replace(state, tour_time=time, rejoining=rejoining).with_camera(camera)
    if keys:
        distance = state.speed * seconds * (SHIFT_BOOST if state.held & SHIFT_KEYS else 1)
        offset = distance * unit(np.sum(keys, axis=0))
        return state.with_camera(navigation.translate(state.camera, *offset))
    return state


def _leave_tour(state: State) -> State:
    return replace(state, motion=Motion.FREE, rejoining=None)


def request_check(state: State) -> State:
    """Request a z-fighting check. Pause all motion, since the overlay fits only this view."""
    if state.lesson:
        return state.with_message("C checks the town or a model, not a lesson.")
    stopped = {Motion.TOURING: Motion.PAUSED, Motion.GUIDED: Motion.FREE}
    motion = stopped.get(state.motion, state.motion)
    paused = replace(state, motion=motion, sweep_time=None, checked=None, wants_check=True)
    return paused.with_view(observer=None).with_message("Checking this view...")


def _toggle_tour(state: State) -> State:
    if not state.tour:
        return state.with_message("This scene has no tour. Drag to orbit it.")
    if state.motion is Motion.TOURING:
        return replace(state, motion=Motion.PAUSED)
    rejoining = state.rejoining if state.motion is Motion.PAUSED else (state.camera, 0.0)
    return replace(state, motion=Motion.TOURING, rejoining=rejoining)
