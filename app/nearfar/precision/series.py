"""Data series for the plots in the window's panel and in `precision --plot`."""

import math

import numpy as np

from nearfar.geometry.arrays import Floats
from nearfar.geometry.depth import DepthCurve, DepthFormat


def distances(curve: DepthCurve, max_depth: float, count: int = 240) -> Floats:
    """Return depths from near to far or `max_depth`, evenly spaced on the plots' axis."""
    end = min(curve.far, max_depth if curve.orthographic else max(max_depth, 10 * curve.near))
    if curve.orthographic:
        return np.linspace(curve.near, end if end > curve.near else curve.far, count)
    # Stop short of the far plane: there the float reversed-Z step is almost 0, off any log axis.
    return np.geomspace(curve.near, end - 1e-3 * (end - curve.near), count)


def _index_of_value(curve: DepthCurve, value: float) -> int:
    """Count the storable values below `value`. For a positive float, that is its bit pattern."""
    value = min(max(value, 0.0), 1.0) + 0.0
    if curve.format is DepthFormat.FLOAT_32:
        return int(np.float32(value).view(np.int32))
    return round(value * ((1 << curve.format.bits) - 1))


def _value_at_index(curve: DepthCurve, indices: Floats) -> Floats:
    if curve.format is DepthFormat.FLOAT_32:
        return indices.astype(np.int32).view(np.float32).astype(np.float64)
    return np.asarray(indices / (2**curve.format.bits - 1))


def storable_values(curve: DepthCurve, depths: Floats, count: int = 32) -> tuple[Floats, int]:
    """Return every n-th storable value in the range of `depths`, and the stride n."""
    # Skip both ends: a float has a billion values next to 0 that no float32 depth produces.
    first, last = sorted(_index_of_value(curve, value) for value in curve.value(depths[[1, -2]]))
    stride = 2 ** max(math.ceil(math.log2(max(last - first, 1) / count)), 0)
    return _value_at_index(curve, np.arange(first, last + 1, stride, dtype=np.float64)), stride


def staircase(curve: DepthCurve, depth: float, steps: int = 4) -> tuple[Floats, Floats]:
    """Return the quantization staircase around `depth`: offsets from it in distance and steps."""
    center = _index_of_value(curve, float(curve.value(depth)))
    first, last = max(center - steps, 0), min(center + steps, _index_of_value(curve, 1))
    indices = np.arange(first, last + 1, dtype=np.float64)
    values = _value_at_index(curve, indices)
    edges = curve.depth((values[:-1] + values[1:]) / 2) - depth  # the rounding thresholds
    return np.repeat(edges, 2), np.repeat(indices - center, 2)[1:-1]


def histogram(values: Floats, bins: int = 40) -> Floats:
    """Return the percentage of `values` in each of `bins` equal intervals of 0..1."""
    counts, _ = np.histogram(values, bins, (0, 1))
    return np.asarray(100 * counts / max(len(values), 1))
