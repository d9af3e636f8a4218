"""Each cause is identified correctly, and each fix works when tested independently."""

import itertools
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import nearfar
from nearfar.diagnostics.check import run_check
from nearfar.diagnostics.edits import apply_offsets
from nearfar.diagnostics.findings import Viewpoint
from nearfar.geometry.transforms import compose_trs, rotation
from nearfar.scene.material import AlphaMode, Material
from nearfar.scene.mesh import Mesh
from tests.support.models import KIOSK
from tests.support.planted import SIZE, sheet
from tests.support.shapes import QUAD, card, cube, globe

FAR_AWAY = (1661282.9, -15.5, -8178626.0)
WALL = card(500, 250, tilt=0.3, name="wall")


def poster(gap, half=100, name="poster"):
    return card(500 - gap, half, tilt=0.3, name=name)


@pytest.fixture
def check(renderers):
    def run(*meshes, mapping="standard", depth_format="24", cull=None, **camera):
        renderer = renderers(mapping, depth_format, SIZE)
        view = replace(renderer.default_view, camera=nearfar.Camera(**camera), cull=cull)
        with renderer.make_current() as compositor:
            return run_check(
                compositor.peeler, nearfar.Scene(meshes), [Viewpoint("it", view)]
            ).findings

    return run


def summary(findings):
    return [(finding.kind, *finding.objects) for finding in findings]


@pytest.mark.parametrize("near", [1e-4, 0.1, 0.25])
def test_a_tiny_near_plane_is_a_precision_finding_and_the_fix_works(check, renderers, near):
    (finding,) = check(WALL, poster(0.05), near=near)
    assert summary([finding]) == [("precision", "poster", "wall")]
    assert finding.gap == pytest.approx(0.05 / np.hypot(1, 0.3))
    assert finding.distance == pytest.approx(-finding.place[2]) == pytest.approx(500, abs=31)
    alone = (
        renderers(size=SIZE).render(nearfar.Scene([poster(0.05)]), nearfar.Camera(), "ids").ids == 0
    )
    assert finding.pixels == alone.sum()
    for eye in np.random.default_rng(0).normal(0, 3, (10, 3)):
        camera = nearfar.Camera(eye, (0, 0, -500), near=finding.fix.near)
        shown = [
            renderers(size=SIZE).render(nearfar.Scene(m), camera, "ids").ids == 0
            for m in ([poster(0.05), WALL], [poster(0.05)])
        ]
        assert (shown[0] == shown[1]).all()


def test_a_good_near_plane_or_a_finer_buffer_has_no_finding(check):
    assert check(WALL, poster(0.05), near=1) == []
    assert check(WALL, poster(0.05), near=1e-4, mapping="reversed", depth_format="32f") == []


@pytest.mark.parametrize("gaps", [(0, 0), (0.01, 0.02)])
def test_three_layers_give_the_same_findings_in_any_order(check, gaps):
    layers = [WALL, poster(gaps[0]), poster(gaps[1], 50, "label")]
    results = {
        tuple((f.kind, f.objects, f.pixels, f.fix.near) for f in check(*order))
        for order in itertools.permutations(layers)
    }
    ((*found,),) = results
    assert [names for _, names, _, _ in found] == [
        ("poster", "wall"),
        ("label", "poster"),
        ("label", "wall"),
    ]
    assert found[0][2] > found[1][2] == found[2][2]


def test_if_a_larger_near_would_clip_the_fix_is_a_finer_buffer(check, renderer):
    (finding,) = check(WALL, poster(0.05), card(0.2, 0.01, at=(0.1, 0)), near=0.1)
    best = "reversed" if renderer.driver_info.clip_control else "log"
    assert (finding.fix.near, finding.fix.mapping, finding.fix.depth_format) == (None, best, "32f")


def test_if_no_buffer_helps_the_fix_is_a_wider_gap(check):
    def check_from_afar(gap):
        layers = sheet("wall", (0, 0, 0), (1, 1)), sheet("poster", (0, 0, gap), (0.5, 0.5))
        return check(*layers, eye=(0, 100, 500), target=(0, 0, 0), fov=0.5, near=0.1)

    (finding,) = check_from_afar(1e-5)
    assert (finding.kind, finding.fix.near, finding.fix.mapping) == ("precision", None, None)
    assert finding.fix.move == "poster"
    assert check_from_afar(1.1 * finding.fix.gap) == []


def test_an_orthographic_view_is_fixed_by_its_far_plane(check):
    (finding,) = check(WALL, poster(0.05), ortho=600, far=1e7)
    assert check(WALL, poster(0.05), ortho=600, far=finding.fix.far) == []


def test_a_plate_in_the_top_of_a_slab_is_coplanar_and_no_plane_is_offered():
    slab, plate = (
        cube((0, -0.1, 0), (2, 0.1, 2), name="slab"),
        cube((0, -0.01, 0), (0.04, 0.01, 1), name="plate"),
    )
    (finding,) = nearfar.check(nearfar.Scene([slab, plate]), near=1, far=1000, size=SIZE)
    assert summary([finding]) == [("coplanar", "plate", "slab")]
    assert (finding.gap, finding.fix.near, finding.fix.cull, finding.fix.move) == (
        0,
        None,
        None,
        "plate",
    )
    assert np.abs(plate.vertices[plate.faces[list(finding.fix.faces)], 1]).max() == 0


def test_culling_is_advised_only_where_it_leaves_no_hole(check):
    front, behind = sheet("front", (0, 0, 0), (3, 3)), {"eye": (1, 1, -6), "target": (0, 0, 0)}
    back = sheet("back", (0, 0, 0), (3, 3), flip=True)
    (finding,) = check(front, back, cull=False, **behind)
    assert (finding.kind, finding.facing, finding.fix.cull) == ("coplanar", "opposite", True)
    assert check(front, back, cull=True, **behind) == []
    (finding,) = check(front, cube((0, 0, 1), name="box"), cull=False, **behind)
    assert (finding.facing, finding.fix.cull) == ("opposite", None)  # the wall would vanish


def test_a_two_sided_polygon_does_not_z_fight_with_itself(check):
    angles = np.arange(8) * np.pi / 4
    fan = np.array([(0, k, k + 1) for k in range(1, 7)])
    vertices = np.column_stack([np.cos(angles), np.sin(angles), np.full(8, -5)])
    assert check(nearfar.Mesh(vertices, [*fan, *((fan[:, ::-1] + 3) % 8)]), cull=False) == []


def test_a_thin_solid_z_fights_with_itself_only_if_its_far_side_is_drawn(check):
    sign = cube((0, 0, -500), (100, 100, 0.01))
    assert check(sign, cull=True) == []
    (finding,) = check(sign, cull=False)
    assert (finding.kind, finding.fix.verified) == ("precision", True)


def test_an_overlap_behind_a_two_sided_or_transparent_sheet_is_found(check):
    back = nearfar.Mesh(poster(0).vertices, np.array(QUAD)[:, ::-1], "poster")
    assert summary(check(WALL, poster(0), back, cull=False)) == [("coplanar", "poster", "wall")]
    pane = Mesh(
        card(100, 80).vertices, QUAD, color=(1, 1, 1, 0.2), material=Material(alpha=AlphaMode.BLEND)
    )
    assert summary(check(WALL, poster(0), pane)) == [("coplanar", "poster", "wall")]
    assert check(WALL, poster(0), card(100, 80)) == []


def test_concentric_shells_z_fight_and_intersecting_spheres_do_not(check):
    rotated = compose_trs((0, 0, -500), rotation((1, 2, 3), 1))
    inner = globe(150, (0, 0, -500), name="inner")
    assert summary(check(inner, globe(152, name="outer", transform=rotated), near=0.002)) == [
        ("precision", "inner", "outer")
    ]
    assert check(inner, globe(150, (30, 0, -500), name="other"), near=1) == []


def test_a_distant_building_gets_float32s_spacing_and_its_offset():
    (finding,) = nearfar.check(nearfar.Scene([cube(FAR_AWAY, 5)]), size=SIZE)
    assert (finding.kind, finding.fix.spacing) == ("far-from-origin", 0.5)
    assert finding.fix.offset == pytest.approx(FAR_AWAY, abs=1)


def test_far_from_origin_depends_on_detail_size_and_not_only_distance(check):
    def kinds(center, *meshes, back):
        pose = {"eye": np.add(center, (0, 0, back)), "target": center}
        return [finding.kind for finding in check(*meshes, **pose, near="auto", far="auto")]

    assert kinds(FAR_AWAY, cube(FAR_AWAY, 5000), back=2e4) == []
    assert kinds((0, 0, 3000), cube((0, 0, 3000), 0.001), back=0.005) == ["far-from-origin"]
    layers = sheet("wall", (0, 0, 1e5), (20, 20)), sheet("poster", (0, 0, 1e5 + 0.003), (9, 9))
    assert kinds((0, 0, 1e5), layers[0], back=50) == []
    assert kinds((0, 0, 1e5), *layers, back=50) == ["far-from-origin"]


def test_a_small_part_is_clipped_by_a_fixed_near_plane_and_not_by_the_proposed_one():
    part = nearfar.Scene([cube(half=(0.025, 0.025, 0.05), name="part")])
    (finding,) = nearfar.check(part, near=0.1, size=SIZE)
    assert summary([finding]) == [("near-clip", "part")]
    assert nearfar.check(part, near=finding.fix.near, size=SIZE) == []


def test_far_clip_names_only_objects_that_would_be_visible(check):
    meshes = card(50, name="hill"), card(60, 1, name="hidden"), card(5, 0.1, at=(3, 0))
    (finding,) = check(*meshes, far=10)
    assert summary([finding]) == [("far-clip", "hill")]
    assert check(*meshes, far=finding.fix.far) == []


def test_with_no_planes_only_the_smallest_safe_near_is_reported():
    scene = nearfar.Scene([WALL, poster(0.05)])
    findings = nearfar.check(scene, size=SIZE)
    assert findings == []
    assert nearfar.check(scene, near=findings.safe_near, size=SIZE) == []
    assert summary(nearfar.check(scene, near=findings.safe_near / 30, size=SIZE)) == [
        ("precision", "poster", "wall")
    ]


def test_a_models_own_cameras_are_checked_with_their_planes():
    findings = nearfar.check(KIOSK, size=SIZE, min_pixels=500)
    assert {finding.camera.near for finding in findings} == {0.001}
    prominences = [finding.contrast * finding.pixels**0.5 for finding in findings]
    assert prominences == sorted(prominences, reverse=True)
    assert nearfar.check(KIOSK, size=SIZE, ignore="precision") == []


def test_the_towns_tour_is_clean(town):
    assert nearfar.check(town, size=(480, 270)) == []


def test_without_clip_control_the_fix_is_the_log_mapping(renderers, monkeypatch):
    with renderers(size=SIZE).make_current() as compositor:
        monkeypatch.setattr(
            compositor.device, "driver", replace(compositor.device.driver, clip_control=False)
        )
        scene = nearfar.Scene([WALL, poster(0.05), card(0.2, 0.01, at=(0.1, 0))])
        (finding,) = run_check(
            compositor.peeler, scene, [Viewpoint("it", renderers(size=SIZE).default_view)]
        ).findings
    assert finding.fix.mapping == "log"


@pytest.mark.parametrize(("gap", "near"), [(5.5, 1e-3), (10, 1e-3), (20, 1e-4)])
def test_a_wide_gap_is_found_where_a_step_is_wider_still(check, gap, near):
    layers = card(500, 250, name="wall"), card(500 - gap, 100, name="poster")
    for order in (layers, layers[::-1]):
        assert summary(check(*order, near=near, far=2000)) == [("precision", "poster", "wall")]


@pytest.mark.parametrize("lift", [0, 0.0105])
def test_an_intersection_or_wedge_counts_if_a_wide_band_is_within_one_step(check, lift):
    sign = sheet("sign", (0, 0, lift - 500), (100, 100), 3, rotation((0, 1, 0), 1e-4))
    wall = sheet("wall", (0, 0, -500), (250, 250))
    (finding,) = check(wall, sign, near=0.01)
    assert summary([finding]) == [("precision", "sign", "wall")]
    assert check(wall, sign, near=finding.fix.near) == []


@pytest.mark.parametrize(("near", "far"), [(1, 100), (600, 1000)])
def test_clamped_surfaces_are_fixed_by_planes_that_contain_them(near, far):
    for order in ([WALL, poster(0.05)], [poster(0.05), WALL]):
        run = partial(nearfar.check, nearfar.Scene(order), nearfar.Camera(), size=SIZE)
        (finding,) = run(near=near, far=far, depth_clamp=True)
        assert finding.fix.mapping is None
        assert run(near=finding.fix.near, far=finding.fix.far) == []


def test_an_orthographic_view_may_need_both_planes_moved(check):
    (finding,) = check(WALL, poster(0.05), ortho=600, near=-1e7, far=1e7)
    assert check(WALL, poster(0.05), ortho=600, near=finding.fix.near, far=finding.fix.far) == []


@pytest.mark.parametrize(("decimals", "stored"), [(2, float), (3, float), (4, np.float32)])
def test_rounded_slanted_faces_are_coplanar_and_the_proposed_gap_survives_rounding(
    check, decimals, stored
):
    def found(orientation, gap):
        layers = sheet("wall", (0, 0, 0), (5, 5)), sheet("poster", (1, 1, gap), (1.5, 1))
        rounded = [np.round(m.vertices @ orientation.T, decimals) for m in layers]
        meshes = [
            nearfar.Mesh(np.array(v, stored), m.faces, m.name)
            for v, m in zip(rounded, layers, strict=True)
        ]
        return check(*meshes, eye=orientation @ (1, 2, 15), target=(0, 0, 0), near=1)

    for axis in np.random.default_rng(0).normal(size=(4, 3)):
        (finding,) = found(rotation(axis, 0.7), 0)
        assert finding.kind == "coplanar"
        assert found(rotation(axis, 0.7), finding.fix.gap) == []


def test_a_typed_gap_of_one_last_digit_on_a_slope_is_real(check):
    roof = np.array([(0.12, 0, 0), (3.43, 0, 0), (3.43, 2.26, -2.26), (0.12, 2.26, -2.26)])
    panel = np.array([(1, 0.58, -0.57), (2, 0.58, -0.57), (2, 1.25, -1.24), (1, 1.25, -1.24)])
    meshes = nearfar.Mesh(roof, QUAD, "roof"), nearfar.Mesh(panel, QUAD, "panel")
    assert check(*meshes, eye=(1, 4, 4), target=(1, 1, -1)) == []


def test_a_stray_object_at_the_origin_does_not_hide_a_distant_building(check):
    pose = {"eye": np.add(FAR_AWAY, (3, 3, 9)), "target": FAR_AWAY}
    (finding,) = check(cube(FAR_AWAY, name="house"), cube(name="stray"), **pose)
    assert summary([finding]) == [("far-from-origin", "house")]
    assert finding.fix.offset == pytest.approx(FAR_AWAY, abs=1)


@pytest.mark.parametrize("eye_z", [0, -1000])
def test_the_coplanar_offset_moves_the_smaller_surface_towards_the_eye(renderers, eye_z):
    scene = nearfar.Scene(
        [card(500, half, name=str(half), double_sided=True) for half in (250, 50)]
    )
    renderer, camera = renderers(size=SIZE), nearfar.Camera((0, 0, eye_z), (0, 0, -500))
    with renderer.make_current() as compositor:
        result = run_check(
            compositor.peeler,
            scene,
            [Viewpoint("it", replace(renderer.default_view, camera=camera))],
        )
    fixed, (fix,) = apply_offsets(result.sampler, result.fixes), result.fixes.values()
    frame, center = renderer.render(fixed, camera, ("ids", "depth")), (SIZE[1] // 2, SIZE[0] // 2)
    assert frame.ids[center] == 1
    assert frame.depth[center] == pytest.approx(500 - fix.gap)
