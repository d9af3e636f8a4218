"""Warn of a buffer that was probably decoded in the wrong way, or cut off by the near plane.

These are heuristics. Most look at a coarse grid of pixels, so their cost does not grow with size.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nearfar.depth_buffers.background import find_largest
from nearfar.depth_buffers.decoding import count_out_of_range, decode_pixels
from nearfar.depth_buffers.encodings import Encoding
from nearfar.depth_buffers.samples import Samples, to_samples
from nearfar.depth_buffers.summary import BufferSummary
from nearfar.geometry.arrays import Bools, Floats
from nearfar.geometry.depth import Mapping
from nearfar.scene.view import View
from nearfar.utils.text import number
from nearfar.utils.validation import MAX_MAGNITUDE

GRID_SIDE = 96
MIN_VOTES = 12
FLATTER = 8  # how many times less a surface must bend under another encoding, to vote for it
CROWDED = 0.3  # a median value this close to the near plane's is a depth within 1.43 × near
CROWDING = "most of the pixels are just behind the near plane"
WIDE_RANGE = 50  # a far/near below this was fitted to the scene, which may then crowd the plane
NOISY = 0.4
MAX_EDGE_PIXELS = 100_000
MIN_BACKGROUND_SHARE = 0.01
BACKGROUND_RATIO = 20  # one value this many times farther than all others is no surface
ROUND_BACKGROUND_RATIO = 2  # the same, for 100, 1000 and so on
TRY_MILLIMETRES = "try --encoding linear, with --scale 1000 for millimetres"
ALTERNATIVES = {
    Encoding.STANDARD: "a perspective depth buffer, which is not linear",
    Encoding.LINEAR_01: "already linear",
    Encoding.LINEAR_NEAR_FAR: "linear from the near plane to the far one",
    Encoding.THREE_LOG: "three.js's logarithmic depth",
    Encoding.LOG: "nearfar's logarithmic depth",
    Encoding.LINEAR: "depth along the view axis",
    Encoding.RAY_LENGTH: "distance from the eye",
}
OPPOSITES = {
    Encoding.REVERSED: Encoding.STANDARD,
    Encoding.THREE_PACKED: Encoding.THREE_PACKED_REVERSED,
    Encoding.THREE_PACKED_REVERSED: Encoding.THREE_PACKED,
}


@dataclass(frozen=True)
class DecodedBuffer:
    pixels: NDArray[Any]  # as stored
    samples: Samples
    depth: Floats
    view: View
    encoding: Encoding
    summary: BufferSummary
    missing: Bools | None = None  # pixels whose 0 was taken to mean no depth

    @property
    def may_be_millimetres(self) -> bool:
        """True for 16-bit integers that were read as fractions of their maximum."""
        is_16_bit = self.pixels.dtype.kind == "u" and self.pixels.itemsize == 2
        return is_16_bit and self.encoding.is_normalized

    @cached_property
    def grid(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """Evenly spaced rows and columns, which index an image."""
        rows, columns = (np.arange(0, n, math.ceil(n / GRID_SIDE)) for n in self.depth.shape)
        return rows[:, None], columns

    @cached_property
    def grid_values(self) -> Floats:
        return np.asarray(self.samples.values[self.grid], dtype=np.float64)


def find_warnings(buffer: DecodedBuffer) -> list[str]:
    """Return the likeliest problem, if any. One mistake often trips the later checks too."""
    checks = (
        _check_range,
        _check_bytes,
        _check_flatness,
        _check_direction,
        _check_background,
        _check_near_plane,
    )
    with np.errstate(all="ignore"):
        warnings = [next(filter(None, (check(buffer) for check in checks)), None)]
    warnings.append(_check_missing(buffer))
    if not buffer.summary.distinct and not warnings[0]:
        warnings.append("every pixel is empty; was the buffer read after it was cleared?")
    if buffer.encoding.is_normalized and (count := np.isnan(buffer.samples.values).sum()):
        warnings.append(f"{count:,} pixels hold NaN, and count as empty.")
    return list(filter(None, warnings))


def _check_range(buffer: DecodedBuffer) -> str | None:
    values = buffer.samples.values
    if not buffer.encoding.is_normalized or not (count := count_out_of_range(values)):
        return None
    finite = values[np.isfinite(values)]
    low, high = float(finite.min()), float(finite.max())
    if low >= 0:
        cause = _suggest_distances(buffer)
    elif low >= -1 and high <= 1:
        cause = "If they are z in NDC, from -1 to 1, store (z + 1) / 2."
    elif high <= 0:
        cause = "If they are z in eye space, they are already linear, but negative."
    else:
        cause = "Check the type and the byte order."
    span = f"values run from {number(low)} to {number(high)}"
    return f"{span}, so {count:,} pixels are outside 0..1 and count as empty. {cause}"


def _suggest_distances(buffer: DecodedBuffer) -> str:
    """Tell depths from ray lengths, which takes the right field of view."""
    if _find_flattest(replace(buffer, encoding=Encoding.LINEAR)) is Encoding.RAY_LENGTH:
        return "They are probably distances from the eye; try --encoding ray-length."
    return (
        "The buffer is probably already linear; try --encoding linear or, for distances from the "
        "eye, --encoding ray-length with the --fov."
    )


def _check_bytes(buffer: DecodedBuffer) -> str | None:
    """Detect packed bytes in another order. Low bytes in place of high ones look like noise."""
    if not buffer.encoding.is_packed:
        return None
    pixels, encoding = buffer.pixels[buffer.grid], buffer.encoding
    others = {
        "try --encoding three-packed, for three.js r167 and later": (pixels, Encoding.THREE_PACKED),
        "try --encoding carla": (pixels, Encoding.CARLA),
    }
    if encoding is Encoding.CARLA:
        others = {"it may be BGRA, or three-packed": (pixels[..., 2::-1], encoding)}
    elif pixels.shape[2] == 4:
        old = "try --encoding three-packed-old, for three.js before r167"
        others = {old: (pixels, Encoding.THREE_PACKED_OLD), **others}
    noise = {hint: _measure_noise(to_samples(*other).values) for hint, other in others.items()}
    best = min(noise, key=noise.__getitem__)
    if _measure_noise(buffer.grid_values) > max(NOISY, 2 * noise[best]):
        return (
            f"the depths look like noise, but are smooth with the bytes in another order; {best}."
        )
    return None


def _measure_noise(values: NDArray[Any]) -> float:
    """Return the mean change between neighbours over the spread. White noise gives 1.3."""
    drawn = np.where((values > 0) & (values < 1), values, np.nan)
    changes = [change[change >= 0] for change in (abs(np.diff(drawn, axis=i)) for i in (0, 1))]
    if min(map(len, changes)) < MIN_VOTES or not (
        spread := np.nanmean(abs(drawn - np.nanmean(drawn)))
    ):
        return NOISY  # no evidence either way
    return float(max(change.mean() for change in changes) / spread)


def _check_flatness(buffer: DecodedBuffer) -> str | None:
    best = _find_flattest(buffer)
    if best is buffer.encoding:
        return None
    advice = f"try --encoding {'standard or reversed' if best is Encoding.STANDARD else best}"
    if best is Encoding.LINEAR_01 and buffer.may_be_millimetres:  # they differ only in scale
        advice = f"{TRY_MILLIMETRES}, or linear01 if the largest integer stands for far"
    cause = f"the buffer is probably {ALTERNATIVES[best]}"
    return f"flat surfaces come out curved, so {cause}; {advice}."


def _find_flattest(buffer: DecodedBuffer) -> Encoding:
    """Return the encoding under which most surfaces are flat: 1/z is linear across a plane."""
    view, encoding = buffer.view, buffer.encoding
    if not view.camera.is_perspective or not view.has_curve or encoding.is_packed:
        return encoding
    best, (own, is_bent) = encoding, _measure_bend(buffer, encoding)
    for other in _list_alternatives(buffer):  # each challenges the best so far
        bend, is_other_bent = _measure_bend(buffer, other)
        votes = np.count_nonzero(is_bent & (FLATTER * bend < own))
        against = np.count_nonzero(is_other_bent & (FLATTER * own < bend))
        if votes >= np.max([MIN_VOTES, np.count_nonzero(is_bent) / 10, 3 * against]):
            best, own, is_bent = other, bend, is_other_bent
    return best


def _list_alternatives(buffer: DecodedBuffer) -> list[Encoding]:
    others = [] if buffer.encoding.is_normalized else [Encoding.LINEAR, Encoding.RAY_LENGTH]
    if not count_out_of_range(buffer.grid_values):
        others.append(Encoding.STANDARD)
        if buffer.encoding.is_normalized and math.isfinite(buffer.view.curve.far):
            others += [
                Encoding.LINEAR_01,
                Encoding.LINEAR_NEAR_FAR,
                Encoding.THREE_LOG,
                Encoding.LOG,
            ]
        elif buffer.encoding.is_normalized:
            others.append(Encoding.LINEAR)
    return others


def _take_triples(image: Floats) -> list[Floats]:
    """Return the first, middle and last of evenly spaced triples, down and across."""
    parts = np.s_[:-4], np.s_[2:-2], np.s_[4:]
    return [np.concatenate([image[part].ravel(), image[:, part].ravel()]) for part in parts]


def _measure_bend(buffer: DecodedBuffer, encoding: Encoding) -> tuple[Floats, Bools]:
    """Return how far each triple's 1/z is from a line, and whether rounding cannot explain that.

    The distance is relative to the line's slope. It is NaN across the edge of a surface.
    """
    view, values = replace(buffer.view, mapping=encoding.mapping), buffer.grid_values
    depth, next_depth = (
        decode_pixels(v, *buffer.grid, view, encoding)
        for v in (values, values + buffer.samples.spacing(values))
    )
    before, middle, after = _take_triples(np.where(np.isfinite(depth), 1 / depth, np.nan))
    rounding = np.max(_take_triples(abs(1 / next_depth - 1 / depth)), axis=0)
    offset, slope = abs(middle - (before + after) / 2), abs(after - before)
    is_smooth = offset < 0.4 * slope
    return np.where(is_smooth, offset / slope, np.nan), is_smooth & (offset > 4 * rounding)


def _check_direction(buffer: DecodedBuffer) -> str | None:
    """Detect reversed-Z. A buffer is cleared to its far value, and most others are close to it."""
    view, encoding = buffer.view, buffer.encoding
    if not encoding.is_projected or buffer.missing is not None:
        return None
    farness = buffer.grid_values if view.mapping.clear_depth else 1 - buffer.grid_values
    inside = farness[(farness > 0) & (farness < 1)]
    median = np.median(inside) if len(inside) else 0.0
    is_wide = view.has_curve and view.camera.is_perspective
    is_wide = is_wide and view.curve.far >= WIDE_RANGE * view.curve.near
    at_near, at_far = np.mean(farness <= 2.0**-24), np.mean(farness >= 1)
    if at_far > at_near:  # the background is right
        if is_wide and len(inside) and median < CROWDED / 3:
            advice = TRY_MILLIMETRES if buffer.may_be_millimetres else "try --encoding linear01"
            return f"{CROWDING}, so the buffer may be already linear; {advice}."
        return None
    if at_near > 0.01 and (median < 0.5 or not is_wide):
        sign = f"{at_near:.0%} of the pixels are exactly at the near plane, like a background"
    elif is_wide and len(inside) and median < CROWDED:
        sign = CROWDING
    else:
        return None
    if encoding is Encoding.THREE_PACKED_OLD:
        return f"{sign}; clear the render target to white."
    state = "not reversed" if view.mapping is Mapping.REVERSED else "reversed"
    other = OPPOSITES.get(encoding, Encoding.REVERSED)
    warning = f"{sign}, so the buffer is probably {state}; try --encoding {other}."
    if buffer.may_be_millimetres:
        warning += f" If its integers are distances, {TRY_MILLIMETRES}."
    return warning


def _check_missing(buffer: DecodedBuffer) -> str | None:
    if buffer.missing is None:
        return None
    warning = (
        f"{np.count_nonzero(buffer.missing):,} pixels hold 0, and no other is close to the near "
        "plane, so they count as empty."
    )
    if buffer.encoding.is_projected:
        warning += " If the buffer is reversed-Z, use --encoding reversed."
    if buffer.may_be_millimetres:
        warning += f" If its integers are distances, {TRY_MILLIMETRES}."
    return warning


def _check_background(buffer: DecodedBuffer) -> str | None:
    """Detect a background at a far plane that was not given: one value, well beyond all others."""
    view, values = buffer.view, buffer.grid_values
    if buffer.encoding.is_normalized or not view.has_curve or view.curve.far < MAX_MAGNITUDE:
        return None
    largest = find_largest(values)
    share, rest = np.mean(values == largest), find_largest(np.where(values < largest, values, 0))
    if share < MIN_BACKGROUND_SHARE or rest <= 0:
        return None
    power = 10 ** round(math.log10(largest))
    is_round = power >= 100 and math.isclose(largest, power, rel_tol=1e-3)
    if largest < rest * (ROUND_BACKGROUND_RATIO if is_round else BACKGROUND_RATIO):
        return None
    return (
        f"{share:.0%} of the pixels hold {number(largest, 6)}, well beyond all others. If that is "
        f"the background, give --far {number(largest, 6)}, so that they count as empty."
    )


def _check_near_plane(buffer: DecodedBuffer) -> str | None:
    """Detect surfaces that touch the near plane, or would cross it within the next pixel."""
    view, depth, nearest = buffer.view, buffer.depth, buffer.summary.min
    if not view.has_curve or nearest is None:
        return None
    near, far = view.curve.near, view.curve.far
    reach = 0.25 * min(near if view.camera.is_perspective else math.inf, far - near)
    if nearest > near + reach or math.isinf(reach):
        return None
    close = np.flatnonzero(depth <= near + reach)
    rows, columns = np.divmod(close[:: len(close) // MAX_EDGE_PIXELS + 1], depth.shape[1])
    z = depth[rows, columns]
    cut = z <= near + reach / 250
    for down, right in ((1, 0), (-1, 0), (0, 1), (0, -1)):
        second, first, beyond = (
            depth.take((rows + n * down).clip(0, len(depth) - 1) * depth.shape[1]
                       + (columns + n * right).clip(0, depth.shape[1] - 1))
            for n in (-2, -1, 1)
        )  # fmt: skip
        slope = first - z
        is_smooth = abs(second - first - slope) < slope / 2
        cut |= is_smooth & (z - slope < near) & (beyond > first)
    if np.count_nonzero(cut) < 3:
        return None
    remedy = "lower near in the engine"
    if buffer.encoding.is_packed and math.isclose(nearest, near, rel_tol=1e-6):
        remedy += ", or if that is the background, clear it to white"
    return (
        f"surfaces reach the near plane at {number(near)}, so it has probably cut off what is "
        f"closer; {remedy}."
    )
