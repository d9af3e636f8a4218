"""Inspect the channels of an image."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


@np.errstate(invalid="ignore")  # a float may be a signalling NaN
def is_grey_or_red(pixels: NDArray[Any]) -> bool:
    """Return True if the first channel of H×W×C pixels says all: the others repeat it, or are 0."""
    red, *others = np.moveaxis(pixels[..., : 3 if pixels.shape[2] > 2 else 1], 2, 0)
    return all(not other.any() or np.array_equal(other, red, equal_nan=True) for other in others)
