"""`check` leads to the place: it names the nodes, and tells what can be seen from what cannot."""

import numpy as np
import pytest

import nearfar
from nearfar.diagnostics.check import run_check
from nearfar.diagnostics.overview import draw_overview, draw_surroundings
from nearfar.diagnostics.viewpoints import choose_viewpoints
from nearfar.geometry.color import rgb
from nearfar.scene.material import AlphaMode, Material, Texture
from nearfar.utils import theme
from tests.support.overlaps import inside_out, poster_on_wall, square, write_obj
from tests.support.shapes import CORNERS, cube

SIZE = (320, 180)
RED = (1, 0, 0)


def check(*meshes, **options):
    return nearfar.check(nearfar.Scene(meshes), size=SIZE, **options)


def check_gltf(model, folder):
    (folder / "model.glb").write_bytes(model.glb())
    return nearfar.check(folder / "model.glb", size=SIZE)


def hollow_box():
    return [cube(half=4, name="shell"), inside_out(cube(half=3, name="room"))]


def test_an_enclosed_overlap_comes_last_however_large_and_can_be_skipped():
    inner, outer = square("mural", half=2, z=-3, color=RED), square("label", half=0.1, z=4)
    meshes = [*hollow_box(), inner, outer]
    findings = check(*meshes)
    assert [(f.fix.move, f.enclosed) for f in findings] == [("label", False), ("mural", True)]
    assert [f.fix.move for f in check(*meshes, skip_enclosed=True)] == ["label"]


def test_an_overlap_that_shows_through_a_window_is_not_enclosed():
    room = inside_out(cube(half=3, name="room"))
    is_wall = room.vertices[room.faces][:, :, 2].min(axis=1) < 3
    frame = [square("front", (x, y), z=3) for x in (-2, 0, 2) for y in (-2, 0, 2) if x or y]
    room = nearfar.Mesh(room.vertices, room.faces[is_wall], "room")
    (finding,) = check(room, *frame, square("poster", z=-3, color=RED), cull=False)
    assert not finding.enclosed


def test_no_camera_is_put_inside_a_solid_even_if_that_has_an_open_end():
    """The gun stands on a cap that has no back, so from inside, the cap seems to be a room."""
    box = cube((1.1, 0, 0), (0.1, 0.6, 0.6))
    is_kept = box.vertices[box.faces][:, :, 0].max(axis=1) > 1.1
    cap = nearfar.Mesh(box.vertices, box.faces[is_kept], "cap", color=RED)
    meshes = cube(name="body"), cap, cube((1.7, 0, 0), (0.5, 0.2, 0.2), name="gun")
    (finding,) = check(*meshes, cull=False)
    assert (finding.objects, finding.enclosed) == (("cap", "gun"), True)
    assert np.abs(finding.camera.eye).max() > 2.2


def test_a_face_with_a_hole_in_its_alpha_mask_hides_what_is_behind_the_rest_of_it():
    def check_behind(alphas):
        pixels = np.full((4, 4, 4), 255, np.uint8)
        pixels[..., 3] = alphas
        material = Material(Texture(pixels), AlphaMode.MASK)
        lid = square("lid", half=20, z=0.1, material=material, uv=CORNERS / 2 + 0.5)
        meshes = lid, square("floor", half=20), square("label", (-15, -15), 0.5, color=RED)
        return [f.enclosed for f in check(*meshes) if f.kind == "coplanar"]

    one_hole = 255 * (np.arange(16) != 3).reshape(4, 4)
    assert False not in check_behind(one_hole)
    assert check_behind(255 - one_hole) == [False]


def test_emission_counts_as_contrast(tmp_path):
    model = poster_on_wall()
    assert check_gltf(model, tmp_path)[0].contrast == 0
    black = {"pbrMetallicRoughness": {"baseColorFactor": [0, 0, 0, 1]}}
    model.json["materials"] = [black, black | {"emissiveFactor": [0, 1, 0]}]
    for index, mesh in enumerate(model.json["meshes"]):
        mesh["primitives"][0]["material"] = index
    (finding,) = check_gltf(model, tmp_path)
    assert (finding.contrast, finding.fix.remove) == (1, None)


@pytest.mark.parametrize("order", [1, -1])
def test_a_cut_out_overlay_is_what_moves_even_if_it_is_larger(order):
    pixels = np.uint8([[(255, 0, 0, 255), (0, 0, 0, 0)] * 2] * 4)
    material = Material(Texture(pixels), AlphaMode.MASK)
    overlay = square("overlay", half=1.1, z=1, material=material, uv=CORNERS / 2 + 0.5)
    (finding,) = check(*[cube(name="block"), overlay][::order])
    assert (finding.fix.move, finding.fix.verified) == ("overlay", True)


def test_objects_of_one_name_are_told_apart_by_their_paths(tmp_path):
    model = poster_on_wall()
    parts = [node | {"name": "cube"} for node in model.json["nodes"]]
    model.json["nodes"] = [*parts, *parts]
    model.json["nodes"] += [
        {"name": "left", "children": [0, 1]},
        {"name": "right", "children": [2, 3], "translation": [5, 0, 0]},
    ]
    model.json["scenes"] = [{"nodes": [4, 5]}]
    findings = check_gltf(model, tmp_path)
    assert {f.objects for f in findings} == {("cube", "cube")}
    assert sorted(f.paths for f in findings) == [
        ("left/cube#0", "left/cube#1"),
        ("right/cube#2", "right/cube#3"),
    ]


def test_a_real_gap_far_from_the_origin_is_not_coplanar(tmp_path):
    far = 2e4  # where float32 values are 0.002 apart
    meshes = square("wall", (far, 0), 2, far + 0.3), square("panel", (far, 0), 1, far + 0.3003)
    findings = nearfar.check(write_obj(tmp_path / "far.obj", meshes, ".6f"), size=SIZE)
    assert [finding.kind for finding in findings] == ["far-from-origin"]


def test_a_stack_has_a_few_findings_for_each_object_and_says_so():
    findings = check(*(square(f"sheet {k}", (k / 100, k / 70)) for k in range(40)))
    assert len(findings) <= 3 * 40
    assert len({name for finding in findings for name in finding.objects}) == 40
    assert f"{40 * 39 // 2 - len(findings)} more pairs" in findings.warnings[0]


@pytest.fixture
def checked(renderers):
    """A box with a label on its front, one on its back, and a poster inside."""
    labels = square("front", z=4, color=RED), inside_out(square("back", z=-4))
    scene = nearfar.Scene([*hollow_box(), *labels, square("inner", half=2, z=-3, color=RED)])
    renderer = renderers(size=SIZE)
    viewpoints = choose_viewpoints(scene, renderer.default_view, {})
    with renderer.make_current() as compositor:
        result = run_check(compositor.peeler, scene, viewpoints, whole_model=True)
        yield result, {fix.move: detection for detection, fix in result.fixes.items()}


def has_marks(image):
    pink = np.rint(255 * np.array(rgb(theme.Z_FIGHTING)))
    return bool((np.asarray(image) == pink).all(axis=2).any())


def test_the_overview_marks_a_finding_on_the_side_that_shows_it(checked):
    result, detections = checked
    for name, expected in (("front", [True, False]), ("back", [False, True])):
        images = draw_overview(result.sampler, result.viewpoints[0].view, [detections[name]])
        assert list(map(has_marks, images)) == expected


def test_the_surroundings_of_a_finding_in_a_room_are_a_cutaway(checked):
    result, detections = checked
    for name, is_inside in (("front", False), ("inner", True)):
        image, is_cutaway = draw_surroundings(result.sampler, detections[name])
        assert (has_marks(image), is_cutaway) == (True, is_inside)
