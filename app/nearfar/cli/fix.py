"""`nearfar fix`: write a copy of a model without its coplanar overlaps."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from nearfar.cli.options import json_option
from nearfar.cli.paths import expand_one_path
from nearfar.cli.progress import show_progress
from nearfar.cli.terminal import print_json, print_line, print_warning, print_wrapped
from nearfar.cli.values import file_option, option
from nearfar.repair.options import DEFAULT_MAX_LOSS, RepairOptions, check_max_loss
from nearfar.utils.parsing import parse_number
from nearfar.utils.text import count, number

if TYPE_CHECKING:
    from nearfar.repair.repair import Repair

EXIT_REMAINING = 1
MAX_LISTED = 10  # objects


def parse_share(text: str) -> float:
    digits = text.strip().removesuffix("%")
    return check_max_loss(parse_number(digits) / (1 if digits == text.strip() else 100))


@click.command()
@click.argument("model")
@file_option("-o", "--output", text="The repaired copy: .glb or .gltf, or .obj for an OBJ.")
@click.option("--dry-run", is_flag=True, help="Say what would change, and write no copy.")
@option(
    "--max-loss",
    parse_share,
    "SHARE",
    f"The most of its area that an object may lose. Default {DEFAULT_MAX_LOSS}.",
    default=str(DEFAULT_MAX_LOSS),
)
@click.option("--only", multiple=True, metavar="NAME", help="Cut no other object.")
@click.option("--exclude", multiple=True, metavar="NAME", help="Leave this object's overlaps.")
@click.option("--keep", multiple=True, metavar="NAME", help="Let this object win its overlaps.")
@file_option("--report", text="Write an HTML report with images before and after.")
@json_option
def fix(
    model: str,
    output: Path | None,
    dry_run: bool,
    report: Path | None,
    as_json: bool,
    **chosen: Any,
) -> None:
    """Cut coplanar overlaps out of a glTF or OBJ model, into a copy.

    Where two surfaces face the same way in one plane, the overlap is cut out of the larger, unless
    they may be shown apart. NAME may also be a node path, or a pattern such as 'door*'. The copy
    is reloaded and compared with the model before it is written. Exits 1 if overlaps remain.
    """
    from nearfar.formats.output import check_destination, write_files
    from nearfar.render.renderer import Renderer
    from nearfar.repair.repair import repair_model
    from nearfar.repair.report import build_report

    if not (output or dry_run):
        context = click.get_current_context()
        raise click.UsageError("give -o FILE, for the repaired copy, or --dry-run.", context)
    if report:
        check_destination(report, (".html", ".htm"))
    path, output = Path(expand_one_path(model)), None if dry_run else output
    with (
        Renderer() as renderer,
        renderer.make_current() as compositor,
        show_progress(f"repairing {path}") as progress,
    ):
        peeler, options = compositor.peeler, RepairOptions(**chosen)
        repaired = repair_model(peeler, path, output, options, progress)
        repair, files = repaired.repair, dict(repaired.files)
        if report:
            lines = _describe(repair, len(repair.objects))
            files[report] = build_report(peeler, renderer.default_view, path, repaired, lines)
    write_files(files)
    if as_json:
        print_json(asdict(repair))
    else:
        for line in _describe(repair, MAX_LISTED):
            print_wrapped(line)
        for warning in repair.warnings:
            print_warning(warning)
        for written in files:
            print_line(f"Wrote {written}")
    sys.exit(EXIT_REMAINING if repair.remaining else 0)


def _describe(repair: "Repair", most: int) -> list[str]:
    """Return the lines of the summary, with at most this many objects."""
    if not (repair.objects or repair.remaining):
        return ["No surfaces overlap while facing the same way, so no triangle changes."]
    if not repair.objects:
        return [f"Fixed no overlap; {repair.remaining:,} left. No triangle changes."]
    lines = [
        f"{'Fixed' if repair.output else 'Would fix'} {count(repair.fixed, 'overlap')}; "
        f"{repair.remaining:,} left. "
        f"Triangles: {repair.triangles_before:,} before, {repair.triangles_after:,} after."
    ]
    for one in repair.objects[:most]:
        areas = f"{number(one.area_before)} before, {number(one.area_after)} after"
        lines.append(f"- {one.path!r} loses {number(100 * one.loss, 2)}% of its area: {areas}.")
    if len(repair.objects) > most:
        lines.append(
            f"- And {count(len(repair.objects) - most, 'more object')}; --json lists them."
        )
    changed = repair.changed_pixels
    pixels = f", but for {count(changed, 'pixel')} on edges" if changed else ""
    return [
        *lines,
        f"Reloaded and drawn from all round, with and without culling: depth is unchanged{pixels}.",
    ]
