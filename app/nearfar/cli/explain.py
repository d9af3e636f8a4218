"""`nearfar explain`."""

import sys
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import click
import numpy as np

from nearfar.cli.explain_command import format_command
from nearfar.cli.explain_output import print_explanation
from nearfar.cli.options import (
    FOCAL_OPTIONS,
    intrinsics_option,
    json_option,
    layout_option,
    parse_any_matrix,
    pose_options,
    with_options,
)
from nearfar.cli.paths import expand_home, expand_one_path
from nearfar.cli.progress import load_with_progress
from nearfar.cli.terminal import print_json, print_line, print_warning
from nearfar.cli.values import ParsedType, enum_option, option, parse_size
from nearfar.cli.view_options import ViewOptions
from nearfar.errors import InputError
from nearfar.formats.cameras import is_camera_file, load_cameras
from nearfar.formats.models import READERS
from nearfar.matrices import explanation
from nearfar.matrices.api_matrix import FLIP_Y, Handedness
from nearfar.matrices.apis import Api
from nearfar.matrices.layout import arrange_matrix
from nearfar.matrices.reading import MatrixReading, read_matrix
from nearfar.matrices.result import Explanation, MatrixKind
from nearfar.matrices.text import PastedMatrix, as_pasted
from nearfar.scene.axes import Axes
from nearfar.scene.camera import Camera
from nearfar.scene.camera_set import CameraSet
from nearfar.scene.scene import Scene, find_camera, reject_lesson
from nearfar.scene.unit_cube import UNIT_CUBE
from nearfar.utils.parsing import parse_number

EXIT_PROBLEMS = 1
CAMERA_OPTIONS = ("cameras", "camera", "intrinsics", "focal_length", "sensor")


def parse_subject(word: str) -> PastedMatrix | CameraSet | Scene:
    name = expand_home(word.strip())
    if len(name) < 1000 and is_camera_file(Path(name)):
        return load_cameras(name)
    if Path(name).suffix.lower() in READERS:
        return load_with_progress(name)
    return parse_any_matrix(word)


@click.command()
@click.argument("matrix", type=ParsedType(parse_subject, components=16), required=False)
@click.option(
    "--as", "kind", metavar="|".join(MatrixKind), help="What MATRIX is. Default: detected."
)
@enum_option("--api", Api, "Whose clipping applies. Default opengl, or 0..1 for reversed-Z.")
@layout_option
@option("--fov", parse_number, "DEG", "The vertical field of view that you meant.")
@option("--hfov", parse_number, "DEG", "The horizontal field of view that you meant.")
@option("--ortho", parse_number, "HEIGHT", "The orthographic height that you meant.")
@option("--size", parse_size, "WxH", "The image size, for aspect and intrinsics.", components=2)
@option("--near", parse_number, "N", "The near plane that you meant.")
@option("--far", parse_number, "F|inf", "The far plane that you meant.")
@option("--mapping", str, "standard|zero-to-one|reversed", "The depth mapping that you meant.")
@enum_option("--handedness", Handedness, "The handedness of your view matrix.")
@pose_options
@option("--model-matrix", parse_any_matrix, "MATRIX", "Model-to-world.", components=16)
@option("--scene", expand_one_path, "FILE", "The model to follow. Default: the unit cube.")
@with_options([intrinsics_option, *FOCAL_OPTIONS])
@json_option
def explain(matrix: PastedMatrix | CameraSet | Scene | None, as_json: bool, **meant: Any) -> None:
    """Say what camera a matrix describes, and why nothing is drawn.

    MATRIX is a projection, a pose, a K or a 3×4 camera matrix: numbers as any library or debugger
    prints them, a file, or - for standard input. It may also be a file of cameras. Say what you
    meant, and each difference is traced to its likely cause. With --view-matrix, it follows a
    scene through the whole transform. Exits 1 if there are problems. Needs no OpenGL.
    """
    name = meant["scene"] or UNIT_CUBE
    scene = load_with_progress(name)
    reject_lesson(scene, "; give a model")
    meant["scene"] = meant["scene"] and scene
    subject = _choose_subject(matrix, {key: meant.pop(key) for key in CAMERA_OPTIONS}, meant)
    result = explanation.explain(subject, **meant)
    reading = _read_again(subject, result, meant["axes"])
    command = format_command(result, reading, name, scene, meant["size"])
    if as_json:
        record = {one.name: getattr(result, one.name) for one in fields(result) if one.repr}
        matrix_rows = np.where(np.isfinite(result.matrix), result.matrix, np.inf).tolist()
        print_json(record | {"matrix": matrix_rows, "command": command})
    else:
        print_explanation(result, reading)
        if command:
            print_line(f"{_introduce(command, result)}:")
            print_line(command)
    sys.exit(EXIT_PROBLEMS if result.problems else 0)


def _introduce(command: str, result: Explanation) -> str:
    if "--observer" in command:
        return "To see it from outside"
    return f"To fly through {'it' if result.problems else 'this projection'}"


def _choose_subject(
    given: PastedMatrix | CameraSet | Scene | None, values: dict[str, Any], meant: dict[str, Any]
) -> PastedMatrix | Camera | None:
    """Options that describe a whole camera become one. It sets the size in `meant`."""
    if isinstance(given, Scene):
        return find_camera(given, values["camera"] or "0")
    if isinstance(given, CameraSet):
        given, values["cameras"] = None, given
    if all(value is None for value in values.values()):
        return given
    if given is not None:
        raise InputError("give either a MATRIX or options that describe the camera, and not both.")
    options = ViewOptions(**values, size=meant["size"])
    camera, meant["size"] = options.build_view_without_scene().camera, options.size
    if not options.cameras and camera.intrinsics:
        return as_pasted(camera.intrinsics.matrix(), lenient=True)
    for warning in options.list_warnings():
        print_warning(warning)
    return camera


def _read_again(subject: object, result: Explanation, axes: Axes | None) -> MatrixReading | None:
    """Return a projection's reading, with the flip of y that the explanation chose."""
    is_projection = result.kind in (MatrixKind.PROJECTION, MatrixKind.VIEW_PROJECTION)
    if not (is_projection and np.isfinite(result.matrix).all()):
        return None
    pasted = as_pasted(result.matrix)
    if isinstance(subject, PastedMatrix) and not result.vertices:
        pasted, _ = arrange_matrix(subject, result.layout)
    if axes is Axes.OPENCV and result.kind is MatrixKind.PROJECTION:
        pasted = replace(pasted, values=pasted.values @ FLIP_Y)
    return read_matrix(pasted, lambda parts: [result.y_flipped])
