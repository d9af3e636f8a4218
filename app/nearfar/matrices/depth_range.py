"""Guess which depth range a projection matrix was made for. Its numbers alone never prove it."""

from dataclasses import dataclass

from nearfar.matrices.reading import NDC_RANGES, MatrixReading

MIN_DIGITS_SAVED = 2
MAX_TYPED_DIGITS = 3  # a longer near plane was computed, so it is the rounder one only by chance


@dataclass(frozen=True)
class RangeGuess:
    clip: str  # a key of NDC_RANGES
    reason: str | None = None  # None if nothing tells, so that OpenGL's range is assumed


def guess_depth_range(reading: MatrixReading) -> RangeGuess:
    """Return the likelier range, from the strongest evidence that the matrix gives."""
    parts = reading.parts
    if parts.is_reversed and parts.is_perspective and parts.depth_terms[0] > -1:
        return RangeGuess("0..1", "it is reversed-Z")  # z/w never falls to -1
    if clip := _find_rounder_range(reading):
        return RangeGuess(clip, "that gives rounder planes")
    if parts.usual_range == NDC_RANGES["0..1"]:
        return RangeGuess("0..1", "it is reversed-Z")
    # An orthographic matrix often flips y or z for 2D drawing, so its flips say nothing.
    if parts.is_perspective and not reading.has_view:
        if reading.is_y_flipped:
            return RangeGuess("0..1", "it flips y, as is usual for Vulkan")
        if reading.is_left_handed:
            return RangeGuess("0..1", "it is left-handed, as is usual for Direct3D")
    return RangeGuess("-1..1")


def _find_rounder_range(reading: MatrixReading) -> str | None:
    """Return the range under which the planes look like numbers that someone typed."""
    rounded = {clip: reading.round_planes(limits) for clip, limits in NDC_RANGES.items()}
    best, other = sorted(rounded, key=lambda clip: rounded[clip][1])
    (near, _), digits = rounded[best]
    is_typed = near == float(f"{near:.{MAX_TYPED_DIGITS}g}")
    return best if is_typed and digits + MIN_DIGITS_SAVED <= rounded[other][1] else None
