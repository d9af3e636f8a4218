"""The blocks between the streets: a pavement, houses that face outwards, and a garden."""

from collections.abc import Iterator
from itertools import count, pairwise, product

import numpy as np

from nearfar.scene.mesh import Mesh
from nearfar.scene.shapes import MeshBuilder, make_pose
from nearfar.town import nature, palette, streets
from nearfar.town.decals import Decals
from nearfar.town.house import House

LEVEL = 0.28
HALF_X, HALF_Z = 26.0, 21.0
PAVEMENT = 2.6
SQUARE = (30.0, -25.0)

# The x and z of each house's front door within its block, and the house's yaw in degrees.
PLOTS = [
    *(
        (x, side * (HALF_Z - PAVEMENT), 90 - 90 * side)
        for side in (1, -1)
        for x in (-17.7, -5.9, 5.9, 17.7)
    ),
    *((side * (HALF_X - PAVEMENT), 0.0, 90 * side) for side in (1, -1)),
]


def build(random: np.random.RandomState, decals: Decals) -> Iterator[Mesh]:
    house_numbers = count(1)
    xs, zs = ([(a + b) / 2 for a, b in pairwise(lines)] for lines in (streets.XS, streets.ZS))
    for number, (z, x) in enumerate(product(zs[::-1], xs), 1):
        block, central = make_pose(x, LEVEL, z), abs(x) < 60
        for dx, dz, yaw in PLOTS if (x, z) != SQUARE else ():
            if central or random.random_sample() < 0.8:
                name, pose = f"house {next(house_numbers)}", block @ make_pose(dx, 0, dz, yaw)
                storeys = random.randint(1, 3)
                if central and (z < 50 or (z == 75 and dz < 0)):
                    storeys += 1
                shop = central and storeys > 1 and random.random_sample() < 0.6
                width = random.uniform(9.2, 10.8)
                yield from House(random, decals, name, pose, width, storeys, shop).meshes()
        yield _build_grounds(random, (x, z) == SQUARE).mesh(f"block {number}", block)


def _build_grounds(random: np.random.RandomState, square: bool) -> MeshBuilder:
    builder = MeshBuilder()
    for x, z in product((-0.5, 0.5), repeat=2):
        builder.add_box((x * HALF_X, -LEVEL, z * HALF_Z), (HALF_X, LEVEL, HALF_Z), palette.PAVING)
        lamp = np.array([2 * x * (HALF_X - 0.6), 0, z * HALF_Z])
        builder.add_box(lamp, (0.14, 4.2, 0.14), palette.IRON)
        builder.add_lathe(lamp, [(0.12, 4.2), (0.26, 4.7)], 4, palette.PAINT)
        builder.add_lathe(lamp, [(0, 4.7), (0.36, 4.7), (0, 5)], 4, palette.IRON)
    if square:
        for x, z in ((-19, 15), (-19, -15), (20, 15), (0, 16)):
            builder.add_patch((x - 2, x + 2), (z - 2, z + 2), 0.06, palette.GRASS)
            nature.add_broadleaf(builder, random, np.array([x, 0, z]), 7)
    else:
        builder.add_patch((-14, 14), (-9, 9), 0.06, palette.GRASS)
        for x in (-8, 0, 8):
            nature.add_broadleaf(builder, random, np.array([x, 0, random.uniform(-3, 3)]), 9)
    return builder
