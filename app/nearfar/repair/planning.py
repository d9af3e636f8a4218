"""Decide which face wins each same-facing overlap, and which overlaps cannot be cut safely."""

import math
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING

import numpy as np

from nearfar.diagnostics.coplanar.polygons import overlap_areas, pick_points
from nearfar.diagnostics.coplanar.search import CoplanarSearch
from nearfar.diagnostics.coplanar.visibility import cast_sightlines
from nearfar.diagnostics.faces import Faces
from nearfar.diagnostics.findings import Facing, Paths
from nearfar.diagnostics.grouping import number_rows, rank_in_groups, split_by
from nearfar.diagnostics.messages import format_names
from nearfar.diagnostics.pairs import FacePairs, Relation
from nearfar.errors import InputError
from nearfar.formats.editing import MeshCut, ModelEditor
from nearfar.geometry.arrays import Bools, Floats, Ints
from nearfar.geometry.transforms import is_mirroring
from nearfar.repair.duplicates import Duplicates
from nearfar.repair.nearby import find_nearby
from nearfar.repair.options import RepairOptions, select_paths
from nearfar.repair.safety import list_hazards
from nearfar.utils.text import count

if TYPE_CHECKING:
    from nearfar.diagnostics.check import CheckResult

ONE_SIDED = "a part is single-sided on a double-sided surface, so a cut would be a hole from behind"
NOT_REMOVED = "cutting did not remove them"
MAX_MARGIN = 1e-5  # of the model's size
POINTS_PER_OVERLAP = 4
LOSS_ROUNDING = 1e-6  # so that a loss of exactly the limit is allowed
Progress = Callable[[float], None]


class RepairPlan:
    """An overlap, as counted here, is between two flat surfaces. Arrays have an entry per pair."""

    def __init__(
        self,
        editor: ModelEditor,
        search: CoplanarSearch,
        pairs: FacePairs,
        options: RepairOptions,
        earlier: "RepairPlan | None" = None,
    ) -> None:
        """After an `earlier` plan, what is left to cut is the slivers of its cuts."""
        self.search, faces = search, search.faces
        self._pairs = pairs = pairs.select((pairs.relation == Relation.COPLANAR) & ~pairs.opposed)
        # One order for all faces, so that of any stack exactly one is left.
        ranks = number_rows(~self._select(options.keep), search.ranks, np.arange(len(faces)))
        both = np.array([pairs.smaller, pairs.larger])
        self.winners, self.losers = np.where(ranks[both[0]] < ranks[both[1]], both, both[::-1])
        self._overlaps = number_rows(*search.surfaces.ids[[self.winners, self.losers],])
        self._left: dict[str, Bools] = {}
        self._too_costly: tuple[str, set[Paths]] | None = None  # the reason, and the objects
        self.is_cut = np.ones(len(self.losers), dtype=bool)
        if not len(self.losers):
            return

        self._leave("--exclude names a part", self._select(options.exclude)[both].any(axis=0))
        if options.only:
            self._leave(
                "--only does not name the part to cut", ~self._select(options.only)[self.losers]
            )
        for reason, chosen in list_hazards(editor, faces, self.winners, self.losers):
            self._leave(reason, chosen)
        self._leave(ONE_SIDED, self._find_holes_from_behind())
        if earlier:
            self._follow(earlier)
        elif options.max_loss < 1 and self.is_cut.any():
            self._limit_losses(options.max_loss)

    @classmethod
    def search_model(
        cls,
        editor: ModelEditor,
        options: RepairOptions,
        progress: Progress,
        earlier: "RepairPlan | None" = None,
    ) -> "RepairPlan":
        """After an `earlier` plan, an overlap can only be where it had one, at equal tolerances."""
        faces, among = Faces.in_scene_order(editor.scene), None
        if (
            earlier
            and earlier.search.faces.rounding == faces.rounding
            and not earlier.search.warnings
        ):
            among = find_nearby(faces, earlier.search.faces.triangles(np.unique(earlier.losers)))
        search = CoplanarSearch(faces, among)
        return cls(editor, search, search.find_pairs(progress), options, earlier)

    def _select(self, patterns: Collection[str]) -> Bools:
        paths = select_paths(list(patterns), self.search.faces.names)
        return self.search.faces.for_each_face(lambda mesh: mesh.path in paths)

    def _leave(self, reason: str, chosen: Bools) -> None:
        if (chosen := chosen & self.is_cut).any():
            self._left[reason], self.is_cut = chosen, self.is_cut & ~chosen

    def _follow(self, earlier: "RepairPlan") -> None:
        """Leave what would have lost too much, even if a cut has changed which is larger."""
        if not earlier._too_costly:
            return
        faces, (reason, costly) = self.search.faces, earlier._too_costly
        codes = faces.encode_paths(self.winners, self.losers)
        left = [code for code in np.unique(codes) if faces.decode_paths(code) in costly]
        self._leave(reason, np.isin(codes, left))
        self._too_costly = earlier._too_costly

    def _find_holes_from_behind(self) -> Bools:
        faces = self.search.faces
        culled = faces.for_each_face(lambda mesh: not mesh.double_sided)
        rows = np.flatnonzero(self.is_cut & culled[self.winners] & ~culled[self.losers])
        rows = rows[rank_in_groups(self._overlaps[rows]) < POINTS_PER_OVERLAP]
        if len(rows):
            # A limited search's tree lacks the distant faces that could block the view.
            search = self.search if self.search.is_whole else CoplanarSearch(faces)
            pairs = self._pairs.select(rows)
            points, least = pick_points(faces, pairs.smaller, pairs.larger), pairs.tolerance
            behind = cast_sightlines(search, points, -pairs.normal, pairs.tolerance, least, culled)
            rows = rows[behind.is_open.any(axis=1)]
        return np.isin(self._overlaps, self._overlaps[rows])

    def _limit_losses(self, max_loss: float) -> None:
        """Leave the overlaps of each object that would lose too much, but for its exact copies."""
        faces, face_areas = self.search.faces, self.search.surfaces.face_areas
        winners, losers = self.winners[self.is_cut], self.losers[self.is_cut]
        is_copy = np.zeros(len(faces), dtype=bool)
        is_copy[losers[Duplicates(self.search).find_copied_faces(winners, losers)]] = True
        winners, losers = winners[~is_copy[losers]], losers[~is_copy[losers]]
        objects = faces.locate(np.arange(len(faces)))[0]
        areas = np.maximum(np.bincount(objects, np.where(is_copy, 0, face_areas)), 1e-300)

        # Winners may overlap each other, so their sum is only a bound. Cut where that is too high.
        bound = np.bincount(losers, overlap_areas(faces, losers, winners), len(faces))
        is_doubtful = (np.bincount(objects, bound) / areas > max_loss)[objects[losers]]
        winners, losers = winners[is_doubtful], losers[is_doubtful]
        lost = np.zeros(len(faces))
        lost[losers] = face_areas[losers]
        sources, weights = self._cut_faces(winners, losers, 0.0, lambda fraction: None)
        np.subtract.at(lost, sources, face_areas[sources] * np.abs(np.linalg.det(weights)))
        shares = np.bincount(objects, lost) / areas
        is_too_much = (shares > max_loss + LOSS_ROUNDING)[objects[self.losers]] & self.is_cut
        if is_too_much.any():
            worst = int(shares.argmax())
            enough = min(math.ceil(100 * (shares[worst] - LOSS_ROUNDING)) / 100, 1)
            path = format_names([faces.scene.objects[worst].path])
            reason = (
                f"{path} would lose {shares[worst]:.0%} of its area. If the parts are never "
                f"shown apart, add --max-loss {enough:g}"
            )
            codes = faces.encode_paths(self.winners[is_too_much], self.losers[is_too_much])
            self._too_costly = reason, set(map(faces.decode_paths, np.unique(codes)))
            self._leave(reason, is_too_much)

    @property
    def total(self) -> int:
        return len(np.unique(self._overlaps))

    @property
    def repairable(self) -> int:
        return len(np.unique(self._overlaps[self.is_cut]))

    def describe_remaining(self) -> list[str]:
        lines, faces = [], self.search.faces
        for reason, chosen in (self._left | {NOT_REMOVED: self.is_cut}).items():
            if chosen.any():
                ids = faces.path_ids(np.append(self.winners[chosen], self.losers[chosen]))
                paths = format_names([faces.paths[k] for k in np.unique(ids)])
                total = count(len(np.unique(self._overlaps[chosen])), "overlap")
                lines.append(f"Left {total} in {paths}: {reason}.")
        return lines

    def cut(self, attempt: int, progress: Progress) -> dict[int, MeshCut]:
        """Return the cuts, by index into the scene's objects.

        Rounding the new vertices can leave slivers, so each later attempt cuts a little wider.
        """
        faces, losers = self.search.faces, self.losers[self.is_cut]
        margin = attempt * min(
            self._pairs.tolerance[self.is_cut].max(), MAX_MARGIN * faces.diagonal
        )
        sources, weights = self._cut_faces(self.winners[self.is_cut], losers, margin, progress)
        objects, replaced = faces.locate(np.unique(losers))
        owners, indices = faces.locate(sources)
        pieces, cuts = {owners[rows[0]]: rows for rows in split_by(owners)}, {}
        for rows in split_by(objects):
            index = int(objects[rows[0]])
            own = pieces.get(index, rows[:0])
            step = -1 if is_mirroring(faces.scene.objects[index].transform) else 1  # as merging did
            cuts[index] = MeshCut(replaced[rows], indices[own], weights[own, ::step, ::step])
        return cuts

    def _cut_faces(
        self, winners: Ints, losers: Ints, margin: float, progress: Progress
    ) -> tuple[Ints, Floats]:
        """Return what is left of the losers. One that a surface hides wholly needs no cutting."""
        from nearfar.repair.cutting import cut_faces

        faces, keys = self.search.faces, number_rows(losers, self.search.groups[winners])
        areas = np.bincount(keys, overlap_areas(faces, losers, winners))
        is_covered = areas[keys] > (1 - 1e-9) * self.search.surfaces.face_areas[losers]
        rest = ~np.isin(losers, losers[is_covered])
        return cut_faces(faces, losers[rest], winners[rest], margin, progress)


def can_repair(editor: ModelEditor, result: "CheckResult") -> bool:
    """Return True if `fix` would cut an overlap that can be seen, or remove a duplicate."""
    wanted = [
        detection.pairs
        for detection, fix in result.fixes.items()
        if detection.pairs and detection.facing is Facing.SAME and not detection.is_enclosed
        if detection.is_noticeable or fix.remove
    ]
    if not wanted:
        return False
    search, pairs = result.sampler.search, FacePairs.concatenate(wanted)
    assert search.found
    try:
        plan = RepairPlan(editor, search, search.found, RepairOptions())
    except InputError:
        return False
    faces = search.faces
    cut = faces.encode_paths(plan.winners[plan.is_cut], plan.losers[plan.is_cut])
    return bool(np.isin(faces.encode_paths(pairs.larger, pairs.smaller), cut).any())
