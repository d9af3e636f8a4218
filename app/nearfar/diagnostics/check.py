"""Check one scene: detect problems, merge them into findings, rank them, and propose fixes."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

from nearfar.diagnostics.coplanar.advice import advise
from nearfar.diagnostics.coplanar.detection import detect_coplanar
from nearfar.diagnostics.coplanar.stacks import is_stacked
from nearfar.diagnostics.detection import ViewResult, detect_in_view
from nearfar.diagnostics.findings import (
    FAINTEST_CONTRAST,
    Detection,
    Facing,
    Findings,
    Fix,
    Kind,
    Viewpoint,
)
from nearfar.diagnostics.fixes import find_safe_near, fix_clipping, fix_precision
from nearfar.diagnostics.origin import detect_far_from_origin, verify_recentring
from nearfar.diagnostics.sampler import LayerSampler
from nearfar.errors import InputError
from nearfar.gpu.depth_peeling import DepthPeeler
from nearfar.precision.advice import safe_distance
from nearfar.scene.camera import AUTO
from nearfar.scene.facing import culling_warnings
from nearfar.scene.scene import Scene

OPPOSITE_WEIGHT = 0.1  # faces that lie back to back fight only where culling is off
NOTHING_VISIBLE = "no part of the model is in view, so nothing was checked."


@dataclass(frozen=True)
class Filters:
    ignore: Collection[Kind] = ()
    min_pixels: int = 1
    min_contrast: float = 0.0
    skip_enclosed: bool = False

    def keeps(self, detection: Detection) -> bool:
        is_noticed = (
            detection.pixel_count >= self.min_pixels and detection.contrast >= self.min_contrast
        )
        if self.skip_enclosed and detection.is_enclosed:
            return False
        return is_noticed and detection.kind not in self.ignore


KEEP_ALL = Filters()


@dataclass(frozen=True)
class CheckResult:
    sampler: LayerSampler
    viewpoints: Sequence[Viewpoint]
    fixes: dict[Detection, Fix]  # one detection for each finding, the most noticeable first
    safe_near: float | None
    safe_distance: float | None
    hidden: int  # the same-facing overlaps that no camera can see
    warnings: list[str]
    error: str | None  # why nothing was checked

    @property
    def findings(self) -> Findings:
        names = self.sampler.faces.names
        findings = Findings(
            detection.to_finding(fix, names) for detection, fix in self.fixes.items()
        )
        findings.safe_near, findings.safe_distance = self.safe_near, self.safe_distance
        findings.warnings = tuple(self.warnings)
        return findings


def run_check(
    peeler: DepthPeeler,
    scene: Scene,
    viewpoints: Sequence[Viewpoint],
    filters: Filters = KEEP_ALL,
    whole_model: bool = False,
    progress: Callable[[float], None] = lambda fraction: None,
) -> CheckResult:
    """With `whole_model`, also find the coplanar overlaps that none of the viewpoints shows."""
    if not any(len(mesh.faces) for mesh in scene.objects):
        raise InputError("the scene is empty, so there is nothing to check.")
    viewpoints = [replace(one, view=one.view.with_free_planes("check")) for one in viewpoints]
    sampler = LayerSampler(peeler, scene)
    searches = whole_model and Kind.COPLANAR not in filters.ignore
    if whole_model:
        sampler.scene = sampler.search.collapse_copies()
    if searches:
        pairs = sampler.search.find_pairs(lambda fraction: progress(0.2 * fraction))
        sampler.skips_coplanar = is_stacked(sampler.faces, pairs)
    results: list[ViewResult] = []
    for viewpoint in viewpoints:
        peeler.renderer.device.driver.check_support(viewpoint.view)
        progress(0.2 + 0.4 * len(results) / len(viewpoints))
        results.append(detect_in_view(sampler, viewpoint))
    seen = [d for result in results for d in result.detections if d.kind not in filters.ignore]

    coplanar = detect_coplanar(
        sampler,
        [d for d in seen if d.kind is Kind.COPLANAR],
        viewpoints[-1].view,
        searches,
        lambda fraction: progress(0.6 + 0.25 * fraction),
    )
    fixes = advise(sampler, sorted(filter(filters.keeps, coplanar.detections), key=_rank))
    fixes |= _fix_planes(
        sampler, [d for d in seen if d.kind is not Kind.COPLANAR], results, filters
    )
    distant = detect_far_from_origin(sampler.faces, scene.bounds, results)
    if distant and filters.keeps(distant[0]):
        fixes[distant[0]] = verify_recentring(sampler, *distant)

    warnings, error = [*scene.warnings, *coplanar.warnings], None
    if not (coplanar.detections or any(len(result.covered) for result in results)):
        reasons = [NOTHING_VISIBLE, *culling_warnings(scene, viewpoints[0].view)]
        warnings, error = warnings + reasons, " ".join(reasons)
    return CheckResult(
        sampler,
        viewpoints,
        {d: fixes[d] for d in sorted(fixes, key=_rank)},
        find_safe_near(sampler, results),
        _find_safe_distance(results),
        coplanar.hidden,
        warnings,
        error,
    )


def _rank(detection: Detection) -> tuple[object, ...]:
    """Rank by what a person would see. Any contrast comes before the largest overlap with none."""
    prominence = max(detection.contrast, FAINTEST_CONTRAST) * detection.share**0.5
    if detection.facing is Facing.OPPOSITE:
        prominence *= OPPOSITE_WEIGHT
    return (
        detection.is_enclosed,
        not detection.is_noticeable,
        -float(f"{prominence:.6g}"),
        detection.key,
    )


def _fix_planes(
    sampler: LayerSampler, seen: list[Detection], results: list[ViewResult], filters: Filters
) -> dict[Detection, Fix]:
    """Merge the precision and clipping detections of all views, and fix each finding."""
    by_key = defaultdict(list)
    for detection in seen:
        by_key[detection.key].append(detection)
    groups = {max(group, key=lambda d: len(d.pixels)): group for group in by_key.values()}
    groups = {worst: group for worst, group in groups.items() if filters.keeps(worst)}
    imprecise = [d for group in groups.values() for d in group if d.kind is Kind.PRECISION]
    verified = fix_precision(sampler, imprecise, results)
    return {
        worst: verified.get(worst.subject, Fix())
        if worst.kind is Kind.PRECISION
        else fix_clipping(sampler, worst, results)
        for worst in groups
    }


def _find_safe_distance(results: list[ViewResult]) -> float | None:
    """Use the last view whose near plane was given: the ring comes after the model's cameras."""
    last, gap = results[-1], min(result.min_gap for result in results)
    if last.viewpoint.view.camera.near == AUTO or gap == float("inf"):
        return None
    curve = last.view.curve
    if last.viewpoint.view.camera.far == AUTO and not curve.orthographic:
        curve = replace(curve, far=float("inf"))
    return float(f"{safe_distance(curve, float(gap)):.3g}")
