"""Each topic shows what its caption says. Expected positions do not use nearfar.geometry."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from nearfar.geometry import from_paper
from nearfar.render.diagrams.marks import Marker, Stroke
from nearfar.utils.theme import BLUE, GOLD, GREEN, MUTED, RED, TEXT, VIOLET


def divide_by_w(point):
    return point[:3] / point[3]


def test_a_point_returns_from_the_other_side_of_infinity(lesson):
    for w in (2, 0.75, -0.75):
        assert lesson("projective-plane", w=w).shows(1, (2 / w, 3 / w), GOLD)
    assert lesson("projective-plane", scale=-0.5).shows(1, (1, 1.5), GOLD)
    assert "at infinity" in lesson("projective-plane", w=0).words


def test_the_flag_returns_upside_down(lesson):
    for travel, side in ((40, 1), (140, -1)):
        x, y, _ = divide_by_w(lesson("projective-plane", travel=travel).spot(0, "top"))
        assert np.sign(x) == np.sign(y) == side


def test_opposite_points_of_the_sphere_are_one_point(lesson):
    for tilt, turn in ((45, 0), (135, 180)):
        assert lesson("projective-plane", tilt=tilt, turn=turn).shows(1, (1, 0), GOLD)


def test_a_sum_is_the_midpoint_or_nearer_to_the_larger_w(lesson):
    even = lesson("projective-plane", topic="sums")
    assert even.shows(1, (2, 3), GOLD)
    assert "[1, 2, 1] + [3, 4, 1] = [4, 6, 2]" in even.words
    assert lesson("projective-plane", q_weight=1.5).shows(1, (2.2, 3.2), GOLD)


def test_weights_and_distances_turn_negative_across_an_edge(lesson):
    page = lesson("projective-plane", a=(0, 0), b=(4, 0), c=(0, 3), p=(-2, 0))
    assert "[1.5, −0.5, 0]" in page.words
    assert "[3.6, −2, 0]" in page.words


def test_the_order_of_affine_steps_matters(lesson):
    steps = {"move": (1, 0), "turn": 90, "scale_x": 2, "scale_y": 1}
    for order, corner in (("move-last", (1, 3)), ("move-first", (0, 2.5))):
        assert lesson("projective-plane", order=order, **steps).shows(0, corner, GOLD)


def test_lines_meet_at_their_cross_product_even_if_parallel(lesson):
    assert lesson("lines").shows(0, (1, -0.5), GOLD)
    assert "at infinity" in lesson("lines", r=(0, 2), s=(2, 3)).words


def test_points_on_a_line_are_lines_through_a_point(lesson):
    page = lesson("lines", p=(1, 0), q=(0, 1), along=0.5)  # x = -1, y = -1 and x + y = -2
    assert page.shows(1, (-1, -1), GOLD)
    assert page.shows(1, (-1, 2.5), BLUE)
    assert page.shows(1, (0.5, -2.5), RED)


def test_parallel_lines_meet_on_the_horizon(lesson):
    heights = [divide_by_w(lesson("lines", angle=a).spot(1, "L × M"))[1] for a in (5, 0, -5)]
    assert np.sign(np.round(heights, 9)).tolist() == [-1, 0, 1]


@pytest.mark.parametrize(("k", "kind"), [(0.5, "ellipse"), (1, "parabola"), (1.5, "hyperbola")])
def test_one_map_gives_each_conic(lesson, k, kind):
    page = lesson("conics", k=k)
    assert kind in page.words
    for x, y in ((0.8, 0.6), (-0.96, -0.28)):
        assert page.shows(1, np.array([x, y]) / (1 + k * y), GOLD)


@pytest.mark.parametrize(
    ("tilt", "height", "kind"),
    [
        (20, 1, "ellipse"),
        (45, 1, "parabola"),
        (70, 1, "hyperbola"),
        (70, 0, "two lines"),
        (45, 0, "one line, twice"),
        (20, 0, "one point"),
    ],
)
def test_the_tilt_of_the_plane_decides_the_kind_of_conic(lesson, tilt, height, kind):
    assert kind in lesson("conics", tilt=tilt, height=height).words


def test_the_row_for_the_eigenvalues_signs_is_highlighted(lesson):
    for f, meaning in ((-1, "ellipse"), (0, "one point"), (1, "no real points")):
        table = lesson("conics", f=f).figure.panes[1].tables[-1]
        (highlighted,) = [words for (pointer, _), _, (words, _) in table.rows if pointer]
        assert highlighted.startswith(meaning)


def test_a_weight_pulls_the_curve_to_its_point(lesson):
    for weight in (-0.5, 0.2, 3):
        middle = (-0.5 + 1.5 * weight) / (1 + weight)
        assert lesson("rational-curves", weight=weight, t=0).shows(0, (0, middle), GOLD)


def test_the_weighted_arcs_are_a_circle_and_the_plain_ones_are_not(lesson):
    on_circle = [(math.cos(angle), math.sin(angle)) for angle in (1.3, 1.6, 3.6, 5.8)]
    for weighting, expected in ((1, True), (0, False)):
        page = lesson("rational-curves", weighting=weighting)
        assert [page.shows(0, point, GOLD) for point in on_circle] == [expected] * 4


def test_the_four_triangles_tile_the_plane_and_three_are_in_two_pieces(lesson):
    pieces = {
        "none": [(-0.3, -0.3)],
        "a": [(-2.6, -1.7), (2.3, 1.6)],
        "b": [(2.6, -1.7), (-2.3, 1.6)],
        "c": [(0.4, 2.7), (0.4, -2.3)],
    }
    for negate in pieces:
        page = lesson("four-triangles", negate=negate)
        for owner, points in pieces.items():
            assert [page.color(0, p).max() > 70 for p in points] == [owner == negate] * len(points)


def test_the_external_segment_is_the_rest_of_the_line(lesson):
    page = lesson("four-triangles", a=(-1, 1), b=(1, 1), alpha=0)
    assert page.shows(0, (0.5, 1), GOLD)
    assert all(page.shows(0, (x, 1), BLUE) for x in (-3.5, 3.5))


def test_the_shear_moves_only_w_and_the_divide_returns_to_1(lesson):
    for step, position in enumerate([(3, 1), (3, 1), (3, 2.5), (1.2, 1)]):
        assert lesson("shear", step=step).shows(0, position, GOLD)
    assert lesson("shear").shows(0, (2, 1), VIOLET)
    assert lesson("shear").spot(0, "eye")[3] == 0


def test_evenly_spaced_pickets_converge_to_d(lesson):
    page = lesson("picket-fence", d=3, picket=12)
    assert all(page.shows(1, (z / (z / 3 + 1), 0.2), MUTED) for z in (1, 2, 3, 5))
    assert page.shows(2, (12, 12 / 5), GOLD)


def test_the_back_face_shrinks_and_the_eye_goes_to_infinity(lesson):
    page = lesson("cube", d=2)
    assert page.shows(1, (0.5, 0.5, 1), GOLD)
    assert page.shows(1, (0, 0, 2), VIOLET)
    assert page.spot(1, "eye")[3] == 0


def test_rays_from_the_eye_become_parallel(lesson):
    rays = lesson("cube", topic="eye").figure.panes[1].marks[0].points
    assert_allclose(rays[:, 0, [1, 3]], 0, atol=1e-12)
    assert_allclose(rays[:, 1, 1] / rays[:, 1, 3], rays[:, 2, 1] / rays[:, 2, 3])


def test_the_w_column_is_the_plane_through_the_eye_normal_to_the_view_direction(lesson):
    marks = lesson("cube", column="w", turn=30).figure.panes[0].marks
    corners = next(mark.points[0, :, :3] for mark in marks if mark.color == BLUE)
    assert_allclose((corners - (0, 0, -2)) @ (0.5, 0, math.sqrt(0.75)), 0, atol=1e-12)


def test_only_the_full_projection_is_singular(lesson):
    for flatten, name in ((0.5, "Determinant 0.25"), (1, "Determinant 0")):
        assert lesson("cube", flatten=flatten).figure.panes[1].tables[0].rows[0][0][0] == name


def test_backing_away_is_orthographic_and_moving_the_screen_only_zooms(lesson):
    def edges(d, pane):
        marks = lesson("cube", topic="orthographic", d=d).figure.panes[pane].marks
        return [
            m.points[..., :2] / m.points[..., 3:] for m in marks if m.points.shape == (12, 2, 4)
        ]

    assert_allclose(*edges(1000, 0), atol=3e-3)
    assert np.abs(np.subtract(*edges(3, 0))).max() > 0.5
    assert_allclose(edges(1000, 1), 250 * np.array(edges(4, 1)))


def test_each_region_lands_where_its_points_do(lesson):
    page = lesson("regions", bar=(20, 20))
    points = [(-1.1, -0.2), (5, 0.8), (-5.3, 0.8), (-0.9, -1.8), (1.1, -2.4), (-5, -3.7), (-5, 3.6)]
    for z, y in points:
        assert_allclose(page.color(0, (z, y)), page.color(1, (z, y, z / 2 + 1)), atol=2)
    assert len({tuple(page.color(0, point)) for point in points}) == len(points)


def test_three_of_the_nine_points_share_the_depth_of_infinity(lesson):
    page = lesson("regions", f=5)
    depths = [divide_by_w(page.spot(1, index))[2] for index in "123478"]
    assert_allclose(depths, [0, 1, 5 / 3, 5 / 3, 5 / 3, 0], atol=1e-12)


def test_the_matrices_give_blinns_numbers(lesson):
    words = lesson("two-planes", topic="matrices").words
    assert "1.992 | 1.992016 | 2" in words
    assert words.count("0.6 | 0.6047904 | 3") == 2
    last = lesson("two-planes", angle=0, far=math.inf).figure.panes[1].tables[-3]
    assert {cell.split()[-1] for row in last.rows for cell, _ in row} == {"0", "1"}


def test_a_segment_through_the_eye_plane_becomes_external_after_the_divide(lesson):
    page = lesson("clipping", a=(2, 0.5), b=(-2, 0.5))  # to (2/3, 0.5) and (2, -0.5)
    assert page.shows(1, (1 / 3, 0.75), GREEN)
    assert any(page.shows(1, (z, 1 - 0.75 * z), RED) for z in (1.6, 1.62, 1.64))  # it is dashed
    assert page.shows(1, (2.4, -0.8), TEXT)
    assert "external" in page.words
    assert "internal" in lesson("clipping", b=(0.5, 1)).words


def test_dividing_before_clipping_flips_the_triangle_over_its_far_edge(lesson):
    page = lesson("clipping", topic="triangle")
    above, below = (0, 0.2), (0, -0.6)
    assert [page.frame.ids[page.pixel(1, point)] for point in (above, below)] == [-1, 0]
    assert [page.color(2, point)[0] > 100 for point in (above, below)] == [True, False]


def test_alpha_is_eight_ninths_and_the_mirrored_wedge_is_a_choice(lesson):
    page = lesson("clipping", topic="alpha")
    assert "from 0 to 0.889" in page.words
    assert page.shows(0, (-2 / 3, 2 / 3), GOLD)
    for keep, kept in (("positive", False), ("both", True)):
        assert (
            lesson("clipping", p1=(0.5, 2), p2=(0.5, -2), keep=keep).shows(0, (0.5, -1.5), VIOLET)
            == kept
        )


def test_the_count_of_vanishing_points_follows_the_pose(lesson):
    for topic in ("one-point", "two-point", "three-point"):
        assert topic.replace("-", " ") in lesson("vanishing-points", topic=topic).words
    assert "two points" in lesson("vanishing-points", topic="three-point", tilt=0).words
    page = lesson("vanishing-points", turn=45, fov=90)
    assert page.shows(0, (0.5, 0), RED)
    assert page.shows(0, (-0.5, 0), BLUE)
    assert [page.frame.ids[page.pixel(0, (0.9, y))] for y in (0.02, -0.02)] == [-1, 1]


def test_affine_interpolation_is_wrong_unless_w_is_constant(lesson):
    def fraction_correct(page, pane):
        tiles = [(u, v) for u in range(8) for v in range(8)]
        centers = [(2.2 * (u + 0.35) / 8 - 1.1, 0, 2 - (v + 0.65) / 2, 1) for u, v in tiles]
        light = [page.color(pane, at)[0] > 120 for at in page.panes[pane].pane.project(centers)]
        return np.mean(np.equal(light, np.sum(tiles, axis=1) % 2 == 0))

    slanted = lesson("interpolation")
    assert fraction_correct(slanted, 0) < 0.7
    assert fraction_correct(slanted, 1) == 1
    assert (
        fraction_correct(lesson("interpolation", {"eye": (0, 4, 0), "target": (0, 0, 0)}), 0) == 1
    )


def test_depth_is_linear_across_the_screen_and_texture_is_not(lesson):
    page = lesson("interpolation", a=(2, -1), b=(6, 2))  # z/w is 1/9 and 23/27
    assert page.shows(1, (0.5, (1 / 9 + 23 / 27) / 2), VIOLET)
    assert page.shows(1, (0.5, (1 / 6) / (1 / 2 + 1 / 6)), GREEN)


def test_near_scales_the_image_plane_and_not_the_picture(lesson):
    pages = [lesson("frustum", fov=90, aspect=1.5, near=near) for near in (0.5, 1)]
    assert "= 0.5 |" in pages[0].words
    assert "top = 1.5" in pages[1].words
    assert_allclose(*(page.part(1, page.frame.depth) for page in pages), rtol=1e-2)


def test_the_pinholes_image_is_inverted_and_halves_at_twice_the_distance(lesson):
    for depth in (4, 8):
        page = lesson("frustum", tip=(depth, 3))
        assert page.shows(0, (-2, -6 / depth), VIOLET)
        assert page.shows(0, (2, 6 / depth), GOLD)


def test_a_frustum_corner_maps_to_a_corner_of_the_ndc_cube(lesson):
    assert "(0.333, 1, −1)" in lesson("frustum", p=(2, 2), fov=90).words


def test_the_tower_pops_in_at_the_far_plane(lesson):
    for travel, far, seen in ((2, 22, False), (6, 22, True), (2, 30, True)):
        page = lesson("frustum", travel=travel, far=far)
        assert (page.frame.ids[page.pixel(1, (0, 0.1))] == 0) == seen


@pytest.mark.parametrize(
    ("p", "failed"),
    [
        ((4, 2.2), []),  # at fov 60, the top plane is at 0.577 times the depth
        ((4, 2.4), ["top"]),
        ((4, -2.4), ["bottom"]),
        ((1.9, 0), ["near"]),
        ((2, 0), []),
        ((6, 0), []),
        ((6.1, 0), ["far"]),
        ((-1, 0), ["left", "right", "bottom", "top", "near"]),
    ],
)
def test_a_point_fails_the_test_of_each_plane_that_it_is_beyond(lesson, p, failed):
    page = lesson("clipping", topic="inside", p=p)
    rows = page.figure.panes[1].tables[2].rows
    assert [row[0][0] for row in rows if row[-1][0] == "NO"] == failed
    assert ("is clipped" in page.words) == bool(failed)


@pytest.mark.parametrize(
    ("plane", "b", "t", "cut"),
    [
        ("near", (-1, -1), 0.5, (2, 0.5)),
        ("far", (7, 0), 0.5, (6, 1)),
        ("top", (1, 2), 0.25, (4, 2)),
    ],
)
def test_a_segment_is_cut_where_it_meets_the_plane(lesson, plane, b, t, cut):
    page = lesson("clipping", topic="crossing", plane=plane, a=(5, 2), b=b, t=t)
    assert_allclose(divide_by_w(page.spot(0, "cut"))[:2], cut)
    assert f"At t = {t} the distance is 0." in page.words
    assert page.shows(0, np.add(cut, (5, 2)) / 2, GREEN)
    assert not page.shows(0, np.add(cut, b) / 2, GREEN)


def test_a_segment_on_one_side_of_the_plane_is_not_cut(lesson):
    assert "keep it all" in lesson("clipping", topic="crossing", b=(3, 0)).words
    assert "drop it" in lesson("clipping", topic="crossing", a=(-1, 0)).words


def read_matrix(pane):
    return np.array([[float(x.replace("−", "-")) for x, _ in row] for row in pane.tables[0].rows])


def test_the_captions_three_changes_give_the_papers_matrix(lesson):
    ours, theirs = map(read_matrix, lesson("conventions").figure.panes[1::2])
    assert_allclose(from_paper(theirs), ours)
    converted = ours.T.copy()
    converted[2] *= -1
    converted[:, 2] = converted[:, 2:].mean(axis=1)
    assert_allclose(converted, theirs)


def test_the_two_conventions_agree_but_for_the_range_of_z(lesson):
    for depth, ours, theirs in ((2, "0.8, −1", "0.8, 0"), (4, "0.4, 0.5", "0.4, 0.75")):
        panes = lesson("conventions", depth=depth).figure.panes[1::2]
        assert [pane.tables[1].rows[2][1][0] for pane in panes] == [
            f"(0, {ours})",
            f"(0, {theirs})",
        ]


@pytest.mark.parametrize("topic", ["one-point", "two-point", "three-point"])
def test_the_blocks_hidden_edges_are_dashed_and_the_others_are_not(lesson, topic):
    """An edge is hidden if the depth buffer holds something nearer at its middle."""
    page = lesson("vanishing-points", topic=topic)
    strokes = [m for m in page.figure.panes[0].marks if isinstance(m, Stroke)]
    edges = [(m, edge) for m in strokes if m.dashed or m.width > 1 for edge in m.points]
    assert len(edges) == 12
    for stroke, edge in edges:
        x, y, _, depth = edge.mean(axis=0)
        row, column = page.pixel(0, (x / depth, y / depth))
        around = page.frame.depth[row - 1 : row + 2, column - 1 : column + 2]
        assert stroke.dashed == (around.max() < depth - 0.2)


def test_no_eye_is_drawn_once_perspective_has_sent_it_to_infinity(lesson):
    page = lesson("cube", topic="projection")
    labels = [m.text for pane in page.figure.panes for m in pane.marks if isinstance(m, Marker)]
    assert not any("eye" in label for label in labels)
    assert "The eye becomes [0, 0, −1, 0]: at infinity" in page.words
