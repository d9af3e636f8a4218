"""Trees, flowers and clouds."""

from collections.abc import Iterator

import numpy as np
from numpy.random import RandomState

from nearfar.geometry.arrays import Floats, Ints, unit
from nearfar.scene.mesh import Mesh
from nearfar.scene.shapes import MeshBuilder, circle_xz, lathe_faces
from nearfar.town import footpath, land, palette
from nearfar.town.palette import pick

# The x, z and height of the trees that frame the tour's first view.
LOOKOUT_TREES = [(-70, 194, 7.5), (-80, 180, 9.0), (-31, 198, 7.0), (-22, 194, 8.5)]


def build(random: RandomState, ground: land.Ground) -> Iterator[Mesh]:
    yield _build_lookout(random, ground)
    yield from _build_woods(random, ground)


def _make_blob(random: RandomState, rings: int, sides: int) -> tuple[Floats, Ints]:
    """Return the vertices and faces of a unit sphere with randomly displaced vertices."""
    latitude = np.linspace(-np.pi / 2, np.pi / 2, rings + 2)[:, None, None]
    points = np.cos(latitude) * circle_xz(sides) + np.sin(latitude) * (0, 1, 0)
    points[1:-1] += random.uniform(-0.6, 0.6, points[1:-1].shape) / sides
    return points.reshape(-1, 3), lathe_faces((True, *[False] * rings, True), sides)


def add_broadleaf(
    builder: MeshBuilder, random: RandomState, base: Floats, height: float, branches: int = 0
) -> None:
    height *= random.uniform(0.85, 1.15)
    leaves = pick(random, palette.LEAVES)
    trunk = height * np.array([(0.04, -0.05), (0.025, 0.5)])
    builder.add_lathe(base, trunk, 5 if branches else 3, palette.BARK)
    crowns = [((0, 0.64, 0), 0.36)]
    for side in circle_xz(5)[:branches]:
        crowns.append((0.25 * side + (0, random.uniform(0.45, 0.62), 0), 0.21))
    for center, radius in crowns:
        points, faces = _make_blob(random, *((4, 8) if branches else (3, 5)))
        colors = np.outer(1 + 0.1 * points[:, 1], leaves)
        builder.add(base + height * (radius * points + center), faces, colors)


def add_conifer(
    builder: MeshBuilder, random: RandomState, base: Floats, height: float, tiers: int
) -> None:
    height *= random.uniform(0.8, 1.25)
    needles = pick(random, palette.NEEDLES)
    for level in np.arange(tiers) * 0.7 / tiers:
        profile = [(0.27 * (1 - level), level), (0, level + 1 - 0.7 * (tiers - 1) / tiers)]
        # Rotate each tree differently, or overlapping trees would z-fight on parallel faces.
        builder.add_lathe(base, height * np.array(profile), 3 + tiers, needles, yaw=base[0])


def _build_lookout(random: RandomState, ground: land.Ground) -> Mesh:
    builder = MeshBuilder()
    for x, z, height in LOOKOUT_TREES:
        add_broadleaf(builder, random, ground.point_at(x, z), height, branches=5)
    path = footpath.center_line()
    line = path[8:-30]
    for _ in range(70):
        clump = line[random.randint(len(line))] + random.normal(0, 5, 2)
        if np.hypot(*(path - clump).T).min() < 3:
            continue
        if random.random_sample() < 0.45:
            points, faces = _make_blob(random, 3, 6)
            bush = points * random.uniform(0.5, 1.1) * (1, 0.8, 1) + ground.point_at(*clump)
            builder.add(bush + np.array([0, 0.25, 0]), faces, pick(random, palette.LEAVES[:4]))
            continue
        petals = pick(random, palette.FLOWERS)
        for base in ground.point_at(*(clump + random.normal(0, 0.5, (7, 2))).T):
            builder.add_lathe(base, [(0.02, 0), (0, 0.2)], 3, palette.LEAVES[2])
            builder.add_lathe(base, [(0.09, 0.17), (0, 0.23)], 4, petals)
    return builder.mesh("lookout plants")


def _build_woods(random: RandomState, ground: land.Ground) -> Iterator[Mesh]:
    """Scatter clumps of trees, away from fields, streets and the view from the lookout."""
    radius, bearing = 130 + 1300 * random.random_sample(3600) ** 2, random.uniform(0, 1, 3600)
    x, z = radius * np.sin(2 * np.pi * bearing), radius * np.cos(2 * np.pi * bearing)
    free = (land.noise(x, z, 110) > 0.55) & (land.lake_distance(x, z) > 1.04)
    free &= (np.abs(x) > 130) | (np.abs(z) > 110)
    free &= (np.abs(x + 30) > 76) | (z < -135) | (z > 270)
    for (west, east), (north, south) in land.field_plots(ground):
        free &= (x < west) | (x > east) | (z < north) | (z > south)
    for sector in range(24):
        builder, here = MeshBuilder(), free & (bearing * 24 // 1 == sector)
        for base, far in zip(ground.point_at(x[here], z[here]), radius[here] > 420, strict=True):
            if far:
                add_conifer(builder, random, base - (0, 1, 0), 20, tiers=1)
            elif random.random_sample() < 0.4:
                add_conifer(builder, random, base - (0, 0.5, 0), 12, tiers=3)
            else:
                add_broadleaf(builder, random, base, 10)
        yield builder.mesh(f"wood {sector + 1}")


def build_clouds(random: RandomState) -> Iterator[Mesh]:
    for number, direction in enumerate(circle_xz(13), 1):
        builder = MeshBuilder()
        center = direction * random.uniform(4200, 6000) + (0, random.uniform(1350, 1800), 0)
        along = np.cross(direction, (0, 1, 0))
        for offset in np.linspace(-1, 1, random.randint(3, 6)):
            points, faces = _make_blob(random, 4, 8)
            points[:, 1] = np.maximum(points[:, 1], 0.15 * points[:, 1])  # a flat base
            radius = random.uniform(230, 330) * (1 - 0.4 * abs(offset))
            points = center + 330 * offset * along + radius * points * (1, 0.6, 1)
            builder.add(points, faces, palette.WHITE)
        cloud = builder.mesh(f"cloud {number}")
        # Light scatters through a cloud, so bend all its normals towards the sun.
        normals = unit(cloud.vertices - center) + 1.3 * np.array(palette.DAYLIGHT.to_sun)
        vertices, faces, material = cloud.vertices, cloud.faces, palette.DISTANT
        yield Mesh(vertices, faces, cloud.name, normals, color=palette.WHITE, material=material)
