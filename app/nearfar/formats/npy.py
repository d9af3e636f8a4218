"""numpy's .npy files."""

import io
from collections.abc import Callable
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from nearfar.errors import InputError

NPY_MARK = np.lib.format.MAGIC_PREFIX
HEADER_READERS = {1: np.lib.format.read_array_header_1_0, 2: np.lib.format.read_array_header_2_0}

HeaderCheck = Callable[[tuple[int, ...], np.dtype[Any]], None]


def read_npy_header(stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype[Any]]:
    """Return the array's shape and type."""
    try:
        shape, _, dtype = HEADER_READERS[np.lib.format.read_magic(stream)[0]](stream)
    except Exception:  # numpy parses the header as Python, which can raise almost anything
        raise InputError("its header is damaged; save it again") from None
    return shape, dtype


def decode_npy(data: bytes, check: HeaderCheck) -> NDArray[Any]:
    """Decode a .npy file. `check` its header first, as numpy allocates any size that it states."""
    check(*read_npy_header(io.BytesIO(data)))
    try:
        return np.asarray(np.load(io.BytesIO(data)))
    except ValueError:
        raise InputError("it is truncated; copy or save it again") from None
