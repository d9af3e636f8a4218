"""examples/minimal.py, headless and in its window."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.support.desktop import Window, wait_until

EXAMPLE = Path(__file__).parents[1] / "examples" / "minimal.py"
BLUE, ORANGE = (89, 176, 242), (255, 143, 77)


def test_it_is_short_and_stands_alone():
    source = EXAMPLE.read_text("utf-8")
    assert len(source.splitlines()) <= 130
    assert not re.search("nearfar|#if", source)


def test_headless_it_recovers_both_distances_only_with_the_larger_near_plane():
    output = subprocess.check_output([sys.executable, EXAMPLE, "--headless"], text=True)
    distances = [float(line.split()[-1]) for line in output.splitlines()]
    assert distances[2:] == pytest.approx([500, 501], abs=0.1)
    # With near at 0.01, one step of a 24-bit buffer is 1.5 here, and the margin is four steps.
    assert 0.1 < np.abs(np.subtract(distances[:2], [500, 501])).max() < 6


def test_in_the_window_n_ends_the_z_fighting(display, tmp_path):
    def fraction(color):
        middle = window.pixels()[250:350, 430:530].astype(int)
        return (np.abs(middle - color).max(axis=2) <= 1).mean()

    window = Window(display, tmp_path, script=EXAMPLE)
    try:
        window.wait_until_open()
        wait_until(lambda: min(fraction(BLUE), fraction(ORANGE)) > 0.05, "both squares show")
        window.do("key", "n")
        window.expect_title("near 10:")
        wait_until(lambda: fraction(BLUE) == 1, "the blue square is whole")
    finally:
        window.kill()
