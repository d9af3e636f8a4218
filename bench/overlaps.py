"""Time the search for overlaps and their repair, against loading the same OBJ."""

import multiprocessing
import resource
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import trimesh

import nearfar
from bench.timing import seconds
from nearfar.diagnostics.coplanar.search import CoplanarSearch
from nearfar.diagnostics.faces import Faces
from nearfar.geometry.arrays import Floats, Ints
from nearfar.scene.shapes import grid_faces

Part = tuple[Floats, Ints]
SIZES = (100_000, 1_000_000)


def make_grid(triangles: int, low: float, high: float, bump: float = 0.0) -> Part:
    side = round((triangles / 2) ** 0.5) + 1
    x, z = (axis.ravel() for axis in np.meshgrid(*[np.linspace(low, high, side)] * 2))
    return np.column_stack([x, bump * np.sin(x) * np.cos(1.3 * z), z]), grid_faces(side, side)


def make_boxes(triangles: int) -> Part:
    """Boxes on a grid. One in twenty has a plate that is flush with its top."""
    box, count = trimesh.creation.box(), round(triangles / 12 / 1.05)
    places = 2.0 * np.insert(np.divmod(np.arange(count), int(count**0.5)), 1, 0, axis=0).T
    plates = box.vertices * 0.5 + (0.1, 0.25, 0.1) + places[::20, None]
    vertices = np.vstack([box.vertices + places[:, None], plates])
    faces = box.faces + 8 * np.arange(len(vertices))[:, None, None]
    return vertices.reshape(-1, 3), faces.reshape(-1, 3)


MODELS: dict[str, Callable[[int], list[Part]]] = {
    "terrain with a decal on a slab": lambda n: [
        make_grid(n, 1, 100, bump=2),
        make_grid(2, -9, 0),
        make_grid(2, -5, -4),
    ],
    "boxes with plates": lambda n: [make_boxes(n)],
    "one plane, a tenth covered": lambda n: [
        make_grid(n - n // 50, 0, 100),
        make_grid(n // 50, 30.1, 61.7),
    ],
    "terrain, duplicated": lambda n: [make_grid(n // 2, 0, 100, bump=2)] * 2,
    "copies of one triangle": lambda n: [(np.eye(3), np.tile((0, 1, 2), (n, 1)))],
}


def write_obj(path: Path, parts: list[Part]) -> None:
    with path.open("w") as file:
        start = 1
        for index, (vertices, faces) in enumerate(parts):
            file.write(f"o part {index}\n")
            np.savetxt(file, vertices, "v %.6f %.6f %.6f")
            np.savetxt(file, faces + start, "f %d %d %d")
            start += len(vertices)


def run_task(task: str, path: Path) -> tuple[float, float]:
    """Return the seconds and the peak memory in MB."""
    if task == "load":
        elapsed = min(seconds(nearfar.load, path) for _ in range(3))
    elif task == "search":
        scene = nearfar.load(path)
        elapsed = seconds(lambda: CoplanarSearch(Faces.in_scene_order(scene)).find_pairs())
    elif task == "check":
        elapsed = seconds(nearfar.check, path)
    else:
        elapsed = seconds(nearfar.fix, path, path.with_name("fixed.obj"))
    return elapsed, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main() -> None:
    context = multiprocessing.get_context("forkserver")  # so that no peak of memory is inherited
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool,
    ):
        for name, make in MODELS.items():
            small, large = (Path(folder, f"{size}.obj") for size in SIZES)
            for path, size in zip((small, large), SIZES, strict=True):
                write_obj(path, make(size))
            load, _ = pool.submit(run_task, "load", large).result()
            print(f"{name}: loading takes {load:.2f} s")
            for task in ("search", "check", "fix"):
                (short, _), (long, peak) = (
                    pool.submit(run_task, task, p).result() for p in (small, large)
                )
                print(
                    f"  {task}: {long / load:.1f} loads, growth {long / short:.1f}, {peak:.0f} MB",
                    flush=True,
                )
