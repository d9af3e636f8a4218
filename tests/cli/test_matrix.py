"""`nearfar matrix`, against GLM, the GPU and worked answers."""

import json
import math
import re

import moderngl
import numpy as np
import pytest
from pyglm import glm

from nearfar.gpu.context import HeadlessContext
from nearfar.gpu.raw import RawGL

APIS = ["opengl", "vulkan", "direct3d", "metal", "webgpu"]
PLANES = "--size 800x500 --near 0.5 --far 80"
LENSES = [
    "--fov 50",
    "--angles -20,35,-30,10",
    "--ortho 6",
    "--fov 50 --oblique 0.2,0.3,-1,-2",
    "--ortho 6 --oblique 0.2,0.3,-1,-2",
]


@pytest.fixture
def build(cli):
    def run(options, *more):
        status, output, errors = cli(f"matrix --json {options}", *more)
        assert status == 0, errors
        record = json.loads(output)
        return record | {"matrix": np.array(record["matrix"])}

    return run


def get_declaration(code):
    return code.split("\n\n")[1]


@pytest.mark.parametrize("hand", ["right", "left"])
@pytest.mark.parametrize("api", APIS)
def test_each_api_matches_glm(build, api, hand):
    suffix = f"{hand[0].upper()}H_{'NO' if api == 'opengl' else 'ZO'}"
    flip = np.diag([1, -1 if api == "vulkan" else 1, 1, 1])
    for lens, name, arguments in [
        ("--fov 50", "perspective", (math.radians(50), 1.6)),
        ("--hfov 90", "frustum", (-0.5, 0.5, -0.3125, 0.3125)),
        ("--ortho 6", "ortho", (-4.8, 4.8, -3, 3)),
    ]:
        record = build(f"{lens} {PLANES} --api {api} --handedness {hand}")
        theirs = np.array(getattr(glm, name + suffix)(*arguments, 0.5, 80))
        np.testing.assert_allclose(record["matrix"], flip @ theirs, rtol=1e-6)
        assert (record["clear_depth"], record["depth_test"]) == (1, "less")


@pytest.mark.parametrize(("hand", "ahead"), [("right", -1), ("left", 1)])
@pytest.mark.parametrize(("api", "top"), [("vulkan", -1), ("direct3d", 1)])
def test_an_off_axis_corner_lands_at_the_top_right(build, api, top, hand, ahead):
    matrix = build(f"--angles -20,35,-30,10 {PLANES} --api {api} --handedness {hand}")["matrix"]
    clip = matrix @ (*(80 * np.tan(np.radians([35, 10]))), 80 * ahead, 1)
    assert clip[:3] / clip[3] == pytest.approx((1, top, 1))


def test_an_infinite_far_plane(build):
    theirs = glm.infinitePerspective(math.radians(50), 1.6, 0.5)
    lens = "--fov 50 --size 800x500 --near 0.5 --far inf"
    np.testing.assert_allclose(build(lens)["matrix"], theirs, rtol=1e-6)
    assert build(f"{lens} --mapping reversed")["matrix"][2].tolist() == [0, 0, 0, 0.5]


@pytest.mark.parametrize(
    ("api", "words"),
    [
        ("opengl", ["GL_ZERO_TO_ONE", "glClearDepth(0.0)", "glDepthFunc(GL_GREATER)"]),
        ("vulkan", ["depth = 0.0f", "VK_COMPARE_OP_GREATER", "y is flipped"]),
        ("direct3d", ["0.0f, 0)", "D3D11_COMPARISON_GREATER", "--handedness left", "HLSL"]),
        ("metal", ["clearDepth = 0.0", "MTLCompareFunctionGreater", "float4x4"]),
        ("webgpu", ["depthClearValue = 0.0", '"greater"', "mat4x4f"]),
    ],
)
def test_reversed_z_in_each_apis_words(cli, build, api, words):
    options = f"--api {api} --mapping reversed"
    output, record = cli(f"matrix {options}")[1], build(options)
    assert [word for word in [*words, "// C,", "JavaScript", "numpy"] if word not in output] == []
    assert (record["clear_depth"], record["depth_test"]) == (0, "greater")
    assert ("glClipControl" in output) == (api == "opengl")


@pytest.mark.parametrize("mapping", ["standard", "reversed"])
@pytest.mark.parametrize("lens", [*LENSES[:3], "--fov 50 --handedness left"])
def test_the_named_directxmath_call_gives_the_same_matrix(cli, build, lens, mapping):
    """GLM's functions for a depth range of 0..1 have the same formulas."""
    options = f"{lens} {PLANES} --api direct3d --mapping {mapping}"
    call = re.search(r"It equals XMMatrix(\w+)([RL]H)\((.*)\)", cli(f"matrix {options}")[1])
    first, second, *rest = map(float, call[3].replace("f", "").split(","))
    name, lens = {
        "PerspectiveFov": ("perspective", (first, second)),
        "PerspectiveOffCenter": ("frustum", (first, second)),
        "Orthographic": ("ortho", (-first / 2, first / 2, -second / 2, second / 2)),
    }[call[1]]
    theirs = getattr(glm, f"{name}{call[2]}_ZO")(*lens, *rest)
    np.testing.assert_allclose(build(options)["matrix"], theirs, rtol=2e-6)


def test_each_language_lists_the_float32_values_in_its_own_order(build):
    record = build(f"--angles -20,35,-30,10 --oblique 0.2,0.3,-1,-2 {PLANES} --api vulkan")
    assert len(record["code"]) == 7
    for language, code in record["code"].items():
        words = re.findall(r"-?\d+\.\d+(?:e-?\d+)?", get_declaration(code))
        order = "C" if language in ("hlsl", "numpy") else "F"
        expected = record["matrix"].astype(np.float32).ravel(order)
        np.testing.assert_array_equal(np.float32(words), expected)
        assert code.isascii()


@pytest.mark.parametrize("options", ["--api vulkan", "--handedness left", "--mapping reversed"])
@pytest.mark.parametrize("lens", LENSES)
def test_the_numpy_code_runs_and_recovers_the_depth(cli, lens, options):
    ahead = 1 if "left" in options else -1
    lens = lens.replace("-1,-2", f"{ahead},-2")
    names = {}
    exec(cli(f"matrix {lens} {PLANES} {options} --language numpy")[1], names)
    clip = names["clip_from_eye"] @ (0.7, -0.4, 9 * ahead, 1)
    x, y, z = clip[:3] / clip[3]
    value = (z + 1) / 2 if "left" in options else z  # only that one has OpenGL's range
    depth = names["linear_depth"](value, *([x, y] if "oblique" in lens else []))
    assert depth == pytest.approx(9, rel=1e-5)


WALL = """
out float truth;
out vec2 ndc_times_w;
out float w;
void main() {
    vec2 xy = 12.0 * vec2(gl_VertexID & 1, gl_VertexID >> 1) - 6.0;
    truth = 6.0 + 0.2 * xy.x - 0.1 * xy.y;
    gl_Position = clip_from_eye * vec4(xy, -truth, 1.0);
    ndc_times_w = gl_Position.xy;
    w = gl_Position.w;
}"""
COMPARE = """
in float truth;
in vec2 ndc_times_w;
in float w;
out vec2 depths;
void main() {
    vec2 ndc = ndc_times_w / w;
    depths = vec2(truth, linear_depth(gl_FragCoord.z%s));
}"""


@pytest.fixture(scope="module")
def own_context():
    with HeadlessContext() as context:
        yield context


@pytest.mark.parametrize("options", ["", "--mapping reversed", "--api vulkan"])
@pytest.mark.parametrize("lens", [*LENSES, "--fov 50 --far inf"])
def test_the_glsl_code_draws_and_recovers_the_depth(build, own_context, request, lens, options):
    if options:
        request.getfixturevalue("clip_control")
    record = build(f"{PLANES} {lens} {options} --language glsl")
    header = "#version 330 core\n" + record["code"]["glsl"]
    more = ", ndc.x, ndc.y" if "oblique" in lens else ""
    with own_context.make_current() as gl:
        program = gl.program(vertex_shader=header + WALL, fragment_shader=header + COMPARE % more)
        target = gl.framebuffer(gl.texture((16, 10), 2, dtype="f4"), gl.depth_texture((16, 10)))
        target.use()
        target.clear(depth=record["clear_depth"])
        gl.enable(moderngl.DEPTH_TEST)
        gl.depth_func = {"less": "<", "greater": ">"}[record["depth_test"]]
        if options:
            RawGL(gl).clip_control(zero_to_one=True)
        gl.vertex_array(program, []).render(moderngl.TRIANGLE_STRIP, vertices=4)
        if options:
            RawGL(gl).clip_control(zero_to_one=False)
        pixels = np.frombuffer(target.read(components=2, dtype="f4"), np.float32)
    truth, recovered = pixels.reshape(-1, 2).T
    assert truth.min() > 4  # the wall fills the view
    np.testing.assert_allclose(recovered, truth, rtol=2e-5)


@pytest.mark.parametrize("lens", [*LENSES, "--fov 50 --far inf"])
@pytest.mark.parametrize(
    ("source", "hint"),
    [
        ("--api opengl", ""),
        ("--api vulkan", "--from-api vulkan"),
        ("--api metal --mapping reversed", ""),
    ],
)
def test_a_given_matrix_is_converted(build, lens, source, hint):
    given = build(f"{PLANES} {lens} {source}")["matrix"].T.tolist()
    converted = build(f"--api vulkan --mapping reversed {hint} --projection", given)
    direct = build(f"{PLANES} {lens} --api vulkan --mapping reversed")
    np.testing.assert_allclose(converted["matrix"], direct["matrix"], atol=1e-12)


def test_the_source_api_is_guessed_from_a_flip_and_the_guess_is_stated(cli, build):
    direct3d = np.array(glm.perspectiveLH_ZO(1, 1.5, 2, 30)).tolist()
    vulkan = (np.diag([1, -1, 1, 1]) @ glm.perspectiveRH_ZO(1, 1.5, 2, 30).to_list()).tolist()
    for given, reading in (direct3d, "left-handed, with NDC y up"), (vulkan, "NDC y down"):
        record = build("--projection", given)
        np.testing.assert_allclose(record["matrix"], glm.perspective(1, 1.5, 2, 30), rtol=1e-6)
        assert f"{reading} and z from 0 to 1" in cli("matrix --projection", given)[1]
    assert "add --handedness left" in build("--projection", direct3d)["warnings"][0]


def test_a_calibrated_camera(build):
    lens = "--intrinsics 2240.67,2240.7,1047.3,766.922"
    record = build(f"{lens} --size 2064x1544")
    expected = [[2.171192, 0, -0.015310], [0, 2.902461, -0.005930]]
    np.testing.assert_allclose(record["matrix"][:2, :3], expected, atol=1e-6)
    assert record["warnings"] == []
    (warning,) = build(f"{lens} --size 1032x772")["warnings"]
    assert "cx is 1047.3, outside the 1032x772 picture" in warning


def test_openxr_angles_in_radians_get_the_option_in_degrees(build):
    (warning,) = build("--angles -0.948912,0.894034,-0.975546,0.970919")["warnings"]
    record = build(re.search(r"use (--angles \S+)\.$", warning)[1])
    expected = [[0.757574, 0, -0.056946], [0, 0.680555, -0.004974]]
    np.testing.assert_allclose(record["matrix"][:2, :3], expected, atol=1e-6)
    assert record["warnings"] == []


def test_a_horizontal_angle_gives_the_vertical_one(cli):
    assert "73.74 degrees high" in cli("matrix --hfov 90 --size 640x480")[1]


def test_an_oblique_plane_is_in_the_printed_matrixs_eye_space(build):
    lens = "--fov 90 --near 0.1 --far 100"
    row = build(f"{lens} --oblique 0,0.6,-0.8,-4")["matrix"][2]
    assert row == pytest.approx((0, 0.882353, -0.176471, -5.882353), abs=1e-6)
    row = build(f"{lens} --oblique 0,0.6,0.8,-4 --handedness left")["matrix"][2]
    assert row == pytest.approx((0, 0.882353, 0.176471, -5.882353), abs=1e-6)


def test_an_oblique_plane_that_faces_the_eye_is_an_ordinary_near_plane(cli):
    assert cli("matrix --oblique 0,0,-2,-6 --api direct3d") == cli("matrix --near 3 --api direct3d")


def test_a_principal_point_far_outside_the_picture_only_gets_a_warning(build):
    assert "cx is 1e+12" in build("--intrinsics 500,500,1e12,0 --size 8x8")["warnings"][0]


def test_a_far_plane_that_float32_loses_gets_a_warning(cli):
    assert "float32 cannot hold" in cli("matrix --near 0.001 --far 1e6")[2]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--mapping log", "no matrix gives the log mapping"),
        ("--near 1000 --far 0.1", "--mapping reversed"),
        ("--near auto", "give a number"),
        ("--ortho 2 --far inf", "finite far"),
        ("--ortho 2 --fov 40", "cannot be combined"),
        ("--api glide", "choose from opengl, vulkan"),
        ("--from-api metal", "add --projection"),
        ("--near 9.999999999999e29 --far 1e30", "does not fit in float32"),
        ("--projection 1,0,0,0,0,0,0,0,0,0,-1,-1,0,0,-1,0", "singular"),
        ("--layout rows --projection 1,0,0,3,0,1,0,0,0,0,-2,-3,0,0,-1,0", "projection alone"),
        ("--layout rows --projection 1,0,0,0,0,1,0,0,0,0,-2,3,0,0,-1,0", "nothing in front"),
    ],
)
def test_bad_input_is_named(cli, options, cause):
    status, output, errors = cli(f"matrix {options}")
    assert (status, output) == (2, "")
    assert cause in errors


def test_msl_includes_the_header_that_declares_its_matrix(cli):
    lines = cli("matrix --api metal --language msl")[1].splitlines()
    code = [line for line in lines if line and not line.startswith("//")]
    assert code[0] == "#include <metal_stdlib>"
