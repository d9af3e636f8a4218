"""Get an OpenGL context with no window, and say what to install when there is none."""

import sys
from dataclasses import dataclass
from typing import Any

import moderngl
import numpy as np

from nearfar.checks import SAMPLE_COUNTS
from nearfar.errors import OpenGLError
from nearfar.gpu.raw import RawGL

MINIMUM_VERSION = 330
EGL_DEVICES = 8
SOFTWARE = ("llvmpipe", "softpipe", "swiftshader", "software")


def install_advice() -> str:
    if sys.platform == "win32":
        return "Install your graphics driver, or put Mesa's opengl32.dll beside python.exe."
    if sys.platform == "darwin":
        return "macOS includes OpenGL 4.1; run nearfar from a logged-in desktop."
    return (
        "Install Mesa: apt install libegl1 libgl1 libgl1-mesa-dri "
        "(Fedora: dnf install mesa-libEGL mesa-libGL mesa-dri-drivers)."
    )


def no_opengl(reason: object) -> OpenGLError:
    cause = " ".join(str(reason).split())
    return OpenGLError(f"no usable OpenGL 3.3 driver ({cause}). {install_advice()}")


def _attempts() -> list[dict[str, Any]]:
    if sys.platform in ("win32", "darwin"):
        return [{}]  # no EGL here, and the default back end needs no window
    # Slim systems have only the versioned libraries, and the first EGL device may be unusable.
    egl = {"backend": "egl", "libgl": "libGL.so.1", "libegl": "libEGL.so.1"}
    glx = {"libgl": "libGL.so.1", "libx11": "libX11.so.6"}
    return [*({**egl, "device_index": index} for index in range(EGL_DEVICES)), glx]


def keep_freed_memory() -> None:
    """Stop glibc from handing each frame's memory back to the system, only to ask for it again.

    A software driver allocates megabytes a frame, and fresh pages can cost a sixth of its time.
    glibc keeps up to twice the largest block that was freed, counting those below 32 MiB
    (see M_MMAP_THRESHOLD in mallopt(3)). This block is never touched, so it takes no memory.
    """
    np.empty(30 << 20, dtype=np.uint8)


def headless_context() -> moderngl.Context:
    """Return a new context. Use it inside `with context:`, so that several can take turns."""
    failures = []
    for settings in _attempts():
        try:
            context = moderngl.create_context(MINIMUM_VERSION, standalone=True, **settings)
        except Exception as failure:  # the back ends raise nothing more specific
            failures.append(failure)
        else:
            context.mglo.__exit__(None, None, None)  # a new context starts out current
            return context
    raise no_opengl(failures[0])


@dataclass(frozen=True)
class Driver:
    renderer: str
    vendor: str
    version: str
    max_size: int
    clip_control: bool
    subpixel_bits: int  # of the grid that vertices are snapped to
    sample_counts: tuple[int, ...]  # those that it gives exactly

    @classmethod
    def of(cls, context: moderngl.Context) -> "Driver":
        info = context.info
        return cls(
            renderer=info["GL_RENDERER"],
            vendor=info["GL_VENDOR"],
            version=info["GL_VERSION"],
            max_size=min(info["GL_MAX_TEXTURE_SIZE"], *info["GL_MAX_VIEWPORT_DIMS"]),
            clip_control=context.version_code >= 450 or "GL_ARB_clip_control" in context.extensions,
            subpixel_bits=info["GL_SUBPIXEL_BITS"],
            sample_counts=(1, *(n for n in SAMPLE_COUNTS[1:] if _gives_samples(context, n))),
        )

    @property
    def is_software(self) -> bool:
        return any(name in self.renderer.lower() for name in SOFTWARE)


def _gives_samples(context: moderngl.Context, count: int) -> bool:
    if count > context.max_samples:
        return False
    buffer = context.renderbuffer((1, 1), samples=count)
    given = RawGL(context).samples_in(buffer)
    buffer.release()
    return given == count
