"""The text of `nearfar explain`."""

import math

from nearfar.cli.explain_command import choose_mapping
from nearfar.cli.precision import default_depths
from nearfar.cli.terminal import print_line, print_table, print_wrapped
from nearfar.geometry.arrays import Floats, Matrix4
from nearfar.geometry.depth import DepthCurve, DepthFormat, Mapping
from nearfar.matrices.calibration import split_camera_matrix
from nearfar.matrices.poses import PROGRAMS
from nearfar.matrices.reading import NDC_RANGES, MatrixReading
from nearfar.matrices.result import Explanation, MatrixKind, Record, format_vector
from nearfar.precision import advice
from nearfar.scene.camera import SMALLEST
from nearfar.utils.text import number

MAX_ROWS = 5  # of the precision table, before the far plane's
LABELS = [
    ["x scale", "skew", "x shift", "x offset"],
    ["skew", "y scale", "y shift", "y offset"],
    ["oblique", "oblique", "depth scale", "depth offset"],
    ["tilt", "tilt", "perspective", "w offset"],
]


def print_explanation(result: Explanation, reading: MatrixReading | None) -> None:
    """`reading` is that of a projection or a view-projection matrix."""
    print_line(result.summary)
    for problem in result.problems:
        print()
        print_wrapped(f"Problem, {problem.kind}: {problem.message}", indent="  ")
    print()
    if result.vertices:
        _print_stages(result.vertices)
    elif result.kind is MatrixKind.POSE:
        _print_poses(result)
    elif result.kind is MatrixKind.CAMERA_MATRIX:
        _print_factors(result)
    elif result.kind is not MatrixKind.INTRINSICS:
        _print_projection(result, reading)
    for note in result.notes:
        print_wrapped(f"- {note}", indent="  ")
    print()
    if reading and not (reading.is_oblique or result.vertices):
        _print_precision(result, reading)


def _print_stages(counts: Record) -> None:
    names = {
        "total": "Vertices",
        "not_finite": "Not finite",
        "behind_eye": "Behind the eye",
        "inside": "Inside the frustum",
    }
    print_table(
        (names.get(key, f"Outside the {key} plane"), f"{value:,}")
        for key, value in counts.items()
        if value or key in names
    )
    print()


def _print_poses(result: Explanation) -> None:
    print_line(f"The numbers are listed by {result.layout}. It has these readings:")
    poses = result.poses or []
    for direction in dict.fromkeys(one.direction for one in poses):
        own = [one for one in poses if one.direction is direction]
        print(f"\nAs {direction}, a {direction.noun}, the eye is at {format_vector(own[0].eye)}.")
        rows = [("Axes", "Forward", "Up", "Used by")] + [
            (
                f"{one.axes} (fits)" if one.fits else one.axes,
                format_vector(one.forward, 2),
                format_vector(one.up, 2),
                PROGRAMS[direction, one.axes],
            )
            for one in own
        ]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row in rows:
            print("  " + "  ".join(map(str.ljust, row, widths)).rstrip())
    print()


def _print_factors(result: Explanation) -> None:
    if factors := split_camera_matrix(result.matrix):
        print_line("It is K [R | t]. K is")
        _print_rows(factors[0])
        print_line("and [R | t], which is world-to-camera, is")
        _print_rows(factors[1][:3])
        print()


def _print_rows(matrix: Floats) -> None:
    for row in matrix.round(9) + 0.0:
        print("".join(number(entry, 7).rjust(14) for entry in row))


def _print_projection(result: Explanation, reading: MatrixReading | None) -> None:
    print_line(f"The numbers are listed by {result.layout}. As P[row][column], for column vectors:")
    if reading and reading.has_view and not result.problems:
        _print_matrix(result.matrix, labelled=False)
        print_line("Without the view matrix, the projection is:")
        _print_matrix(reading.upright.clip_from_eye, labelled=True)
    else:
        _print_matrix(result.matrix, labelled=True)
    if k := result.intrinsics:
        print_line(f"- Intrinsics: {', '.join(f'{name} {number(k[name], 7)}' for name in k)}.")


def _print_matrix(matrix: Matrix4, labelled: bool) -> None:
    rows = []
    for name, entries, labels in zip("xyzw", matrix, LABELS, strict=True):
        rows.append([f"clip {name}", *(number(entry, 7) for entry in entries)])
        if labelled:
            rows.append(["", *(f"({label})" for label in labels)])
    print_table(rows, ["", "× x", "× y", "× z", "× 1"])


def _print_precision(result: Explanation, reading: MatrixReading) -> None:
    (near, far), _ = reading.round_planes(
        NDC_RANGES["0..1" if result.reversed else result.clip or "-1..1"]
    )
    is_ortho = not reading.parts.is_perspective
    if not (-math.inf if is_ortho else SMALLEST) < near < far:
        return
    mapping = Mapping.REVERSED if result.reversed else choose_mapping(result)
    curves = [DepthCurve(near, far, mapping, kind, is_ortho) for kind in DepthFormat]
    *depths, last = default_depths(curves[0])[1:]
    depths = depths[:MAX_ROWS]
    if math.isfinite(far):
        depths.append(last)
    rows = (
        [
            number(z, 6),
            f"{float(curves[0].value(z)):.7f}",
            *(number(float(c.step(z)), 3) for c in curves),
        ]
        for z in depths
    )
    print_line("Depth precision: the distance between stored depths, for each buffer format.")
    print_table(rows, ["distance", "stored value", *(kind.label for kind in DepthFormat)])
    if warning := advice.far_plane_warning(curves[0]):
        print_wrapped(warning)
        print()
