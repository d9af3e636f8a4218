"""Deliver the window's events between frames, in the way that each system needs."""

from collections.abc import Callable

import pyglet
from moderngl_window.context.pyglet.window import Window

COCOA_INTERVAL = 1 / 60  # seconds between the timer's calls


def run_polling(window: Window, update: Callable[[], bool], wait: Callable[[], None]) -> None:
    """Run until the window closes. `update` returns False if it had nothing to draw."""
    window._window.dispatch_events()
    while not window.is_closing:
        if update():
            window._window.dispatch_events()
        else:
            wait()


def run_cocoa(window: Window, update: Callable[[], bool]) -> None:
    """Let macOS run its own event loop, and call `update` from a timer.

    On Apple silicon, events stop arriving after some time if they are polled through ctypes, as
    `dispatch_events` does. See `CocoaAlternateEventLoop` in pyglet's app/cocoa.py.
    """
    from pyglet.app.cocoa import CocoaAlternateEventLoop

    failures: list[BaseException] = []

    class TimerLoop(CocoaAlternateEventLoop):
        def idle(self) -> None:
            try:
                if not (window.is_closing or failures):
                    update()
            except BaseException as failure:  # ctypes would print it, and carry on
                failures.append(failure)
            if self.is_running and (window.is_closing or failures):
                self.exit()  # type: ignore[no-untyped-call]

    pyglet.app.event_loop = loop = TimerLoop()  # type: ignore[no-untyped-call]
    loop.run(COCOA_INTERVAL)
    if failures:
        raise failures[0]
