"""The plot that `nearfar precision --plot` saves."""

import io
from collections.abc import Sequence
from itertools import cycle

from matplotlib.figure import Figure

from nearfar.geometry.depth import DepthCurve
from nearfar.precision import series
from nearfar.precision.advice import MARGIN_STEPS
from nearfar.utils.text import number

CHART_SUFFIXES = (".png", ".svg", ".pdf")


def chart_bytes(
    curves: Sequence[DepthCurve],
    max_distance: float,
    marks: Sequence[float],
    gap: float | None,
    suffix: str,
) -> bytes:
    """Plot each curve's value and step. `marks` are distances to mark on the first curve."""
    first = curves[0]
    figure = Figure(figsize=(11, 4.6), dpi=110, layout="constrained")
    figure.suptitle(f"near {number(first.near)}, far {number(first.far)}")
    values, steps = figure.subplots(1, 2)
    depths = series.distances(first, max_distance, 600)
    # Curves often coincide, so each has its own dashes, and the first is the thickest.
    for curve, dashes in zip(curves, cycle(["-", "--", ":", "-."])):
        label, width = f"{curve.mapping}, {curve.format.label}", 3.2 if curve is first else 1.6
        values.plot(depths, curve.value(depths), dashes, linewidth=width, label=label)
        steps.plot(depths[1:-1], curve.step(depths[1:-1]), dashes, linewidth=width)
    if gap:
        label = f"largest step that is safe for a gap of {number(gap)}"
        steps.axhline(gap / MARGIN_STEPS, color="black", linewidth=1, label=label)

    scale = "linear" if first.orthographic else "log"
    values.set(title="Stored value", xlabel="distance", xscale=scale)
    steps.set(
        title="Depth step", xlabel="distance", ylabel="scene units", xscale=scale, yscale="log"
    )
    values.plot(marks, first.value(marks), "ko")
    steps.set_ylim(steps.get_ylim())  # fix the limits: at a plane, a float's step is tiny
    steps.plot(marks, first.step(marks), "ko")
    for axes in (values, steps):
        axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    stream = io.BytesIO()
    figure.savefig(stream, format=suffix.lower().removeprefix("."))
    return stream.getvalue()
