"""The clock tower, the fountain, and billboards labelled with the size of their gap."""

from collections.abc import Iterator

import numpy as np

from nearfar.scene.mesh import Mesh
from nearfar.scene.shapes import MeshBuilder, make_pose
from nearfar.town import palette
from nearfar.town.blocks import LEVEL, SQUARE
from nearfar.town.decals import Decals
from nearfar.town.palette import BILLBOARD_GAPS, SHUTTERS


def build(decals: Decals) -> Iterator[Mesh]:
    yield from _build_billboards(decals)
    yield from _build_tower(decals)
    yield _build_fountain()


def _build_billboards(decals: Decals) -> Iterator[Mesh]:
    for gap, x in zip(BILLBOARD_GAPS, (-44, -18, 18, 44), strict=True):
        builder, pose = MeshBuilder(), make_pose(x, 0, 112)
        decals.add(f"gap {gap}", np.eye(4), (0, 2.4, gap), (16, 8))
        yield decals.mesh(f"billboard {gap} poster", pose)
        ends = np.array([(-8.4, 6.4, -0.3), (8.4, 6.4, -0.3)])
        builder.add_beam(ends[0], ends[1], 0.6, 8.8, palette.WHITE)
        for leg in (-5, 5):
            builder.add_box((leg, 0, -0.3), (0.35, 2.0, 0.35), palette.IRON)
        yield builder.mesh(f"billboard {gap}", pose)


def _build_tower(decals: Decals) -> Iterator[Mesh]:
    builder, pose = MeshBuilder(), make_pose(SQUARE[0] + 6, LEVEL, SQUARE[1] - 8)
    builder.add_box((0, 0, 0), (8, 30, 8), palette.STONE)
    for height in (9.0, 20.5, 29.8):
        ends = np.array([(-4.4, height, 0), (4.4, height, 0)])
        builder.add_beam(ends[0], ends[1], 8.8, 0.7, palette.WHITE)
    builder.add_lathe((0, 30, 0), [(4.3, 0), (2.4, 3.2), (0, 16)], 8, palette.COPPER)
    yield builder.mesh("clock tower", pose)
    for yaw in range(0, 360, 90):
        wall = make_pose(0, 0, 0, yaw) @ make_pose(0, 0, 4)
        decals.add("clock", wall, (0, 22.2, 0.12), (6, 6))
        decals.add("door", wall, (0, 0.05, 0.08), (2.2, 4.2))
        for height in (11.5, 16.0):
            decals.add(f"window {SHUTTERS[1]}", wall, (0, height, 0.08), (3.0, 2.4))
    yield decals.mesh("clock tower faces", pose)


def _build_fountain() -> Mesh:
    builder = MeshBuilder()
    builder.add_lathe((0, 0, 0), [(4.5, 0), (4.5, 0.8), (4, 0.8), (4, 0.3)], 12, palette.STONE)
    builder.add_lathe((0, 0, 0), [(4.2, 0.55), (0, 0.55)], 12, palette.SHALLOWS)
    column = [(0.7, 0), (0.3, 2), (1.6, 2.6), (0.25, 2.7), (0, 4)]
    builder.add_lathe((0, 0, 0), column, 8, palette.STONE)
    return builder.mesh("fountain", make_pose(SQUARE[0] - 11, LEVEL, SQUARE[1]))
