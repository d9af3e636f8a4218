"""Every equation that a derivation displays is evaluated, with values found another way."""

import math

import numpy as np
import pyrr
import pytest

import nearfar
from nearfar import geometry as g
from nearfar.course.derivation import Step
from nearfar.course.loading import load_topics
from nearfar.geometry.clipping import PLANE_NAMES
from nearfar.render.diagrams.layout import lay_out
from nearfar.render.diagrams.marks import Marker
from nearfar.render.diagrams.steps import wrap_paragraph
from nearfar.render.diagrams.tables import render_tables, table_height
from nearfar.scene.view import View
from nearfar.utils.theme import Theme
from tests.support.tex import assert_equations, evaluate, evaluate_matrix

TOPICS = load_topics("derivations")
every_topic = pytest.mark.parametrize("name", TOPICS)


def open_topic(name, **settings):
    settings = {"topic": name, "step": len(TOPICS[name].steps), **settings}
    return nearfar.load("derivations", settings=settings).topic


def build(name, **settings):
    scene = nearfar.load("derivations", settings={"topic": name, **settings})
    return scene.figure(View(scene.default_camera(), (1024, 768)))


def read(name, **settings):
    panes = build(name, **settings).panes
    cells = [text for p in panes for table in p.tables for row in table.rows for text, _ in row]
    labels = [mark.text for pane in panes for mark in pane.marks if isinstance(mark, Marker)]
    return "|".join([*cells, *labels, ""])


def assert_derivation(topic, values, steps=None):
    """The equations hold for these values, and the page's live numbers are the same values."""
    assert_equations(topic.steps if steps is None else steps, values)
    for tex, shown in topic.evaluate().items():
        assert shown == pytest.approx(evaluate(tex, values), rel=1e-9, abs=0), tex


@pytest.mark.parametrize("typo", [r"b = \frac{2\,n}{n + f}", r"b = \frac{n\,2}{f - n}", "b = 2^n"])
def test_a_typo_is_noticed(typo):
    values = {"n": 3, "f": 7, "b": -1.5}
    assert_equations([Step("", r"b = \frac{2\,n}{n - f} = -n/2")], values)
    with pytest.raises(AssertionError):
        assert_equations([Step("", typo)], values)


def test_similar_triangles_agree_with_a_ray_and_a_plane():
    x, y, d, n = 1.7, -2.3, 5.9, 1.3
    image = [g.euclidean(g.meet(g.join((0, 0, 1), (d, h, 1)), (1, 0, -n)))[1] for h in (x, y)]
    values = {"x": x, "y": y, "d": d, "n": n, "x'": image[0], "y'": image[1]}
    values[r"\mathrm{slope}"] = math.tan(math.atan2(y, d))
    assert_derivation(open_topic("similar-triangles", p=(d, y), x=x, near=n), values)
    assert "no image" in read("similar-triangles", p=(-1, 1), step=6)


def test_the_rows_are_those_of_pyrr():
    n, f, d, y = 1.3, 6.1, 4.7, 0.9
    topic = open_topic("rows", near=n, far=f, fov=43, p=(d, y))
    matrix = pyrr.matrix44.create_perspective_projection(43, 1.5, n, f).T
    values = {"n": n, "f": f, "x": 1, "y": y, "z": -d, "d": d, "a": matrix[2, 2], "b": matrix[2, 3]}
    values |= {r"\mathrm{right}": n / matrix[0, 0], r"\mathrm{top}": n / matrix[1, 1]}
    ndc = g.euclidean(matrix @ (1, y, -d, 1))
    values |= {rf"{axis}_{{\mathrm{{ndc}}}}": ndc[k] for k, axis in enumerate("xyz")}
    assert_derivation(topic, values)
    assert evaluate_matrix(topic.steps[-1], values) == pytest.approx(matrix)
    for step in topic.steps[1:3]:  # what is filled in early is already right
        partial = evaluate_matrix(step, values | {"?": np.nan})
        assert partial[~np.isnan(partial)] == pytest.approx(matrix[~np.isnan(partial)])
    dot = next(m for m in topic.draw(None)[1].marks if getattr(m, "text", "") == "p")
    assert dot.points[:2] == pytest.approx(ndc[[2, 1]])


def test_blinns_a_and_b():
    z, d, near, far = 510, 1.7, 310, 770
    topic, half = open_topic("blinn", z=z, d=d, near=near, far=far), math.atan(1 / d)
    a, b = np.linalg.solve([(near, 1), (far, 1)], (0, far / d))
    values = {"Z": z, "D": d, "Z_n": near, "Z_f": far, "A": a, "B": b}
    values |= {"s": math.sin(half), "c": math.cos(half), "Q": a * math.cos(half)}
    old, new = g.blinn_eye_at_origin(d), g.blinn_near_far(d, near, far)
    for name, matrix in ((r"Z_{\mathrm{old}}", old), ("Z_s", new)):
        values[name] = g.euclidean((0, 0, z, 1) @ matrix)[2]
    assert_derivation(topic, values)
    assert evaluate_matrix(topic.steps[1], values) == pytest.approx(new)
    sine_cosine = g.blinn_sine_cosine(2 * half, near, far)
    assert evaluate_matrix(topic.steps[-1], values) == pytest.approx(sine_cosine)


@pytest.mark.parametrize(("z", "shown"), [(400, "0"), (500, "0.6"), (501, "0.6048"), (600, "1")])
def test_blinns_worked_values_are_shown(z, shown):
    assert rf"\frac{{Z - Z_n}}{{Z}}$ = {shown}|" in read("blinn", step=7, z=z)
    assert " = 1.992|" in read("blinn")


def test_overflow_starts_where_the_formula_says():
    d, near, largest = 2.3, 0.3, float.fromhex("0x1.fffffep127")
    topic, matrix = open_topic("overflow", power=-6, d=d, near=near), g.blinn_eye_at_origin(d)
    z, w = ((0, 0, 1e-6, 1) @ matrix)[2:]
    values = {"Z": 1e-6, "D": d, "Z_n": near, "M": largest, "z_s": z, "w_s": w, "Z_s": z / w}
    values[r"Z_{\mathrm{lowest}}"] = g.euclidean((0, 0, near, 1) @ matrix)[2]
    values[r"Z_{\mathrm{limit}}"] = limit = evaluate(topic.steps[3].formula.split(" = ")[1], values)
    assert_derivation(topic, values, [*topic.steps[:2], *topic.steps[3:]])
    exact, rough = (evaluate(side, values) for side in topic.steps[2].formula.split(r"\approx"))
    assert rough == pytest.approx(exact, rel=1e-6)
    for factor, overflows in ((0.999, True), (1.001, False)):
        assert ("gives −∞" in read("overflow", d=d, power=math.log10(factor * limit))) == overflows
    assert "$Z$ = 1e−39|" in read("overflow", power=-39)


def test_bloomenthal_and_roknes_matrix():
    z, d, far, sx, sy = 3.7, 1.9, 6.3, 0.7, 1.1
    topic = open_topic("bloomenthal", z=z, d=d, far=far, sy=sy)
    matrix, point = g.to_paper(g.frustum_matrix(sx, sy, d, far)) / d, (0, 1.2, z, 1)
    _, y_after, z_after = g.euclidean(point @ matrix)
    values = {"y": 1.2, "z": z, "D": d, "F": far, "S_x": sx, "S_y": sy, "P": matrix}
    values |= {"y'": y_after, "z'": z_after, "z_1": d, "z_2": d - d / z}
    values["z_3"] = g.euclidean(point @ g.blinn_eye_at_origin(d))[2]
    assert_derivation(topic, values)
    assert evaluate_matrix(topic.steps[5], values) == pytest.approx(matrix)
    assert matrix == pytest.approx(g.bloomenthal_frustum(sx, sy, d, far))


def test_each_alpha_lands_on_its_plane():
    topic = open_topic("alphas", p1=(1.3, 2.1), p2=(-1.9, 0.7), y2=1.7, z2=-0.6)
    p1, p2 = topic.ends
    values = {f"{a}_{end}": p[k] for end, p in ((1, p1), (2, p2)) for k, a in enumerate("xyzw")}
    for name, plane in zip(PLANE_NAMES, g.clip_planes((0, 1)), strict=True):
        weights = np.linalg.solve([(p1 @ plane, p2 @ plane), (1, 1)], (0, 1))
        values[rf"\alpha_{{\mathrm{{{name}}}}}"] = weights[1]
    alpha = values[r"\alpha_{\mathrm{left}}"]
    values |= {r"\alpha": alpha, "p_1": p1, "p_2": p2, "p": g.along_segment(p1, p2, alpha)}
    assert_derivation(topic, values)


def test_the_papers_alpha_is_shown_and_the_first_exit_decides():
    assert "(x_2 - x_1)}$ = 0.889|" in read("alphas", step=3)
    assert "all six|α: 0 to 0.75|" in read("alphas", step=7)
    assert "all six|α: 0 to 0.857|" in read("alphas", step=7, z2=0.3)
    assert "all six|none|" in read("alphas", step=7, p1=(-3, 1))


def test_rational_linear_interpolation_finds_the_point_on_the_edge():
    t, w1, w2 = 0.37, 1.9, 4.3
    ends = np.array([(-0.6 * w1, w1, 0.2), (0.6 * w2, w2, 1.4)])
    x, w, u = (1 - t, t) @ ends
    s = (x / w + 0.6) / 1.2
    values = {"s": s, "t": t, "x": x, "w": w, "u": u}
    values |= {f"{a}_{end + 1}": ends[end, k] for end in (0, 1) for k, a in enumerate("xwu")}
    topic = open_topic("rational-linear", s=s, w1=w1, w2=w2)
    assert_equations(topic.steps[:-1], values)
    assert_derivation(topic, values | {"u_1": 0, "u_2": 1, "u": t}, topic.steps[:-1])


def test_across_a_triangle_it_is_a_ratio_of_two_planes():
    screen = np.array([(0.1, 0.2, 1), (0.9, -0.3, 1), (-0.4, 0.7, 1)])
    u, w, weights = np.array([0.3, 1.1, 0.6]), np.array([1.5, 4, 2.5]), np.array([0.2, 0.5, 0.3])
    planes = [*np.linalg.solve(screen, u / w), *np.linalg.solve(screen, 1 / w)]
    values = dict(zip([*"abcdef", "s_x", "s_y"], [*planes, *(weights @ screen)[:2]], strict=True))
    ratio = evaluate(TOPICS["rational-linear"].steps[-1].formula.split(" = ")[1], values)
    assert ratio == pytest.approx(g.hyperbolic_interpolation(u, w, weights))


def test_the_homogeneous_polynomial_has_the_same_curve():
    steps = TOPICS["polynomial"].steps
    values = dict(zip("abcdef", (1.1, -0.7, 0.3, 0.9, -1.3, -1.7), strict=True))
    q, y, w = g.conic(**values), 0.8, 1.9
    x = np.roots((q[0, 0], 2 * q[0, 1:] @ (y, w), (y, w) @ q[1:, 1:] @ (y, w)))[0]
    assert_equations(steps[:4], values | {"x": x, "y": y, "w": w, "x'": x / w, "y'": y / w})
    assert evaluate_matrix(steps[5], values) == pytest.approx(q)
    assert_equations(steps[4:5], values | {"x": 2 * np.roots((1.1, 0.3, -0.7))[0], "y": 2})
    assert_derivation(topic := open_topic("polynomial"), topic.evaluate(), steps[6:])
    assert_equations(steps[:4], open_topic("polynomial", step=4, b=-0.2).evaluate())


@pytest.mark.parametrize(("b", "count"), [(0.6, 0), (0, 1), (-0.3, 2)])
def test_a_conic_has_up_to_two_points_at_infinity(b, count):
    assert read("polynomial", step=5, b=b).count("|at infinity") == count


@every_topic
def test_the_figure_follows_the_steps(name):
    figures = [build(name, step=step + 1) for step in range(len(TOPICS[name].steps))]
    drawings = {repr([pane.marks for pane in figure.panes]) for figure in figures}
    assert len(drawings) >= 0.6 * len(figures)
    assert [len(figure.panes[-1].steps) for figure in figures] == [*range(1, len(figures) + 1)]


@every_topic
def test_every_step_fits_a_small_screen_without_shrinking(name):
    steps = build(name, step=len(TOPICS[name].steps))
    page = lay_out(steps, (1024, 768))
    _, _, width, height = page.cards[-1].area
    for step in steps.panes[-1].steps:
        wrapped = [wrap_paragraph(table, width / page.em - 2.4) for table in step]
        assert table_height(wrapped) * page.em < height / 2
        for pixels, _ in render_tables(wrapped, page.em, math.inf, Theme.DARK):
            assert pixels.shape[1] < width - 1.2 * page.em
