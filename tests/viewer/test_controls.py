"""The viewer's input handling, tested without a window."""

import math
from dataclasses import replace

import numpy as np
import pytest

import nearfar
from nearfar.geometry.depth import Mapping
from nearfar.scene.view import View
from nearfar.viewer.controls import advance, drag, press, release, scroll
from nearfar.viewer.file_drop import FileDrop
from nearfar.viewer.planes import with_lens
from nearfar.viewer.settings import toggle_orthographic, with_up
from nearfar.viewer.state import initial_state
from tests.support.models import KIOSK
from tests.support.shapes import cube


def make_state(scene):
    return initial_state(scene, View(scene.default_camera(), (1280, 720)))


@pytest.fixture
def touring(town):
    return make_state(town)


@pytest.fixture
def model():
    return make_state(nearfar.Scene([cube((5, 5, 5))]))


def tap(state, *keys, shift=False):
    for key in keys:
        state = release(press(state, key, shift), key)
    return state


def heading(state):
    forward = np.subtract(state.camera.target, state.camera.eye)
    return forward / np.linalg.norm(forward)


def travel(before, after):
    return np.subtract(after.camera.eye, before.camera.eye)


def test_it_opens_on_the_tour_and_space_pauses_and_resumes(touring, town):
    later = advance(touring, 3)
    assert later.camera == town.default_camera(time=3)
    paused = advance(tap(later, "SPACE"), 5)
    assert paused.camera == later.camera
    assert advance(tap(paused, "SPACE"), 1).camera == town.default_camera(time=4)


def test_a_movement_key_takes_over_from_where_the_camera_is(touring):
    before = advance(touring, 3)
    after = advance(press(before, "W"), 0.5)
    assert travel(before, after) == pytest.approx(0.5 * before.speed * heading(before))
    assert advance(release(after, "W"), 1).camera == after.camera


def test_a_key_tapped_between_two_frames_moves_the_camera(touring):
    assert travel(touring, advance(tap(touring, "E"), 0.1)) == pytest.approx(
        (0, touring.speed / 10, 0)
    )


def test_d_goes_right_and_shift_and_the_wheel_go_faster(touring):
    def step(state):
        return travel(state, advance(press(state, "D"), 1))

    assert np.cross(heading(touring), (0, 1, 0)) @ step(touring) > 0.9 * touring.speed
    assert step(press(touring, "LSHIFT")) == pytest.approx(4 * step(touring))
    assert step(scroll(touring, 2)) == pytest.approx(1.44 * step(touring))


def test_rejoining_the_tour_does_not_jump(touring, town):
    away = release(advance(press(drag(touring, 1, 0), "E"), 5), "E")
    first = advance(tap(away, "SPACE"), 0.02)
    assert np.linalg.norm(travel(away, first)) < 0.1
    assert heading(first) == pytest.approx(heading(away), abs=0.01)
    assert advance(first, 3).camera == town.default_camera(time=3.02)


def test_dragging_rotates_the_camera_and_stops_short_of_vertical(touring):
    assert np.cross(heading(touring), heading(drag(touring, 0.1, 0)))[1] < 0
    assert heading(drag(touring, 0, 50))[1] == pytest.approx(-1, abs=1e-4)
    assert drag(touring, 0.1, 0.1).camera.eye == touring.camera.eye


def test_around_a_model_dragging_orbits_and_the_wheel_zooms(model):
    def radius(state):
        assert state.camera.target == (5, 5, 5)
        return math.dist(state.camera.eye, (5, 5, 5))

    assert drag(model, 0.2, 0.1).camera.eye[1] > model.camera.eye[1]
    assert radius(drag(model, 0.2, 0.1)) == pytest.approx(radius(model))
    assert radius(scroll(model, 1)) == pytest.approx(radius(model) / 1.2)
    for _ in range(20):
        model = scroll(model, 20)
    assert radius(model) > 0


def test_f_frames_the_scene_again(model):
    lost = advance(tap(model, "A"), 60)
    assert tap(lost, "F").camera.eye == pytest.approx(model.camera.eye)


@pytest.mark.parametrize(
    ("shift", "expected"),
    [(False, [10, 30, 30, 30]), (True, [0.1, 0.01, 0.001, 0.001])],
)
def test_n_steps_through_the_presets_and_stops_at_the_end(touring, shift, expected):
    nears = [tap(touring, *"N" * count, shift=shift).camera.near for count in range(1, 5)]
    assert nears == expected


def test_presets_beyond_a_chosen_far_plane_are_skipped(touring):
    stopped = tap(with_lens(touring, far=5), "N")
    assert (stopped.camera.near, "no larger preset" in stopped.message) == (1, True)


def test_a_flat_diagram_has_no_observer(touring):
    pinhole = tap(touring, "PAGEDOWN", "PAGEDOWN", "PAGEDOWN")
    for key in "OM":
        assert (tap(pinhole, key).view.observer, tap(pinhole, key).morph_goal) == (None, None)


@pytest.mark.parametrize(
    ("key", "factor"), [("BRACKETLEFT", 0.5), ("DOWN", 0.5), ("BRACKETRIGHT", 2), ("UP", 2)]
)
def test_brackets_and_arrows_halve_and_double(touring, model, key, factor):
    assert tap(touring, key).camera.near == factor
    assert tap(touring, key, shift=True).camera.far == 20000 * factor
    assert tap(model, key).camera.near == model.fitted.near * factor


def test_the_planes_never_cross_and_the_user_is_told(touring):
    state = tap(touring, *["UP"] * 20)
    assert (state.camera.near, state.camera.far) == (16384, 20000)
    assert "beyond near" in state.message


def test_an_infinite_far_plane_can_be_brought_back(touring):
    assert tap(with_lens(touring, far=math.inf), "DOWN", shift=True).camera.far < math.inf


def test_r_resets_all_but_the_windows_size(touring):
    changed = advance(tap(touring, "N", "V", "W"), 1)
    reset = tap(replace(changed, view=replace(changed.view, size=(300, 200))), "R", "N", "R")
    assert reset.view == replace(touring.view, size=(300, 200))
    assert reset.motion == touring.motion


def test_v_cycles_through_every_view_mode(touring):
    modes = [tap(touring, *"V" * count).view.mode for count in range(1, 6)]
    assert modes == ["depth", "depth-buffer", "precision", "fights", "shaded"]


@pytest.mark.parametrize(("clip_control", "best"), [(True, "reversed"), (False, "log")])
def test_x_shows_the_best_buffer_beside_this_one(touring, clip_control, best):
    state = tap(replace(touring, clip_control=clip_control), "X", "N")
    left, right = state.view.sides()
    assert (right.mapping, right.depth_format, right.camera) == (best, "32f", left.camera)
    assert tap(state, "X").view.split is None


def test_p_sweeps_from_where_near_is_until_near_is_chosen(touring):
    sweeping = tap(touring, "P")
    assert advance(sweeping, 0).camera.near == 1
    assert advance(sweeping, 1).camera.near == pytest.approx(30_000 ** (-1 / 6), rel=0.01)
    assert advance(tap(advance(sweeping, 1), "N"), 1).camera.near == 1


def test_switching_projection_replaces_invalid_planes(touring):
    ortho_state = toggle_orthographic(with_lens(touring, far=math.inf))
    assert ortho_state.camera.ortho == pytest.approx(200 * math.tan(math.radians(30)))
    assert ortho_state.camera.far < math.inf
    assert toggle_orthographic(with_lens(ortho_state, near=-5)).camera.near == 1
    assert "perspective" in toggle_orthographic(touring.with_view(mapping=Mapping.LOG)).message


def test_a_z_up_model_is_flown_level_and_e_goes_up_z(model):
    state = with_up(model, (0, 0, 1))
    for key, rises in (("D", False), ("E", True)):
        step = np.subtract(
            advance(tap(drag(state, 0.1, 0), key), 0.1).camera.eye, drag(state, 0.1, 0).camera.eye
        )
        assert abs(step[2]) / np.linalg.norm(step) == pytest.approx(float(rises), abs=1e-9)


@pytest.mark.parametrize(
    ("scale", "offset"), [(1e-6, 0), (1e9, 0), (1, (1661282.9, -15.5, -8178626.0))]
)
def test_a_flight_looks_the_same_at_any_scale_and_position(renderer, scale, offset):
    def fly(scale, offset):
        matrix = np.diag([scale, scale, scale, 1.0])
        matrix[:3, 3] = offset
        parts = nearfar.load(KIOSK).objects
        state = make_state(nearfar.Scene([m.instance(m.name, matrix @ m.transform) for m in parts]))
        for key in "WDWE":
            state = advance(tap(scroll(drag(state, 0.03, 0.01), 1), key), 0.1)
        return renderer.render(state.scene, state.camera, ("ids", "depth"))

    home, away = fly(1, 0), fly(scale, offset)
    assert len(np.unique(home.ids)) > 8
    assert np.mean(home.ids != away.ids) < 2e-4
    same = (home.ids == away.ids) & (home.ids >= 0)
    np.testing.assert_allclose(away.depth[same] / scale, home.depth[same], rtol=1e-3)


def test_a_dropped_model_keeps_the_chosen_up_and_one_too_large_to_frame_is_refused(model, tmp_path):
    def drop_model(state, vertex):
        (tmp_path / "a.obj").write_text(f"v 0 0 0\nv 1 0 0\nv {vertex}\nf 1 2 3")
        drop = FileDrop([str(tmp_path / "a.obj")])
        while drop:
            state, drop = drop.poll(state)
        return state

    assert drop_model(with_up(model, (0, 0, 1)), "0 1 0").camera.up == (0, 0, 1)
    refused = drop_model(model, "1e30 0 1e30")
    assert refused.scene is model.scene
    assert "too large" in refused.message
