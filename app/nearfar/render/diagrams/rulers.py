"""The grid, axes and ticks of a 2D pane, which depend on its visible range."""

import math
from functools import lru_cache

from nearfar.geometry.arrays import Size
from nearfar.render.diagrams.marks import Mark
from nearfar.render.diagrams.pane_2d import Pane2D, Ticks
from nearfar.utils.text import typeset
from nearfar.utils.theme import AXIS, FAINT

TICK_SPACING = 3.2  # the minimum, in ems


@lru_cache(maxsize=32)
def choose_ticks(low: float, high: float, max_count: float) -> Ticks:
    """Return labelled ticks whose step is 1, 2 or 5 times a power of ten."""
    min_step = (high - low) / max(max_count, 1)
    power = 10.0 ** math.floor(math.log10(min_step))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= min_step)
    counts = range(math.ceil(low / step), math.floor(high / step) + 1)
    return {count * step: typeset(count * step, 6) for count in counts}


def choose_log_ticks(low: float, high: float, max_count: float) -> Ticks:
    """Return ticks at powers of ten, by their logarithms. A long axis skips some."""
    step = math.ceil((high - low) / max(max_count, 1))
    powers = range(math.ceil(max(low, -300)), math.floor(min(high, 300)) + 1)
    return {power: typeset(10.0**power) for power in powers if power % step == 0}


def build_rulers(pane: Pane2D, size: Size, em: float) -> tuple[list[Mark], list[Mark], list[Ticks]]:
    """Return the grid and axes to draw under a pane, the axes' names, and their tick labels."""
    if not pane.axes:
        return [], [], []
    (left, bottom), (right, top) = pane.limits(size[0] / size[1]).tolist()
    xs = _list_ticks(pane, 0, left, right, size[0] / (TICK_SPACING * em))
    ys = _list_ticks(pane, 1, bottom, top, size[1] / (TICK_SPACING * em))
    grid, names = Pane2D(""), Pane2D("")
    vertical = [[(x, bottom), (x, top)] for x in xs]
    grid.line([*vertical, *([(left, y), (right, y)] for y in ys)], FAINT, 0.5)

    # If the origin is out of view, draw the axis at the edge, just inside the tick labels.
    em_x, em_y = (right - left) / size[0] * em, (top - bottom) / size[1] * em
    x = left + 3 * em_x if left > 0 or pane.is_log else right - em_x if right < 0 else 0
    y = bottom + 1.5 * em_y if bottom > 0 or pane.is_log else top - em_y if top < 0 else 0
    x_tip, y_tip = right - 0.3 * em_x, top - 0.3 * em_y
    grid.arrow([[(left, y), (x_tip, y)], [(x, bottom), (x, y_tip)]], AXIS, 0.7)
    names.label((x_tip, y + 0.3 * em_y), pane.axes[0], toward=(-1, 1))
    names.label((x + 0.4 * em_x, y_tip), pane.axes[1], toward=(1, -1))
    # The other axis would cross a label at 0.
    labelled = [{at: text for at, text in one.items() if at or pane.is_log} for one in (xs, ys)]
    return grid.marks, names.marks, [*labelled]


def _list_ticks(pane: Pane2D, axis: int, low: float, high: float, max_count: float) -> Ticks:
    if (given := pane.ticks[axis]) is None:
        return (choose_log_ticks if pane.is_log else choose_ticks)(low, high, max_count)
    return {math.log10(at): text for at, text in given.items()} if pane.is_log else given
