"""Find the mistakes in a projection matrix's rows of x and y: the angle, the aspect and flips."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from nearfar.matrices.intent import Intent, ProblemKind, Problems
from nearfar.matrices.reading import MatrixReading
from nearfar.utils.text import number

TOLERANCE = 1e-3  # relative; 1366x768 is within this of 16:9
MAX_ANGLE = 175  # degrees
MAX_SHIFT = 0.01  # in NDC; the jitter of temporal antialiasing stays below this
# What each mistake multiplies the angle by, before its tangent is taken.
ANGLE_MISTAKES: list[tuple[tuple[ProblemKind, ...], float]] = [
    ((), 1),
    ((ProblemKind.DEGREES_AS_RADIANS,), 180 / math.pi),
    ((ProblemKind.FULL_ANGLE,), 2),
    ((ProblemKind.RADIANS_AS_DEGREES,), math.pi / 180),
    ((ProblemKind.DEGREES_AS_RADIANS, ProblemKind.FULL_ANGLE), 360 / math.pi),
]
AXIS_NAMES = ("horizontal", "vertical")


def find_lens_mistakes(reading: MatrixReading, intent: Intent, may_flip: bool) -> Problems:
    """`may_flip` is True if another mistake accounts for a picture that is upside down."""
    problems: Problems = []
    if (angle := intent.hfov or intent.fov) and reading.parts.is_perspective:
        problems, is_negative = _check_angle(reading, angle, 0 if intent.hfov else 1)
        may_flip |= is_negative
    if not (intent.fov or intent.hfov):
        problems += _check_width(reading)
    if intent.aspect:
        problems += _check_aspect(reading, intent.aspect)
    differences = [*_list_differences(reading, intent)]
    if intent.describes_camera and not may_flip:
        differences += _list_flips(reading, intent)
    return problems + [(ProblemKind.MISMATCH, message) for message in differences]


def _check_width(reading: MatrixReading) -> Problems:
    angle = np.degrees(np.diff(np.arctan(reading.parts.edges))[::2]).min()
    if not reading.parts.is_perspective or angle < MAX_ANGLE:
        return []
    message = (
        f"The field of view is {number(angle, 6)}°, so almost everything shrinks to the centre. "
        "The edges of a frustum are lengths on the near plane, and not pixels. A focal length "
        "must be in the same unit as the image's size."
    )
    return [(ProblemKind.TOO_WIDE, message)]


def _has_scale(reading: MatrixReading, axis: int, scale: float) -> bool:
    found, error = reading.parts.clip_from_eye[axis, axis], reading.errors[axis, axis]
    return bool(abs(found - scale) <= error + TOLERANCE * scale)


def _check_angle(reading: MatrixReading, degrees: float, axis: int) -> tuple[Problems, bool]:
    """Also return True if the mistake makes the tangent negative, which flips both x and y."""
    angles = np.degrees(np.diff(np.arctan(reading.parts.edges))[::2])
    if math.isclose(angles[axis], degrees, rel_tol=TOLERANCE / 2):
        return [], False
    given, found = number(degrees), f"the {AXIS_NAMES[axis]} angle is {number(angles[axis])}°"
    messages = {
        ProblemKind.DEGREES_AS_RADIANS: f"{given} was used as radians, so {found}. Convert it "
        f"first: tan(radians({given}) / 2).",
        ProblemKind.RADIANS_AS_DEGREES: f"Radians were passed to a function that takes degrees, "
        f"so {found}. Pass {given} as it is.",
        ProblemKind.FULL_ANGLE: f"The tangent of the whole angle was taken, so {found}. Halve it: "
        "f = 1 / tan(fov / 2).",
        ProblemKind.HORIZONTAL_FOV: f"{given}° was used as the {AXIS_NAMES[1 - axis]} angle, so "
        f"{found}. With f = 1 / tan(fov / 2), write "
        + (
            "P[0][0] = f / aspect and P[1][1] = f."
            if axis
            else "P[0][0] = f and P[1][1] = f * aspect."
        ),
    }
    options = sorted(
        product(ANGLE_MISTAKES, (axis, 1 - axis)), key=lambda o: len(o[0][0]) + (o[1] != axis)
    )
    for (kinds, factor), used_axis in options:
        tangent = math.tan(factor * math.radians(degrees) / 2)
        if _has_scale(reading, used_axis, 1 / abs(tangent)):
            if used_axis != axis:
                kinds += (ProblemKind.HORIZONTAL_FOV,)
            return [(kind, messages[kind]) for kind in kinds], tangent < 0
    scale = number(1 / math.tan(math.radians(degrees) / 2), 6)
    remedy = f"P[{axis}][{axis}] should be 1 / tan(fov / 2) = {scale}."
    message = f"{found.capitalize()}, not {given}°. {remedy}"
    return [(ProblemKind.MISMATCH, message)], False


def _check_aspect(reading: MatrixReading, aspect: float) -> Problems:
    x_scale, y_scale = reading.parts.clip_from_eye.diagonal()[:2]
    found = y_scale / x_scale
    tolerance = 2 * TOLERANCE + reading.errors[0, 0] / x_scale + reading.errors[1, 1] / y_scale
    difference = f"The aspect ratio is {number(found)}, not {number(aspect)}"
    if abs(found / aspect - 1) <= tolerance:
        return []
    if abs(found * aspect - 1) <= tolerance:
        message = f"{difference}: it is height / width. Write aspect = width / height."
        return [(ProblemKind.ASPECT_INVERTED, message)]
    if reading.parts.is_perspective and reading.shift and abs(found / aspect - 1) < 0.05:
        return []  # a calibrated camera's pixels are seldom exactly square
    remedy = "Write P[0][0] = P[1][1] / aspect, and update it when the window is resized."
    if abs(found / max(math.floor(aspect), 1e-9) - 1) <= tolerance:
        remedy = "Integer division may be the cause: write aspect = float(width) / height."
    return [(ProblemKind.MISMATCH, f"{difference}, so the image is stretched. {remedy}")]


def _list_differences(reading: MatrixReading, intent: Intent) -> Iterator[str]:
    parts, has_angle = reading.parts, bool(intent.fov or intent.hfov)
    if parts.scale < 0:
        yield "w is negative everywhere, so everything is clipped. P[3][3] should be 1."
    if has_angle and not parts.is_perspective:
        yield "It is orthographic, so it has no field of view. Row 3 should be 0, 0, -1, 0."
    elif intent.ortho and parts.is_perspective:
        yield "It is a perspective matrix, not an orthographic one. Row 3 should be 0, 0, 0, 1."
    elif intent.ortho and not _has_scale(reading, 1, 2 / intent.ortho):
        height = number(2 / parts.clip_from_eye[1, 1])
        yield f"The view is {height} high, not {number(intent.ortho)}. Set P[1][1] = 2 / height."
    elif has_angle and reading.shift > MAX_SHIFT:
        yield "The frustum is off-axis. For a centred one, P[0][2] and P[1][2] should be 0."
    if reading.has_skew and intent.describes_camera:
        yield "The image is skewed. P[0][1] and P[1][0] should be 0."
    if reading.is_oblique and (intent.near, intent.far) != (None, None):
        yield "The near plane is oblique, so its distance varies. Set P[2][0] = P[2][1] = 0."


def _list_flips(reading: MatrixReading, intent: Intent) -> Iterator[str]:
    if reading.is_x_flipped:
        yield "The image is mirrored left to right. Negate row 0."
    if reading.is_y_flipped and not intent.may_flip_y(reading.parts):
        yield "The image is upside down. Only Vulkan's y points down; otherwise, negate row 1."
