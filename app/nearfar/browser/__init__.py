"""The part of nearfar that runs only in a browser, in Pyodide. docs/site.md describes it.

A browser has neither moderngl nor Pillow. `install_stand_ins` replaces the few modules that need
them, and all the rest is the code that the window runs.
"""

import sys
from importlib import import_module

STAND_INS = {
    "moderngl": "nearfar.browser.webgl",
    "nearfar.gpu.context": "nearfar.browser.webgl.headless",
    "nearfar.render.glyphs": "nearfar.browser.glyphs",
    "nearfar.town.artwork": "nearfar.browser.artwork",
}


def install_stand_ins() -> None:
    for name, stand_in in STAND_INS.items():
        sys.modules[name] = import_module(stand_in)
    raw = import_module("nearfar.gpu.raw")
    vars(raw)["RawGL"] = import_module("nearfar.browser.webgl.raw").RawWebGL
