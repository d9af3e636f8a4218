"""Compare the time to load a million triangles with trimesh's.

trimesh writes the files, and reads them with `process=False`, its fastest mode. The two loaders
alternate, each in a new process and after a warm-up, and the best time of each is used.
"""

import math
import multiprocessing
import tempfile
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import trimesh

import nearfar
from bench.timing import seconds
from nearfar.geometry.arrays import unit
from nearfar.scene.shapes import grid_faces

REPEATS = 3
FORMATS: dict[str, dict[str, Any]] = {
    "binary.glb": {"include_normals": False},
    "binary.stl": {},
    "text.stl": {"file_type": "stl_ascii"},
    "binary.ply": {"vertex_normal": False},
    "text.ply": {"encoding": "ascii", "vertex_normal": False},
    "plain.obj": {"include_normals": False},
    "normals.obj": {"include_normals": True},
    "text.off": {},
}


def make_terrain(triangles: int) -> trimesh.Trimesh:
    side = round(math.sqrt(triangles / 2)) + 1
    x, z = np.mgrid[:side, :side].reshape(2, -1) / 10
    vertices = np.column_stack([x, np.sin(x) * np.cos(z), z])
    slope_x, slope_z = np.cos(x) * np.cos(z), -np.sin(x) * np.sin(z)
    normals = unit(np.column_stack([-slope_x, np.ones_like(x), -slope_z]))
    return trimesh.Trimesh(vertices, grid_faces(side, side), vertex_normals=normals, process=False)


def warm_seconds(load: Callable[[Path], object], warm_up: Path, path: Path) -> float:
    load(warm_up)
    return seconds(load, path)


def best_seconds(*trials: tuple[Callable[[Path], object], Path, Path]) -> list[float]:
    """Time each load in a new process, so that it cannot reuse the pages of an earlier one."""
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        times = pool.starmap(warm_seconds, trials * REPEATS, chunksize=1)
    return [min(times[index :: len(trials)]) for index in range(len(trials))]


def peak_bytes(path: Path) -> int:
    tracemalloc.start()
    nearfar.load(path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def main() -> None:
    meshes = [make_terrain(triangles) for triangles in (8, 100_000, 1_000_000)]
    peer = partial(trimesh.load, process=False)
    with tempfile.TemporaryDirectory() as folder:
        for name, options in FORMATS.items():
            tiny, small, large = paths = [Path(folder, f"{k}-{name}") for k in range(3)]
            for mesh, path in zip(meshes, paths, strict=True):
                mesh.export(path, **options)
            if sum(len(mesh.faces) for mesh in nearfar.load(large).objects) != len(meshes[2].faces):
                raise SystemExit(f"{name} lost triangles")
            ours, theirs, tenth = best_seconds(
                (nearfar.load, tiny, large), (peer, tiny, large), (nearfar.load, tiny, small)
            )
            print(
                f"{name:12} {ours:6.3f} s, {ours / theirs:.2f} of trimesh's time; ten times the "
                f"triangles take {ours / tenth:.1f} times the time and "
                f"{peak_bytes(large) / peak_bytes(small):.1f} times the memory",
                flush=True,
            )
