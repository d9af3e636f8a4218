"""Rejoin option values that the shell split at spaces, as in `--eye 1, 2, 3`.

Only an incomplete value consumes the following words, so a valid command line never changes.
"""

import os
import re
from collections import deque
from collections.abc import Iterable

import click

from nearfar.cli.values import ParsedType
from nearfar.utils.parsing import count_numbers

SIZE_SEPARATORS = str.maketrans("xX×*", "    ")
MATRIX_COMPONENTS = 16
OPTION = re.compile(r"--$|--?(?!inf|nan)[a-z][^\n]*$", re.IGNORECASE)


def rejoin_values(command: click.Command, arguments: Iterable[str]) -> list[str]:
    """Return the command's arguments with each vector, matrix or list joined into one word."""
    options = {
        name: param
        for param in command.params
        if isinstance(param, click.Option) and not param.is_flag
        for name in param.opts
    }
    positional = (param for param in command.params if isinstance(param, click.Argument))
    vector = next(filter(_max_components, positional), None)
    words, joined = deque(arguments), []
    while words:
        word = words.popleft()
        name, equals, value = word.partition("=")
        if name in options and equals:
            word = f"{name}={_complete_value(options[name], value, words)}"
        elif name in options and words:
            joined.append(word)
            word = _complete_value(options[name], words.popleft(), words)
        elif vector and _max_components(vector) == MATRIX_COMPONENTS and not OPTION.match(word):
            word = f" {_complete_matrix(word, words)}"
        elif vector and (count_numbers(word) is not None or re.match(r"-[\d.]", word)):
            # The leading space stops click from parsing -1,2,3 as an option.
            word = f" {_complete_value(vector, word, words)}"
        elif word == "--":
            options = {}
        joined.append(word)
    return joined


def _max_components(param: click.Parameter) -> int:
    return param.type.components if isinstance(param.type, ParsedType) else 0


def _complete_value(param: click.Parameter, value: str, words: deque[str]) -> str:
    """Move words from the front of `words` to the end of `value`, until it is complete."""
    while words and _is_continuation(param, value, words[0]):
        value += f" {words.popleft()}"
    return value


def _complete_matrix(first: str, words: deque[str]) -> str:
    """Take every word that may belong to a matrix, so that a wrong count is reported as one."""
    parts = [first]
    if first != "-" and not os.path.lexists(first):
        while words and not OPTION.match(words[0]) and not re.fullmatch("[a-z]{4,}", words[0]):
            parts.append(words.popleft())
    return " ".join(parts)


def _is_continuation(param: click.Parameter, value: str, word: str) -> bool:
    if str(param.metavar).endswith(",..."):  # a list of names
        return value.endswith(",") and not word.startswith("-")
    if not _max_components(param):
        return False
    if param.metavar == "WxH":
        value, word = value.translate(SIZE_SEPARATORS), word.translate(SIZE_SEPARATORS)
    present, added = count_numbers(value.rpartition("=")[2]), count_numbers(word)
    if present is None or added is None:
        return False
    if _max_components(param) == MATRIX_COMPONENTS and present == 12 and " " not in value:
        return False  # a whole 3×4 matrix
    return present < _max_components(param) or bool(re.fullmatch(r"[)\]}>]+;?", word))
