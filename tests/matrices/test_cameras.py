"""`explain` of poses, calibrations and whole transforms. PyGLM builds the matrices."""

import math

import numpy as np
import pytest
from pyglm import glm

import nearfar
from nearfar import explain

FLIP_Y, FLIP_YZ = np.diag([1, -1, 1, 1]), np.diag([1, -1, -1, 1])
UPS = [(0, 1, 0), (0, -1, 0), (0, 0, 1), (0, 0, -1)]
EYE, ORIGIN = (3, 2, 5), (0, 0, 0)
K = np.array([[900, 0, 310.5], [0, 880, 250], [0, 0, 1]])


def look_at(eye=EYE, up=(0, 1, 0), hand="RH"):
    return np.array(getattr(glm, f"lookAt{hand}")(*map(glm.dvec3, (eye, ORIGIN, up))))


def perspective(name="RH_NO", fov=50, aspect=1.5, near=0.1, far=100):
    return np.array(getattr(glm, f"perspective{name}")(math.radians(fov), aspect, near, far), float)


def list_kinds(result):
    return [problem.kind for problem in result.problems]


def list_random_cameras(count):
    random = np.random.default_rng(24)
    for index in range(count):
        eye = random.normal(size=3)
        eye *= random.uniform(3, 20) / np.linalg.norm(eye)
        lens = random.uniform(25, 100), random.uniform(0.6, 2), *random.choice([0.01, 1], 1), 100
        yield eye, UPS[index % 4], lens


@pytest.mark.parametrize(
    ("api", "name", "flip"),
    [
        ("opengl", "RH_NO", np.eye(4)),
        ("direct3d", "LH_ZO", np.eye(4)),
        ("webgpu", "RH_ZO", np.eye(4)),
        ("vulkan", "RH_ZO", FLIP_Y),
    ],
)
def test_a_right_camera_has_no_problem_whichever_way_is_up(api, name, flip):
    for eye, up, lens in list_random_cameras(12):
        projection, view = flip @ perspective(name, *lens), look_at(eye, up, name[:2])
        for stated in (api, None):
            product = explain((projection @ view).astype("f4"), stated)
            assert (product.kind, product.problems) == ("view-projection", [])
            assert product.eye == pytest.approx(eye, abs=1e-4)
        assert explain(projection, api, view_matrix=view, eye=eye, target=ORIGIN).problems == []
        assert (explain(view).kind, explain(view[:3]).problems) == ("pose", [])


@pytest.mark.parametrize(
    ("matrix", "direction", "axes"),
    [
        (look_at(), "world-to-camera", "opengl"),
        (look_at().T, "world-to-camera", "opengl"),
        ((FLIP_YZ @ look_at())[:3], "world-to-camera", "opencv"),
        (np.linalg.inv(look_at()), "camera-to-world", "opengl"),
        (np.linalg.inv(FLIP_YZ @ look_at()), "camera-to-world", "opencv"),
        (look_at(hand="LH"), "world-to-camera", "direct3d"),
    ],
)
def test_the_meant_camera_picks_one_reading_of_a_pose(matrix, direction, axes):
    result = explain(matrix, eye=EYE, target=ORIGIN, up=(0, 1, 0))
    assert len(result.poses) == 6
    assert [(one.direction, one.axes) for one in result.poses if one.fits] == [(direction, axes)]
    assert result.eye == pytest.approx(EYE)


def test_a_scene_rules_out_the_readings_that_face_away():
    result = explain(np.linalg.inv(look_at((30, 2, 5))), scene=nearfar.load("unit-cube"))
    assert [(one.direction, one.axes) for one in result.poses if one.fits] == [
        ("camera-to-world", "opengl")
    ]


def mistype(matrix):
    matrix[1, 2] += 0.5
    return matrix


@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        (look_at() @ np.diag([2, 2, 2, 1]), "scales by 2"),
        (np.diag([-1, 1, 1, 1]) @ look_at(), "mirrors"),
        (np.eye(4) + np.diag([0.3, 0.4, 0], 1) + np.eye(4, k=3), "shears"),
        (mistype(look_at()), f"should be {look_at()[1, 2]:.4f}"),
    ],
)
def test_what_keeps_a_pose_from_being_rigid_is_named(matrix, words):
    (problem,) = explain(matrix).problems
    assert problem.kind == "not-rigid"
    assert words in problem.message


@pytest.mark.parametrize("scale", [1, -0.01])
def test_a_camera_matrix_is_split_at_any_scale(scale):
    result = explain(scale * K @ (FLIP_YZ @ look_at())[:3], kind="camera-matrix")
    assert dict(result.intrinsics) == pytest.approx({"fx": 900, "fy": 880, "cx": 310.5, "cy": 250})
    assert result.eye == pytest.approx(EYE)
    assert result.forward == pytest.approx(-np.array(EYE) / np.linalg.norm(EYE))


@pytest.mark.parametrize("matrix", [K, K.T, "900 0 310.5\n0 880 250\n0 0 1"])
def test_a_k_is_read_in_either_order(matrix):
    result = explain(matrix, size=(640, 480))
    assert (result.kind, result.problems) == ("intrinsics", [])
    assert (result.intrinsics.cx, result.intrinsics.fy) == (310.5, 880)


@pytest.mark.parametrize(
    ("matrix", "kind"),
    [
        (np.array(glm.frustum(-320, 320, -240, 240, 0.1, 100)), "too-wide"),
        ([[35, 0, 320], [0, 35, 240], [0, 0, 1]], "too-wide"),
        (perspective(near=-0.1, far=-100), "negative-planes"),
        (perspective(near=1, far=1.00001), "singular"),
        (look_at() @ perspective(), "multiplication-order"),
        (look_at((0, 0, 5)) @ perspective(), "multiplication-order"),
    ],
)
def test_what_is_absurd_is_flagged_with_nothing_stated(matrix, kind):
    assert list_kinds(explain(matrix))[0] == kind


def test_a_size_alone_does_not_rule_out_a_projection_that_looks_down_plus_z():
    assert explain(perspective("LH_ZO"), size=(600, 400)).problems == []


TURN = np.array(glm.rotate(2.0, glm.vec3(1, 2, 3)))
MISTAKES = {
    "view-not-inverted": {"view_matrix": np.linalg.inv(look_at())},
    "view-transposed": {"view_matrix": look_at().T, "layout": "rows"},
    "wrong-handedness": {"view_matrix": look_at(hand="LH")},
    "multiplication-order": {"view_matrix": TURN, "model_matrix": look_at()},
    "not-finite": {"view_matrix": look_at((0, 5, 0))},
    "far-clip": {"view_matrix": look_at((90, 90, 90))},
    "too-small": {"view_matrix": look_at(), "model_matrix": np.diag([1e-4, 1e-4, 1e-4, 1])},
    "outside-view": {
        "view_matrix": look_at(),
        "model_matrix": np.array(glm.translate(glm.vec3(0, -50, -50))) @ np.diag([1, 1, 1, 1]),
        "eye": EYE,
        "target": ORIGIN,
        "scene": nearfar.load("unit-cube"),
    },
}


@pytest.mark.parametrize("kind", MISTAKES)
def test_the_mistake_is_named_first_and_the_projection_is_not_blamed(kind):
    result = explain(perspective(), **MISTAKES[kind])
    assert list_kinds(result)[0] == kind
    assert not [one for one in result.problems if one.message.startswith("The projection")]


@pytest.mark.parametrize("eye", [EYE, (0, 0, 5)])
def test_exchanged_matrices_are_recognised(eye):
    result = explain(look_at(eye), view_matrix=perspective())
    assert list_kinds(result) == ["multiplication-order"]


def test_the_vertices_are_counted_by_where_they_are_lost():
    result = explain(perspective(near=6, far=20), view_matrix=look_at((0, 0, 6)))
    assert (result.vertices.near, result.vertices.inside, result.problems) == (4, 4, [])
    assert list_kinds(explain(perspective(near=9), view_matrix=look_at())) == ["near-clip"]


def test_a_face_across_the_view_is_drawn_though_no_vertex_is_inside():
    wall = np.diag([500, 500, 1, 1])
    result = explain(perspective(), view_matrix=look_at((0, 0, 5)), model_matrix=wall)
    assert (result.vertices.inside, result.problems) == (0, [])


def test_two_orders_of_numbers_get_a_note():
    result = explain(perspective(), view_matrix=look_at().T)
    assert result.problems == []
    assert any("state --layout" in note for note in result.notes)
