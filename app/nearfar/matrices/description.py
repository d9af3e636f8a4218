"""Describe a projection matrix in words: what it is, and what its numbers cannot tell."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from nearfar.geometry.arrays import Size
from nearfar.matrices.depth_range import guess_depth_range
from nearfar.matrices.intent import Intent
from nearfar.matrices.reading import NDC_RANGES, MatrixReading
from nearfar.utils.text import number

UNCERTAIN = 1.001  # a far plane gets an interval if its ends differ by more than this ratio


def summarize(reading: MatrixReading | None, clip: str) -> str:
    """Return one sentence."""
    if not reading:
        return "This matrix is singular, so it describes no camera."
    parts = reading.parts
    left, right, bottom, top = parts.edges
    if parts.is_perspective:
        width, height = np.degrees(np.diff(np.arctan(parts.edges))[::2])
        view = f"{number(width)}° wide and {number(height)}° high"
    else:
        view = f"{number(right - left)} wide and {number(top - bottom)} high"
    features = {
        "left-handed": reading.is_left_handed,
        "y-flipped": reading.is_y_flipped,
        "reversed-Z": parts.is_reversed,
        "off-axis": parts.is_perspective and reading.shift,
        "oblique": reading.is_oblique,
        "perspective" if parts.is_perspective else "orthographic": True,
    }
    kind = " ".join(name for name, is_present in features.items() if is_present)
    kind += " view-projection matrix" if reading.has_view else " projection"
    planes = describe_planes(reading, clip)
    article = "an" if kind.startswith("o") else "a"
    return f"This is {article} {kind}, {view}, with {planes} if z/w is clipped to {clip}."


def describe_planes(reading: MatrixReading, clip: str) -> str:
    if reading.parts.depth_terms[1] == 0:
        return "no near or far plane"
    (near, far), _ = reading.round_planes(NDC_RANGES[clip])
    text = f"near {number(near, 6)} and "
    text += "an infinite far plane" if math.isinf(far) else f"far {number(far, 6)}"
    return f"{text} along the view axis" if reading.is_oblique else text


def list_notes(reading: MatrixReading, clip: str, intent: Intent, size: Size | None) -> list[str]:
    notes = [*_describe_pose(reading), *_describe_depth(reading, clip, intent)]
    parts, shift = reading.parts, reading.parts.clip_from_eye[1, 2]
    may_be_opencv = parts.is_perspective and parts.forward[2] > 0 and not reading.has_view
    if may_be_opencv and shift and not intent.axes:
        where = (
            f"cy is {number(size[1] - 1 - reading.find_intrinsics(size)['cy'], 7)}"
            if size
            else "top and bottom are exchanged"
        )
        notes.append(f"If its y points down, as in Gaussian splatting, {where}; add --axes opencv.")
    return notes


def _format_vector(values: Iterable[float]) -> str:
    return "(" + ", ".join(number(round(value, 9), 7) for value in values) + ")"


def _describe_pose(reading: MatrixReading) -> Iterator[str]:
    parts, matrix = reading.parts, reading.parts.clip_from_eye
    direction = _format_vector(np.round(parts.forward, 4))
    if not parts.is_perspective and np.allclose(np.abs(matrix.diagonal()), 1, atol=1e-3):
        yield "It does not scale, so it may be a view, model or identity matrix and no projection."
    if not reading.has_view:
        yield f"It looks down {'+' if parts.forward[2] > 0 else '-'}z."
    elif parts.is_perspective:
        yield f"The eye is at {_format_vector(parts.eye)}, and looks along {direction}."
    else:
        yield (
            f"It looks along {direction}. An orthographic matrix does not say where the eye is, so "
            "near and far are measured from the world's origin."
        )
    if not parts.is_perspective and (parts.is_reversed or reading.is_left_handed):
        yield "In an orthographic matrix, reversed-Z equals looking the other way without it."
    if reading.has_view and reading.is_mirrored:
        yield "The view is mirrored. A left-handed world and a flip of y cannot be told apart."
    elif reading.is_y_flipped:
        yield "y is flipped, as for Vulkan or OpenCV. That also reverses the winding order."
    if reading.is_x_flipped:
        yield "x is flipped."
    if reading.shift:
        edges = ", ".join(number(edge) for edge in reading.upright.edges)
        where = " at distance 1" if parts.is_perspective else ""
        yield f"Its left, right, bottom and top edges{where} are at {edges}."
    if reading.has_skew:
        yield "The image is skewed, as when a model matrix with uneven scale is included."
    if abs(parts.scale - 1) > 1e-3:
        yield (
            f"w is scaled by {number(parts.scale)}. If a model matrix did that, distances "
            "are in that model's units."
        )


def _describe_depth(reading: MatrixReading, clip: str, intent: Intent) -> Iterator[str]:
    parts, other = reading.parts, next(name for name in NDC_RANGES if name != clip)
    (near, far), _ = reading.round_planes(NDC_RANGES[clip])
    if near == far or (parts.is_perspective and near < 0):
        return
    if reading.is_oblique:
        yield "The near plane is oblique, so equal distances do not store equal depth values."
    note = f"A matrix does not say which depth range applies. Under {other} it has "
    note += f"{describe_planes(reading, other)}."
    if (guess := guess_depth_range(reading)).reason:
        note += f" It was probably made for {guess.clip}, since {guess.reason}."
    yield note
    low, high = reading.find_intervals(NDC_RANGES[clip])[1]
    if low > 0 and high > UNCERTAIN * low:
        extent = (
            f"{number(low)} or more" if math.isinf(high) else f"{number(low)} to {number(high)}"
        )
        yield f"The digits given leave far uncertain: it is {extent}."
    if parts.is_reversed:
        needs = "clear depth to 0, test with greater-than, and use a float depth buffer"
        yield f"For reversed-Z, {needs}."
        if not (intent.api and intent.needs_zero_to_one):
            yield (
                "OpenGL also needs glClipControl(GL_LOWER_LEFT, GL_ZERO_TO_ONE). Without that it "
                "clips to -1..1, which moves the far plane and loses the gain in precision."
            )
    if intent.api and intent.api.y_down and not reading.is_y_flipped:
        yield "Vulkan's y points down, so this matrix needs a negative viewport height."
