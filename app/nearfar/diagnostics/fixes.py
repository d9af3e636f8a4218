"""Propose fixes for precision and clipping, and verify them by rendering again.

Each candidate is tested on all findings at once, so more findings do not need more renders.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from nearfar.diagnostics.detection import ViewResult, group_by_paths, select_noticeable
from nearfar.diagnostics.edits import apply_offsets, find_detail
from nearfar.diagnostics.findings import Detection, Fix, Kind, Paths, Viewpoint
from nearfar.diagnostics.sampler import LayerSampler, ReferenceRender
from nearfar.diagnostics.viewpoints import jitter_camera
from nearfar.geometry.arrays import Ints, as_triple, unit
from nearfar.geometry.depth import DepthFormat, Mapping
from nearfar.precision.reference import best_mapping
from nearfar.scene.camera import AUTO
from nearfar.scene.spatial.planes import round_significant
from nearfar.scene.view import View

NEAR_JITTER = 0.03  # a near plane must also work when it is this fraction larger or smaller
NARROW_BAND = 0.01  # of the image height; after a fix, an intersection may z-fight this widely
NEAR_FACTORS = (1.25, 5, 25, 125)  # multiples of the estimated near plane to try
GAP_FACTORS = (1, 8, 64)  # multiples of the estimated gap to try
Fixes = dict[Paths, Fix]
Results = Sequence[ViewResult]


def apply_fix(fix: Fix, view: View) -> View:
    """Return the view with the fix's settings. `apply_offsets` changes the geometry."""
    camera = view.camera
    near = camera.near if fix.near is None else fix.near
    far = camera.far if fix.far is None else fix.far
    return replace(
        view,
        camera=replace(camera, near=near, far=far),
        mapping=Mapping(fix.mapping or view.mapping),
        depth_format=DepthFormat(fix.depth_format or view.depth_format),
        cull=fix.cull or view.cull,
    )


def _try_fixes(
    sampler: LayerSampler, results: Results, fixes: Sequence[Fix], only_faces: Ints | None = None
) -> list[set[Paths] | None]:
    """For each fix, return the objects that still z-fight, or None if it clips visible faces."""
    remaining: list[set[Paths] | None] = [set() for _ in fixes]
    for result in results:
        trials = [apply_fix(fix, result.view) for fix in fixes]
        series = [[trial, *jitter_camera(trial, result.nearest, NEAR_JITTER)] for trial in trials]
        for views in zip(*series, strict=True):  # one camera pose, with a view for each fix
            for reference in sampler.render_references(views[0]):
                for index, (fix, view) in enumerate(zip(fixes, views, strict=True)):
                    if _causes_clipping(fix, reference, view):
                        remaining[index] = None
                    if (names := remaining[index]) is not None:
                        wrong, swaps = reference.find_misordered(view, band=NARROW_BAND)
                        others = swaps.select(~np.isin(swaps.pixels, wrong.pixels))
                        if len(select_noticeable(sampler.faces, others, reference).pixels):
                            names.add(())  # the subject of swaps that are not between layers
                        if only_faces is not None:
                            counted = np.isin(wrong.pairs.smaller, only_faces)
                            wrong = wrong.select(counted[wrong.pair_ids])
                        names.update(group_by_paths(sampler.faces, [wrong]))
    return remaining


def _causes_clipping(fix: Fix, reference: ReferenceRender, view: View) -> bool:
    """Return True if a plane that the fix moves clips a visible face."""
    planes = zip((fix.near, fix.far), reference.find_clipped(view), strict=True)
    return any(plane is not None and len(clipped) for plane, clipped in planes)


def _max_near(results: Results) -> float:
    """Return the largest near plane, to two digits, that clips in none of these views."""
    nearest = min(result.nearest for result in results)
    return round_significant(nearest - NEAR_JITTER * abs(nearest), math.floor, digits=2)


def _list_near_candidates(estimate: float, results: Results) -> list[float]:
    """Return near planes to try, from just above the estimate up to `_max_near`."""
    limit = _max_near(results)
    factors = NEAR_FACTORS if 0 < estimate < math.inf else ()
    candidates = [round_significant(estimate * factor, math.ceil, digits=2) for factor in factors]
    return [*(near for near in candidates if near < limit), limit]


def fix_precision(sampler: LayerSampler, detections: list[Detection], results: Results) -> Fixes:
    """Try new planes, then a better depth buffer, then a wider gap. Return the fixes that work.

    Views with the same planes get the same new planes. A pair must be fixed in each such group.
    """
    fixes: Fixes = {}
    unfixed: set[Paths] = set()
    groups = defaultdict(list)
    for detection in detections:
        groups[_plane_key(detection.viewpoint)].append(detection)
    for group in groups.values():
        fixed = _try_planes(sampler, group, _select_same_planes(group[0], results))
        fixes = fixed | fixes
        unfixed |= {d.subject for d in group} - fixed.keys()
    fixes = {names: fix for names, fix in fixes.items() if names not in unfixed}

    for strategy in (_try_best_buffer, _try_wider_gap):
        if remaining := [d for d in detections if d.subject not in fixes and not _is_clamped(d)]:
            fixes |= strategy(sampler, remaining, _select_worst_views(remaining, results))
    return {names: replace(fix, verified=True) for names, fix in fixes.items()}


def _is_clamped(detection: Detection) -> bool:
    """Return True if depth clamp flattens the surfaces. Then only moving the plane helps."""
    near, far = detection.view.camera.near_far
    return detection.view.depth_clamp and not near <= detection.distance <= far


def _plane_key(viewpoint: Viewpoint) -> tuple[object, ...]:
    camera = viewpoint.view.camera
    return camera.near, camera.far, camera.is_perspective


def _select_same_planes(detection: Detection, results: Results) -> Results:
    return [r for r in results if _plane_key(r.viewpoint) == _plane_key(detection.viewpoint)]


def _select_worst_views(detections: Iterable[Detection], results: Results) -> Results:
    """Return each pair's view that needs the largest near, and its view with the most pixels."""
    groups = defaultdict(list)
    for detection in detections:
        groups[detection.subject].append(detection)
    labels = set()
    for group in groups.values():
        labels.add(max(group, key=lambda d: d.estimated_near).viewpoint.label)
        labels.add(max(group, key=lambda d: len(d.pixels)).viewpoint.label)
    return [result for result in results if result.viewpoint.label in labels]


def _try_planes(sampler: LayerSampler, detections: list[Detection], results: Results) -> Fixes:
    """Choose the smallest near plane that fixes the most pairs and clips in no view."""
    camera, nearest = detections[0].viewpoint.view.camera, min(r.nearest for r in results)
    estimates = (d.estimated_near for d in detections if d.estimated_near < nearest)
    current = max(result.view.camera.near_far[0] for result in results)
    far = min(result.view.camera.near_far[1] for result in results)
    nears = _list_near_candidates(max(max(estimates, default=math.inf), current), results)
    options = [Fix(near=near) for near in nears if current < near < far and camera.near != AUTO]
    tightest = Fix(near=_max_near(results), far=max(result.farthest for result in results))
    if any(map(_is_clamped, detections)):
        options = [tightest]
    elif not camera.is_perspective and camera.far != AUTO:  # the step depends on far - near
        options += [Fix(far=tightest.far), tightest]
    pairs = {d.subject for d in detections}
    outcomes = _try_fixes(sampler, _select_worst_views(detections, results), options)
    fixed = [set() if remaining is None else pairs - remaining for remaining in outcomes]
    # A near plane can work by luck, so trust it only for pairs that larger ones also fix.
    reliable = []
    for k, names in enumerate(fixed):
        later = zip(fixed[k:], options[k:], strict=True)
        others = [also for also, fix in later if also and fix.near is not None]
        reliable.append(names.intersection(*others))
    if not any(reliable):
        return {}
    best = max(range(len(options)), key=lambda k: len(reliable[k]))
    return dict.fromkeys(reliable[best], options[best])


def _try_best_buffer(sampler: LayerSampler, detections: list[Detection], results: Results) -> Fixes:
    """Try a float32 buffer with the best mapping: reversed-Z, if the driver supports it."""
    mappings = {best_mapping(result.view.camera, sampler.clip_control) for result in results}
    mapping = mappings.pop() if len(mappings) == 1 else Mapping.STANDARD
    fix = Fix(mapping=str(mapping), depth_format="32f")
    if all(apply_fix(fix, result.view) == result.view for result in results):
        return {}
    (remaining,) = _try_fixes(sampler, results, [fix])
    return {d.subject: fix for d in detections if d.subject not in (remaining or ())}


def _try_wider_gap(sampler: LayerSampler, detections: list[Detection], results: Results) -> Fixes:
    fixes: Fixes = {}
    widest = {d.subject: d for d in sorted(detections, key=lambda d: d.safe_gap) if d.pairs}
    for factor in GAP_FACTORS:
        unfixed = [d for d in widest.values() if d.subject not in fixes]
        if trials := {d: propose_offset(sampler, d, factor) for d in unfixed}:
            widened = LayerSampler(sampler.peeler, apply_offsets(sampler, trials))
            moved = np.concatenate([d.pairs.smaller for d in trials if d.pairs])
            (remaining,) = _try_fixes(widened, _select_worst_views(trials, results), [Fix()], moved)
            fixes |= {d.subject: trials[d] for d in trials if d.subject not in (remaining or ())}
    return fixes


def propose_offset(sampler: LayerSampler, detection: Detection, factor: float = 1) -> Fix:
    """Return a fix that moves the smaller surface to a gap that the precision formula allows."""
    detail, faces = find_detail(sampler.search, detection), sampler.faces
    gap, mean = (
        factor * 2 * max(detection.safe_gap, detection.gap or 0),
        detail.directions.mean(axis=0),
    )
    is_flat = (detail.directions @ unit(mean)).min() > 0.999
    return Fix(
        gap=round_significant(gap, math.ceil, digits=1),
        move=faces.paths[faces.path_ids(detail.faces[:1])[0]],
        faces=tuple(np.unique(faces.index_by_name(detail.faces)).tolist()),
        direction=as_triple(np.round(unit(mean), 4) + 0.0) if is_flat else None,
    )


def fix_clipping(sampler: LayerSampler, detection: Detection, results: Results) -> Fix:
    """Return a plane that clips in none of the views with the same planes as this detection."""
    group = _select_same_planes(detection, results)
    fix = Fix(near=_max_near(group))
    if detection.kind is Kind.FAR_CLIP:
        far = max(result.farthest for result in group)
        fix = Fix(far=round_significant(far, math.ceil, digits=2))
    own = [result for result in group if result.viewpoint is detection.viewpoint]
    known = {d.subject for d in own[0].detections if d.kind is Kind.PRECISION}
    (remaining,) = _try_fixes(sampler, own, [fix])
    return replace(fix, verified=remaining is not None and remaining <= known)


def find_safe_near(sampler: LayerSampler, results: Results) -> float | None:
    """Return the smallest candidate near that adds no z-fighting to the views with "auto" near."""
    group = [r for r in results if r.viewpoint.view.camera.near == AUTO]
    group = [r for r in group if r.view.camera.is_perspective and len(r.covered)]
    if not group:
        return None
    worst = max(group, key=lambda result: result.estimated_near)
    if not worst.estimated_near:
        return 0.0
    known = {d.subject for result in group for d in result.detections if d.kind is Kind.PRECISION}
    for near in _list_near_candidates(worst.estimated_near, group):
        (remaining,) = _try_fixes(sampler, [worst], [Fix(near=near)])
        if remaining is not None and remaining <= known:
            return near
    return None
