"""List what is wrong with a projection matrix, the likeliest cause first."""

import numpy as np

from nearfar.geometry.arrays import Matrix4
from nearfar.matrices.depth_mistakes import find_depth_mistakes, weigh
from nearfar.matrices.intent import Intent, ProblemKind, Problems
from nearfar.matrices.layout import (
    has_transposed_correction,
    is_view_times_projection,
    rate_oddness,
)
from nearfar.matrices.lens_mistakes import find_lens_mistakes
from nearfar.matrices.reading import NDC_RANGES, MatrixReading, read_matrix
from nearfar.matrices.text import PastedMatrix

TRANSPOSED = (
    "Rows and columns are exchanged: the numbers make a usual camera only in the other order. "
    "Swap the two indices, or change the upload's transpose flag, or multiply the vector on the "
    "other side."
)
W_NOT_ZERO = (
    "The last entry is 1, left over from an identity matrix. So w is the depth plus 1, as if the "
    "eye were one unit further back, and both planes move. Set P[3][3] = 0."
)
CONSTANT_DEPTH = (
    "z/w is the same at every distance, so the depth test cannot order surfaces. {} If that entry "
    "is only too small for the digits shown, print more digits."
)
NO_DEPTH_RANGE = (
    "The row of z is so large that near and far all but coincide, and nothing is drawn. Look for a "
    "division by far - near when the two are equal, or for an entry that was never set."
)
TRANSPOSED_CORRECTION = (
    "It is an OpenGL projection times the matrix that converts depth from -1..1 to 0..1, but that "
    "matrix was transposed. So the view is wider, and the planes have moved. Its row of z must be "
    "0, 0, 0.5, 0.5, and its row of w 0, 0, 0, 1."
)
WRONG_ORDER = (
    "It is view × projection: the projection acts first. For column vectors write projection * "
    "view * model, and for row vectors model * view * projection."
)
MAX_DEPTH_TERM = 1e15  # beside a larger term, float64 cannot tell z/w = 0 from z/w = 1
MAX_PERSPECTIVE_TERM = 1000  # above this, far is within about 0.1% of near


def find_problems(pasted: PastedMatrix, intent: Intent) -> Problems:
    """`pasted` is arranged for column vectors."""
    problems = []
    if rate_oddness(pasted.values.T) + 0.2 < rate_oddness(pasted.values):
        problems.append((ProblemKind.TRANSPOSED, TRANSPOSED))
        pasted = pasted.transposed

    if has_transposed_correction(pasted.values):
        return [*problems, (ProblemKind.TRANSPOSED, TRANSPOSED_CORRECTION)]
    if is_view_times_projection(pasted.values):
        return [*problems, (ProblemKind.MULTIPLICATION_ORDER, WRONG_ORDER)]
    if reading := read_matrix(pasted, intent.list_flips):
        intent.validate(reading.parts.is_perspective)
        problems += _choose_last_entry(pasted, reading, intent)
    else:
        problems.append((ProblemKind.SINGULAR, _describe_singular(pasted.values)))
    return sorted(problems, key=lambda problem: list(ProblemKind).index(problem[0]))


def _choose_last_entry(pasted: PastedMatrix, reading: MatrixReading, intent: Intent) -> Problems:
    """A 1 in the last entry is either a mistake, or a view matrix with the eye at distance 1."""
    problems, zeroed = _list_mistakes(reading, intent), pasted.values.copy()
    zeroed[3, 3] = 0
    corrected = read_matrix(PastedMatrix(zeroed, pasted.errors), intent.list_flips)
    if pasted.values[3, 3] != 1 or not corrected or corrected.has_view:
        return problems
    if not (corrected.parts.is_perspective and reading.parts.is_perspective):
        return problems
    with_mistake = [(ProblemKind.W_NOT_ZERO, W_NOT_ZERO), *_list_mistakes(corrected, intent)]
    if intent.near is not None and weigh(with_mistake) != weigh(problems) + 1:
        return min(problems, with_mistake, key=weigh)
    # Otherwise the planes decide, since people choose round numbers.
    return with_mistake if _count_digits(corrected) <= _count_digits(reading) else problems


def _count_digits(reading: MatrixReading) -> int:
    return min(reading.round_planes(ndc_range)[1] for ndc_range in NDC_RANGES.values())


def _list_mistakes(reading: MatrixReading, intent: Intent) -> Problems:
    problems: Problems = []
    may_flip = False
    if abs(reading.parts.depth_terms[1]) <= reading.depth_errors[1] / 2:
        cause = "P[2][2] is 0: an orthographic far plane must be finite."
        if reading.parts.is_perspective:
            cause = "P[2][3] is 0, as when near is 0: make near positive."
        problems.append((ProblemKind.SINGULAR, CONSTANT_DEPTH.format(cause)))
    elif abs(reading.parts.depth_terms[0]) > (
        MAX_PERSPECTIVE_TERM
        if reading.parts.is_perspective and intent.far is None
        else MAX_DEPTH_TERM
    ):
        problems.append((ProblemKind.SINGULAR, NO_DEPTH_RANGE))
    elif not reading.is_oblique:
        problems, guess = find_depth_mistakes(reading, intent)
        may_flip = reading.parts.is_perspective and guess.b_sign < 0  # as glFrustum's near / right
    return problems + find_lens_mistakes(reading, intent, may_flip)


def _describe_singular(matrix: Matrix4) -> str:
    if not matrix.any():
        return "Every entry is 0. The matrix was never set, or never uploaded."
    if not matrix[3].any():
        return (
            "The last row is 0, so w is 0 and nothing is drawn. Set P[3][2] = -1 for perspective, "
            "or P[3][3] = 1 for an orthographic view."
        )
    for axis, name in enumerate("xy"):
        if not np.delete(matrix[axis, :3], 2).any():
            return (
                f"P[{axis}][{axis}] is 0, so the image has no extent in {name}. Look for integer "
                "division, a window size of 0, or an angle of 180°."
            )
    return "The rows of x, y and w are not independent, so the image is a line. Check each index."
