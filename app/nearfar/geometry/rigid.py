"""Tell a rotation from a matrix that also scales, shears or mirrors, or has a mistyped entry."""

from itertools import product

import numpy as np

from nearfar.geometry.arrays import Floats
from nearfar.utils.text import number

TOLERANCE = 2e-3  # it allows for files that hold only four digits


def is_orthonormal(block: Floats, tolerance: float = TOLERANCE) -> bool:
    return bool(np.abs(block @ block.T - np.eye(3)).max() <= tolerance)


def has_orthogonal_rows(block: Floats, tolerance: float = TOLERANCE) -> bool:
    lengths = np.linalg.norm(block, axis=1, keepdims=True)
    return bool(lengths.all()) and is_orthonormal(block / lengths, tolerance)


def orthonormalize(block: Floats) -> Floats:
    """Return the nearest orthonormal matrix, which spreads rounding errors evenly."""
    left, _, right = np.linalg.svd(block)
    return np.asarray(left @ right)


def find_typo(block: Floats, tolerance: float = TOLERANCE) -> tuple[int, int, float] | None:
    """Return the row, column and right value of one entry that alone spoils a rotation."""
    for row, column in product(range(3), repeat=2):
        corrected = block.copy()
        corrected[row, column] = np.cross(block[(row + 1) % 3], block[(row + 2) % 3])[column]
        if is_orthonormal(corrected, tolerance):
            return row, column, float(corrected[row, column])
    return None


def describe_distortion(block: Floats, tolerance: float = TOLERANCE) -> str:
    """Say why a 3×3 matrix is not a rotation, to follow "it". Return "" if it is one."""
    if is_orthonormal(block, tolerance):
        return "mirrors, since its determinant is -1" if np.linalg.det(block) < 0 else ""
    for vectors in (block.T, block):
        if has_orthogonal_rows(vectors, tolerance):
            lengths = np.linalg.norm(vectors, axis=1)
            if np.ptp(lengths) <= tolerance * lengths.max():
                return f"scales by {number(lengths.mean())}"
            return f"scales its axes by {', '.join(map(number, lengths))}"
    if typo := find_typo(block, tolerance):
        row, column, value = typo
        return (
            f"has a mistyped entry: [{row}][{column}] is {number(block[row, column])}, and should "
            f"be {number(round(value, 7))}"
        )
    if np.linalg.matrix_rank(block) < 3:
        return "flattens the scene, since its axes are not independent"
    return "shears, since its axes are not at right angles"
