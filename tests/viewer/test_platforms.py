"""The window's size and help on other systems."""

import sys

import pytest

from nearfar.viewer import keyboard
from nearfar.viewer.display import fit_to_screen
from nearfar.viewer.panel import choose_gui_scale


@pytest.mark.parametrize(
    ("screen", "scale", "exact", "fitted"),
    [
        ((1920, 1080), 1, False, (1280, 720)),
        ((1920, 1080), 1.5, False, (1109, 624)),  # 720 - 96 high
        ((1366, 768), 1, False, (1194, 672)),
        ((1366, 768), 1, True, (1280, 720)),
        ((1920, 1080), 2, True, (789, 444)),
        ((800, 1280), 1, False, (784, 441)),
    ],
)
def test_a_window_shrinks_to_the_screen_and_keeps_its_shape(screen, scale, exact, fitted):
    assert fit_to_screen((1280, 720), screen, scale, exact) == fitted


@pytest.mark.parametrize("system", ["win32", "darwin", "linux"])
def test_help_lists_only_what_works_on_this_system(monkeypatch, system):
    monkeypatch.setattr(sys, "platform", system)
    keys = {name for rows in keyboard.list_controls().values() for name, _ in rows}
    expected = {"Cmd+C"} if system == "darwin" else {"Ctrl+C", "Drop a file"}
    assert keys & {"Cmd+C", "Ctrl+C", "Drop a file"} == expected


@pytest.mark.parametrize(
    ("text_scale", "size", "pixels"),
    [(1, (800, 600), 16), (1, (1280, 720), 16), (1, (1920, 1080), 22), (1, (3440, 720), 16)],
)
def test_the_panels_text_grows_with_a_large_window(text_scale, size, pixels):
    assert 16 * choose_gui_scale(text_scale, size) == pixels
