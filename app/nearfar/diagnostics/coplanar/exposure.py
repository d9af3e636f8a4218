"""Decide from where each sample of an overlap can be seen: from outside, from a room, or not."""

from dataclasses import dataclass

import numpy as np

from nearfar.diagnostics.coplanar.search import CoplanarSearch
from nearfar.diagnostics.coplanar.visibility import DIRECTIONS, cast_sightlines, spread_directions
from nearfar.diagnostics.faces import dot_rows
from nearfar.diagnostics.grouping import rank_in_groups
from nearfar.diagnostics.pairs import FacePairs
from nearfar.geometry.arrays import Bools, Floats, Ints
from nearfar.scene.view import View

MIN_CLEARANCE = 0.02  # of a region's size: a narrower space is a crack and not a room
# These only rank findings. A tenth puts them after what a usual camera sees at the same size.
BELOW_WEIGHT = 0.1  # for what shows only from below
OPENING_WEIGHT = 0.1  # for what shows only through an opening
SECOND_LOOK_POINTS = 8  # for each group
SECOND_LOOK_RAYS, MIN_RAYS, MAX_RAYS = 100_000, 16, 256  # in all, and for each point and side
LOWEST_SINE = 0.1  # of a ray's angle above the surface. From lower, an overlap is a mere line
ROOMY_CLEARANCE = 2  # in a region's sizes: enough for a camera to frame all of it
# What makes a ray good to look along. Each outweighs all that follow, with the cosine's 1.
ESCAPE_SCORE, FRONT_SCORE, ROOMY_SCORE, ABOVE_SCORE = 8, 4, 2, 0.25


@dataclass(frozen=True)
class Exposure:
    """From where each sample of an overlap is best seen. Each array has a row for each sample."""

    weights: Floats  # how well it shows, from 0 to 1
    directions: Floats
    clearances: Floats
    escapes: Bools  # the ray leads out of the model
    is_sheet: Bools  # back to back, with air on both sides


def find_culled(search: CoplanarSearch, view: View) -> Bools:
    """Return True for the faces whose backs are not drawn."""
    return search.faces.for_each_face(
        lambda mesh: not mesh.double_sided if view.cull is None else view.cull
    )


def measure_exposure(
    search: CoplanarSearch,
    pairs: FacePairs,
    points: Floats,
    sizes: Floats,
    groups: Ints,
    view: View,
) -> Exposure:
    """Return how each sample point of a pair can be seen. `sizes` are those of their regions.

    A few rays settle most. Where none of a group's escapes, many more look for an opening.
    """
    found = _look_from_both_sides(search, pairs, points, sizes, view, DIRECTIONS)
    has_escaped = np.bincount(groups, found.escapes)[groups] > 0
    rows = np.flatnonzero(~has_escaped & (found.weights > 0))
    rows = np.random.default_rng(0).permutation(rows)  # to spread the points over each group
    rows = rows[rank_in_groups(groups[rows]) < SECOND_LOOK_POINTS]
    if not len(rows):
        return found
    count = int(np.clip(SECOND_LOOK_RAYS // (2 * len(rows)), MIN_RAYS, MAX_RAYS))
    directions = spread_directions(count, LOWEST_SINE)
    again = _look_from_both_sides(
        search, pairs.select(rows), points[rows], sizes[rows], view, directions
    )
    opened = rows[again.escapes]
    found.escapes[opened] = True
    found.weights[opened] = OPENING_WEIGHT * again.weights[again.escapes]
    found.directions[opened] = again.directions[again.escapes]
    found.clearances[opened] = again.clearances[again.escapes]
    return found


def _look_from_both_sides(
    search: CoplanarSearch,
    pairs: FacePairs,
    points: Floats,
    sizes: Floats,
    view: View,
    local_directions: Floats,
) -> Exposure:
    """Cast rays from both sides of each point, and choose the best. Arrays are point × ray."""
    culled, least = find_culled(search, view), MIN_CLEARANCE * sizes
    front, back = (
        cast_sightlines(search, points, normals, pairs.tolerance, least, culled, local_directions)
        for normals in (pairs.normal, -pairs.normal)
    )
    # The faces z-fight only on a side from which both are drawn. The front is the larger face's.
    has_larger_back, has_smaller_back = ~culled[pairs.larger], ~culled[pairs.smaller]
    in_front = front.is_open & (has_smaller_back | ~pairs.opposed)[:, None]
    behind = back.is_open & (has_larger_back & (has_smaller_back | pairs.opposed))[:, None]
    is_open = np.hstack([in_front, behind])
    escapes = is_open & np.hstack([front.escapes, back.escapes])
    directions = np.hstack([front.directions, back.directions])
    clearances = np.hstack([front.clearances, back.clearances])
    weights = np.where(directions @ view.camera.up > 0, 1, BELOW_WEIGHT)
    weights[~is_open] = 0

    scores = np.abs(dot_rows(directions, pairs.normal[:, None])) + ABOVE_SCORE * weights
    scores[escapes] += ESCAPE_SCORE
    scores[np.hstack([in_front & ~pairs.opposed[:, None], np.zeros_like(behind)])] += FRONT_SCORE
    scores[clearances > ROOMY_CLEARANCE * sizes[:, None]] += ROOMY_SCORE
    best = np.arange(len(points)), np.argmax(np.where(is_open, scores, -1), axis=1)
    is_sheet = pairs.opposed & front.is_open.any(axis=1) & back.is_open.any(axis=1)
    return Exposure(
        weights.max(axis=1), directions[best], clearances[best], escapes[best], is_sheet
    )
