"""Decide whether two images, or two depth arrays, match."""

from dataclasses import dataclass, replace

import numpy as np

from nearfar.compare import causes, changes, messages
from nearfar.compare.alpha import find_hidden_differences, premultiply_pair
from nearfar.compare.messages import format_percent, format_pixels
from nearfar.compare.rasters import Raster, RasterKind
from nearfar.compare.subpixel import drop_subpixel_shifts
from nearfar.errors import InputError
from nearfar.geometry.arrays import Bools, Box, Pixels, bounding_slices
from nearfar.utils import validation

TOLERANCES = {
    RasterKind.IMAGE: 8.0,  # levels of 255: drivers differ in rounding and texture filtering
    RasterKind.DEPTH: 1e-4,  # relative to the depth
    RasterKind.INTEGER: 0.0,
}
# In a depth buffer, all distant surfaces have values just below 1.
BUFFER_TOLERANCE = 1e-6
# A speck is one or two changed pixels. A thin triangle may cover them on only some drivers.
MAX_SPECK_FRACTION = 0.0005
# Report a flip or a channel swap if undoing it leaves at most this fraction of the changes.
MAX_REMAINING_FRACTION = 0.1
DESCRIPTIONS = {
    RasterKind.IMAGE: "an image",
    RasterKind.DEPTH: "a depth array",
    RasterKind.INTEGER: "integers with no depth scale",
}


@dataclass(frozen=True)
class Limits:
    tolerance: float | None = None  # per pixel; None selects the default for the kind of raster
    max_share: float | None = None  # fraction of pixels that may change; None allows only specks
    exact_edges: bool = False

    def __post_init__(self) -> None:
        for name, maximum in (("tolerance", 255), ("max_share", 1)):
            if getattr(self, name) is not None:
                value = validation.real(getattr(self, name), name)
                if not 0 <= value <= maximum:
                    raise InputError(f"{name} is {value:g}; give a number from 0 to {maximum}.")
                object.__setattr__(self, name, value)


@dataclass(frozen=True)
class Comparison:
    a: Raster
    b: Raster
    tolerance: float
    matches: bool
    message: str
    differing: Bools | None = None  # by more than the tolerance; None if the sizes differ
    changed: Bools | None = None  # the differing pixels that no edge shift explains
    tolerated: Bools | None = None  # the pixels that differ, but within the tolerance

    @property
    def shifted(self) -> Bools | None:
        """The differing pixels that an edge shift explains."""
        if self.differing is None or self.changed is None:
            return None
        return self.differing & ~self.changed

    @property
    def is_identical(self) -> bool:
        return all(mask is not None and not mask.any() for mask in (self.differing, self.tolerated))

    @property
    def box(self) -> Box | None:
        """The bounding box of the changed pixels."""
        if self.changed is None or not (found := bounding_slices(self.changed)):
            return None
        rows, columns = found
        return columns.start, rows.start, columns.stop - columns.start, rows.stop - rows.start


def compare(a: Raster, b: Raster, names: tuple[str, str], limits: Limits) -> Comparison:
    """Compare two rasters. `names` stand for them in the message."""
    if a.kind is not b.kind:
        hint = "" if RasterKind.IMAGE in (a.kind, b.kind) else ", or give compare a --depth-scale"
        raise InputError(
            f"{names[0]} holds {DESCRIPTIONS[a.kind]}, and {names[1]} {DESCRIPTIONS[b.kind]}; "
            f"compare two of the same kind{hint}."
        )
    tolerance = _resolve_tolerance(a, b, limits.tolerance)
    if a.size != b.size:
        size_a, size_b = ("{}x{}".format(*raster.size) for raster in (a, b))
        message = f"the sizes differ: {names[0]} is {size_a}, and {names[1]} is {size_b}."
        return Comparison(a, b, tolerance, False, message)
    differing, changed = _find_changes(a, b, tolerance, limits.exact_edges)
    tolerated = _find_unequal(a, b) & ~differing
    matches, verdict = _apply_limits(changed, limits.max_share)
    if matches:
        excuses = [
            messages.describe_shifted(a, b, differing & ~changed),
            causes.describe_shift(a, b, names[1], differing, tolerance),
            messages.describe_tolerated(a, b, tolerated, tolerance, names),
        ]
        unchanged = "no pixel is beyond the limits." if any(excuses) else "nothing changed."
        sentences = [verdict or unchanged, *excuses]
    else:
        cause = (
            _describe_wrong_layout(a, b, names[1], differing, changed, tolerance)
            or causes.describe_backgrounds(a, b, names, changed)
            or causes.describe_shift(a, b, names[1], changed, tolerance)
        )
        sentences = [verdict, cause, messages.describe_changes(a, b, changed, names)]
    for raster, name in zip((a, b), names, strict=True):
        if raster.has_more_channels:
            sentences.append(f"Of {name}, only {raster.channel!r} was compared.")
    message = " ".join(filter(None, sentences))
    return Comparison(a, b, tolerance, matches, message, differing, changed, tolerated)


def _find_unequal(a: Raster, b: Raster) -> Bools:
    if a.kind is RasterKind.IMAGE:
        return changes.max_channel_difference(*premultiply_pair(a.values, b.values)) > 0
    return np.asarray((a.values != b.values) & ~(np.isnan(a.values) & np.isnan(b.values)))


def _find_changes(a: Raster, b: Raster, tolerance: float, exact_edges: bool) -> tuple[Bools, Bools]:
    """Return the pixels that differ, and those of them that no allowed shift explains."""
    if a.kind is not RasterKind.IMAGE:
        step = 1.001 * max(a.step, b.step)  # dividing by a scale rounds too
        differing = changes.find_depth_differences(a.values, b.values, tolerance, step)
        if exact_edges:
            return differing, differing
        return differing, changes.find_depth_changes(a.values, b.values, differing, tolerance, step)

    def drop_shifts(first: Pixels, second: Pixels, differing: Bools) -> Bools:
        if exact_edges or not differing.any():
            return differing
        changed = changes.find_color_changes(first, second, differing, tolerance)
        return drop_subpixel_shifts(first, second, changed, tolerance)

    channels = a.values.shape[2], b.values.shape[2]
    first, second = premultiply_pair(a.values, b.values)
    differing = changes.max_channel_difference(first, second) > tolerance
    changed = drop_shifts(first, second, differing)
    if channels != (4, 4):
        return differing, changed
    at_zero_alpha = a.keeps_transparent_colors and b.keeps_transparent_colors
    hidden = find_hidden_differences(a.values, b.values, tolerance, at_zero_alpha) & ~differing
    return differing | hidden, changed | drop_shifts(a.values[..., :3], b.values[..., :3], hidden)


def _describe_wrong_layout(
    a: Raster, b: Raster, name: str, differing: Bools, changed: Bools, tolerance: float
) -> str:
    """Describe a vertical flip or a red-blue swap in `b`. Both are common readback bugs."""
    corrected = {"is upside down": b.values[::-1]}
    if b.kind is RasterKind.IMAGE:
        swapped = b.values[..., [2, 1, 0, 3][: b.values.shape[2]]]
        corrected["has red and blue swapped"] = swapped
        corrected["is upside down, and has red and blue swapped"] = swapped[::-1]

    def count_changes(cause: str, exact_edges: bool = True) -> int:
        found = _find_changes(a, replace(b, values=corrected[cause]), tolerance, exact_edges)
        return int(np.count_nonzero(found[1]))

    counts = {cause: count_changes(cause) for cause in corrected}
    cause = min(counts, key=counts.__getitem__)
    if counts[cause] > 0.75 * np.count_nonzero(differing):  # too little gain to try the slower test
        return ""
    remaining = count_changes(cause, exact_edges=False)
    if remaining > MAX_REMAINING_FRACTION * np.count_nonzero(changed):
        return ""
    rest = f"{format_pixels(remaining)} changed" if remaining else "nothing changed"
    return f"It seems that {name} {cause}: with that undone, {rest}."


def _resolve_tolerance(a: Raster, b: Raster, given: float | None) -> float:
    if given is None:
        is_depth_buffer = a.kind is RasterKind.DEPTH and all(
            0 <= one.values.min() <= one.values.max() <= 1 for one in (a, b)
        )
        return BUFFER_TOLERANCE if is_depth_buffer else TOLERANCES[a.kind]
    if a.kind is RasterKind.IMAGE and 0 < given < 1:
        raise InputError(f"tolerance is {given:g}, but for images it is in levels of 255; try 8.")
    if a.kind is not RasterKind.IMAGE and given >= 1:
        raise InputError(f"tolerance is {given:g}, but for arrays it is relative; try 1e-4.")
    return given


def _apply_limits(changed: Bools, max_share: float | None) -> tuple[bool, str]:
    """Return whether the changes are within the limits and, if there are any, a sentence on why."""
    count = int(np.count_nonzero(changed))
    if not count:
        return True, ""
    fraction = count / changed.size
    message = f"{format_pixels(count)} changed, which is {format_percent(fraction)}"
    if max_share is not None:
        return fraction <= max_share, f"{message}; the limit is {format_percent(max_share)}."
    # In any connected patch of three or more pixels, one pixel touches two others.
    if (patches := changed & (changes.count_3x3(changed) > 2)).any():
        row, column = np.unravel_index(patches.argmax(), patches.shape)
        return False, f"{message}; the first patch is at column {column}, row {row}."
    message += f", all isolated specks; their limit is {format_percent(MAX_SPECK_FRACTION)}."
    return fraction <= MAX_SPECK_FRACTION, message
