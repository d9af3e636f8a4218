"""How far a model's positions may be from those that its author meant.

Files do not say, but their numbers show it: they are all float32, or all end after some digit.
"""

from dataclasses import dataclass

import numpy as np

from nearfar.geometry.arrays import Floats
from nearfar.geometry.depth import EPSILON
from nearfar.scene.mesh import FinishedMesh, Mesh
from nearfar.scene.scene import Scene

SAMPLE = 20_000
FEWEST_DIGITS = 4  # shorter numbers were typed, and mean what they say
FLOAT64_LOSS = 1e-14


@dataclass(frozen=True)
class Rounding:
    float32: bool
    decimals: int | None
    digits: int | None

    @classmethod
    def of(cls, scene: Scene) -> "Rounding":
        distinct = {id(mesh.vertices): mesh.vertices for mesh in scene.objects}.values()
        stride = 1 + sum(map(len, distinct)) // SAMPLE
        values = np.concatenate([np.zeros(0), *(rows[::stride].ravel() for rows in distinct)])
        values = np.abs(values[np.abs(values) > 1e-30])
        decimals, digits = _places(values), _places(values / _leading_power(values))
        if digits is not None and digits + 1 < FEWEST_DIGITS:
            return cls(bool((values.astype(np.float32) == values).all()), None, None)
        printed = cls(False, decimals, None if digits is None else digits + 1)
        single = np.abs(values.astype(np.float32) - values) <= printed.of_text(values)
        return cls(bool(single.all()), printed.decimals, printed.digits)

    def of_text(self, values: Floats) -> Floats:
        """Return half a unit of the last digit that was written."""
        unit = np.full(values.shape, 0.0 if self.decimals is None else 10.0**-self.decimals)
        if self.digits is not None:
            unit = np.maximum(unit, _leading_power(np.abs(values)) * 10.0 ** (1 - self.digits))
        return np.asarray(unit / 2)

    def blur(self, mesh: Mesh) -> Floats:
        """Return for each vertex and world axis the error from binary numbers, and from text."""
        local, matrix = np.abs(mesh.vertices), mesh.transform[:3, :3]
        binary = local * (EPSILON if self.float32 else FLOAT64_LOSS)
        if isinstance(mesh, FinishedMesh):
            binary += mesh.grain / 2
        binary = binary @ np.abs(matrix).T + FLOAT64_LOSS * np.abs(mesh.transform[:3, 3])
        if (matrix != np.eye(3)).any():  # turns and scales are mostly worked out in float32
            binary += EPSILON * np.linalg.norm(local @ np.abs(matrix).T, axis=1, keepdims=True)
        return np.stack([binary, self.of_text(local) @ np.abs(matrix).T], axis=1, dtype=np.float32)


def _leading_power(values: Floats) -> Floats:
    return np.asarray(10.0 ** np.floor(np.log10(np.maximum(values, 1e-30))))


def _places(values: Floats) -> int | None:
    """Return the fewest decimal places that hold every value, or None if that is too many."""
    for places in range(13):
        if (np.abs(np.round(values, places) - values) <= 4 * np.spacing(values)).all():
            return places
    return None
