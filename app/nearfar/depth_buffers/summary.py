"""The range and precision of a decoded buffer."""

from dataclasses import dataclass

import numpy as np

from nearfar.depth_buffers.decoding import decode_pixels
from nearfar.depth_buffers.encodings import Encoding
from nearfar.depth_buffers.samples import Samples
from nearfar.geometry.arrays import Floats, Pair
from nearfar.scene.view import View


@dataclass(frozen=True)
class BufferSummary:
    """Figures for the pixels that are not empty. If there are none, the depths are None."""

    empty: int
    distinct: int = 0  # stored values
    min: float | None = None
    median: float | None = None
    max: float | None = None
    step: float | None = None  # from the median to the next depth that the file could store

    @property
    def ends(self) -> Pair | None:
        return None if self.min is None or self.max is None else (self.min, self.max)


def summarize(samples: Samples, depth: Floats, view: View, encoding: Encoding) -> BufferSummary:
    drawn = np.isfinite(depth)
    values = samples.values[drawn]
    if not (count := len(values)):
        return BufferSummary(depth.size)
    values.sort()
    distinct = 1 + int(np.count_nonzero(values[1:] != values[:-1]))
    if view.has_curve and encoding is not Encoding.RAY_LENGTH:  # depths are in the values' order
        is_median = samples.values == values[count // 2]
    else:
        is_median = depth == np.partition(depth[drawn], count // 2)[count // 2]
    row, column = np.unravel_index(np.argmax(is_median), depth.shape)
    median, value = float(depth[row, column]), np.float64(samples.values[row, column])
    neighbors = value + samples.spacing(np.array([value])) * (-1, 1)
    step = np.abs(decode_pixels(neighbors, row, column, view, encoding) - median).min()
    nearest, farthest = float(depth.min()), float(depth.max(where=drawn, initial=-np.inf))
    return BufferSummary(depth.size - count, distinct, nearest, median, farthest, float(step))
