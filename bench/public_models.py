"""Judge `check` and `fix` by brute force, on the OBJ and glTF files under $NEARFAR_MODELS."""

import os
import tempfile
from collections import Counter
from importlib import import_module
from pathlib import Path

import numpy as np

import nearfar
from nearfar.diagnostics.coplanar.search import CoplanarSearch
from nearfar.diagnostics.faces import Faces
from nearfar.geometry.arrays import Triple

MAX_TRIANGLES = 60_000  # the judge takes quadratic time
SIZE = (640, 360)
ROUNDING = 1e-5  # for a second opinion, since many files have only six digits

Key = tuple[tuple[str, ...], str | None]  # node paths, and their facing
Overlaps = dict[Key, float]  # areas
brute_force = import_module("tests.support.brute_force")


def make_key(paths: tuple[str, ...], facing: str | None) -> Key:
    return tuple(sorted(paths)), facing


def judge_search(scene: nearfar.Scene, truth: Overlaps) -> Counter[str]:
    faces = Faces.in_scene_order(scene)
    pairs = CoplanarSearch(faces).find_pairs()
    codes = set(zip(faces.encode_paths(pairs.larger, pairs.smaller), pairs.opposed, strict=True))
    found = {make_key(faces.decode_paths(c), "opposite" if back else "same") for c, back in codes}
    return Counter(overlaps=len(truth), missed=len(truth.keys() - found))


def is_in_solid(scene: nearfar.Scene, point: Triple) -> bool:
    """A room with a window also winds around a point, but rays escape from it."""
    is_surrounded = bool(brute_force.measure_winding(scene, point) > 0.5)
    return is_surrounded and not brute_force.count_escaping_rays(scene, point)


def judge_findings(scene: nearfar.Scene, truth: Overlaps) -> Counter[str]:
    findings = [f for f in nearfar.check(scene, size=SIZE) if f.kind == "coplanar"]
    doubtful = [f for f in findings if make_key(f.paths, f.facing) not in truth]
    rounding = ROUNDING * max(1.0, np.abs(scene.bounds).max())
    loose = brute_force.find_overlaps(scene, rounding) if doubtful else {}
    counts = Counter(
        findings=len(findings),
        within_rounding=sum(make_key(f.paths, f.facing) in loose for f in doubtful),
        unconfirmed=sum(make_key(f.paths, f.facing) not in loose for f in doubtful),
    )
    for finding in findings:
        escapes = brute_force.count_escaping_rays(scene, finding.place) > 0
        is_noticeable = finding.contrast >= 0.02 and not finding.enclosed
        counts.update(
            enclosed=finding.enclosed,
            enclosed_but_a_ray_escapes=finding.enclosed and escapes,
            visible_but_no_ray_escapes=not (finding.enclosed or escapes),
            camera_in_solid=is_in_solid(scene, finding.camera.eye),
            noticeable=is_noticeable,
            verified=is_noticeable and bool(finding.fix.verified),
        )
    return counts


def judge_repair(path: Path, truth: Overlaps, folder: Path) -> Counter[str]:
    repair = nearfar.fix(path, output := folder / f"fixed{path.suffix}")
    if repair.objects:
        left, before = (
            sum(area for (_, facing), area in areas.items() if facing == "same")
            for areas in (brute_force.find_overlaps(nearfar.load(output)), truth)
        )
        first, growth = repair.objects[0], repair.triangles_after / repair.triangles_before - 1
        print(
            f"  {path.name}: triangles {growth:+.1%}, "
            f"bytes {output.stat().st_size / path.stat().st_size - 1:+.1%}, "
            f"same-facing area {before:.3g} to {left:.3g}, largest loss {first.loss:.0%}"
        )
    return Counter(changed=len(repair.objects), fixed=repair.fixed, remaining=repair.remaining)


def judge_model(path: Path, folder: Path) -> Counter[str]:
    scene = nearfar.load(path)
    if not 0 < sum(len(m.faces) for m in scene.objects if m.faces.shape[1] == 3) <= MAX_TRIANGLES:
        return Counter(skipped=1)
    truth = brute_force.find_overlaps(scene)
    counts = judge_search(scene, truth) + judge_findings(scene, truth)
    return Counter(models=1) + counts + judge_repair(path, truth, folder)


def main() -> None:
    if not (models := os.getenv("NEARFAR_MODELS")):
        print("Set NEARFAR_MODELS to a folder of models.")
        return
    totals = Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        for path in sorted(Path(models).rglob("*")):
            if path.suffix in (".obj", ".glb", ".gltf"):
                try:
                    counts = judge_model(path, Path(folder))
                except nearfar.InputError as error:
                    counts = Counter(refused=1)
                    print(f"  {error}")
                print(f"{path.name}: {dict(counts)}", flush=True)
                totals += counts
    print(dict(totals))
