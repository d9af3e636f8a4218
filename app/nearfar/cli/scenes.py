"""`nearfar scenes`."""

import click

from nearfar.catalog import BUILT_IN
from nearfar.cli.options import json_option
from nearfar.cli.terminal import print_json, print_table


@click.command()
@json_option
def scenes(as_json: bool) -> None:
    """List the built-in scenes."""
    if as_json:
        for name, scene in BUILT_IN.items():
            print_json({"name": name, "summary": scene.summary})
    else:
        print_table((name, scene.summary) for name, scene in BUILT_IN.items())
