"""`nearfar fly`."""

from typing import Any

import click

from nearfar.cli.options import ViewOptions, view_options


@click.command()
@view_options
def fly(**typed: Any) -> None:
    """Open the window on a scene or a model."""
    open_window(ViewOptions(**typed))


def open_window(options: ViewOptions) -> None:
    from nearfar.window.display import create_window
    from nearfar.window.state import opening_state

    scene, view = options.open()
    posed = options.eye is not None or options.target is not None
    window = create_window(view.size)

    from nearfar.window.app import App

    App(
        window, opening_state(scene, view, options.time or 0.0, posed, options.sweep, options.up)
    ).run()
