"""Detect z-fighting and clipping in one view, and name the objects involved."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from nearfar.diagnostics.contrast import measure_contrast
from nearfar.diagnostics.coplanar.stacks import find_surplus
from nearfar.diagnostics.faces import Faces
from nearfar.diagnostics.findings import Detection, Facing, Kind, Paths, Viewpoint
from nearfar.diagnostics.overlaps import EDGE_MARGIN, OverlapSamples
from nearfar.diagnostics.pairs import FacePairs, Relation
from nearfar.diagnostics.sampler import MAX_PEEL_GAP, LayerSampler, ReferenceRender
from nearfar.diagnostics.viewpoints import jitter_near
from nearfar.geometry.arrays import Floats, Ints, Matrix4, as_triple
from nearfar.geometry.clipping import NEXT
from nearfar.geometry.screen import XYW
from nearfar.geometry.transforms import transform_points
from nearfar.gpu.depth_peeling import Region
from nearfar.precision.advice import MARGIN_STEPS, min_near, safe_gap
from nearfar.scene.camera import AUTO, unproject_pixels
from nearfar.scene.view import View

Overlaps = list[OverlapSamples]

INTERIOR_SAMPLE_COUNTS = (8, 1000)  # pixels to test; the small sample is nearly always enough
PARALLEL_COSINE = np.cos(np.radians(0.05))
MAX_VISIBLE_FACES = 5000
INCIDENTAL_AREA = 5e-4  # as a fraction of the image
VISIBLE_SHARE, MIN_SWAPS = 1e-3, 20  # a fraction of the image, and pixels
OBJECT_SHARE = 0.05  # of the pixels that an object covers
CONTRAST_SAMPLES = 200


@dataclass
class ViewResult:
    """The detections in one view, and the measurements that the fixes need."""

    viewpoint: Viewpoint
    view: View
    nearest: float  # the largest near plane that clips nothing
    farthest: float  # the smallest such far plane
    covered: Ints  # the pixels that show a face
    visible_faces: Ints  # the faces at a sample of those pixels
    detections: list[Detection] = field(default_factory=list)
    estimated_near: float = 0.0  # the smallest safe near plane by the formula, if near is "auto"
    min_gap: float = np.inf


def detect_in_view(sampler: LayerSampler, viewpoint: Viewpoint) -> ViewResult:
    result, faces = None, sampler.faces
    for reference in sampler.render_references(viewpoint.view):
        view, covered = reference.view, reference.covered
        if result is None:
            visible = reference.faces[covered[:: 1 + len(covered) // MAX_VISIBLE_FACES]]
            result = ViewResult(viewpoint, view, *reference.unclipped.near_far, covered, visible)
        overlaps = reference.peel_overlaps()
        layers = [_exclude_incidental(o.with_relation(Relation.SEPARATED), view) for o in overlaps]
        layers = [o for o in layers if len(o.pixels)]
        result.min_gap = min([result.min_gap, *(o.pairs.gap[o.pair_ids].min() for o in layers)])
        if viewpoint.view.camera.near == AUTO:
            # Gaps wider than MAX_PEEL_GAP are not measured, so assume that one exists.
            unmeasured = min_near(view.curve, MAX_PEEL_GAP * result.farthest, result.farthest)
            measured = [_estimate_near(o, view) for o in layers]
            result.estimated_near = max([result.estimated_near, unmeasured, *measured])

        clip_from_world = view.camera.linear_depth_view_projection(view.aspect)
        coplanar = [o.with_relation(Relation.COPLANAR).exclude_clipped(view) for o in overlaps]
        layered = [o.select_layered(view).exclude_clipped(view) for o in overlaps]
        misordered, swaps = reference.find_misordered(view, strict_tests=[False])
        for kind, groups in (
            (Kind.COPLANAR, _group_coplanar(faces, [o.select(~o.opposed) for o in coplanar])),
            (Kind.COPLANAR, _group_coplanar(faces, [o.select(o.opposed) for o in coplanar])),
            (Kind.PRECISION, _find_z_fighting(faces, reference, layered, misordered)),
        ):
            for parts in groups.values():
                if kind is Kind.PRECISION and _is_incidental_overlap(parts, view):
                    continue
                if any(_has_interior_pixel(part, faces, view, clip_from_world) for part in parts):
                    result.detections.append(_measure_overlap(kind, faces, parts, viewpoint, view))
        if any(_is_thin_solid(o, view) for o in overlaps):  # a tie may have hidden its far side
            tied = reference.find_misordered(view, strict_tests=[True])[1]
            swaps = max(swaps, tied, key=lambda samples: len(samples.pixels))
        explained = np.zeros(len(reference.faces), dtype=bool)
        for detection in result.detections:
            explained[detection.pixels] = True
        others = select_noticeable(faces, swaps.select(~explained[swaps.pixels]), reference)
        if len(others.pixels) > len(swaps.pixels) / 2:
            result.detections.append(_measure_swaps(faces, others, viewpoint, view))
        clipped = zip((Kind.NEAR_CLIP, Kind.FAR_CLIP), reference.find_clipped(view), strict=True)
        for kind, pixels in clipped:
            if len(pixels):
                result.detections.append(_measure_clip(kind, pixels, faces, reference, viewpoint))
    assert result
    return result


def _has_interior_pixel(
    samples: OverlapSamples, faces: Faces, view: View, clip_from_world: Matrix4
) -> bool:
    """Return True if some pixel is more than EDGE_MARGIN from every edge of both its faces.

    On an edge, rounding can expose a hidden face for one pixel, as where a box meets a floor.
    """
    (width, height), pairs, total = view.size, samples.pairs, len(samples.pixels)
    screen_from_world = clip_from_world[XYW] * [[width / 2], [height / 2], [1]]
    for count in INTERIOR_SAMPLE_COUNTS:
        subset = np.s_[total // (2 * count) :: 1 + total // count]
        (y, x), ids = np.divmod(samples.pixels[subset], width), samples.pair_ids[subset]
        centers = np.column_stack([x - width / 2 + 0.5, y - height / 2 + 0.5, np.ones(len(x))])
        triangles = faces.triangles(np.array([pairs.larger[ids], pairs.smaller[ids]]))
        vertices = transform_points(screen_from_world, triangles - view.camera.eye)
        edges = np.cross(vertices, vertices[:, :, NEXT])  # homogeneous lines
        margins = EDGE_MARGIN * np.hypot(edges[..., 0], edges[..., 1])
        if np.all(np.abs(np.sum(edges * centers[:, None], axis=3)) > margins, axis=(0, 2)).any():
            return True
    return False


def _is_thin_solid(samples: OverlapSamples, view: View) -> bool:
    """Return True if the two sides of some solid are less than one depth step apart."""
    sides = samples.with_relation(Relation.SAME_SHEET)
    return bool(((sides.gaps > 0) & (sides.steps(view) < 1)).any())


def select_noticeable(
    faces: Faces, swaps: OverlapSamples, reference: ReferenceRender
) -> OverlapSamples:
    """Keep the misordered pixels if they are a visible share of the image or of an object."""
    if len(swaps.pixels) >= max(VISIBLE_SHARE * len(reference.faces), MIN_SWAPS):
        return swaps
    if len(swaps.pixels) < MIN_SWAPS:
        return swaps.select(swaps.pixels[:0])
    objects = faces.path_ids(reference.faces[swaps.pixels])
    wrong = np.bincount(objects)[objects]
    shown = np.bincount(faces.path_ids(reference.faces[reference.covered]))[objects]
    return swaps.select((wrong >= MIN_SWAPS) & (wrong > OBJECT_SHARE * shown))


def _is_incidental_overlap(parts: Overlaps, view: View) -> bool:
    """Return True for a few pixels of non-parallel faces, as where two faceted solids intersect."""
    tilted = all((np.abs(o.pairs.cosine[o.pair_ids]) < PARALLEL_COSINE).all() for o in parts)
    area = sum(len(part.pixels) for part in parts)
    return tilted and area < INCIDENTAL_AREA * view.size[0] * view.size[1]


def _exclude_incidental(samples: OverlapSamples, view: View) -> OverlapSamples:
    tilted = np.abs(samples.pairs.cosine[samples.pair_ids]) < PARALLEL_COSINE
    incidental = _is_incidental_overlap([samples.select(tilted)], view)
    return samples.select(~tilted) if incidental else samples


def _estimate_near(samples: OverlapSamples, view: View) -> float:
    """Return the near plane that makes every gap safe. A depth step grows with depth squared."""
    worst = np.argmax(samples.depths.astype(np.float64) ** 2 / samples.gaps)
    return min_near(view.curve, float(samples.gaps[worst]), float(samples.depths[worst]))


def _find_z_fighting(
    faces: Faces, reference: ReferenceRender, layered: Overlaps, misordered: OverlapSamples
) -> dict[Paths, Overlaps]:
    """Return the overlaps that are under one depth step apart, or that render in the wrong order.

    Gaps of 1 to MARGIN_STEPS steps are retried with both depth tests and a jittered near plane.
    """
    view = reference.view
    at_risk = group_by_paths(faces, [o.select(o.steps(view) < MARGIN_STEPS) for o in layered])
    wrong = group_by_paths(faces, [misordered])
    unconfirmed = {
        names: parts
        for names, parts in at_risk.items()
        if names not in wrong and min(part.steps(view).min() for part in parts) >= 1
    }
    for trial, strict in ((view, [True]), *((v, [False, True]) for v in jitter_near(view))):
        if unconfirmed:
            pixels = np.concatenate([o.pixels for parts in unconfirmed.values() for o in parts])
            misordered, _ = reference.find_misordered(
                trial, strict, Region.around(pixels, view.size)
            )
            for names in group_by_paths(faces, [misordered]):
                unconfirmed.pop(names, None)
    confirmed = {*at_risk, *wrong} - unconfirmed.keys()
    return {names: at_risk[names] + wrong[names] for names in confirmed}


def _group_coplanar(faces: Faces, overlaps: Overlaps) -> dict[Paths, Overlaps]:
    codes = [faces.encode_paths(o.pairs.larger, o.pairs.smaller) for o in overlaps]
    counts = [np.bincount(o.pair_ids, minlength=len(o.pairs.larger)) for o in overlaps]
    every, pixels = np.concatenate(codes), np.concatenate(counts)
    every, pixels = every[pixels > 0], pixels[pixels > 0]
    if len(surplus := every[find_surplus(faces, every, pixels.astype(np.float64))]):
        kept = (~np.isin(own, surplus) for own in codes)
        overlaps = [o.select(keep[o.pair_ids]) for o, keep in zip(overlaps, kept, strict=True)]
    return group_by_paths(faces, overlaps)


def group_by_paths(faces: Faces, overlaps: Overlaps) -> dict[Paths, Overlaps]:
    """Split the samples by the paths of the two objects that overlap."""
    groups = defaultdict(list)
    for samples in (o for o in overlaps if len(o.pixels)):
        codes = faces.encode_paths(samples.pairs.larger, samples.pairs.smaller)
        distinct, group_ids = np.unique(codes, return_inverse=True)
        keys = group_ids.astype(np.min_scalar_type(len(distinct)))[samples.pair_ids]
        order = np.argsort(keys, kind="stable")  # a radix sort, for small integer types
        for key, part in zip(distinct, np.split(order, np.cumsum(np.bincount(keys))), strict=False):
            if len(part):
                groups[faces.decode_paths(key)].append(samples.select(part))
    return groups


def find_safe_gap(view: View, depth: float, is_near_auto: bool) -> float:
    """Return the gap that the precision formula requires at this depth."""
    curve = view.curve
    if is_near_auto and not curve.orthographic:
        curve = replace(curve, near=min(curve.near, depth / 1000))  # few renderers fit near
    return min(safe_gap(curve, depth), abs(depth))


def _measure_overlap(
    kind: Kind, faces: Faces, parts: Overlaps, viewpoint: Viewpoint, view: View
) -> Detection:
    largest, is_coplanar = max(parts, key=lambda part: len(part.pixels)), kind is Kind.COPLANAR
    middle, deepest = len(largest.pixels) // 2, max(float(part.depths.max()) for part in parts)
    pairs = FacePairs.concatenate([part.pairs.select(_unique(part.pair_ids)) for part in parts])
    pairs = pairs.select(np.unique(pairs.larger * len(faces) + pairs.smaller, return_index=True)[1])
    is_near_auto = is_coplanar and viewpoint.view.camera.near == AUTO
    pixels = parts[0].pixels
    if len(parts) > 1 or not is_coplanar:
        pixels = _unique(np.concatenate([part.pixels for part in parts]))
    return Detection(
        kind,
        faces.decode_paths(faces.encode_paths(pairs.larger[:1], pairs.smaller[:1])[0]),
        viewpoint,
        view,
        pixels,
        distance=float(largest.depths[middle]),
        gap=float(pairs.gap.min()),
        position=as_triple(_unproject(view, largest.pixels[middle], largest.depths[middle])),
        steps=0.0 if is_coplanar else min(float(o.steps(view).min()) for o in parts),
        safe_gap=max(find_safe_gap(view, deepest, is_near_auto), 2 * float(pairs.tolerance.max())),
        pairs=pairs,
        contrast=0.0 if is_coplanar else _sample_contrast(faces, largest, view),
        facing=(Facing.OPPOSITE if pairs.opposed[0] else Facing.SAME) if is_coplanar else None,
    )


def _sample_contrast(faces: Faces, samples: OverlapSamples, view: View) -> float:
    some = samples.select(
        np.arange(0, len(samples.pixels), 1 + len(samples.pixels) // CONTRAST_SAMPLES)
    )
    pairs, points = some.pairs.select(some.pair_ids), _unproject(view, some.pixels, some.depths)
    return float(measure_contrast(faces, pairs.larger, pairs.smaller, points)[0].mean())


def _measure_swaps(
    faces: Faces, swaps: OverlapSamples, viewpoint: Viewpoint, view: View
) -> Detection:
    """Describe faces in the wrong order that are not layers, such as the sides of one solid."""
    middle, pairs = len(swaps.pixels) // 2, swaps.pairs
    return Detection(
        Kind.PRECISION,
        _list_paths(faces, np.append(pairs.larger[swaps.pair_ids], pairs.smaller[swaps.pair_ids])),
        viewpoint,
        view,
        swaps.pixels,
        distance=float(swaps.depths[middle]),
        gap=float(np.median(swaps.gaps)),
        position=as_triple(_unproject(view, swaps.pixels[middle], swaps.depths[middle])),
        steps=float(np.median(swaps.steps(view))),
    )


def _measure_clip(
    kind: Kind, pixels: Ints, faces: Faces, reference: ReferenceRender, viewpoint: Viewpoint
) -> Detection:
    view, depths = reference.view, reference.depths[pixels]
    worst = np.argmin(depths) if kind is Kind.NEAR_CLIP else np.argmax(depths)
    names = _list_paths(faces, reference.faces[pixels])
    position = as_triple(_unproject(view, pixels[worst], depths[worst]))
    return Detection(kind, names, viewpoint, view, pixels, float(depths[worst]), None, position)


def _list_paths(faces: Faces, ids: Ints) -> Paths:
    """Return the paths of these faces' objects, the most frequent first."""
    counts = np.bincount(faces.path_ids(ids))
    return tuple(faces.paths[k] for k in np.argsort(-counts, kind="stable") if counts[k])


def _unproject(view: View, pixels: Ints, depths: Floats) -> Floats:
    rows, columns = np.divmod(pixels, view.size[0])
    from_top_left = np.stack([columns, view.size[1] - 1 - rows], axis=-1)
    return unproject_pixels(view.camera, view.size, from_top_left, depths)


def _unique(values: Ints) -> Ints:
    """Return `np.unique(values)`, without a sort if the values are dense in their range."""
    low, high = int(values.min()), int(values.max())
    if high - low > 100 * len(values):
        return np.unique(values)
    present = np.zeros(high - low + 1, dtype=bool)
    present[values - low] = True
    return np.flatnonzero(present) + low
