"""The clip-space conventions of each graphics API."""

from enum import StrEnum

from nearfar.geometry.arrays import Pair


class Api(StrEnum):
    OPENGL = "opengl"
    VULKAN = "vulkan"
    DIRECT3D = "direct3d"
    METAL = "metal"
    WEBGPU = "webgpu"

    @property
    def label(self) -> str:
        names = {Api.OPENGL: "OpenGL", Api.DIRECT3D: "Direct3D", Api.WEBGPU: "WebGPU"}
        return names.get(self, self.title())

    @property
    def ndc_range(self) -> Pair:
        """The range that z/w is clipped to."""
        return (-1.0, 1.0) if self is Api.OPENGL else (0.0, 1.0)

    @property
    def y_down(self) -> bool:
        """True if NDC y = 1 is the bottom of the image."""
        return self is Api.VULKAN
