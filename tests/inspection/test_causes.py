"""Each planted fault is named first, and a right program has no problem."""

import math
import re

import moderngl
import numpy as np
import pytest
from pyglm import glm

import nearfar
from tests.support.user_renderer import (
    BOX,
    CORNERS,
    SIZE,
    Pass,
    draw,
    lens,
    look,
    make_target,
    place,
)

DEPTH, CULL, BLEND = moderngl.DEPTH_TEST, moderngl.CULL_FACE, moderngl.BLEND
AHEAD = look((0, 0, 3))
PRODUCT = {"product": "a * v", "uniforms": "uniform mat4 a;"}
ONE_FLIPPED = np.vstack([BOX.faces[:1, ::-1], BOX.faces[1:]])
FAULTS = {
    "uniform-not-set": [
        Pass(a=None),
        Pass(b=None),
        Pass(c=None),
        Pass(uniforms="uniform mat4 a, b; uniform float s;", product="a * b * vec4(s * v.xyz, 1)"),
        Pass(uniforms="uniform Camera { mat4 m; };", product="m * v"),
    ],
    "transposed": [
        Pass(a=lens().T),
        Pass(c=place((0.5, 0.2, 0)).T),
        Pass(a=(lens() @ look()).T, **PRODUCT),
        Pass(product="v * a * b * c"),
    ],
    "view-transposed": [Pass(b=look().T), Pass(b=look().T, product="a * b * vec4(vec3(c * v), 1)")],
    "view-not-inverted": [Pass(b=np.linalg.inv(look()))],
    "multiplication-order": [Pass(product="c * b * a * v"), Pass(a=look() @ lens(), **PRODUCT)],
    "wrong-handedness": [Pass(a=np.array(glm.perspectiveLH(1, 4 / 3, 0.1, 100)), b=AHEAD)],
    "degrees-as-radians": [Pass(a=lens(fov=60)), Pass(a=lens(fov=60) @ look(), **PRODUCT)],
    "radians-as-degrees": [Pass(a=lens(fov=math.radians(math.radians(45))))],
    "aspect-inverted": [Pass(a=lens(aspect=0.75))],
    "planes-swapped": [Pass(a=lens(100, 0.1))],
    "singular": [Pass(a=lens(near=0)), Pass(a=lens(near=0), test="<=")],
    "not-finite": [Pass(b=look((0, 3, 0))), Pass(points=CORNERS * np.nan)],
    "mismatch": [Pass(product="a * b * c * vec4(position, 0)", b=AHEAD), Pass(a=np.eye(4))],
    "behind-eye": [Pass(b=look(target=(9, 1.5, 4)))],
    "outside-view": [Pass(c=place((30, 0, -30)))],
    "near-clip": [Pass(a=lens(near=10))],
    "far-clip": [Pass(a=lens(far=1))],
    "too-small": [Pass(c=place(scale=(1e-4,) * 3)), Pass(points=CORNERS * 0)],
    "no-primitives": [Pass(points=CORNERS[:2]), Pass(instances=0)],
    "culled": [Pass(points=CORNERS[::-1])],
    "winding": [
        Pass(front_face="cw"),
        Pass(c=place(scale=(-1, 1, 1))),
        Pass(points=BOX.vertices, indices=ONE_FLIPPED),
    ],
    "no-depth-test": [
        Pass(flags=0),
        Pass(flags=0, instances=2, product="a * b * (v + gl_InstanceID * vec4(2, 1.5, 3.4, 0))"),
        Pass(flags=DEPTH, test="1"),
        Pass(flags=DEPTH, writes_depth=False),
    ],
    "depth-test-fails": [Pass(test=">"), Pass(test="0")],
    "discarded": [Pass(fragment="if (color.x > -9.0) discard;")],
    "viewport": [
        Pass(viewport=(0, 0, 0, 0)),
        Pass(viewport=(500, 0, *SIZE)),
        Pass(viewport=(0, 0, 80, 60)),
        Pass(viewport=(0, 0, 320, 240)),
        Pass(a=lens(aspect=1)),
    ],
}
SKY = {"b": look((0, 0, 0), (-2, -1.5, -3)), "flags": DEPTH}
OVERLAY = Pass(points=CORNERS / 4, product="v", flags=BLEND)
FLOOR = place((0, -0.6, 0), (50, 0.1, 50))
RIGHT_PROGRAMS = {
    "a box": [Pass()],
    "one product": [Pass(a=lens() @ look() @ place(scale=(1, 2, 0.5)), **PRODUCT)],
    "row vectors": [Pass(a=lens().T, b=look().T, product="v * c * b * a")],
    "orthographic": [Pass(a=np.array(glm.ortho(-2, 2, -1.5, 1.5, 0.1, 10)))],
    "left-handed": [
        Pass(
            a=np.array(glm.perspectiveLH(1, 4 / 3, 0.1, 100)),
            b=np.array(glm.lookAtLH((2, 1.5, 3), (0, 0, 0), (0, 1, 0))),
            front_face="cw",
        )
    ],
    "y flipped": [Pass(a=np.diag([1, -1, 1, 1]) @ lens(), front_face="cw")],
    "a mirrored model": [Pass(c=place(scale=(-1, 1, 1)), front_face="cw")],
    "a box on a floor": [Pass(c=FLOOR), Pass()],
    "out of view": [Pass(), Pass(c=place((9, 9, 9))), Pass(c=place((30, 0, -30)))],
    "hidden": [Pass(), Pass(c=place(scale=(0.5,) * 3))],
    "sky last": [Pass(), Pass(product="(a * b * v).xyww", test="<=", **SKY)],
    "sky first": [Pass(writes_depth=False, **SKY), Pass()],
    "an overlay": [Pass(), OVERLAY],
    "a full-screen quad": [Pass(points=CORNERS, product="v", flags=0)],
    "a convex solid, culled": [Pass(flags=CULL)],
    "a gizmo": [Pass(), Pass(c=place(scale=(0.2,) * 3), flags=0)],
    "glass": [Pass(c=FLOOR), Pass(flags=DEPTH | BLEND, writes_depth=False)],
    "an outline": [Pass(), Pass(c=place(scale=(1.1,) * 3), front_face="cw")],
    "two passes": [Pass(), Pass(test="==", flags=DEPTH | CULL | BLEND)],
    "split screen": [Pass(a=lens(aspect=2 / 3), viewport=(left, 0, 80, 120)) for left in (0, 80)],
    "letterboxed": [Pass(a=lens(aspect=2), viewport=(0, 20, 160, 80))],
    "lines and points": [Pass(mode=moderngl.LINE_STRIP), Pass(mode=moderngl.POINTS, flags=0)],
    "flush sides": [Pass(), Pass(c=place((0.95, 0, 0)))],
}


def inspect(target, *passes, **options):
    with nearfar.capture() as captured:
        draw(target, *passes, **options)
    return captured


def list_kinds(records):
    return [one["kind"] for one in records]


@pytest.mark.parametrize(
    ("kind", "index"), [(kind, k) for kind, cases in FAULTS.items() for k in range(len(cases))]
)
def test_a_fault_is_named_first(target, kind, index):
    captured = inspect(target, FAULTS[kind][index])
    assert list_kinds(captured.problems)[:1] == [kind]
    assert captured.problems[0]["draw"] == 0
    assert re.match(r"user_renderer\.py:\d+ ", captured.summary)


@pytest.mark.parametrize("name", RIGHT_PROGRAMS)
def test_a_right_program_has_no_problem(target, name):
    captured = inspect(target, *RIGHT_PROGRAMS[name])
    assert captured.problems == []
    assert captured.skipped == []
    assert len(captured.draws) == len(RIGHT_PROGRAMS[name])


@pytest.mark.parametrize("seed", range(12))
def test_any_right_camera_has_no_problem(target, seed):
    random = np.random.default_rng(seed)
    a = lens(10 ** random.uniform(-2, 0), 10 ** random.uniform(1.5, 4), random.uniform(0.4, 2))
    direction = random.normal(size=3)
    b = look(tuple(5 * direction / np.linalg.norm(direction)), up=tuple(random.normal(size=3)))
    models = [place((x, 0, 0), tuple(random.uniform(0.5, 1.4, 3))) for x in (-1, 1)]
    assert inspect(target, *(Pass(a, b, c) for c in models)).problems == []
    assert inspect(target, *(Pass(a @ b @ c, **PRODUCT) for c in models)).problems == []


@pytest.mark.parametrize("seed", range(12))
def test_any_numbers_get_an_answer(target, seed):
    random = np.random.default_rng(seed)
    for _ in range(6):
        matrices = np.array([lens(), look(), place()])
        odd = [0, 1, -1, 1e-30, 1e12, 1e30, np.inf, np.nan]
        matrices.flat[random.integers(48, size=3)] = random.choice(odd, 3)
        captured = inspect(target, Pass(*matrices))
        assert captured.draws[0]["samples"] or captured.problems


def test_the_unset_matrix_is_named(target):
    assert inspect(target, Pass(b=None)).summary.endswith("drew nothing: the uniform b is 0.")


def test_the_clear_value_is_named(target):
    [problem] = inspect(target, Pass(), clear=0.0).problems
    assert problem["kind"] == "depth-test-fails"
    assert "cleared to 0, and tested with GL_LESS" in problem["message"]


def test_depth_that_is_never_cleared_is_named(target):
    draw(target, Pass())
    [problem] = inspect(target, Pass(), clear=None).problems
    assert "Depth is not cleared" in problem["message"]


def test_a_greater_test_needs_a_reversed_projection(target):
    assert list_kinds(inspect(target, Pass(test=">"), clear=0.0).problems) == ["planes-swapped"]
    assert inspect(target, Pass(a=lens(100, 0.1), test=">"), clear=0.0).problems == []


def test_a_missing_depth_attachment_is_named(context):
    [problem] = inspect(make_target(context, has_depth=False), Pass(flags=DEPTH)).problems
    assert (problem["kind"], "no depth buffer" in problem["message"]) == ("no-depth-test", True)


def test_a_sky_on_the_far_plane_needs_lequal(target):
    [problem] = inspect(target, Pass(), Pass(product="(a * b * v).xyww", **SKY)).problems
    assert (problem["draw"], "GL_LEQUAL" in problem["message"]) == (1, True)


def test_shadow_and_picking_passes_are_no_problem(context, target):
    if context.version_code < 410:
        pytest.skip("moderngl has no framebuffer without colour on this driver")
    shadow_map = context.framebuffer(depth_attachment=context.depth_texture((64, 64)))
    light = {"a": np.array(glm.ortho(-3, 3, -3, 3, 1, 9)), "b": look((1, 5, 1))}
    with nearfar.capture() as captured:
        draw(shadow_map, Pass(front_face="cw", viewport=(0, 0, 64, 64), **light))
        draw(make_target(context, has_depth=False), Pass(flags=0))
        draw(target, Pass(flags=DEPTH))
    assert captured.problems == []
    assert len({one["framebuffer"] for one in captured.draws}) == 3


@pytest.mark.parametrize(
    ("one", "kind"),
    [
        (Pass(a=lens(near=3.5)), "near-clip"),
        (Pass(a=lens(far=4)), "far-clip"),
        (Pass(a=lens(fov=45)), "degrees-as-radians"),
    ],
)
def test_what_leaves_a_fair_picture_is_a_note(target, one, kind):
    captured = inspect(target, one)
    assert (captured.problems, list_kinds(captured.notes)) == ([], [kind])


def draw_poster(target, near, gap):
    wall = {"a": lens(near, 2000), "b": look((0, 0, 500)), "points": CORNERS}
    turn = np.array(glm.rotate(0.3, (0, 1, 0)))
    sizes = [((0, 0, gap), 100), ((0, 0, 0), 200)]
    return inspect(target, *(Pass(c=turn @ place(at, (size,) * 3), **wall) for at, size in sizes))


def test_the_near_plane_that_is_advised_cures_z_fighting(target):
    [problem] = draw_poster(target, 0.01, 0.3).problems
    assert problem["kind"] == "z-fighting"
    near = float(re.search(r"Raise near from 0.01 to ([\d.]+)\.$", problem["message"])[1])
    step = 500**2 / (near * 2**24)  # of a 24-bit buffer, at that depth
    assert 0.3 / 20 < step < 0.3
    assert draw_poster(target, near, 0.3).problems == []


def test_a_coplanar_decal_is_a_problem(target):
    [problem] = draw_poster(target, 10, 0).problems
    assert (problem["kind"], "one plane" in problem["message"]) == ("z-fighting", True)


def test_what_is_merely_out_of_view_is_not_blamed_for_another_fault(target):
    aside = place((30, 0, -30))
    for first, kind in ((Pass(test=">"), "depth-test-fails"), (Pass(b=None), "uniform-not-set")):
        assert list_kinds(inspect(target, Pass(c=aside), first).problems) == [kind]


def test_a_model_view_that_moves_the_wrong_way_is_told_plainly(target):
    problems = inspect(target, Pass(b=place((0, 0, 5)), product="a * b * v")).problems
    assert "b puts it at z = 5 in eye space" in problems[-1]["message"]
