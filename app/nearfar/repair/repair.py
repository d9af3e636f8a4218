"""Repair one file in memory: cut its overlaps, reload the result, and verify it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from nearfar.diagnostics.messages import format_names
from nearfar.errors import InputError
from nearfar.formats.editing import MeshCut, SavedModel
from nearfar.formats.models import detect_format, open_editor
from nearfar.formats.output import check_destination
from nearfar.gpu.depth_peeling import DepthPeeler
from nearfar.repair.options import RepairOptions, select_paths
from nearfar.repair.planning import RepairPlan
from nearfar.repair.verification import list_opened, verify_depth
from nearfar.scene.scene import Scene

MAX_PASSES = 4


@dataclass(frozen=True)
class ChangedObject:
    index: int  # into the objects of the original
    name: str
    path: str
    area_before: float
    area_after: float

    @property
    def loss(self) -> float:
        return 1 - self.area_after / self.area_before


@dataclass(frozen=True, kw_only=True)
class Repair:
    """The keys of `nearfar fix --json`. An overlap is between two flat surfaces."""

    output: str | None  # None after a dry run
    fixed: int
    remaining: int
    triangles_before: int
    triangles_after: int
    objects: list[ChangedObject]  # the one that loses the largest share comes first
    opened: list[str]  # the objects in which a closed solid now has a hole, where another covers it
    vanished: list[str]  # the objects that were wholly covered
    changed_pixels: int  # in all the views that verified it
    warnings: list[str]


class RepairedModel(NamedTuple):
    repair: Repair
    before: Scene
    after: Scene
    files: dict[Path, bytes]  # for the caller to write


def repair_model(
    peeler: DepthPeeler,
    path: Path,
    output: Path | None,
    options: RepairOptions,
    progress: Callable[[float], None] = lambda fraction: None,
) -> RepairedModel:
    """With no `output`, it is a dry run."""
    editor = open_editor(path)
    if output:
        _check_output(path, output)
    original = editor.scene
    if not _count_triangles(original):
        raise InputError(f"{path} has no triangles, so there is nothing to repair.")
    _check_patterns(path, original, options)

    first = plan = RepairPlan.search_model(editor, options, lambda done: progress(0.3 * done))
    objects: list[ChangedObject] = []
    for attempt in range(MAX_PASSES):
        if not plan.repairable:
            break
        cuts = plan.cut(attempt, lambda done: progress(0.3 + 0.2 * done))
        objects = objects or _measure_changes(plan, cuts)  # later passes cut only slivers
        with np.errstate(all="ignore"):  # a file's normals may be NaN
            editor = editor.apply(cuts)
        plan = RepairPlan.search_model(
            editor, options, lambda done: progress(0.5 + 0.3 * done), plan
        )
    progress(0.8)
    changed, opened = 0, []
    if objects:
        changed = verify_depth(peeler, first.search.collapse_copies(), editor.scene)
        opened = list_opened(first.search, first.losers[first.is_cut], plan.search)
    saved = editor.save(output) if output else SavedModel({}, [])

    names = first.search.faces.names
    vanished = sorted(names.keys() - plan.search.faces.names.keys())
    warnings = [*original.warnings, *saved.warnings, *plan.search.warnings]
    warnings += plan.describe_remaining() + _describe_side_effects(opened, vanished)
    repair = Repair(
        output=str(output) if output else None,
        fixed=max(first.repairable - plan.repairable, 0),
        remaining=plan.total,
        triangles_before=_count_triangles(original),
        triangles_after=_count_triangles(editor.scene),
        objects=objects,
        opened=sorted({names.get(one, one) for one in opened}),
        vanished=sorted({names[one] for one in vanished}),
        changed_pixels=changed,
        warnings=warnings,
    )
    return RepairedModel(repair, original, editor.scene, saved.files)


def _check_output(path: Path, output: Path) -> None:
    suffixes = [".obj"] if detect_format(path) == ".obj" else [".glb", ".gltf"]
    if path.suffix.lower() == ".vrm":
        suffixes.append(".vrm")
    check_destination(output, suffixes)


def _check_patterns(path: Path, scene: Scene, options: RepairOptions) -> None:
    names = {mesh.path: mesh.name for mesh in scene.objects}
    for option in ("keep", "only", "exclude"):
        for pattern in getattr(options, option):
            if not select_paths([pattern], names):
                known = format_names(sorted(names))
                raise InputError(
                    f"{path} has no object {pattern!r} for --{option}; it has {known}."
                )


def _measure_changes(plan: RepairPlan, cuts: Mapping[int, MeshCut]) -> list[ChangedObject]:
    faces, changes = plan.search.faces, []
    for index, cut in cuts.items():
        mesh, areas = faces.scene.objects[index], plan.search.surfaces.face_areas[faces.span(index)]
        kept = np.delete(areas, cut.replaced).sum()
        after = kept + areas[cut.sources] @ np.abs(np.linalg.det(cut.weights))
        changes.append(ChangedObject(index, mesh.name, mesh.path, float(areas.sum()), float(after)))
    return sorted(changes, key=lambda change: (-round(change.loss, 9), change.index))


def _describe_side_effects(opened: list[str], vanished: list[str]) -> list[str]:
    warnings = []
    if opened:
        warnings.append(
            f"The cuts opened closed solids in {format_names(opened)}. The holes are covered while "
            "the parts stay together. Keep the original for 3D printing and collision meshes."
        )
    if vanished:
        warnings.append(
            f"Wholly covered, and so removed: {format_names(vanished)}. --keep NAME saves one."
        )
    return warnings


def _count_triangles(scene: Scene) -> int:
    return sum(len(mesh.faces) for mesh in scene.objects if mesh.faces.shape[1] == 3)
