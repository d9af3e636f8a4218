"""Two pieces of work take turns, so that both feel the same load."""

import time
from collections.abc import Callable
from statistics import median


def seconds(work: Callable[..., object], *arguments: object) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def ratio(work: Callable[[], object], yardstick: Callable[[], object], turns: int = 7) -> float:
    """Return the median of the turns' ratios. A first turn, which may upload, is left out."""
    return median([seconds(work) / seconds(yardstick) for _ in range(turns + 1)][1:])
