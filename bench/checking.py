"""Measure the cost of `check`, and count its missed and false findings."""

import itertools
import tempfile
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np
import trimesh

import nearfar
from bench.timing import ratio
from nearfar.diagnostics.check import run_check
from nearfar.diagnostics.detection import detect_in_view
from nearfar.diagnostics.findings import Viewpoint
from nearfar.diagnostics.fixes import fix_precision
from nearfar.diagnostics.sampler import LayerSampler
from nearfar.scene.shapes import QUAD
from nearfar.scene.view import View
from nearfar.utils.resources import ASSETS

SIZE = (1280, 720)
SEEDS = 40
SQUARE = np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)])
AHEAD = nearfar.Camera(near=0.1)


def make_posters(side: int, gap: float) -> nearfar.Scene:
    """Return a wall that fills the view, with posters that cover a quarter of it."""
    steps = (np.arange(side) + 0.5) / side * 2 - 1
    meshes = [nearfar.Mesh(SQUARE * (520, 300, 0) - (0, 0, 500), QUAD, "wall")]
    for x, y in itertools.product(steps, steps):
        vertices = (SQUARE / side / 2 + (x, y, 0)) * (500, 280, 0) + (0, 0, gap - 500)
        meshes.append(nearfar.Mesh(vertices, QUAD, f"poster {len(meshes)}"))
    return nearfar.Scene(meshes)


def measure_costs() -> None:
    town, kiosk = nearfar.load("town"), nearfar.load(ASSETS / "models" / "kiosk.gltf")
    sphere, outside = trimesh.creation.icosphere(6), nearfar.Camera((0, 1, 2), (0, 0, 0))
    copies = [nearfar.Mesh(sphere.vertices, sphere.faces, name) for name in "ab"]
    cases = {
        "town": (town, town.default_camera()),
        "town, near 0.001": (town, replace(town.default_camera(), near=0.001)),
        "kiosk": (kiosk, kiosk.cameras["street"]),
        "kiosk, near 0.001": (kiosk, kiosk.cameras["careless"]),
        "sphere": (nearfar.Scene(copies[:1]), outside),
        "sphere, duplicated": (nearfar.Scene(copies), outside),
        "100 z-fighting posters": (make_posters(10, 0.05), AHEAD),
        "100 coplanar posters": (make_posters(10, 0), AHEAD),
    }
    with nearfar.Renderer(SIZE) as renderer:

        def detect(sampler: LayerSampler, camera: nearfar.Camera) -> None:
            with renderer.make_current():
                detect_in_view(sampler, Viewpoint("view", View(camera, SIZE)))

        for name, (scene, camera) in cases.items():
            with renderer.make_current() as compositor:
                sampler = LayerSampler(compositor.peeler, scene)
            frames = ratio(
                partial(detect, sampler, camera), partial(renderer.render, scene, camera)
            )
            print(f"detection, {name}: {frames:.1f} frames", flush=True)
        with renderer.make_current() as compositor:
            jobs = []
            for side in (10, 1):
                sampler = LayerSampler(compositor.peeler, make_posters(side, 0.05))
                result = detect_in_view(sampler, Viewpoint("ahead", View(AHEAD, SIZE)))
                jobs.append(partial(fix_precision, sampler, result.detections, [result]))
            print(f"verifying 100 fixes, relative to one: {ratio(jobs[0], jobs[1]):.2f}")


def count_errors() -> None:
    planted = import_module("tests.support.planted")
    cases = list(
        itertools.product(range(SEEDS), planted.FINDING_KINDS, planted.FORMATS, (True, False))
    )
    missed = false = 0
    with (
        tempfile.TemporaryDirectory() as folder,
        nearfar.Renderer(planted.SIZE) as renderer,
        renderer.make_current() as compositor,
    ):
        for case in cases:
            trial = planted.make_trial(*case, Path(folder))
            viewpoint = Viewpoint("planted", View(trial.camera, planted.SIZE))
            misses, extras = planted.score_findings(
                run_check(compositor.peeler, trial.scene, [viewpoint]).findings, trial.expected
            )
            missed, false = missed + len(misses), false + len(extras)
    print(f"{len(cases) // 2} defective scenes and as many clean: {missed} missed, {false} false")


def main() -> None:
    measure_costs()
    count_errors()
