"""`nearfar` with no arguments: open the window or, with no display, save a demo image."""

import os
import tempfile
from dataclasses import replace
from pathlib import Path

from nearfar.cli.fly import open_window
from nearfar.cli.terminal import print_line
from nearfar.cli.view_options import ViewOptions
from nearfar.content import catalog
from nearfar.geometry.arrays import Pixels
from nearfar.viewer.display import NoDisplayError, require_display

FILE_NAME = "nearfar-near-planes.png"
NEAR_PLANES = [
    (0.001, "too small", "Distant signs, roads and snow z-fight."),
    (1, "right", "No z-fighting, and nothing is clipped."),
    (30, "too large", "The near plane clips the foreground."),
]


def welcome() -> None:
    try:
        require_display()
        open_window(ViewOptions())
    except NoDisplayError:
        from nearfar.formats.output import encode_image, write_files

        picture = encode_image(render_three_near_planes())
        folder = Path.cwd() if os.access(".", os.W_OK) else Path(tempfile.mkdtemp())
        write_files({folder / FILE_NAME: picture})
        print_line("There is no display for a window. Saved one view with three near planes:")
        print_line(str(folder / FILE_NAME))


def render_three_near_planes() -> Pixels:
    from nearfar.render.renderer import Renderer
    from nearfar.render.strip import Captioned, build_strip

    with Renderer(size=(640, 720)) as renderer:
        town = catalog.load("town")
        view = replace(renderer.default_view, quality=renderer.driver_info.choose_window_quality())
        camera, panels = town.default_camera(), []
        for near, verdict, text in NEAR_PLANES:
            frame = renderer.render_view(
                town, replace(view, camera=replace(camera, near=near)), ["color"]
            )
            panels.append(Captioned(frame.color, f"near {near}: {verdict}", text))
    return build_strip(panels)
