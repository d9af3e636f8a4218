"""See what the perspective transform and its near and far planes do to a picture.

The names in `__all__` are the public API. The modules below this one are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from nearfar import geometry, testing
    from nearfar.api import check, fix
    from nearfar.content.catalog import load
    from nearfar.depth_buffers.decoding import decode_depth, unproject
    from nearfar.errors import InputError, NearfarError, OpenGLError
    from nearfar.formats.cameras import load_cameras
    from nearfar.inspection.in_process import capture
    from nearfar.matrices.explanation import explain
    from nearfar.precision.conversions import buffer_to_depth, depth_step, depth_to_buffer
    from nearfar.render.frame import Frame
    from nearfar.render.renderer import Renderer
    from nearfar.scene.camera import Camera
    from nearfar.scene.intrinsics import Intrinsics
    from nearfar.scene.mesh import Mesh
    from nearfar.scene.scene import Scene
    from nearfar.scene.view import Observer, Split

__version__ = "0.1.0"

__all__ = [
    "Camera",
    "Frame",
    "InputError",
    "Intrinsics",
    "Mesh",
    "NearfarError",
    "Observer",
    "OpenGLError",
    "Renderer",
    "Scene",
    "Split",
    "buffer_to_depth",
    "capture",
    "check",
    "decode_depth",
    "depth_step",
    "depth_to_buffer",
    "explain",
    "fix",
    "geometry",
    "load",
    "load_cameras",
    "testing",
    "unproject",
]

# Each name is imported on first use, so that work which needs no OpenGL never loads it.
_MODULES = {
    "Camera": "scene.camera",
    "Frame": "render.frame",
    "InputError": "errors",
    "Intrinsics": "scene.intrinsics",
    "Mesh": "scene.mesh",
    "NearfarError": "errors",
    "Observer": "scene.view",
    "OpenGLError": "errors",
    "Renderer": "render.renderer",
    "Scene": "scene.scene",
    "Split": "scene.view",
    "buffer_to_depth": "precision.conversions",
    "capture": "inspection.in_process",
    "check": "api",
    "decode_depth": "depth_buffers.decoding",
    "depth_step": "precision.conversions",
    "depth_to_buffer": "precision.conversions",
    "explain": "matrices.explanation",
    "fix": "api",
    "load": "content.catalog",
    "load_cameras": "formats.cameras",
    "unproject": "depth_buffers.decoding",
}


def __getattr__(name: str) -> object:
    if name in ("geometry", "testing"):
        return import_module(f"nearfar.{name}")
    if name not in _MODULES:
        raise AttributeError(f"module 'nearfar' has no attribute {name!r}")
    return getattr(import_module(f"nearfar.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
