"""`frame.depth` against where each pixel's ray meets the plane, worked out in float64."""

import math

import numpy as np
import pytest

import nearfar
from nearfar.scene.shapes import grid_faces
from tests.support.shapes import SIZE

RIGHT, UP, AHEAD = np.array([(0.8, 0.6, 0), (-0.48, 0.64, -0.6), (0.36, -0.48, -0.8)])
SLOPE = math.cos(math.radians(30)) * UP + math.sin(math.radians(30)) * AHEAD
PLACES = [np.zeros(3), np.array([1661282.9, -15.5, -7825606.3])]
everywhere = pytest.mark.parametrize("eye", PLACES, ids=["origin", "far away"])


def largest_error(renderer, eye, center, across, along, cells=1, ortho=None):
    u, v = np.meshgrid(*[np.linspace(-1, 1, cells + 1)] * 2)
    vertices = eye + center + np.outer(u, across) + np.outer(v, along)
    sheet = nearfar.Mesh(vertices, grid_faces(cells + 1, cells + 1), double_sided=True)
    camera = nearfar.Camera(eye, eye + 1e4 * AHEAD, up=UP, near=0.05, far=1e5, ortho=ortho)
    depth = renderer.render(nearfar.Scene([sheet]), camera).depth

    x, y = np.meshgrid(
        np.arange(SIZE[0]) + 0.5 - SIZE[0] / 2, SIZE[1] / 2 - 0.5 - np.arange(SIZE[1])
    )
    sideways = (x[..., None] * RIGHT + y[..., None] * UP) / SIZE[1]
    normal, drawn = np.cross(across, along), np.isfinite(depth)
    if ortho:
        true = (center - ortho * sideways[drawn]) @ normal / (AHEAD @ normal)
    else:
        true = center @ normal / ((AHEAD + 2 * math.tan(math.pi / 6) * sideways[drawn]) @ normal)
    assert drawn.mean() > 0.3
    return np.abs(depth[drawn] / true - 1).max()


@everywhere
@pytest.mark.parametrize(("cells", "limit"), [(1, 2e-7), (20, 2e-7), (60, 1e-6)])
def test_a_tilted_surface_is_exact_at_every_distance(renderer, eye, cells, limit):
    """With more faces than get a plane of their own, the rasterizer's blend remains."""
    for z in (1, 10, 100, 1000, 10_000):
        assert largest_error(renderer, eye, z * AHEAD, z / 2 * RIGHT, z / 2 * SLOPE, cells) < limit


@everywhere
@pytest.mark.parametrize("mapping", ["standard", "log"])
def test_a_vast_ground_is_exact_to_the_horizon(renderers, eye, mapping):
    level = 1e4 * (AHEAD + 0.15 * UP)
    assert largest_error(renderers(mapping), eye, -1.7 * UP, 1e4 * RIGHT, level) < 2e-7


@everywhere
def test_an_orthographic_view_is_exact(renderer, eye):
    assert largest_error(renderer, eye, 9 * AHEAD, 1e4 * RIGHT, 1e4 * SLOPE, ortho=5) < 2e-7
