"""The matrices of Blinn, and of Bloomenthal and Rokne, as they print them.

Unlike the rest of nearfar, both papers multiply row vectors, `point @ matrix`, look down +z, and
put the near and far planes at 0 and 1. `from_paper` and `to_paper` convert. D is the distance from
the eye to the screen.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from nearfar.errors import InputError
from nearfar.geometry.arrays import Matrix4, square
from nearfar.geometry.projection import (
    FLIP_Z,
    OPENGL_RANGE,
    change_ndc_range,
    near_over_far,
)

PAPER_RANGE = (0.0, 1.0)


def _reciprocal(length: float, name: str = "D") -> float:
    if not length > 0:
        raise InputError(f"{name} is {length:g}; give a distance above 0.")
    return 1 / length


def blinn_simple(d: float) -> Matrix4:
    """The screen is at Z = 0 and the eye at −D. An infinite D gives the orthographic limit."""
    k = _reciprocal(d)
    return np.array([
        [1, 0, 0, 0],
        [0, 1, 0, 0],
        [0, 0, 1, k],
        [0, 0, 0, 1],
    ])  # fmt: skip


def blinn_eye_at_origin(d: float) -> Matrix4:
    """Move the eye back to −D first. D is cot(fov/2), for a screen from −1 to 1."""
    k = _reciprocal(d)
    return np.array([
        [1, 0,  0, 0],
        [0, 1,  0, 0],
        [0, 0,  1, k],
        [0, 0, -d, 0],
    ])  # fmt: skip


def blinn_near_far(d: float, near: float, far: float) -> Matrix4:
    """Only the third column changes, so that near lands on 0 and far on 1."""
    k = _reciprocal(d)
    a = k / (1 - near_over_far(near, far))
    return np.array([
        [1, 0,  0,        0],
        [0, 1,  0,        0],
        [0, 0,  a,        k],
        [0, 0, -a * near, 0],
    ])  # fmt: skip


def blinn_sine_cosine(fov: float, near: float, far: float) -> Matrix4:
    """The same map times cos(fov/2), which stays finite for a field of view of 0 radians."""
    if not 0 <= fov < math.pi:
        raise InputError(f"fov is {fov:g}; give radians from 0 up to pi.")
    s, c = math.sin(fov / 2), math.cos(fov / 2)
    q = s / (1 - near_over_far(near, far))
    return np.array([
        [c, 0,  0,        0],
        [0, c,  0,        0],
        [0, 0,  q,        s],
        [0, 0, -q * near, 0],
    ])  # fmt: skip


def bloomenthal_perspective(d: float) -> Matrix4:
    """The eye is at the origin. Depths from 1 to infinity land between 0 and D."""
    k = _reciprocal(d)
    return np.array([
        [1, 0,  0, 0],
        [0, 1,  0, 0],
        [0, 0,  1, k],
        [0, 0, -1, 0],
    ])  # fmt: skip


def bloomenthal_projection(d: float) -> Matrix4:
    """Flatten everything onto z = D. It is singular: what follows it has no depth left."""
    _reciprocal(d)  # which checks it
    return np.array([
        [1, 0, 0, 0],
        [0, 1, 0, 0],
        [0, 0, 0, 0],
        [0, 0, d, 1],
    ], dtype=np.float64)  # fmt: skip


def bloomenthal_frustum(sx: float, sy: float, d: float, far: float) -> Matrix4:
    """The screen at D, of half sizes Sx and Sy, is also the near plane."""
    x, y, q = _reciprocal(sx, "Sx"), _reciprocal(sy, "Sy"), 1 / (1 - near_over_far(d, far))
    return np.array([
        [x, 0,  0,     0    ],
        [0, y,  0,     0    ],
        [0, 0,  q / d, 1 / d],
        [0, 0, -q,     0    ],
    ])  # fmt: skip


def from_paper(matrix: ArrayLike, ndc_range: tuple[float, float] = OPENGL_RANGE) -> Matrix4:
    """Return clip_from_eye for column vectors that look down −z, with this range of depth."""
    return change_ndc_range(PAPER_RANGE, ndc_range) @ square(matrix, 4).T @ FLIP_Z


def to_paper(clip_from_eye: ArrayLike, ndc_range: tuple[float, float] = OPENGL_RANGE) -> Matrix4:
    """Invert `from_paper`."""
    return (change_ndc_range(ndc_range, PAPER_RANGE) @ square(clip_from_eye, 4) @ FLIP_Z).T
