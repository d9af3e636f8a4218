"""Place labels beside their points, avoiding other labels and dots, and lines where possible."""

from functools import lru_cache

import numpy as np

from nearfar.geometry.arrays import Box, Floats, Pair, Pixels, unit
from nearfar.render.sprite import Sprite

# Candidate directions from the point, clockwise from straight up. y points down the page.
SIDES = np.array([(0, -1), (1, -1), (1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1)])
DISTANCES = np.array([0, 0.5, 1.1, 2])  # candidate distances from the point, in label heights
OVERLAP_COST, LINE_COST, DISTANCE_COST = 100.0, 0.35, 1.5
MOVE_COST = 6.0  # to leave the last frame's place: more than crossing a line, less than an overlap


@lru_cache(maxsize=512)
def _list_candidates(half: Pair, gap: float, toward: Pair | None) -> tuple[Floats, Floats]:
    """Return the offsets of a label's centre from its point, as 2×N, and what each costs."""
    distances = 2 * half[1] * DISTANCES[:, None, None]
    offsets = (SIDES * half + unit(SIDES) * (gap + distances)).reshape(-1, 2)
    alignment = unit(SIDES) @ unit(np.multiply(toward or (1, 1), (1, -1)))
    side_costs = (1 - alignment) * (1.2 if toward else 0.2)
    costs = (DISTANCE_COST * DISTANCES[:, None] + side_costs).ravel()
    if not (gap or toward):  # the point itself is best
        offsets, costs = np.vstack([(0, 0), offsets]), np.append(-2, costs)
    return offsets.T.copy(), costs


class LabelPlacer:
    def __init__(self, box: Box, lines: Floats, spacing: float) -> None:
        """`lines` holds the capsules to avoid. They are sampled every `spacing` pixels."""
        self.sprites: list[Sprite] = []
        self._left, self._top = box[:2]
        self._right, self._bottom = box[0] + box[2], box[1] + box[3]
        self._occupied: list[tuple[float, float, float, float]] = []  # left, top, right, bottom
        start, along = lines[:, :2].T, (lines[:, 2:4] - lines[:, :2]).T
        arc = np.concatenate([[0], np.hypot(*along).cumsum()])
        index = np.interp(np.arange(0, arc[-1], spacing), arc, np.arange(len(arc)))
        segment = index.astype(int)
        self._xs, self._ys = start.take(segment, 1) + (index - segment) * along.take(segment, 1)

    def reserve_around(self, point: Floats, radius: float) -> None:
        x, y = point.tolist()
        self._reserve(x, y, radius, radius)

    def _reserve(self, x: float, y: float, half_width: float, half_height: float) -> None:
        self._occupied.append((x - half_width, y - half_height, x + half_width, y + half_height))

    def place(self, pixels: Pixels, x: float, y: float) -> None:
        """Put a label's centre here."""
        half_height, half_width = pixels.shape[0] / 2, pixels.shape[1] / 2
        self._reserve(x, y, half_width, half_height)
        self.sprites.append(Sprite(pixels, round(x - half_width), round(y - half_height)))

    def is_free(self, pixels: Pixels, x: float, y: float) -> bool:
        """Return True if a label with its centre here is inside the box, and covers nothing."""
        left, right = x - pixels.shape[1] / 2, x + pixels.shape[1] / 2
        top, bottom = y - pixels.shape[0] / 2, y + pixels.shape[0] / 2
        if left < self._left or top < self._top or right > self._right or bottom > self._bottom:
            return False
        return not any(
            x0 < right and left < x1 and y0 < bottom and top < y1 and x0 < x1
            for x0, y0, x1, y1 in self._occupied
        )

    def add(
        self, pixels: Pixels, point: Floats, gap: float, toward: Pair | None, earlier: int | None
    ) -> int:
        """Place a label at its cheapest position, and return that candidate's number."""
        half_height, half_width = pixels.shape[0] / 2, pixels.shape[1] / 2
        offsets, costs = _list_candidates((half_width, half_height), gap, toward)
        wanted_xs, wanted_ys = point[:, None] + offsets
        xs = np.minimum(np.maximum(wanted_xs, self._left + half_width), self._right - half_width)
        ys = np.minimum(np.maximum(wanted_ys, self._top + half_height), self._bottom - half_height)
        costs = costs + np.hypot(xs - wanted_xs, ys - wanted_ys) / (2 * half_height)
        if earlier is not None and earlier < len(costs):
            costs[earlier] -= MOVE_COST

        # The other costs only add, so usually the cheapest candidate so far has already won.
        best = int(costs.argmin())
        x, y = float(xs[best]), float(ys[best])
        on_line = (abs(self._xs - x) < half_width) & (abs(self._ys - y) < half_height)
        if on_line.any() or not self.is_free(pixels, x, y):
            overlaps = self._measure_overlaps(xs, ys, half_width, half_height)
            costs += OVERLAP_COST * (np.sign(overlaps) + overlaps / (half_width * half_height))
            reach = 2 * half_height * DISTANCES[-1] + gap
            nearby = abs(self._xs - point[0]) < 2 * half_width + reach
            nearby &= abs(self._ys - point[1]) < 2 * half_height + reach
            covered = abs(xs[:, None] - self._xs[nearby]) < half_width
            covered &= abs(ys[:, None] - self._ys[nearby]) < half_height
            best = int((costs + LINE_COST * covered.sum(axis=1)).argmin())
        self.place(pixels, float(xs[best]), float(ys[best]))
        return best

    def _measure_overlaps(
        self, xs: Floats, ys: Floats, half_width: float, half_height: float
    ) -> Floats:
        """Return the area that a label at each of these centres would cover."""
        left, top, right, bottom = np.array(self._occupied).reshape(-1, 4).T[:, :, None]
        widths = np.minimum(xs + half_width, right) - np.maximum(xs - half_width, left)
        heights = np.minimum(ys + half_height, bottom) - np.maximum(ys - half_height, top)
        return np.asarray((np.maximum(widths, 0) * np.maximum(heights, 0)).sum(axis=0))
