"""`nearfar doctor`."""

import platform

import click

from nearfar import __version__
from nearfar.cli.options import json_option
from nearfar.cli.terminal import print_json, print_table
from nearfar.errors import OpenGLError
from nearfar.geometry.depth import DepthFormat, Mapping
from nearfar.window.display import NoDisplayError, require_display


@click.command()
@json_option
def doctor(as_json: bool) -> None:
    """Report the OpenGL driver and what it supports."""
    from nearfar.gpu.renderer import Renderer, driver_of

    with Renderer(size=(1, 1)) as renderer:
        driver = driver_of(renderer)
    report: dict[str, object] = {
        "nearfar": __version__,
        "python": platform.python_version(),
        "renderer": driver.renderer,
        "vendor": driver.vendor,
        "opengl": driver.version,
        "max_size": driver.max_size,
        "clip_control": driver.clip_control,
        "mappings": [mapping for mapping in Mapping if _works(mapping, DepthFormat.FIXED_24)],
        "depth_formats": [kind for kind in DepthFormat if _works(Mapping.STANDARD, kind)],
        "samples": list(driver.sample_counts),
        "display": _has_display(),
    }
    if as_json:
        print_json(report)
    else:
        print_table((key.replace("_", " "), _spelled(value)) for key, value in report.items())


def _works(mapping: Mapping, depth_format: DepthFormat) -> bool:
    from nearfar.gpu.renderer import Renderer

    try:
        Renderer((1, 1), mapping, depth_format).close()
    except OpenGLError:
        return False
    return True


def _has_display() -> bool:
    try:
        require_display()
    except NoDisplayError:
        return False
    return True


def _spelled(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)
