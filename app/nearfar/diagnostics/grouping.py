"""Group the rows of arrays, with no Python loop over the rows."""

import numpy as np

from nearfar.geometry.arrays import Bools, Floats, Ints


def number_rows(*columns: Ints | Floats | Bools) -> Ints:
    """Return an ID for each row, equal for equal rows. The IDs count from 0 in sorted order."""
    order = np.lexsort(columns[::-1]) if columns[1:] else np.argsort(columns[0])
    is_new = np.zeros(len(order), dtype=bool)
    for column in columns:
        ordered = column[order]
        is_new[1:] |= ordered[1:] != ordered[:-1]
    ids = np.empty(len(order), np.int64)
    ids[order] = np.cumsum(is_new)
    return ids


def match_rows(*columns: Ints | Floats) -> Ints:
    """Like `number_rows`, but in no order. Sorting 64-bit hashes is several times faster."""
    hashes = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        hashes ^= (column + 0).astype(f"{column.dtype.kind}8").view(np.uint64)  # -0.0 + 0 is 0.0
        for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):  # those of SplitMix64
            hashes = (hashes ^ hashes >> np.uint64(31)) * np.uint64(factor)
    return number_rows(hashes)


def split_by(ids: Ints) -> list[Ints]:
    """Return the indices that have each ID, for the IDs that occur."""
    order = np.argsort(ids, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(ids[order])) + 1) if len(ids) else []


def label_components(count: int, a: Ints, b: Ints) -> Ints:
    """Return the lowest node of each node's connected component. The edges run from a to b."""
    labels = np.arange(count)
    while len(a):
        np.minimum.at(labels, np.maximum(a, b), np.minimum(a, b))
        while not np.array_equal(roots := labels[labels], labels):
            labels = roots
        differ = labels[a] != labels[b]
        a, b = labels[a][differ], labels[b][differ]
    return labels


def sort_stably(keys: Ints) -> Ints:
    """Return a stable argsort of keys below 2³¹. Sorting each key with its index is faster."""
    return np.sort(keys.astype(np.int64) << 32 | np.arange(len(keys))) & 0xFFFFFFFF


def rank_in_groups(groups: Ints) -> Ints:
    """Return how many earlier entries have the same value as each."""
    order, places = sort_stably(groups), np.arange(len(groups))
    is_first = np.diff(groups[order], prepend=-1) != 0
    ranks = np.empty(len(groups), np.int64)
    ranks[order] = places - np.maximum.accumulate(np.where(is_first, places, 0))
    return ranks
