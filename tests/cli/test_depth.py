"""`nearfar depth`: its inputs, figures, outputs and warnings."""

import json
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import nearfar
from nearfar.depth_buffers.encodings import Encoding
from tests.support import buffers
from tests.support.buffers import FAR, FLOOR, INDOORS, LENS, NEAR, OUTDOORS, encode, trace

STANDARD = buffers.store_standard(OUTDOORS)
U16, U24, U32 = (np.rint(STANDARD * (2**bits - 1)).astype(np.uint32) for bits in (16, 24, 32))
STENCIL = (OUTDOORS < 6).astype(np.uint32) * 201
PACKED, CARLA = encode(OUTDOORS, "three-packed"), encode(OUTDOORS, "carla")
BGRA = np.dstack([CARLA[..., ::-1], np.full(OUTDOORS.shape, 255, np.uint8)])
RAW = "--size 120x80 --type"


def save(name, array):
    if name.endswith(".npy"):
        np.save(name, array)
    elif name.endswith(".raw"):
        array.tofile(name)
    elif array.ndim == 3 and array.dtype == np.uint16:  # Pillow cannot write 16-bit colour
        rows = b"".join(b"\0" + row.astype(">u2").tobytes() for row in array)
        header = struct.pack(">IIBBBBB", *array.shape[1::-1], 16, 2, 0, 0, 0)
        chunks = (b"IHDR" + header, b"IDAT" + zlib.compress(rows), b"IEND")
        framed = (struct.pack(f">I{len(c)}sI", len(c) - 4, c, zlib.crc32(c)) for c in chunks)
        Path(name).write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(framed))
    else:
        Image.fromarray(array).save(name)


@pytest.fixture
def decode(cli):
    def run(array, options="", name="in.npy", lens=LENS):
        save(name, array)
        status, output, errors = cli(f"depth {name} {lens} {options} --json")
        assert status == 0, errors
        return json.loads(output)

    return run


@pytest.mark.parametrize(
    ("name", "array", "options", "step"),
    [
        ("a.npy", STANDARD.astype(">f4")[..., None], "", 2**-24),
        ("a.npy", np.dstack([STANDARD, 0 * STANDARD, 0 * STANDARD, STENCIL]), "", 2**-24),
        ("a.npy", STANDARD.ravel(), "--size 120x80", 2**-24),
        ("a.npy", U32, "", 2**-32),
        ("a.npy", U24 << 8 | STENCIL | np.arange(120, dtype="u4") // 60, "", 2**-24),
        ("a.npy", U24.astype(int), "--type d24s8-low", 2**-24),
        ("a.png", U16.astype(np.uint16), "", 2**-16),
        ("a.png", np.dstack([U16.astype(np.uint16)] * 3), "", 2**-16),
        ("a.png", PACKED, "--encoding three-packed", 2**-24),
        ("a.png", CARLA, "--encoding carla", 2**-19),
        ("a.pgm", U16.astype(np.uint16), "", 2**-16),
        ("a.tif", STANDARD.astype("f4"), "", 2**-24),
        ("a.tif", U16.astype(np.uint16), "", 2**-16),
        ("a.raw", STANDARD.astype("f4")[::-1], f"{RAW} float32 --flip-y", 2**-24),
        ("a.raw", (1 - STANDARD).astype("f2"), f"{RAW} float16 --encoding reversed", 2**-14),
        ("a.raw", U16.astype(np.uint16), f"{RAW} uint16", 2**-16),
        ("a.raw", U32, f"{RAW} uint32", 2**-32),
        ("a.raw", U24 << 8 | STENCIL, f"{RAW} d24s8-high", 2**-24),
        ("a.raw", STENCIL << 24 | U24, f"{RAW} d24s8-low", 2**-24),
        ("a.raw", PACKED, f"{RAW} rgba8 --encoding three-packed", 2**-24),
        ("a.raw", BGRA, f"{RAW} bgra8 --encoding carla", 2**-19),
    ],
)
def test_each_kind_of_file_decodes_to_within_its_step(decode, name, array, options, step):
    assert decode(array, f"{options} -o out.npy", name)["warnings"] == []
    saved = np.load("out.npy")
    assert saved.dtype == np.float32
    np.testing.assert_array_equal(np.isinf(saved), np.isinf(OUTDOORS))
    np.testing.assert_allclose(NEAR / saved, NEAR / OUTDOORS, atol=step, rtol=1e-7)


def test_the_figures(decode):
    record = decode(
        np.array([[51, 102, 102], [153, 255, 255]], np.uint8),
        lens="--near 3 --far inf",
        name="a.png",
    )
    expected = {"min": 3.75, "median": 5, "max": 7.5, "step": 5 - 3 * 255 / 154}
    assert {key: record[key] for key in expected} == pytest.approx(expected)
    assert (record["size"], record["empty"], record["distinct"]) == ([3, 2], 2, 3)


@pytest.mark.parametrize(
    ("options", "depth"),
    [
        ("--value 0.15 --encoding linear01 --far 20", 3),  # Unity
        ("--value 0.25 --encoding linear-near-far --near 2 --far 10", 4),
        ("--value 0.920184 --near 0.01 --far 50 --extent 4", 0.5),  # MuJoCo 4.2 stored these two
        ("--value 0.07981597 --extent 4 --encoding reversed", 0.5),
        ("--value 0.04 --near 10 --far inf --encoding reversed", 250),  # Unreal
        ("--value 0,0,51 --encoding carla", 1000 * 51 * 65536 / (2**24 - 1)),
        ("--value 192,0,0,0 --encoding three-packed --near 1 --far inf", 4),
        ("--value 0.75 --encoding three-packed --near 1 --far inf", 4),
        ("--value 52428 --type uint16 --near 1 --far inf", 5),
        ("--value 4500 --encoding linear --scale 1000", 4.5),
        ("--value 1 --near 1 --far 9", None),
    ],
)
def test_one_value(cli, options, depth):
    status, output, errors = cli(f"depth {options} --json")
    assert (status, errors) == (0, "")
    assert json.loads(output)["depth"] == (depth and pytest.approx(depth, rel=1e-5))


def test_a_saved_png_is_read_back_with_its_scale(decode, cli):
    assert decode(STANDARD, "-o out.png")["depth_scale"] == 100
    assert cli("depth out.png --encoding linear -o back.npy")[::2] == (0, "")
    np.testing.assert_allclose(np.load("back.npy"), OUTDOORS, atol=0.005)
    assert "--encoding linear" in cli("depth out.png")[2]


@pytest.mark.parametrize("x", [0, 8e6])
def test_the_cloud_opens_and_keeps_its_precision(decode, x):
    decode(STANDARD, f"--points cloud.ply --eye {x},0,0")
    (cloud,) = nearfar.load("cloud.ply").objects
    drawn = np.isfinite(OUTDOORS)
    expected = buffers.make_rays()[drawn] * OUTDOORS[drawn, None]
    np.testing.assert_allclose(cloud.vertices - (x, 0, 0), expected, rtol=1e-6)


def test_the_picture_is_red_nearby_and_blue_far_away_with_a_legend(decode):
    decode(STANDARD, "--picture out.png")
    picture = np.asarray(Image.open("out.png")).astype(int)
    sky, horizon, nearest = picture[[0, 160, 319], 0]
    assert (sky.max(), horizon.argmax(), nearest.argmax()) == (0, 2, 0)
    legend = {tuple(color) for color in picture[:, 480:].reshape(-1, 3)}
    assert {tuple(horizon), tuple(nearest)} <= legend


@pytest.mark.parametrize("encoding", Encoding)
def test_right_input_gives_no_warning(decode, encoding):
    for depth in (OUTDOORS, INDOORS, trace([]), np.full_like(OUTDOORS, 3)):
        assert decode(encode(depth, encoding), f"--encoding {encoding}")["warnings"] == []


@pytest.mark.parametrize("depth", [OUTDOORS, INDOORS], ids=["outdoors", "indoors"])
@pytest.mark.parametrize(
    ("stored", "stated", "hint"),
    [
        ("linear", "standard", "already linear"),
        ("linear01", "standard", "already linear"),
        ("linear01", "reversed", "already linear"),
        ("standard", "linear01", "not linear"),
        ("standard", "linear", "not linear"),
        ("reversed", "standard", "probably reversed"),
        ("standard", "reversed", "probably not reversed"),
        ("three-log", "log", "--encoding three-log"),
        ("three-log", "standard", "--encoding three-log"),
        ("log", "three-log", "--encoding log"),
        ("linear-near-far", "standard", "linear"),
        ("ray-length", "standard", "from the eye; try --encoding ray-length"),
        ("ray-length", "linear", "--encoding ray-length"),
        ("linear", "ray-length", "--encoding linear"),
        ("three-packed-old", "three-packed", "--encoding three-packed-old"),
        ("three-packed", "three-packed-old", "--encoding three-packed,"),
        ("three-packed-reversed", "three-packed", "--encoding three-packed-reversed"),
    ],
)
def test_a_wrong_encoding_is_named(decode, depth, stored, stated, hint):
    (warning,) = decode(encode(depth, stored), f"--encoding {stated}")["warnings"]
    assert hint in warning


@pytest.mark.parametrize(
    ("array", "options", "hint"),
    [
        (U24 << 8 | STENCIL, "--type d24s8-low", "--type d24s8-high"),
        (STENCIL << 24 | U24, "--type d24s8-high", "--type d24s8-low"),
        (U24, "", "--type d24s8-low"),
        (BGRA, "--encoding carla", "BGRA"),
        (
            np.where(OUTDOORS[..., None] < FAR, PACKED, [0, 0, 0, 255]),
            "--encoding three-packed",
            "white",
        ),
        (np.where(STENCIL, 0.01, 1), "", "already linear"),
        (2 * buffers.store_standard(OUTDOORS, 2) - 1, "", "NDC"),
        (np.where(STENCIL, np.nan, STANDARD), "", "NaN"),
        (np.ones((4, 4)), "", "every pixel is empty"),
        (STANDARD, "--size 80x120", "another shape"),
    ],
)
def test_other_mistakes_are_named(decode, array, options, hint):
    (warning,) = decode(array, options)["warnings"]
    assert hint in warning


@pytest.mark.parametrize(("near", "is_cut"), [(2.2, False), (3, True), (4.5, True)])
def test_a_floor_cut_off_by_the_near_plane(decode, near, is_cut):
    stored = buffers.store_standard(trace([FLOOR], near, ball=False), near)
    warnings = decode(stored, lens=f"--near {near} --far {FAR}")["warnings"]
    assert ["near plane" in warning and "cut off" in warning for warning in warnings] == [
        True
    ] * is_cut


@pytest.mark.parametrize(
    ("marker", "dtype"),
    [(1e10, "f4"), (65504, "f2"), (65504, "f4"), (65535, "u2"), (np.finfo("f4").max, "f4")],
)
def test_a_usual_background_value_is_empty(decode, marker, dtype):
    sky = OUTDOORS > 60
    record = decode(
        np.where(sky, marker, 1000 * OUTDOORS).astype(dtype), "--encoding linear", lens=""
    )
    assert (record["empty"], record["warnings"]) == (sky.sum(), [])


@pytest.mark.parametrize(("beyond", "is_suspect"), [(100, True), (777, True), (45, False)])
def test_another_background_value_is_warned_of_until_far_is_given(decode, beyond, is_suspect):
    depth = np.where(OUTDOORS > 20, beyond, OUTDOORS)
    warnings = decode(depth, "--encoding linear", lens="--fov 55")["warnings"]
    assert [f"give --far {beyond}," in warning for warning in warnings] == [True] * is_suspect
    record = decode(depth, "--encoding linear", lens=f"--fov 55 --far {beyond}")
    assert (record["empty"], record["warnings"]) == ((OUTDOORS > 20).sum(), [])


@pytest.mark.parametrize("encoding", ["standard", "log", "linear-near-far"])
def test_zeros_far_from_any_surface_are_missing_pixels(decode, encoding):
    sky = np.isinf(OUTDOORS)
    record = decode(np.where(sky, 0, encode(OUTDOORS, encoding)), f"--encoding {encoding}")
    assert (record["empty"], record["min"]) == (sky.sum(), pytest.approx(OUTDOORS.min(), rel=1e-5))
    (warning,) = record["warnings"]
    assert f"{sky.sum():,} pixels hold 0" in warning


def test_zeros_that_a_surface_reaches_are_at_the_near_plane(decode):
    clamped = np.tile(np.linspace(-0.1, 3, 120).clip(0, 0.9), (80, 1))  # a slope, then a wall
    record = decode(clamped)
    assert (record["empty"], record["min"]) == (0, pytest.approx(NEAR))
    assert "cut off" in record["warnings"][0]


@pytest.mark.parametrize(
    "depth", [OUTDOORS, INDOORS, np.where(STENCIL, 2, 0)], ids=["outdoors", "indoors", "card"]
)
def test_millimetres_are_pointed_to_their_scale(decode, depth):
    millimetres = np.where(depth < 60, 1000 * depth, 0).astype(np.uint16)
    (warning,) = decode(millimetres, name="a.png")["warnings"]
    assert "--encoding linear, with --scale 1000" in warning


def test_a_cloud_past_the_limit_is_refused_before_any_point_is_made(cli, monkeypatch):
    save("a.npy", buffers.store_standard(INDOORS))
    monkeypatch.setattr("nearfar.formats.ply.cloud.MAX_POINTS", 9599)
    monkeypatch.delattr("nearfar.cli.depth_output.unproject_in_bands")
    status, _, errors = cli(f"depth a.npy {LENS} --points a.ply")
    assert status == 2
    assert "9,600 points, and the limit is 9,599" in errors


def test_a_cloud_of_several_bands_has_every_point_in_its_place(decode):
    decode(np.full((300, 300), 3.0), "--encoding linear --points a.ply", lens="--fov 90")
    (cloud,) = nearfar.load("a.ply").objects
    rows, columns = (np.mgrid[:300, :300].reshape(2, -1) - 149.5) / 50
    expected = np.column_stack([columns, -rows, np.full(90000, -3)])
    np.testing.assert_allclose(cloud.vertices, expected, rtol=1e-6)


def test_what_is_assumed_is_said(decode):
    warnings = decode(STANDARD, "--points a.ply", lens="--near 0.2")["warnings"]
    assert warnings == [
        "--far is not given, so 2000 is assumed.",
        "no lens is given, so --fov 60 is assumed.",
    ]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "either a FILE or --value"),
        ("a.npy --value 0.5", "either a FILE or --value"),
        ("--value 7", "from 0 to 1"),
        ("--value 0,5", "0.5"),
        ("--value 0.5 -o b.npy", "nothing to save"),
        ("--value 70000 --type uint16", "not a uint16"),
        ("a.raw", "--size and --type"),
        ("a.raw --type float32", "120x80"),
        ("a.raw --type float32 --size 100x80", "float32 fits --size 100x96, 120x80"),
        ("a.raw --type float16 --size 120x80", "fits --type float32"),
        ("a.npy --type uint16", "leave out --type"),
        ("a.npy -o a.npy", "it is the input"),
        ("a.npy -o b.npy --points b.obj", ".ply"),
        ("a.npy --scale 1000", "--encoding linear"),
        ("a.npy --near auto", "give a number"),
        ("cut.npy", "truncated"),
        ("a.npy -o b.png --picture b.png", "the same file"),
    ],
)
def test_bad_input_names_its_cause_and_writes_nothing(cli, tmp_path, arguments, cause):
    save("a.npy", STANDARD)
    save("a.raw", STANDARD.astype("f4"))
    Path("cut.npy").write_bytes(Path("a.npy").read_bytes()[:500])
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, _, errors = cli(f"depth {arguments}")
    assert status == 2
    assert cause in errors
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_it_does_not_load_opengl(tmp_path):
    np.save(tmp_path / "a.npy", STANDARD)
    code = "import sys, nearfar.cli.main as m; m.main(); sys.exit('moderngl' in sys.modules)"
    arguments = ["depth", "a.npy", "-o", "b.png", "--picture", "c.png", "--points", "d.ply"]
    subprocess.run([sys.executable, "-c", code, *arguments], cwd=tmp_path, check=True)
