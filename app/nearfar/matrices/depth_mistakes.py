"""Find the mistakes in a projection matrix's rows of z and w.

Each known mistake changes z/w = a + b / depth in a simple way. So try every combination of them,
and keep the smallest one that gives the planes that the user meant.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from nearfar.geometry.arrays import Pair
from nearfar.geometry.depth import Mapping
from nearfar.matrices.intent import Intent, ProblemKind, Problems
from nearfar.matrices.reading import NDC_RANGES, MatrixReading
from nearfar.utils.text import number

TOLERANCE = 2e-4  # relative; it allows for planes that were typed with four digits
INFINITY_MARGIN = 1e-6  # some engines put an infinite far plane this far beyond infinity, in z/w
MAX_UNUSED = 0.9  # of z/w. No reversed-Z matrix leaves so much beyond an infinite distance
RANGES = [(-1.0, 1.0), (0.0, 1.0), (1.0, 0.0), (1.0, -1.0)]  # z/w at near and far

NEGATIVE_PLANES = (
    "near or far was passed as a negative z coordinate, so nothing in front of the camera is "
    "drawn. They are distances: pass them as positive numbers."
)
W_SIGN = (
    "The rows of z and w disagree on whether the camera looks down -z or +z, so nothing is drawn. "
    "In the third column, give the entries for z and w the same sign: both negative for a "
    "right-handed view, with P[3][2] = -1."
)
SWAPPED = (
    "near and far are swapped, so a less-than depth test keeps the farthest surface. Pass near "
    "first. For reversed-Z, use a 0..1 matrix, clear depth to 0 and test with greater-than."
)
NOT_REVERSED = (
    "It is not reversed-Z, so a greater-than depth test keeps the farthest surface. Swap near and "
    "far in the 0..1 formula."
)


@dataclass(frozen=True)
class Hypothesis:
    """A guess at how the matrix was built, with the signs of a and b corrected."""

    reading: MatrixReading
    made_for: Pair
    a_sign: int
    b_sign: int

    @property
    def terms(self) -> Pair:
        a, b = self.reading.parts.depth_terms
        return self.a_sign * a, self.b_sign * b

    @property
    def is_valid(self) -> bool:
        """True if near is in front of the eye, and far is beyond it."""
        (a, b), (at_near, at_far) = self.terms, self.made_for
        if self.reading.parts.is_perspective:
            if at_near > at_far and a - at_far > MAX_UNUSED:  # as a negative near plane makes it
                return False
            return (at_near - a) / b > max(0, (at_far - a) / b)
        return (at_far - at_near) / b > 0

    def has_plane(self, index: int, distance: float | None) -> bool:
        """Return True if near (index 0) or far (1) is at this distance, or none was stated."""
        if distance is None:
            return True
        (a, b), (a_error, b_error) = self.terms, self.reading.depth_errors
        t = 1 / distance if self.reading.parts.is_perspective else distance
        limit = a_error + abs(t) * (b_error + TOLERANCE * abs(b))
        if t == 0:
            limit += INFINITY_MARGIN
        return abs(a + b * t - self.made_for[index]) <= limit

    def find_plane(self, index: int) -> float:
        a, b = self.terms
        t = (self.made_for[index] - a) / b
        if self.reading.parts.is_perspective:
            return 1 / t if t > 0 else float("inf")
        return t


def find_depth_mistakes(reading: MatrixReading, intent: Intent) -> tuple[Problems, Hypothesis]:
    """Return the fewest problems that account for the matrix. Its z/w must vary with depth."""
    options = [(list(_list_problems(one, intent)), one) for one in _list_hypotheses(reading)]
    return min(options, key=lambda option: (weigh(option[0]), option[1].made_for[0] == 1))


def weigh(problems: Problems) -> float:
    """Two known mistakes that give the right number are likelier than one wrong number."""
    return sum(2.5 if kind is ProblemKind.MISMATCH else 1 for kind, _ in problems)


def _list_hypotheses(reading: MatrixReading) -> Iterator[Hypothesis]:
    a_signs = (1, -1) if reading.parts.is_perspective else (1,)
    for made_for, a_sign, b_sign in product(RANGES, a_signs, (1, -1)):
        if (hypothesis := Hypothesis(reading, made_for, a_sign, b_sign)).is_valid:
            yield hypothesis


def _list_problems(guess: Hypothesis, intent: Intent) -> Iterator[tuple[ProblemKind, str]]:
    reading, is_reversed = guess.reading, guess.made_for[0] == 1
    is_left_handed = reading.is_left_handed
    if not reading.parts.is_perspective:  # here, negating b only turns the view around
        is_left_handed ^= guess.b_sign < 0
    elif guess.b_sign < 0:
        yield ProblemKind.NEGATIVE_PLANES, NEGATIVE_PLANES
    if guess.a_sign < 0:
        yield ProblemKind.WRONG_HANDEDNESS, W_SIGN
    elif message := _check_handedness(is_left_handed, intent):
        yield ProblemKind.WRONG_HANDEDNESS, message

    # Unless a mapping is stated, reversed-Z is no mistake. In OpenGL it implies glClipControl.
    may_be_reversed_z = guess.made_for == (1, 0) and not intent.mapping
    if intent.mapping is Mapping.REVERSED and not is_reversed:
        yield ProblemKind.PLANES_SWAPPED, NOT_REVERSED
    elif is_reversed and intent.mapping is not Mapping.REVERSED and not may_be_reversed_z:
        yield ProblemKind.PLANES_SWAPPED, SWAPPED
    if (0 in guess.made_for) != intent.needs_zero_to_one and not may_be_reversed_z:
        yield ProblemKind.WRONG_DEPTH_RANGE, _describe_wrong_range(reading, intent)

    if reading.has_view and not reading.parts.is_perspective:  # nothing says where its eye is
        yield from _check_box_length(guess, intent)
        return
    for index, (name, meant) in enumerate((("near", intent.near), ("far", intent.far))):
        if meant is not None and not guess.has_plane(index, meant):
            found = number(guess.find_plane(index), 5)
            message = f"The {name} plane is at {found}, not {number(meant, 7)}."
            yield (
                ProblemKind.MISMATCH,
                f"{message} Check the value of {name} in P[2][2] and P[2][3].",
            )


def _check_box_length(guess: Hypothesis, intent: Intent) -> Iterator[tuple[ProblemKind, str]]:
    if intent.near is None or intent.far is None:
        return
    found, meant = guess.find_plane(1) - guess.find_plane(0), intent.far - intent.near
    error = guess.reading.depth_errors[1] / abs(guess.terms[1])
    if abs(found / meant - 1) > TOLERANCE + 2 * error:
        yield (
            ProblemKind.MISMATCH,
            f"The planes are {number(found, 5)} apart, not {number(meant, 7)}.",
        )


def _check_handedness(is_left_handed: bool, intent: Intent) -> str | None:
    expected = intent.expects_left_handed
    if expected is None or expected == is_left_handed:
        return None
    found, meant = ("left", "right") if is_left_handed else ("right", "left")
    return (
        f"It is {found}-handed, so with a {meant}-handed view matrix it draws what is behind the "
        f"camera. Use the {meant}-handed function, or negate the third column. If the view matrix "
        f"is {found}-handed too, this is no mistake; say so with --handedness {found}."
    )


def _describe_wrong_range(reading: MatrixReading, intent: Intent) -> str:
    if intent.needs_zero_to_one:
        made_for, clip = "OpenGL's depth range, -1..1", "0..1"
        remedy = "Use the 0..1 function (glm::perspectiveZO), or set row 2 to (row 2 + row 3) / 2."
    else:
        made_for, clip = "the depth range 0..1", "-1..1"
        remedy = "Call glClipControl with GL_ZERO_TO_ONE, or set row 2 to 2 * row 2 - row 3."
        remedy += "" if intent.api else " If you do not use OpenGL, name the API with --api."
    near, far = (number(plane) for plane in reading.find_planes(NDC_RANGES[clip]))
    return (
        f"It was made for {made_for}, but z/w is clipped to {clip}, so the planes are really at "
        f"{near} and {far}. {remedy}"
    )
