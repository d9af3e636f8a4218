"""Measure each renderer's depth error against exact ray-plane intersections."""

import math

import numpy as np

from bench.engines import FOCAL, HEIGHT, WIDTH, Array, Workload, view_axes
from bench.workers import ADAPTERS, Pose, Worker
from bench.workloads import FAR, NEAR
from nearfar.scene.shapes import grid_faces

DISTANCES = (1, 10, 100, 1000, 10_000)
EYES = {"at the origin": np.zeros(3), "8e6 from it": np.array([1661282.9, -15.5, -7825606.3])}
TILT = math.radians(30)
# No camera axis is aligned with a world axis, so every product has rounding error.
AHEAD = np.array([0.36, -0.48, -0.8])


def make_grid(center: Array, across: Array, up: Array, cells: int) -> Workload:
    """Return a parallelogram of 2·cells² triangles. `across` and `up` are its half edges."""
    u, v = np.meshgrid(*[np.linspace(-1, 1, cells + 1)] * 2)
    vertices, faces = np.outer(u, across) + np.outer(v, up), grid_faces(cells + 1, cells + 1)
    normal = np.cross(across, up)
    a, b, c = vertices[faces[0]]
    faces = faces if np.cross(b - a, c - a) @ normal > 0 else faces[:, ::-1]
    normals = np.tile(normal / np.linalg.norm(normal), (len(vertices), 1))
    return Workload(vertices, faces, normals, center[None], NEAR, FAR)


def max_error(name: str, work: Workload, pose: Pose, min_degrees: float = 0.0) -> float:
    """Return the largest relative error, or infinity if the surface is barely drawn.

    Only rays that meet the surface at `min_degrees` or more count.
    """
    with Worker(name, work) as worker:
        worker.seconds([pose])
        depth = worker.last_frame()[1]
    x, y = np.meshgrid(np.arange(WIDTH) + 0.5 - WIDTH / 2, HEIGHT / 2 - 0.5 - np.arange(HEIGHT))
    rays = np.dstack([x, y, np.full_like(x, -FOCAL * HEIGHT / 2)]) / (FOCAL * HEIGHT / 2)
    slopes = rays @ view_axes(*pose) @ (normal := work.normals[0])
    sines = np.abs(slopes) / np.linalg.norm(rays, axis=2)
    drawn = np.isfinite(depth) & (sines >= math.sin(math.radians(min_degrees)))
    exact = (work.positions[0] - pose[0]) @ normal / slopes[drawn]
    return float(np.abs(depth[drawn] / exact - 1).max()) if drawn.mean() > 0.1 else math.inf


def tilted_error(name: str, eye: Array, cells: int) -> float:
    right, up, back = view_axes(np.zeros(3), AHEAD)
    slope = math.cos(TILT) * up - math.sin(TILT) * back
    grids = (make_grid(eye + z * AHEAD, z / 2 * right, z / 2 * slope, cells) for z in DISTANCES)
    return max(max_error(name, one, (eye, eye + AHEAD)) for one in grids)


def ground_error(name: str, eye: Array, cells: int, min_degrees: float = 0.0) -> float:
    """Measure a ground plane 20,000 wide, from 1.7 above it, looking slightly down."""
    floor = make_grid(eye - (300, 1.7, 200), np.array([1e4, 0, 0]), np.array([0, 0, -1e4]), cells)
    return max_error(name, floor, (eye, eye + np.array([0.6, -0.15, -0.8])), min_degrees)


def measure_fine_ground() -> None:
    """Show where the error of a fine mesh lies."""
    for degrees in (0.1, 1, 10):
        error = ground_error("nearfar", np.zeros(3), 200, degrees)
        print(
            f"The ground of 80,000 triangles, where rays meet it at {degrees}° or more: {error:.1e}"
        )


def main() -> None:
    for title, measure in (("A plane tilted 30°", tilted_error), ("The ground", ground_error)):
        for cells, names in ((1, list(ADAPTERS)), (40, ["nearfar"]), (200, ["nearfar"])):
            print(f"{title}, of {2 * cells**2:,} triangles: the largest relative error")
            for name in names:
                errors = (f"{measure(name, eye, cells):7.1e} {at}" for at, eye in EYES.items())
                print(f"  {name:14} {', '.join(errors)}", flush=True)
    measure_fine_ground()
