import pytest

import nearfar
from tests.support.models import area, red_over_blue_png
from tests.support.shapes import draw

TRIANGLE = "v 0 0 0\nv 2 0 0\nv 0 1 0\n"
TEXTURED = """mtllib My Paints.mtl
v -1 -1 -3\nv 1 -1 -3\nv 1 1 -3\nv -1 1 -3
vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1
usemtl flag\nf 1/1 2/2 3/3 4/4
"""


def test_negative_indices_count_back_from_where_they_stand(load):
    scene = load(
        "a.obj", f"{TRIANGLE}o a\nf -3 -2 -1\nv 0 0 0\nv 4 0 0\nv 0 4 0\no b\nf -3 -2 \\\n-1"
    )
    assert [mesh.name for mesh in scene.objects] == ["a", "b"]
    assert area(scene) == 1 + 8


@pytest.mark.parametrize("face", ["1 2 3 4", "2 3 4 1"])
def test_a_concave_quad_is_split_along_its_inner_diagonal(load, face):
    assert area(load("a.obj", f"v 0 0 0\nv 2 1 0\nv 4 0 0\nv 2 3 0\nf {face}")) == 4


def test_coordinates_keep_double_precision(load):
    scene = load("a.obj", TRIANGLE.replace("v 2", "v 8178626.001") + "f 1 2 3")
    assert scene.bounds[1, 0] == 8178626.001


def test_lines_and_points_are_kept(load):
    scene = load("a.obj", f"{TRIANGLE}l 1 2 3\np 1")
    assert [mesh.faces.shape for mesh in scene.objects] == [(2, 2), (1, 1)]


@pytest.mark.parametrize(
    ("name", "encoding"), [("Façade café", "cp1252"), ("Крыша дома", "cp1251")]
)
def test_a_legacy_code_page_is_read_and_named(load, name, encoding):
    scene = load("a.obj", f"{TRIANGLE}o {name}\nf 1 2 3".encode(encoding))
    assert scene.objects[0].name == name
    assert encoding in scene.warnings[0]


def test_a_texture_is_found_through_a_windows_path_and_drawn_upright(load, tmp_path, renderer):
    (tmp_path / "maps").mkdir()
    (tmp_path / "maps" / "my flag.png").write_bytes(red_over_blue_png())
    (tmp_path / "My Paints.mtl").write_text("newmtl flag\nmap_Kd -s 1 1 1 .\\Maps\\MY FLAG.PNG")
    color = draw(renderer, *load("a.obj", TEXTURED).objects).color
    assert (color[42, 80].argmax(), color[78, 80].argmax()) == (0, 2)


def test_missing_side_files_are_warnings(load, tmp_path):
    assert load("a.obj", TEXTURED).warnings == ("The material file 'My Paints.mtl' is missing.",)
    (tmp_path / "My Paints.mtl").write_text("newmtl flag\nmap_Kd gone.png")
    assert load("a.obj", TEXTURED).warnings == ("The texture 'gone.png' is missing.",)


@pytest.mark.parametrize(
    ("ending", "cause"),
    [
        ("f 1 2 9", "vertex 9"),
        ("f 0 1 2", "line 4"),
        ("f 1 2", "line 4"),
        ("v 1 x 2", "line 4"),
        ("v,1,2,3", "line 4"),
    ],
)
def test_a_bad_statement_is_placed(load, ending, cause):
    with pytest.raises(nearfar.InputError, match=cause):
        load("a.obj", TRIANGLE + ending)
