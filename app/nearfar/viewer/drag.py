"""Mouse drags. What is under the cursor when the button is pressed decides what a drag moves."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from nearfar.geometry import homogeneous, join
from nearfar.geometry.arrays import Floats, Pair
from nearfar.render.diagrams.drawing import Drawing
from nearfar.render.diagrams.page import Page
from nearfar.viewer import controls, lessons, navigation, observing, settings
from nearfar.viewer.state import State

DragHandler = Callable[[State, Pair, Pair], State]  # takes cursor position and delta, in pixels

PICK_RADIUS = 1.1  # in ems of the page


def pick_drag_handler(state: State, page: Page | None, x: float, y: float) -> DragHandler:
    width, height = state.view.size
    if page and (handle := _pick_handle(page, x, y)):
        return handle
    if page and (grip := _pick_grip(page, x, y)):
        return grip
    if settings.is_on_divider(state, x / width):
        return lambda state, position, _: settings.with_divider(state, position[0] / width)
    if is_over_observer(state, page, x, y):
        return lambda state, _, delta: observing.orbit(state, delta[0] / height, delta[1] / height)
    if page and page.drawings and state.lesson and state.lesson.topic.is_2d:
        drawing = next((one for one in page.drawings if one.contains(x, y)), page.drawings[0])
        return lambda state, _, delta: _pan(state, delta, drawing.box[3])
    return lambda state, _, delta: controls.drag(state, delta[0] / height, delta[1] / height)


def is_over_observer(state: State, page: Page | None, x: float, y: float) -> bool:
    """Return True if the cursor is anywhere on the observer page except the camera preview."""
    drawings = page.drawings if page and state.view.observer else []
    return bool(drawings) and not drawings[0].contains(x, y)


def _pick_handle(page: Page, x: float, y: float) -> DragHandler | None:
    candidates = [
        (distance, name, drawing)
        for drawing in page.drawings
        for name, position in drawing.handles.items()
        if (distance := math.dist(position, (x, y))) < PICK_RADIUS * page.em
    ]
    if not candidates:
        return None
    _, name, drawing = min(candidates, key=lambda found: found[0])
    return partial(_move_handle, drawing, name, np.zeros(2))


def _pick_grip(page: Page, x: float, y: float) -> DragHandler | None:
    """A handle that is dragged by its shape keeps its offset from the cursor."""
    for drawing in (one for one in page.drawings if one.contains(x, y)):
        for marker in (one.marker for one in drawing.shapes.markers):
            if marker.grip is not None and _is_in_polygon(drawing.point_at(x, y), marker.grip):
                offset = marker.points[:2] - drawing.point_at(x, y)
                return partial(_move_handle, drawing, marker.handle, offset)
    return None


def _is_in_polygon(point: Pair, corners: Floats) -> bool:
    edges = join(homogeneous(corners), homogeneous(np.roll(corners, -1, axis=0)))
    sides = edges @ (*point, 1)
    return bool((sides >= 0).all() or (sides <= 0).all())


def _move_handle(
    drawing: Drawing, name: str, offset: Floats, state: State, position: Pair, delta: Pair
) -> State:
    x, y = (drawing.point_at(*position) + offset).tolist()
    return lessons.with_handle(state, name, (x, y))


def _pan(state: State, delta: Pair, height: int) -> State:
    """Pan a 2D pane so that it follows the cursor. Its height spans twice the eye's distance."""
    scale = 2 * abs(state.camera.eye[2]) / height
    right, up = -scale * delta[0], scale * delta[1]
    return state.with_camera(navigation.translate(state.camera, right, up, 0))
