"""`nearfar inspect`."""

import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from nearfar.cli.options import json_option
from nearfar.cli.paths import expand_one_path
from nearfar.cli.terminal import print_json, print_line, print_warning
from nearfar.cli.values import ParsedType, file_option, option
from nearfar.errors import InputError
from nearfar.formats.inputs import note_input
from nearfar.utils.arguments import as_argument, quote
from nearfar.utils.parsing import parse_integer, parse_number
from nearfar.utils.text import printable

if TYPE_CHECKING:
    from nearfar.inspection.records import RecordedFrame
    from nearfar.inspection.report import Inspection

EXIT_PROBLEMS, EXIT_NOT_ANALYSED = 1, 2
DEFAULT_SECONDS, MAX_SECONDS = 20.0, 86_400


@click.command()
@click.argument("program", type=ParsedType(expand_one_path), metavar="PROGRAM.py")
@click.argument("arguments", nargs=-1, metavar="[-- ARGS]")
@option("--frame", parse_integer, "N", "The frame to record, from 1. Default: usually 2.")
@option(
    "--timeout", parse_number, "SECONDS", "The most time that the program may take. Default 20."
)
@file_option("-o", "--output", "picture", text="Save its picture, beside a view from outside.")
@file_option("--save-scene", text="Save its geometry, as OBJ.")
@json_option
def inspect(
    program: str,
    arguments: tuple[str, ...],
    frame: int | None,
    timeout: float | None,
    picture: Path | None,
    save_scene: Path | None,
    as_json: bool,
) -> None:
    """Run a Python OpenGL program, record one frame, and say why it draws nothing.

    This runs the program's code, with your rights, and then ends it. It may draw with moderngl,
    PyOpenGL or pyglet. ARGS are passed on to it. Exits 1 if there are problems.
    """
    from nearfar.cli.inspect_output import format_inspection
    from nearfar.formats.output import check_destination, check_outputs
    from nearfar.inspection.process import InspectionJob, ProgramError, record_program
    from nearfar.inspection.report import inspect_frame

    seconds = DEFAULT_SECONDS if timeout is None else timeout
    _check_job(program, frame, seconds)
    for path, suffixes in ((picture, (".png", ".jpg", ".jpeg", ".webp")), (save_scene, (".obj",))):
        if path:
            check_destination(path, suffixes)
    check_outputs(filter(None, (picture, save_scene)))
    try:
        recorded = record_program(InspectionJob(program, arguments, frame, seconds, bool(picture)))
    except ProgramError as error:
        for line in error.output:
            print(printable(line.expandtabs()), file=sys.stderr)
        raise
    result = inspect_frame(recorded)
    command = _save(recorded, result, picture, save_scene) if picture or save_scene else None
    if as_json:
        print_json(vars(result) | {"frame": recorded.number, "command": command})
    else:
        print("\n".join(format_inspection(result, recorded.number)))
        if written := [str(path) for path in (picture, command and save_scene) if path]:
            print_line(f"Wrote {', '.join(written)}{'. To fly through it:' if command else ''}")
        if command:
            print_line(command)
    if result.problems:
        sys.exit(EXIT_NOT_ANALYSED if result.problems[0].draw is None else EXIT_PROBLEMS)


def _is_python(path: Path) -> bool:
    if path.suffix.lower() in (".py", ".pyw"):
        return True
    try:
        with path.open("rb") as file:
            first_line = file.readline(200)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from None
    return first_line.startswith(b"#!") and b"python" in first_line


def _check_job(program: str, frame: int | None, seconds: float) -> None:
    if not Path(program).is_file():
        raise InputError(f"there is no file {program}; give the Python file that you would run.")
    if not _is_python(Path(program)):
        raise InputError(f"{program} is not a Python file, and only those can be inspected.")
    note_input(Path(program))
    if frame is not None and frame < 1:
        raise InputError(f"--frame is {frame}, and frames count from 1.")
    if not (math.isfinite(seconds) and 0 < seconds <= MAX_SECONDS):
        raise InputError(
            f"--timeout is {seconds:g}; give seconds, from above 0 to {MAX_SECONDS:,}."
        )


def _save(
    frame: "RecordedFrame", result: "Inspection", picture: Path | None, model: Path | None
) -> str | None:
    """Return the command that flies through the model, if one is saved."""
    from nearfar.cli.explain_command import list_camera_options
    from nearfar.formats.output import encode_image, write_files
    from nearfar.inspection.output import choose_world, draw_comparison, format_obj
    from nearfar.scene.scene import Scene

    culprit = result.problems[0].draw if result.problems else None
    world, files, command = choose_world(frame, culprit), {}, None
    if picture:
        files[picture] = encode_image(
            draw_comparison(result.summary, frame.picture, world), picture.suffix
        )
    if model and not world:
        print_warning(f"{model} was not written, since no finite vertex was analysed.")
    if model and world:
        files[model] = format_obj(world.meshes.values())
        words = ["nearfar fly", quote(as_argument(str(model)))]
        if world.camera:
            scene = Scene(world.meshes.values())
            words += ["--observer", *list_camera_options(world.camera, world.mapping, scene)]
        command = " ".join(words)
    write_files(files)
    return command
