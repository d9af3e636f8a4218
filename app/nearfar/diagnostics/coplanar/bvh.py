"""A bounding volume hierarchy, traversed a whole level at a time so that numpy does the work."""

from collections.abc import Iterator

import numpy as np

from nearfar.diagnostics.grouping import rank_in_groups
from nearfar.geometry.arrays import Bools, Floats, Ints

CHUNK = 1 << 15  # box tests at a time, so that their arrays stay in the CPU's cache
# A level may keep this many pairs. Ordinary models stay far below it.
MIN_PAIR_LIMIT, PAIRS_PER_ITEM = 2_000_000, 16
THINNING = 16  # over the limit, keep about this much less, since every pair has four child pairs
MIXED = -1  # the group of a node whose items are in several
TINY = 1e-30  # replaces a direction's 0, for which the slab test would compute 0 × inf


class Bvh:
    """A complete binary tree over boxes in the order given. Node k has the children 2k and 2k + 1.

    `low` and `high` are axis × item. There may be more axes than x, y and z.
    """

    def __init__(self, low: Floats, high: Floats) -> None:
        self.count = low.shape[1]
        self.is_complete = True  # False once `find_pairs` has had to leave some out
        self.ray_tests = 0  # how many boxes `trace` has tested so far
        self._levels = [(low, high)]  # from the leaves up to the root
        while low.shape[1] > 1:
            if low.shape[1] % 2:  # pad with an empty box
                low = np.pad(low, ((0, 0), (0, 1)), constant_values=np.inf)
                high = np.pad(high, ((0, 0), (0, 1)), constant_values=-np.inf)
                self._levels[-1] = low, high
            low = np.minimum(low[:, ::2], low[:, 1::2])
            high = np.maximum(high[:, ::2], high[:, 1::2])
            self._levels.append((low, high))

    def find_pairs(self, groups: Ints) -> Ints:
        """Return, as 2×N, the pairs of items whose boxes overlap, except pairs within one group."""
        limit = max(MIN_PAIR_LIMIT, PAIRS_PER_ITEM * self.count)
        levels = list(zip(self._levels, self._label_nodes(groups), strict=True))
        pairs = np.empty((2, 0), np.intp)
        for (low, high), labels in reversed(levels[:-1]):  # from the root's children down
            candidates = _list_child_pairs(pairs, len(labels))
            pairs = np.hstack([_keep_overlapping(low, high, labels, a, b) for a, b in candidates])
            if pairs.shape[1] > limit:
                per_node = max(2, limit // (THINNING * len(labels)))
                pairs = pairs[:, _select_few_each(pairs, per_node)]
                self.is_complete = False
        return pairs

    def _label_nodes(self, groups: Ints) -> list[Ints]:
        """Return, for each level, the group that all of a node's items are in, or MIXED."""
        labels = [np.resize(groups, self._levels[0][0].shape[1])]  # an empty box takes any label
        for low, _ in self._levels[1:]:
            left, right = labels[-1][::2], labels[-1][1::2]
            labels.append(np.resize(np.where(left == right, left, MIXED), low.shape[1]))
        return labels

    def trace(self, origins: Floats, directions: Floats) -> Iterator[tuple[Ints, Ints]]:
        """Yield the indices of rays, and of the items whose boxes they meet."""
        starts = origins.T.copy()
        reciprocals = 1 / np.where(directions.T == 0, TINY, directions.T)
        rays = np.arange(len(origins))
        stack = [(len(self._levels) - 1, rays, np.zeros_like(rays))]  # all start at the root
        while stack:
            level, rays, nodes = stack.pop()
            if len(rays) > CHUNK:
                stack.append((level, rays[:CHUNK], nodes[:CHUNK]))
                stack.append((level, rays[CHUNK:], nodes[CHUNK:]))
                continue
            self.ray_tests += len(rays)
            low, high = self._levels[level]
            # The slab test: a ray is in a box once it is between the two planes of every axis.
            enter, leave = np.zeros(1), np.full(1, np.inf)
            for axis in range(3):
                start, reciprocal = starts[axis][rays], reciprocals[axis][rays]
                to_low = (low[axis][nodes] - start) * reciprocal
                to_high = (high[axis][nodes] - start) * reciprocal
                enter = np.maximum(enter, np.minimum(to_low, to_high))
                leave = np.minimum(leave, np.maximum(to_low, to_high))
            hit = (enter <= leave) & np.isfinite(to_low)  # an empty box's sides are infinite
            rays, nodes = rays[hit], nodes[hit]
            if level == 0:
                yield rays, nodes
            elif len(rays):
                stack.append((level - 1, np.tile(rays, 2), np.append(2 * nodes, 2 * nodes + 1)))


def _keep_overlapping(low: Floats, high: Floats, labels: Ints, a: Ints, b: Ints) -> Ints:
    """Return, as 2×N, the pairs of nodes that overlap on every axis, and are not one group."""
    for axis in range(len(low)):  # each axis leaves fewer pairs for the next
        keep = low[axis].take(a) <= high[axis].take(b)
        keep &= low[axis].take(b) <= high[axis].take(a)
        if axis == 0:
            keep &= (labels.take(a) != labels.take(b)) | (labels.take(a) == MIXED)
        a, b = a.compress(keep), b.compress(keep)
    return np.array([a, b])


def _list_child_pairs(pairs: Ints, child_count: int) -> Iterator[tuple[Ints, Ints]]:
    """Yield all siblings, and the four pairs of children of each pair of nodes."""
    siblings = np.arange(0, child_count, 2)
    yield siblings, siblings + 1
    for start in range(0, pairs.shape[1], CHUNK):
        a, b = 2 * pairs[:, start : start + CHUNK]
        yield from ((a + left, b + right) for left in (0, 1) for right in (0, 1))


def _select_few_each(pairs: Ints, count: int) -> Bools:
    """Keep some pairs of every node. Thousands of boxes in one place would take quadratic time."""
    return np.asarray((rank_in_groups(pairs[0]) < count) | (rank_in_groups(pairs[1]) < count))
