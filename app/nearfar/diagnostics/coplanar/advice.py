"""Propose fixes for coplanar findings, and try each by drawing the changed scene."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from nearfar.diagnostics.coplanar.polygons import overlap_areas
from nearfar.diagnostics.edits import Detail, EditedScene, apply_offsets, find_detail
from nearfar.diagnostics.findings import Detection, Facing, Fix
from nearfar.diagnostics.fixes import propose_offset
from nearfar.diagnostics.grouping import number_rows
from nearfar.diagnostics.holes import changes_shape, erode, list_ring_views
from nearfar.diagnostics.pairs import Relation, classify_pairs
from nearfar.diagnostics.sampler import LayerSampler
from nearfar.gpu.depth_peeling import Layer, Region
from nearfar.scene.view import View

MAX_VERIFIED = 100  # findings; the rest get a computed gap
POLYGON_OFFSETS = ((-1.0, -1.0), (-1.0, -4.0), (-2.0, -16.0))  # factor and units, the least first
MAX_WRONG = 0.01  # of a finding's pixels: edges may move by a pixel
MIN_SHOWN = 0.5  # of a finding's pixels, in which an opaque detail must be seen afterwards
MAX_TESTED = 20_000  # pairs of one finding
MIN_COVERED = 0.999  # of a face's area. The rest is the rounding of its edges
MIN_HIDDEN_WIDTH = 3  # pixels. A narrower change is an edge that has moved
CACHED_VIEWS = 4  # findings often share a view, which is drawn with each of two depth tests

# Draws a view's face IDs. With True the depth test is "less", and with False "less or equal".
Draw = Callable[[View, bool], Layer]


def advise(sampler: LayerSampler, detections: Sequence[Detection]) -> dict[Detection, Fix]:
    """Return the fixes for each detection. The first ones, which matter most, are tried.

    All fixes of one kind are applied together, so the scene is edited only a few times.
    """
    fixes = {d: propose_offset(sampler, d) for d in detections}
    if not (tried := [d for d in detections if d.is_in_sight][:MAX_VERIFIED]):
        return fixes
    trials = Trials(sampler, tried)
    for d in trials.try_offsets({d: fixes[d] for d in tried}):
        fixes[d] = replace(fixes[d], verified=True)
    covered = [d for d in tried if trials.is_covered(d)]
    for d in trials.try_removal([d for d in covered if not d.is_noticeable]):
        fixes[d] = replace(fixes[d], remove=True)
    decals = [d for d in covered if not fixes[d].remove]
    for offset in POLYGON_OFFSETS:
        for d in trials.try_polygon_offset(decals, offset):
            fixes[d] = replace(fixes[d], polygon_offset=offset)
            decals.remove(d)
    if (opposed := [d for d in detections if d.facing is Facing.OPPOSITE]) and trials.can_cull():
        fixes |= {d: replace(fixes[d], cull=True) for d in opposed}
    return fixes


def _cache_drawing(sampler: LayerSampler) -> Draw:
    def draw(view: View, strict: bool) -> Layer:
        return sampler.peeler.first_layer(
            sampler.scene, view, True, Region.whole(view.size), strict
        )

    return lru_cache(CACHED_VIEWS)(draw)


class Trials:
    """Draws the scene with fixes applied.

    Each `try_` method returns the findings that its change cures, with nothing else changed.
    """

    def __init__(self, sampler: LayerSampler, detections: Sequence[Detection]) -> None:
        self._sampler, self._draw = sampler, _cache_drawing(sampler)
        self._details = {d: find_detail(sampler.search, d) for d in detections}
        self._is_involved = np.zeros(len(sampler.faces) + 1, bool)  # the last is for no face
        for detail in self._details.values():
            self._is_involved[detail.faces] = self._is_involved[detail.others] = True

    def is_covered(self, detection: Detection) -> bool:
        """Return True if each face of the detail lies wholly on one surface, as a decal does."""
        detail, surfaces = self._details[detection], self._sampler.search.surfaces
        if detection.facing is Facing.OPPOSITE:
            return False
        keys = number_rows(detail.faces, surfaces.ids[detail.others])
        areas = np.bincount(keys, overlap_areas(self._sampler.faces, detail.faces, detail.others))
        whole = areas[keys] > MIN_COVERED * surfaces.face_areas[detail.faces]
        return bool(np.isin(detail.faces, detail.faces[whole]).all())

    def _hides_nothing(self, view: View, after: Layer) -> bool:
        """Return True if every face outside the findings still shows where it did."""
        before = self._draw(view, False).faces
        return not erode(
            (before != after.faces) & ~self._is_involved[before], MIN_HIDDEN_WIDTH
        ).any()

    def try_offsets(self, fixes: dict[Detection, Fix]) -> list[Detection]:
        """Move each detail off its surface. The view must then match the best depth buffer's."""
        moved = LayerSampler(self._sampler.peeler, apply_offsets(self._sampler, fixes))
        draw, cured = _cache_drawing(moved), []
        for d, detail in self._details.items():
            pairs = classify_pairs(
                moved.faces, detail.faces[:MAX_TESTED], detail.others[:MAX_TESTED]
            )
            best = draw(moved.with_best_buffer(d.view), False)
            right = best.faces.ravel()[d.pixels]
            wrong = [draw(d.view, s).faces.ravel()[d.pixels] != right for s in (False, True)]
            is_clean = (
                float(np.mean(wrong)) <= MAX_WRONG and Relation.COPLANAR not in pairs.relation
            )
            after = draw(d.view, False)
            if is_clean and self._hides_nothing(d.view, after) and self._shows_detail(d, after):
                cured.append(d)
        return cured

    def _shows_detail(self, detection: Detection, after: Layer) -> bool:
        """Return True if the moved faces are seen, and hide no overlay that has holes in it."""
        detail, is_opaque = self._details[detection], self._sampler.faces.is_opaque
        shown = after.faces.ravel()[detection.pixels]
        least = MIN_SHOWN if is_opaque[detail.faces].all() else 0
        if not np.mean(np.isin(shown, detail.faces)) > least:
            return False
        overlays = detail.others[~is_opaque[detail.others]]
        if not len(overlays) or not is_opaque[detail.faces].any():
            return True
        return bool(np.isin(after.faces, overlays).any())

    def _edit(self, detections: list[Detection], offset: tuple[float, float] | None) -> Draw:
        faces = np.concatenate([self._details[d].faces for d in detections])
        return lru_cache(CACHED_VIEWS)(EditedScene(self._sampler, faces, offset).draw)

    def try_polygon_offset(
        self, detections: list[Detection], offset: tuple[float, float]
    ) -> list[Detection]:
        """Offset each detail's depth. It must then win with either depth test."""
        if not detections:
            return []
        draw, cured = self._edit(detections, offset), []
        for d in detections:
            first, last = (draw(d.view, s).faces.ravel()[d.pixels] for s in (True, False))
            wrong = (first != last) | np.isin(last, self._details[d].others)
            if np.mean(wrong) <= MAX_WRONG and self._hides_nothing(d.view, draw(d.view, False)):
                cured.append(d)
        return cured

    def try_removal(self, detections: list[Detection]) -> list[Detection]:
        """Delete each detail. That must leave no hole, with or without back-face culling."""
        faces = self._sampler.faces
        has_back = faces.for_each_face(lambda mesh: mesh.double_sided)

        def is_replaceable(detail: Detail) -> bool:
            loses_back = has_back[detail.faces] & ~has_back[detail.others]
            return bool(faces.is_opaque[detail.others].all() and not loses_back.any())

        detections = [d for d in detections if is_replaceable(self._details[d])]
        if not detections:
            return []
        draw = self._edit(detections, None)
        views = {d: [d.view, replace(d.view, cull=True)] for d in detections}
        return [
            d
            for d in detections
            if not any(changes_shape(self._draw(v, False), draw(v, False)) for v in views[d])
        ]

    def can_cull(self) -> bool:
        """Return True if back-face culling leaves no hole, from around the model or up close."""
        first = next(iter(self._details)).view
        views = [
            *list_ring_views(self._sampler.scene, first.camera.up, first.cull),
            *(d.view for d in self._details),
        ]
        return not any(
            changes_shape(self._draw(v, False), self._draw(replace(v, cull=True), False))
            for v in dict.fromkeys(views)
        )
