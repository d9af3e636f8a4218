"""What a live figure does with events and addresses. This part needs no browser."""

from dataclasses import replace

import pytest

from nearfar.browser.events import Controller
from nearfar.browser.settings import list_values, read_address, with_value, write_address
from nearfar.course.contents import BOOK, COURSE
from nearfar.course.loading import open_lesson, open_page
from nearfar.course.parameters import Choice, Number
from nearfar.course.site.controls import count_steps, read_slider
from nearfar.scene.view import View
from nearfar.viewer import controls
from nearfar.viewer.state import initial_state


def open_state(scene):
    state = replace(initial_state(scene, View(scene.default_camera(), (400, 300))), guide=None)
    return replace(state, initial=state)


@pytest.mark.parametrize("page", COURSE, ids=lambda page: page.name)
def test_an_address_gives_back_every_value_and_the_camera(page):
    state = start = open_state(open_page(BOOK, page))
    assert write_address(start) == {}
    for name, parameter in start.lesson.topic.parameters.items():
        if isinstance(parameter, Number):
            ends = [read_slider(parameter, at) for at in (0, count_steps(parameter))]
            assert ends == [parameter.low, parameter.high]
            value = read_slider(parameter, round(0.37 * count_steps(parameter)))
        else:
            value = parameter.options[-1] if isinstance(parameter, Choice) else (1.25, -0.1)
        state = with_value(state, name, value)
    state = controls.scroll(state, 1)
    restored = read_address(start, write_address(state))
    assert (state.message, list_values(restored)) == ("", list_values(state))
    assert restored.camera.eye == pytest.approx(state.camera.eye, abs=1e-4)


def test_an_address_keeps_an_entry_that_was_mended_after_a_preset():
    start = open_state(open_lesson("your-matrix"))
    state = with_value(with_value(start, "preset", "w-not-zero"), "p33", "0")
    assert write_address(state) == {"preset": "w-not-zero", "p33": "0"}


@pytest.mark.parametrize(
    "name", ["near", "camera", "split", "observer", "topic", "__class__", "view"]
)
@pytest.mark.parametrize(
    "text",
    ["", "nan", "-1", "1e999", "<b>", "print(1)", "0,0,0,0,0,0", "9" * 9000],
    ids=lambda text: text[:12],
)
def test_a_bad_value_in_an_address_is_ignored(town, name, text):
    for start in map(open_state, (town, open_lesson("two-planes"))):
        state = read_address(start, {name: text, "far": "700"})
        assert (write_address(state), state.message) == ({"far": "700"}, "")


def test_the_towns_address_holds_the_observer_and_the_morph_raises_a_tiny_near_plane(town):
    state = start = open_state(town)
    for key in ("SPACE", "M", "PAGEDOWN"):
        state = Controller().apply(controls.advance(state, 0.2), {"type": "press", "key": key})
    restored = read_address(start, write_address(state))
    assert (restored.scene, restored.camera.near, restored.view.observer) == (
        town,
        10,
        state.view.observer,
    )
    assert not controls.is_animating(restored)
