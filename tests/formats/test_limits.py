"""Oversized files and non-models are rejected with the cause, before much memory is used."""

import io
import os
import struct
import tracemalloc
import zlib

import numpy as np
import pytest
from PIL import Image

import nearfar
from nearfar.formats.files import find_side_file
from tests.support.models import ELL_TEXTS, Gltf, area, binary_ply, binary_stl


def refused_in_little_memory(load, name, content, cause):
    tracemalloc.start()
    try:
        with pytest.raises(nearfar.InputError, match=cause):
            load(name, content)
        assert tracemalloc.get_traced_memory()[1] < 3e7
    finally:
        tracemalloc.stop()


def textured(image):
    gltf = Gltf()
    gltf.add_texture(image)
    return gltf.glb()


def png_that_claims(width, height):
    stream = io.BytesIO()
    Image.new("1", (1, 1)).save(stream, "PNG")
    header = b"IHDR" + struct.pack(">II", width, height) + stream.getvalue()[24:29]
    return (
        stream.getvalue()[:12]
        + header
        + struct.pack(">I", zlib.crc32(header))
        + stream.getvalue()[33:]
    )


def test_a_file_above_a_gibibyte_is_not_read(cli, tmp_path):
    with (tmp_path / "huge.stl").open("wb") as file:
        file.truncate(2**30 + 1)
    status, _, errors = cli("info huge.stl")
    assert status == 2
    assert "limit of 1 GiB" in errors


def test_triangles_are_counted_after_instancing(load):
    gltf = Gltf()
    gltf.primitive["indices"] = gltf.accessor(np.zeros((3 * 20_001, 1), np.uint8))
    offsets = {"TRANSLATION": gltf.accessor(np.zeros((500, 3), np.float32))}
    node = {"mesh": 0, "extensions": {"EXT_mesh_gpu_instancing": {"attributes": offsets}}}
    gltf.json |= {"nodes": [node] * 2, "scenes": [{"nodes": [0, 1]}]}
    refused_in_little_memory(load, "a.glb", gltf.glb(), "20,001,000 triangles.*20 million")


@pytest.mark.parametrize(
    ("suffix", "content"),
    [*ELL_TEXTS.items(), ("stl", binary_stl()), ("ply", binary_ply()), ("glb", Gltf().glb())],
    ids=lambda value: value if len(value) == 3 else "",
)
def test_every_format_keeps_to_the_triangle_limit(load, monkeypatch, suffix, content):
    monkeypatch.setattr("nearfar.formats.limits.MAX_TRIANGLES", 1)
    with pytest.raises(nearfar.InputError, match="triangles, and the limit"):
        load(f"a.{suffix}", content)


def test_declared_counts_are_checked_against_the_bytes(load):
    gltf = Gltf()
    gltf.json["accessors"][0]["count"] = 10**9
    files = {
        "a.glb": gltf.glb(),
        "a.stl": binary_stl()[:80] + struct.pack("<I", 19_000_000) + binary_stl()[84:],
        "a.ply": binary_ply().replace(b"vertex 6", b"vertex 19000000"),
        "a.off": ELL_TEXTS["off"].replace("6 1 0", "19000000 1 0"),
    }
    for name, content in files.items():
        refused_in_little_memory(load, name, content, "cut off")


def test_a_texture_is_refused_only_beyond_16384_a_side(load):
    refused_in_little_memory(
        load, "a.glb", textured(png_that_claims(99999, 99999)), "limit is 16384"
    )
    stream = io.BytesIO()
    Image.new("1", (16384, 2)).save(stream, "PNG")
    assert load("a.glb", textured(stream.getvalue())).warnings == ()


def test_pillows_lower_limit_does_not_apply_and_is_restored(load, monkeypatch):
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 1)
    stream = io.BytesIO()
    Image.new("1", (8, 8)).save(stream, "PNG")
    assert load("a.glb", textured(stream.getvalue())).warnings == ()
    assert Image.MAX_IMAGE_PIXELS == 1


@pytest.mark.parametrize(
    ("name", "content", "advice"),
    [
        ("a.USDZ", "x", "USDZ files; convert it in Blender"),
        ("a.ifc", "x", "IfcConvert"),
        ("a.stp", "x", "FreeCAD"),
        ("a.xyzzy", "x", "convert it to glTF"),
        ("a.glb", "version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        ("a.obj", "\n<!DOCTYPE html>", "web page"),
    ],
)
def test_another_kind_of_file_gets_advice(load, name, content, advice):
    with pytest.raises(nearfar.InputError, match=advice):
        load(name, content)


@pytest.mark.parametrize("suffix", ELL_TEXTS)
def test_a_nan_position_is_reported_with_its_location(load, suffix):
    with pytest.raises(nearfar.InputError, match=r"(line 1|vertices\[0\]|triangle 0).*NaN"):
        load(f"a.{suffix}", ELL_TEXTS[suffix].replace("2 1 0", "nan 1 0"))


def test_side_files_are_relative_and_regular(tmp_path):
    model, elsewhere = tmp_path / "model", tmp_path / "maps" / "cafe\u0301.png"
    for folder in (model, elsewhere.parent, model / "folder.png"):
        folder.mkdir()
    elsewhere.touch()
    assert find_side_file(model, "..\\MAPS\\caf\u00e9.png").samefile(elsewhere)
    unfollowed = [str(elsewhere), elsewhere.as_uri(), "folder.png"]
    if hasattr(os, "mkfifo"):
        os.mkfifo(model / "pipe.png")
        unfollowed.append("pipe.png")
    assert [find_side_file(model, reference) for reference in unfollowed] == [None] * len(
        unfollowed
    )


@pytest.mark.parametrize("suffix", ELL_TEXTS)
def test_progress_rises_to_the_end(tmp_path, monkeypatch, suffix):
    for module in ("lines", "stl"):
        monkeypatch.setattr(f"nearfar.formats.{module}.CHUNK_BYTES", 10)
    (tmp_path / f"a.{suffix}").write_text(ELL_TEXTS[suffix])
    fractions = []
    nearfar.load(tmp_path / f"a.{suffix}", progress=fractions.append)
    assert fractions == sorted(fractions)
    assert fractions[0] < 0.5 < 0.9 < fractions[-1] <= 1


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no colon in a name")
def test_a_colon_may_be_part_of_a_side_files_path(load, tmp_path):
    gltf = Gltf()
    (tmp_path / "take 12:30").mkdir()
    (tmp_path / "take 12:30" / "a:b.bin").write_bytes(gltf.data)
    assert area(load("a.gltf", gltf.text("take%2012%3A30/a:b.bin"))) == 4
