"""What every reader of this package returns, and the checks that they share."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from nearfar.errors import InputError
from nearfar.utils.validation import MAX_SIDE

MAX_CHANNELS = 4
MAX_NAMES_LISTED = 30
LOSSY_WARNING = "lossy compression has changed its values; save it with lossless compression."


@dataclass
class StoredImage:
    pixels: NDArray[Any]  # H×W or H×W×C, with the top row first
    maximum: int | None = None  # the integer that stands for 1, if the file states it
    scale: float | None = None  # stated by nearfar's own depth PNG
    channel: str | None = None  # the name of what was read, in a file that names its contents
    has_more_channels: bool = False
    has_more_frames: bool = False
    keeps_transparent_colors: bool = True  # False if the file may drop colours where alpha is 0
    warnings: list[str] = field(default_factory=list)


def check_size(width: int, height: int) -> None:
    if not 0 < min(width, height) <= max(width, height) <= MAX_SIDE:
        raise InputError(f"it is {width}x{height}, but each side must be from 1 to {MAX_SIDE}")


def is_image_shape(shape: tuple[int, ...]) -> bool:
    return len(shape) == 2 or (len(shape) == 3 and 0 < shape[2] <= MAX_CHANNELS)


def drop_batch_axes(shape: tuple[int, ...]) -> tuple[int, ...]:
    """Remove the leading axes of length 1 that a tensor has, as in 1×1×H×W."""
    while len(shape) > 2 and shape[0] == 1 and not is_image_shape(shape):
        shape = shape[1:]
    return shape


def damaged_error() -> InputError:
    return InputError("it is damaged or truncated; copy or save it again")


def channel_error(problem: str, names: Collection[str]) -> InputError:
    listed = ", ".join(map(repr, list(names)[:MAX_NAMES_LISTED]))
    if len(names) > MAX_NAMES_LISTED:
        listed += f" and {len(names) - MAX_NAMES_LISTED} more"
    return InputError(f"{problem}; choose with --channel from {listed}")
