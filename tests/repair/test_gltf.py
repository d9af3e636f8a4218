"""`fix` edits a glTF's primitives, and leaves the rest of the document as it was."""

import numpy as np
import pytest

import nearfar
from nearfar.formats.gltf.document import GltfDocument
from nearfar.formats.source import ModelFile
from tests.support.models import SQUARE, draco_gltf, meshopt_gltf, red_over_blue_png
from tests.support.overlaps import areas_by_name, poster_on_wall
from tests.support.planted import sheet


@pytest.fixture
def model():
    return poster_on_wall()


def repair(gltf, folder, output="out.glb"):
    (folder / "in.glb").write_bytes(gltf.glb())
    result = nearfar.fix(folder / "in.glb", folder / output)
    return result, GltfDocument(ModelFile(folder / output, (folder / output).read_bytes()))


@pytest.mark.parametrize("output", ["out.glb", "out.gltf"])
def test_every_attribute_is_interpolated_and_the_rest_is_unchanged(model, tmp_path, output):
    model.add_texture(red_over_blue_png())
    normals = (SQUARE + np.float32([0, 0, 3])) / np.linalg.norm(np.add(SQUARE, (0, 0, 3)), axis=1)[
        :, None
    ]
    model.primitive["attributes"] |= {
        "NORMAL": model.accessor(np.float32(normals)),
        "TANGENT": model.accessor(np.float32([(1, 0, 0, -1)] * 4)),
        "TEXCOORD_1": model.accessor(3 * SQUARE[:, :2]),
        "COLOR_0": model.accessor(
            np.uint8(100 * np.pad(SQUARE, ((0, 0), (0, 1)))), normalized=True
        ),
        "_ID": model.accessor(np.uint16([(7, 0), (7, 0), (9, 0), (9, 0)])),
    }
    model.json |= {"extras": {"é": [1.5]}, "extensions": {"KHR_xmp": {"packets": []}}}
    result, document = repair(model, tmp_path, output)
    assert (result.fixed, result.remaining) == (1, 0)
    assert areas_by_name(nearfar.load(tmp_path / output)) == pytest.approx({"wall": 3, "poster": 1})
    for key in model.json.keys() - {"meshes", "accessors", "bufferViews"}:
        assert document.json[key] == model.json[key]
    attributes = document.json["meshes"][0]["primitives"][0]["attributes"]
    values = {name: document.accessor(index) for name, index in attributes.items()}
    xy = values["POSITION"][:, :2]
    assert len(xy) > 4
    assert (values["TEXCOORD_0"], values["TEXCOORD_1"]) == (
        pytest.approx(xy),
        pytest.approx(3 * xy),
    )
    assert 255 * values["COLOR_0"][:, :2] == pytest.approx(100 * xy, abs=0.5)
    assert np.linalg.norm(values["NORMAL"], axis=1) == pytest.approx(1)
    assert (values["TANGENT"] == (1, 0, 0, -1)).all()
    assert set(values["_ID"][:, 0]) == {7, 9}
    nearfar.fix(tmp_path / output, again := tmp_path / f"again-{output}")
    assert again.read_bytes() == (tmp_path / output).read_bytes()


def test_a_mesh_is_copied_only_for_instances_that_need_other_cuts(model, tmp_path):
    wall, poster = model.json["nodes"]
    model.json["nodes"] += [
        wall | {"name": "wall 2"},
        poster,
        {
            "children": [2, 3],
            "translation": [9, 1, 2],
            "rotation": [0.6, 0, 0, 0.8],
            "scale": [-2, 2, 2],
        },
    ]
    model.json["scenes"][0]["nodes"].append(4)
    _, document = repair(model, tmp_path)
    assert [node.get("mesh") for node in document.json["nodes"]] == [0, 1, 0, 1, None]
    assert areas_by_name(nearfar.load(tmp_path / "out.glb"))["wall 2"] == pytest.approx(12)

    model.json["nodes"].append(wall | {"name": "bare", "translation": [0, 0, -5]})
    model.json["scenes"][0]["nodes"].append(5)
    _, document = repair(model, tmp_path)
    assert [node.get("mesh") for node in document.json["nodes"]] == [2, 1, 2, 1, None, 0]


def test_a_mirrored_strip_keeps_its_front(model, tmp_path):
    model.primitive |= {"mode": 5, "indices": model.accessor(np.uint8([[0], [1], [3], [2]]))}
    model.json["nodes"][0] |= {"scale": [-1, 1, 1], "translation": [2, 0, 0]}
    assert repair(model, tmp_path)[0].remaining == 0
    assert areas_by_name(nearfar.load(tmp_path / "out.glb"))["wall"] == pytest.approx(3)


def test_a_covered_object_keeps_its_node(model, tmp_path):
    model.json["nodes"][1] = {"name": "twin", "mesh": 0}
    result, document = repair(model, tmp_path)
    assert (result.vanished, document.json["nodes"][1]) == (["twin"], {"name": "twin"})


@pytest.mark.parametrize("output", ["out.glb", "out.gltf"])
def test_a_gltf_finds_its_images_from_another_folder_and_a_glb_holds_them(model, tmp_path, output):
    model.add_texture(b"")
    model.json["images"] = [{"uri": "my%20bricks.png"}]
    (folder := tmp_path / "a b").mkdir()
    (folder / "my bricks.png").write_bytes(red_over_blue_png())
    (folder / "data.bin").write_bytes(model.data)
    (folder / "in.gltf").write_text(model.text("data.bin"))
    assert nearfar.fix(folder / "in.gltf", tmp_path / output).warnings == []
    (folder / "data.bin").unlink()
    if output == "out.glb":
        (folder / "my bricks.png").unlink()
    scene = nearfar.load(tmp_path / output)
    assert (scene.warnings, bool(scene.objects[0].material.texture)) == ((), True)


def test_what_a_cut_made_unused_is_dropped(model, tmp_path):
    grid = sheet("wall", (1, 1, 0), (1, 1), 30)
    model.primitive["attributes"] = {"POSITION": model.accessor(np.float32(grid.vertices))}
    model.primitive["indices"] = model.accessor(np.uint16(grid.faces).reshape(-1, 1))
    result, document = repair(model, tmp_path)
    assert result.remaining == 0
    primitives = [one for mesh in document.json["meshes"] for one in mesh["primitives"]]
    used = {k for one in primitives for k in (one["indices"], *one["attributes"].values())}
    assert used == set(range(len(document.json["accessors"])))
    assert (tmp_path / "out.glb").stat().st_size < len(model.glb())


@pytest.mark.parametrize("build", [draco_gltf, meshopt_gltf])
def test_compressed_parts_come_through_beside_a_cut(build, tmp_path):
    model = build()
    wall = {
        "attributes": {"POSITION": model.accessor(3 * SQUARE)},
        "indices": model.accessor(np.uint16([[0], [1], [2], [0], [2], [3]])),
    }
    model.json["meshes"].append({"primitives": [wall]})
    model.json["nodes"].append({"name": "wall", "mesh": 1})
    model.json["scenes"][0]["nodes"].append(1)
    assert repair(model, tmp_path)[0].fixed == 1
    areas = areas_by_name(nearfar.load(tmp_path / "out.glb"))
    assert areas == pytest.approx({"square": 4, "wall": 32})
