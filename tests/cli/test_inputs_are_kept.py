"""No command replaces a file that it was given, or one that such a file refers to."""

import errno
from pathlib import Path

import numpy as np
import pytest

from nearfar.geometry.projection import perspective
from tests.support.folders import link_symbolically, read_tree
from tests.support.models import ELL_TEXTS, Gltf, red_over_blue_png

MTL = """newmtl paint
map_Kd paint.png
map_Bump -bm 0.5 normal map.png
newmtl unused
map_Kd unused.png
"""


@pytest.fixture
def folder(cli, tmp_path):
    """An OBJ and a glTF, each with a texture that is drawn and others that are not."""
    for name in ("paint.png", "normal map.png", "unused.png"):
        Path(name).write_bytes(red_over_blue_png())
    Path("m.mtl").write_text(MTL)
    Path("m.obj").write_text("mtllib m.mtl\nusemtl paint\n" + ELL_TEXTS["obj"])
    gltf = Gltf()
    gltf.add_texture(b"")
    gltf.json["images"] = [{"uri": "paint.png"}, {"uri": "normal%20map.png"}]
    Path("m.gltf").write_text(gltf.text("m.bin"))
    Path("m.bin").write_bytes(gltf.data)
    np.save("matrix.npy", perspective(1, 1, 1, 100))
    Path("answer.py").write_text("def perspective(*arguments): ...\n")
    return tmp_path


def assert_refused(cli, folder, line, output):
    before = read_tree(folder)
    status, _, errors = cli(line, output)
    assert status == 2
    assert f"cannot write {output}: it is" in errors
    assert "never replaced" in errors
    assert read_tree(folder) == before


@pytest.mark.parametrize(
    ("line", "output"),
    [
        ("render m.obj -o", "paint.png"),
        ("render m.obj -o", "normal map.png"),
        ("render m.obj -o", "unused.png"),
        ("render m.obj -o new.png --depth", "paint.png"),
        ("render m.gltf -o", "paint.png"),
        ("render m.gltf -o", "normal map.png"),
        ("render m.obj --projection matrix.npy --ids", "matrix.npy"),
    ],
)
def test_an_input_is_not_replaced(cli, folder, line, output):
    assert_refused(cli, folder, line, output)


@pytest.mark.parametrize(
    ("line", "link", "target"),
    [
        ("render m.obj -o", "link.png", "m.mtl"),
        ("render m.gltf -o", "link.gif", "m.bin"),
        ("check m.obj --size 64x64 --report", "link.html", "m.obj"),
        ("exercise perspective answer.py -o", "link.png", "answer.py"),
    ],
)
def test_an_input_is_not_replaced_through_a_link(cli, folder, line, link, target):
    link_symbolically(folder / link, folder / target)
    assert_refused(cli, folder, line, link)


def test_another_models_texture_and_an_earlier_output_are_replaced(cli, folder):
    assert cli("render m.obj --size 8x8 -o new.png")[0] == 0
    for output in ("new.png", "unused.png"):
        before = Path(output).read_bytes()
        assert cli("render m.gltf --size 16x16 -o", output)[0] == 0
        assert Path(output).read_bytes() != before


def test_a_full_disk_leaves_no_starter(cli, tmp_path, monkeypatch):
    def fail(path, data):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fail)
    status, _, errors = cli("exercise perspective")
    assert (status, read_tree(tmp_path)) == (2, {})
    assert "No space left on device; free some space" in errors
