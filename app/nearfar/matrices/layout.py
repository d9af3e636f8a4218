"""Decide whether 16 numbers list a matrix by rows or by columns."""

import math
from enum import StrEnum

import numpy as np

from nearfar.geometry.arrays import Matrix4, unit
from nearfar.geometry.decomposition import decompose
from nearfar.geometry.rigid import has_orthogonal_rows
from nearfar.matrices.text import PastedMatrix

USUAL_ODDNESS = 3  # below this, a matrix has at most one rare feature
# A depth scale that has only the wrong sign is below these, if far is over 5 × near.
STEPPED_SCALES = 1.5, 1e6


class Layout(StrEnum):
    """The order of the numbers, in a matrix for column vectors.

    A library that uses row vectors and stores rows, such as DirectXMath, has the order `columns`.
    """

    ROWS = "rows"
    COLUMNS = "columns"


def arrange_matrix(pasted: PastedMatrix, layout: Layout | None) -> tuple[PastedMatrix, Layout]:
    """Return the matrix for column vectors, and the layout that was given or detected."""
    layout = layout or list_layouts(pasted.values)[0]
    if layout is Layout.ROWS:
        return pasted, layout
    return pasted.transposed, layout


def list_layouts(values: Matrix4) -> list[Layout]:
    """Return the orders that give a usual camera, likeliest first. `values` is in reading order.

    Both can, when the depth offset is ±1 and so could be the entry that copies z into w.
    """
    oddness = {Layout.ROWS: rate_oddness(values), Layout.COLUMNS: rate_oddness(values.T)}
    best, other = sorted(oddness, key=oddness.__getitem__)
    is_open = oddness[other] < USUAL_ODDNESS and not np.allclose(values, values.T)
    return [best, other] if is_open else [best]


def rate_oddness(matrix: Matrix4) -> float:
    """Return 0 for a textbook projection, and more for each feature that real ones seldom have.

    The transpose of a projection is often a valid matrix too. But its row of w is not a unit
    vector, and it tends to have skew, an oblique near plane, or planes behind the eye.
    """
    if not (parts := decompose(matrix)):
        return 10 if _has_usual_w_row(matrix) else 20
    if has_transposed_correction(matrix) or is_view_times_projection(matrix):
        return 1  # each is a mistake, but not one that chance would make
    p, (near, far) = parts.clip_from_eye, parts.find_planes(parts.usual_range)
    features = [
        (16, near == far),  # singular
        (4, not _has_usual_w_row(matrix)),
        (3, abs(p[0, 1]) > 1e-3 * p[0, 0]),  # skew
        (2, math.hypot(*p[2, :2]) > 1e-3 * max(abs(p[2, 2]), parts.is_perspective)),  # oblique
        (2, parts.is_perspective and near < 0),
        (1, np.abs(p[:2, 2]).max() > (1 if parts.is_perspective else 1e-3)),  # far off-axis
        (0.5, parts.eye.any()),
        (0.25, abs(parts.scale) != 1),
        (0.1, parts.is_perspective and parts.is_reversed and parts.depth_terms[0] > 0),
        (0.1, parts.is_perspective and not parts.is_reversed and parts.depth_terms[0] < 0.99),
    ]
    return sum(weight for weight, is_present in features if is_present)


def has_transposed_correction(matrix: Matrix4) -> bool:
    """Recognise the product that has z / 2 as its z, and z / 2 + w as its w."""
    is_centred = not (matrix[:2, 2:].any() or matrix[2:, :2].any())
    is_like_opengl = matrix[2, 2] < -0.499 and matrix[2, 3] < 0
    w_row = matrix[3, 2:] - matrix[2, 2:]
    return bool(is_centred and is_like_opengl and np.allclose(w_row, (-1, 0), 0, 1e-5))


def is_view_times_projection(matrix: Matrix4) -> bool:
    """That keeps the projection's row of w, and its other columns are scaled axes of the view."""
    axes = matrix[:3, [0, 1, 3]].T
    has_w_row = tuple(np.abs(matrix[3])) == (0, 0, 1, 0)
    if not (has_w_row and has_orthogonal_rows(axes)):
        return False
    # A turn about z alone is no mistake, since phones use one to rotate the screen.
    is_turned = abs(unit(axes[2])[2]) < 1 - 1e-4
    # A camera that only steps back adds its distance to the depth scale, which was about -1.
    low, high = STEPPED_SCALES
    is_stepped_back = low < -matrix[2, 2] * matrix[3, 2] < high and matrix[2, 3] < 0
    return bool(is_turned or is_stepped_back)


def _has_usual_w_row(matrix: Matrix4) -> bool:
    return abs((math.hypot(*matrix[3, :3]) or matrix[3, 3]) - 1) < 0.01
