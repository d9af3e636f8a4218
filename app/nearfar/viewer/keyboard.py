"""The controls listed in the help window, and their macOS variants."""

import sys

COMMAND_KEYS = frozenset({"LCOMMAND", "RCOMMAND"})
HELP = {
    "Move the planes": [
        ("N, Shift+N", "Near plane further, closer"),
        ("[  ] or Down, Up", "Halve, double near; Shift for far"),
        ("P", "Sweep the near plane"),
    ],
    "Fly": [
        ("W A S D, Q E", "Move; Shift is faster"),
        ("Drag", "Look, orbit, or move a handle"),
        ("Wheel", "Flying speed, or zoom"),
        ("Space", "Pause or resume"),
        ("F, R", "Frame the scene; reset"),
    ],
    "Find z-fighting": [
        ("X", "Split screen, with a better buffer"),
        ("V", "Next view of the depth"),
        ("C", "Check this view"),
        ("Drop a file", "Open that model"),
        ("Ctrl+V", "Paste a matrix or a number"),
    ],
    "Learn": [
        ("G", "Start the guide, or go on"),
        ("O, M", "Observer; morph to NDC"),
        ("Click", "Trace a point through each space"),
        ("PgDn, PgUp", "Next, previous page of the course"),
        ("Right, Left", "Next, previous step or page"),
        ("T", "Show or fold the page's text"),
    ],
    "Present and share": [
        ("F11", "Full screen"),
        ("F12", "Save a screenshot"),
        ("Ctrl+C", "Copy the command for this view"),
        ("H", "Close this help"),
        ("Esc", "Close what is open, or quit"),
    ],
}
# Mac laptops have no page keys, and need Fn for F12. macOS keeps F11 for showing the desktop.
# moderngl-window disables file drop there.
MAC_KEYS = {
    "PgDn, PgUp": "Fn+Down, Fn+Up",
    "Drop a file": None,
    "F11": "Ctrl+Cmd+F",
    "F12": "Fn+F12",
    "Ctrl+C": "Cmd+C",
    "Ctrl+V": "Cmd+V",
    "Esc": "Esc, Cmd+Q",
}


def is_mac() -> bool:
    return sys.platform == "darwin"


def list_controls() -> dict[str, list[tuple[str, str]]]:
    """Return each group's (keys, action) pairs for this platform."""
    renamed = MAC_KEYS if is_mac() else {}
    return {
        title: [(name, action) for keys, action in rows if (name := renamed.get(keys, keys))]
        for title, rows in HELP.items()
    }


def page_down_label() -> str:
    return "Fn+Down" if is_mac() else "PgDn"
