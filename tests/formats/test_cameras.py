"""Files of cameras. Each expected pixel comes from the format's own formula."""

import json
import math
import struct

import numpy as np
import pytest
from pyglm import glm

import nearfar

POINT = np.array([0.3, -0.2, 0.4])
QUATERNION = glm.normalize(glm.dquat(0.9, 0.2, -0.3, 0.1))
TRANSLATION = (0.1, 0.2, 6.0)
POSE = np.array(glm.inverse(glm.lookAt(glm.dvec3(3, 2, 5), glm.dvec3(0), glm.dvec3(0, 0, 1))))
FRAME = {"file_path": "images/a.png", "transform_matrix": POSE.tolist()}


def project(camera, point=POINT):
    """Return its pixel, measured from the image's top left corner."""
    size = camera.intrinsics.size
    x, y, _, w = camera.projection_matrix(size) @ camera.view_matrix() @ (*point, 1)
    return np.array([1 + x / w, 1 - y / w]) * size / 2


def write_colmap(folder, binary, model=("PINHOLE", 1), values=(500, 505, 322, 236)):
    pose = (QUATERNION.w, QUATERNION.x, QUATERNION.y, QUATERNION.z, *TRANSLATION)
    if binary:
        lens = struct.pack(f"<QIiQQ{len(values)}d", 1, 7, model[1], 640, 480, *values)
        points = struct.pack("<QddQ", 1, 3.5, 4.5, 9)
        (folder / "cameras.bin").write_bytes(lens)
        (folder / "images.bin").write_bytes(
            struct.pack("<QI7dI", 1, 1, *pose, 7) + b"my view.png\0" + points
        )
    else:
        (folder / "cameras.txt").write_text(
            f"# comment\n7 {model[0]} 640 480 {' '.join(map(str, values))}\n"
        )
        (folder / "images.txt").write_text(f"1 {' '.join(map(str, pose))} 7 my view.png\n\n")
    return folder


def write_json(folder, document):
    (path := folder / "transforms.json").write_text(json.dumps(document))
    return path


@pytest.mark.parametrize("binary", [False, True])
def test_colmap_measures_pixels_from_the_corner(tmp_path, binary):
    cameras = nearfar.load_cameras(write_colmap(tmp_path, binary))
    x, y, z = QUATERNION * glm.dvec3(*POINT) + glm.dvec3(*TRANSLATION)
    assert project(cameras["my view.png"]) == pytest.approx((500 * x / z + 322, 505 * y / z + 236))
    assert cameras["my view.png"].intrinsics.cx == 321.5
    assert not cameras.warnings


def test_distortion_is_given_in_pixels(tmp_path):
    write_colmap(tmp_path, False, ("SIMPLE_RADIAL", 2), (400, 320, 240, 0.1))
    # The corner is 400 pixels from the middle, at r = 1, and moves by k r² of that.
    assert "up to 40 pixels" in nearfar.load_cameras(tmp_path).warnings[0]


@pytest.mark.parametrize(
    ("lens", "own"),
    [
        ({"camera_angle_x": 2 * math.atan(400 / 900)}, {}),
        ({"fl_x": 900, "fl_y": 900, "cx": 400, "cy": 400, "w": 800, "h": 800}, {}),
        ({"fl_x": 1, "w": 800, "h": 800}, {"fl_x": 900}),
    ],
)
def test_nerf_has_opengls_axes(tmp_path, lens, own):
    cameras = nearfar.load_cameras(write_json(tmp_path, lens | {"frames": [FRAME | own]}))
    x, y, z, _ = np.linalg.solve(POSE, (*POINT, 1))
    assert project(cameras["images/a.png"]) == pytest.approx((400 - 900 * x / z, 400 + 900 * y / z))


def test_a_threejs_camera_follows_its_parent(tmp_path):
    lens = {"type": "PerspectiveCamera", "name": "main", "fov": 40, "aspect": 2, "zoom": 2}
    group = {"type": "Group", "matrix": POSE.T.ravel().tolist(), "children": [lens]}
    camera = nearfar.load_cameras(write_json(tmp_path, {"object": group}))["main"]
    x, y, z, _ = np.linalg.solve(POSE, (*POINT, 1))
    focal = 320 * 2 / math.tan(math.radians(20))
    assert project(camera) == pytest.approx((640 - focal * x / z, 320 + focal * y / z))


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"frames": [FRAME]}, "no focal length"),
        ({"camera_angle_x": 40, "frames": [FRAME]}, "no field of view in radians"),
        ({"camera_angle_x": 1, "frames": []}, "no camera with a pose"),
        ({"camera_angle_x": 1, "frames": [{"transform_matrix": POSE.T.tolist()}]}, "transposed"),
        ({"camera_angle_x": 1, "frames": [FRAME, {}]}, "in frame 1, transform_matrix is missing"),
        ({"fl_x": 9, "frames": [FRAME]}, "w and h are missing"),
        ({"name": "something else"}, "it has no camera"),
    ],
)
def test_a_damaged_file_gets_its_cause(tmp_path, document, cause):
    with pytest.raises(nearfar.InputError, match=cause):
        nearfar.load_cameras(write_json(tmp_path, document))


def test_a_quaternion_is_normalized_with_a_warning_and_a_zero_one_is_refused(tmp_path):
    def load(scale):
        pose = (*(scale * getattr(QUATERNION, name) for name in "wxyz"), *TRANSLATION)
        (tmp_path / "images.txt").write_text(f"1 {' '.join(map(str, pose))} 7 a.png\n")
        return nearfar.load_cameras(tmp_path)

    write_colmap(tmp_path, False)
    plain, scaled = load(1), load(1.05)
    assert project(scaled["a.png"]) == pytest.approx(project(plain["a.png"]), abs=1e-9)
    assert not plain.warnings
    assert "length 1.05, and was normalized" in scaled.warnings[0]
    for scale, length in ((0, "0"), (1e300, "inf"), (float("nan"), "nan")):
        with pytest.raises(nearfar.InputError, match=f"has length {length}"):
            load(scale)


@pytest.mark.parametrize("name", ["cameras.bin", "images.bin"])
def test_a_binary_model_that_is_cut_short_is_refused(tmp_path, name):
    data = (write_colmap(tmp_path, True) / name).read_bytes()
    for length in (0, 9, len(data) - 30, len(data) - 1):
        (tmp_path / name).write_bytes(data[:length])
        with pytest.raises(nearfar.InputError, match="cut short"):
            nearfar.load_cameras(tmp_path)


def test_over_a_million_cameras_are_refused_before_they_are_read(tmp_path):
    (write_colmap(tmp_path, True) / "images.bin").write_bytes(struct.pack("<Q", 1_000_001))
    with pytest.raises(nearfar.InputError, match="over 1,000,000"):
        nearfar.load_cameras(tmp_path)
