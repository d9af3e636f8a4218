"""Follow vertices through clipping, and say where they are lost."""

from dataclasses import dataclass

import numpy as np

from nearfar.geometry.arrays import Floats, Ints, Pair, Size
from nearfar.geometry.clipping import PLANE_NAMES, clip_planes, clip_polygon
from nearfar.matrices.intent import ProblemKind
from nearfar.utils.text import number

MAX_CLIPPED = 2000  # faces that are clipped exactly. Beyond that, one is taken to be in view


@dataclass(frozen=True)
class VertexCounts:
    total: int
    not_finite: int
    behind_eye: int
    outside: dict[str, int]  # of the rest, by plane. One vertex may be outside several
    inside: int
    is_in_view: bool  # some part of a face is, even if no vertex is
    pixels: float  # the larger side of all that is in view, or inf if that was not measured

    @property
    def in_front(self) -> int:
        return self.total - self.not_finite - self.behind_eye

    @property
    def is_drawn(self) -> bool:
        return self.is_in_view and self.pixels >= 1

    def describe_loss(self) -> tuple[ProblemKind, str] | None:
        """Return why nothing is drawn, as the end of a sentence. Return None if something is."""
        everything = f"all {self.total:,} vertices are" if self.total > 1 else "its one vertex is"
        if self.is_drawn:
            return None
        if self.is_in_view and not self.pixels:
            return ProblemKind.TOO_SMALL, "it collapses to a point"
        if self.is_in_view:
            return ProblemKind.TOO_SMALL, f"it is {number(self.pixels, 2)} of a pixel across"
        if self.not_finite:
            share = f"{self.not_finite:,} of {self.total:,} vertices"
            subject = everything if self.not_finite == self.total else f"{share} are"
            return ProblemKind.NOT_FINITE, f"{subject} NaN or infinite"
        if not self.in_front:
            return ProblemKind.BEHIND_EYE, f"{everything} behind the eye"
        if self.behind_eye:
            everything = f"{self.behind_eye:,} vertices are behind the eye, and the rest are"
        rejecting = [name for name in PLANE_NAMES if self.outside[name] == self.in_front]
        sides = [name for name in rejecting if name not in ("near", "far")]
        if "near" in rejecting and not sides:
            return ProblemKind.NEAR_CLIP, f"{everything} nearer than the near plane"
        if "far" in rejecting and not sides:
            return ProblemKind.FAR_CLIP, f"{everything} beyond the far plane"
        where = (
            f"the {' and '.join(sides)} plane{'s' if len(sides) > 1 else ''}"
            if sides
            else "the view"
        )
        return ProblemKind.OUTSIDE_VIEW, f"{everything} outside {where}"


def follow_vertices(clip: Floats, faces: Ints, ndc_range: Pair, size: Size) -> VertexCounts:
    """`clip` is N×4. `ndc_range` is z/w at the near plane and at the far one."""
    planes = clip_planes(ndc_range)
    is_finite = np.asarray(np.isfinite(clip).all(axis=1))
    clip = np.where(is_finite[:, None], clip, 0)
    is_in_front = np.asarray(clip[:, 3] > 0)
    is_outside = np.asarray(clip @ planes.T < 0)
    is_inside = is_in_front & ~is_outside.any(axis=1)

    is_kept = is_finite[faces].all(axis=1) & is_in_front[faces].any(axis=1)
    is_kept &= ~np.any(is_outside[faces].all(axis=1), axis=1)  # one plane may reject a whole face
    crossing = faces[is_kept & ~is_inside[faces].all(axis=1)]
    shown = clip[is_inside]
    for face in crossing[:MAX_CLIPPED]:
        if _measure_pixels(shown, size) >= 1:
            break
        shown = np.vstack([shown, clip_polygon(clip[face], planes)])
    is_unmeasured = len(crossing) > MAX_CLIPPED or faces.shape[1] == 1  # a point has its own size
    return VertexCounts(
        total=len(clip),
        not_finite=int((~is_finite).sum()),
        behind_eye=int((is_finite & ~is_in_front).sum()),
        outside=dict(zip(PLANE_NAMES, is_outside[is_in_front].sum(axis=0).tolist(), strict=True)),
        inside=int(is_inside.sum()),
        is_in_view=bool((shown[:, 3] > 0).any()) or len(crossing) > MAX_CLIPPED,
        pixels=np.inf if is_unmeasured else _measure_pixels(shown, size),
    )


def _measure_pixels(clip: Floats, size: Size) -> float:
    if not len(clip := clip[clip[:, 3] > 0]):
        return 0.0
    return float((np.ptp(clip[:, :2] / clip[:, 3:], axis=0) / 2 * size).max())
