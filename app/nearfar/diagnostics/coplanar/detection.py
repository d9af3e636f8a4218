"""Turn the search's overlaps, and those that the views showed, into detections."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from nearfar.diagnostics.coplanar.closeups import CloseUps
from nearfar.diagnostics.coplanar.exposure import BELOW_WEIGHT
from nearfar.diagnostics.coplanar.groups import OverlapGroup, group_overlaps
from nearfar.diagnostics.coplanar.polygons import overlap_areas
from nearfar.diagnostics.coplanar.stacks import find_surplus
from nearfar.diagnostics.detection import find_safe_gap
from nearfar.diagnostics.faces import Faces
from nearfar.diagnostics.findings import Detection, Facing, Kind, Paths
from nearfar.diagnostics.messages import format_names
from nearfar.diagnostics.pairs import FacePairs, Relation
from nearfar.diagnostics.sampler import LayerSampler
from nearfar.scene.camera import AUTO
from nearfar.scene.material import AlphaMode
from nearfar.scene.view import View
from nearfar.utils.text import count

MAX_GAP = 0.002  # of an overlap's size, unless its close-up or the given planes need more
MIN_GAP = 2  # in tolerances, so that the moved faces no longer count as coplanar

SeenOverlaps = defaultdict[tuple[Paths, Facing | None], list[Detection]]


@dataclass(frozen=True)
class CoplanarResult:
    detections: list[Detection]
    warnings: list[str]
    hidden: int  # the pairs of objects whose overlap no camera can see


def detect_coplanar(
    sampler: LayerSampler,
    seen: Sequence[Detection],
    settings: View,
    whole_model: bool,
    progress: Callable[[float], None],
) -> CoplanarResult:
    """Return the coplanar overlaps, each with all of its faces and not only the visible ones.

    They are those that the views have `seen` or, with `whole_model`, all that a camera could see.
    """
    if not (seen or whole_model):
        return CoplanarResult([], [], 0)
    by_key: SeenOverlaps = defaultdict(list)
    for detection in seen:
        by_key[detection.objects, detection.facing].append(detection)
    pairs = sampler.search.found or sampler.search.find_pairs()
    pairs, stacked = _select_pairs(sampler.faces, pairs, None if whole_model else seen)
    groups = group_overlaps(sampler.search, pairs, settings, is_stack=bool(stacked))
    if missed := _list_missed_pairs(by_key, groups, stacked):
        groups += group_overlaps(sampler.search, FacePairs.concatenate(missed), settings)

    detections, unseen = [], []
    close_ups = CloseUps(sampler, settings)
    for done, group in enumerate(groups):
        progress(done / len(groups))
        views = by_key[group.paths, group.facing] if _can_fight(group) else []
        close_up = close_ups.take(group) if whole_model else None
        if close_up or views:
            detections.append(_describe(group, close_up, views, sampler.faces.diagonal))
        elif whole_model and (outside := close_ups.take_from_outside(group)):
            detections.append(_describe(group, outside, [], sampler.faces.diagonal))
        elif whole_model:
            unseen.append(group)
    warnings = sampler.search.warnings + _list_warnings(sampler.faces, unseen, len(stacked))
    hidden = [g for g in unseen if g.facing is Facing.SAME and not (g.is_invisible or g.is_sheet)]
    return CoplanarResult(_keep_one_per_pair(detections), warnings, len(hidden))


def _list_missed_pairs(
    seen: SeenOverlaps, groups: list[OverlapGroup], stacked: set[Paths]
) -> list[FacePairs]:
    """Return the pairs that a view showed, and that a search which hit its limit did not find."""
    found = {(group.paths, group.facing) for group in groups if _can_fight(group)}
    missed = [views[0] for key, views in seen.items() if key not in found]
    return [one.pairs for one in missed if one.pairs and one.objects not in stacked]


def _keep_one_per_pair(detections: list[Detection]) -> list[Detection]:
    """Keep one finding for two objects: one that shows, and faces the same way, if there is one."""
    best: dict[Paths, Detection] = {}
    for one in sorted(detections, key=lambda d: (d.is_enclosed, d.facing is Facing.OPPOSITE)):
        best.setdefault(one.objects, one)
    return list(best.values())


def _select_pairs(
    faces: Faces, pairs: FacePairs, seen: Sequence[Detection] | None
) -> tuple[FacePairs, set[Paths]]:
    """Return the pairs to describe, and the objects of those that are left out of a stack."""
    codes = faces.encode_paths(pairs.larger, pairs.smaller)
    areas = overlap_areas(faces, pairs.smaller, pairs.larger)
    is_surplus = np.zeros(len(codes), dtype=bool)
    for rows in (pairs.opposed, ~pairs.opposed):
        is_surplus[rows] = find_surplus(faces, codes[rows], areas[rows])
    is_wanted = ~is_surplus
    if seen is not None:
        firsts = np.array([(d.pairs.larger[0], d.pairs.smaller[0]) for d in seen if d.pairs])
        is_wanted = np.isin(codes, faces.encode_paths(*firsts.T))
    left_out = np.unique(codes[is_surplus & ~is_wanted]).tolist()
    return pairs.select(is_wanted), set(map(faces.decode_paths, left_out))


def _can_fight(group: OverlapGroup) -> bool:
    """Return False for the two sides of one sheet, which look the same whichever wins."""
    return bool(group.pairs.relation[0] == Relation.COPLANAR)


def _describe(
    group: OverlapGroup, close_up: Detection | None, views: list[Detection], diagonal: float
) -> Detection:
    """Return a group as one detection, in its close-up or else in the view that shows most."""
    shown = close_up or max(views, key=lambda d: len(d.pixels))
    area, share = float(group.areas.sum()), shown.share
    gap = max((d.safe_gap for d in views), default=0)
    if close_up:  # its pixels say nothing of its size
        share = min((group.open_area or BELOW_WEIGHT * area) / diagonal**2, 1)
        if all(d.viewpoint.view.camera.near == AUTO for d in views):
            gap = min(gap, MAX_GAP * area**0.5)
        gap = max(gap, find_safe_gap(close_up.view, close_up.distance, is_near_auto=True))
    return replace(
        shown,
        kind=Kind.COPLANAR,
        pairs=group.pairs,
        area=area,
        contrast=group.contrast,
        share=share,
        is_enclosed=group.is_enclosed and not views,
        safe_gap=max(gap, MIN_GAP * float(np.max(group.pairs.tolerance))),
    )


def _list_warnings(faces: Faces, unseen: list[OverlapGroup], stacked: int) -> list[str]:
    """Describe the overlaps that are not findings here, but could be in another renderer."""
    is_blended = faces.for_each_face(lambda mesh: mesh.material.alpha is AlphaMode.BLEND)
    sheets, invisible = set[str](), set[str]()
    for group in unseen:
        if group.is_invisible:  # an alpha mask discards its fragments, so they write no depth
            if is_blended[[group.pairs.larger, group.pairs.smaller]].any():
                invisible.update(group.paths)
        elif group.is_sheet:
            sheets.update(group.paths)
    warnings = []
    if stacked:
        warnings.append(
            f"Not listed: {count(stacked, 'more pair')} of objects in a stack of surfaces. "
            "Each of these objects is listed with its largest overlaps."
        )
    if sheets:
        warnings.append(
            f"Two-sided sheets are made of coincident faces in {format_names(sorted(sheets))}. "
            "They do not flicker here, but they shadow each other in a path tracer."
        )
    if invisible:
        warnings.append(
            f"A fully transparent overlay lies on a surface, in {format_names(sorted(invisible))}. "
            "It z-fights if it writes depth, or if a converter drops its alpha."
        )
    return warnings
