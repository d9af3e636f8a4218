"""The street grid: asphalt above the ground, and road markings at several gaps above it."""

from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np

from nearfar.geometry.arrays import Triple
from nearfar.scene.mesh import Mesh
from nearfar.scene.shapes import MeshBuilder, make_pose
from nearfar.town import palette

XS = (-120.0, -60.0, 0.0, 60.0, 120.0)  # the x of each north-south street
ZS = (-100.0, -50.0, 0.0, 50.0, 100.0)
HALF_WIDTH = 4.0
LEVEL = 0.12
MARKING_GAPS = (0.03, 0.05, 0.08)


def build(random: np.random.RandomState) -> Iterator[Mesh]:
    road, across = MeshBuilder(), np.array([-HALF_WIDTH, HALF_WIDTH])
    for x, z in product(XS, ZS):
        road.add_patch(x + across, z + across, LEVEL, palette.ASPHALT)
    road.add_patch(across / 2, (-131, ZS[0] - HALF_WIDTH), LEVEL, palette.PAVING)

    # Each segment between two crossings is built along z, then rotated and translated.
    segments = [(x, (a + b) / 2, b - a, 0) for x in XS for a, b in pairwise(ZS)]
    segments += [((a + b) / 2, z, b - a, 90) for z in ZS for a, b in pairwise(XS)]
    for number, (x, z, length, yaw) in enumerate(segments, 1):
        extent, pose = length / 2 - HALF_WIDTH, make_pose(x, LEVEL, z, yaw)
        markings = _build_markings(extent, palette.pick(random, MARKING_GAPS))
        yield markings.mesh(f"markings {number}", pose)
        if random.random_sample() < 0.6:
            car_pose = pose @ make_pose(2.8, 0, random.uniform(8 - extent, extent - 8))
            yield _build_car(palette.pick(random, palette.CARS)).mesh(f"car {number}", car_pose)
        along = np.array([-extent, extent])
        dx, dz = (along, across) if yaw else (across, along)
        road.add_patch(x + dx, z + dz, LEVEL, palette.ASPHALT)
    yield road.mesh("streets")


def _build_markings(extent: float, gap: float) -> MeshBuilder:
    builder = MeshBuilder()
    for z in np.linspace(7 - extent, extent - 7, 6):
        builder.add_patch((-0.12, 0.12), (z - 1.4, z + 1.4), gap, palette.PAINT)
    for end, x in product((-1, 1), np.linspace(-3, 3, 6)):
        z_range = (end * (extent - 0.6), end * (extent - 3.4))
        builder.add_patch((x - 0.32, x + 0.32), z_range, gap, palette.PAINT)
    return builder


def _build_car(color: Triple) -> MeshBuilder:
    builder = MeshBuilder()
    builder.add_box((0, 0.28, 0), (1.7, 0.62, 4.0), color)
    builder.add_box((0, 0.9, 0.3), (1.5, 0.48, 2.0), palette.GLASS)
    builder.add_box((0, 1.38, 0.3), (1.62, 0.08, 2.12), color)
    for z in (-1.25, 1.25):
        builder.add_box((0, 0, z), (1.82, 0.55, 0.6), palette.IRON)
    return builder
