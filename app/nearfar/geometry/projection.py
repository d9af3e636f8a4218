"""The projection matrices, clip_from_eye.

Conventions differ only in where the near and far planes land after the divide by w, so each
function takes that pair as `ndc_range`: (-1, 1) for OpenGL, (0, 1) for Blinn, Direct3D and Vulkan,
and (1, 0) for reversed depth.
"""

import math

import numpy as np

from nearfar.geometry.arrays import Matrix4

OPENGL_RANGE = (-1.0, 1.0)


def perspective(
    fov_y: float,
    aspect: float,
    near: float,
    far: float,
    ndc_range: tuple[float, float] = OPENGL_RANGE,
) -> Matrix4:
    """Return clip_from_eye for a vertical field of view in radians. `far` may be infinite.

    The last row copies the depth d = -z into w, so the divide leaves z/w = a + b/d: a hyperbola,
    which changes quickly near the eye and hardly at all far away. Solving for its values at the
    two planes gives a and b. Written with near/far, as Blinn does, an infinite far is just zero.
    """
    at_near, at_far = ndc_range
    ratio = near / far
    a = (at_far - at_near * ratio) / (1 - ratio)
    b = (at_near - at_far) * near / (1 - ratio)
    zoom = 1 / math.tan(fov_y / 2)
    return np.array([
        [zoom / aspect, 0,     0, 0],
        [0,             zoom,  0, 0],
        [0,             0,    -a, b],
        [0,             0,    -1, 0],
    ])  # fmt: skip


def orthographic(
    height: float,
    aspect: float,
    near: float,
    far: float,
    ndc_range: tuple[float, float] = OPENGL_RANGE,
) -> Matrix4:
    """Return clip_from_eye for a box of this full height. w stays 1, so z = a + b·d is linear."""
    at_near, at_far = ndc_range
    b = (at_far - at_near) / (far - near)
    a = at_near - b * near
    zoom = 2 / height
    return np.array([
        [zoom / aspect, 0,     0, 0],
        [0,             zoom,  0, 0],
        [0,             0,    -b, a],
        [0,             0,     0, 1],
    ])  # fmt: skip
