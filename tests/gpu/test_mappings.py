"""Every mapping and format on the GPU, against predictions."""

import math
from dataclasses import replace

import numpy as np
import pytest

import nearfar
from nearfar.gpu.driver import Driver
from nearfar.gpu.raw import RawGL
from nearfar.precision.advice import min_near, safe_distance, safe_gap
from nearfar.precision.conversions import depth_curve
from tests.support.shapes import (
    CENTER,
    EPSILON,
    SIZE,
    card,
    draw,
    floor,
    fraction_lost,
    globe,
    strips,
)

MAPPINGS, FORMATS = ["standard", "zero-to-one", "reversed", "log"], ["16", "24", "32f"]
LENSES = {
    "finite": {"near": 0.1, "far": 2000},
    "infinite": {"near": 1, "far": math.inf},
    "orthographic": {"near": -50, "far": 2000, "ortho": 1.2},
}
every_buffer = pytest.mark.parametrize(
    ("mapping", "kind"), [(m, k) for m in MAPPINGS for k in FORMATS]
)
every_setting = pytest.mark.parametrize(
    ("mapping", "kind", "lens"),
    [
        (m, k, lens)
        for m in MAPPINGS
        for k in FORMATS
        for lens in LENSES
        if (m, lens) != ("log", "orthographic")
    ],
)
DEPTHS = np.geomspace(1.01, 1000, 100)
ROW = np.s_[60, 10:150]


def formula(mapping, z, near, far, ortho=None):
    """Written as the manual gives them, and not as the product computes them."""
    if mapping == "log":
        return np.log2(z / near) / (128 if far == math.inf else np.log2(far / near))
    if ortho:
        value = (z - near) / (far - near)
    else:
        value = 1 - near / z if far == math.inf else far * (z - near) / (z * (far - near))
    return 1 - value if mapping == "reversed" else value


@pytest.mark.parametrize(("kind", "bits"), [("16", 16), (24, 24), ("32F", 32)])
def test_the_driver_confirms_the_attachment(renderers, kind, bits):
    assert renderers(depth_format=kind).depth_bits == bits


@every_setting
def test_buffer_values_match_the_formula_and_convert_back(renderers, mapping, kind, lens):
    frame = draw(renderers(mapping, kind), strips(DEPTHS, lens == "orthographic"), **LENSES[lens])
    stored, depth = frame.depth_buffer[ROW], frame.depth[ROW].astype(np.float64)
    expected = formula(mapping, depth, **LENSES[lens])
    # OpenGL 4.6, section 2.3.5.2: a fixed-point buffer holds either of the two nearest values.
    assert np.abs(stored - expected).max() <= 4 * 2.0**-24 + (1 / 65535 if kind == "16" else 0)
    assert frame.depth_buffer[0, 0] == (0 if mapping == "reversed" else 1)

    curve = depth_curve(frame.camera, mapping, kind)
    errors = np.abs(nearfar.buffer_to_depth(stored, frame.camera, mapping) - depth)
    assert (errors <= [safe_gap(curve, z) for z in depth]).all()


@every_setting
def test_a_ramp_has_as_many_distinct_values_as_steps(renderers, mapping, kind, lens):
    camera = nearfar.Camera(**LENSES[lens])
    curve = depth_curve(camera, mapping, kind)
    # Far enough for float32 arithmetic to reach every storable value, near enough for few steps.
    start = {"16": 20.0, "24": 1500.0, "32f": 1500.0}[kind]
    length = 20 * max(float(curve.step(start)), safe_gap(curve, start) / 4)
    depths = np.linspace(start, start + length, 140)
    frame = draw(renderers(mapping, kind), strips(depths, lens == "orthographic"), **LENSES[lens])
    storable = np.sum(np.diff(depths) / nearfar.depth_step(depths[1:], camera, mapping, kind)) + 1
    distinct = len(np.unique(frame.depth_buffer[60][frame.ids[60] == 0]))
    assert distinct <= storable + 3
    # Where the step is finer than float32's arithmetic, that sets the count: some 20, as built.
    assert distinct >= (20 if kind == "16" else 10)


def fights_at(renderer, depths, gaps, ortho, **camera):
    """Whether any strip loses to one that is `gaps` behind it and drawn later."""
    frame = draw(
        renderer, strips(depths, ortho), strips(depths + gaps, ortho), ortho=ortho, **camera
    )
    return (frame.ids[60] == 1).any()


@every_setting
def test_the_safe_gap_is_safe_and_a_tenth_of_it_is_not(renderers, mapping, kind, lens):
    camera = {"ortho": None, **LENSES[lens]}
    curve = depth_curve(nearfar.Camera(**camera), mapping, kind)
    gaps = np.array([safe_gap(curve, z) for z in DEPTHS])
    assert not fights_at(renderers(mapping, kind), DEPTHS, gaps, **camera)
    assert fights_at(renderers(mapping, kind), DEPTHS, gaps / 10, **camera)


@every_buffer
def test_a_gap_starts_to_fight_beyond_its_safe_distance_and_not_far_beyond(
    renderers, mapping, kind
):
    camera, gap = {"near": 1, "far": 1e6, "ortho": None}, 0.01
    limit = safe_distance(depth_curve(nearfar.Camera(**camera), mapping, kind), gap) / 1.0001
    # The margin is four steps, and a float's step may be half of its bound. So the gap is one step
    # at twice the distance if steps grow with its square, and by eight times if in proportion.
    proportional = mapping == "log" or (mapping, kind) == ("reversed", "32f")
    beyond = limit * (np.linspace(8, 9, 100) if proportional else np.linspace(2, 2.4, 100))
    assert not fights_at(
        renderers(mapping, kind), np.linspace(limit / 2, limit, 100), gap, **camera
    )
    assert fights_at(renderers(mapping, kind), beyond, gap, **camera)


def test_the_smallest_safe_near_cures_a_fight(renderer):
    near = min_near(depth_curve(nearfar.Camera(), "standard"), gap=0.05, depth=600)
    depths = range(480, 500, 2)  # one alone may be lucky in its rounding
    assert max(fraction_lost(renderer, z, 0.05, near=near) for z in depths) == 0
    assert max(fraction_lost(renderer, z, 0.05, near=near / 20) for z in depths) > 0.5


@pytest.mark.parametrize("power", range(1, 17))
def test_reversed_float_orders_surfaces_ten_epsilons_apart(renderers, power):
    front, back = card(10.0**power), card(10.0**power * (1 + 10 * EPSILON))
    for winner, meshes in enumerate([(front, back), (back, front)]):
        ids = draw(renderers("reversed", "32f"), *meshes, far=math.inf).ids
        assert set(np.unique(ids)) == {-1, winner}


@pytest.mark.parametrize("mapping", MAPPINGS)
def test_depth_clamp_draws_beyond_both_planes_with_their_values(renderers, mapping):
    at_near, at_far = (1, 0) if mapping == "reversed" else (0, 1)
    frame = draw(renderers(mapping, depth_clamp=True), floor(2, half=500), near=5, far=20)
    assert frame.depth_buffer[[119, 62], 80].tolist() == [at_near, at_far]
    assert frame.depth[119, 80] < 5 < 20 < frame.depth[62, 80]
    assert (frame.ids[61:] == 0).all()
    assert (frame.ids[:60] == -1).all()  # where the half behind the eye would wrap to


@pytest.mark.parametrize("mapping", MAPPINGS)
@pytest.mark.parametrize("half", [0.1, 5, 5000])
def test_depth_clamp_still_hides_what_is_behind_the_eye(renderers, mapping, half):
    frame = draw(renderers(mapping, depth_clamp=True), card(-5, half, double_sided=True))
    assert (frame.ids == -1).all()


def test_orthographic_shows_its_height_at_any_depth_and_behind_the_eye(renderer):
    for depth in (-3, 0, 90):
        frame = draw(renderer, card(depth, half=1), ortho=4, near=-5, far=100)
        assert (frame.ids == 0).sum() == 60 * 60
        assert frame.depth[CENTER] == pytest.approx(depth)


def test_orthographic_refuses_log_and_an_infinite_far(renderers):
    with pytest.raises(nearfar.InputError, match="perspective"):
        draw(renderers("log"), card(1), ortho=4)
    with pytest.raises(nearfar.InputError, match="finite far"):
        nearfar.Camera(ortho=4, far=math.inf)


def test_a_globe_is_whole_with_reversed_float_and_not_without(renderers):
    earth = globe(6371, (0, 0, -20000), double_sided=True)
    whole = draw(renderers(), earth, near=1000, far=1e6).depth
    np.testing.assert_array_equal(
        draw(renderers("reversed", "32f"), earth, near=0.001, far=1e6).depth, whole
    )
    assert np.sum(draw(renderers(), earth, near=0.001, far=1e6).depth != whole) > 100


@pytest.fixture
def without_clip_control(monkeypatch):
    real = Driver.query
    monkeypatch.setattr(Driver, "query", lambda context: replace(real(context), clip_control=False))
    monkeypatch.delattr(RawGL, "clip_control")


@pytest.mark.usefixtures("without_clip_control")
@pytest.mark.parametrize("mapping", ["reversed", "zero-to-one"])
def test_without_clip_control_its_mappings_are_refused_by_name(cli, mapping):
    status, _, err = cli(f"render -o a.png --mapping {mapping}")
    assert status == 3
    assert f"the {mapping} mapping needs clip control" in err


@pytest.mark.usefixtures("without_clip_control")
def test_without_clip_control_fights_are_still_found():
    with nearfar.Renderer(SIZE) as renderer:
        frame = draw(renderer, card(500), card(500.01), near=0.001, far=math.inf, view="fights")
    assert frame.color[CENTER].tolist() == [255, 31, 176]
