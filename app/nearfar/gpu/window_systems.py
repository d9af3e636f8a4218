"""Read and change a thread's current OpenGL context through EGL, GLX, WGL or CGL.

moderngl's `with context:` leaves this to glcontext, whose back ends never report a failure. Its EGL
back end does not restore the previous context, and none of them restores a context of another API.
"""

import ctypes
import os
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from ctypes import c_int, c_void_p
from functools import cache

# The arguments that make a context current again, in the API's own order. The context is last.
Binding = tuple[int | None, ...]

EGL_DRAW, EGL_READ = 0x3059, 0x305A
# Slim systems have only the versioned names. glcontext obeys these variables, so we must too.
LIBEGL = os.environ.get("GLCONTEXT_LINUX_LIBEGL") or "libEGL.so.1"
LIBGL = os.environ.get("GLCONTEXT_LINUX_LIBGL") or "libGL.so.1"
LIBX11 = os.environ.get("GLCONTEXT_LINUX_LIBX11") or "libX11.so.6"
OPENGL32 = os.environ.get("GLCONTEXT_WIN_LIBGL") or "opengl32.dll"
FRAMEWORK = "/System/Library/Frameworks/OpenGL.framework/OpenGL"


class WindowSystem(ABC):
    """One API that binds OpenGL contexts to threads."""

    loader = ""  # the name of its function that finds others

    def __init__(self, library: ctypes.CDLL) -> None:
        self._library = library

    @abstractmethod
    def get_binding(self) -> Binding | None:
        """Return what this API has current on this thread, or None."""

    @abstractmethod
    def bind(self, binding: Binding) -> bool:
        """Make a context current on this thread, and return True on success."""

    def unbind(self, binding: Binding) -> None:
        """Release the current context. Only EGL and GLX have a display, and they need it here."""
        display = binding[0] if isinstance(self, EGL | GLX) else None
        self.bind((display, *[None] * (len(binding) - 1)))

    @contextmanager
    def preserve_settings(self) -> Iterator[None]:
        """Restore what glcontext changes, apart from the binding, when it creates a context."""
        yield

    def find_function(self, name: str) -> int | None:
        """Return the address of an OpenGL function of the current context."""
        address = self._get_handle(self.loader, name.encode()) if self.loader else None
        # WGL's loader lacks the functions of OpenGL 1.1, and may return a small number for them.
        if address and address not in (1, 2, 3, c_void_p(-1).value):
            return address
        return ctypes.cast(getattr(self._library, name, None) or 0, c_void_p).value

    def _get_handle(self, name: str, *arguments: int | bytes) -> int | None:
        function = getattr(self._library, name)
        function.restype = c_void_p
        handle: int | None = function(*arguments)
        return handle

    def _call(self, name: str, *handles: int | None) -> int:
        return int(getattr(self._library, name)(*map(c_void_p, handles)))


class EGL(WindowSystem):
    loader = "eglGetProcAddress"

    def get_binding(self) -> Binding | None:
        if not (context := self._get_handle("eglGetCurrentContext")):
            return None
        draw, read = (self._get_handle("eglGetCurrentSurface", k) for k in (EGL_DRAW, EGL_READ))
        return self._get_handle("eglGetCurrentDisplay"), draw, read, context

    def bind(self, binding: Binding) -> bool:
        return bool(self._call("eglMakeCurrent", *binding))

    @contextmanager
    def preserve_settings(self) -> Iterator[None]:
        """glcontext selects desktop OpenGL for the thread, where the caller may expect ES."""
        api = self._library.eglQueryAPI()
        try:
            yield
        finally:
            self._library.eglBindAPI(c_int(api))


class GLX(WindowSystem):
    loader = "glXGetProcAddressARB"

    def get_binding(self) -> Binding | None:
        if not self._get_handle("glXGetCurrentContext"):
            return None
        parts = ("Display", "Drawable", "ReadDrawable", "Context")
        return tuple(self._get_handle(f"glXGetCurrent{part}") for part in parts)

    def bind(self, binding: Binding) -> bool:
        return bool(self._call("glXMakeContextCurrent", *binding))

    @contextmanager
    def preserve_settings(self) -> Iterator[None]:
        """glcontext resets Xlib's error handler to the default one, which ends the process."""
        set_handler = ctypes.CDLL(LIBX11).XSetErrorHandler
        set_handler.argtypes, set_handler.restype = [c_void_p], c_void_p
        handler = set_handler(None)
        set_handler(handler)
        try:
            yield
        finally:
            set_handler(handler)


class WGL(WindowSystem):
    loader = "wglGetProcAddress"

    def get_binding(self) -> Binding | None:
        context = self._get_handle("wglGetCurrentContext")
        return (self._get_handle("wglGetCurrentDC"), context) if context else None

    def bind(self, binding: Binding) -> bool:
        return bool(self._call("wglMakeCurrent", *binding))


class CGL(WindowSystem):
    def get_binding(self) -> Binding | None:
        context = self._get_handle("CGLGetCurrentContext")
        return (context,) if context else None

    def bind(self, binding: Binding) -> bool:
        return self._call("CGLSetCurrentContext", *binding) == 0  # kCGLNoError


@cache
def load_window_systems() -> tuple[WindowSystem, ...]:
    """Return the APIs that are installed, the preferred one first."""
    systems: list[WindowSystem] = []
    if sys.platform == "win32":
        with suppress(OSError):
            systems.append(WGL(ctypes.WinDLL(OPENGL32)))
    else:
        libraries = {CGL: FRAMEWORK} if sys.platform == "darwin" else {EGL: LIBEGL, GLX: LIBGL}
        for kind, name in libraries.items():
            with suppress(OSError):
                systems.append(kind(ctypes.CDLL(name)))
    return tuple(systems)


@contextmanager
def suspend_current_context() -> Iterator[None]:
    """Run the block with no context current, and then restore the one that was.

    On Linux it must be released first: EGL refuses to replace a GLX context, and GLX an EGL one.
    """
    with ExitStack() as restore:
        for system in load_window_systems():
            if binding := system.get_binding():
                system.unbind(binding)
                restore.callback(system.bind, binding)
        try:
            yield
        finally:
            for system in load_window_systems():
                if binding := system.get_binding():
                    system.unbind(binding)
