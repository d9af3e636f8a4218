"""The window under pyglet's Cocoa event loop, with the events that pyglet sends on a Mac."""

import math
import shlex
from pathlib import Path
from types import SimpleNamespace

import pytest

from nearfar.viewer import keyboard
from nearfar.viewer.display import FullScreen
from tests.support.desktop import Window, wait_until
from tests.support.models import KIOSK

ON_A_MAC = f"import sys; sys.path.append({str(Path(__file__).parents[2])!r}); " + (
    "from tests.support.cocoa import imitate_macos; imitate_macos()"
)
# From pyglet.window.key, which needs a display to be imported.
COMMAND, CONTROL, MOD_COMMAND, MOD_CTRL = 0xFFED, 0xFFE3, 64, 2


@pytest.fixture
def start(display, tmp_path):
    windows = []

    def start_window(*arguments, prelude="pass"):
        prelude = f"{ON_A_MAC}; {prelude}"
        windows.append(Window(display, tmp_path, *arguments, "--size=640x480", prelude=prelude))
        windows[0].wait_until_open()
        return windows[0]

    yield start_window
    windows[0].kill()


def send(window, *events):
    with (window.log.parent / "events").open("a") as file:
        file.write("".join(f"{event}\n" for event in events))


def command(letter, modifiers=0):
    """macOS sends no release for a key that was pressed under Command."""
    return [
        ("on_key_press", COMMAND, MOD_COMMAND),
        ("on_key_press", ord(letter), MOD_COMMAND | modifiers),
        ("on_key_release", COMMAND, 0),
    ]


def read_camera(window):
    send(window, *command("c"))
    words = shlex.split(window.clipboard())
    points = (words[words.index(name) + 1] for name in ("--eye", "--target"))
    return [[float(number) for number in point.split(",")] for point in points]


def test_keys_with_no_symbol_are_ignored_and_command_q_quits(start):
    window = start("--eye=0,30,200", "--target=0,0,0")
    send(window, ("on_text", "é"), ("on_key_press", None, 0), ("on_key_release", None, 0))
    send(window, *command("s"), ("on_key_press", ord("n"), 0), ("on_key_release", ord("n"), 0))
    window.expect_title("near 10 ")
    assert read_camera(window)[0] == [0, 30, 200]  # Command+S did not fly backwards
    send(window, *command("q"))
    assert (window.process.wait(20), window.log.read_text()) == (0, "")


def test_the_wheel_zooms_in_when_it_is_rolled_forwards_and_the_close_button_quits(start):
    window = start(KIOSK, "--eye=0,0,12", "--target=0,0,0")
    send(window, ("on_mouse_motion", 500, 300, 0, 0), ("on_mouse_scroll", 500, 300, 0.0, -1.0))
    assert math.dist(*read_camera(window)) == pytest.approx(10)
    send(window, ("on_close",))
    assert (window.process.wait(20), window.log.read_text()) == (0, "")


def test_control_command_f_goes_to_full_screen(start):
    window = start("lines")
    send(window, ("on_key_press", CONTROL, MOD_CTRL), *command("f", MOD_CTRL))
    wait_until(lambda: window.find_size() == (1700, 1500), "it fills the screen")


def test_an_error_in_a_frame_ends_the_program_with_its_message(start):
    failing = (
        "import nearfar, nearfar.viewer.controls as c; "
        "c.press = lambda state, *_: setattr(c, 'advance', fail) or state.with_message('')\n"
        "def fail(*_): raise nearfar.OpenGLError('the context was lost.')\npass"
    )
    window = start("lines", prelude=failing)
    send(window, ("on_key_press", ord("n"), 0))
    assert window.process.wait(20) == 3
    assert window.log.read_text() == "nearfar: the context was lost.\n"


def test_leaving_full_screen_on_a_retina_display_gives_the_size_in_points(monkeypatch):
    monkeypatch.setattr(keyboard, "is_mac", lambda: True)
    calls = []

    def set_fullscreen(on, **size):
        window.fullscreen = on
        calls.append((on, size))

    window = SimpleNamespace(
        fullscreen=False,
        scale=2.0,
        get_framebuffer_size=lambda: (2560, 1440),
        set_fullscreen=set_fullscreen,
    )
    full_screen = FullScreen(window)
    full_screen.toggle()
    full_screen.toggle()
    assert calls == [(True, {}), (False, {"width": 1280, "height": 720})]
