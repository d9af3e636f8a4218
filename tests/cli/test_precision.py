import json
import subprocess
import sys
from pathlib import Path

import pytest


def test_json_gives_value_step_and_advice(cli):
    status, out, err = cli("precision --at 100 --at 611 --gap 0.05 --json")
    report = json.loads(out)
    assert (status, err) == (0, "")
    assert [row["z"] for row in report["at"]] == [100, 611]
    assert report["at"][1]["value"] == pytest.approx(2000 * 610.9 / (611 * 1999.9))
    assert report["at"][1]["step"] == pytest.approx(0.2225, abs=5e-5)
    assert report["min_near"] == pytest.approx(4 * 611**2 / (0.05 * 2**24), rel=1e-3)
    assert report["safe_distance"] == pytest.approx((0.05 * 0.1 * 2**24 / 4) ** 0.5, rel=1e-3)


def test_repeated_settings_give_a_line_each(cli):
    settings = "--mapping log --mapping reversed --depth-format 16 --depth-format 32f"
    out = cli(f"precision --far inf {settings} --json")[1]
    reports = [json.loads(line) for line in out.splitlines()]
    assert [(r["mapping"], r["depth_format"], r["far"]) for r in reports] == [
        (mapping, kind, None) for mapping in ("log", "reversed") for kind in ("16", "32f")
    ]


def test_the_table_compares_every_mapping_and_format(cli):
    rows = [line.split() for line in cli("precision --at 611")[1].splitlines()]
    assert ["611", "0.999886328", "0.2225", "0.891"] in rows
    assert ["reversed", "363", "0.891", "0.000291"] in rows


@pytest.mark.parametrize(
    ("options", "warned"),
    [
        ("--near 0.001 --far 1e6", True),
        ("--near 0.001 --far 1e6 --mapping reversed", False),
        ("--far inf", False),
    ],
)
def test_it_warns_when_float32_cannot_hold_the_far_plane(cli, options, warned):
    status, _, err = cli(f"precision {options}")
    assert (status, "float32 cannot hold" in err) == (0, warned)


@pytest.mark.parametrize(
    ("options", "name", "signature"),
    [
        ("--gap 0.1", "p.png", b"PNG"),
        ("--ortho 5 --near -3", "p.svg", b"<svg"),
        ("--far inf", "p.pdf", b"%PDF"),
    ],
)
def test_a_plot_is_written(cli, options, name, signature):
    assert cli(f"precision {options} --plot {name}")[0] == 0
    assert signature in Path(name).read_bytes()[:300]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--near auto", "give a number"),
        ("--at 5000", "outside the planes"),
        ("--at nan", "NaN"),
        ("--gap 0", "above 0"),
        ("--ortho 2 --mapping log", "perspective"),
        ("--plot p.gif", ".png"),
    ],
)
def test_bad_input_exits_2(cli, options, cause):
    status, out, err = cli(f"precision {options}")
    assert (status, out) == (2, "")
    assert cause in err


def test_it_starts_with_no_opengl():
    blocked = "import sys; sys.modules.update(moderngl=None, pyglet=None, glcontext=None)"
    command = [sys.executable, "-c", f"{blocked}; import nearfar.__main__", "precision", "--json"]
    assert json.loads(subprocess.check_output(command))["near"] == 0.1
