"""Render face IDs with depth peeling, to find overlapping faces and wrongly ordered pixels."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from nearfar.diagnostics.coplanar.search import CoplanarSearch
from nearfar.diagnostics.faces import Faces
from nearfar.diagnostics.overlaps import WIDE_BAND, OverlapSamples, view_axis_gaps
from nearfar.diagnostics.pairs import Relation, classify_pairs
from nearfar.geometry.arrays import Ints, bounding_slices
from nearfar.geometry.depth import DepthFormat
from nearfar.gpu.depth_peeling import MAX_LAYERS, NO_FACE, DepthPeeler, Region
from nearfar.gpu.selftest import verify_face_ids
from nearfar.precision.reference import best_mapping
from nearfar.scene.camera import AUTO, ClipDistance
from nearfar.scene.material import AlphaMode
from nearfar.scene.scene import Scene
from nearfar.scene.spatial.planes import fit_planes
from nearfar.scene.view import View

MAX_PEEL_GAP = 0.01  # as a fraction of depth; wider gaps count only if they render wrongly
MIN_SWAP = 2.0**-20  # as a fraction of depth; the reference itself cannot order closer faces


class LayerSampler:
    """Renders the face IDs of one scene. Every method needs the OpenGL context to be current."""

    def __init__(self, peeler: DepthPeeler, scene: Scene) -> None:
        verify_face_ids(peeler)
        self.peeler, self.scene = peeler, scene
        self.skips_coplanar = False  # leave coplanar faces to the search, and do not peel past them
        self.clip_control = peeler.renderer.device.driver.clip_control
        self.faces = Faces(scene, peeler.renderer.upload(scene).object_order)
        blended = [scene.objects[k].material.alpha is AlphaMode.BLEND for k in self.faces.order]
        counts = [len(scene.objects[k].faces) for k in self.faces.order]
        self._is_transparent = np.repeat(blended, counts) if any(blended) else None

    @cached_property
    def search(self) -> CoplanarSearch:
        return CoplanarSearch(self.faces)

    def with_best_buffer(self, view: View) -> View:
        mapping = best_mapping(view.camera, self.clip_control)
        return replace(view, mapping=mapping, depth_format=DepthFormat.FLOAT_32)

    def render_references(self, view: View) -> Iterator["ReferenceRender"]:
        """Render with transparent objects, then without: z-fighting can show through them."""
        yield (first := ReferenceRender(self, view, Region.whole(view.size), transparent=True))
        if self._is_transparent is not None:
            pixels = first.covered[self._is_transparent[first.faces[first.covered]]]
            if len(pixels):
                region = Region.around(pixels, view.size)
                yield ReferenceRender(self, view, region, transparent=False)


class ReferenceRender:
    """A view's face IDs and depths, with the best depth buffer and planes that clip nothing."""

    def __init__(
        self, sampler: LayerSampler, view: View, region: Region, transparent: bool
    ) -> None:
        self._scene, self._all_faces, self._peeler = sampler.scene, sampler.faces, sampler.peeler
        self._requested, self._transparent = view, transparent
        self._skips_coplanar = sampler.skips_coplanar
        # An orthographic camera with a negative near plane sees behind its eye.
        near: ClipDistance = AUTO
        if view.camera.near != AUTO and view.camera.near < 0:
            farthest_corner = np.abs(self._scene.bounds - view.camera.eye).max(axis=0)
            near = max(view.camera.near, -float(np.linalg.norm(farthest_corner)))
        camera = replace(view.camera, near=near, far=AUTO)
        self.unclipped = fit_planes(self._scene, camera, view.aspect, view.cull)
        self._best = sampler.with_best_buffer(View(self.unclipped, view.size, cull=view.cull))

        front = self._peeler.first_layer(self._scene, self._best, transparent, region)
        count = math.prod(view.size)
        self.faces, self.depths = np.zeros(count, np.int32), np.zeros(count, np.float32)
        self._candidates = np.zeros(count, dtype=bool)  # covered, and not yet known to be coplanar
        region.crop(self.faces)[:], region.crop(self.depths)[:] = front.faces, front.depths
        region.crop(self._candidates)[:] = front.faces != NO_FACE
        self.covered = np.flatnonzero(self._candidates)
        box = bounding_slices(self._candidates.reshape(view.size[::-1]))
        self._region = Region(view.size, *box) if box else region

    @cached_property
    def view(self) -> View:
        """The requested view, with "auto" planes resolved."""
        view = self._requested
        if view.camera.near == view.camera.far == AUTO:
            return replace(view, camera=self.unclipped)
        return replace(view, camera=fit_planes(self._scene, view.camera, view.aspect, view.cull))

    def find_clipped(self, view: View) -> tuple[Ints, Ints]:
        """Return the pixels clipped by the view's near plane, and those clipped by far."""
        (near, far), (nearest, farthest) = view.camera.near_far, self.unclipped.near_far
        may_clip = not view.depth_clamp and (near > nearest or far < farthest)
        pixels = self.covered if may_clip else self.covered[:0]
        return pixels[self.depths[pixels] < near], pixels[self.depths[pixels] > far]

    def _classify(self, pixels: Ints, first: Ints, second: Ints) -> OverlapSamples:
        """Classify the two faces at each pixel, measuring each distinct pair once."""
        count = len(self._all_faces)
        keys = first.astype(np.int64) * count + second
        # Adjacent pixels usually have the same pair, so sort only the first key of each run.
        starts = np.flatnonzero(np.diff(keys, prepend=-1))
        distinct, runs = np.unique(keys[starts], return_inverse=True)
        pairs = classify_pairs(self._all_faces, distinct // count, distinct % count)
        pair_ids, depths = np.repeat(runs, np.diff(starts, append=len(keys))), self.depths[pixels]
        gaps = view_axis_gaps(pairs, pair_ids, depths, self.unclipped)
        return OverlapSamples(pairs, pixels, pair_ids, depths, gaps)

    def peel_overlaps(self) -> list[OverlapSamples]:
        """Peel layers until no deeper one can z-fight with the front, and return the overlaps.

        Call this before any other render, which would overwrite the peeler's first layer. Only
        pairs with a frontmost face are visible, and coplanar faces all count as frontmost.
        """
        overlaps: list[OverlapSamples] = []
        also_in_front: list[Ints] = []  # images of face ID + 1, with 0 for none
        pending, region = self._candidates.copy(), self._region
        farthest = min(self.unclipped.near_far[1], self.view.camera.near_far[1])
        step = float(self.view.curve.step(farthest))  # wider gaps z-fight in a coarse buffer
        max_gap = max(MAX_PEEL_GAP, min(step / abs(farthest or 1), 1)), 0.0
        if not (lens := self.unclipped.lens).is_perspective:
            max_gap = MAX_PEEL_GAP, max(MAX_PEEL_GAP * float(lens.height_at(0)), step)
        for index in range(1, MAX_LAYERS):
            layer = self._peeler.peel_layer(
                self._scene, self._best, self._transparent, region, index, max_gap
            )
            present = region.crop(pending) & (layer.faces != NO_FACE)
            pixels, faces = region.pixels(present), layer.faces[present]
            newest = self._classify(pixels, self.faces[pixels], faces)
            is_coplanar = newest.pairs.relation[newest.pair_ids] == Relation.COPLANAR
            self._candidates[pixels[is_coplanar]] = False
            if self._skips_coplanar:
                newest = newest.select(~is_coplanar)
                pixels, faces = pixels[~is_coplanar], faces[~is_coplanar]
            overlaps.append(newest)
            for others in also_in_front:
                both = others[pixels] > 0
                overlaps.append(self._classify(pixels[both], others[pixels[both]] - 1, faces[both]))

            relation = newest.pairs.relation[newest.pair_ids]
            go_deeper = (relation == Relation.SAME_SHEET) | (relation == Relation.COPLANAR)
            coincident = go_deeper & (newest.gaps == 0)
            go_deeper |= (relation == Relation.SEPARATED) & (newest.steps(self.view) < 1)
            if not go_deeper.any():
                break
            pending[:], region = False, Region.around(pixels[go_deeper], region.size)
            pending[pixels[go_deeper]] = True
            if coincident.any():
                also_in_front.append(np.zeros_like(self.faces))
                also_in_front[-1][pixels[coincident]] = faces[coincident] + 1
        return overlaps

    def find_misordered(
        self,
        view: View,
        strict_tests: Sequence[bool] = (False, True),
        region: Region | None = None,
        band: float = WIDE_BAND,
    ) -> tuple[OverlapSamples, OverlapSamples]:
        """Render `view`, and return the pixels that show a face behind the reference's face.

        The first result has those between two layers. The second has all, with measured gaps.

        It renders once for each of `strict_tests`. On equal depths, the first face drawn wins a
        strict depth test and the last wins otherwise, so with both the draw order has no effect.
        """
        region, pixel_parts, face_parts, depth_parts = region or self._region, [], [], []
        for strict in strict_tests:
            layer = self._peeler.first_layer(self._scene, view, self._transparent, region, strict)
            wrong = (layer.faces != region.crop(self.faces)) & (layer.faces != NO_FACE)
            wrong &= region.crop(self._candidates)
            pixel_parts.append(region.pixels(wrong))
            face_parts.append(layer.faces[wrong])
            depth_parts.append(layer.depths[wrong])
        pixels = np.concatenate(pixel_parts)
        samples = self._classify(pixels, self.faces[pixels], np.concatenate(face_parts))
        layered = samples.select_layered(view, band).exclude_clipped(view)
        measured = replace(samples, gaps=np.concatenate(depth_parts) - samples.depths)
        is_swap = measured.gaps > MIN_SWAP * np.abs(samples.depths)
        is_swap &= samples.pairs.relation[samples.pair_ids] != Relation.COPLANAR
        return layered.exclude_near_clip_edge(view), measured.select(is_swap).exclude_clipped(view)
