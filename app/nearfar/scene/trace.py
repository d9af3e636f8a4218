"""Transform one point from world space to window space, as the vertex shader and the GPU do."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nearfar.errors import InputError
from nearfar.geometry.arrays import Floats
from nearfar.geometry.clipping import PLANE_NAMES, clip_planes
from nearfar.geometry.depth import Mapping
from nearfar.geometry.points import euclidean
from nearfar.scene.view import View

TOLERANCE = 1e-14  # relative to a sum's largest term; a point this close to a plane is on it


@dataclass(frozen=True)
class Trace:
    world: Floats
    eye: Floats
    clip: Floats
    ndc: Floats | None  # None where w is 0
    window: Floats | None  # pixels from the bottom left, then the depth buffer value
    outside: list[str]  # the clip planes that reject the point

    @property
    def spaces(self) -> dict[str, Floats | None]:
        return {name: getattr(self, name) for name in ("world", "eye", "clip", "ndc", "window")}


def trace_point(point: ArrayLike, view: View) -> Trace:
    """Return a homogeneous point's coordinates in every space. The planes must not be `auto`."""
    world = np.asarray(point, dtype=np.float64)
    if not world.any():
        raise InputError("0,0,0,0 is neither a point nor a direction; the origin is 0,0,0.")
    camera, w = view.camera, world[3]
    eye = np.append(_multiply(camera.view_rotation, world[:3] - w * np.array(camera.eye)), w)
    clip = _multiply(view.clip_from_eye, eye)
    # Test near and far in eye space, because in clip space rounding loses a distant far plane.
    near, far = camera.near_far
    depth_planes = np.array([(0, 0, -1, -near), (0, 0, 1, far) if far < np.inf else (0, 0, 0, 1)])
    sides = _multiply(clip_planes(view.mapping.ndc_range), clip)
    if view.has_curve:
        sides[4:] = _multiply(depth_planes, eye)
    if view.depth_clamp and clip[3] > 0:
        sides[4:] = 0
    outside = [name for name, side in zip(PLANE_NAMES, sides, strict=True) if side < 0]
    with np.errstate(over="ignore"):
        ndc = euclidean(clip) + 0.0
        window = np.append((ndc[:2] + 1) / 2 * view.size, _buffer_value(view, eye, ndc))
    if not np.isfinite(window).all():
        return Trace(world, eye, clip, None, None, outside)
    return Trace(world, eye, clip, ndc, window, outside)


def _multiply(matrix: Floats, vector: Floats) -> Floats:
    """Return matrix @ vector, with exactly 0 where only rounding error remains."""
    terms = matrix * vector
    sums = terms.sum(axis=1)
    return np.where(np.abs(sums) <= TOLERANCE * np.abs(terms).max(axis=1), 0.0, sums)


def _buffer_value(view: View, eye: Floats, ndc: Floats) -> float:
    if view.mapping is Mapping.LOG:  # the fragment shader writes this value, clamped to 0..1
        depth = -eye[2] / eye[3] if eye[3] else np.inf
        return min(float(view.curve.value(max(depth, view.curve.near))), 1)
    value = ndc[2] if view.mapping.needs_clip_control else (ndc[2] + 1) / 2
    return float(np.clip(value, 0, 1) if view.depth_clamp else value)


def describe_trace(trace: Trace, view: View) -> str:
    """Describe whether the point is clipped, and why."""
    words = []
    if trace.world[3] == 0:
        words.append("It is a direction: a point at infinity.")
    if trace.world[3] < 0:
        words.append("Its w is negative. OpenGL clips it as given; negate all four to draw it.")
    elif trace.clip[3] < 0:
        words.append("It is behind the eye: w is negative, so the perspective divide mirrors it.")
    elif trace.clip[3] == 0:
        detail = " It lies in the plane of the eye." if view.camera.is_perspective else ""
        words.append(f"Its clip w is 0, so the perspective divide is undefined.{detail}")
    if not trace.outside:
        return " ".join([*words, "No clip plane rejects it."])
    *others, last = trace.outside
    planes = f"{', '.join(others)} and {last} planes reject" if others else f"{last} plane rejects"
    return " ".join([*words, f"The {planes} it."])
