"""Lessons and the observer in the window's state, with no window."""

import math

import numpy as np
import pytest

import nearfar
from nearfar.course.contents import COURSE
from nearfar.course.parameters import Handle
from nearfar.render.diagrams.layout import lay_out
from nearfar.render.diagrams.page import build_figure
from nearfar.scene.view import View
from nearfar.viewer.controls import advance, press, release, scroll
from nearfar.viewer.drag import pick_drag_handler
from nearfar.viewer.lessons import go_to, with_setting
from nearfar.viewer.state import initial_state
from tests.support.pages import PAGE_SIZE
from tests.support.shapes import cube


def make_state(scene, **settings):
    scene = nearfar.load(scene, settings=settings) if isinstance(scene, str) else scene
    return initial_state(scene, View(scene.default_camera(), PAGE_SIZE))


def tap(state, *keys):
    for key in keys:
        state = release(press(state, key), key)
    return state


def build_page(state):
    view = state.with_camera(state.fitted).view
    return lay_out(build_figure(state.scene, view), PAGE_SIZE)


def page_position(state, pane, point):
    drawing = build_page(state).drawings[pane]
    return drawing.pen.pixels(drawing.pen.clip(drawing.pane.to_homogeneous(point)))


def drag(state, start, end):
    return pick_drag_handler(state, build_page(state), *start)(state, end, end - start)


def test_page_down_turns_one_page_and_stops_at_the_end():
    state = make_state(nearfar.Scene([cube()]))
    for page in COURSE:
        state = tap(state, "PAGEDOWN")
        assert state.lesson.page == page
    assert tap(state, "PAGEDOWN").lesson.page == COURSE[-1]
    assert "last page" in tap(state, "PAGEDOWN").message


def test_leaving_the_course_restores_the_model_and_page_down_resumes_it():
    home = tap(make_state(nearfar.Scene([cube()])), "N", "V")
    assert tap(home, "PAGEDOWN", "PAGEUP").view == home.view
    left = go_to(tap(home, "PAGEDOWN", "PAGEDOWN", "PAGEDOWN", "R"), None)
    assert (left.scene, left.view) == (home.scene, home.view)
    assert tap(left, "PAGEDOWN").lesson.page == COURSE[2]


def test_a_page_keeps_its_settings_until_it_is_reset():
    state = scroll(with_setting(with_setting(make_state("frustum"), "aspect", 2), "near", 3), 2)
    back = tap(state, "PAGEDOWN", "PAGEDOWN", "R", "PAGEUP", "PAGEUP")
    assert (back.lesson.topic.aspect, back.camera) == (2, state.camera)
    assert (tap(back, "R").lesson.topic.aspect, tap(back, "R").camera.near) == (1.3, 5)


def test_right_goes_through_every_step_and_page():
    state = make_state("course")
    for page in COURSE:
        name = state.lesson.topic.stepped
        steps = state.lesson.topic.parameters.get(name)
        for step in range(int(steps.default), int(steps.high) + 1) if steps else [None]:
            assert (state.lesson.page, state.lesson.topic.values.get(name)) == (page, step)
            state = tap(state, "RIGHT")


def test_dragging_a_handle_snaps_it_to_halves_and_does_not_move_the_camera():
    state = make_state("lines")
    moved = drag(
        state, page_position(state, 0, (3, -2.5)) + 4, page_position(state, 0, (1.53, -2.31))
    )
    assert (moved.scene.topic.s, moved.camera) == ((1.5, -2.3), state.camera)
    assert tap(moved, "R").scene.topic.s == (3, -2.5)


def test_elsewhere_a_drag_orbits_a_3d_page_or_pans_a_2d_page():
    state = make_state("lines")
    start = page_position(state, 0, (-3, -3))
    orbited = drag(state, start, start + 50)
    assert orbited.camera.eye != state.camera.eye
    assert tap(orbited, "F").camera == state.camera

    state_2d = scroll(make_state("conics"), 2)
    start = page_position(state_2d, 0, (0.5, 0.5))
    assert page_position(drag(state_2d, start, start + 50), 0, (0.5, 0.5)) == pytest.approx(
        start + 50
    )


def test_space_plays_from_the_current_value_and_a_slider_stops_it():
    state = advance(tap(make_state("conics"), "SPACE"), 0.7)
    assert state.scene.topic.k == pytest.approx(1.8)
    assert advance(with_setting(state, "k", 1), 1).scene.topic.k == 1
    assert "0 to 3" in with_setting(state, "k", math.nan).message


def test_a_page_opens_still_so_that_there_is_time_to_see_its_stripes():
    state = make_state("two-planes")
    assert advance(state, 1).camera.near == state.camera.near
    assert advance(tap(state, "SPACE"), 1).camera.near > state.camera.near


def test_dragging_the_boat_by_its_hull_moves_the_boat():
    state = make_state("pipeline", topic="model")
    (name,) = [k for k, one in state.lesson.topic.parameters.items() if isinstance(one, Handle)]
    page = build_page(state)
    pane = next(k for k, one in enumerate(page.drawings) if "orld" in one.pane.heading)
    start = page_position(state, pane, state.lesson.topic.values[name]) + np.array([20, 0])
    moved = drag(state, start, start + np.array([40, 0]))
    assert moved.camera == state.camera
    assert moved.lesson.topic.values[name][0] > state.lesson.topic.values[name][0]


def test_each_line_of_the_contents_leads_to_its_chapter():
    page = build_page(make_state("course"))
    links = {page.find_link(x, y) for x in range(40, 960, 100) for y in range(0, 600, 8)}
    assert links - {None, 0} == {one.chapter.pages[0].number for one in COURSE[1:]}


@pytest.mark.parametrize("key", ["X", "V", "SPACE"])
def test_a_key_that_does_not_apply_shows_a_message(key):
    state = make_state("lines")
    assert tap(state, key).view == state.view
    assert tap(state, key).message


def test_the_observer_morphs_to_the_cube_and_back():
    state = tap(make_state(nearfar.Scene([cube()])), "X", "M")
    assert state.view.split is None
    for goal in (1, 0):
        assert 0 < advance(state, 1).view.observer.morph < 1
        state = advance(advance(state, 9), 1)
        assert state.view.observer.morph == goal
        state = tap(state, "M")
    assert tap(state, "O").view.observer is None


def test_a_drag_moves_the_camera_in_the_preview_and_the_observer_elsewhere():
    state = tap(make_state(nearfar.Scene([cube()])), "O")
    for pane, point, moves_camera in ((0, (0, 0), True), (2, (0, 0, 0), False)):
        start = page_position(state, pane, point)
        moved = drag(state, start, start + 30)
        assert (moved.camera != state.camera) == moves_camera
        assert (moved.view.observer == state.view.observer) == moves_camera
