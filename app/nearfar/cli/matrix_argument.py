"""Read a MATRIX argument: text, a file, or - for standard input."""

import os
import re
import sys
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from nearfar.cli.paths import expand_home
from nearfar.errors import InputError
from nearfar.formats.inputs import note_input
from nearfar.formats.npy import NPY_MARK, decode_npy
from nearfar.formats.source import ModelFile
from nearfar.matrices import text as matrix_text
from nearfar.matrices.text import PastedMatrix
from nearfar.utils.parsing import count_numbers


def parse_matrix_argument(word: str, lenient: bool = False) -> PastedMatrix:
    """Read the file that `word` names, if there is one, or else the word itself."""
    name = expand_home(word.strip())
    note_input(Path("/dev/stdin" if name == "-" else name))
    if name != "-" and not os.path.lexists(name) and not _looks_like_path(name):
        return matrix_text.parse_matrix(word, lenient)
    try:
        return _decode(Path(name), _read_bytes(name), lenient)
    except InputError as error:
        source = "standard input" if name == "-" else name
        raise InputError(f"cannot read {source}: {str(error).rstrip('.')}.") from None


def _looks_like_path(word: str) -> bool:
    """Return True for a single word or a name with an extension, unless it is a list of numbers."""
    if len(word) > 1000 or len(re.findall(r"[\s,;]+", word)) >= 8 or count_numbers(word):
        return False
    return bool(re.fullmatch(r"[^\s,;\[{]+|.*\.[A-Za-z]\w{1,4}", word))


def _read_bytes(name: str) -> bytes:
    """Read just past the limit, so that an endless pipe is refused too."""
    try:
        if name == "-":
            return sys.stdin.buffer.read(matrix_text.MAX_BYTES + 1) if sys.stdin else b""
        if Path(name).is_dir():
            raise InputError("it is a folder; name a file inside it")
        with Path(name).open("rb") as file:
            return file.read(matrix_text.MAX_BYTES + 1)
    except (FileNotFoundError, NotADirectoryError):
        raise InputError("there is no such file; check the path, or give 16 numbers") from None
    except OSError as error:
        raise InputError(f"{error.strerror}; check the path and its permissions") from None


def _decode(path: Path, data: bytes, lenient: bool) -> PastedMatrix:
    matrix_text.check_length(len(data))
    if data.startswith(NPY_MARK):
        return matrix_text.as_pasted(decode_npy(data, partial(_check_array, lenient)), lenient)
    text = ModelFile(path, data).text()
    if not data.strip():
        raise InputError("it is empty")
    if "\0" in text or not text:
        raise InputError("it is not text; save the matrix as text, or with numpy.save")
    return matrix_text.parse_matrix(text, lenient)


def _check_array(lenient: bool, shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
    matrix_text.check_shape(shape, lenient)
    if dtype.kind not in "fiu":
        raise InputError(f"it is an array of {dtype}; save real numbers")
