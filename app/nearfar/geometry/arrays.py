"""Names for the array types, and the few helpers that everything else shares."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Pixels = NDArray[np.uint8]
Matrix4 = Floats
Triple = tuple[float, float, float]
Size = tuple[int, int]


def unit(vectors: ArrayLike) -> Floats:
    """Scale each vector to length 1. A zero vector stays zero."""
    array = np.asarray(vectors, dtype=np.float64)
    length = np.linalg.norm(array, axis=-1, keepdims=True)
    return np.asarray(array / np.where(length > 0, length, 1))


def as_triple(vector: ArrayLike) -> Triple:
    x, y, z = np.asarray(vector, dtype=np.float64).tolist()
    return x, y, z


def box_corners(bounds: Floats) -> Floats:
    """Return the eight corners of the box `[low, high]`."""
    return np.stack(np.meshgrid(*bounds.T), axis=-1).reshape(8, 3)
