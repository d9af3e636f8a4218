"""`nearfar.testing`, and its pytest plugin as used by another project."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import nearfar
from nearfar.testing import assert_depth, assert_screenshot
from tests.support.projects import run_pytest
from tests.support.shapes import card, draw

EXAMPLE_TEST = """
import nearfar
import pytest
from nearfar.testing import assert_depth, assert_screenshot

@pytest.mark.nearfar(size=(64, 48))
def test_sail(nearfar_renderer):
    vertices = [(-1, -1, -3), (1, -1, -3), (0, 1, -3)]
    scene = nearfar.Scene([nearfar.Mesh(vertices, [(0, 1, 2)])])
    frame = nearfar_renderer.render(scene, nearfar.Camera())
    assert_screenshot(frame, "baselines/sail.png")
    assert_depth(frame, "baselines/sail.npy")
"""


def test_another_project_creates_a_baseline_and_then_detects_a_change(tmp_path):
    (tmp_path / "test_sail.py").write_text(EXAMPLE_TEST, "utf-8")
    status, output = run_pytest(tmp_path)
    assert (status, (tmp_path / "baselines").exists()) == (1, False)
    picture, depths = Path("baselines/sail.png"), Path("baselines/sail.npy")
    assert f"There is no baseline {picture}. To create it, run pytest --nearfar-renew" in output

    status, output = run_pytest(tmp_path, "--nearfar-renew")
    assert status == 0
    assert f"{picture}\n{depths}\n" in output
    assert np.load(tmp_path / "baselines/sail.npy").shape == (48, 64)

    (tmp_path / "test_sail.py").write_text(EXAMPLE_TEST.replace("(0, 1, -3)", "(0, 0.5, -3)"))
    status, output = run_pytest(tmp_path)
    saved_folder = tmp_path / "failed-screenshots/baselines/sail.png"
    assert status == 1
    assert str(saved_folder) in output
    assert {path.stem for path in saved_folder.iterdir()} == {"result", "baseline", "difference"}


def test_a_match_that_is_not_identical_is_listed_in_the_summary(tmp_path):
    (tmp_path / "test_it.py").write_text(
        "import numpy as np, pytest\n"
        "from nearfar.testing import assert_screenshot\n"
        "@pytest.mark.parametrize('change', [0, *[6] * 12])\n"
        "def test_it(change):\n"
        "    grey = np.full((4, 4, 3), 200, np.uint8)\n"
        "    assert_screenshot(grey - change, grey)\n"
    )
    status, output = run_pytest(tmp_path, "-W", "error")
    assert (status, output.count("the result is 3% darker")) == (0, 10)
    assert "and 2 more; add -v" in output


def test_the_plugin_loads_nothing_in_a_project_that_does_not_use_it(tmp_path):
    (tmp_path / "test_it.py").write_text(
        "import sys\n"
        "def test_it():\n"
        "    heavy = ('nearfar', 'numpy', 'PIL', 'moderngl')\n"
        "    loaded = {name for name in sys.modules if name.startswith(heavy)}\n"
        "    assert loaded == {'nearfar', 'nearfar.pytest_plugin'}\n"
    )
    status, output = run_pytest(tmp_path)
    assert status == 0, output


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.delenv("NEARFAR_RENEW", raising=False)
    monkeypatch.setenv("NEARFAR_FAILURES", str(tmp_path / "failures"))
    return tmp_path


@pytest.mark.nearfar((32, 24), depth_format=16)
def test_a_depth_failure_saves_arrays_and_images(nearfar_renderer, folder, capsys):
    frame = nearfar_renderer.render(nearfar.Scene([card(5)]), nearfar.Camera())
    assert nearfar_renderer.depth_bits == 16
    np.save(folder / "card.npy", frame.depth * 1.01)
    assert_depth(frame, folder / "card.npy", tolerance=0.02)
    assert "is not identical: no pixel is beyond" in capsys.readouterr().err
    nearfar.testing.inexact_matches.clear()  # keep it out of this run's summary
    with pytest.raises(AssertionError, match=f"{np.isfinite(frame.depth).sum()} pixels changed"):
        assert_depth(frame, folder / "card.npy")
    saved_folder = folder / "failures/card.npy"
    np.testing.assert_array_equal(np.load(saved_folder / "result.npy"), frame.depth)
    assert len(list(saved_folder.glob("*.png"))) == 3


def test_renewing_rewrites_a_damaged_baseline_but_not_an_identical_one(folder, monkeypatch, capsys):
    monkeypatch.setenv("NEARFAR_RENEW", "1")
    path, pixels = folder / "a.png", np.zeros((4, 4, 3), np.uint8)
    path.write_text("damaged")
    Image.fromarray(pixels).save(folder / "valid.png")
    for baseline in (path, folder / "valid.png"):
        assert_screenshot(pixels, baseline)
    assert capsys.readouterr().err == f"nearfar: wrote the baseline {path}\n"
    nearfar.testing.written_baselines.clear()  # keep it out of this run's summary
    with pytest.raises(AssertionError, match="renewed it from another result"):
        assert_screenshot(pixels + 99, path)
    monkeypatch.setenv("NEARFAR_RENEW", "never")
    with pytest.raises(nearfar.InputError, match="set it to 1 or 0"):
        assert_screenshot(pixels, path)
    monkeypatch.setenv("NEARFAR_RENEW", "off")
    with pytest.raises(AssertionError, match="the baseline is 4x4, and the result is 4x2"):
        assert_screenshot(pixels[:2], path)


@pytest.mark.parametrize("renew", ["0", "1"])
@pytest.mark.parametrize(("check", "name"), [(assert_screenshot, "color"), (assert_depth, "depth")])
def test_two_frames_or_arrays_are_compared(renderer, folder, monkeypatch, check, name, renew):
    monkeypatch.setenv("NEARFAR_RENEW", renew)
    frame, same, other = (draw(renderer, card(depth, 1)) for depth in (5, 5, 3))
    check(frame, same)
    check(frame, getattr(same, name))
    check(getattr(frame, name), same)
    assert not list(folder.iterdir())
    for baseline in (other, getattr(other, name)):
        with pytest.raises(AssertionError, match="does not match the baseline") as failure:
            check(frame, baseline)
        assert "renew" not in str(failure.value).partition("\n")[0]
    saved = list((folder / "failures").glob("test_two_frames_or_arrays*"))
    assert len(saved) == 2
    assert {path.stem for path in saved[0].iterdir()} == {"result", "baseline", "difference"}


def test_another_runners_failure_is_named_after_the_caller(folder, monkeypatch):
    monkeypatch.delenv("PYTEST_CURRENT_TEST")
    with pytest.raises(AssertionError, match="test_another_runners_failure"):
        assert_depth([[1.5, 2]], [[3.5, 4]])


def test_a_baseline_of_the_wrong_kind_is_refused():
    picture = np.ones((3, 3, 3), np.uint8)
    for baseline in (None, b"a.png", np.ones((3, 3))):
        with pytest.raises(nearfar.InputError, match="the baseline"):
            assert_screenshot(picture, baseline)


def test_a_depth_failure_gives_the_values(folder):
    baseline = np.full((9, 9), 5, np.float32)
    result = baseline * np.float32(1.01)
    result[2, 7], result[5:8, 1:4] = 6, np.inf
    with pytest.raises(AssertionError) as failure:
        assert_depth(result, baseline, exact_edges=True)
    for phrase in (
        "at column 7, row 2, where the baseline has 5.0, and the result 6.0.",
        "the depths changed by 1% to 20%.",
        "missing in 9 pixels, first at column 1, row 5",
        "the baseline has 5.0, and the result inf.",
    ):
        assert phrase in str(failure.value)
    with pytest.raises(AssertionError, match="the baseline has -1, and the result 3"):
        assert_depth(np.full((4, 4), 3), np.full((4, 4), -1))


def test_an_unused_alpha_is_not_saved(folder, monkeypatch):
    """A baseline with an alpha of 0 would look blank to the person who has to approve it."""
    red, green = (np.full((9, 9, 4), c, np.uint8) for c in ((255, 0, 0, 0), (0, 255, 0, 0)))
    Image.fromarray(red).save(folder / "old.png")
    monkeypatch.setenv("NEARFAR_RENEW", "1")
    for name in ("old.png", "new.png"):
        assert_screenshot(red, folder / name)
        assert_screenshot(red, folder / name)
        with pytest.raises(AssertionError, match="81 pixels changed"):
            assert_screenshot(green, folder / name)
    with Image.open(folder / "old.png") as old, Image.open(folder / "new.png") as new:
        assert (old.mode, new.mode) == ("RGBA", "RGB")
    nearfar.testing.written_baselines.clear()  # keep it out of this run's summary


def test_a_mismatch_still_fails_where_nothing_can_be_saved(folder):
    (folder / "failures").write_text("a file is in the way")
    with pytest.raises(AssertionError, match=r"no baseline(?s:.*)Nothing was saved"):
        assert_depth(np.ones((3, 3)), folder / "a.npy")


@pytest.mark.parametrize(
    ("check", "values", "name", "cause"),
    [
        (assert_screenshot, np.ones((3, 3)), "a.png", "use assert_depth"),
        (assert_screenshot, np.ones((3, 3, 3)), "a.png", "H×W×3 uint8"),
        (assert_screenshot, np.ones((3, 3, 3), np.uint8), "a.jpg", "must be a .png file"),
        (assert_depth, np.ones((3, 3, 3), np.uint8), "a.npy", "use assert_screenshot"),
        (assert_depth, "a.npy", "a.npy", "cannot check the result"),
    ],
)
def test_misuse_raises_input_error_and_not_assertion_error(folder, check, values, name, cause):
    with pytest.raises(nearfar.InputError, match=cause):
        check(values, folder / name)
