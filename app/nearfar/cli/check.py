"""`nearfar check`: check models for z-fighting and clipping, and print the findings."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from nearfar.cli.options import CHECK_OPTIONS, json_option, with_options
from nearfar.cli.paths import expand_path
from nearfar.cli.progress import load_with_progress, show_progress
from nearfar.cli.terminal import print_error, print_json, print_warning
from nearfar.cli.values import file_option, option
from nearfar.cli.view_options import ViewOptions
from nearfar.content import catalog
from nearfar.content.command_line import format_fix_command, format_fly_command
from nearfar.diagnostics.findings import Kind, check_contrast
from nearfar.errors import InputError
from nearfar.formats.editing import ModelEditor
from nearfar.formats.models import EDITORS, detect_format, open_editor
from nearfar.scene.scene import Scene
from nearfar.utils import validation
from nearfar.utils.parsing import parse_integer, parse_number
from nearfar.utils.text import printable

EXIT_FINDINGS, EXIT_BAD_FILE = 1, 2


def parse_kinds(text: str) -> list[Kind]:
    return [validation.choice(Kind, word.strip(), "it") for word in text.split(",")]


def parse_min_pixels(text: str) -> int:
    if (count := parse_integer(text)) < 1:
        raise InputError(f"it is {count}; give 1 or more.")
    return count


def parse_contrast(text: str) -> float:
    return check_contrast(parse_number(text))


@click.command()
@click.argument("models", nargs=-1, required=True, metavar="MODEL...")
@with_options(CHECK_OPTIONS)
@option("--ignore", parse_kinds, "KIND,...", f"Skip these kinds: {', '.join(Kind)}.", multiple=True)
@option("--min-pixels", parse_min_pixels, "N", "Skip findings with fewer pixels.", default="1")
@option("--min-contrast", parse_contrast, "C", "Skip fainter findings, from 0 to 1.", default="0")
@click.option("--skip-enclosed", is_flag=True, help="Skip what cannot be seen from outside.")
@click.option("--all", "show_all", is_flag=True, help="List every part and warning.")
@file_option("--report", text="Write an HTML report with images.")
@json_option
def check(
    models: Sequence[str],
    ignore: Sequence[list[Kind]],
    min_pixels: int,
    min_contrast: float,
    skip_enclosed: bool,
    show_all: bool,
    report: Path | None,
    as_json: bool,
    **typed: Any,
) -> None:
    """Find z-fighting and clipping, and propose fixes.

    With --eye, --target, --camera or --time, checks that view. Otherwise searches the whole model
    for coplanar overlaps, and checks its own cameras and a ring of views around it. Exits 1 if
    there are findings, and 2 for a bad file or if no view shows anything.
    """
    from nearfar.checker import Checker
    from nearfar.cli.check_output import make_record, print_findings
    from nearfar.diagnostics.check import Filters
    from nearfar.diagnostics.report import Report
    from nearfar.formats.output import check_destination, write_files
    from nearfar.render.renderer import Renderer
    from nearfar.repair.planning import can_repair

    options, page, status = ViewOptions(**typed), Report("nearfar check"), 0
    ignored = [kind for group in ignore for kind in group]
    filters = Filters(ignored, min_pixels, min_contrast, skip_enclosed)
    settings = options.build_base_view()
    for warning in options.list_warnings():
        print_warning(warning)
    if options.oblique:
        raise InputError("check needs a near plane that faces the camera; leave out --oblique.")
    settings.require_curve("check")
    if report:
        check_destination(report, (".html", ".htm"))

    def report_bad_file(path: str, message: str) -> int:
        print_error(message)
        page.add_error(path, message)
        if as_json:
            print_json({"path": path, "error": message})
        return EXIT_BAD_FILE

    paths = []
    for pattern in models:
        try:
            paths += expand_path(pattern)
        except InputError as error:
            status = report_bad_file(pattern, str(error))
    size, clamps = settings.size, settings.depth_clamp
    label = "this view" if options.camera is None else f"the camera {options.camera!r}"
    with (
        Renderer(size, settings.mapping, options.depth_format, depth_clamp=clamps) as renderer,
        renderer.make_current(),  # the report draws too
    ):
        checker = Checker(renderer, filters, options.cull, options.camera_overrides(size))
        for index, path in enumerate(paths, 1):
            try:
                scene, editor = _open_model(path)
                camera = options.build_camera(scene, size) if _has_pose(options) else None
                with show_progress(f"checking {path} ({index} of {len(paths)})") as progress:
                    result = checker.check(scene, camera, label, progress)
                    commands = {d: format_fly_command(path, d.full_view) for d in result.fixes}
                    is_repairable = editor and can_repair(editor, result)
                    repair = format_fix_command(path) if is_repairable else ""
                    if report and not result.error:
                        page.add(path, result, commands, repair)
            except (InputError, MemoryError) as error:
                message = str(error) or f"there is not enough memory for {path}."
                status = report_bad_file(path, message)
                continue
            if result.fixes:
                status = max(status, EXIT_FINDINGS)
            if result.error:
                status = EXIT_BAD_FILE
                print_error(f"{path}: {result.error}")
                page.add_error(path, result.error)
            if as_json:
                print_json(make_record(path, result, commands, repair))
            elif not result.error:
                print_findings(path, result, commands, repair, show_all)
    if report:
        write_files({report: page.to_html()})
        if not as_json:
            print(f"Wrote {printable(str(report))}")
    sys.exit(status)


def _has_pose(options: ViewOptions) -> bool:
    return options.is_posed or options.camera is not None or options.time is not None


def _open_model(name: str) -> tuple[Scene, ModelEditor | None]:
    """Return the scene and, if `fix` can edit its format, what tells whether that would help."""
    if catalog.is_built_in(name) or detect_format(Path(name)) not in EDITORS:
        return load_with_progress(name), None
    with show_progress(f"reading {name}") as progress:
        editor = open_editor(Path(name), progress)
    return editor.scene, editor
