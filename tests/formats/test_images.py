"""Depth files in each format are read exactly or refused, by `depth` and `compare` alike.

Pillow, the libraries' own writers and bytes put together here stand in for other programs.
"""

import io
import json
import struct
import zipfile
from pathlib import Path

import imagecodecs
import numpy as np
import OpenEXR
import pytest
import tifffile
from PIL import Image

from tests.support.buffers import OUTDOORS

EMPTY = OUTDOORS > 40
MILLIMETRES = np.where(EMPTY, 0, np.rint(1000 * OUTDOORS)).astype(np.uint16)
METRES = (MILLIMETRES / 1000).astype(np.float32)
EXPECTED = np.where(EMPTY, np.inf, METRES)
NOISE = np.random.default_rng(2).random(METRES.shape, np.float32)


def write(save, *arguments, **options):
    stream = io.BytesIO()
    save(stream, *arguments, **options)
    return stream.getvalue()


def tiff(pixels, **options):
    return write(tifffile.imwrite, pixels, **options)


def oriented_tiff(pixels, orientation):
    return tiff(pixels, extratags=[(274, "H", 1, orientation, True)])


def netpbm(mark, pixels, last, sample=">u2"):
    header = f"{mark}\n# a comment\n{pixels.shape[1]} {pixels.shape[0]}\n{last}\n"
    return header.encode() + pixels.astype(sample).tobytes()


def exr(*parts, **header):
    """Each part maps channel names to pixels. Several are named one, two and so on."""
    built = [
        OpenEXR.Part(dict(header), {k: np.ascontiguousarray(v) for k, v in part.items()}, name)
        for name, part in zip(("one", "two"), parts, strict=False)
    ]
    return write(OpenEXR.File(built).write)


def layer(prefix, components, pixels):
    return {f"{prefix}{component}": pixels for component in components}


def window(left, top, right, bottom):
    return np.int32([left, top]), np.int32([right, bottom])


def grey(pixels):
    return np.dstack([pixels] * 3)


BLENDER = {
    **layer("ViewLayer.Combined.", "RGBA", NOISE),
    **layer("ViewLayer.Normal.", "XYZ", NOISE),
    "ViewLayer.Mist.Z": NOISE,
    "ViewLayer.Denoising Depth.Z": NOISE,
    "ViewLayer.Depth.Z": METRES,
}
INTEGER_FILES = {
    "big-endian LZW TIFF": tiff(MILLIMETRES, byteorder=">", compression="lzw", predictor=True),
    "Pillow's TIFF": write(Image.fromarray(MILLIMETRES).save, "TIFF", compression="tiff_lzw"),
    "RGB TIFF": tiff(grey(MILLIMETRES), photometric="rgb"),
    "PGM with a low maximum": netpbm("P5", MILLIMETRES, MILLIMETRES.max()),
    "PGM as text": b"P2 120 80 50000 " + " ".join(map(str, MILLIMETRES.flat)).encode(),
    "PPM": netpbm("P6", grey(MILLIMETRES), 65535),
    "RGB PNG": imagecodecs.png_encode(grey(MILLIMETRES)),
    "PNG with alpha": imagecodecs.png_encode(np.dstack([MILLIMETRES, MILLIMETRES | 0xFFFF])),
}
FLOAT_FILES = {
    "big-endian Deflate TIFF": tiff(METRES, byteorder=">", compression="zlib"),
    "predicted TIFF": tiff(METRES, byteorder=">", compression="zlib", predictor=True),
    "TIFF swapped before the predictor": tiff(
        METRES.byteswap(), byteorder=">", compression="zlib", predictor=True
    ),
    "tiled BigTIFF of doubles": tiff(METRES.astype(float), bigtiff=True, tile=(32, 32)),
    "planar TIFF": tiff(np.stack([METRES] * 3), photometric="rgb", planarconfig="separate"),
    "TIFF with a page for each row": tiff(grey(METRES), photometric="minisblack"),
    "TIFF with the bottom row first": oriented_tiff(METRES[::-1], 4),
    "TIFF on its side": oriented_tiff(np.rot90(METRES), 6),
    "PFM": netpbm("Pf", METRES[::-1], -1.0, "<f4"),
    "big-endian colour PFM": netpbm("PF", grey(METRES)[::-1], 1.0, ">f4"),
    "EXR with Z": exr(layer("", "RGB", NOISE) | {"Z": METRES}),
    "grey EXR": exr(layer("", "RGB", METRES) | {"A": NOISE}),
    "EXR with depth in red": exr(layer("", "GB", 0 * METRES) | {"R": METRES}),
    "EXR with Blender's passes": exr(BLENDER),
    "EXR with a depth layer": exr(layer("", "RGB", NOISE) | layer("WorldDepth.", "RGBA", METRES)),
    "EXR in parts": exr(layer("", "RGB", NOISE), {"Z": METRES}),
    "EXR whose Z is spared by DWA": exr({"Z": METRES}, compression=OpenEXR.DWAA_COMPRESSION),
    "tensor": write(np.save, METRES[None, None]),
    "npz of one array": write(np.savez_compressed, METRES[None]),
    "npz of several": write(np.savez, depth_m=METRES, depth_scale=1.0, normals=grey(NOISE)),
}
FILES = INTEGER_FILES | FLOAT_FILES


@pytest.fixture
def read(cli):
    """Return the depths and the JSON that `depth` gives for a linear file."""

    def run(data, options="--encoding linear"):
        Path("file").write_bytes(data)
        status, output, errors = cli(f"depth file {options} -o out.npy --json")
        assert status == 0, errors
        return np.load("out.npy"), json.loads(output)

    return run


@pytest.mark.parametrize("name", FILES)
def test_both_commands_read_the_stored_numbers(read, cli, name):
    is_integer = name in INTEGER_FILES
    depths, record = read(FILES[name], f"--encoding linear --scale {1000 if is_integer else 1}")
    np.testing.assert_array_equal(depths, EXPECTED)
    assert record["warnings"] == []

    stored = MILLIMETRES if is_integer else METRES
    np.save("same.npy", stored)
    np.save("other.npy", stored + 1)
    assert "Match: nothing changed." in cli("compare file same.npy")[1]
    assert cli("compare file other.npy")[0] == 1


@pytest.mark.parametrize(
    "data",
    [
        netpbm("P5", np.array([[819, 4095]]), 4095),
        netpbm("P5", np.array([[20, 100]]), 100, "u1"),
        tiff(np.array([[819, 4095]], np.uint16), bitspersample=12),
    ],
    ids=["PGM of 12 bits", "PGM up to 100", "TIFF of 12 bits"],
)
def test_the_maximum_that_a_file_states_stands_for_1(read, data):
    assert read(data, "--near 4 --far inf")[0].tolist() == [[5, np.inf]]


def test_pictures_of_16_bits_are_still_compared_as_pictures(cli):
    colors = np.random.default_rng(3).integers(0, 256, (9, 9, 3), np.uint8)
    for picture in (colors, grey(colors[..., 0])):
        Image.fromarray(picture).save("a.png")
        wide = picture.astype(np.uint16) * 257
        for data in (imagecodecs.png_encode(wide), netpbm("P6", wide, 65535), tiff(wide)):
            Path("b").write_bytes(data)
            assert cli("compare a.png b")[1] == "Match: nothing changed.\n"


def test_an_exr_is_cut_or_padded_to_its_display_window(read):
    windows = {"dataWindow": window(10, -5, 129, 74), "displayWindow": window(0, 0, 99, 89)}
    expected = np.full((90, 100), np.inf)
    expected[:75, 10:] = EXPECTED[5:, :90]
    np.testing.assert_array_equal(read(exr({"Z": METRES}, **windows))[0], expected)


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (exr({"Z": NOISE}, {"Z": METRES}), "two.Z"),
        (exr(layer("", "GB", NOISE) | {"R": 1 - NOISE, "A": METRES}), "A"),
        (exr(layer("left.", "RGB", NOISE) | layer("right.", "RGB", METRES)), "right"),
        (write(np.savez, before=NOISE, after=METRES), "after"),
    ],
    ids=["part", "alpha", "layer", "array"],
)
def test_an_unclear_file_needs_a_channel_and_the_choice_is_reported(read, cli, data, name):
    depths, record = read(data, f"--encoding linear --channel {name}")
    np.testing.assert_array_equal(depths, EXPECTED)
    assert record["channel"] == name
    np.save("same.npy", METRES)
    assert f"only {name!r} was compared" in cli(f"compare file same.npy --channel {name}")[1]
    for command in ("depth file", "compare file file"):
        for options in ("", "--channel other"):
            status, _, errors = cli(f"{command} {options}")
            assert (status, "--channel" in errors) == (2, True)


def test_a_channel_is_refused_where_no_file_has_names(cli):
    np.save("a.npy", METRES)
    for command in ("depth a.npy", "compare a.npy a.npy"):
        assert "leave out --channel" in cli(f"{command} --channel Z")[2]


@pytest.mark.parametrize(
    ("data", "warning"),
    [
        (exr({"Z": METRES}, compression=OpenEXR.PXR24_COMPRESSION), "lossy"),
        (exr(layer("", "RGB", METRES), compression=OpenEXR.DWAA_COMPRESSION), "lossy"),
        (exr({"Z": METRES.astype("f2")}, compression=OpenEXR.B44_COMPRESSION), "lossy"),
        (netpbm("Pf", METRES, -0.5, "<f4"), "scale 0.5"),
        (tiff(np.stack([METRES, NOISE]), photometric="minisblack"), "several frames"),
        (2 * netpbm("P5", MILLIMETRES, 65535), "several frames"),
    ],
    ids=["PXR24", "DWAA", "B44", "PFM's scale", "TIFF pages", "PGM frames"],
)
def test_what_may_be_wrong_is_warned_of(read, cli, data, warning):
    (found,) = read(data)[1]["warnings"]
    assert warning in found
    assert warning in cli("compare file file")[2]


def deep_exr():
    samples = np.empty((1, 1), object)
    samples[0, 0] = np.float32([1, 2])
    header = {"type": OpenEXR.deepscanline, "compression": OpenEXR.ZIPS_COMPRESSION}
    return write(OpenEXR.File(header, {"Z": samples}).write)


def zip_of_text():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("notes.txt", "depth")
    return stream.getvalue()


BAD_FILES = {
    "deep image": deep_exr(),
    "from 1 to 8192": exr({"Z": METRES}, displayWindow=window(0, 0, 9999, 9)),
    "the limit is 536,870,912": exr({"Z": METRES}).replace(
        struct.pack("<4i", 0, 0, 119, 79), struct.pack("<4i", 0, 0, 29999, 29999), 1
    ),
    "9999x9999": b"P5 9999 9999 65535\n",
    "must be big-endian": netpbm("P5", MILLIMETRES, MILLIMETRES.max(), "<u2"),
    "binary mode": netpbm("Pf", METRES, -1.0, "<f4").replace(b"\n", b"\r\n"),
    "complex64": tiff(METRES.astype(np.complex64)),
    "colour space": tiff(np.dstack([MILLIMETRES] * 4), photometric="separated"),
    "no .npy array": zip_of_text(),
    "array of object": write(np.savez, np.array([[None]])),
    "(3, 80, 120)": write(np.save, np.stack([METRES] * 3)),
}


@pytest.mark.parametrize("command", ["depth bad", "compare bad bad"])
@pytest.mark.parametrize("cause", BAD_FILES)
def test_a_file_that_would_be_misread_is_refused(cli, command, cause):
    Path("bad").write_bytes(BAD_FILES[cause])
    status, output, errors = cli(command)
    assert (status, output) == (2, "")
    assert cause in errors


@pytest.mark.parametrize("name", FILES)
def test_a_truncated_file_is_refused(cli, name):
    Path("cut").write_bytes(FILES[name][: len(FILES[name]) * 3 // 4])
    status, output, errors = cli("depth cut --encoding linear")
    assert (status, output) == (2, "")
    assert "truncated" in errors


@pytest.mark.parametrize(
    "command",
    [
        "depth a.png --encoding linear -o new.npy --picture {}",
        "compare b.png a.png --diff {}",
    ],
)
def test_no_output_replaces_an_input_under_any_name(cli, command):
    for name in ("a.png", "b.png"):
        Image.fromarray(MILLIMETRES).save(name)
    before = Path("a.png").read_bytes()
    Path("link.png").hardlink_to("a.png")
    for output in ("a.png", Path("a.png").resolve(), "link.png"):
        status, _, errors = cli(command.format(""), output)
        assert (status, "the input" in errors) == (2, True)
    assert (Path("a.png").read_bytes(), Path("new.npy").exists()) == (before, False)
