"""`fix` cuts only what is always covered, and no more of an object than it is allowed to."""

import io
import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import nearfar
from tests.support.models import SQUARE
from tests.support.overlaps import areas_by_name, poster_on_wall, square, write_obj
from tests.support.shapes import cube

GLASS = {"extensions": {"KHR_materials_transmission": {"transmissionFactor": 0.9}}}
TINTED = {"alphaMode": "BLEND", "pbrMetallicRoughness": {"baseColorFactor": [1, 0, 0, 0.5]}}
RED = (1, 0, 0)


@pytest.fixture
def model():
    return poster_on_wall()


@pytest.fixture
def poster(model):
    return model.json["meshes"][1]["primitives"][0]


@pytest.fixture
def fix(model, tmp_path):
    def run():
        (tmp_path / "in.glb").write_bytes(model.glb())
        return nearfar.fix(tmp_path / "in.glb", tmp_path / "out.glb")

    return run


@pytest.fixture
def assert_left(fix, model, tmp_path):
    def check(reason):
        result = fix()
        assert (result.fixed, result.remaining, result.objects) == (0, 1, [])
        assert reason in " ".join(result.warnings)
        assert (tmp_path / "out.glb").read_bytes() == model.glb()

    return check


def animate(model, node):
    sampler = {
        "input": model.accessor(np.float32([[0], [1]])),
        "output": model.accessor(np.float32([(1, 1, 1), (2, 2, 2)])),
    }
    channel = {"sampler": 0, "target": {"node": node, "path": "scale"}}
    model.json["animations"] = [{"samplers": [sampler], "channels": [channel]}]


@pytest.mark.parametrize(
    ("wall", "other", "reason"),
    [
        ("Gate_LOD0", "Gate_LOD1", "level of detail"),
        ("gate", "gate-lod2", "level of detail"),
        ("Gate", "UBX_Gate_01", "collider"),
        ("gate", "gate-convcolonly", "collider"),
        ("Gate", "GateCollider", "collider"),
    ],
)
def test_parts_that_an_engine_knows_by_name_are_left(model, assert_left, wall, other, reason):
    for node, name in zip(model.json["nodes"], (wall, other), strict=True):
        node["name"] = name
    assert_left(reason)


@pytest.mark.parametrize("name", ["column", "Melody2", "protocol", "collar"])
def test_ordinary_names_are_not_mistaken_for_those(model, fix, name):
    model.json["nodes"][1]["name"] = name
    assert fix().fixed == 1


def test_parts_of_one_level_of_detail_are_cut(model, fix):
    model.json["nodes"].append({"name": "House_LOD1", "children": [0, 1]})
    model.json["scenes"] = [{"nodes": [2]}]
    assert fix().fixed == 1


@pytest.mark.parametrize("material", [GLASS, TINTED])
def test_what_light_passes_through_is_left(model, poster, assert_left, material):
    model.json["materials"], poster["material"] = [material], 0
    assert_left("transparent")


@pytest.mark.parametrize("material", [GLASS, TINTED])
def test_what_another_variant_would_uncover_is_left(model, poster, assert_left, material):
    model.json["materials"] = [material]
    mappings = [{"material": 0, "variants": [0]}]
    poster["extensions"] = {"KHR_materials_variants": {"mappings": mappings}}
    assert_left("another variant")


def test_what_another_scene_would_uncover_is_left(model, fix, assert_left):
    model.json["scenes"].append({"nodes": [0]})
    assert_left("another scene")
    model.json["scenes"][1] = {"nodes": [1]}
    assert fix().fixed == 1


@pytest.mark.parametrize("owner", ["root", "node", "primitive"])
@pytest.mark.parametrize("name", ["ACME_edges", "EXT_mesh_features"])
def test_an_extension_is_unsafe_unless_it_is_known_to_be_safe(model, assert_left, owner, name):
    owners = {"root": model.json, "node": model.json["nodes"][1], "primitive": model.primitive}
    owners[owner]["extensions"] = {name: {}}
    assert_left(name)


def test_parts_are_cut_only_if_they_move_together(model, fix, assert_left):
    model.json["nodes"].append({"children": [0, 1]})
    model.json["scenes"] = [{"nodes": [2]}]
    animate(model, 1)
    assert_left("animated")
    animate(model, 2)
    assert fix().fixed == 1


def test_a_morphed_part_is_left(poster, assert_left):
    poster["targets"] = [{"POSITION": 0}]
    assert_left("morphed")


def test_a_part_that_is_instanced_on_the_gpu_is_left(model, assert_left):
    attributes = {"TRANSLATION": model.accessor(np.float32([(0, 0, 0)]))}
    model.json["nodes"][0]["extensions"] = {"EXT_mesh_gpu_instancing": {"attributes": attributes}}
    assert_left("instanced")


def test_a_cut_that_would_be_a_hole_from_behind_is_left(model, assert_left):
    model.json["materials"], model.primitive["material"] = [{"doubleSided": True}], 0
    assert_left("from behind")


def test_an_alpha_mask_counts_only_where_its_texels_are_used(model, poster, fix, assert_left):
    pixels, stream = np.full((16, 16, 4), 255, np.uint8), io.BytesIO()
    pixels[12, 12, 3] = 0
    Image.fromarray(pixels).save(stream, "PNG")
    model.add_texture(stream.getvalue())
    model.json["materials"][0]["alphaMode"], poster["material"] = "MASK", 0
    model.primitive["attributes"]["TEXCOORD_0"] = model.accessor(0.1 + SQUARE[:, :2] / 8)
    poster["attributes"]["TEXCOORD_0"] = model.accessor(0.1 + SQUARE[:, :2] / 8)
    assert fix().fixed == 1
    poster["attributes"]["TEXCOORD_0"] = model.accessor(0.6 + SQUARE[:, :2] / 8)
    assert_left("transparent")


def test_a_rug_wins_over_tiles_that_are_each_smaller(tmp_path):
    places = [(x, y, -1) for x in (-2, 0, 2) for y in (-2, 0, 2)]
    tiles = [cube(place, (0.99, 0.99, 1), name=f"tile {k}") for k, place in enumerate(places)]
    path = write_obj(tmp_path / "in.obj", [*tiles, square("rug", half=1.5, color=RED)])
    assert nearfar.fix(path, tmp_path / "out.obj").remaining == 0
    assert areas_by_name(nearfar.load(tmp_path / "out.obj"))["rug"] == pytest.approx(9)


def test_a_large_loss_is_left_until_the_printed_option_allows_it(cli):
    write_obj(Path("in.obj"), [square("wall", half=5), square("mural", half=3, color=RED)])
    status, _, errors = cli("fix in.obj -o out.obj")
    assert (status, "add --max-loss 0.36." in " ".join(errors.split())) == (1, True)
    assert json.loads(cli("check --json --size 160x90 in.obj")[1])["fix_command"] is None
    status, output, _ = cli("fix in.obj -o out.obj --max-loss 0.36")
    assert (status, "'wall' loses 36% of its area" in output) == (0, True)


def test_models_that_share_some_parts_are_no_duplicates(tmp_path):
    def vehicle(name, body):
        parts = cube((-3, 0, 0)), cube((3, 0, 0)), body
        faces = np.concatenate([part.faces + 8 * k for k, part in enumerate(parts)])
        return nearfar.Mesh(np.concatenate([part.vertices for part in parts]), faces, name)

    meshes = vehicle("car", cube((0, 3, 0))), vehicle("van", cube((0, 3, 0), 1.5))
    result = nearfar.fix(write_obj(tmp_path / "in.obj", meshes), dry_run=True)
    assert (result.fixed, result.objects) == (0, [])


def test_a_dry_run_reports_the_losses_of_the_chosen_objects(cli, tmp_path):
    walls = [square(name, (9 * k, 0), 3) for k, name in enumerate(["north", "south"])]
    write_obj(Path("in.obj"), [*walls, square("sign"), square("plate", (9, 0), 0.5)])

    def list_losses(options):
        record = json.loads(cli(f"fix in.obj -o out.obj --dry-run --json {options}")[1])
        return [(one["name"], one["area_before"] - one["area_after"]) for one in record["objects"]]

    north, south = ("north", pytest.approx(4)), ("south", pytest.approx(1))
    assert list_losses("") == [north, south]
    assert list_losses("--only sou*") == list_losses("--exclude sign") == [south]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.mtl", "in.obj"]
