"""`fix` on OBJ files, and the rules that all formats share."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest
import trimesh

import nearfar
from nearfar.geometry.transforms import rotation
from nearfar.repair.cutting import cut_faces
from tests.support.brute_force import find_overlaps
from tests.support.models import ELL_TEXTS, red_over_blue_png
from tests.support.overlaps import areas_by_name, square, write_obj
from tests.support.shapes import cube

TEXTURED = """# a wall
mtllib wall.mtl
o wall
v 0 0 0 0 0 0
v 4 0 0 1 0 0
v 4 4 0 1 1 0
v 0 4 0 0 1 0
vt 0 0
vt 1 0
vt 1 1
vt 0 1
vn 0 0 1
usemtl brick
s 1
f 1/1/1 2/2/1 \\
  3/3/1 4/4/1 # the quad
l -4 -3
o poster
v 1 1 0
v 2 1 0
v 2 3 0
v 1 3 0
usemtl paper
f -4 -3 -2 -1
p 5
"""


@pytest.fixture
def wall(tmp_path):
    (folder := tmp_path / "my models").mkdir()
    (folder / "bricks é.png").write_bytes(red_over_blue_png())
    (folder / "wall.mtl").write_text(
        "newmtl brick\nmap_Kd -s 1 1 bricks é.png\nnewmtl paper\nKd 0 1 0\n", "utf-8"
    )
    (folder / "wall.obj").write_text(TEXTURED)
    return folder / "wall.obj"


def same_facing(path):
    return {
        key: area for key, area in find_overlaps(nearfar.load(path)).items() if key[1] == "same"
    }


@pytest.mark.parametrize(
    ("newline", "encoding"), [("\n", "utf-8"), ("\r\n", "utf-8-sig"), ("\r", "utf-16")]
)
def test_the_detail_wins_and_all_else_comes_through(wall, tmp_path, newline, encoding):
    wall.write_bytes(TEXTURED.replace("\n", newline).encode(encoding))
    (tmp_path / "out.mtl").write_text("somebody's file")
    repair = nearfar.fix(wall, output := tmp_path / "out.obj")
    assert (repair.fixed, repair.remaining, repair.warnings) == (1, 0, [])
    assert (tmp_path / "out.mtl").read_text() == "somebody's file"
    scene = nearfar.load(output)
    assert (areas_by_name(scene), scene.warnings) == (pytest.approx({"wall": 14, "poster": 2}), ())
    cut, line, _, point = scene.objects
    assert cut.material.texture
    assert cut.uv == pytest.approx(cut.vertices[:, :2] / (4, -4) + (0, 1))
    assert (np.cross(*np.diff(cut.vertices[cut.faces], axis=1).swapaxes(0, 1))[:, 2] > 0).all()
    assert (line.vertices.tolist(), point.vertices.tolist()) == (
        [[0, 0, 0], [4, 0, 0]],
        [[1, 1, 0]],
    )
    text = output.read_text("utf-8-sig")
    assert all(words in text for words in ("# a wall", "\ns 1\n", "# the quad"))
    colored = np.loadtxt(
        [row[2:] for row in text.partition("o poster")[0].split("\n") if row[:2] == "v "]
    )
    assert colored[:, 3:5] == pytest.approx(colored[:, :2] / 4)

    again = nearfar.fix(output, tmp_path / "again.obj")
    assert (again.fixed, (tmp_path / "again.obj").read_bytes()) == (0, output.read_bytes())


@pytest.mark.parametrize(("seed", "digits"), [(0, ".17g"), (1, ".6f"), (2, ".4f"), (3, ".7g")])
def test_random_boxes_lose_their_overlaps_for_another_reader_too(tmp_path, seed, digits):
    random = np.random.default_rng(seed)
    turn = rotation(random.normal(size=3), seed)
    boxes = [cube(random.integers(-3, 4, 3), random.integers(1, 4, 3)) for _ in range(10)]
    meshes = [
        nearfar.Mesh(box.vertices @ turn.T, box.faces, f"box {k}") for k, box in enumerate(boxes)
    ]
    repair = nearfar.fix(
        write_obj(tmp_path / "in.obj", meshes, digits), output := tmp_path / "out.obj", max_loss=1
    )
    assert repair.fixed > 3
    assert (repair.remaining, bool(repair.opened)) == (0, True)
    assert sum(same_facing(output).values()) < 1e-3
    assert len(trimesh.load_mesh(output, process=False).faces) == repair.triangles_after


def test_duplicates_vanish_unless_kept_and_contacts_are_left(tmp_path):
    meshes = cube(name="one"), cube(name="two"), cube((0, 2, 0), name="top")
    path, output = write_obj(tmp_path / "in.obj", meshes), tmp_path / "out.obj"
    repair = nearfar.fix(path, output)
    assert (repair.vanished, repair.opened, repair.triangles_after) == (["two"], [], 24)
    assert nearfar.fix(path, output, keep="two").vanished == ["one"]


def test_a_kept_wall_swallows_its_poster(wall, tmp_path):
    assert nearfar.fix(wall, tmp_path / "out.obj", keep=["wall"], max_loss=1).triangles_after == 2


def test_many_decals_on_one_face_and_many_copies(tmp_path):
    decals = [square("decal", (3 * x, 3 * y)) for x in range(-7, 8) for y in range(-7, 8)]
    path = write_obj(tmp_path / "in.obj", [square("wall", half=25), *decals, *decals[:1] * 20])
    assert nearfar.fix(path, tmp_path / "out.obj", max_loss=0.36).remaining == 0
    assert areas_by_name(nearfar.load(tmp_path / "out.obj")) == pytest.approx(
        {"wall": 1600, "decal": 900}
    )


def test_a_failed_verification_leaves_no_file(wall, tmp_path, monkeypatch):
    nothing_left = np.zeros(0, int), np.zeros((0, 3, 3))
    monkeypatch.setattr("nearfar.repair.cutting.cut_faces", lambda *arguments: nothing_left)
    with pytest.raises(nearfar.InputError, match="would change the model's shape"):
        nearfar.fix(wall, tmp_path / "out.obj")
    assert list(tmp_path.iterdir()) == [wall.parent]


def test_a_cut_that_turns_faces_over_fails_verification(wall, tmp_path, monkeypatch):
    def cut_and_flip(*arguments):
        sources, weights = cut_faces(*arguments)
        return sources, weights[:, ::-1]

    monkeypatch.setattr("nearfar.repair.cutting.cut_faces", cut_and_flip)
    with pytest.raises(nearfar.InputError, match="would change the model's shape"):
        nearfar.fix(wall, tmp_path / "out.obj")


def test_a_normal_that_is_not_a_number_does_not_stop_a_repair(wall, tmp_path):
    wall.write_text(TEXTURED.replace("vn 0 0 1", "vn nan nan nan"))
    assert nearfar.fix(wall, tmp_path / "out.obj").fixed == 1


@pytest.mark.parametrize("name", ["a#b", "東京", "c: d"])
def test_textures_survive_a_path_that_an_mtl_can_hardly_hold(wall, tmp_path, name):
    if ":" in name and sys.platform == "win32":
        pytest.skip("Windows has no such folder")
    library = wall.with_suffix(".mtl")
    library.write_text(library.read_text("utf-8"), "cp1252")
    wall.write_text(TEXTURED.replace("a wall", "façade"), "cp1252")
    folder = wall.parent.rename(tmp_path / name)
    nearfar.fix(folder / "wall.obj", tmp_path / "out.obj")
    assert nearfar.load(tmp_path / "out.obj").objects[0].material.texture


def test_a_report_that_cannot_be_written_leaves_the_old_copy(cli, wall):
    Path("out.obj").write_text("old")
    Path("page.html").mkdir()
    assert cli("fix -o out.obj --report page.html", wall)[0] == 2
    assert Path("out.obj").read_text() == "old"


def test_the_command_reports_and_exits_1_if_any_remain(cli, wall):
    status, output, _ = cli("fix --json -o out.obj --report page.html", wall)
    assert (status, json.loads(output)["fixed"], json.loads(output)["output"]) == (0, 1, "out.obj")
    assert Path("page.html").read_text("utf-8").count("data:image/webp") == 2 + 4
    with wall.with_suffix(".mtl").open("a") as file:
        file.write("d 0.5\n")
    status, _, errors = cli("fix -o out.obj", wall)
    assert (status, "a part is transparent" in errors) == (1, True)
    assert "nearfar fix" not in cli("check --size 160x90", wall)[1]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("in.obj", "give -o"),
        ("in.obj -o in.obj", "it is the input"),
        ("in.obj -o out.glb", "end the name with .obj"),
        ("in.obj -o gone/out.obj", "there is no folder"),
        ("in.obj -o out.obj --keep door", "has no object 'door'"),
        ("in.obj -o out.obj --only door", "has no object 'door'"),
        ("in.obj -o out.obj --max-loss 25", "from 0 to 1"),
        ("in.obj -o out.obj --report page.txt", "end the name with .html"),
        ("in.stl -o out.stl", "convert it in Blender"),
        ("points.obj -o out.obj", "has no triangles"),
        ("gone.obj -o out.obj", "no such file"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(cli, tmp_path, line, cause):
    files = {"in.obj": ELL_TEXTS["obj"], "in.stl": ELL_TEXTS["stl"], "points.obj": "v 0 0 0"}
    for name, text in files.items():
        Path(name).write_text(text)
    status, _, errors = cli(f"fix {line}")
    assert (status, cause in errors) == (2, True)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == files
