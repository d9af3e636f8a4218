"""Write a coloured point cloud as binary PLY."""

import io
from collections.abc import Iterable
from typing import Any

import numpy as np

from nearfar.errors import InputError
from nearfar.formats.limits import MAX_FILE_BYTES, MAX_POINTS
from nearfar.geometry.arrays import Floats, Pixels


def check_cloud_size(count: int, *, double: bool) -> None:
    """Refuse a cloud that nearfar could not open again."""
    room = MAX_FILE_BYTES - len(_encode_header(count, double))
    if count > (limit := min(MAX_POINTS, room // _make_row_type(double).itemsize)):
        raise InputError(
            f"the cloud would have {count:,} points, and the limit is {limit:,}; "
            "use a smaller buffer, or leave out --points."
        )


def encode_cloud(count: int, chunks: Iterable[tuple[Floats, Pixels]], *, double: bool) -> bytes:
    """Encode `count` points, from chunks of N×3 positions and colours.

    `double` keeps the precision of points far from the origin.
    """
    stream = io.BytesIO()
    stream.write(_encode_header(count, double))
    for points, colors in chunks:
        rows = np.empty(len(points), _make_row_type(double))
        rows["position"], rows["color"] = points, colors
        stream.write(rows.data)
    return stream.getvalue()


def _make_row_type(double: bool) -> np.dtype[Any]:
    return np.dtype([("position", "<f8" if double else "<f4", 3), ("color", "u1", 3)])


def _encode_header(count: int, double: bool) -> bytes:
    lines = [
        "ply",
        "format binary_little_endian 1.0",
        f"element vertex {count}",
        *(f"property {'double' if double else 'float'} {axis}" for axis in "xyz"),
        *(f"property uchar {channel}" for channel in ("red", "green", "blue")),
        "end_header\n",
    ]
    return "\n".join(lines).encode()
