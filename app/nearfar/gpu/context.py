"""An OpenGL context that needs no window, and leaves the caller's own context alone."""

import sys
import threading
import warnings
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any, Self

import moderngl

from nearfar.errors import OpenGLError
from nearfar.gpu import forking, window_systems
from nearfar.gpu.window_systems import EGL, GLX, Binding, WindowSystem, suspend_current_context

MINIMUM_VERSION = 330
EGL_DEVICES = 8
FATAL_ERRORS = ("GL_OUT_OF_MEMORY", "GL_INVALID_FRAMEBUFFER_OPERATION", "GL_CONTEXT_LOST")

Created = tuple[moderngl.Context, WindowSystem, Binding]
_creating = threading.RLock()  # creation changes settings of the whole process for a moment


def install_advice() -> str:
    if sys.platform == "win32":
        return f"Install your graphics driver, or put Mesa's opengl32.dll in {sys.base_prefix}."
    if sys.platform == "darwin":
        return "macOS includes OpenGL 4.1; run nearfar from a logged-in desktop."
    return (
        "Install Mesa: apt install libegl1 libgl1 libgl1-mesa-dri "
        "(Fedora: dnf install mesa-libEGL mesa-libGL mesa-dri-drivers)."
    )


def no_opengl(reason: object) -> OpenGLError:
    cause = " ".join(str(reason).split())
    return OpenGLError(f"no usable OpenGL 3.3 driver ({cause}). {install_advice()}")


def check_errors(context: moderngl.Context) -> None:
    """Raise if OpenGL could not draw. Warn of any other error, which is a bug to report."""
    error = context.error
    if error in FATAL_ERRORS:
        raise OpenGLError(f"the driver could not draw ({error}); try a smaller size or model.")
    if error != "GL_NO_ERROR":
        warnings.warn(f"OpenGL reported {error}; the picture may be wrong.", RuntimeWarning, 2)


class HeadlessContext:
    """A context that is current only inside `make_current`, on one thread at a time."""

    def __init__(self) -> None:
        forking.check_not_forked()
        self._released = threading.Event()
        if sys.platform == "win32" and threading.current_thread() is not threading.main_thread():
            created = _create_on_own_thread(self._released)
        else:
            created = _create()
        self._context, self._system, self._binding = created
        self.api = type(self._system).__name__
        with self.make_current() as context:
            forking.claim_driver(context)

    @contextmanager
    def make_current(self) -> Iterator[moderngl.Context]:
        with suspend_current_context():
            if not self._system.bind(self._binding):
                raise OpenGLError(
                    f"{self.api} could not make this renderer's OpenGL context current. The driver "
                    "was reset, or other code called eglTerminate. Make a new Renderer."
                )
            try:
                yield self._context
            finally:
                check_errors(self._context)

    def release(self) -> None:
        """Destroy the context, which frees everything that was created in it."""
        with suspend_current_context():  # or glcontext would unbind the caller's
            self._context.release()
        self._released.set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.release()


def _create() -> Created:
    failures = []
    with _creating, _preserve_default_context():
        for system in window_systems.load_window_systems():
            for settings in _list_settings(system):
                try:
                    return _create_with(system, settings)
                except Exception as failure:  # glcontext raises nothing more specific
                    failures.append(failure)
    raise no_opengl(failures[0] if failures else "no OpenGL library was found")


def _list_settings(system: WindowSystem) -> list[dict[str, Any]]:
    """Return the settings of glcontext to try, in order. The first EGL device may be unusable."""
    libgl = window_systems.LIBGL
    if isinstance(system, EGL):
        egl = {"backend": "egl", "libgl": libgl, "libegl": window_systems.LIBEGL}
        return [{**egl, "device_index": index} for index in range(EGL_DEVICES)]
    return [{"libgl": libgl, "libx11": window_systems.LIBX11} if isinstance(system, GLX) else {}]


def _create_with(system: WindowSystem, settings: dict[str, Any]) -> Created:
    with suspend_current_context(), system.preserve_settings():
        context = moderngl.create_context(MINIMUM_VERSION, standalone=True, **settings)
        if not (binding := system.get_binding()):  # a new context starts out current
            raise OpenGLError("the new context is not current")
        return context, system, binding


@contextmanager
def _preserve_default_context() -> Iterator[None]:
    """Keep `moderngl.get_context()` from returning our context to the caller's code."""
    store = moderngl._store  # type: ignore[attr-defined]
    default = store.default_context
    try:
        yield
    finally:
        store.default_context = default


def _create_on_own_thread(released: threading.Event) -> Created:
    """A WGL context needs a hidden window, which Windows destroys when its thread ends."""
    result: Future[Created] = Future()

    def create_and_wait() -> None:
        try:
            result.set_result(_create())
        except Exception as failure:
            result.set_exception(failure)
        else:
            released.wait()

    threading.Thread(target=create_and_wait, name="nearfar WGL window", daemon=True).start()
    return result.result()
