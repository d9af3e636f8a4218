"""The view options that commands share."""

from collections.abc import Callable, Sequence
from typing import Any

import click

from nearfar.cli.matrix_argument import parse_matrix_argument
from nearfar.cli.paths import expand_one_path
from nearfar.cli.terminal import print_warning
from nearfar.cli.values import (
    SPLIT_SETTINGS,
    Command,
    ParsedType,
    enum_option,
    option,
    parse_angles,
    parse_oblique,
    parse_plane,
    parse_samples,
    parse_setting,
    parse_size,
    parse_split,
    parse_text_scale,
    parse_triple,
)
from nearfar.geometry.depth import DepthFormat, Mapping
from nearfar.matrices.calibration import MIN_SKEW, arrange_intrinsics
from nearfar.matrices.layout import Layout
from nearfar.matrices.text import PastedMatrix, check_entries
from nearfar.scene.axes import Axes
from nearfar.scene.camera_set import CameraSet
from nearfar.scene.view import Mode, Quality
from nearfar.utils.parsing import (
    count_numbers,
    parse_direction,
    parse_integer,
    parse_number,
    parse_vector,
)
from nearfar.utils.text import number
from nearfar.utils.theme import Theme

MAPPING_HELP = "How distance maps to 0..1. Default standard."


def parse_any_matrix(word: str) -> PastedMatrix:
    """It may be 3×3 or 3×4, and may hold NaN."""
    return parse_matrix_argument(word, lenient=True)


def _parse_intrinsics(word: str) -> tuple[float, ...]:
    """Return fx, fy, cx and cy, from those four numbers or from a K."""
    if (count_numbers(word) or 9) < 9:
        return parse_vector(word, [4], "525,525,319.5,239.5")
    pasted = parse_any_matrix(word)
    check_entries(pasted.values)
    (fx, skew, cx), (_, fy, cy), _ = arrange_intrinsics(pasted)[0].tolist()
    if abs(skew) > MIN_SKEW * abs(fx):
        shift = number(abs(skew * cy / (fy or 1)), 3)
        print_warning(f"K's skew is not drawn. It would move the image's corner by {shift} pixels.")
    return fx, fy, cx, cy


def _load_cameras(word: str) -> CameraSet:
    from nearfar.formats.cameras import load_cameras

    return load_cameras(expand_one_path(word))


scene_argument = click.argument("scene", type=ParsedType(expand_one_path), default="town")
json_option = click.option("--json", "as_json", is_flag=True, help="Print one line of JSON.")
ortho_option = option("--ortho", parse_number, "HEIGHT", "Orthographic view of this full height.")
fov_option = option("--fov", parse_number, "DEG", "Vertical field of view in degrees. Default 60.")
hfov_option = option("--hfov", parse_number, "DEG", "Horizontal field of view in degrees.")
layout_option = enum_option("--layout", Layout, "Order of a matrix's numbers. Default: detected.")
projection_option = option(
    "--projection", parse_matrix_argument, "MATRIX", "Use this projection matrix.", components=16
)
intrinsics_option = option(
    "--intrinsics", _parse_intrinsics, "FX,FY,CX,CY|K", "OpenCV pinhole, in pixels.", components=4
)
theme_option = enum_option("--theme", Theme, "Colours of pages, legends and panel. Default dark.")
text_scale_option = option(
    "--text-scale", parse_text_scale, "S", "Size of text and lines, from 0.5 to 3. Default 1."
)

MATRIX_POSE_OPTIONS = [
    option(
        "--view-matrix", parse_any_matrix, "MATRIX", "World-to-camera, 4×4 or 3×4.", components=16
    ),
    option("--pose", parse_any_matrix, "MATRIX", "Camera-to-world, 4×4 or 3×4.", components=16),
    enum_option("--axes", Axes, "The camera's own axes, in those matrices. Default opengl."),
    option("--cameras", _load_cameras, "PATH", "A NeRF, COLMAP or three.js file of cameras."),
    option("--camera", str, "NAME_OR_INDEX", "Use this camera of --cameras, or of the model."),
]
FOCAL_OPTIONS = [
    option("--focal-length", parse_number, "MM", "The lens's focal length, in millimetres."),
    option("--sensor", parse_number, "MM", "The sensor's width, for --focal-length. Default 36."),
]
POSE_OPTIONS = [
    option("--eye", parse_triple, "X,Y,Z", "Camera position.", components=3),
    option("--target", parse_triple, "X,Y,Z", "Point to look at.", components=3),
    option("--up", parse_direction, "X,Y,Z|AXIS", "Up vector or axis. Default y.", components=3),
    *MATRIX_POSE_OPTIONS,
]
LENS_OPTIONS = [
    fov_option,
    hfov_option,
    option(
        "--angles", parse_angles, "LEFT,RIGHT,DOWN,UP", "Off-axis view, in degrees.", components=4
    ),
    ortho_option,
    intrinsics_option,
    *FOCAL_OPTIONS,
    option("--size", parse_size, "WxH", "Image size in pixels. Default 1280x720.", components=2),
    option("--near", parse_plane, "N|auto", "Distance to the near plane."),
    option("--far", parse_plane, "F|inf|auto", "Distance to the far plane."),
    option("--oblique", parse_oblique, "A,B,C,D", "Eye-space near plane.", components=4),
    projection_option,
    layout_option,
]
CAMERA_OPTIONS = [
    *POSE_OPTIONS,
    *LENS_OPTIONS,
    enum_option("--mapping", Mapping, MAPPING_HELP),
    enum_option("--depth-format", DepthFormat, "Depth buffer format. Default 24."),
    click.option("--depth-clamp", is_flag=True, help="Do not clip at the near and far planes."),
]
CHECK_OPTIONS = [
    *CAMERA_OPTIONS,
    click.option("--cull/--no-cull", default=None, help="Cull back faces. Default: from the file."),
    option("--time", parse_number, "SECONDS", "Time in the tour, the sweep or a lesson."),
]
VIEW_OPTIONS = [
    scene_argument,
    *CHECK_OPTIONS,
    enum_option("--view", Mode, "Shaded image or a debug view. Default shaded."),
    enum_option(
        "--quality", Quality, "high has smooth edges and shadows. It is the default in a window."
    ),
    option("--samples", parse_samples, "N", "MSAA samples per pixel, such as 4. Default 1."),
    click.option("--sweep", is_flag=True, help="Move the near plane out and back over time."),
    option(
        "--split",
        parse_split,
        "NAME=VALUE,...",
        f"Split screen. Set {', '.join(SPLIT_SETTINGS)} for the right side.",
    ),
    option("--divider", parse_number, "0..1", "Position of the split. Default 0.5."),
    option(
        "--set",
        parse_setting,
        "NAME=VALUE",
        "Set a lesson parameter. May be repeated.",
        components=2,
        multiple=True,
    ),
    option("--page", parse_integer, "N", "Open this page of a course, counting from 1."),
    click.option("--observer", is_flag=True, help="Show the camera and its frustum from outside."),
    option("--morph", parse_number, "0..1", "Morph the observer from eye space (0) to NDC (1)."),
    option(
        "--observer-at",
        parse_triple,
        "AZ,EL,ZOOM",
        "Observer's azimuth, elevation and zoom. Default 60,24,1.",
        components=3,
    ),
    theme_option,
    text_scale_option,
]


def with_options(options: Sequence[Callable[[Any], Any]]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for add in reversed(options):
            command = add(command)
        return command

    return decorate


view_options, camera_options = with_options(VIEW_OPTIONS), with_options(CAMERA_OPTIONS)
pose_options, lens_options = with_options(POSE_OPTIONS), with_options(LENS_OPTIONS)
