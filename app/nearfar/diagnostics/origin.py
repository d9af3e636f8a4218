"""Detect a model that is so far from the origin that float32 positions lose its detail."""

import math
from dataclasses import replace

import numpy as np

from nearfar.diagnostics.detection import ViewResult
from nearfar.diagnostics.faces import Faces
from nearfar.diagnostics.findings import Detection, Fix, Kind
from nearfar.diagnostics.holes import changes_shape
from nearfar.diagnostics.sampler import LayerSampler
from nearfar.geometry.arrays import Floats, Ints, as_triple, bounding_box
from nearfar.geometry.transforms import compose_trs, transform_points
from nearfar.gpu.depth_peeling import Region
from nearfar.scene.framing import diagonal_length
from nearfar.scene.instancing import round_to_float32
from nearfar.scene.scene import Scene

MAX_FACES = 50_000
SHORT_EDGE_PERCENTILE = 10  # the very shortest edges mostly belong to invisible slivers
EDGE_TOLERANCE, GAP_TOLERANCE = 0.01, 0.5  # the fraction by which rounding may change each
MIN_GAIN = 16  # recentring must make the float32 spacing at least this many times smaller


def _float32_spacing(bounds: Floats) -> float:
    return float(np.spacing(np.float32(np.abs(bounds).max())))


def detect_far_from_origin(
    faces: Faces, bounds: Floats, results: list[ViewResult]
) -> tuple[Detection, Fix] | None:
    """Test the whole scene, then the visible faces of each view, which may be a distant part."""
    sample = np.arange(0, len(faces), 1 + len(faces) // MAX_FACES)
    if found := _detect_in_faces(faces, sample, bounds, results):
        return replace(found[0], objects=tuple(faces.paths)), found[1]
    for result in (result for result in results if len(result.visible_faces)):
        sample = np.unique(result.visible_faces)
        box = bounding_box(faces.triangles(sample).reshape(-1, 3))
        if found := _detect_in_faces(faces, sample, box, [result]):
            return found
    return None


def verify_recentring(sampler: LayerSampler, detection: Detection, fix: Fix) -> Fix:
    """Subtract the offset, round to float32, and confirm that the depths are as before."""
    assert fix.offset
    shift, view = compose_trs(np.negative(fix.offset)), sampler.with_best_buffer(detection.view)
    meshes = [
        m.instance(m.name, shift @ m.transform) for m in sampler.scene.objects if len(m.faces)
    ]
    eye, target = transform_points(shift, np.array([view.camera.eye, view.camera.target]))
    moved = replace(view, camera=replace(view.camera, eye=as_triple(eye), target=as_triple(target)))
    draw, whole = sampler.peeler.first_layer, Region.whole(view.size)
    before = draw(sampler.scene, view, True, whole)
    after = draw(Scene(map(round_to_float32, meshes)), moved, True, whole)
    return replace(fix, verified=not changes_shape(before, after))


def _detect_in_faces(
    faces: Faces, sample: Ints, bounds: Floats, results: list[ViewResult]
) -> tuple[Detection, Fix] | None:
    center, diagonal = bounds.mean(axis=0), diagonal_length(bounds)
    offset = np.round(center, 1 - math.floor(math.log10(diagonal))) + 0.0  # turns -0.0 into 0.0
    spacing, at_origin = _float32_spacing(bounds), _float32_spacing(bounds - offset)
    if spacing < MIN_GAIN * at_origin:
        return None

    triangles = faces.triangles(sample)
    edges = np.linalg.norm(triangles - np.roll(triangles, 1, axis=1), axis=2)
    edge = np.percentile(edges[edges > 0], SHORT_EDGE_PERCENTILE) if edges.any() else diagonal / 100
    details = (float(edge), EDGE_TOLERANCE), (min(r.min_gap for r in results), GAP_TOLERANCE)
    lost = [length for length, tolerance in details if at_origin <= tolerance * length < spacing]
    if not lost:
        return None
    best = max(results, key=lambda result: len(result.covered))
    detection = Detection(
        Kind.FAR_FROM_ORIGIN,
        tuple(faces.paths[k] for k in np.unique(faces.path_ids(sample))),
        best.viewpoint,
        best.view,
        best.covered,
        distance=float(np.linalg.norm(center)),
        gap=float(min(lost)),
        position=as_triple(center),
    )
    return detection, Fix(offset=as_triple(offset), spacing=spacing)
