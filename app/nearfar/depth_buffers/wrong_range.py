"""Warn of a projection matrix that is read under another depth range than it was made for."""

from nearfar.depth_buffers.encodings import Encoding
from nearfar.geometry.depth import Mapping
from nearfar.matrices.depth_range import guess_depth_range
from nearfar.matrices.description import describe_planes
from nearfar.matrices.reading import read_matrix
from nearfar.matrices.text import PastedMatrix


def check_depth_range(matrix: PastedMatrix, stated: Encoding | None) -> list[str]:
    """`matrix` is arranged for column vectors. `stated` is None if no encoding was given."""
    encoding = stated or Encoding.STANDARD
    if "near" not in encoding.planes or not (reading := read_matrix(matrix)):
        return []
    guess = guess_depth_range(reading)
    used = "0..1" if encoding.mapping.needs_clip_control else "-1..1"
    if guess.reason is None and not stated:
        return [
            f"the matrix does not show its depth range, so -1..1 is assumed, with "
            f"{describe_planes(reading, used)}. Under 0..1 it has "
            f"{describe_planes(reading, '0..1')}. Choose with --encoding standard or zero-to-one."
        ]
    if guess.reason is None or guess.clip == used:
        return []
    other = Mapping.STANDARD
    if guess.clip == "0..1":
        other = Mapping.REVERSED if reading.parts.is_reversed else Mapping.ZERO_TO_ONE
    remedy = f"try --encoding {other}"
    if encoding.is_packed or not encoding.is_projected:
        remedy = "give --near and --far in place of the matrix"
    return [
        f"the matrix was probably made for {guess.clip}, since {guess.reason}; it then has "
        f"{describe_planes(reading, guess.clip)}. {encoding} reads it under {used}, with "
        f"{describe_planes(reading, used)}; {remedy}."
    ]
