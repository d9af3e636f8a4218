"""Each step of the guide shows what it says, however long the user takes."""

from dataclasses import replace

import numpy as np
import pytest

from nearfar.scene.view import Mode, View
from nearfar.viewer import guide
from nearfar.viewer.controls import advance, drag, is_animating, press, release
from nearfar.viewer.settings import with_divider
from nearfar.viewer.state import initial_state

SIZE = (480, 270)
KEYS = ["shift+N", "shift+N shift+N", "X", "O", "M"]  # what each step asks for


def tap(state, keys):
    for key in keys.split():
        name = key.removeprefix("shift+")
        state = release(press(state, name, shift=name != key), name)
    return advance(state, 0)


def wait(state, seconds):
    for _ in range(int(4 * seconds)):
        state = advance(state, 0.25)
    return state


def read_hint(state):
    return guide.format_hint(state, state.guide) if guide.is_active(state) else ""


@pytest.fixture
def launched(town, renderer):
    state = initial_state(town, View(town.default_camera(), SIZE))
    return advance(replace(state, clip_control=renderer.driver_info.clip_control), 0)


def follow(state, steps, delay=10):
    state = wait(state, delay)
    for keys in KEYS[:steps]:
        state = wait(tap(state, keys), max(delay, 4))
    return state


@pytest.fixture
def draw(renderers):
    def draw_state(state, **changes):
        view = replace(state.view, **changes)
        return renderers(size=SIZE).render_view(state.scene, view, ["color", "ids"])

    return draw_state


def find_wrong_pixels(draw, state):
    clean = draw(state, camera=replace(state.camera, near=1), split=None)
    return draw(state).ids != clean.ids, clean.ids


def find_posters(town, ids):
    posters = [k for k, one in enumerate(town.objects) if one.name.startswith("billboard")]
    return [ids == k for k in posters if town.objects[k].name.endswith("poster")]


@pytest.mark.parametrize("delay", [0, 4, 25, 45, 70, 130])
def test_every_step_shows_what_it_says(town, launched, draw, delay):
    state = follow(launched, 1, delay)
    assert "Watch the billboards" in read_hint(state)
    assert all(poster.mean() > 0.002 for poster in find_posters(town, draw(state).ids))

    state = wait(tap(state, KEYS[1]), delay)
    wrong, ids = find_wrong_pixels(draw, state)
    assert "are z-fighting" in read_hint(state)
    assert wrong.mean() > 0.07
    assert wrong[np.any(find_posters(town, ids), axis=0)].mean() > 0.2

    state = wait(tap(state, "X"), delay)
    left, right = np.hsplit(find_wrong_pixels(draw, state)[0], 2)
    assert "is clean" in read_hint(state)
    assert left.mean() > 0.07
    assert right.mean() < 0.002

    state = wait(tap(state, "O"), delay)
    assert "frustum, here with near 10" in read_hint(state)

    state = wait(tap(state, "M"), max(delay, 4.5))
    outside = draw(state).color[:, SIZE[0] // 2 :].astype(int)
    is_grass = (outside[..., 1] - outside[..., 2] > 40) & (outside[..., 1] > outside[..., 0])
    assert "NDC cube" in read_hint(state)
    assert state.view.observer.morph == 1
    assert is_grass.mean() > 0.05


def test_the_tour_runs_until_the_first_step_is_done(launched, town):
    assert wait(launched, 30).camera == town.default_camera(time=30)
    assert read_hint(wait(launched, 30)).startswith("1 of 6")


def test_the_camera_comes_to_rest_so_that_the_window_can_idle(launched):
    assert [is_animating(follow(launched, steps)) for steps in range(6)] == [True] + [False] * 5


@pytest.mark.parametrize("time", range(0, 98, 7))
def test_the_glide_is_smooth_and_passes_through_nothing(launched, renderers, time):
    """Each move is shorter than the distance to what lies in its direction."""
    state, renderer = tap(advance(launched, time), "shift+N"), renderers(size=(3, 3))
    for _ in range(25):
        before, state = state.camera, advance(state, 0.1)
        length = np.linalg.norm(np.subtract(state.camera.eye, before.eye))
        ahead = replace(before, target=state.camera.eye, up=(1, 0, 0.3), fov=1, near=0.001)
        assert length < min(35, renderer.render(state.scene, ahead, cull=False).depth.min())


def test_keys_within_one_frame_count_as_steps(launched):
    assert read_hint(tap(launched, " ".join(KEYS))).startswith("6 of 6")


def test_g_does_each_step_for_the_user_and_then_closes_the_guide(launched):
    for steps in range(1, 6):
        by_hand, state = follow(launched, steps), wait(tap(launched, " ".join("G" * steps)), 10)
        assert (state.view, read_hint(state)) == (by_hand.view, read_hint(by_hand))
    assert tap(state, "G").guide is None
    assert read_hint(tap(state, "G G")).startswith("1 of 6")


@pytest.mark.parametrize("steps", range(4))
def test_once_the_user_flies_the_guide_moves_nothing_until_it_is_resumed(launched, steps):
    flown = advance(drag(tap(follow(launched, steps, delay=0), "W"), 0.2, 0), 0.1)
    later = wait(tap(flown, KEYS[steps]), 5)
    assert (later.camera.eye, read_hint(later)) == (flown.camera.eye, "")
    resumed = wait(tap(later, "G"), 10)
    assert read_hint(resumed).startswith(f"{steps + 1} of 6")
    assert steps == 0 or resumed.camera.eye == follow(launched, steps).camera.eye


@pytest.mark.parametrize("keys", ["N", "V", "P", "O", "C", "SPACE", "shift+DOWN"])
def test_no_hint_describes_a_view_that_the_user_has_changed(launched, keys):
    assert read_hint(tap(follow(launched, 2), keys)) == ""


def test_the_hint_returns_with_its_view_and_allows_for_the_divider(launched):
    state = follow(launched, 3)
    assert read_hint(tap(with_divider(state, 0.3), "N shift+N")) == read_hint(state) != ""


@pytest.mark.parametrize("change", [{"posed": True}, {"sweep": True}, {"mode": Mode.DEPTH}])
def test_a_view_from_the_command_line_is_left_alone(town, change):
    view = View(town.default_camera(), SIZE, mode=change.get("mode", Mode.SHADED))
    flags = {name: value for name, value in change.items() if name != "mode"}
    state = wait(tap(initial_state(town, view, **flags), "shift+N"), 1)
    assert (state.guide.step, read_hint(state)) == (0, "")


def test_the_course_ends_the_guide(launched):
    assert tap(launched, "PAGEDOWN PAGEUP").guide is None
