"""Create the window, or explain why it cannot be created."""

import os
import sys
from typing import TYPE_CHECKING, Any

from nearfar.errors import OpenGLError
from nearfar.geometry.arrays import Size
from nearfar.viewer import keyboard

if TYPE_CHECKING:
    from moderngl_window.context.pyglet.window import Window

# Unscaled pixels reserved for the window's frame and title bar, and a taskbar or menu bar.
MARGIN, TITLE_BAR = (16, 96), 32


class NoDisplayError(OpenGLError):
    def __init__(self) -> None:
        super().__init__(
            "there is no display to open a window on; set DISPLAY, or render to a file with "
            "'nearfar render -o shot.png'."
        )


def require_display() -> None:
    """Raise NoDisplayError without an X server or XWayland. Windows and macOS need neither."""
    if sys.platform in ("win32", "darwin"):
        return
    if not os.environ.get("DISPLAY"):
        raise NoDisplayError
    try:
        import pyglet.display

        pyglet.display.get_display()
    except Exception:  # ImportError without an X library; a pyglet error without a server
        raise NoDisplayError from None


def fit_to_screen(size: Size, screen: Size, scale: float, exact: bool) -> Size:
    """Shrink a window size, keeping its aspect ratio, so that it fits the screen after scaling.

    An `exact` size is kept if it fits without the margin.
    """

    def factor(margin: Size) -> float:
        return min((screen[k] / scale - margin[k]) / size[k] for k in (0, 1))

    shrink = 1 if exact and factor((0, 0)) >= 1 else min(factor(MARGIN), 1)
    return max(int(size[0] * shrink), 1), max(int(size[1] * shrink), 1)


class FullScreen:
    """Switches a pyglet window to full screen, and back to the size that it had.

    pyglet saves that size in pixels. macOS takes it as points, and so doubles it on a Retina
    display. Elsewhere pyglet ignores it, and returns to the size that the window opened with.
    """

    def __init__(self, window: Any) -> None:
        self._window = window
        self._points = (0, 0)

    def toggle(self) -> None:
        window = self._window
        if not window.fullscreen:
            width, height = window.get_framebuffer_size()
            self._points = round(width / window.scale), round(height / window.scale)
            window.set_fullscreen(True)
            return
        if not keyboard.is_mac():
            window._requested_width, window._requested_height = self._points
        window.set_fullscreen(False, width=self._points[0], height=self._points[1])


def create_window(size: Size, exact: bool) -> "Window":
    import pyglet

    from nearfar.gpu.context import no_opengl

    # On a HiDPI screen, enlarge the window by the display scale and measure in physical pixels.
    pyglet.options.dpi_scaling = "scaled"
    pyglet.options.shadow_window = False
    require_display()
    try:
        from moderngl_window.context.pyglet.window import Window

        if sys.platform not in ("win32", "darwin"):
            from nearfar.viewer.x11 import accept_fractional_dpi

            accept_fractional_dpi()
        screen = pyglet.display.get_display().get_default_screen()
        scale = 1 if sys.platform == "darwin" else screen.get_scale()  # macOS measures in points
        size = fit_to_screen(size, (screen.width, screen.height), scale, exact)
        window = Window(
            title="nearfar", size=size, gl_version=(3, 3), aspect_ratio=None, vsync=True
        )
    except Exception as failure:  # ctypes, pyglet and moderngl each raise their own types
        raise no_opengl(str(failure) or type(failure).__name__) from None
    width, height = window._window.get_size()
    window.on_resize(width, height)  # otherwise the cursor's y is flipped with the unscaled height
    if sys.platform == "win32":  # centre it: Windows cascades new windows, even off the screen
        top = max((screen.height - height) // 2 - 8 * scale, TITLE_BAR * scale)
        window.position = screen.x + (screen.width - width) // 2, screen.y + round(top)
    return window
