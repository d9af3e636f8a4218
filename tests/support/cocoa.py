"""Run the real window as on a Mac: pyglet's own Cocoa event loop, over a stand-in for AppKit.

X11 still shows the window and supplies the events. Each line that a test appends to `events` is
dispatched too, as arguments of `dispatch_event`, with the values that pyglet's Cocoa view sends.
"""

import ast
import sys
import time
from pathlib import Path
from unittest.mock import MagicMock

import pyglet

from nearfar.viewer import keyboard


class Application:
    """NSApplication: `run` delivers events and fires the timer, until `stop_` is called."""

    def __init__(self, platform_loop):
        self.platform_loop, self.is_stopped = platform_loop, False

    def run(self):
        (window,), sent = pyglet.app.windows, 0
        deliver_events, window.dispatch_events = window.dispatch_events, refuse_polling
        while not self.is_stopped:
            deliver_events()
            lines = Path("events").read_text().splitlines() if Path("events").exists() else []
            for line in lines[sent:]:
                window.dispatch_event(*ast.literal_eval(line))
            sent = len(lines)
            try:
                self.platform_loop.nsapp_step()
            except BaseException as failure:  # as ctypes does in a callback
                print(f"Exception ignored: {failure!r}", file=sys.stderr)
            time.sleep(0.005)

    def stop_(self, sender):
        self.is_stopped = True


def refuse_polling():
    raise AssertionError("dispatch_events is not safe on Apple silicon")


def imitate_macos():
    pyglet.options.shadow_window = False
    sys.modules["pyglet.libs.darwin"] = MagicMock()
    from pyglet.app import cocoa

    loop = cocoa.CocoaPlatformEventLoop.__new__(cocoa.CocoaPlatformEventLoop)
    cocoa.PlatformEventLoop.__init__(loop)
    loop.NSApp, loop.appdelegate, loop._timer = Application(loop), None, None
    loop.notify = lambda: None
    loop.select_devices = pyglet.app.platform_event_loop.select_devices  # for X11's display
    pyglet.app.platform_event_loop = loop
    keyboard.is_mac = lambda: True
