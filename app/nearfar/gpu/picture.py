"""A picture that is still on the GPU. It lasts until its pipeline draws again."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nearfar.gpu.target import Output, Target
from nearfar.scene.view import View


@dataclass(frozen=True)
class Side:
    """One side of a split screen, or the whole of a plain picture. Its planes are fitted."""

    view: View
    target: Target
    fighting: float | None  # the share of its pixels, in the `fights` view

    def read(self, output: Output) -> NDArray[Any]:
        columns = self.target.columns
        return self.target.read(output, (columns.start, 0, len(columns), self.view.size[1]))


@dataclass(frozen=True)
class Picture:
    sides: list[Side]

    @property
    def view(self) -> View:
        return self.sides[0].view

    @property
    def target(self) -> Target:
        """The first side's target, where the colours of all are gathered."""
        return self.sides[0].target

    def read(self, output: Output) -> NDArray[Any]:
        if output is Output.COLOR or len(self.sides) == 1:
            return self.target.read(output)
        return np.hstack([side.read(output) for side in self.sides if side.target.columns])

    def side_at(self, column: int) -> Side:
        return next(side for side in self.sides if column in side.target.columns)

    def depth_at(self, column: int, row: int) -> float:
        return float(self.side_at(column).target.read(Output.DEPTH, (column, row, 1, 1))[0, 0])
