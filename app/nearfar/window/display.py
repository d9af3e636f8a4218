"""Open a window, or say why none can be had."""

import os
import sys
from typing import TYPE_CHECKING

from nearfar.errors import OpenGLError
from nearfar.geometry.arrays import Size

if TYPE_CHECKING:
    from moderngl_window.context.pyglet.window import Window


class NoDisplayError(OpenGLError):
    def __init__(self) -> None:
        super().__init__(
            "there is no display to open a window on; set DISPLAY, or draw to a file with "
            "'nearfar render -o shot.png'."
        )


def require_display() -> None:
    """Windows and macOS always have one. Elsewhere the window needs an X server, or XWayland."""
    if sys.platform in ("win32", "darwin"):
        return
    if not os.environ.get("DISPLAY"):
        raise NoDisplayError
    try:
        import pyglet.display

        pyglet.display.get_display()
    except Exception:  # a missing X library raises ImportError, and a dead server pyglet's own
        raise NoDisplayError from None


def create_window(size: Size) -> "Window":
    import pyglet

    from nearfar.gpu.context import no_opengl

    # On a dense screen the window grows by the screen's scale, and counts in real pixels.
    pyglet.options.dpi_scaling = "scaled"
    pyglet.options.shadow_window = False
    require_display()
    try:
        from moderngl_window.context.pyglet.window import Window

        return Window(title="nearfar", size=size, gl_version=(3, 3), aspect_ratio=None, vsync=True)
    except Exception as failure:  # each layer, from ctypes to moderngl, has its own kinds
        raise no_opengl(str(failure) or type(failure).__name__) from None
