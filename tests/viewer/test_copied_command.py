"""The command that the window copies renders exactly the pixels that the window shows."""

import shlex
import shutil
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import nearfar
from nearfar.course.contents import find_page
from nearfar.scene.view import View
from nearfar.viewer import controls, lessons, observing, settings
from nearfar.viewer.planes import with_lens
from nearfar.viewer.state import initial_state, with_scene
from tests.support.models import KIOSK

SIZE = (640, 360)


def press_and_drag(state, *keys):
    for key in keys:
        state = controls.release(controls.advance(controls.press(state, key), 0.37), key)
    return controls.drag(state, 0.03, -0.02)


def with_intrinsics(state):
    intrinsics = nearfar.Intrinsics(536.5, 530.1, 314.0, 260.7, (640, 480))
    return with_lens(state, intrinsics=intrinsics, far=float("inf"))


CHANGES = {
    "z-fighting": lambda state: press_and_drag(
        with_lens(state, near=0.001), "W", "V", "V", "V", "V"
    ),
    "split": lambda state: settings.with_divider(press_and_drag(state, "P", "X"), 0.31),
    "settings": lambda state: state.with_view(samples=4, cull=False, depth_clamp=True),
    "orthographic": lambda state: with_lens(settings.toggle_orthographic(state), near="auto"),
    "classroom": lambda state: press_and_drag(state.with_view(theme="light", text_scale=1.25), "O"),
    "high quality": lambda state: state.with_view(quality="high"),
    "calibrated": with_intrinsics,
    "observer": lambda state: observing.orbit(press_and_drag(state, "M"), 0.1, 0.05),
    "2D lesson": lambda state: press_and_drag(
        lessons.with_handle(lessons.go_to(state, find_page("lines", "join")), "a", (1.25, -2))
    ),
    "playing lesson": lambda state: press_and_drag(
        lessons.go_to(state, find_page("two-planes", "cards")), "N", "SPACE"
    ),
    "conic": lambda state: press_and_drag(
        lessons.go_to(state, find_page("conics", "cone")), "SPACE"
    ),
}


def assert_reproduced(cli, renderer, state):
    words = shlex.split(controls.copy_command(state, rendering=True).to_copy)
    assert cli("", *words[1:]) == (0, "Wrote shot.png\n", "")
    with Image.open("shot.png") as image:
        shown = renderer.render_view(state.scene, state.view, ["color"]).color
        np.testing.assert_array_equal(np.asarray(image), shown)
    flying = shlex.split(controls.copy_command(state, rendering=False).to_copy)
    # Each command names the quality only if it is not that command's default.
    named = flying if state.view.quality == "standard" else words
    del named[named.index("--quality") : named.index("--quality") + 2]
    assert flying == ["nearfar", "fly", *words[2:-2]]


@pytest.fixture
def touring(town, renderer):
    state = initial_state(town, View(town.default_camera(), SIZE))
    return controls.advance(replace(state, clip_control=renderer.driver_info.clip_control), 3.3)


@pytest.mark.parametrize("name", CHANGES)
def test_it_reproduces_the_view(cli, renderers, touring, name):
    state = CHANGES[name](touring)
    assert (state.view, state.message) != (touring.view, "")
    assert_reproduced(cli, renderers(size=SIZE), state)


def test_a_models_name_stays_one_word(cli, renderers, touring, tmp_path):
    path = shutil.copy(KIOSK, tmp_path / "it's $HOME; a `kiosk`.gltf")
    state = settings.with_up(with_scene(touring, nearfar.load(path), str(path)), (0, 0, 1))
    assert_reproduced(cli, renderers(size=SIZE), replace(press_and_drag(state, "F"), message=""))
