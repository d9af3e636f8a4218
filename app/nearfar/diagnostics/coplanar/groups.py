"""Group coplanar pairs by their objects, and sample each group for contrast and visibility.

A group has one or more regions. A region is the overlap of two flat surfaces.
"""

from dataclasses import dataclass

import numpy as np

from nearfar.diagnostics.contrast import measure_contrast
from nearfar.diagnostics.coplanar.exposure import Exposure, measure_exposure
from nearfar.diagnostics.coplanar.polygons import TINY_AREA, overlap_areas, pick_points
from nearfar.diagnostics.coplanar.search import CoplanarSearch
from nearfar.diagnostics.findings import FAINTEST_CONTRAST, Facing, Paths
from nearfar.diagnostics.grouping import number_rows, rank_in_groups, split_by
from nearfar.diagnostics.pairs import FacePairs, Relation
from nearfar.geometry.arrays import Bools, Floats, Ints
from nearfar.scene.view import View

SAMPLE_BUDGET = 6000  # points in all. Each casts 16 rays
STACK_BUDGET = 600  # a ray from a stack is tested against every face of it
MIN_SAMPLES, MAX_SAMPLES = 2, 64  # for one region
MAX_REGIONS = 5000  # to sample. Every group gets its largest, and then its next largest
MAX_SIGHTLINES = 3  # for one group. Each may cost several close-ups


@dataclass(frozen=True)
class Sightline:
    """A point of an overlap, and a direction from which it can be seen."""

    point: Floats
    direction: Floats
    clearance: float
    region: Ints  # the pairs around the point, as indices into the group's


@dataclass(frozen=True, eq=False)
class OverlapGroup:
    """All the coplanar pairs of two objects that face one way."""

    paths: Paths
    facing: Facing
    pairs: FacePairs
    areas: Floats
    contrast: float
    is_invisible: bool  # one of the surfaces is fully transparent there
    is_sheet: bool  # back to back, with air on both sides
    is_enclosed: bool  # no ray from it leaves the model
    open_area: float  # what can be seen, weighted down where it shows only from below
    sightlines: list[Sightline]  # the most telling first


@dataclass(frozen=True)
class RegionSamples:
    """What was measured at points on the regions. Each array has a row for each sampled region."""

    regions: Ints
    groups: Ints
    points: Floats  # region × sample × xyz
    exposure: Exposure  # with a row for each sample
    weights: Floats  # region × sample: how well the point shows, from 0 to 1
    contrasts: Floats
    open_areas: Floats
    is_drawn: Bools  # at some point, neither surface is fully transparent
    is_sheet: Bools
    is_enclosed: Bools  # no ray from its whole group leaves the model

    def find_sightline(self, row: int, region: Ints) -> Sightline:
        """Return the sample that shows best, or of several the nearest to the region's middle."""
        points = self.points[row]
        off_centre = np.linalg.norm(points - points.mean(axis=0), axis=1)
        best = np.lexsort([off_centre, -self.weights[row]])[0]
        sample = row * len(points) + best
        direction, clearance = self.exposure.directions[sample], self.exposure.clearances[sample]
        return Sightline(points[best], direction, clearance, region)


def group_overlaps(
    search: CoplanarSearch, pairs: FacePairs, view: View, is_stack: bool = False
) -> list[OverlapGroup]:
    """Return a group for each two objects and facing, with its contrast and its sightlines."""
    if not len(pairs.larger):
        return []
    faces, surfaces = search.faces, search.surfaces.ids
    areas = overlap_areas(faces, pairs.smaller, pairs.larger)
    codes = faces.encode_paths(pairs.larger, pairs.smaller)
    groups = number_rows(codes, pairs.opposed, pairs.relation == Relation.COPLANAR)
    both_surfaces = np.sort([surfaces[pairs.larger], surfaces[pairs.smaller]], axis=0)
    regions = number_rows(groups, *both_surfaces)
    chosen = _choose_pairs(groups, regions, areas, STACK_BUDGET if is_stack else SAMPLE_BUDGET)
    samples = _sample_regions(search, pairs, view, chosen, groups, regions, areas)
    prominences = (samples.contrasts + FAINTEST_CONTRAST) * np.sqrt(samples.open_areas)

    found = []
    for members, rows in zip(split_by(groups), split_by(samples.groups), strict=True):
        seen = rows[samples.open_areas[rows] > 0]
        sightlines = [
            samples.find_sightline(row, np.flatnonzero(regions[members] == samples.regions[row]))
            for row in seen[np.argsort(-prominences[seen])[:MAX_SIGHTLINES]]
        ]
        found.append(
            OverlapGroup(
                faces.decode_paths(codes[members[0]]),
                Facing.OPPOSITE if pairs.cosine[members[0]] < 0 else Facing.SAME,
                pairs.select(members),
                areas[members],
                contrast=float(samples.contrasts[seen if len(seen) else rows].max()),
                is_invisible=not samples.is_drawn[rows].any(),
                is_sheet=bool(samples.is_sheet[rows].any()),
                is_enclosed=bool(samples.is_enclosed[rows[0]]),
                open_area=float(samples.open_areas[rows].sum()),
                sightlines=sightlines,
            )
        )
    return found


def _choose_pairs(groups: Ints, regions: Ints, areas: Floats, budget: int) -> Ints:
    """Return the pair under each sample, as region × sample, spread evenly over each region."""
    order = np.argsort(regions, kind="stable")
    region_areas = np.bincount(regions, areas)
    starts = np.searchsorted(regions[order], np.arange(len(region_areas) + 1))

    # The groups take turns, and each gives its largest region that is left.
    by_size = np.argsort(-region_areas, kind="stable")
    turns = rank_in_groups(groups[order[starts[by_size]]])
    chosen = by_size[np.argsort(turns, kind="stable")[: max(MAX_REGIONS, groups.max() + 1)]]
    count = int(np.clip(budget // len(chosen), MIN_SAMPLES, MAX_SAMPLES))

    # Lay the pairs end to end, so that each region is 1 long, and sample at equal steps.
    ends = np.cumsum(areas[order] / np.maximum(region_areas, TINY_AREA)[regions[order]])
    region_starts = np.append(0, ends)[starts[chosen], None]
    places = np.searchsorted(ends, region_starts + (np.arange(count) + 0.5) / count)
    return np.asarray(order[np.clip(places, starts[chosen, None], starts[chosen + 1, None] - 1)])


def _sample_regions(
    search: CoplanarSearch,
    pairs: FacePairs,
    view: View,
    chosen: Ints,
    groups: Ints,
    regions: Ints,
    areas: Floats,
) -> RegionSamples:
    """Measure a point on each `chosen` pair. The last three arrays have a row for each pair."""
    faces, shape, first = search.faces, chosen.shape, chosen[:, 0]
    region_areas = np.bincount(regions, areas)[regions[first]]
    sampled = pairs.select(chosen.ravel())
    points = pick_points(faces, sampled.smaller, sampled.larger)
    contrasts, alphas = measure_contrast(faces, sampled.larger, sampled.smaller, points)
    sizes = np.repeat(np.sqrt(region_areas), shape[1])
    exposure = measure_exposure(search, sampled, points, sizes, groups[chosen.ravel()], view)

    can_fight = (alphas > 0) & (sampled.relation == Relation.COPLANAR)
    weights = np.where(can_fight, exposure.weights, 0).reshape(shape)
    escapes = exposure.escapes.reshape(shape) & (weights > 0)
    is_enclosed = np.bincount(groups[first], escapes.any(axis=1))[groups[first]] == 0
    weights[~escapes & ~is_enclosed[:, None]] = 0  # what shows from outside is seen from there
    return RegionSamples(
        regions[first],
        groups[first],
        points.reshape(*shape, 3),
        exposure,
        weights,
        contrasts=contrasts.reshape(shape).mean(axis=1),
        open_areas=region_areas * weights.mean(axis=1),
        is_drawn=np.any(alphas.reshape(shape), axis=1),
        is_sheet=np.any(exposure.is_sheet.reshape(shape), axis=1),
        is_enclosed=is_enclosed,
    )
