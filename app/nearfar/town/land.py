"""The terrain: a plain for the town, a lookout hill, the lake bed, and distant mountains."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from nearfar.geometry.arrays import Floats
from nearfar.scene.mesh import Mesh
from nearfar.scene.shapes import MeshBuilder, circle_xz, clip_mesh, grid_faces
from nearfar.town import palette

CENTER = np.array([-50.0, 0.0, 215.0])
SECTORS = 96
SHADOW_RADIUS = 440.0
LAKE_CENTER, LAKE_RADII = (-40.0, -350.0), (430.0, 215.0)
WATER_LEVEL = -0.5
FIELD_GAPS = (0.15, 0.25, 0.4)
FOREST_GAP, SNOW_GAP = 8.0, 14.0

_LATTICE = np.random.RandomState(488).random_sample((64, 64))


def smoothstep(start: float, end: float, value: Floats) -> Floats:
    """Return a smooth step from 0 at `start` to 1 at `end`, which may be in either order."""
    t = np.clip((value - start) / (end - start), 0, 1)
    return np.asarray(t * t * (3 - 2 * t))


def noise(x: Floats, z: Floats, wavelength: float) -> Floats:
    """Return 2D value noise in the range 0 to 1."""
    (i, u), (j, v) = np.divmod(x / wavelength + 7.3, 1), np.divmod(z / wavelength + 3.6, 1)
    a, b, c, d = (
        _LATTICE[(i.astype(int) + di) % 64, (j.astype(int) + dj) % 64]
        for dj, di in product((0, 1), repeat=2)
    )
    u, v = smoothstep(0, 1, u), smoothstep(0, 1, v)
    return np.asarray((a + (b - a) * u) * (1 - v) + (c + (d - c) * u) * v)


def lake_distance(x: Floats, z: Floats) -> Floats:
    """Return the normalized distance from the lake: 0 at its centre, 1 where the beach begins."""
    oval = np.hypot((x - LAKE_CENTER[0]) / LAKE_RADII[0], (z - LAKE_CENTER[1]) / LAKE_RADII[1])
    away_from_pier = smoothstep(30, 160, np.abs(x) + np.abs(z + 140))
    return np.asarray(oval + 0.22 * (noise(x, z, 130) - 0.5) * away_from_pier)


def elevation(x: Floats, z: Floats) -> Floats:
    distance = np.hypot(x, z + 60)
    lookout = 40 * smoothstep(150, 0, np.hypot(0.8 * (x + 60), z - 258))
    bed = -5 * smoothstep(1.0, 0.55, lake_distance(x, z))
    hill_height = 30 + 150 * noise(x, z, 620) ** 2 + 25 * noise(x, z, 230)
    hills = smoothstep(620, 1700, distance) * hill_height
    ridges = sum(
        weight * (1 - np.abs(2 * noise(x, z, wavelength) - 1))
        for weight, wavelength in ((0.62, 2300), (0.28, 1000), (0.1, 430))
    )
    mountains = smoothstep(1900, 5600, distance) * (100 + 1450 * np.square(ridges))
    return np.asarray(lookout + bed + hills + mountains)


def _terrain_colors(points: Floats) -> Floats:
    x, y, z = points.T
    color = np.full(points.shape, palette.GRASS)
    for layer_color, amount in (
        (palette.MEADOW, 0.7 * noise(x, z, 60) * noise(z, x, 170) + 0.35 * noise(x, z, 5)),
        (palette.ROCK, smoothstep(150, 450, y)),
        (palette.SAND, smoothstep(1.02, 0.96, lake_distance(x, z))),
    ):
        color += (layer_color - color) * amount[:, None]
    return color


class Ground:
    """A polar grid around the lookout. Distant rings are wider, for even triangles on screen."""

    def __init__(self) -> None:
        radii = [0.0]
        while radii[-1] < 7000:
            on_the_shore = 320 < radii[-1] < 470
            radii.append(radii[-1] + (18 if on_the_shore else np.clip(0.11 * radii[-1], 7, 420)))
        self._radii = np.array(radii)
        self._points = self._radii[:, None, None] * circle_xz(SECTORS) + CENTER
        self._points[..., 1] = elevation(self._points[..., 0], self._points[..., 2])

    def meshes(self) -> Iterator[Mesh]:
        """Yield the near ground, the forest and snow layers, and the hills under them."""
        points = self._points.reshape(-1, 3)
        # Order faces by sector, so that frustum culling can skip long contiguous ranges.
        faces = grid_faces(len(self._radii), SECTORS, closed=True)[:, ::-1]
        faces = faces.reshape(-1, SECTORS // 4, 8, 3).swapaxes(0, 1).reshape(-1, 3)
        faces = faces[(faces < SECTORS).sum(axis=1) < 2]  # the first ring is a single point

        beyond = (self._radii[faces // SECTORS] > SHADOW_RADIUS).all(axis=1)
        colors = _terrain_colors(points)
        yield Mesh(points, faces[~beyond], "ground", color=colors)

        x, y, z = points.T
        patchy = y + 330 * (noise(x, z, 520) - 0.5)
        wooded = np.minimum(y - 110, 130 - np.abs(patchy - 240))
        for name, cover, gap, color in (
            ("forest", wooded, FOREST_GAP, palette.FOREST),
            ("snow", patchy - 720, SNOW_GAP, palette.SNOW),
        ):
            layer = clip_mesh(points + np.array([0, gap, 0]), faces, cover)
            yield Mesh(*layer, name, color=color, material=palette.DISTANT)
        yield Mesh(points, faces[beyond], "hills", color=colors, material=palette.DISTANT)

    def point_at(self, x: ArrayLike, z: ArrayLike) -> Floats:
        """Return the points at x, z on the triangle mesh, which only approximates `elevation`."""
        dx, dz = np.subtract(x, CENTER[0]), np.subtract(z, CENTER[2])
        sector, u = np.divmod(np.arctan2(dx, dz) / (2 * np.pi) * SECTORS, 1)
        band, v = np.divmod(np.interp(np.hypot(dx, dz), self._radii, range(len(self._radii))), 1)
        i, j, y = band.astype(int), sector.astype(int), self._points[..., 1]
        between = np.where(u > v, y[i, j + 1], y[i + 1, j])  # picks the quad's triangle
        low, high = np.minimum(u, v), np.maximum(u, v)
        height = y[i, j] * (1 - high) + between * (high - low) + y[i + 1, j + 1] * low
        return np.stack([dx + CENTER[0], height, dz + CENTER[2]], axis=-1)


def field_plots(ground: Ground) -> Iterator[tuple[Floats, Floats]]:
    """Yield the x and z ranges of the flat plots around the town."""
    for column, row in product(range(-7, 7), range(-3, 8)):
        x, z = 74.0 * column + np.array([4, 70]), 58.0 * row + np.array([4, 54])
        grid = np.meshgrid(np.linspace(x[0], x[1], 4), np.linspace(z[0], z[1], 4))
        samples = ground.point_at(*grid)
        in_town = np.abs(x).min() < 140 and np.abs(z).min() < 150
        if not in_town and not samples[..., 1].any():
            yield x, z


def build_fields(random: np.random.RandomState, ground: Ground) -> Iterator[Mesh]:
    for number, (x, z) in enumerate(field_plots(ground), 1):
        builder = MeshBuilder()
        gap, color = palette.pick(random, FIELD_GAPS), palette.pick(random, palette.CROPS)
        builder.add_patch(x, z, gap, color)
        yield builder.mesh(f"field {number}")
