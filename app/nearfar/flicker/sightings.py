"""Turn what one view shows into faults, each between two named objects."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from nearfar.analysis.advice import MARGIN_STEPS, min_near, safe_gap
from nearfar.flicker.faces import Faces
from nearfar.flicker.findings import Kind, Shot, Sighting
from nearfar.flicker.pairs import Relation
from nearfar.flicker.shots import nudged
from nearfar.flicker.survey import REACH, Contacts, Look, Surveyor
from nearfar.geometry.arrays import Floats, Ints, Triple, as_triple
from nearfar.geometry.depth import EPSILON
from nearfar.scene.camera import axes_of, planes_of, points_behind
from nearfar.scene.view import View

Names = tuple[str, ...]


@dataclass
class Seen:
    """All that one shot has to tell."""

    shot: Shot
    view: View
    nearest: float  # the greatest near plane that clips nothing
    farthest: float
    covered: Ints
    sightings: list[Sighting] = field(default_factory=list)
    need: float = 0.0  # the least near plane that the formula allows
    least_gap: float = np.inf


def survey(surveyor: Surveyor, shot: Shot) -> Seen:
    seen = None
    for look in surveyor.looks(shot.view):
        view, faces = look.view, surveyor.faces
        seen = seen or Seen(shot, view, *planes_of(look.unclipped), np.flatnonzero(look.covered))
        overlaps = look.overlaps()
        apart = [contacts.of(Relation.APART) for contacts in overlaps]
        seen.need = max(seen.need, min_near(view.curve, REACH * seen.farthest, seen.farthest))
        for contacts in (one for one in apart if len(one.pixels)):
            seen.need = max(seen.need, _need(contacts, view))
            seen.least_gap = min(seen.least_gap, float(contacts.pairs.gap[contacts.which].min()))

        coplanar = [_drawn(contacts.of(Relation.COPLANAR), view) for contacts in overlaps]
        fighting = _fighting(surveyor, look, [_drawn(contacts, view) for contacts in apart])
        for kind, groups in (
            (Kind.COPLANAR, by_names(faces, coplanar)),
            (Kind.PRECISION, fighting),
        ):
            seen.sightings += [_between(kind, *group, shot, view) for group in groups.items()]
        for kind, pixels in zip((Kind.NEAR_CLIP, Kind.FAR_CLIP), look.clipped(view), strict=True):
            if len(pixels):
                seen.sightings.append(_clipping(kind, pixels, faces, look, shot))
    assert seen
    return seen


def _drawn(contacts: Contacts, view: View) -> Contacts:
    """What a plane cuts away cannot flicker."""
    near, far = (-np.inf, np.inf) if view.depth_clamp else planes_of(view.camera)
    return contacts.where((contacts.depths >= near) & (contacts.depths <= far))


def _steps(contacts: Contacts, view: View) -> Floats:
    """Return each gap in steps of the depth buffer."""
    gaps = contacts.pairs.gap[contacts.which] * contacts.slant(view.camera)
    return np.asarray(
        gaps / np.maximum(view.curve.step(contacts.depths), EPSILON * np.abs(contacts.depths))
    )


def _need(contacts: Contacts, view: View) -> float:
    gaps = contacts.pairs.gap[contacts.which] * contacts.slant(view.camera)
    worst = np.argmax(contacts.depths.astype(np.float64) ** 2 / gaps)
    return min_near(view.curve, float(gaps[worst]), float(contacts.depths[worst]))


def _fighting(surveyor: Surveyor, look: Look, apart: list[Contacts]) -> dict[Names, list[Contacts]]:
    """Surfaces fight if they are less than a step apart, or are seen to, here or from close by."""
    view, faces = look.view, surveyor.faces
    steps = [_steps(contacts, view) for contacts in apart]
    at_risk = by_names(
        faces, [c.where(s < MARGIN_STEPS) for c, s in zip(apart, steps, strict=True)]
    )
    wrong = by_names(faces, [look.fights(view)])
    certain = {
        *wrong,
        *by_names(faces, [c.where(s < 1) for c, s in zip(apart, steps, strict=True)]),
    }
    for moved in nudged(view, planes_of(look.unclipped)[0]):
        if not at_risk.keys() - certain:
            break
        certain |= fighting_names(surveyor, moved)
    return {names: at_risk[names] + wrong[names] for names in {*at_risk, *wrong} & certain}


def fighting_names(surveyor: Surveyor, view: View) -> set[Names]:
    return {*by_names(surveyor.faces, [look.fights(view) for look in surveyor.looks(view)])}


def by_names(faces: Faces, found: list[Contacts]) -> dict[Names, list[Contacts]]:
    groups = defaultdict(list)
    for contacts in (one for one in found if len(one.pixels)):
        pairs, count = contacts.pairs, len(faces.names)
        low, high = np.sort(
            [faces.name_numbers(pairs.larger), faces.name_numbers(pairs.smaller)], axis=0
        )
        distinct, of_pair = np.unique(low * count + high, return_inverse=True)
        keys = of_pair.astype(np.min_scalar_type(len(distinct)))[contacts.which]
        order = np.argsort(keys, kind="stable")  # which for small numbers is a radix sort
        for key, part in zip(distinct, np.split(order, np.cumsum(np.bincount(keys))), strict=False):
            if len(part):
                names = sorted({faces.names[key // count], faces.names[key % count]})
                groups[tuple(names)].append(contacts.where(part))
    return groups


def _between(kind: Kind, names: Names, parts: list[Contacts], shot: Shot, view: View) -> Sighting:
    camera, largest = view.camera, max(parts, key=lambda part: len(part.pixels))
    middle = len(largest.pixels) // 2
    faces, ways, gaps, cullable = [], [], [], True
    for part in parts:
        pairs, used = part.pairs, np.flatnonzero(np.bincount(part.which))
        to_eye = camera.eye - pairs.point[used] if camera.ortho is None else axes_of(camera)[2]
        front = np.sum(pairs.normal[used] * to_eye, axis=1) > 0
        cullable &= bool((~front | pairs.opposed[used]).all())
        side = np.where(front, 1, -1) if kind is Kind.COPLANAR else np.sign(pairs.height[used])
        faces.append(pairs.smaller[used])
        ways.append(side[:, None] * pairs.normal[used])
        gaps.append(pairs.gap[used].min())
    distinct, first = np.unique(np.concatenate(faces), return_index=True)
    deepest = max(float(part.depths.max()) for part in parts)
    pixels = parts[0].pixels
    if len(parts) > 1 or kind is Kind.PRECISION:
        pixels = np.flatnonzero(np.bincount(np.concatenate([part.pixels for part in parts])))
    return Sighting(
        kind,
        names,
        shot,
        view,
        pixels,
        distance=float(largest.depths[middle]),
        gap=0.0 if kind is Kind.COPLANAR else float(min(gaps)),
        place=_place(view, largest.pixels[middle], largest.depths[middle]),
        need=max(_need(part, view) for part in parts) if kind is Kind.PRECISION else 0.0,
        wide_gap=min(safe_gap(view.curve, deepest), abs(deepest)),
        cullable=cullable,
        faces=distinct,
        ways=np.concatenate(ways)[first],
    )


def _clipping(kind: Kind, pixels: Ints, faces: Faces, look: Look, shot: Shot) -> Sighting:
    depths = look.front.depths[pixels]
    worst = np.argmin(depths) if kind is Kind.NEAR_CLIP else np.argmax(depths)
    counts = np.bincount(faces.name_numbers(look.front.faces[pixels]))
    names = tuple(faces.names[k] for k in np.argsort(-counts, kind="stable") if counts[k])
    place = _place(look.view, pixels[worst], depths[worst])
    return Sighting(kind, names, shot, look.view, pixels, float(depths[worst]), None, place)


def _place(view: View, pixel: int, depth: float) -> Triple:
    width, height = view.size
    return as_triple(
        points_behind(view.camera, view.size, (pixel % width, height - 1 - pixel // width), depth)
    )
