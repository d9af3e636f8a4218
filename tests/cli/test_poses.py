"""Poses, calibrations and files of cameras as view options, and `unproject`."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from pyglm import glm

import nearfar
from tests.support.models import KIOSK

VIEW = np.array(glm.lookAt(glm.dvec3(7, 3, 9), glm.dvec3(0, 1, 0), glm.dvec3(0, 1, 0)))
LENS = np.array(glm.perspective(0.8, 1.5, 1, 50), float)
FLIP_YZ = np.diag([1, -1, -1, 1])
PLAIN = "--eye 7,3,9 --target 0,1,0"


def join(matrix):
    return ",".join(map(repr, np.ravel(matrix).tolist()))


POSES = [
    f"--view-matrix {join(VIEW)}",
    f"--view-matrix {join(VIEW.T)}",
    f"--view-matrix {join((FLIP_YZ @ VIEW)[:3])} --axes opencv",
    f"--pose {join(np.linalg.inv(VIEW))}",
]


@pytest.fixture
def run(cli):
    def get(line, *more):
        status, output, errors = cli(f"{line} --json", *more)
        assert status == 0, errors
        return json.loads(output)

    return get


@pytest.mark.parametrize("pose", POSES)
def test_a_pose_traces_like_its_eye_and_target(run, pose):
    assert run(f"trace 1,2,3 {pose}")["eye"] == pytest.approx(VIEW @ (1, 2, 3, 1))


def test_unproject_is_the_inverse_of_trace(run):
    random = np.random.default_rng(7)
    lenses = ["--fov 35", "--ortho 20", "--intrinsics 500,520,300,250", "--oblique 0,0.2,-1,-2"]
    for lens in lenses:
        for mapping in ("standard", "reversed"):
            point = random.uniform(-1, 1, 3)
            camera = f"{PLAIN} {lens} --size 640x480 --far 50 --mapping {mapping}"
            x, y, value = run(f"trace {join(point)} {camera}")["window"]
            pixel = f"unproject {x - 0.5},{479.5 - y} {camera}"
            found = run(f"{pixel} --value {value}")
            assert found["point"] == pytest.approx(point, abs=1e-7)
            for stop in (f"--distance {found['distance']}", f"--plane 0,0,1,{-point[2]}"):
                assert run(f"{pixel} {stop}")["point"] == pytest.approx(point, abs=1e-7)


def test_unproject_agrees_with_glm(run):
    expected = glm.unProject(
        glm.dvec3(100.5, 379.5, 0.9), glm.dmat4(VIEW), glm.dmat4(LENS), glm.dvec4(0, 0, 600, 400)
    )
    found = run(f"unproject 100,20 --size 600x400 --value 0.9 --projection {join(LENS @ VIEW)}")
    assert found["point"] == pytest.approx(tuple(expected))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("unproject 5,5 --plane 0,0,1,-3", "only behind the eye"),
        ("unproject 5,5 --distance 1 --value 0.5", "give only one"),
        ("unproject 5,5 --value 2", "from 0 to 1"),
        (f"trace 0,0,0 {POSES[0]} --eye 1,2,3", "leave out --eye"),
        (f"trace 0,0,0 --pose {join(np.diag([2, 2, 2, 1]))}", "scales by 2"),
        ("trace 0,0,0 --sensor 24", "add --focal-length"),
    ],
)
def test_bad_input_names_its_cause(cli, line, cause):
    status, _, errors = cli(line)
    assert status == 2
    assert cause in errors


def test_matrix_converts_a_pose_and_prints_k(run):
    found = run(f"matrix {POSES[0]} --to-axes opencv --focal-length 50 --size 720x480")
    assert np.array(found["view_matrix"]) == pytest.approx(FLIP_YZ @ VIEW)
    assert np.array(found["pose"]) == pytest.approx(np.linalg.inv(FLIP_YZ @ VIEW))
    assert found["intrinsics"] == pytest.approx({"fx": 1000, "fy": 1000, "cx": 359.5, "cy": 239.5})


def test_the_projection_of_gaussian_splatting_has_y_down_and_z_ahead(run):
    lens = "--intrinsics 500,520,300,250 --size 640x480 --axes opencv"
    matrix = np.array(run(f"matrix {lens} --near 1 --far 9")["matrix"])
    x, y, z, w = matrix @ (0.2, 0.3, 1, 1)
    assert ((x / w + 1) * 320 - 0.5, (y / w + 1) * 240 - 0.5, z) == pytest.approx((400, 406, 0))
    assert run(f"explain {join(matrix)} --size 640x480 --axes opencv")["intrinsics"][
        "cy"
    ] == pytest.approx(250)


def test_millimetres_given_as_pixels_get_a_warning(cli):
    assert "millimetres" in cli("trace 0,0,-1 --intrinsics 35,35,320,240 --size 640x480")[2]


@pytest.mark.parametrize(
    "camera", [f"--projection {join(LENS)} {POSES[0]}", f"--projection {join(LENS @ VIEW)}"]
)
def test_depth_gives_world_points(cli, camera):
    lens = f"--projection {join(LENS)} {PLAIN}"
    assert cli(f"render {lens} --size 96x64 --depth-buffer b.npy", KIOSK)[0] == 0
    assert cli(f"depth b.npy {camera} --points cloud.ply")[0] == 0
    assert nearfar.load("cloud.ply").bounds[:, 1] == pytest.approx((-0.2, 3.8), abs=0.15)


def test_a_left_handed_camera_draws_the_mirror_image(cli):
    view = np.array(glm.lookAtLH(glm.dvec3(7, 3, 9), glm.dvec3(0, 1, 0), glm.dvec3(0, 1, 0)))
    cli(f"render --size 96x64 {PLAIN} --ids right.npy", KIOSK)
    cli(f"render --size 96x64 --view-matrix {join(view)} --axes direct3d --ids left.npy", KIOSK)
    assert (np.load("left.npy") == np.load("right.npy")[:, ::-1]).mean() > 0.99
    assert len(np.unique(np.load("left.npy"))) > 8


@pytest.fixture
def cameras(cli):
    """Two cameras on opposite sides of the origin."""
    poses = [np.linalg.inv(VIEW), np.diag([-1, 1, -1, 1]) @ np.linalg.inv(VIEW)]
    frames = [{"file_path": f"r_{k}", "transform_matrix": m.tolist()} for k, m in enumerate(poses)]
    Path("t.json").write_text(json.dumps({"fl_x": 90, "w": 96, "h": 64, "frames": frames}))
    return "t.json"


def test_a_camera_in_a_file_sets_the_pose_and_the_size(run, cameras):
    assert [one["name"] for one in run("info", cameras)["cameras"]] == ["r_0", "r_1"]
    drawn = run(f"render --cameras {cameras} --camera r_1 -o a.png", KIOSK)
    assert (drawn["size"], drawn["eye"]) == ([96, 64], pytest.approx((-7, 3, -9)))
    assert run("explain", cameras)["intrinsics"]["fx"] == pytest.approx(90)


def test_the_observer_shows_the_other_cameras(cli, cameras):
    def count_green(options):
        cli(f"render unit-cube --observer --size 640x400 -o a.png {options}")
        red, green, blue = np.array(Image.open("a.png").convert("RGB"), int).T
        return ((green > red + 40) & (green > blue + 40)).sum()

    assert count_green(PLAIN) == 0 < count_green(f"--cameras {cameras}")


def test_the_printed_command_puts_the_eye_where_it_is(run):
    words = shlex.split(run(f"explain {join(LENS @ VIEW)}")["command"])
    assert "--observer" in words
    assert run("render -o a.png", *words[2:])["eye"] == pytest.approx((7, 3, 9))
