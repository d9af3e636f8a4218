"""When `run` installs. The installing itself is exercised by .ci/run."""

import runpy
import shutil
from pathlib import Path

import pytest


@pytest.fixture
def checkout(tmp_path):
    shutil.copy(Path(__file__).parents[1] / "run", tmp_path)
    (tmp_path / "pyproject.toml").write_text("first")
    return tmp_path


def steps_of_install(checkout, *extras, pip_works=True):
    install, steps = runpy.run_path(str(checkout / "run"))["install"], []

    def pretend(_, __, module, *___):
        steps.append(module)
        python = Path(install.__globals__["PYTHON"])
        python.parent.mkdir(parents=True, exist_ok=True)
        python.touch()
        return pip_works or module != "pip"

    install.__globals__["succeeds"] = pretend
    install(set(extras))
    return steps


def test_it_installs_once_and_again_after_pyproject_changes(checkout):
    assert steps_of_install(checkout) == ["venv", "pip"]
    assert steps_of_install(checkout) == []
    (checkout / "pyproject.toml").write_text("second")
    assert steps_of_install(checkout) == ["pip"]


def test_extras_are_added_and_then_kept(checkout):
    steps_of_install(checkout, "lint")
    assert steps_of_install(checkout, "test") == ["pip"]
    assert steps_of_install(checkout) == steps_of_install(checkout, "lint") == []


def test_an_install_that_was_cut_short_starts_afresh(checkout):
    steps_of_install(checkout)
    with pytest.raises(SystemExit, match="install failed"):
        steps_of_install(checkout, "test", pip_works=False)
    assert steps_of_install(checkout) == ["venv", "pip"]
