"""Find matrices whose entries or rows have labels, and put the entries in the labels' order."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from nearfar.matrices.pasted.tokens import Run

# The part of a label that counts: M11, [0][1], row2, x_axis, WPlane, xy
COUNTER = re.compile(r"\d{1,3}|(?<![A-Za-z])(?:[xyzw]{1,2}|[XYZW])(?![a-z])")
AXIS_DIGITS = str.maketrans("xyzw", "0123")
NUMBERINGS = [
    *({first + step for step in range(count)} for first in (0, 1) for count in (4, 16)),
    *({first + 10 * row + step for row in range(4) for step in range(4)} for first in (0, 11)),
]
Labelled = tuple[Iterable[str], Run]


def find_labelled_matrices(runs: list[Run]) -> list[Run]:
    """Return each set of 16 labelled entries, or of four labelled vectors."""
    scalars = [(run[0].names, run) for run in runs if len(run) == 1]
    vectors = [(run[0].names, run[:4]) for run in runs if _is_vector(run)]
    components = list(_gather_components(scalars))
    matrices = [*_sort_by_label(scalars, 16), *_sort_by_label(vectors + components, 4)]
    if not matrices and len(components) % 4 == 0:
        entries = [number for _, vector in components for number in vector]
        matrices = [entries[start : start + 16] for start in range(0, len(entries), 16)]
    return matrices


def sort_columns(entries: Run) -> Run:
    """Put a table's columns in the order of its header, if that numbers them."""
    header = entries[0].names[-4:]
    columns = [([name], entries[place::4]) for place, name in enumerate(header)]
    ordered = next(_sort_by_label(columns, 4), None)
    return [number for row in range(4) for number in ordered[row::4]] if ordered else entries


def _is_vector(run: Run) -> bool:
    """Return True for four numbers. A table may follow them with a cell such as a byte offset."""
    return len(run) == 4 or ["," in number.before for number in run[1:]] == [True] * 3 + [False]


def _gather_components(scalars: list[tuple[tuple[str, ...], Run]]) -> Iterator[Labelled]:
    """Join scalars such as x, y, z and w into vectors, each with the names that come before it."""
    counted = [(names, run) for names, run in scalars if names and COUNTER.search(names[-1])]
    start = 0
    while start < len(counted):
        group = counted[start : start + 4]
        if vector := next(_sort_by_label([(names[-1:], run) for names, run in group], 4), None):
            yield group[0][0][:-1], vector
        start += 4 if vector else 1


def _sort_by_label(items: Iterable[Labelled], count: int) -> Iterator[Run]:
    """Yield the numbers of each `count` items whose labels are alike and number them fully."""
    families: defaultdict[str, list[tuple[list[str], Run]]] = defaultdict(list)
    for names, run in items:
        # Of several names that are alike, the last is this item's.
        for form, name in {COUNTER.sub("#", name): name for name in names}.items():
            if form != name:
                families[form].append((COUNTER.findall(name), run))
    for family in families.values():
        for start in range(len(family) % count, len(family), count):
            labels, runs = zip(*family[start : start + count], strict=True)
            varying = [column for column in zip(*labels, strict=True) if len(set(column)) > 1]
            if not 0 < len(varying) <= 2:
                continue
            digits = ["".join(parts).lower() for parts in zip(*varying, strict=True)]
            places = [int(word.translate(AXIS_DIGITS)) for word in digits]
            if len(set(places)) == count and set(places) in NUMBERINGS:
                by_place = dict(zip(places, runs, strict=True))
                yield [number for place in sorted(places) for number in by_place[place]]
