"""The values that a check takes and returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import TYPE_CHECKING

from nearfar.errors import InputError
from nearfar.geometry.arrays import Ints, Pair, Triple
from nearfar.precision.advice import MARGIN_STEPS
from nearfar.scene.camera import Camera
from nearfar.scene.view import View
from nearfar.utils import validation

if TYPE_CHECKING:
    from nearfar.diagnostics.pairs import FacePairs

Paths = tuple[str, ...]  # the node paths of objects
MIN_VISIBLE_CONTRAST = 0.02  # five levels of an 8-bit colour
FAINTEST_CONTRAST = 1e-3  # in a ranking, so that overlaps with no contrast are ordered by size


class Kind(StrEnum):
    PRECISION = "precision"
    COPLANAR = "coplanar"
    NEAR_CLIP = "near-clip"
    FAR_CLIP = "far-clip"
    FAR_FROM_ORIGIN = "far-from-origin"


def check_contrast(value: object) -> float:
    if not 0 <= (contrast := validation.real(value, "the least contrast")) <= 1:
        raise InputError(f"the least contrast is {contrast:g}; give a number from 0 to 1.")
    return contrast


class Facing(StrEnum):
    SAME = "same"
    OPPOSITE = "opposite"


@dataclass(frozen=True, kw_only=True)
class Fix:
    """The proposed change for a finding. Fields that do not apply are None."""

    near: float | None = None
    far: float | None = None
    mapping: str | None = None
    depth_format: str | None = None
    cull: bool | None = None
    gap: float | None = None  # the distance to put between the surfaces
    move: str | None = None  # the object with the smaller surface
    faces: tuple[int, ...] | None = None  # that surface's faces, as indices within the object
    direction: Triple | None = None  # to move them in, if it is the same for all
    polygon_offset: Pair | None = None  # glPolygonOffset's factor and units, for a decal
    remove: bool | None = None  # the faces are duplicates, and leave no hole
    offset: Triple | None = None  # to subtract from every position
    spacing: float | None = None  # between float32 values at the model's position
    verified: bool | None = None  # the scene was drawn again with the planes, gap or offset


@dataclass(frozen=True)
class Finding:
    kind: Kind
    objects: tuple[str, ...]
    pixels: int  # the number affected, in the view that has the most
    distance: float
    gap: float | None
    place: Triple
    camera: Camera  # of that view, with "auto" planes resolved
    fix: Fix
    contrast: float = 1.0  # how unlike its two surfaces look, from 0 to 1
    area: float | None = None  # of a coplanar overlap
    facing: Facing | None = None
    paths: tuple[str, ...] = ()  # the node path of each of `objects`
    enclosed: bool = False  # it cannot be seen from outside the model


class Findings(list[Finding]):
    """Findings, the most noticeable first."""

    safe_near: float | None = None  # from the views whose near is "auto"
    safe_distance: float | None = None  # with the given planes, before a gap starts to z-fight
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Viewpoint:
    """A view to check. Its camera's planes may be "auto"."""

    label: str
    view: View


@dataclass(frozen=True, eq=False)
class Detection:
    """One problem in one view, with the measurements needed to choose a fix."""

    kind: Kind
    objects: Paths
    viewpoint: Viewpoint
    view: View  # the viewpoint's, with "auto" planes resolved
    pixels: Ints  # flat indices, bottom row first
    distance: float
    gap: float | None
    position: Triple
    steps: float = 0.0  # the narrowest gap, in depth buffer steps
    safe_gap: float = 0.0  # the gap that the precision formula requires
    pairs: "FacePairs | None" = field(default=None, repr=False)
    contrast: float = 1.0
    share: float = 0.0  # how much of an image it takes, for ranking. By default, of its own view
    area: float | None = None
    facing: Facing | None = None
    is_enclosed: bool = False
    is_in_sight: bool = True  # if not, `pixels` are where it lies behind other surfaces

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "share", self.share or len(self.pixels) / math.prod(self.view.size)
        )

    @property
    def pixel_count(self) -> int:
        """At the viewpoint's size. A close-up is drawn smaller than that."""
        scale = math.prod(self.viewpoint.view.size) / math.prod(self.view.size)
        return round(len(self.pixels) * scale)

    @property
    def is_noticeable(self) -> bool:
        return self.contrast >= MIN_VISIBLE_CONTRAST

    @property
    def full_view(self) -> View:
        return replace(self.view, size=self.viewpoint.view.size)

    @property
    def estimated_near(self) -> float:
        """The near plane at which the gap is safe, as a step is proportional to 1/near - 1/far."""
        near, far = self.view.camera.near_far
        if not self.view.camera.is_perspective or not self.steps:
            return math.inf
        return 1 / (1 / far + (1 / near - 1 / far) * self.steps / MARGIN_STEPS)

    @property
    def subject(self) -> Paths:
        """The two layers that z-fight. Other detections involve other objects in each view."""
        return self.objects if self.pairs else ()

    @property
    def key(self) -> tuple[Kind, Paths, str]:
        """Detections with the same key are merged into one finding."""
        return self.kind, self.subject, self.facing or ""

    def to_finding(self, fix: Fix, names: Mapping[str, str]) -> Finding:
        """Within a check, objects go by their paths. `names` gives the name of each."""
        objects = tuple(names[path] for path in self.objects)
        fix = fix if fix.move is None else replace(fix, move=names[fix.move])
        measurements = self.pixel_count, self.distance, self.gap, self.position
        camera = self.view.with_fixed_planes().camera
        looks = round(self.contrast, 3), self.area, self.facing
        return Finding(
            self.kind, objects, *measurements, camera, fix, *looks, self.objects, self.is_enclosed
        )
