"""`render(transforms=...)` draws what a new scene with those transforms would."""

from dataclasses import replace

import numpy as np
import pytest

import nearfar
from nearfar.geometry.transforms import compose_trs, rotation
from nearfar.gpu import gpu_scene
from tests.support.models import KIOSK
from tests.support.shapes import EVERYTHING, card, cube, globe

CAMERA = nearfar.Camera((1, 2, 9), (0, 0, 0), near="auto", far="auto")


def rebuilt(scene, transforms):
    meshes = [
        mesh.instance(mesh.name, transforms.get(k, transforms.get(mesh.name, mesh.transform)))
        for k, mesh in enumerate(scene.objects)
    ]
    return nearfar.Scene(meshes, environment=scene.environment)


def assert_as_rebuilt(renderer, scene, transforms, camera, **options):
    moved = renderer.render(scene, camera, EVERYTHING, transforms=transforms, **options)
    expected = renderer.render(rebuilt(scene, transforms), camera, EVERYTHING, **options)
    assert moved.camera.near_far == pytest.approx(expected.camera.near_far, rel=0.05)
    same = (moved.ids == expected.ids) & (moved.ids >= 0)
    assert np.mean(moved.ids != expected.ids) < 3e-4  # a vertex may round to the next subpixel
    assert np.mean(np.abs(moved.depth[same] / expected.depth[same] - 1) > 1e-5) < 1e-3
    assert np.mean(np.abs(moved.color - expected.color.astype(int)).max(axis=2) > 3) < 1e-3
    return moved


def random_pose(random, scale):
    return compose_trs(random.normal(0, 2, 3), rotation(random.normal(size=3), 2), scale)


@pytest.mark.parametrize("scale", [0.7, (1, 0.3, 2), (-1, 1, 1), (1, 1, 0), 0])
@pytest.mark.parametrize("ortho", [None, 12])
def test_any_affine_transform(renderer, scale, ortho):
    ball, random = globe(1), np.random.default_rng(0)
    meshes = [
        card(6, 9),
        nearfar.Mesh(ball.vertices + 5, ball.faces, "ball", ball.vertices),
        *(cube(half=0.5, color=random.random(3)) for _ in range(30)),
        cube(color=(0, 0, 1, 0.5)),
        cube((1, 0, 2), color=(1, 0, 0, 0.5)),
        nearfar.Mesh(np.eye(3), [(0, 1), (1, 2)], "wire"),
    ]
    scene, camera = nearfar.Scene(meshes), replace(CAMERA, ortho=ortho)
    for _ in range(2):
        transforms = {k: random_pose(random, scale) for k in (*range(3, 33), 34)}
        transforms["ball"] = random_pose(random, scale) @ compose_trs((-5, -5, -5))
        assert_as_rebuilt(renderer, scene, transforms, camera)


def test_each_of_many_moving_objects_gets_its_own_matrix(renderers):
    """600 matrices fill more than two rows of the texture that holds them."""
    scene = nearfar.Scene([cube(half=0.4) for _ in range(600)])
    places = {k: compose_trs((k % 30 - 14.5, 9.5 - k // 30, 0)) for k in range(600)}
    camera = nearfar.Camera((0, 0, 5), (0, 0, 0), near=1, far=9, ortho=20)
    frame = renderers(size=(150, 100)).render(scene, camera, "ids", transforms=places)
    assert frame.ids[2::5, 2::5].ravel().tolist() == list(range(600))


def test_an_object_that_is_mirrored_in_some_frames_always_shows_its_front(renderer):
    scene, camera = nearfar.Scene([cube(half=1)]), nearfar.Camera((0, 0, 5), near=1, far=9)
    for sign in (1, -1, 1):
        pose = compose_trs((0, 0, 0), scale=(sign, 1, 1))
        depth = renderer.render(scene, camera, cull=True, transforms={0: pose}).depth
        assert depth.min() == pytest.approx(4)  # the back is at 6


def test_a_textured_part_moves_by_name_and_only_for_one_frame(renderer):
    scene = nearfar.load(KIOSK)
    camera, index = (
        replace(scene.cameras["street"], near="auto"),
        [m.name for m in scene.objects].index("poster print"),
    )
    before = renderer.render(scene, camera, EVERYTHING)
    pose = compose_trs((0.6, 0.5, 0)) @ scene.objects[index].transform
    moved = assert_as_rebuilt(renderer, scene, {"poster print": pose}, camera)
    assert ((moved.ids == index) != (before.ids == index)).any()
    assert (renderer.render(scene, camera).color == before.color).all()


def test_an_object_is_not_culled_at_its_old_place_and_is_exact_far_from_the_origin(renderer):
    scene, place = nearfar.Scene([globe(1, (0, 0, 500)), cube()]), np.array([8e6, 0, -3e6])
    camera = nearfar.Camera(np.add(place, (0, 0, 4)), place, near="auto", far="auto")
    pose = compose_trs(np.subtract(place, (0, 0, 500)))
    assert (assert_as_rebuilt(renderer, scene, {0: pose}, camera).ids == 0).mean() > 0.1


def test_a_shadow_follows_its_object_and_leaves_no_trace(renderer, town):
    scene = nearfar.Scene([*town.objects, cube(half=8, name="box")], environment=town.environment)
    camera, frames = nearfar.Camera((0, 200, 260), (-60, 40, 215), near=1, far=9000), []
    for x in (-90, -40):
        frames.append(
            assert_as_rebuilt(renderer, scene, {"box": compose_trs((x, 70, 215))}, camera)
        )
    off_the_box = np.all([frame.ids != len(town.objects) for frame in frames], axis=0)
    assert (frames[0].color != frames[1].color).any(axis=2)[off_the_box].sum() > 30


@pytest.mark.parametrize(
    "options",
    [
        {"view": "fights"},
        {"view": "depth"},
        {"split": nearfar.Split(near=1)},
        {"observer": nearfar.Observer()},
    ],
)
def test_other_views(renderers, options):
    scene, camera = nearfar.Scene([card(3, 4), cube()]), replace(CAMERA, near=0.5, far=30)
    assert_as_rebuilt(
        renderers(size=(480, 360)), scene, {1: compose_trs((2, 1, 0))}, camera, **options
    )


def test_later_frames_upload_no_mesh_unless_one_is_edited(renderer, monkeypatch):
    scene, uploads, group = nearfar.Scene([card(3), cube()]), [], gpu_scene.group_meshes
    monkeypatch.setattr(gpu_scene, "group_meshes", lambda s: uploads.append(1) or group(s))
    for x in range(5):
        renderer.render(scene, CAMERA, transforms={1: compose_trs((x, 0, 0))})
    assert len(uploads) == 2
    scene.objects[1].color = (1, 0, 0)
    assert_as_rebuilt(renderer, scene, {1: np.eye(4)}, CAMERA)


@pytest.mark.parametrize(
    ("transforms", "cause"),
    [
        ([np.eye(4)], "must be a dict"),
        ({"dor": np.eye(4)}, "objects are 'door'"),
        ({1: np.eye(4)}, "has the index 1"),
        ({-1: np.eye(4)}, "has the index -1"),
        ({0.0: np.eye(4)}, "name or index"),
        ({0: np.eye(4), "door": np.eye(4)}, "by name and by index"),
        ({0: np.eye(3)}, "4×4"),
        ({0: "left"}, "array of numbers"),
        ({0: np.full((4, 4), np.nan)}, "NaN"),
        ({0: compose_trs((1, 2, 3)).T}, "transpose"),
    ],
)
def test_bad_transforms_are_named(renderer, transforms, cause):
    with pytest.raises(nearfar.InputError, match=cause):
        renderer.render(nearfar.Scene([cube(name="door")]), transforms=transforms)
