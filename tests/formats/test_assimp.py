"""FBX, Collada and 3DS. Each must agree with glTF: metres, y up, and v down the image."""

import itertools
import sys
from importlib.metadata import version

import numpy as np
import pytest

import nearfar
from nearfar.formats.assimp import process
from nearfar.formats.inputs import find_input, protect_inputs
from nearfar.scene.material import AlphaMode
from tests.support.exchange_models import (
    INSTANCE,
    Fbx,
    collada,
    collada_source,
    record,
    three_ds,
)
from tests.support.models import area, red_over_blue_png
from tests.support.shapes import draw

pytest.importorskip("assimp_py", reason="run ./run install formats")
IS_OLD = version("assimp-py").startswith("1.1")
Z_UP = {"UpAxis": 2, "FrontAxis": 1, "FrontAxisSign": -1}


def one_model():
    fbx = Fbx(UnitScaleFactor=100.0)
    fbx.add_model("wall")
    return fbx


SAMPLES = {
    "binary.fbx": one_model().binary(),
    "wide.fbx": one_model().binary(7500),
    "text.fbx": one_model().text(),
    "a.dae": collada().encode(),
    "a.3ds": three_ds(),
}


@pytest.fixture(params=[Fbx.binary, Fbx.text])
def load_fbx(request, load):
    return lambda fbx: load("a.fbx", request.param(fbx))


def assert_upright(renderer, scene, eye=(1, 0.5, 1.5), target=(1, 0.5, 0), up=(0, 1, 0)):
    color = draw(renderer, *scene.objects, eye=eye, target=target, up=up).color
    assert (color[42, 80].argmax(), color[78, 80].argmax(), scene.warnings) == (0, 2, ())


@pytest.mark.parametrize("name", SAMPLES)
def test_each_format_opens_by_its_contents_under_any_name(load, name):
    scene = load("modèle 家.download", SAMPLES[name])
    assert (area(scene), scene.objects[0].name, scene.warnings) == (2, "wall", ())


def test_fbx_units_axes_hierarchy_and_instances(load_fbx):
    fbx = Fbx(UnitScaleFactor=10.0, **Z_UP)
    parent = fbx.add_model("floor", Lcl_Translation=(10, 0, 0))
    fbx.add_model("turned", parent, Lcl_Rotation=(90, 0, 0), GeometricScaling=(1, 30, 1))
    scene = load_fbx(fbx)
    floor, turned = scene.objects
    assert (floor.name, turned.name, floor.vertices is turned.vertices) == ("floor", "turned", True)
    np.testing.assert_allclose(scene.bounds, [(1, 0, -0.1), (1.2, 3, 0)], atol=1e-6)


def test_hidden_and_zero_scale_fbx_models_are_left_out(load_fbx):
    fbx = one_model()
    fbx.add_model("child", fbx.add_model("hidden", Visibility=0.0))
    fbx.add_model("tiny", Lcl_Scaling=(0, 0, 0))
    fbx.add_model("shown", Visibility=1.0)
    assert [mesh.name for mesh in load_fbx(fbx).objects] == ["wall", "shown"]


def test_fbx_colour_and_opacity(load_fbx):
    fbx = Fbx()
    fbx.add_material(fbx.add_model("glass"), DiffuseColor=(0, 0.5, 1), Opacity=0.25)
    (mesh,) = load_fbx(fbx).objects
    assert (mesh.color.tolist(), mesh.material.alpha) == ([0, 0.5, 1, 0.25], AlphaMode.BLEND)


@pytest.mark.parametrize("embedded", [True, False])
def test_an_fbx_texture_is_drawn_upright(load_fbx, tmp_path, renderer, embedded):
    fbx, image = Fbx(UnitScaleFactor=100.0), red_over_blue_png()
    fbx.add_material(fbx.add_model("flag"), "C:\\art\\Flag é.png", image if embedded else None)
    if not embedded:
        (tmp_path / "flag é.png").write_bytes(image)
    assert_upright(renderer, load_fbx(fbx))


def test_fbx_lines_are_skipped_and_the_rest_loads(load_fbx):
    fbx = one_model()
    points = record("Points", np.arange(6.0)), record("PointsIndex", np.int32([0, -2]))
    fbx.add_model("wire", geometry=fbx.add("Geometry", "", "Line", *points))
    scene = load_fbx(fbx)
    assert (area(scene), scene.warnings) == (2, ("Its lines are left out.",))


def test_a_damaged_fbx_mesh_gives_a_warning(load_fbx):
    fbx = one_model()
    damaged = record("Vertices", np.zeros(9)), record("PolygonVertexIndex", np.int32([0, 9, -3]))
    fbx.add_model("broken", geometry=fbx.add("Geometry", "", "Mesh", *damaged))
    assert load_fbx(fbx).warnings == ("Damaged or unused meshes are left out: 3 of 7 vertices.",)


def test_decimal_commas_are_refused_in_fbx_and_read_in_collada(load):
    with pytest.raises(nearfar.InputError, match=r"declares 12 numbers and has 24.*decimal commas"):
        load("a.fbx", SAMPLES["text.fbx"].replace(b".0", b",0"))
    assert area(load("a.dae", collada().replace("2.0", "2,5"))) == 2.5


def test_a_small_polygon_is_fully_triangulated_or_gives_a_warning(load):
    angles = np.linspace(0, 2 * np.pi, 32, endpoint=False)
    fbx = Fbx(1e-3 * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]))
    fbx.add_model("disc")
    square = fbx.add("Geometry", "", "Mesh", *Fbx().objects[0][2])
    fbx.add_model("wall", geometry=square)
    scene = load("a.fbx", fbx.binary())
    is_whole = sum(len(mesh.faces) for mesh in scene.objects) == 30 + 2
    assert is_whole != ("are missing" in "".join(scene.warnings))
    assert is_whole or IS_OLD


def test_names_in_a_legacy_code_page_are_read(load):
    name, fbx = "Крыша дома", Fbx()
    fbx.add_model(name.encode("cp1251"))
    declared = collada().replace("wall", name).replace("utf-8", "koi8-r").encode("koi8-r")
    files = {"a.fbx": fbx.binary(), "a.3ds": three_ds(name.encode("cp1251")), "a.dae": declared}
    for file, content in files.items():
        assert load(file, content).objects[0].name == name


def test_collada_units_axes_instances_colours_and_lines(load):
    library = f'<library_nodes><node id="part" name="A &amp; B">{INSTANCE}</node></library_nodes>'
    nodes = "".join(
        f'<node><translate>0 0 {z}</translate><instance_node url="#part"/></node>' for z in (0, 8)
    )
    lines = (
        '<lines count="1"><input semantic="VERTEX" source="#points" offset="0"/><p>0 2</p></lines>'
    )
    text = collada(nodes, '<unit meter="0.5"/><up_axis>Z_UP</up_axis>', lines, library)
    scene = load("a.dae", text.encode("utf-16"))
    np.testing.assert_allclose(scene.bounds, [(0, 0, -0.5), (1, 4, 0)], atol=1e-6)
    assert [(m.name, m.color.tolist()) for m in scene.objects] == [("A & B", [1, 0, 0, 1])] * 2
    assert scene.warnings == ("Its lines are left out.",)


def test_a_collada_skin_is_applied_or_reported(load):
    joints = '<input semantic="JOINT" source="#joints" offset="0"/>'
    library = f"""<library_controllers><controller id="rig"><skin source="#shape">
        <bind_shape_matrix>3 0 0 0 0 3 0 0 0 0 3 0 0 0 0 1</bind_shape_matrix>
        {collada_source("joints", ["hip"], "JOINT", kind="name")}
        {collada_source("binds", np.eye(4).ravel(), "TRANSFORM", kind="float4x4")}
        {collada_source("weights", [1], "WEIGHT")}
        <joints>{joints}<input semantic="INV_BIND_MATRIX" source="#binds"/></joints>
        <vertex_weights count="4">{joints}<input semantic="WEIGHT" source="#weights" offset="1"/>
        <vcount>1 1 1 1</vcount><v>0 0 0 0 0 0 0 0</v></vertex_weights>
        </skin></controller></library_controllers>"""
    nodes = """<node id="hip" sid="hip" type="JOINT"><translate>0 0 5</translate></node>
        <node id="body"><instance_controller url="#rig"><skeleton>#hip</skeleton>
        </instance_controller></node>"""
    scene = load("a.dae", collada(nodes, libraries=library))
    if IS_OLD:
        assert scene.warnings[0].startswith("Skins are not applied")
    else:
        assert (scene.bounds.tolist(), scene.warnings) == ([[0, 0, 5], [6, 3, 5]], ())


def test_a_3ds_has_z_up_and_its_colour_or_texture(load, tmp_path, renderer):
    scene = load("a.3ds", three_ds())
    np.testing.assert_allclose(scene.bounds, [(0, 0, -1), (2, 0, 0)], atol=1e-6)
    assert scene.objects[0].color.tolist() == [1, 0, 0, 1]
    (tmp_path / "flag.png").write_bytes(red_over_blue_png())
    scene = load("a.3ds", three_ds(texture=b"FLAG.PNG"))
    assert_upright(renderer, scene, (1, 1.5, -0.5), (1, 0, -0.5), (0, 0, -1))


def test_rounding_far_from_the_origin_is_reported(load):
    nodes = f"<node><translate>4e6 0 0</translate>{INSTANCE}</node>"
    assert "float32" in load("a.dae", collada(nodes)).warnings[0]


@pytest.mark.parametrize("name", SAMPLES)
def test_a_cut_off_file_is_refused(load, name):
    with pytest.raises(nearfar.InputError, match=r"cut off|Assimp cannot read it"):
        load(name, SAMPLES[name][:-110])


def test_a_node_that_instances_itself_is_an_error_and_not_a_crash(load):
    library = '<library_nodes><node id="loop"><instance_node url="#loop"/></node></library_nodes>'
    with pytest.raises(nearfar.InputError, match="a node contains itself"):
        load("a.dae", collada('<node><instance_node url="#loop"/></node>', libraries=library))


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("import time; time.sleep(60)", "had not read it after 1 s"),
        ("import os; os._exit(139)", "Assimp crashed on it"),
        ("import os; os._exit(0)", "Assimp crashed on it"),
        ("raise MemoryError", "ran out of memory"),
        ("raise ImportError('DLL load failed')", r"does not load \(DLL load failed\)"),
    ],
)
def test_a_worker_that_hangs_or_dies_is_an_error(load, tmp_path, monkeypatch, script, cause):
    (tmp_path / "worker.py").write_text(script)
    monkeypatch.setattr(process, "WORKER", tmp_path / "worker.py")
    if "sleep" in script:
        monkeypatch.setattr(process, "BASE_SECONDS", 1)
    with pytest.raises(nearfar.InputError, match=cause):
        load("a.3ds", three_ds())


@pytest.mark.parametrize("name", SAMPLES)
def test_declared_triangles_are_counted_before_assimp_runs(load, monkeypatch, name):
    monkeypatch.setattr("nearfar.formats.limits.MAX_TRIANGLES", 0)
    monkeypatch.setattr(process, "WORKER", "absent")
    with pytest.raises(nearfar.InputError, match="triangles, and the limit"):
        load(name, SAMPLES[name])


def test_triangles_are_counted_exactly_after_assimp_runs(load, monkeypatch):
    monkeypatch.setattr("nearfar.formats.limits.MAX_TRIANGLES", 5)
    with pytest.raises(nearfar.InputError, match="6 triangles, and the limit"):
        load("a.fbx", nested_fbx(1, 3).binary())


def nested_collada(levels, copies, leaf=INSTANCE, more="", libraries=""):
    """Each level holds that many instances of the level below."""
    bodies = [leaf, *(f'<instance_node url="#level{k}"/>' * copies for k in range(levels))]
    nodes = "".join(f'<node id="level{k}">{body}</node>' for k, body in enumerate(bodies))
    top = f'<node><instance_node url="#level{levels}"/></node>'
    return collada(top, more=more, libraries=f"{libraries}<library_nodes>{nodes}</library_nodes>")


def nested_fbx(levels, copies, **top_properties):
    """Each level has that many models, and each of them is a parent of all on the next level."""
    fbx = Fbx()
    parents = [fbx.add_model("top", geometry=None, **top_properties)]
    for level in reversed(range(levels)):
        models = [fbx.add_model("part", parents[0], int(level == 0)) for _ in range(copies)]
        for model, parent in itertools.product(models, parents[1:]):
            fbx.connect(model, parent)
        parents = models
    return fbx


VERTEX = '<input semantic="VERTEX" source="#points" offset="0"/>'
MORE_FACES = f"""<triangles count="1">{VERTEX}<p>0 1 2</p></triangles>
<tristrips count="1">{VERTEX}<p>0 1 3 2</p></tristrips>"""
SKIN = """<library_controllers><controller id="rig"><skin source="#shape"/></controller>
</library_controllers>"""
BLOW_UPS = {
    "nested.dae": (nested_collada(8, 10), "200,000,000 triangles"),
    "mixed.dae": (nested_collada(7, 10, more=MORE_FACES), "50,000,000 triangles"),
    "skinned.dae": (
        nested_collada(8, 10, '<instance_controller url="#rig"/>', libraries=SKIN),
        "200,000,000 triangles",
    ),
    "deep.dae": (nested_collada(5000, 10), "triangles"),
    "empty.dae": (nested_collada(7, 10, leaf=""), "11,111,113 nodes"),
    "binary.fbx": (nested_fbx(8, 10).binary(), "100,000,000 triangles"),
    "text.fbx": (nested_fbx(8, 10).text(), "100,000,000 triangles"),
    "hidden.fbx": (nested_fbx(8, 10, Visibility=0.0).binary(), "111,111,112 nodes"),
}


@pytest.mark.parametrize("name", BLOW_UPS)
def test_nested_instances_are_counted_before_assimp_runs(load, monkeypatch, name):
    monkeypatch.setattr(process, "WORKER", "absent")
    content, count = BLOW_UPS[name]
    with pytest.raises(nearfar.InputError, match=f"{count}, and the limit"):
        load(name, content)


@pytest.mark.parametrize(
    ("name", "content", "triangles"),
    [("a.dae", nested_collada(2, 3, more=MORE_FACES), 45), ("a.3ds", three_ds(instances=9), 18)],
    ids=["collada", "3ds"],
)
def test_the_count_of_instances_agrees_with_assimp(load, monkeypatch, name, content, triangles):
    monkeypatch.setattr("nearfar.formats.limits.MAX_TRIANGLES", triangles)
    assert sum(len(mesh.faces) for mesh in load(name, content).objects) == triangles
    monkeypatch.setattr("nearfar.formats.limits.MAX_TRIANGLES", triangles - 1)
    monkeypatch.setattr(process, "WORKER", "absent")
    with pytest.raises(nearfar.InputError, match=f"{triangles} triangles, and the limit"):
        load(name, content)


def test_collada_nodes_that_the_scene_does_not_use_are_not_counted(load):
    unused = nested_collada(8, 10).replace('url="#level8"', 'url="#level1"')
    assert area(load("a.dae", unused)) == 20


def test_fbx_ids_that_differ_only_in_their_last_digit_are_told_apart(load):
    fbx = Fbx(UnitScaleFactor=100.0)
    parent, child = np.int64(2**60), np.int64(2**60 + 1)
    for key in (parent, child):
        body = [record("Version", 232)]
        fbx.objects.append(record("Model", key, ("Model", "part"), "Mesh", children=body))
    for link in ((parent, 0), (child, parent), (1, child)):
        fbx.connect(*link)
    assert area(load("a.fbx", fbx.text())) == 2


def test_a_map_that_is_not_drawn_is_protected_from_outputs(load, tmp_path):
    fbx = Fbx()
    fbx.add_material(fbx.add_model("wall"), "bumps.png")
    (tmp_path / "bumps.png").write_bytes(red_over_blue_png())
    with protect_inputs():
        (mesh,) = load("a.fbx", fbx.text().replace(b"DiffuseColor", b"NormalMap")).objects
        assert mesh.material.texture is None
        assert find_input(tmp_path / "bumps.png")


@pytest.mark.parametrize("name", SAMPLES)
def test_without_the_extra_the_error_says_how_to_install_it(load, monkeypatch, name):
    monkeypatch.setitem(sys.modules, "assimp_py", None)
    with pytest.raises(nearfar.InputError, match=r"run install formats.*pip install"):
        load(name, SAMPLES[name])
