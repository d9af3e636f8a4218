"""`View`: all the settings of one image. The window, `render` and the tests all draw from it."""

from dataclasses import dataclass, replace
from enum import StrEnum

from nearfar.errors import InputError
from nearfar.geometry.arrays import Matrix4, Size
from nearfar.geometry.depth import DepthCurve, DepthFormat, Mapping, supported_mappings
from nearfar.scene.camera import Camera, ClipDistance
from nearfar.utils import validation
from nearfar.utils.theme import Theme

HIGH_QUALITY_SAMPLES = 4  # the least that OpenGL 3.3 requires of a driver
TEXT_SCALE_LIMITS = (0.5, 3)
OBSERVER_LIMITS = {
    "morph": (0, 1),
    "azimuth": (-360, 360),
    "elevation": (-90, 90),
    "zoom": (0.01, 1000),
}


class Mode(StrEnum):
    """What the colours show."""

    SHADED = "shaded"
    DEPTH = "depth"
    DEPTH_BUFFER = "depth-buffer"
    PRECISION = "precision"
    FIGHTS = "fights"


class Quality(StrEnum):
    """`high` adds MSAA and smooth shadows. It changes only the colours of the shaded view."""

    STANDARD = "standard"
    HIGH = "high"


@dataclass(frozen=True, kw_only=True)
class Split:
    """The settings for the right of a split screen. Those left at None are as on the left.

    `divider` is where the sides meet, from 0 at the left edge to 1 at the right.
    """

    near: ClipDistance | None = None
    far: ClipDistance | None = None
    mapping: str | None = None
    depth_format: str | int | None = None
    depth_clamp: bool | None = None
    divider: float = 0.5

    def __post_init__(self) -> None:
        object.__setattr__(self, "divider", validation.real(self.divider, "divider"))
        if not 0 <= self.divider <= 1:
            raise InputError(f"divider is {self.divider:g}; give a fraction of the width, 0 to 1.")


@dataclass(frozen=True, kw_only=True)
class Observer:
    """A second camera, which shows the first and its frustum from outside.

    `morph` runs from 0, eye space, to 1, perspective space. `azimuth` is in degrees to the
    right of straight behind the camera, and `elevation` is in degrees above it.
    """

    morph: float = 0.0
    azimuth: float = 60.0
    elevation: float = 24.0
    zoom: float = 1.0

    def __post_init__(self) -> None:
        for name, (low, high) in OBSERVER_LIMITS.items():
            value = validation.real(getattr(self, name), name)
            if not low <= value <= high:
                raise InputError(f"{name} is {value:g}; give a number from {low:g} to {high:g}.")
            object.__setattr__(self, name, value)


def check_text_scale(value: object) -> float:
    (low, high), scale = TEXT_SCALE_LIMITS, validation.real(value, "the text scale")
    if not low <= scale <= high:
        raise InputError(f"the text scale is {scale:g}; give a number from {low:g} to {high:g}.")
    return scale


@dataclass(frozen=True)
class View:
    camera: Camera
    size: Size
    mapping: Mapping = Mapping.STANDARD
    depth_format: DepthFormat = DepthFormat.FIXED_24
    depth_clamp: bool = False
    mode: Mode = Mode.SHADED
    cull: bool | None = None  # back-face culling; None leaves it to each mesh
    split: Split | None = None
    observer: Observer | None = None
    affine: bool = False  # turn off perspective-correct interpolation, to show what it does
    samples: int = 1  # for MSAA, which affects only the colours of the shaded view
    labelled: bool = False  # write the planes on the image
    theme: Theme = Theme.DARK  # of pages, legends and the panel; meshes keep their colours
    text_scale: float = 1.0  # enlarges text and lines
    quality: Quality = Quality.STANDARD
    figure_only: bool = False  # leave out the words around a page's panes

    def __post_init__(self) -> None:
        object.__setattr__(self, "theme", validation.choice(Theme, self.theme, "theme"))
        object.__setattr__(self, "quality", validation.choice(Quality, self.quality, "quality"))
        object.__setattr__(self, "text_scale", check_text_scale(self.text_scale))
        object.__setattr__(self, "camera", self.camera.with_planes_read_for(self.mapping))
        if self.mapping is Mapping.LOG:
            self.require_curve("the log mapping")
        if self.mode in (Mode.PRECISION, Mode.FIGHTS):
            self.require_curve(f"the {self.mode} view")
        if self.mapping not in supported_mappings(not self.camera.is_perspective):
            raise InputError(
                "the log mapping needs a perspective camera, since orthographic depth is already "
                "linear and may be zero; choose another mapping."
            )
        if self.observer and self.observer.morph and not self.camera.has_frustum:
            raise InputError("the morph needs a projection matrix that looks down -z from the eye.")
        if self.split and self.observer:
            raise InputError("the observer cannot be combined with a split screen; choose one.")
        if self.split:
            try:
                self.sides()
            except InputError as error:
                raise InputError(f"right of the split, {error}") from None

    @property
    def aspect(self) -> float:
        return self.size[0] / self.size[1]

    @property
    def sample_count(self) -> int:
        """The MSAA samples per pixel: those that were asked for, or else those of the quality."""
        if self.samples == 1 and self.quality is Quality.HIGH:
            return HIGH_QUALITY_SAMPLES
        return self.samples

    def with_appearance_of(self, other: "View") -> "View":
        """Take the quality, theme and text scale of another view."""
        return replace(
            self,
            samples=other.samples,
            quality=other.quality,
            theme=other.theme,
            text_scale=other.text_scale,
        )

    def with_aspect(self, aspect: float) -> "View":
        """Return this view for a pane whose aspect ratio is known, but not yet its size."""
        return replace(self, size=(round(aspect * 2**20), 2**20))

    @property
    def clip_from_eye(self) -> Matrix4:
        return self.camera.clip_from_eye(self.aspect, self.mapping.ndc_range)

    @property
    def has_curve(self) -> bool:
        return self.camera.lens.has_depth_curve(self.mapping.ndc_range)

    def require_curve(self, feature: str) -> None:
        if not self.has_curve:
            raise InputError(
                f"{feature} needs a depth buffer value that depends on distance alone. This "
                "projection matrix is oblique, is wrong, or was not made for nearfar's eye space "
                f"and the {self.mapping} mapping; see 'nearfar explain'."
            )

    def with_free_planes(self, feature: str) -> "View":
        """Return an equal view whose planes and mapping can be changed, even if it has a matrix."""
        self.require_curve(feature)
        if not self.camera.has_fixed_planes:
            return self
        return replace(self, camera=self.camera.with_free_planes())

    def with_fixed_planes(self) -> "View":
        """Undo `with_free_planes`, and keep any new planes in the matrix."""
        return self if self.camera.projection is None else self.with_matrix(self.clip_from_eye)

    def with_matrix(self, clip_from_eye: Matrix4) -> "View":
        return replace(self, camera=Camera(**self.camera.placement, projection=clip_from_eye))

    @property
    def curve(self) -> DepthCurve:
        self.require_curve("depth precision")
        orthographic = not self.camera.is_perspective
        return DepthCurve(*self.camera.near_far, self.mapping, self.depth_format, orthographic)

    @property
    def divider_column(self) -> int:
        return round(self.split.divider * self.size[0]) if self.split else self.size[0]

    def sides(self) -> list["View"]:
        """Return this view, or the left and right of its split screen, each as a whole view."""
        if not (split := self.split):
            return [self]
        left = replace(self, split=None)
        near = self.camera.near if split.near is None else split.near
        far = self.camera.far if split.far is None else split.far
        right = replace(
            left,
            camera=replace(self.camera, near=near, far=far),
            mapping=validation.choice(Mapping, split.mapping or self.mapping, "mapping"),
            depth_format=validation.choice(
                DepthFormat, split.depth_format or self.depth_format, "depth_format"
            ),
            depth_clamp=self.depth_clamp if split.depth_clamp is None else split.depth_clamp,
        )
        return [left, right]
