"""Refuse OpenGL in a forked process where it would hang.

A fork copies the driver's state, but none of its threads. The child then waits for them for ever,
even in a new context, since all contexts of a process share those threads.
"""

import os
import sys

import moderngl

from nearfar.errors import OpenGLError
from nearfar.gpu.raw import GL_RENDERER, RawGL

PATIENCE = 10.0  # seconds to clear one pixel, on however busy a machine
MESSAGE = (
    "this process was forked after OpenGL had been used, and the driver does not survive a fork. "
    "Start workers with spawn: multiprocessing.get_context('spawn')."
)

_owner: int | None = None  # the id of the process that has the driver's threads


def is_driver_lost() -> bool:
    return _owner not in (None, os.getpid())


def check_not_forked() -> None:
    if is_driver_lost():
        raise OpenGLError(MESSAGE)


def claim_driver(context: moderngl.Context) -> None:
    """Note that this process has started the driver. Call it with a new context current."""
    global _owner
    if _owner is not None or sys.platform == "win32":
        return
    raw = RawGL(context)
    renderer = raw.get_string(GL_RENDERER)
    if not _has_threads(renderer):
        return
    _owner = os.getpid()
    # The parent may have used OpenGL without nearfar, and then only a trial can tell.
    if "llvmpipe" in renderer and not _finishes_a_clear(context, raw):
        _owner = os.getppid()
        raise OpenGLError(MESSAGE)


def _has_threads(renderer: str) -> bool:
    if renderer.startswith("llvmpipe"):
        cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count()
        return os.environ.get("LP_NUM_THREADS", "0" if cores == 1 else "") != "0"
    return renderer != "softpipe"


def _finishes_a_clear(context: moderngl.Context, raw: RawGL) -> bool:
    context.simple_framebuffer((1, 1)).use()
    raw.clear_depth(1.0)
    return raw.wait_until_drawn(PATIENCE)
