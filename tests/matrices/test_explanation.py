"""`explain` reads back the camera that a matrix was built from, and names each planted mistake.

The matrices come from PyGLM, or from the textbook formulas here, and not from nearfar.
"""

import math
from itertools import product

import numpy as np
import pytest
from pyglm import glm

import nearfar
from nearfar.testing import assert_projection

FLIP_Y, FLIP_Z = np.diag([1, -1, 1, 1]), np.diag([1, 1, -1, 1])
MEANT = {"fov": 60, "aspect": 16 / 9, "near": 0.1, "far": 100}
APIS = ("opengl", "vulkan", "direct3d", "metal", "webgpu")


def build(angle=math.pi / 3, aspect=16 / 9, near=0.1, far=100, zero_to_one=False):
    f, span = 1 / math.tan(angle / 2), near - far
    depth = [far / span, far * near / span]
    if not zero_to_one:
        depth = [(far + near) / span, 2 * far * near / span]
    return np.array([[f / aspect, 0, 0, 0], [0, f, 0, 0], [0, 0, *depth], [0, 0, -1, 0]])


def changed(matrix, **entries):
    matrix = matrix.copy()
    for name, value in entries.items():
        matrix[int(name[1]), int(name[2])] = value
    return matrix


def printed(matrix, style):
    return " ".join(format(value, style) for value in np.ravel(matrix))


def kinds(matrix, api=None, **meant):
    return [problem.kind for problem in nearfar.explain(matrix, api, **meant).problems]


def random_cameras(count):
    rng = np.random.default_rng(13)
    for _ in range(count):
        near = float(f"{10 ** rng.uniform(-2, 1):.2g}")
        far = float(f"{near * 10 ** rng.uniform(1, 3.5):.2g}")
        yield rng, int(rng.integers(20, 130)), rng.choice([1, 4 / 3, 16 / 9, 9 / 16]), near, far


@pytest.mark.parametrize("name", ["RH_NO", "RH_ZO", "LH_NO", "LH_ZO"])
@pytest.mark.parametrize("layout", ["rows", "columns"])
def test_it_reads_glm_perspective_in_every_convention(name, layout):
    api, hand = "opengl" if name.endswith("NO") else "webgpu", "left" if "LH" in name else "right"
    for _, fov, aspect, near, far in random_cameras(25):
        matrix = np.array(getattr(glm, f"perspective{name}")(math.radians(fov), aspect, near, far))
        meant = {"fov": fov, "aspect": aspect, "near": near, "far": far, "handedness": hand}
        found = nearfar.explain(matrix if layout == "rows" else matrix.T, api, **meant)
        assert (found.layout, found.handedness, found.problems) == (layout, hand, [])
        assert (found.type, found.reversed, found.y_flipped) == ("perspective", False, False)
        assert (found.fov_y, found.aspect, found.near) == pytest.approx(
            (fov, aspect, near), rel=1e-6
        )
        assert found.far_interval[0] <= far <= found.far_interval[1]
        assert found.forward == (0, 0, 1 if hand == "left" else -1)
        assert (found.eye, found.oblique) == ((0, 0, 0), None)


@pytest.mark.parametrize("style", [".6g", ".5f", ".9g", ".3f"])
def test_printed_digits_give_no_false_problem_and_an_interval_that_holds_far(style):
    for _, fov, aspect, near, far in random_cameras(40):
        text = printed(build(math.radians(fov), aspect, near, far).astype("f4").T, style)
        found = nearfar.explain(text, fov=fov, aspect=aspect, near=near, far=far)
        assert (found.layout, found.problems) == ("columns", [])
        assert found.far_interval[0] <= far <= found.far_interval[1]


def test_few_digits_leave_far_uncertain_and_it_says_so():
    found = nearfar.explain(printed(build(far=5000), ".5f"))
    assert found.far_interval == pytest.approx((0.2 / 4.5e-5, 0.2 / 3.5e-5), rel=0.02)
    assert any("leave far uncertain" in note for note in found.notes)
    assert not any("uncertain" in note for note in nearfar.explain(build(far=5000)).notes)


@pytest.mark.parametrize(
    ("hand", "flip", "up"), list(product(["RH", "LH"], [False, True], [(0, 1, 0), (0, 0, 1)]))
)
def test_it_finds_the_eye_of_a_view_projection_matrix(hand, flip, up):
    for rng, fov, aspect, near, far in random_cameras(15):
        eye, target = rng.uniform(-50, 50, (2, 3))
        view = np.array(getattr(glm, f"lookAt{hand}")(*map(glm.vec3, (eye, target, up))))
        lens = np.array(getattr(glm, f"perspective{hand}_ZO")(math.radians(fov), aspect, near, far))
        matrix = ((FLIP_Y @ lens if flip else lens) @ view).astype("f4")
        found = nearfar.explain(matrix.T, "vulkan", fov=fov, aspect=aspect, near=near, far=far)
        assert (found.layout, found.problems, found.oblique) == ("columns", [], None)
        assert (found.y_flipped, found.handedness[0]) == (flip, hand[0].lower())
        assert found.eye == pytest.approx(eye, abs=1e-4)
        assert found.forward == pytest.approx((target - eye) / math.dist(eye, target), abs=1e-6)


@pytest.mark.parametrize("layout", ["rows", "columns"])
@pytest.mark.parametrize(
    "box",
    [
        (-8, 8, -4.5, 4.5, 1, 101),
        (0, 800, 0, 600, -1, 1),
        (-1, 1, -1, 1, 0, 2),
        (2, 9, -1, 3, -9, 4),
    ],
)
@pytest.mark.parametrize(("make", "api"), [(glm.orthoRH_NO, "opengl"), (glm.orthoRH_ZO, "metal")])
def test_it_reads_an_orthographic_box(box, make, api, layout):
    left, right, bottom, top, near, far = box
    matrix = np.array(make(*box))
    found = nearfar.explain(matrix if layout == "rows" else matrix.T, api, near=near, far=far)
    assert (found.type, found.problems, found.forward) == ("orthographic", [], (0, 0, -1))
    assert found.matrix == pytest.approx(matrix)
    assert (found.near, found.far, found.ortho) == pytest.approx(
        (near, far, top - bottom), abs=1e-4
    )
    assert found.aspect == pytest.approx((right - left) / (top - bottom))


def test_it_reads_reversed_and_left_handed_orthographic_boxes():
    backwards = nearfar.explain(np.array(glm.orthoRH_ZO(-2, 2, -1, 1, 50, 2)))
    assert (backwards.reversed, backwards.clip, backwards.forward) == (True, "0..1", (0, 0, -1))
    assert (backwards.near, backwards.far) == pytest.approx((2, 50))
    left = nearfar.explain(np.array(glm.orthoLH_ZO(-2, 2, -1, 1, 2, 50)), "direct3d")
    assert (left.reversed, left.handedness, left.forward) == (False, "left", (0, 0, 1))
    assert (left.near, left.far) == pytest.approx((2, 50))


@pytest.mark.parametrize("near", [0.01, 0.5, 1, 10])
@pytest.mark.parametrize("layout", ["rows", "columns"])
def test_infinite_reversed_z(near, layout):
    matrix = changed(build(), p22=0, p23=near)
    found = nearfar.explain(matrix if layout == "rows" else matrix.T)
    assert (found.layout, found.reversed, found.clip) == (layout, True, "0..1")
    assert (found.near, found.far, found.problems) == (pytest.approx(near), math.inf, [])


def test_a_slightly_off_axis_frustum_by_columns():
    text = printed(np.array(glm.frustum(-0.1361, 0.1359, -0.0996, 0.0987, 0.3865, 4.905)).T, ".6f")
    found = nearfar.explain(text, size=(640, 480))
    assert (found.layout, found.problems) == ("columns", [])
    assert (found.near, found.far) == pytest.approx((0.3865, 4.905), rel=1e-5)
    assert (found.fov_x, found.fov_y) == pytest.approx((38.77, 28.78), abs=0.01)
    assert found.tangents.left == pytest.approx(-0.1361 / 0.3865, abs=1e-6)
    assert found.intrinsics.cx == pytest.approx(640 * 0.1361 / 0.272 - 0.5, abs=1e-3)
    assert found.intrinsics["cy"] == pytest.approx(480 * 0.0987 / 0.1983 - 0.5, abs=1e-3)


def test_a_reversed_matrix_that_looks_along_x():
    found = nearfar.explain([(0, 1.25, 0, 0), (0, 0, -2, 0), (0, 0, 0, 10), (-1, 0, 0, 0)])
    assert (found.layout, found.reversed, found.near, found.far) == ("rows", True, 10, math.inf)
    assert (found.forward, found.problems) == ((-1, 0, 0), [])
    assert (found.fov_x, found.fov_y) == pytest.approx(2 * np.degrees(np.arctan([0.8, 0.5])))


def test_it_gives_the_planes_under_both_depth_ranges():
    found = nearfar.explain(build(), "vulkan")
    assert (found.clip, found.near, found.far) == (
        "0..1",
        pytest.approx(0.1998, abs=1e-4),
        pytest.approx(100),
    )
    assert found.readings["-1..1"] == pytest.approx({"near": 0.1, "far": 100})
    assert any("probably made for -1..1" in note for note in found.notes)


@pytest.mark.parametrize("flip", [np.eye(4), FLIP_Y])
def test_it_finds_an_oblique_near_plane(flip):
    matrix = changed(build(math.pi / 2, 1), p21=0.882353, p22=-0.176471, p23=-5.882353)
    found = nearfar.explain(printed((flip @ matrix).T, ".6f"))
    assert (found.layout, found.problems) == ("columns", [])
    assert found.oblique == pytest.approx((0, 0.6, -0.8, -4), abs=1e-5)
    assert kinds(matrix, near=0.1) == ["mismatch"]


def test_the_oblique_plane_of_a_view_projection_is_in_world_space():
    matrix = changed(build(math.pi / 2, 1), p21=0.882353, p22=-0.176471, p23=-5.882353)
    eye_from_world = changed(np.eye(4), p13=-2, p23=-6)
    found = nearfar.explain(matrix @ eye_from_world, layout="rows")
    # 0.6 (y - 2) - 0.8 (z - 6) - 4 = 0
    assert found.oblique == pytest.approx((0, 0.6, -0.8, -0.4), abs=1e-5)


@pytest.mark.parametrize(("ratio", "expected"), [(1.0001, []), (1.001, ["mismatch"])])
def test_a_plane_may_differ_only_as_a_number_typed_with_four_digits_does(ratio, expected):
    assert kinds(build(near=0.1 * ratio), near=0.1) == expected
    assert kinds(build(far=100 * ratio), far=100) == expected


@pytest.mark.parametrize("value", [1e20, -1e20, 3e38, 1e-45])
def test_an_extreme_entry_gets_an_answer_wherever_it_is(value):
    for row, column in np.ndindex(4, 4):
        matrix = changed(build(), **{f"p{row}{column}": value})
        assert nearfar.explain(matrix, near=0.1, size=(640, 360)).summary


def test_a_huge_depth_scale_is_singular_and_an_entry_beyond_any_float32_is_refused():
    assert kinds(changed(build(), p22=1e20), layout="rows") == ["singular"]
    for value in (1e200, 1e-310):
        with pytest.raises(nearfar.InputError, match=r"entry 11 of 16 is .* range of float32"):
            nearfar.explain(changed(build(), p22=value))


MISTAKES = {
    "degrees-as-radians": build(angle=60),
    "radians-as-degrees": build(angle=math.radians(math.pi / 3)),
    "full-angle": build(angle=2 * math.pi / 3),
    "horizontal-fov": build(angle=2 * math.atan(math.tan(math.pi / 6) * 9 / 16)),
    "aspect-inverted": build(aspect=9 / 16),
    "negative-planes": build(near=-0.1, far=-100),
    "planes-swapped": build(near=100, far=0.1),
    "wrong-depth-range": build(zero_to_one=True),
    "wrong-handedness": build() @ FLIP_Z,
    "w-not-zero": changed(build(), p33=1),
    "singular": build(near=0),
    "mismatch": build(far=250),
}


@pytest.mark.parametrize("kind", MISTAKES)
@pytest.mark.parametrize("style", [".17g", ".6g", ".5f"])
@pytest.mark.parametrize("api", [None, "opengl"])
def test_it_names_one_mistake(kind, style, api):
    assert kinds(printed(MISTAKES[kind].T, style), api, **MEANT) == [kind]


@pytest.mark.parametrize("lens", list(MISTAKES)[:5])
@pytest.mark.parametrize("depth", list(MISTAKES)[5:])
def test_it_names_two_mistakes_at_once(lens, depth):
    matrix = np.vstack([MISTAKES[lens][:2], MISTAKES[depth][2:]])
    assert set(kinds(matrix, **MEANT)) == {lens, depth}


@pytest.mark.parametrize(
    ("matrix", "more", "expected"),
    [
        (build(angle=60, aspect=9 / 16), {}, ["degrees-as-radians", "aspect-inverted"]),
        (build(angle=120), {}, ["degrees-as-radians", "full-angle"]),
        (build().T, {"layout": "rows"}, ["transposed"]),
        (build(angle=60), {"layout": "columns"}, ["transposed", "degrees-as-radians"]),
        (build(), {"api": "vulkan"}, ["wrong-depth-range"]),
        (build(near=100, far=0.1), {"api": "metal"}, ["planes-swapped", "wrong-depth-range"]),
        (build(zero_to_one=True), {"mapping": "reversed"}, ["planes-swapped"]),
        (changed(build(zero_to_one=True), p33=1), {}, ["w-not-zero", "wrong-depth-range"]),
        (changed(build(), p32=1), {}, ["wrong-handedness"]),
        (changed(build(), p22=-build()[2, 2]), {}, ["wrong-handedness"]),
        (build(), {"handedness": "left"}, ["wrong-handedness"]),
        (FLIP_Y @ build(), {}, ["mismatch"]),
        (np.diag([-1, 1, 1, 1]) @ build(), {}, ["mismatch"]),
        (build(aspect=1), {}, ["mismatch"]),
        (build(angle=1), {}, ["mismatch"]),
        (build(near=0.11), {}, ["mismatch"]),
        (changed(build(), p02=0.3), {}, ["mismatch"]),
        (changed(build(), p01=0.3), {}, ["mismatch"]),
        (changed(build(), p32=0), {"layout": "rows"}, ["singular"]),
        (changed(build(), p00=0), {}, ["singular"]),
        (np.zeros((4, 4)), {}, ["singular"]),
    ],
)
def test_other_mistakes(matrix, more, expected):
    assert kinds(matrix, **MEANT, **more) == expected


@pytest.mark.parametrize("kind", ["negative-planes", "w-not-zero", "singular"])
def test_some_mistakes_show_with_nothing_stated(kind):
    assert kinds(MISTAKES[kind]) == [kind]


@pytest.mark.parametrize("meant", [{}, MEANT, {"fov": 60}, {"far": 100}])
def test_an_eye_at_distance_one_is_not_taken_for_a_leftover_one(meant):
    matrix = build() @ np.array(glm.translate(glm.vec3(0, 0, -1)))
    assert matrix[3, 3] == 1
    assert kinds(matrix, **meant) == []
    assert kinds(MISTAKES["w-not-zero"], **meant) == ["w-not-zero"]


@pytest.mark.parametrize("api", APIS)
def test_a_right_matrix_has_no_problem(api):
    matrices = [build(zero_to_one=api != "opengl"), build(near=100, far=0.1, zero_to_one=True)]
    matrices += [matrix @ FLIP_Z for matrix in matrices] * (api != "opengl")
    matrices += [FLIP_Y @ matrix for matrix in matrices] * (api == "vulkan")
    assert [kinds(matrix, api, **MEANT) for matrix in matrices] == [[]] * len(matrices)


def test_any_matrix_gets_an_answer():
    rng = np.random.default_rng(5)
    for _ in range(200):
        matrix = rng.choice([0, 0, 0, 1, -1, 0.3, -2e4, 1e-9], (4, 4))
        assert nearfar.explain(matrix, **MEANT, size=(64, 36)).problems


@pytest.mark.parametrize(
    ("meant", "message"),
    [
        ({"near": 1000, "far": 0.1}, "--mapping reversed"),
        ({"fov": 200}, "between 0 and 180"),
        ({"fov": 60, "hfov": 90}, "only one"),
        ({"aspect": 0}, "aspect"),
        ({"api": "glide"}, "choose from"),
        ({"mapping": "log"}, "no matrix"),
    ],
)
def test_an_impossible_intent_is_refused(meant, message):
    with pytest.raises(nearfar.InputError, match=message):
        nearfar.explain(build(), **meant)


def test_assert_projection_fails_with_the_diagnosis():
    assert_projection(build(), **MEANT)
    with pytest.raises(AssertionError, match=r"degrees-as-radians: .*radians\(60\)"):
        assert_projection(MISTAKES["degrees-as-radians"], **MEANT)
    with pytest.raises(AssertionError, match="wrong-depth-range"):
        assert_projection(build(), **MEANT, api="vulkan")
    with pytest.raises(nearfar.InputError, match="nothing to check"):
        assert_projection(build())


def test_a_depth_entry_printed_as_zero_is_not_taken_as_exact():
    view = np.array(glm.lookAt(glm.vec3(80, 35, -70), glm.vec3(0), glm.vec3(0, 1, 0)))
    text = printed(build(near=16000, far=0.63, zero_to_one=True) @ view, ".4f")
    assert kinds(text, "metal", near=0.63, far=16000) == []


def test_numbers_that_make_a_camera_in_both_layouts_get_a_note_and_follow_the_intent():
    left_handed = np.array([[1, 0, 0, 0], [0, 2, 0, 0], [0, 0, 1, -1], [0, 0, 1, 0.0]])
    for numbers in (left_handed, left_handed.T):
        assert "also make a camera" in nearfar.explain(numbers, "metal").notes[0]
        found = nearfar.explain(numbers, "metal", handedness="left")
        assert np.array_equal(found.matrix, left_handed)
        assert not found.problems
    usual = np.array(glm.perspective(1, 1.5, 0.1, 100))
    assert not any("also make a camera" in note for note in nearfar.explain(usual).notes)
