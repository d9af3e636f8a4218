"""The lake. The water extends under the land, so low depth precision draws it over the shore."""

from collections.abc import Iterator

import numpy as np

from nearfar.geometry.arrays import Triple
from nearfar.scene.mesh import Mesh
from nearfar.scene.shapes import MeshBuilder, circle_xz, grid_faces, make_pose
from nearfar.town import land, palette

BOATS = [(-38, -205), (34, -228), (-110, -270), (120, -300), (-10, -345), (-220, -330), (200, -410)]


def build(random: np.random.RandomState) -> Iterator[Mesh]:
    yield _build_pier()
    for number, (x, z) in enumerate(BOATS, 1):
        pose = make_pose(x, land.WATER_LEVEL, z, random.uniform(50, 130))
        boat = _build_boat(palette.pick(random, palette.CARS))
        yield boat.mesh(f"boat {number}", pose, double_sided=True)
    yield _build_water()


def _build_water() -> Mesh:
    radii, sides = np.array([1.15, 1.0, 0.9, 0.84, 0.74, 0.6, 0.4, 0.2, 0.0]), 48
    oval = circle_xz(sides) * (land.LAKE_RADII[0], 0, land.LAKE_RADII[1])
    center = (land.LAKE_CENTER[0], land.WATER_LEVEL, land.LAKE_CENTER[1])
    points = (radii[:, None, None] * oval + center).reshape(-1, 3)
    x, _, z = points.T
    deep = land.smoothstep(0.93, 0.68, land.lake_distance(x, z))
    deep *= 0.8 + 0.2 * land.noise(x, 3 * z, 90)
    colors = palette.SHALLOWS + deep[:, None] * np.subtract(palette.DEEP_WATER, palette.SHALLOWS)
    return Mesh(points, grid_faces(len(radii), sides, closed=True), "lake", color=colors)


def _build_pier() -> Mesh:
    builder = MeshBuilder()
    for number, z in enumerate(np.arange(-132.0, -186.0, -1.5)):
        shade = 1 + 0.07 * np.sin(2.4 * number)
        builder.add_box((0, 0.25, z), (4, 0.2, 1.42), np.multiply(palette.WOOD, shade))
        for x in (-2.2, 2.2) if number % 4 == 3 else ():
            builder.add_box((x, -3, z), (0.3, 4.2, 0.3), palette.BARK)
    return builder.mesh("pier")


def _build_boat(hull_color: Triple) -> MeshBuilder:
    builder = MeshBuilder()
    deck = np.array([(0, 0.9, 4.2), (1.3, 0.8, 0.8), (1, 0.8, -3), (-1, 0.8, -3), (-1.3, 0.8, 0.8)])
    builder.add([deck * (0.6, -0.4, 0.8), deck], grid_faces(2, 5, closed=True), hull_color)
    builder.add(deck, [[0, 1, 4], [1, 2, 3], [1, 3, 4]], palette.STONE)
    builder.add_box((0, 0.7, 0.8), (0.14, 9.2, 0.14), palette.BARK)
    sails = [(0, 1.7, 0.6), (0.9, 1.8, -3), (0, 9.6, 0.6), (0, 1.2, 4), (0.7, 1.4, 1), (0, 8.4, 1)]
    builder.add(sails, [[0, 1, 2], [3, 4, 5]], palette.WHITE)
    return builder
