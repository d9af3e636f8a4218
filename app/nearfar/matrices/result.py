"""What `explain` returns."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from nearfar.geometry.arrays import Floats, Pair, Triple
from nearfar.matrices.intent import ProblemKind
from nearfar.matrices.layout import Layout
from nearfar.utils.text import number


class MatrixKind(StrEnum):
    PROJECTION = "projection"
    VIEW_PROJECTION = "view-projection"
    POSE = "pose"  # or a view matrix
    INTRINSICS = "intrinsics"
    CAMERA_MATRIX = "camera-matrix"


class Record(dict[str, Any]):
    """A JSON object whose keys are also attributes."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        return self[name]


@dataclass(frozen=True, kw_only=True, eq=False)
class Explanation:
    """The keys of `nearfar explain --json`. What does not apply, or cannot be told, is None."""

    kind: MatrixKind
    summary: str
    layout: Layout
    matrix: Floats
    type: str | None = None
    clip: str | None = None
    reversed: bool = False
    y_flipped: bool = False
    handedness: str | None = None
    near: float | None = None
    far: float | None = None
    far_interval: Pair | None = None
    readings: dict[str, Record] | None = None
    fov_x: float | None = None
    fov_y: float | None = None
    aspect: float | None = None
    ortho: float | None = None
    tangents: Record | None = None
    eye: Triple | None = None
    forward: Triple | None = None
    oblique: tuple[float, ...] | None = None
    intrinsics: Record | None = None
    poses: list[Record] | None = None
    vertices: Record | None = None
    problems: list[Record]
    notes: list[str] = field(default_factory=list)
    _product: Floats | None = field(default=None, repr=False)  # of a whole transform. Not public


def record_problems(problems: Iterable[tuple[ProblemKind, str]]) -> list[Record]:
    return [Record(kind=kind, message=message) for kind, message in problems]


def format_vector(values: Iterable[float], digits: int = 4) -> str:
    """Round to the digits of the largest component, so that rounding errors show as 0."""
    vector = [float(value) for value in values]
    scale = max(map(abs, vector))
    decimals = digits - math.ceil(math.log10(scale)) if 0 < scale < math.inf else 0
    return "(" + ", ".join(number(round(one, decimals) + 0.0, digits) for one in vector) + ")"
