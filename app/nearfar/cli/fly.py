"""`nearfar fly`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from nearfar.cli.options import view_options
from nearfar.cli.view_options import ViewOptions
from nearfar.content import catalog

MAX_WINDOW = (1280, 800)  # for a camera from a file


@click.command()
@view_options
def fly(**values: Any) -> None:
    """Fly through a scene, a lesson or a model in a window."""
    options = ViewOptions(**values)
    if options.size and not values["size"]:  # a photograph is often larger than the screen
        scale = min(
            1, *(limit / side for limit, side in zip(MAX_WINDOW, options.size, strict=True))
        )
        width, height = (max(round(scale * side), 1) for side in options.size)
        options = replace(options, size=(width, height))
    open_window(options)


def open_window(options: ViewOptions) -> None:
    from nearfar.scene.facing import culling_warnings
    from nearfar.viewer.display import create_window
    from nearfar.viewer.state import initial_state

    scene, view = options.open()
    window = create_window(view.size, exact=options.size is not None)

    from nearfar.gpu.driver import Driver
    from nearfar.viewer.app import App

    driver = Driver.query(window.ctx)
    if options.depth_format is None:
        view = replace(view, depth_format=driver.choose_default_depth_format())
    if options.quality is None and options.samples != 1:
        view = replace(view, quality=driver.choose_window_quality())

    is_model = not (scene.is_page or catalog.is_built_in(options.scene))
    file = str(Path(options.scene).absolute()) if is_model else ""
    time, posed = options.time or 0.0, options.is_posed
    state = initial_state(scene, view, time, posed, options.sweep, options.up, file)
    for warning in culling_warnings(scene, view) if file else []:
        state = state.with_message(warning)
    App(window, state).run()
