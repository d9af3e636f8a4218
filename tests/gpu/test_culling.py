"""Leaving faces out, and drawing in pieces, changes no array: the fast path against the plain."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh

import nearfar
from nearfar.geometry.transforms import compose_trs, rotation
from nearfar.gpu.batch import Batch
from nearfar.scene.spatial import culling
from tests.support.shapes import EVERYTHING, cube, floor, globe

BALL = trimesh.creation.icosphere(3)


def random_scene(random, place):
    """Balls, some mirrored or twice over; a soup with slivers; many boxes; lines; and a floor."""
    meshes = []
    for _ in range(4):
        turn = rotation(random.normal(size=3), random.uniform(0, 6))
        scale = random.uniform(0.1, 2, 3) * random.choice([-1, 1], 3)
        options = {
            "normals": BALL.vertices if random.random() < 0.5 else None,
            "transform": compose_trs(place + random.normal(0, 2, 3), turn, scale),
            "double_sided": random.random() < 0.3,
        }
        for _ in range(random.integers(1, 3)):
            meshes.append(
                nearfar.Mesh(BALL.vertices, BALL.faces, color=random.random(3), **options)
            )
    spans = random.normal(size=(2000, 3, 3)) * 10 ** random.uniform(-4, 0, (2000, 3, 1))
    soup = (place + random.normal(0, 3, (2000, 1, 3)) + spans).reshape(-1, 3)
    meshes += [nearfar.Mesh(soup, np.arange(6000).reshape(-1, 3))]
    meshes += [nearfar.Mesh(soup, np.arange(900).reshape(-1, corners)) for corners in (1, 2)]
    meshes += [cube(place + center, 0.2) for center in random.normal(0, 3, (40, 3))]
    ground = floor(4, 1000)
    return nearfar.Scene([*meshes, nearfar.Mesh(ground.vertices + place, ground.faces)])


def random_camera(random, place, ortho):
    eye = place + random.normal(size=3) * 10 ** random.uniform(0, 1.3)
    near = 10 ** random.uniform(-3, 0.5)
    lens = {"ortho": random.uniform(1, 15)} if ortho else {"fov": random.uniform(10, 140)}
    far = near + 10 ** random.uniform(0.5, 4)
    return nearfar.Camera(eye, place + random.normal(size=3), near=near, far=far, **lens)


@pytest.fixture(autouse=True)
def cull_back_faces_of_small_batches(monkeypatch):
    monkeypatch.setattr(culling, "MIN_BACK_FACE_CULLING", 0)


@pytest.fixture
def faces_drawn(monkeypatch):
    counts, draw = [], Batch.draw

    def counted(batch, program, size, faces=None):
        counts.append(batch.face_count if faces is None else len(faces))
        draw(batch, program, size, faces)

    monkeypatch.setattr(Batch, "draw", counted)
    return counts


def assert_same_both_ways(renderer, scene, camera, **options):
    fast = renderer.render(scene, camera, EVERYTHING, **options)
    with renderer.make_current() as compositor, pytest.MonkeyPatch.context() as patch:
        patch.setattr(compositor.device.tuning, "cpu_culling", False)
        plain = renderer.render(scene, camera, EVERYTHING, **options)
    for name in EVERYTHING:
        np.testing.assert_array_equal(getattr(fast, name), getattr(plain, name), name)
    return np.mean(fast.ids >= 0)


@pytest.mark.parametrize(
    ("seed", "mapping", "depth_format", "clamp", "offset"),
    [
        (0, "standard", "24", False, 0),
        (1, "standard", "16", False, 8e6),
        (2, "standard", "24", True, 0),
        (3, "reversed", "32f", False, 8e6),
        (4, "zero-to-one", "24", False, 0),
        (5, "log", "24", False, 0),
    ],
)
def test_random_scenes_are_the_same_without_shortcuts(
    renderers, seed, mapping, depth_format, clamp, offset
):
    random, place = np.random.default_rng(seed), np.array([offset, 0, -offset])
    renderer, scene = (
        renderers(mapping, depth_format, depth_clamp=clamp),
        random_scene(random, place),
    )
    covered = []
    for turn in range(16):
        camera = random_camera(random, place, ortho=turn % 4 == 3 and mapping != "log")
        cull = [None, True, None][turn % 3]
        covered.append(assert_same_both_ways(renderer, scene, camera, cull=cull))
    assert np.mean(covered) > 0.2


@pytest.mark.parametrize(
    "options",
    [{}, {"view": "fights"}, {"split": nearfar.Split(near=1)}, {"observer": nearfar.Observer()}],
    ids=["plain", "fights", "split", "observer"],
)
def test_the_fighting_town_is_the_same_without_shortcuts(renderers, town, options):
    for time in (0, 40):
        camera = replace(town.default_camera(time=time), near=0.001)
        assert assert_same_both_ways(renderers(size=(640, 360)), town, camera, **options) > 0


def test_what_cannot_be_seen_never_reaches_a_software_driver(renderer, faces_drawn, monkeypatch):
    with (
        renderer.make_current() as compositor
    ):  # on a coarser grid, more faces might snap into view
        monkeypatch.setattr(
            compositor.device, "driver", replace(renderer.driver_info, subpixel_bits=8)
        )
        monkeypatch.setattr(compositor.device.tuning, "is_software", True)
    scene = nearfar.Scene([globe(1, (0, 0, -5)), globe(1, (0, 0, 50))])
    renderer.render(scene, nearfar.Camera())
    renderer.render(scene, nearfar.Camera(target=(1, 0, 0)))
    ahead, aside = faces_drawn
    assert ahead == pytest.approx(1280 * (1 - 1 / 5) / 2, rel=0.05)  # the cap that the eye sees
    assert aside == 0


def test_real_hardware_is_spared_only_what_is_mostly_out_of_view(
    renderer, faces_drawn, monkeypatch
):
    monkeypatch.setattr(renderer._compositor.device.tuning, "is_software", False)
    monkeypatch.setattr("nearfar.gpu.tuning.Tuning.min_culled_faces", 1000)
    row = nearfar.Scene([globe(1, (10 * k, 0, -5)) for k in range(40)])
    for camera in (nearfar.Camera(), nearfar.Camera((-9, 0, -5), (0, 0, -5))):
        assert assert_same_both_ways(renderer, row, camera) > 0
    one_in_view, _, all_in_view, _ = faces_drawn
    assert one_in_view < 1280 * 2 < all_in_view == 1280 * 40


def test_a_small_batch_that_is_mostly_in_view_is_not_culled(renderer, faces_drawn, monkeypatch):
    monkeypatch.setattr(culling, "MIN_BACK_FACE_CULLING", 2000)
    renderer.render(nearfar.Scene([globe(1, (0, 0, -5))]), nearfar.Camera())
    assert faces_drawn == [1280]
