"""decode_depth and unproject invert what engines store."""

import math

import numpy as np
import pytest

import nearfar
from nearfar import Camera, InputError, decode_depth, unproject
from nearfar.depth_buffers.encodings import Encoding
from tests.support import buffers
from tests.support.buffers import FAR, FOV, NEAR, OUTDOORS, encode, make_rays
from tests.support.shapes import card

CAMERA = Camera(fov=FOV, near=NEAR, far=FAR)


@pytest.mark.parametrize("encoding", Encoding)
def test_each_encoding_gives_the_true_depth_and_inf_for_the_sky(encoding):
    decoded = decode_depth(encode(OUTDOORS, encoding), CAMERA, encoding)
    # One step of a standard float32 buffer is 5.5e-5 of the farthest depth, which is 184.
    np.testing.assert_allclose(decoded, OUTDOORS, rtol=6e-5)


def test_three_packs_rgb_as_it_does_rgba():
    decoded = decode_depth(encode(OUTDOORS, "three-packed")[..., :3], CAMERA, "three-packed")
    np.testing.assert_allclose(decoded, OUTDOORS, rtol=1.2e-4)  # a step more, for the lost alpha


def test_packed_colours_may_be_floats_or_a_list():
    colors = encode(OUTDOORS, "three-packed")
    for other in (colors / np.float32(255), colors.tolist()):
        expected = decode_depth(colors, CAMERA, "three-packed")
        np.testing.assert_array_equal(decode_depth(other, CAMERA, "three-packed"), expected)


def test_our_log_is_not_that_of_three():
    camera, value = Camera(near=0.1, far=1000), math.log(11) / math.log(1001)
    assert decode_depth(value, camera, "three-log") == pytest.approx(10)
    assert decode_depth(value, camera, "log") == pytest.approx(2.445, abs=5e-4)


@pytest.mark.parametrize(
    ("encoding", "value"), [("standard", 0.25), ("three-log", 0.25), ("reversed", 0.75)]
)
def test_orthographic_depth_is_linear(encoding, value):
    assert decode_depth(value, Camera(ortho=3, near=-2, far=6), encoding) == pytest.approx(0)


def test_a_linear_background_just_short_of_far_is_empty():
    decoded = decode_depth([[3, 499.9, 499.9, 499.8, 0]], CAMERA, "linear")
    assert decoded.tolist() == [[3, math.inf, math.inf, 499.8, math.inf]]


@pytest.mark.parametrize("steps", [1, 2])
def test_a_background_that_was_rounded_to_just_below_1_is_empty(steps):
    """PyBullet's is two steps below with planes of 0.1 and 100, and one with 0.3 and 30."""
    values = np.float32([[0.5, 1 - steps * 2.0**-24, 1 - steps * 2.0**-24]])
    assert np.isinf(decode_depth(values, Camera(near=0.1, far=100))).tolist() == [[0, 1, 1]]
    # With a distant far plane, or beside a true background, these are surfaces.
    assert np.isfinite(decode_depth(values, Camera(near=0.1, far=1e9))).all()
    assert np.isinf(decode_depth(np.append(values, 1), Camera(near=0.1, far=100))).sum() == 1


@pytest.mark.parametrize("encoding", ["linear01", "three-log", "linear"])
def test_a_depth_of_0_is_a_missing_pixel(encoding):
    assert decode_depth(0.0, CAMERA, encoding) == math.inf


def test_each_pixel_of_a_large_buffer_uses_its_own_ray():
    rows, columns = np.mgrid[:480, :640] + 0.5
    wall = 10 * np.sqrt(1 + ((columns - 320) / 240) ** 2 + ((rows - 240) / 240) ** 2)
    np.testing.assert_allclose(decode_depth(wall, Camera(fov=90), "ray-length"), 10)


def test_an_oblique_buffer_gives_equal_depths_for_unequal_values():
    matrix = np.array(
        [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0.882353, -0.176471, -5.882353], [0, 0, -1, 0]]
    )
    y = (0.95 - 0.1 * np.arange(20))[:, None]
    ndc_z = (0.882353 * 30 * y + 0.176471 * 30 - 5.882353) / 30  # a wall at depth 30
    decoded = decode_depth(np.tile(ndc_z / 2 + 0.5, 20), Camera(projection=matrix))
    np.testing.assert_allclose(decoded, 30)


def test_a_left_handed_matrix_decodes_but_does_not_unproject():
    q = FAR / (FAR - NEAR)
    camera = Camera(projection=[[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, q, -q * NEAR], [0, 0, 1, 0]])
    decoded = decode_depth(buffers.store_standard(OUTDOORS), camera, "zero-to-one")
    np.testing.assert_allclose(decoded, OUTDOORS)
    with pytest.raises(InputError, match="looks down -z"):
        unproject(decoded, camera)


def test_unproject_gives_world_points_and_nan_for_the_sky():
    camera = Camera((7, 8, 9), (8, 8, 9), fov=FOV)  # it looks along +x, so its right is +z
    x, y, z = np.moveaxis(make_rays() * np.where(OUTDOORS < FAR, OUTDOORS, np.nan)[..., None], 2, 0)
    np.testing.assert_allclose(unproject(OUTDOORS, camera), np.dstack([7 - z, 8 + y, 9 + x]))


@pytest.mark.parametrize("mapping", ["standard", "zero-to-one", "reversed", "log"])
def test_a_real_buffer_decodes_to_the_frames_depth(renderers, mapping):
    scene, outputs = nearfar.Scene([card(5, tilt=0.4)]), ("depth", "depth_buffer")
    frame = renderers(mapping).render(scene, CAMERA, outputs=outputs)
    decoded = decode_depth(frame.depth_buffer, CAMERA, mapping)
    np.testing.assert_allclose(decoded, frame.depth, rtol=1e-4)  # the GPU snaps vertices


@pytest.mark.parametrize(("near", "shift"), [(0.01, 16.7), (0.5, 0.49)])
def test_what_a_shadow_bias_is_worth(near, shift):
    light = Camera(near=near, far=100)
    biased = decode_depth(nearfar.depth_to_buffer(50, light) - 1e-4, light)
    assert float(f"{50 - biased:.3g}") == pytest.approx(shift, abs=0.005)


@pytest.mark.parametrize(
    ("values", "camera", "encoding", "cause"),
    [
        (OUTDOORS, CAMERA, "standard", "already linear"),
        (OUTDOORS, CAMERA, "carla", "RGB or RGBA"),
        (OUTDOORS, CAMERA, "unity", "choose from"),
        (OUTDOORS, None, "linear", "nearfar.Camera"),
        (encode(OUTDOORS, "carla"), CAMERA, "standard", "in colour"),
        (encode(OUTDOORS, "carla"), CAMERA, "three-packed-old", "RGBA"),
        ([[1, 2]], CAMERA, "standard", "int64"),
        ([[0.5], [0.5, 1]], CAMERA, "standard", "array of numbers"),
        (0.5, Camera(far=math.inf), "three-log", "finite far"),
        (0.5, Camera(near="auto"), "standard", "auto"),
    ],
)
def test_bad_input_is_refused_with_its_cause(values, camera, encoding, cause):
    with pytest.raises(InputError, match=cause):
        decode_depth(values, camera, encoding)
