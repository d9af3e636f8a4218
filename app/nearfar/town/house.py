"""One house. Its front wall is the plane z = 0, and it extends along -z."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nearfar.geometry.arrays import Matrix4, unit
from nearfar.geometry.transforms import compose_trs, rotation, transform_points
from nearfar.scene.mesh import Mesh
from nearfar.scene.shapes import QUAD, MeshBuilder, make_pose
from nearfar.town import palette
from nearfar.town.decals import GAPS, Decals
from nearfar.town.palette import POSTERS, SHOPS, SHUTTERS, pick

STOREY = 3.1
DEPTH = 9.0
EAVES = 0.5


@dataclass
class House:
    random: np.random.RandomState
    decals: Decals
    name: str
    transform: Matrix4
    width: float
    storeys: int
    shop: bool

    def __post_init__(self) -> None:
        self.height = self.storeys * STOREY + 0.9
        self.rise = self.random.uniform(2.6, 3.8)
        # The roof is built with its ridge along x, and rotated if the gable faces the street.
        rotated = self.random.random_sample() < 0.4
        self.ridge, self.span = (DEPTH, self.width) if rotated else (self.width, DEPTH)
        self.roof_frame = make_pose(0, self.height, -DEPTH / 2, 90 if rotated else 0)

    def meshes(self) -> Iterator[Mesh]:
        yield self._build_body().mesh(self.name, self.transform)
        self._decorate_walls()
        yield self.decals.mesh(f"{self.name} windows and signs", self.transform)
        if self.random.random_sample() < 0.6:
            self._add_roof_panels()
            yield self.decals.mesh(f"{self.name} roof panels", self.transform)

    def _build_body(self) -> MeshBuilder:
        builder = MeshBuilder()
        wall, tiles = pick(self.random, palette.WALLS), pick(self.random, palette.ROOFS)
        builder.add_box((0, 0, -DEPTH / 2), (self.width, self.height, DEPTH), wall)
        x, z, rise = self.ridge / 2, self.span / 2, self.rise
        for side in (1, -1):
            frame = self.roof_frame @ np.diag([side, 1, side, 1])
            gable = np.array([(x, 0, z), (x, 0, -z), (x, rise, 0)])
            builder.add(transform_points(frame, gable), [[0, 1, 2]], wall)
            # Each side of the roof is a slab: top, underside, lower edge and two side edges.
            drop, end = -rise * EAVES / z, x + 0.35
            under = np.array(
                [(-end, drop, z + EAVES), (end, drop, z + EAVES), (end, rise, 0), (-end, rise, 0)]
            )
            slab = transform_points(frame, np.vstack([under, under + np.array([0, 0.25, 0])]))
            builder.add(slab[4:], QUAD, np.outer((0.94, 0.94, 1.06, 1.06), tiles))
            trim = np.array([[3, 2, 1, 0], [0, 1, 5, 4], [1, 2, 6, 5], [3, 0, 4, 7]])
            builder.add(slab, trim[:, QUAD].reshape(-1, 3), palette.STONE)
        chimney = (self.random.uniform(1 - x, x - 1), rise - 1, 0)
        builder.add_box(chimney, (0.8, 2.3, 0.7), np.multiply(wall, 0.88), self.roof_frame)
        return builder

    def _decorate_walls(self) -> None:
        window, half = f"window {pick(self.random, SHUTTERS)}", self.width / 2
        front, back = make_pose(0, 0, 0), make_pose(0, 0, -DEPTH, 180)
        gap = pick(self.random, GAPS[:3])
        columns = (-0.31 * self.width, 0.0, 0.31 * self.width)
        if self.shop:
            self.decals.add("shop front", front, (0, 0.1, gap), (7.4, 2.5))
            self.decals.add(pick(self.random, list(SHOPS)), front, (0, 2.75, 0.2), (5.8, 1.1))
        else:
            self.decals.add("door", front, (0, 0.05, gap), (1.2, 2.4))
            self._add_windows(window, front, columns[::2], range(1), gap)
        self._add_windows(window, front, columns, range(1, self.storeys), gap)
        self._add_windows(window, back, columns, range(self.storeys), gap)
        for side in (1, -1):
            wall = make_pose(side * half, 0, -DEPTH / 2, side * 90)
            if self.storeys > 1 and self.random.random_sample() < 0.4:
                base = (0, self.height - 5.9, pick(self.random, GAPS))
                self.decals.add(pick(self.random, list(POSTERS)), wall, base, (3.9, 5.2))
            else:
                self._add_windows(window, wall, (-2.1, 2.1), range(self.storeys), gap)

    def _add_windows(
        self, name: str, wall: Matrix4, columns: tuple[float, ...], storeys: range, gap: float
    ) -> None:
        for storey in storeys:
            for x in columns:
                self.decals.add(name, wall, (x, 1.15 + STOREY * storey, gap), (2.0, 1.5))

    def _add_roof_panels(self) -> None:
        """Add solar panels to the side of the roof that faces more to the south."""
        side = 1 if (self.transform @ self.roof_frame)[:3, 2] @ (-0.3, 0, 1) > 0 else -1
        slope = np.array([self.span / 2, self.rise])
        tilt = rotation((1, 0, 0), -np.arcsin(unit(slope)[0]))
        frame = self.roof_frame @ np.diag([side, 1, side, 1])
        roof = frame @ compose_trs((0, 0.25, slope[0]), tilt)
        base = (0, 0.7, pick(self.random, GAPS))
        self.decals.add("panel", roof, base, (0.7 * self.ridge, 0.58 * float(np.hypot(*slope))))
