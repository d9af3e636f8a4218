"""Live plots of depth precision. Each marks the point under the cursor."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from imgui_bundle import imgui, implot
from numpy.typing import ArrayLike

from nearfar.geometry.arrays import Floats
from nearfar.geometry.depth import DepthCurve, DepthFormat, Mapping, supported_mappings
from nearfar.precision import series
from nearfar.scene.framing import diagonal_length
from nearfar.scene.scene import Scene
from nearfar.scene.spatial.planes import bounding_range
from nearfar.utils import theme
from nearfar.utils.text import number
from nearfar.viewer.gui import color, em, text
from nearfar.viewer.readback import FrameReadback

Limits = tuple[float, float]
HEIGHT = 11.2


def draw_plots(scene: Scene, readback: FrameReadback) -> None:
    curve, depth = readback.view.curve, readback.depth
    max_depth = max(diagonal_length(scene.bounds), bounding_range(scene, readback.view.camera)[1])
    depths = series.distances(curve, max_depth)
    if not curve.near <= depth <= curve.far or math.isinf(depth):
        depth = math.nan  # ImPlot skips NaN points
    plots: dict[str, Callable[[], None]] = {
        "Value": lambda: _plot_value(curve, depths, depth),
        "Close up": lambda: _plot_close_up(curve, depth),
        "Step": lambda: _plot_step(curve, depths, depth),
        "Histogram": lambda: _plot_histogram(readback.stored_values(), float(curve.value(depth))),
    }
    if imgui.begin_tab_bar("plots"):
        for name, draw in plots.items():
            if imgui.begin_tab_item_simple(name):
                draw()
                imgui.end_tab_item()
        imgui.end_tab_bar()


@contextmanager
def _plot(
    titles: tuple[str, str], x: Limits, y: Limits, log_x: bool = False, log_y: bool = False
) -> Iterator[bool]:
    flags = implot.Flags_.canvas_only | implot.Flags_.no_inputs | implot.Flags_.no_frame
    implot.push_style_var(implot.StyleVar_.plot_padding, imgui.ImVec2(0, em(0.3)))
    opened = implot.begin_plot("##plot", (-1, em(HEIGHT)), flags)
    if opened:
        implot.setup_axes(*titles)
        for axis, limits, log in ((implot.ImAxis_.x1, x, log_x), (implot.ImAxis_.y1, y, log_y)):
            implot.setup_axis_limits(axis, *limits, imgui.Cond_.always)
            implot.setup_axis_scale(axis, implot.Scale_.log10 if log else implot.Scale_.linear)
            if log and (ticks := _powers_of_ten(*limits)):
                implot.setup_axis_ticks(axis, ticks, [number(tick) for tick in ticks], False)
    yield opened
    if opened:
        implot.end_plot()
    implot.pop_style_var()


def _powers_of_ten(low: float, high: float) -> list[float]:
    powers = range(math.ceil(math.log10(low)), math.floor(math.log10(high)) + 1)
    if len(powers) < 2:
        return [low, high]
    return [10.0**power for power in powers if power % math.ceil(len(powers) / 5) == 0]


def _as_float64(values: ArrayLike) -> Floats:
    return np.array(values, dtype=np.float64, ndmin=1)


def _style(kind: str, arguments: tuple[Any, ...], **spec: Any) -> dict[str, Any]:
    """Return the keyword arguments that style one plot item.

    imgui-bundle 1.92.5, the last with wheels for Intel Macs, has set_next_*_style in place of Spec.
    """
    if hasattr(implot, "Spec"):
        return {"spec": implot.Spec(**spec)}
    getattr(implot, f"set_next_{kind}_style")(*arguments)
    return {}


def _draw_line(x: ArrayLike, y: ArrayLike, code: str, weight: float = 2.0) -> None:
    rgba, weight = color(code), em(weight / 16)
    style = _style("line", (rgba, weight), line_color=rgba, line_weight=weight)
    implot.plot_line("##line", _as_float64(x), _as_float64(y), **style)


def _draw_dots(x: ArrayLike, y: ArrayLike, code: str = theme.TEXT, size: float = 4.5) -> None:
    rgba, size = color(code), em(size / 16)
    style = _style(
        "marker",
        (implot.Marker_.circle, size, rgba, 1, rgba),
        marker=implot.Marker_.circle,
        marker_size=size,
        marker_fill_color=rgba,
        marker_line_color=rgba,
    )
    implot.plot_scatter("##dots", _as_float64(x), _as_float64(y), **style)


def _plot_value(curve: DepthCurve, depths: Floats, depth: float) -> None:
    storable, stride = series.storable_values(curve, depths)
    with _plot(
        ("distance", "stored value"),
        (depths[0], depths[-1]),
        (-0.05, 1.05),
        log_x=not curve.orthographic,
    ) as opened:
        if opened:
            _draw_line(depths, curve.value(depths), theme.ACCENT)
            _draw_dots(curve.depth(storable), storable, theme.LINES[2], size=2)
            _draw_dots(depth, curve.value(depth))
    text(f"There is a blue dot every {stride:,} depth steps.", theme.MUTED)


def _plot_close_up(curve: DepthCurve, depth: float) -> None:
    if math.isnan(depth):
        text("Point at a surface between the planes.", theme.MUTED)
        return
    offsets, steps = series.staircase(curve, depth)
    with _plot(
        ("distance from the cursor's point", "depth steps"),
        (offsets.min(initial=0), offsets.max(initial=0)),
        (-4.5, 4.5),
    ) as opened:
        if opened:
            implot.setup_axis_format(implot.ImAxis_.x1, "%.2g")
            _draw_line(offsets, steps, theme.ACCENT)
            _draw_dots(0, 0)
    text("Distances on one step store the same value.", theme.MUTED)


def _plot_step(curve: DepthCurve, depths: Floats, depth: float) -> None:
    curves = [replace(curve, mapping=mapping) for mapping in supported_mappings(curve.orthographic)]
    best = replace(curve, mapping=Mapping.REVERSED, format=DepthFormat.FLOAT_32)
    curves += [] if best in curves else [best]
    depths = depths[1:-1]
    steps = np.array([each.step(depths) for each in curves])
    limits = (steps.min() / 3, steps.max() * 3)
    with _plot(
        ("distance", "depth step"),
        (depths[0], depths[-1]),
        limits,
        not curve.orthographic,
        log_y=True,
    ) as opened:
        if opened:  # decreasing line widths keep coincident curves visible
            for line, code, weight in zip(steps, theme.LINES, (8, 4.5, 1.5, 2, 2), strict=False):
                _draw_line(depths, line, code, weight)
            _draw_dots(depth, curve.step(depth))
    text(f"In a {curve.format.label} buffer:", theme.MUTED)
    for index, (each, code) in enumerate(zip(curves, theme.LINES, strict=False)):
        if index % 3:
            imgui.same_line(0, em(1))
        suffix = "" if each.format is curve.format else f", {each.format.label}"
        text(f"{each.mapping}{suffix}", code)


def _plot_histogram(values: Floats, cursor_value: float) -> None:
    percents = series.histogram(values)
    width, top = 1 / len(percents), 1.1 * max(percents.max(), 1)
    with _plot(("stored value", "% of drawn pixels"), (-0.03, 1.03), (0, top)) as opened:
        if opened:
            rgba, centers = color(theme.ACCENT), width * (np.arange(len(percents)) + 0.5)
            style = _style("fill", (rgba,), fill_color=rgba, line_weight=0)
            implot.plot_bars("##bars", centers, percents, width, **style)
            _draw_line([cursor_value] * 2, (0, top), theme.TEXT, weight=1)
            _draw_dots(cursor_value, top / 2)
