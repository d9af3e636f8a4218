"""Depth formats with so few bits that every value can be drawn, and traced back to its depth."""

import numpy as np

from nearfar.geometry.arrays import Floats
from nearfar.geometry.depth import DepthCurve
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.utils.text import typeset
from nearfar.utils.theme import AXIS, BLUE, GOLD, MUTED, TEXT

EXPONENT_BITS = 3


def list_fixed_values(bits: int) -> Floats:
    return np.linspace(0, 1, 2**bits)


def list_float_values(bits: int) -> Floats:
    """Return 2^bits floats from 0 to 1. The smallest above 0 is left out, to make room for 1."""
    per_range = 2 ** (bits - EXPONENT_BITS)
    exponents, mantissas = np.divmod(np.delete(np.arange(2**bits + 1), 1), per_range)
    # As in IEEE 754, the lowest exponent has no leading 1, so that its range reaches down to 0.
    significands = (exponents > 0) + mantissas / per_range
    return np.asarray(significands * 2.0 ** (np.maximum(exponents, 1) - 2**EXPONENT_BITS))


def draw_ticks(pane: Pane2D, xs: Floats, y: float, half_height: float, color: str) -> None:
    width = 1 if len(xs) <= 32 else 0.5
    pane.line([[(x, y - half_height), (x, y + half_height)] for x in xs], color, width)


def make_curve_plot(heading: str, curve: DepthCurve, top: int = 1) -> Pane2D:
    """Return a plot of the stored value against depth, whose largest value is labelled `top`."""
    far = curve.far
    x, y = (-0.12 * far, 1.1 * far), (-0.17, 1.13)
    plot = Pane2D(heading, x, y, ("d", "value"), equal_scale=False, ticks=({}, {}))
    depths = np.geomspace(curve.near, far, 120)
    plot.line(np.column_stack([depths, curve.value(depths)]), TEXT, 1.4)
    plot.label((curve.near, -0.04), f"n = {typeset(curve.near)}", GOLD, (0, -1))
    plot.label((far, -0.04), f"f = {typeset(far)}", BLUE, (0, -1))
    for value in (0, 1):
        plot.label((-0.02 * far, value), str(value * top), MUTED, (-1, 1 - value))
    return plot


def trace_values(plot: Pane2D, curve: DepthCurve, values: Floats, color: str) -> None:
    """Draw each value across to the curve, and down to the depth that it stands for."""
    depths, tick = curve.depth(values), 0.015 * curve.far
    paths = [[(0, v), (d, v), (d, 0)] for d, v in zip(depths, values, strict=True)]
    plot.line(paths, AXIS, 0.6 if len(values) <= 32 else 0.3)
    plot.line([[(-tick, v), (tick, v)] for v in values], color, 1 if len(values) <= 32 else 0.5)
    draw_ticks(plot, depths, 0, 0.03, color)
