"""Tests of when `run` installs, with pip mocked. .ci/run tests a real install."""

import runpy
import shutil
import subprocess
import sys
import threading
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest


@pytest.fixture
def checkout(tmp_path):
    (folder := tmp_path / "my clone é 模").mkdir()
    shutil.copy(Path(__file__).parents[1] / "run", folder)
    (folder / "pyproject.toml").write_text("first")
    return folder


def load_run(checkout):
    return runpy.run_path(str(checkout / "run"))["install"].__globals__


def steps_of_install(checkout, *extras, pip_works=True, pip_says="", during_pip=lambda: None):
    run, steps = load_run(checkout), []

    def create_venv():
        steps.append("venv")
        Path(run["PYTHON"]).parent.mkdir(parents=True, exist_ok=True)
        Path(run["PYTHON"]).touch()

    def start_pip(project):
        steps.append("pip")
        during_pip()
        code = f"print({pip_says!r}); raise SystemExit({int(not pip_works)})"
        return subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True)

    run.update(create_venv=create_venv, start_pip=start_pip)
    run["install"](set(extras))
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


def test_an_interrupted_install_recreates_the_venv(checkout):
    steps_of_install(checkout)
    with pytest.raises(SystemExit, match="install failed"):
        steps_of_install(checkout, "test", pip_works=False)
    (half_installed := checkout / ".venv" / "package").mkdir()
    assert steps_of_install(checkout) == ["venv", "pip"]
    assert not half_installed.exists()


def test_a_second_command_waits_for_the_first_install(checkout):
    second, is_waiting, futures = load_run(checkout), threading.Event(), []
    messages = []
    second.update(
        print_status=lambda message: (messages.append(message), is_waiting.set()),
        create_venv=lambda: pytest.fail("it made .venv again"),
    )
    with ThreadPoolExecutor() as pool:

        def start_second():
            futures.append(pool.submit(second["install"], set()))
            is_waiting.wait(20)

        assert steps_of_install(checkout, during_pip=start_second) == ["venv", "pip"]
        futures[0].result(20)
    assert [message.split()[0] for message in messages] == ["Waiting"]


def test_a_venv_that_cannot_be_made_is_an_error(checkout):
    (checkout / ".venv").touch()
    with pytest.raises(SystemExit, match="cannot install into"):
        steps_of_install(checkout)


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("  Downloading pyglm-2.8.5.tar.gz (586 kB)", "pyglm"),
        ("  Using cached imgui_bundle-1.93.0.tar.gz (70 MB)", "imgui_bundle"),
        ("Processing /wheels/old-style-name-0.2.30a0.zip", "old-style-name"),
        ("  Downloading numpy-2.3.0-cp311-cp311-win_amd64.whl (13 MB)", None),
    ],
)
def test_it_says_which_package_has_no_wheel(checkout, capsys, line, name):
    steps_of_install(checkout, pip_says=line)
    notices = [line for line in capsys.readouterr().err.splitlines() if "has no wheel" in line]
    assert [notice.split()[0] for notice in notices] == ([name] if name else [])


@pytest.mark.parametrize(
    ("system", "tools"),
    [("win32", "Microsoft C++"), ("darwin", "xcode-select"), ("linux", "apt install g++")],
)
def test_a_failed_build_names_this_systems_compiler(checkout, monkeypatch, system, tools):
    run = load_run(checkout)
    monkeypatch.setenv("PATH", str(checkout))
    monkeypatch.setenv("PROGRAMFILES(X86)", str(checkout))
    monkeypatch.delenv("CXX", raising=False)
    monkeypatch.setattr(sys, "platform", system)
    advice = run["advise_on_failure"](["pyglm"])
    assert "pyglm must be compiled, and no compiler was found" in advice
    assert tools in advice
    assert "network" not in advice
    assert ("apt" in advice) == (system == "linux")


def test_the_editable_path_is_read_right_in_any_code_page(checkout):
    run = load_run(checkout)
    venv.create(run["VENV"])
    (checkout / "app").mkdir()
    (checkout / "app" / "probe.py").touch()
    (packages,) = run["VENV"].glob("[Ll]ib/**/site-packages")
    (file := packages / "_editable_impl_nearfar.pth").write_text(str(checkout / "app"), "utf-8")
    run["escape_editable_path"]()
    assert file.read_bytes().isascii()
    assert subprocess.call([run["PYTHON"], "-c", "import probe"]) == 0


def test_it_imports_with_no_cached_bytecode_when_warnings_are_errors(tmp_path):
    """uv installs no bytecode, so Python compiles pyrr, which has an invalid escape sequence."""
    options = ["-W", "error", "-X", f"pycache_prefix={tmp_path}", "-B"]
    assert subprocess.call([sys.executable, *options, "-c", "import nearfar.geometry"]) == 0
