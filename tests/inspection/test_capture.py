"""What a capture measures, what it refuses, and that it leaves no trace."""

import sys

import moderngl
import numpy as np
import pytest

import nearfar
from tests.support.user_renderer import (
    BOX,
    CORNERS,
    FRAGMENT_SHADER,
    SIZE,
    VERTEX_SHADER,
    Pass,
    draw,
    lens,
    look,
    make_array,
    make_target,
    place,
    read_state,
)


def capture(target, *passes):
    with nearfar.capture() as captured:
        draw(target, *passes)
    return captured


def read_images(target):
    return target.read(), target.read(components=1, attachment=-1, dtype="f4")


def test_the_counts_agree_with_numpy_and_the_picture(target):
    one = Pass(a=lens(near=3.4), c=place(scale=(3, 1, 1)))
    [record] = capture(target, one).draws
    clip = np.column_stack([one.points, np.ones(36)]) @ (one.a @ one.b @ one.c).T
    inside = (np.abs(clip[:, :3]) <= clip[:, 3:]).all(axis=1).sum()
    covered = (np.frombuffer(read_images(target)[1], "f4") < 1).sum()
    assert 0 < inside < 36
    assert (record["vertices"], record["inside"], record["facing"]) == (36, inside, 6)
    assert record["samples"] == covered > 0
    assert record["matrices"] == ["a", "b", "c"]
    assert record["file"].endswith("user_renderer.py")


def test_indices_instances_and_strips_are_counted(target):
    moved = "a * b * (v + vec4(100 * gl_InstanceID, 0, 0, 0))"
    indexed = Pass(points=BOX.vertices, indices=BOX.faces, instances=3, product=moved)
    strip = Pass(points=CORNERS[[0, 1, 5, 2]], mode=moderngl.TRIANGLE_STRIP)
    records = capture(target, indexed, strip).draws
    assert [(one["vertices"], one["inside"], one["primitives"]) for one in records] == [
        (108, 36, 36),
        (4, 4, 2),
    ]


@pytest.mark.parametrize("layout", ["column_major", "row_major"])
def test_matrices_are_found_in_a_uniform_block(context, target, layout):
    block = f"layout(std140, {layout}) uniform Camera {{ vec4 tint; mat4 p; mat4 q; }};"
    matrices = np.array([look().T, lens()])  # the view is transposed
    stored = matrices if layout == "row_major" else matrices.transpose(0, 2, 1)
    context.buffer(bytes(16) + stored.astype("f4").tobytes()).bind_to_uniform_block(0)
    captured = capture(target, Pass(uniforms=block, product="q * p * v"))
    assert captured.draws[0]["matrices"] == ["q", "p"]
    assert captured.problems[0]["kind"] == "view-transposed"


def test_msaa_leaves_the_size_of_the_target_right(context):
    if context.max_samples < 4:
        pytest.skip("this driver lacks MSAA")
    captured = capture(make_target(context, samples=4), Pass(viewport=(0, 0, 80, 60)))
    assert captured.summary.endswith("the framebuffer is 160x120.")


def test_the_state_and_the_pictures_are_unchanged(context):
    colors = [context.renderbuffer(SIZE) for _ in range(2)]
    target = context.framebuffer(colors, context.depth_renderbuffer(SIZE))
    target.color_mask = (True, False, True, True), (False, True, True, False)
    context.buffer(bytes(256) + lens().T.astype("f4").tobytes()).bind_to_uniform_block(
        0, offset=256, size=64
    )
    context.blend_func = moderngl.ONE, moderngl.ONE  # so that a repeated draw would show
    passes = [
        Pass(uniforms="uniform Lens { mat4 p; }; uniform mat4 b;", product="p * b * v"),
        Pass(c=place(scale=(3, 0.2, 0.2)), flags=moderngl.BLEND | moderngl.DEPTH_TEST),
        Pass(b=None),
    ]
    arrays = [make_array(context, one) for one in passes]

    def render():
        target.use()
        target.clear()
        for one, array in zip(passes, arrays, strict=True):
            context.enable_only(one.flags)
            array.render()
        return read_state(), read_images(target), context.error

    render()
    plain = render()
    with nearfar.capture() as captured:
        during = render()
    assert [bool(one["samples"]) for one in captured.draws] == [True, True, False]
    assert during == plain
    assert read_state() == plain[0]
    assert render() == plain


def test_the_programs_own_error_is_kept(context, target):
    array = make_array(context, Pass())
    target.use()
    with nearfar.capture():
        context.line_width = -1
        array.render()
    assert context.error == "GL_INVALID_VALUE"


def test_a_fault_in_measuring_skips_the_draw_and_spares_the_program(context, target, monkeypatch):
    def fail(*arguments):
        raise KeyError("lost")

    array = make_array(context, Pass())

    def render():
        target.use()
        target.clear()
        array.render()
        return read_state(), read_images(target)

    render()  # the first read changes the read buffer and the pixel alignment
    plain = render()
    monkeypatch.setattr("nearfar.inspection.capture.context.ForeignContext.read_buffer", fail)
    with nearfar.capture() as captured:
        assert render() == plain
    assert captured.draws[0]["skipped"] == "nearfar failed to measure it, with KeyError: 'lost'"
    assert [one["kind"] for one in captured.problems] == ["not-analysed"]


def test_a_fault_in_recording_a_clear_is_reported_and_blames_nothing(context, target, monkeypatch):
    def fail(*arguments):
        raise KeyError("lost")

    def clear_and_render():
        target.clear(depth=0)
        array.render()

    array = make_array(context, Pass())
    draw(target, Pass())  # this sets the state
    monkeypatch.setattr("nearfar.inspection.capture.recorder.Recorder.clear", fail)
    with pytest.warns(RuntimeWarning, match="Only part"), nearfar.capture() as captured:
        clear_and_render()
    assert captured.draws[0]["rasterized"] > captured.draws[0]["samples"] == 0  # it was cleared
    assert not captured.problems
    assert [one["message"] for one in captured.skipped] == [
        "nearfar failed to record one of the program's calls, with KeyError: 'lost'."
    ]


def test_a_wrong_argument_raises_the_librarys_own_error(context, target):
    array = make_array(context, Pass())
    with pytest.raises(TypeError) as plain:
        array.render(count=3)
    with pytest.raises(TypeError) as captured, nearfar.capture():
        array.render(count=3)
    assert str(captured.value) == str(plain.value)


def test_every_hook_is_removed_after_an_exception(target):
    before = moderngl.VertexArray.render, list(sys.meta_path)
    with pytest.raises(ZeroDivisionError), nearfar.capture() as captured:
        draw(target, Pass(), 1 / 0)
    assert (moderngl.VertexArray.render, sys.meta_path) == before
    with pytest.raises(nearfar.InputError, match="only after its `with` block"):
        _ = captured.problems


def test_captures_do_not_nest():
    with nearfar.capture(), pytest.raises(nearfar.InputError, match="already running"):
        nearfar.capture().__enter__()


def test_a_block_with_no_draw_is_not_clean():
    with nearfar.capture() as captured:
        pass
    assert [one["kind"] for one in captured.problems] == ["not-analysed"]


def test_a_draw_that_cannot_be_analysed_is_never_called_clean(context, target):
    array = make_array(context, Pass())
    with nearfar.capture() as alone, context.query(samples=True) as query:
        draw(target, Pass())
    assert query.samples > 0
    assert alone.problems[0]["message"].startswith("Nothing was analysed, since the program's own")

    def draw_both():
        with nearfar.capture():
            draw(target, Pass())
            with context.query(samples=True):
                array.render()

    with pytest.warns(RuntimeWarning, match="Only part of the frame was analysed"):
        draw_both()


def test_tessellation_and_indirect_draws_are_listed(context, target):
    if context.version_code < 430:
        pytest.skip("this driver lacks indirect draws")
    tessellated = context.program(
        vertex_shader=VERTEX_SHADER.replace("color", "unused") % ("", "v"),
        tess_evaluation_shader="""#version 400
            layout(triangles) in;
            out vec3 color;
            void main() { color = gl_TessCoord; gl_Position = gl_in[0].gl_Position; }""",
        fragment_shader=FRAGMENT_SHADER % "",
    )
    points = context.buffer(CORNERS.astype("f4").tobytes())
    command = context.buffer(np.array([36, 1, 0, 0, 0], "u4").tobytes())
    target.use()
    with nearfar.capture() as captured:
        context.vertex_array(tessellated, points, "position").render(moderngl.PATCHES)
        make_array(context, Pass()).render_indirect(command)
    reasons = [one["skipped"] for one in captured.draws]
    assert reasons == ["it uses tessellation", "it is an indirect draw"]
    assert [one["kind"] for one in captured.problems] == ["not-analysed"]


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("capture.recorder.MAX_DRAWS", 2, "The limit is 2 draws"),
        ("capture.recorder.MAX_VERTICES", 80, "limit of 80 vertices"),
        ("causes.z_fighting.MAX_TRIANGLES", 20, "z-fighting was not checked"),
    ],
)
def test_a_limit_is_reported(target, monkeypatch, name, value, words):
    monkeypatch.setattr(f"nearfar.inspection.{name}", value)
    with pytest.warns(RuntimeWarning, match=words):
        capture(target, *(Pass(c=place((2 * k, 0, 0))) for k in range(3)))
