"""The claims of the pages on w, the model and view matrices, and the pipeline."""

import json

import numpy as np
import pytest

from nearfar.course.loading import open_lesson
from nearfar.scene.view import View
from nearfar.utils.theme import GREEN, ORANGE


def build_panes(topic, **settings):
    scene = open_lesson("pipeline", {"topic": topic, **settings})
    return scene.figure(View(scene.default_camera(), (960, 600))).panes


def read_numbers(text):
    return [float(one) for one in text.split(":")[0][1:-1].replace("−", "-").split(",")]


def read_matrix(pane):
    rows = next(table.rows for table in pane.tables if table.name)
    return np.array([[float(text.replace("−", "-")) for text, _ in row] for row in rows])


def test_only_the_fourth_coordinate_moves_the_origin(lesson):
    page = lesson("pipeline", topic="why-w", shift=(3, -1), turn=90)
    assert page.shows(0, (-2.5, 1), GREEN)  # the roof's tip, from (1, 2.5)
    assert page.shows(1, (0.5, 0), GREEN)
    assert "M (0, 0, 0) = (0, 0, 0)" in page.words
    assert "M [0, 0, 0, 1] = [3, −1, 0, 1]" in page.words


@pytest.mark.parametrize(("depth", "height"), [(4, 1.5), (8, 0.75)])
def test_the_divide_gives_the_height_of_similar_triangles(lesson, depth, height):
    page = lesson("pipeline", topic="divide", p=(depth, 3))
    assert f"[0, 6, −{2 * depth}, {depth}] | ÷ w | (0, {height}, −2)" in page.words
    assert page.shows(0, (2, height - 0.1), ORANGE)
    assert not page.shows(0, (2, height + 0.2), ORANGE)


def test_a_translation_moves_a_point_but_not_a_direction(lesson):
    point = lesson("pipeline", topic="direction", w=0.4)
    assert point.shows(0, (5, 2.5), GREEN)
    assert point.shows(0, (5, 3.5), ORANGE)
    assert lesson("pipeline", topic="direction", w=0).words.count("[2, 1, 0, 0] | at infinity") == 2


def test_the_model_matrix_holds_the_axes_and_the_origin(lesson):
    page = lesson("pipeline", topic="model", position=(4, 1), turn=90, scale=2)
    columns = [(0, 0, -2, 0), (0, 2, 0, 0), (2, 0, 0, 0), (4, 0, -1, 1)]
    np.testing.assert_array_equal(read_matrix(page.figure.panes[1]).T, columns)
    assert page.shows(1, (4 - 2 * 1.6, 1), GREEN)  # the bow


def test_the_view_matrix_follows_the_printed_steps():
    eye, target = np.array([4, 2, 1]), np.array([-2, 0, -3])
    _, seen = build_panes("look-at", eye=(4, -1), height=2, target=(-2, 3))
    b = (eye - target) / np.linalg.norm(eye - target)
    r = np.cross((0, 1, 0), b) / np.linalg.norm(np.cross((0, 1, 0), b))
    rows = [[*axis, -axis @ eye] for axis in (r, np.cross(b, r), b)]
    np.testing.assert_allclose(read_matrix(seen), [*rows, (0, 0, 0, 1)], atol=0.005)


def test_an_eye_above_its_target_has_no_view_matrix(lesson):
    assert "undefined" in lesson("pipeline", topic="look-at", eye=(1, 1), target=(1, 1)).words


@pytest.mark.parametrize(
    ("tip", "x", "distance"), [((0, 2.5), 1, 5), ((0, 4), 1, 5), ((-1, 2), -2, 7), ((2, 1), 0, 9)]
)
def test_the_vertex_has_the_numbers_of_nearfar_trace(cli, tip, x, distance):
    camera = "--eye 0,3,0 --target 0,1,-6 --fov 50 --near 2 --far 9 --size 640x480"
    trace = json.loads(cli(f"trace {camera} --json -- {x},{tip[1]},{-distance - tip[0]}")[1])
    panes = build_panes("vertex", tip=tip, x=x, distance=distance)
    notes = [pane.tables[0].rows[0][0][0] for pane in panes]
    assert read_numbers(notes[0]) == [0, tip[1], -tip[0], 1]
    for space, note in zip(("world", "eye", "clip", "ndc", "window"), notes[1:], strict=True):
        assert read_numbers(note) == [float(f"{value:.3g}") for value in trace[space]]
    assert notes[-1].endswith("outside") == bool(trace["outside"])


def test_each_space_draws_the_vertex_at_its_numbers(lesson):
    page = lesson("pipeline")
    model, world, eye, clip, ndc, window = (
        read_numbers(pane.tables[0].rows[0][0][0]) for pane in page.figure.panes
    )
    sides = [(-z, y) for _, y, z, _ in (model, world, eye)]
    for pane, point in enumerate([*sides, (clip[3], clip[1]), (ndc[2], ndc[1]), window[:2]]):
        assert page.shows(pane, point, ORANGE)
    assert "tip" in page.panes[0].handles


@pytest.mark.parametrize(
    ("axes", "forward", "up"), [("opengl", -1, -1), ("opencv", 1, 1), ("direct3d", 1, -1)]
)
def test_only_opencvs_axes_find_the_house_upright(axes, forward, up):
    camera = build_panes("camera-axes", axes=axes, turn=0)[1].view.camera
    assert camera.eye == pytest.approx((1, 2.5, 3))
    assert np.sign(camera.view_rotation[[2, 1], [2, 1]]).tolist() == [forward, up]


def test_a_pose_read_as_a_view_matrix_moves_the_eye():
    camera = build_panes("camera-axes", turn=90, **{"read-as": "view-matrix"})[1].view.camera
    assert np.linalg.norm(np.subtract(camera.eye, (6, 2.5, -2))) > 1
