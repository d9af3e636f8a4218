"""The one description of a picture that the window, `render` and the tests all draw from."""

from dataclasses import dataclass
from enum import StrEnum

from nearfar.errors import InputError
from nearfar.geometry.arrays import Matrix4, Size
from nearfar.geometry.depth import DepthCurve, DepthFormat, Mapping
from nearfar.scene.camera import Camera, planes_of, projection_of


class Mode(StrEnum):
    """What the colours show."""

    SHADED = "shaded"
    DEPTH = "depth"
    DEPTH_BUFFER = "depth-buffer"


@dataclass(frozen=True)
class View:
    camera: Camera
    size: Size
    mapping: Mapping = Mapping.STANDARD
    depth_format: DepthFormat = DepthFormat.FIXED_24
    depth_clamp: bool = False
    mode: Mode = Mode.SHADED
    cull: bool | None = None  # None leaves it to each mesh

    def __post_init__(self) -> None:
        if self.mapping is Mapping.LOG and self.camera.ortho is not None:
            raise InputError(
                "the log mapping needs a perspective camera, since orthographic depth is already "
                "even and may be zero; choose another mapping."
            )

    @property
    def aspect(self) -> float:
        return self.size[0] / self.size[1]

    @property
    def clip_from_eye(self) -> Matrix4:
        return projection_of(self.camera, self.aspect, self.mapping.ndc_range)

    @property
    def curve(self) -> DepthCurve:
        orthographic = self.camera.ortho is not None
        return DepthCurve(*planes_of(self.camera), self.mapping, self.depth_format, orthographic)
