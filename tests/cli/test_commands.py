import json
import os
import re
import subprocess
import sys

import moderngl
import pytest
from PIL import Image

import nearfar


def test_python_dash_m_and_version_work(tmp_path):
    command = [sys.executable, "-m", "nearfar", "--version"]
    assert subprocess.check_output(command, cwd=tmp_path, text=True).split() == [
        "nearfar",
        nearfar.__version__,
    ]


def test_help_lists_every_command_under_its_job(cli):
    sections = re.findall(r"^(\w+):\n((?:  .*\n)+)", cli("--help")[1], re.MULTILINE)
    assert {title: re.findall(r"^  (\w+)", rows, re.MULTILINE) for title, rows in sections} == {
        "Options": [],
        "Learn": ["fly", "lessons", "exercise", "scenes", "trace"],
        "Debug": [
            "inspect",
            "explain",
            "matrix",
            "unproject",
            "depth",
            "check",
            "fix",
            "precision",
            "info",
        ],
        "Test": ["render", "compare", "doctor"],
    }


def test_scenes_lists_the_town(cli):
    assert cli("scenes")[1].startswith("town")
    assert json.loads(cli("scenes --json")[1].splitlines()[0])["name"] == "town"


def test_doctor_reports_the_driver(cli):
    report = json.loads(cli("doctor --json")[1])
    assert "32f" in report["depth_formats"]
    assert report["renderer"] in cli("doctor")[1]


def test_a_mistyped_command_is_suggested(cli):
    status, _, err = cli("rendre -o a.png")
    assert status == 2
    assert "did you mean 'render'" in err


@pytest.mark.parametrize("line", ["doctor", "render -o a.png", ""])
def test_with_no_opengl_it_exits_3_and_names_the_package(cli, monkeypatch, tmp_path, line):
    def fail(*_, **__):
        raise Exception("libEGL.so.1 not loaded")

    monkeypatch.setattr(moderngl, "create_context", fail)
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.delenv("DISPLAY", raising=False)
    status, _, err = cli(line)
    assert status == 3
    assert "apt install libegl1" in err
    assert not list(tmp_path.iterdir())


needs_x = pytest.mark.skipif(sys.platform != "linux", reason="this system always has a display")


@needs_x
def test_with_no_display_and_no_arguments_it_draws_three_near_planes(tmp_path):
    environment = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
    out = subprocess.check_output(
        [sys.executable, "-m", "nearfar"], cwd=tmp_path, env=environment, text=True
    )
    assert "no display" in out
    with Image.open(out.splitlines()[-1]) as image:
        panels = {image.crop((left, 0, left + 640, 720)).tobytes() for left in (0, 648, 1296)}
    assert len(panels) == 3


@needs_x
def test_fly_with_no_display_points_to_render(cli, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    status, _, err = cli("fly")
    assert status == 3
    assert "nearfar render" in err
