"""Answers are judged, and mistakes named."""

import re

import numpy as np
import pytest

from nearfar.course.contents import find_page
from nearfar.course.exercises import EXERCISES, grading
from nearfar.course.exercises.page import build_page
from nearfar.course.exercises.starters import build_starter
from nearfar.course.page import Assignment
from nearfar.gpu.render_target import Output
from nearfar.gpu.vertex_shader import parse_shader_log
from nearfar.scene.view import View
from tests.support.answers import ANSWERS, edit_answer
from tests.support.mistakes import KNOWN_MISTAKES

PERSPECTIVE = (
    "import numpy as np, pyrr\nfrom pyglm import glm\ndef perspective(fov, *rest): return "
)
OTHER_ANSWERS = [
    ("perspective", PERSPECTIVE + "glm.perspective(fov, *rest)"),
    ("perspective", PERSPECTIVE + "pyrr.Matrix44.perspective_projection(np.degrees(fov), *rest).T"),
    ("perspective", edit_answer("perspective", "return m", "return (3 * m).tolist()")),
    ("look-at", "from pyglm.glm import *\nlook_at = lambda *given: lookAt(*map(vec3, given))"),
    ("orthographic", "from pyglm.glm import ortho as orthographic"),
    (
        "clip-segment",
        edit_answer(
            "clip-segment", "    for axis", "    a, b = a.astype('f'), b.astype('f')\n    for axis"
        ),
    ),
    (
        "linear-depth",
        "from numpy import float32 as f\n"
        + edit_answer("linear-depth", "z = ", "near, far, value = f(near), f(far), f(value); z = "),
    ),
    ("join-meet", "from numpy import cross\njoin = meet = lambda a, b: cross(a, b)[:, None]"),
]
# Several known mistakes at once, and faults that no known mistake explains.
OTHER_MISTAKES = [
    (
        "perspective",
        "full-angle w-not-zero transposed",
        "_y / 2",
        "_y",
        "zeros((4, 4))",
        "eye(4)",
        "return m",
        "return m.T",
    ),
    ("perspective", "wrong-z", "2 * f * n", "3 * f * n"),
    ("perspective", "integer-array", "np.tan", "np.sin", "(4, 4))", "(4, 4), int)"),
    ("reversed-z", "wrong-z", "n / (1 -", "3 * n / (1 -"),
    ("reversed-z", "not-finite", "n / (1 - n / f)", "n * f / (f - n)"),
    ("clip-segment", "still-outside", "min(leave, p / (p - q))", "p / (p - q)"),
    ("clip-segment", "cut-too-short", "a + leave *", "a + 0.9 * leave *"),
    ("clip-segment", "off-segment", "a + leave * (b - a)", "a + leave * b"),
    ("clip-segment", "off-segment", "a + leave * (b - a)", "a + leave * (a - b)"),
    ("clip-segment", "segment-dropped", "p < 0 and q < 0", "p < 0 or q < -1"),
    ("clip-segment", "outside-kept", "return None", "return a, b"),
    ("perspective", "wrong-x wrong-y", "np.tan", "np.sin"),
    ("perspective", "edge-case", "zoom / aspect", "zoom / max(aspect, 1)"),
    ("look-at", "not-normalized", "right /= np.linalg.norm(right)", ""),
    ("look-at", "not-orthogonal", "np.cross(back, right)", "up"),
    ("vertex-shader", "divided-by-w not-finite", "1.0);", "1.0); gl_Position /= gl_Position.w;"),
    (
        "clip-segment",
        "divided-first not-finite",
        "    enter, leave = 0",
        "    a, b = a / a[3], b / b[3]\n    enter, leave = 0",
    ),
    ("linear-depth", "mismatch", "far + near", "far + 2 * near"),
    ("blinn-matrix", "not-finite", "t / (1 - near / far)", "t * far / (far - near)"),
    ("join-meet", "zero-vector", "-3 * x", "0"),
]
# Each puts one number off by 0.1% or less, which is far more than float32's rounding.
SLIGHT_ERRORS = {
    "perspective": ("zoom / aspect", "1.001 * zoom / aspect"),
    "look-at": ("@ -eye", "@ -eye * 1.001"),
    "orthographic": ("(low + high) / 2", "(low + high) / 2.002"),
    "vertex-shader": ("1.0);", "1.0); gl_Position.w *= 1.001;"),
    "clip-segment": ("a + leave", "a + 1.001 * leave"),
    "linear-depth": ("return 2", "return 2.002"),
    "reversed-z": ("n / (1 -", "1.001 * n / (1 -"),
    "interpolation": ("/ total", "/ total + 0.0005"),
    "blinn-matrix": ("-a * near", "-a * near * 1.001"),
    "join-meet": ("c * x - a * z", "1.001 * (c * x - a * z)"),
}


def draw_sides(renderer, grade):
    """Return the pixels of the student's drawing, and of the right one."""
    page = build_page(grade)
    with renderer.make_current() as compositor:
        view = View(
            page.default_camera(), (600, 400), depth_format=renderer.default_view.depth_format
        )
        frame = compositor.draw(page, view, [Output.COLOR])
        pixels = frame.read(Output.COLOR).astype(int)
    boxes = [drawing.box for drawing in frame.page.drawings]
    width, height = np.min(boxes, axis=0)[2:]
    return [pixels[top : top + height, left : left + width] for left, top, _, _ in boxes]


@pytest.mark.parametrize("name", EXERCISES)
def test_a_starter_fails_and_an_answer_passes_and_the_pictures_show_it(name, grade, renderer):
    starter, answer = grade(name, build_starter(name)), grade(name, ANSWERS[name])
    first = starter.problems[0].kind
    assert first in ("not-written", "not-clipped", "not-inverted", "affine", "z-fighting")
    assert (answer.problems, answer.cases_passed) == ([], answer.cases)
    assert (starter.score, answer.score) == (0, 1)
    wrong, right = (
        np.abs(np.subtract(*draw_sides(renderer, one))).mean() for one in (starter, answer)
    )
    assert right < wrong / 4


@pytest.mark.parametrize("name", EXERCISES)
def test_a_starter_names_pages_of_its_own_part(name):
    entry, starter = EXERCISES[name], build_starter(name)
    pages = re.findall(r"nearfar (\S+) --set topic=(\S+)", starter)
    taught = [find_page(*page) for page in pages]
    assert {page.chapter.part for page in taught} == {entry.part}
    assert Assignment(name) in taught[-1].blocks


@pytest.mark.parametrize(("name", "source"), OTHER_ANSWERS, ids=range(len(OTHER_ANSWERS)))
def test_other_formulas_libraries_and_float32_pass(name, source, grade):
    assert grade(name, source).problems == []


@pytest.mark.parametrize("name", SLIGHT_ERRORS)
def test_an_answer_that_is_slightly_off_fails(name, grade):
    assert not grade(name, edit_answer(name, *SLIGHT_ERRORS[name])).passed


@pytest.mark.parametrize("name", EXERCISES)
def test_every_known_mistake_has_a_test(name):
    kinds = [mistake.kind for mistake in grading.load_exercise(name).mistakes]
    assert sorted(row[0] for row in KNOWN_MISTAKES[name]) == sorted(kinds)


@pytest.mark.parametrize(
    ("name", "row"),
    [(name, row) for name, rows in KNOWN_MISTAKES.items() for row in rows],
    ids=lambda value: value if isinstance(value, str) else value[0],
)
def test_a_known_mistake_gets_its_own_message(name, row, grade):
    kind, words, *changes = row
    graded = grade(name, edit_answer(name, *changes))
    problems = graded.problems
    assert graded.score <= 0.9
    # A mistake may also divide by zero in an edge case, which is reported apart.
    hints = [problem for problem in problems if "This happens when" not in problem.message]
    assert {(hint.kind, words in hint.message) for hint in hints} == {(kind, True)}


@pytest.mark.parametrize("row", OTHER_MISTAKES, ids=lambda row: f"{row[0]} {row[1]}")
def test_a_mistake_is_named(row, grade):
    name, kinds, *changes = row
    problems = grade(name, edit_answer(name, *changes)).problems
    assert {problem.kind for problem in problems} == set(kinds.split())


def test_two_nones_for_a_dropped_segment_are_explained(grade):
    graded = grade("clip-segment", edit_answer("clip-segment", "return None", "return None, None"))
    (problem,) = graded.problems
    assert "return one None alone" in problem.message


@pytest.mark.parametrize(
    ("changes", "marked"),
    [
        ((), 0),
        (("enter > leave", "False"), 1),  # one of the usual five segments
        (("range(3)", "(0, 2)"), 1),  # which all lie between the top and bottom planes
        (("p < 0 and q < 0", "p <= 0 and q <= 0"), 1),
        (("return a + enter", "return b + enter"), 4),
    ],
)
def test_the_picture_marks_the_wrong_segments(changes, marked, grade):
    graded = grade("clip-segment", edit_answer("clip-segment", *changes))
    sides = graded.exercise.draw_sides(graded.attempt)
    labels = [[getattr(mark, "text", "") for mark in pane.marks] for pane in sides]
    assert [side.count("wrong") for side in labels] == [marked, 0]


def test_a_shader_that_divides_by_w_draws_another_picture(grade):
    source = edit_answer("vertex-shader", "1.0);", "1.0); gl_Position /= gl_Position.w;")
    pictures = grade("vertex-shader", source).pictures
    difference = np.abs(pictures["yours"].astype(int) - pictures["right"]).max(axis=2)
    assert (difference > 40).mean() > 0.04


def test_an_edge_case_is_named_with_its_line(grade):
    source = edit_answer("blinn-matrix", "math.tan(fov / 2)", "1 / (1 / math.tan(fov / 2))")
    (problem,) = grade("blinn-matrix", source).problems
    assert problem.message.startswith("Line 4: ZeroDivisionError")
    assert problem.message.endswith("when the field of view is 0.")


@pytest.mark.parametrize(
    ("result", "kind"),
    [
        ("None", "no-result"),
        ("m[:3]", "wrong-shape"),
        ("m.ravel()", "wrong-shape"),
        ("np.zeros((99, 99))", "wrong-shape"),
        ("[[1, 2], [3]]", "wrong-shape"),
        ("m.astype(str)", "wrong-shape"),
        ("m + 1j", "wrong-shape"),
        ("np.eye", "wrong-shape"),
        ("m * np.nan", "not-finite"),
        ("m[4]", "exception"),
        ("perspective(1, 1, 1, 2)", "exception"),
    ],
)
def test_a_bad_result_gives_its_line_and_can_be_drawn(result, kind, grade):
    graded = grade("perspective", edit_answer("perspective", "return m", f"return {result}"))
    assert [problem.kind for problem in graded.problems] == [kind]
    assert graded.problems[0].line == 9 or "perspective" in result
    assert "Line" in build_page(graded).words.caption


@pytest.mark.parametrize(
    "log",
    [
        "0:12(5): error: `p' undeclared\n0:13(1): error: more",
        "0:3(1): warning: unused\n0:12(5): preprocessor error: `p' undeclared",
        "0(12) : error C1008: `p' undeclared",
        "ERROR: 0:12: `p' undeclared\nERROR: 1 compilation errors.",
    ],
)
def test_each_drivers_log_gives_the_first_errors_line(log):
    error = parse_shader_log(f"GLSL Compiler failed\n\nvertex_shader\n=============\n{log}\n")
    assert (error.line, str(error)) == (12, "The shader does not compile: `p' undeclared")
