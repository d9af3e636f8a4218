"""What the user lets `fix` do, and the objects that a name, a path or a pattern selects."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

from nearfar.errors import InputError
from nearfar.utils import validation

DEFAULT_MAX_LOSS = 0.25
NODE_NUMBER = re.compile(r"#\d+(?=/|$)")


@dataclass(frozen=True)
class RepairOptions:
    keep: Sequence[str] = ()  # these win their overlaps
    only: Sequence[str] = ()  # if there are any, no other object is cut
    exclude: Sequence[str] = ()  # their overlaps are left
    max_loss: float = DEFAULT_MAX_LOSS


def check_max_loss(value: object) -> float:
    if not 0 <= (share := validation.real(value, "the largest loss")) <= 1:
        raise InputError(f"the largest loss is {share:g}; give a share from 0 to 1, such as 0.5.")
    return share


def select_paths(patterns: Sequence[str], names: Mapping[str, str]) -> set[str]:
    """Return the paths that match any pattern. `names` gives the name at each path."""
    return {path for path, name in names.items() if any(_matches(p, name, path) for p in patterns)}


def _matches(pattern: str, name: str, path: str) -> bool:
    """A pattern may match any run of the path's nodes, so a parent selects all that is under it."""
    if pattern == name or fnmatchcase(name, pattern):
        return True
    return any(
        f"/{pattern}/" in f"/{spelling}/" or fnmatchcase(f"/{spelling}/", f"*/{pattern}/*")
        for spelling in (path, NODE_NUMBER.sub("", path))
    )
