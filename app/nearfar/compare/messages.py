"""Messages that describe the result of a comparison."""

import numpy as np
from PIL import Image

from nearfar.compare.alpha import premultiply_pair
from nearfar.compare.changes import max_channel_difference
from nearfar.compare.rasters import Raster, RasterKind
from nearfar.geometry.arrays import Bools, Pixels
from nearfar.utils.text import count, number

CHANNELS = ("red", "green", "blue", "alpha")
LUMA_WEIGHTS = (0.2126, 0.7152, 0.0722)  # Rec. 709
MIN_MEAN_CHANGE = 0.05  # in levels; a smaller one is printed as 0.0


def format_pixels(total: int | np.intp) -> str:
    return count(int(total), "pixel")


def format_percent(fraction: float) -> str:
    return f"{number(100 * fraction, 3)}%"


def describe_shifted(a: Raster, b: Raster, shifted: Bools) -> str:
    """Say how much of a match rests on the rule that an edge may shift."""
    if not shifted.any():
        return ""
    size = ""
    if a.kind is RasterKind.IMAGE:
        differences = max_channel_difference(a.values[..., :3], b.values[..., :3])
        if largest := int(differences.max(where=shifted, initial=0)):
            size = f", with differences of up to {count(largest, 'level')}"
    return f"An edge shift of up to one pixel excuses {_format_share(shifted)}{size}."


def describe_tolerated(
    a: Raster, b: Raster, tolerated: Bools, tolerance: float, names: tuple[str, str]
) -> str:
    """Say how much of a match rests on the tolerance."""
    if not tolerated.any():
        return ""
    if a.kind is RasterKind.IMAGE:
        first, second = premultiply_pair(a.values, b.values)
        largest = max_channel_difference(first, second).max(where=tolerated, initial=0)
        return (
            f"The tolerance of {tolerance:g} excuses {_format_share(tolerated)}, with differences "
            f"of up to {count(int(largest), 'level')}. "
            f"{_describe_mean_change(first, second, tolerated, names[1])}"
        )
    values_a, values_b = (one.values[tolerated].astype(float) for one in (a, b))
    relative = np.abs(values_b - values_a) / np.maximum(np.abs(values_a), np.abs(values_b))
    rounding = ", with the file's rounding," if a.step or b.step else ""
    return (
        f"The tolerance of {number(tolerance)}{rounding} excuses {_format_share(tolerated)}, "
        f"with relative differences of up to {number(relative.max(), 2)}."
    )


def describe_changes(a: Raster, b: Raster, changed: Bools, names: tuple[str, str]) -> str:
    """Give the size and the direction of the changes."""
    if a.kind is not RasterKind.IMAGE:
        return _describe_values(a, b, changed, names)
    description = _describe_colors(a.values, b.values, changed, names)
    if all(one.values.shape[2] == 4 and not one.values[changed, 3].any() for one in (a, b)):
        description += (
            " All of them have an alpha of 0. Their colours are compared because a window shows "
            "them; if they do not matter, set them to 0 in both images."
        )
    return description


def _format_share(mask: Bools) -> str:
    total = np.count_nonzero(mask)
    return f"{format_pixels(total)} ({format_percent(total / mask.size)})"


def _describe_colors(a: Pixels, b: Pixels, changed: Bools, names: tuple[str, str]) -> str:
    if a.shape[2] != b.shape[2]:
        a, b = (np.asarray(Image.fromarray(one).convert("RGBA")) for one in (a, b))
    differences = np.where(changed, max_channel_difference(a, b), 0)
    at = row, column = np.unravel_index(differences.argmax(), differences.shape)
    return (
        f"{_describe_mean_change(a, b, changed, names[1])} The largest difference is "
        f"{count(int(differences[at]), 'level')} at column {column}, row {row}, where "
        f"{names[0]} has {tuple(a[at].tolist())}, and {names[1]} {tuple(b[at].tolist())}."
    )


def _describe_mean_change(a: Pixels, b: Pixels, mask: Bools, name: str) -> str:
    """Describe the change of brightness, and of each channel, over the pixels of the mask."""
    before, after = (
        np.array([pixels[..., k].mean(where=mask) for k in range(pixels.shape[2])])
        for pixels in (a, b)
    )
    changes = zip(CHANNELS, after - before, strict=False)
    levels = ", ".join(f"{channel} {change:+z.1f}" for channel, change in changes)
    old, new = before[:3] @ LUMA_WEIGHTS, after[:3] @ LUMA_WEIGHTS
    brightness = "darker" if new < old else "brighter"
    if abs(new - old) < MIN_MEAN_CHANGE:
        brightness = "as bright"
    elif new < 2 * old:  # beyond that, and from black, a percentage says little
        brightness = f"{number(100 * abs(new - old) / old, 2)}% {brightness}"
    return f"In those, {name} is {brightness} on average: {levels}."


def _describe_values(a: Raster, b: Raster, changed: Bools, names: tuple[str, str]) -> str:
    """Describe the largest difference, the range of relative changes, and any missing depths."""
    indices, values_a, values_b = np.flatnonzero(changed), a.values[changed], b.values[changed]

    def describe_pixel(index: np.intp) -> str:
        row, column = divmod(indices[index], changed.shape[1])
        values = f"{names[0]} has {values_a[index]!s}, and {names[1]} {values_b[index]!s}"
        return f"at column {column}, row {row}, where {values}"

    finite, sentences = np.isfinite(values_a) & np.isfinite(values_b), []
    if finite.any():
        with np.errstate(all="ignore"):
            differences = values_b.astype(float) - values_a
            relative = (differences / np.abs(values_a.astype(float)))[finite & (values_a != 0)]
        largest = np.where(finite, np.abs(differences), -1).argmax()
        sentences.append(f"The largest difference is {describe_pixel(largest)}.")
        if a.kind is RasterKind.DEPTH and len(relative):
            low, high = (format_percent(limit) for limit in (relative.min(), relative.max()))
            span = f"{low} to {high}" if low != high else low
            sentences.append(f"Relative to {names[0]}, the depths changed by {span}.")
    if not finite.all():
        missing = format_pixels(np.count_nonzero(~finite))
        sentences.append(
            f"A depth is missing in {missing}, first {describe_pixel(finite.argmin())}."
        )
    return " ".join(sentences)
