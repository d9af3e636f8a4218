"""The lens models of COLMAP and OpenCV. nearfar uses them only to say how much it leaves out."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nearfar.geometry.arrays import Floats
from nearfar.scene.intrinsics import Intrinsics

Terms = defaultdict[str, Floats | float]  # by name. A missing one is 0


@dataclass(frozen=True)
class Distortion:
    model: str  # COLMAP's name for it
    terms: tuple[tuple[str, float], ...]


def measure_corner_shift(lenses: Sequence[tuple[Intrinsics, Distortion]]) -> float:
    """Return the farthest that distortion moves a corner of a pinhole image, in pixels."""
    by_model: defaultdict[str, list[tuple[Intrinsics, Distortion]]] = defaultdict(list)
    for lens in lenses:
        by_model[lens[1].model].append(lens)
    shifts = [0.0]
    for model, group in by_model.items():
        rows = [(k.fx, k.fy, k.cx + 0.5, k.cy + 0.5, *k.size) for k, _ in group]
        fx, fy, cx, cy, width, height = np.transpose(rows)
        values = np.transpose([[value for _, value in one.terms] for _, one in group])
        terms: Terms = defaultdict(float)
        terms.update(zip((name for name, _ in group[0][1].terms), values, strict=True))
        x = (np.outer([0, 1, 0, 1], width) - cx) / fx
        y = (np.outer([0, 0, 1, 1], height) - cy) / fy
        with np.errstate(all="ignore"):
            moved_x, moved_y = _distort(model, terms, x, y)
            distances = np.hypot(fx * (moved_x - x), fy * (moved_y - y))
        shifts.append(float(np.max(distances, initial=0, where=~np.isnan(distances))))
    return max(shifts)


def _distort(model: str, t: Terms, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    radius = np.hypot(x, y)
    if "FISHEYE" in model:  # equidistant: the distance from the centre is the ray's angle
        x, y = x * np.arctan(radius) / radius, y * np.arctan(radius) / radius
    r2 = x * x + y * y
    factor: Floats | float = 1 + sum(t[f"k{power}"] * r2**power for power in range(1, 7))
    if model == "FULL_OPENCV":
        above, below = (1 + sum(t[f"k{k + n}"] * r2**n for n in (1, 2, 3)) for k in (0, 3))
        factor = above / below
    elif model == "FOV":
        angle = np.maximum(np.abs(t["omega"]), 1e-9)
        factor = np.arctan(2 * radius * np.tan(angle / 2)) / (radius * angle)
    elif "DIVISION" in model:
        factor = 2 / (1 + np.sqrt(1 - 4 * t["k1"] * r2))
    elif model == "EUCM":
        factor = 1 / (t["alpha"] * np.sqrt(t["beta"] * r2 + 1) + 1 - t["alpha"])
    elif model == "RAD_TAN_THIN_PRISM_FISHEYE":  # its other terms follow the radial ones
        x, y, r2, factor = x * factor, y * factor, r2 * factor**2, 1
    along_x = 2 * t["p1"] * x * y + t["p2"] * (r2 + 2 * x * x) + (t["sx1"] + t["sx2"] * r2) * r2
    along_y = 2 * t["p2"] * x * y + t["p1"] * (r2 + 2 * y * y) + (t["sy1"] + t["sy2"] * r2) * r2
    return x * factor + along_x, y * factor + along_y
