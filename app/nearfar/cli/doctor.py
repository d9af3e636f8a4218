"""`nearfar doctor`."""

import platform
from typing import TYPE_CHECKING

import click

from nearfar import __version__
from nearfar.cli.options import json_option
from nearfar.cli.terminal import print_json, print_table
from nearfar.errors import OpenGLError
from nearfar.geometry.depth import DepthFormat, Mapping
from nearfar.viewer.display import NoDisplayError, require_display

if TYPE_CHECKING:
    from nearfar.render.compositor import Compositor

DriverReport = dict[str, object]


@click.command()
@json_option
def doctor(as_json: bool) -> None:
    """Report the OpenGL driver and its supported and missing features."""
    from nearfar.gpu.context import HeadlessContext
    from nearfar.gpu.device import Device
    from nearfar.render.compositor import Compositor

    report: DriverReport = {"nearfar": __version__, "python": platform.python_version()}
    missing: list[str] = []
    try:
        with HeadlessContext() as headless, headless.make_current() as context:
            compositor = Compositor(Device(context))
            report |= _describe_driver(compositor) | {"context": headless.api}
            missing += _list_missing(compositor)
    except OpenGLError as error:
        missing.append(str(error))
        raise
    finally:
        _print_report(report | {"display": _has_display()}, missing, as_json)


def _describe_driver(compositor: "Compositor") -> DriverReport:
    driver, storage = compositor.device.driver, compositor.device.depth_storage
    return {
        "renderer": driver.renderer,
        "vendor": driver.vendor,
        "opengl": driver.version,
        "max_size": driver.max_size,
        "clip_control": driver.clip_control,
        "mappings": [one for one in Mapping if driver.clip_control or not one.needs_clip_control],
        "depth_formats": list(driver.depth_formats),
        "depth_storage": {kind: storage.measure(kind) for kind in driver.depth_formats},
        "samples": list(driver.sample_counts),
    }


def _list_missing(compositor: "Compositor") -> list[str]:
    from nearfar.gpu.selftest import verify_face_ids

    driver, missing = compositor.device.driver, []
    if not driver.clip_control:
        missing.append("clip control, for the zero-to-one and reversed mappings")
    missing += [f"a {k.label} depth buffer" for k in DepthFormat if k not in driver.depth_formats]
    missing += [
        f"fixed-point storage for the {kind.label} depth buffer, so a shader rounds to its steps"
        for kind in driver.depth_formats
        if compositor.device.depth_storage.choose_defines(kind)
    ]
    if driver.sample_counts == (1,):
        missing.append("MSAA, for --samples and --quality high")
    try:
        verify_face_ids(compositor.peeler)
    except OpenGLError as error:
        missing.append(f"check and the fights view: {error}")
    return missing


def _has_display() -> bool:
    try:
        require_display()
    except NoDisplayError:
        return False
    return True


def _print_report(report: DriverReport, missing: list[str], as_json: bool) -> None:
    if as_json:
        print_json(report | {"missing": missing})
        return
    rows = [(key.replace("_", " "), _format_value(value)) for key, value in report.items()]
    print_table(rows + [("missing", what) for what in missing or ["nothing"]])


def _format_value(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return ", ".join(f"{key}: {item}" for key, item in value.items())
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)
