"""Workarounds for pyglet 2.1 bugs on X11, in scaling, file drops and the clipboard.

Outside its own event loop, pyglet reads neither dropped paths nor paste requests. It crashes on a
drag that offers three types or fewer. It sends XdndFinished to the root window, so the file manager
keeps waiting. It copies only as many bytes as the text has characters. Its paste blocks until the
clipboard's owner answers, and returns our own last copy even after another program has copied.
"""

import select
from collections.abc import Callable
from ctypes import byref, string_at
from typing import Any

from pyglet.display.xlib import XlibScreen
from pyglet.libs.x11 import xlib


def accept_fractional_dpi() -> None:
    """Patch pyglet, which parses Xft.dpi as an integer and fails on 115.2 (a scale of 120%)."""
    read_integer = XlibScreen.get_dpi

    def get_dpi(screen: Any) -> int:
        try:
            return read_integer(screen)
        except ValueError:
            return round(float(xlib.XGetDefault(screen.display._display, b"Xft", b"dpi")))

    XlibScreen.get_dpi = get_dpi  # type: ignore[assignment, method-assign]


class _ByteLengthStr(str):
    def __len__(self) -> int:
        return len(self.encode())


class X11Workarounds:
    def __init__(self, window: Any) -> None:
        """Patch the drag handler of a pyglet window."""
        self._window, self._pyglet_on_enter = window, window._event_drag_enter
        window._event_drag_enter = self._on_enter
        self._on_paste: Callable[[str], None] | None = None

    def request_clipboard(self, on_paste: Callable[[str], None]) -> None:
        """Ask for the clipboard's text. A later `dispatch_events` passes it to `on_paste`."""
        window, self._on_paste = self._window, on_paste
        atoms = window._clipboard_atom, window._utf8_atom, window._clipboard_atom
        xlib.XConvertSelection(window._x_display, *atoms, window._window, xlib.CurrentTime)

    def _read_clipboard(self, event: Any) -> str:
        window = self._window
        if not event.xselection.property:  # it is empty, or holds no text
            return ""
        data, size, kind = window.get_single_property(
            window._window, event.xselection.property, window._utf8_atom
        )
        text = string_at(data, size) if data and kind == window._utf8_atom else b""
        xlib.XFree(data)
        return text.decode(errors="replace")

    def _on_enter(self, event: Any) -> None:
        window, (source, flags, *types) = self._window, event.xclient.data.l
        if flags & 1:  # more than three types, which pyglet handles correctly
            self._pyglet_on_enter(event)
            return
        wanted = window._xdnd_atoms["text/uri-list"]
        window._xdnd_source, window._xdnd_version = source, flags >> 24
        window._xdnd_format = wanted if wanted in types else None

    def forget_pressed_keys(self) -> None:
        """pyglet ignores the next press of a key whose release it has missed."""
        self._window.pressed_keys.clear()

    def wait_for_event(self, seconds: float) -> None:
        display = self._window._x_display
        xlib.XFlush(display)
        select.select([xlib.XConnectionNumber(display)], [], [], seconds)

    def dispatch_events(self) -> None:
        """Dispatch pending drop and paste events. Call it from the main loop."""
        window, event = self._window, xlib.XEvent()
        handles = window._x_display, window._window
        while xlib.XCheckTypedWindowEvent(*handles, xlib.SelectionNotify, byref(event)):
            if event.xselection.selection == window._clipboard_atom and self._on_paste:
                self._on_paste(self._read_clipboard(event))
                continue
            window.dispatch_platform_event(event)
            if event.xselection.selection == window._xdnd_atoms["XdndSelection"]:
                self._send_drop_finished()
        while xlib.XCheckTypedWindowEvent(*handles, xlib.SelectionRequest, byref(event)):
            window._clipboard_str = _ByteLengthStr(window._clipboard_str or "")
            window.dispatch_platform_event(event)

    def _send_drop_finished(self) -> None:
        window, event = self._window, xlib.XEvent()
        message, atoms = event.xclient, window._xdnd_atoms
        message.type, message.format = xlib.ClientMessage, 32
        message.window, message.message_type = window._xdnd_source, atoms["XdndFinished"]
        message.data.l[:3] = window._window, 1, atoms["XdndActionCopy"]
        xlib.XSendEvent(window._x_display, message.window, False, xlib.NoEventMask, byref(event))
