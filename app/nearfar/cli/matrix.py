"""`nearfar matrix`."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import click
import numpy as np

from nearfar.cli.options import json_option, lens_options, pose_options
from nearfar.cli.terminal import print_json, print_warning
from nearfar.cli.values import enum_option
from nearfar.cli.view_options import ViewOptions
from nearfar.errors import InputError
from nearfar.geometry.arrays import Floats, Matrix4
from nearfar.geometry.depth import DepthCurve, Mapping
from nearfar.geometry.projection import change_ndc_range
from nearfar.matrices import notes as matrix_notes
from nearfar.matrices.api_matrix import (
    FLIP_Y,
    ApiMatrix,
    Handedness,
    SourceMatrix,
    choose_mapping,
    read_source_matrix,
)
from nearfar.matrices.apis import Api
from nearfar.matrices.code import (
    SHADER_LANGUAGES,
    SYNTAXES,
    Language,
    format_linear_depth,
    format_matrix,
)
from nearfar.matrices.layout import arrange_matrix
from nearfar.matrices.text import PastedMatrix
from nearfar.precision.advice import far_plane_warning
from nearfar.scene.axes import Axes
from nearfar.scene.intrinsics import Intrinsics
from nearfar.scene.scene import DEFAULT_SIZE
from nearfar.utils.text import number

OTHER_MATRICES = ("K", "view_matrix", "pose")
FLOAT32 = np.finfo(np.float32)


@click.command()
@lens_options
@pose_options
@enum_option("--to-axes", Axes, "The camera's axes in the result. Default: those of --axes.")
@enum_option("--api", Api, "The API to build it for. Default opengl, or vulkan for opencv axes.")
@enum_option("--mapping", Mapping, "Default: the API's own depth range. No matrix gives log.")
@enum_option("--handedness", Handedness, "Look down -z or +z. Default right.")
@enum_option("--from-api", Api, "The API that --projection was made for. Default: guessed.")
@enum_option("--language", Language, "Print only this language, as a whole source file.")
@json_option
def matrix(
    oblique: Sequence[float] | None,
    to_axes: Axes | None,
    api: Api | None,
    mapping: Mapping | None,
    handedness: Handedness | None,
    from_api: Api | None,
    language: Language | None,
    as_json: bool,
    **values: Any,
) -> None:
    """Print a projection matrix as code, or convert a pose. Needs no OpenGL."""
    axes = _choose_axes(to_axes, values["axes"], handedness)
    # With OpenCV's axes, NDC usually has y down and z from 0 to 1 too, as in Gaussian splatting.
    api = api or (Api.VULKAN if axes is Axes.OPENCV else Api.OPENGL)
    mapping = choose_mapping(api, mapping)
    options = ViewOptions(**values, mapping=mapping)
    if options.ortho is not None and options.fov is not None:
        raise InputError("--ortho cannot be combined with --fov.")
    source = _read_source(options, from_api)
    built = _build(options, source, api, mapping, axes)
    if oblique:
        built = built.with_near_plane(oblique)
    _check_float32(built)
    notes = matrix_notes.describe_matrix(built)
    warnings = [*_list_lens_warnings(options), *options.list_warnings()]
    extras = _list_other_matrices(options, built)
    if source:
        notes.append(matrix_notes.describe_source(source))
        warnings += _list_source_warnings(source, built)
    curve = DepthCurve(built.near, built.far, mapping, orthographic=not built.is_perspective)
    if not built.is_oblique and (warning := far_plane_warning(curve)):
        warnings.append(warning)
    for warning in warnings:
        print_warning(warning)
    if as_json:
        code = {one: _format_file(built, notes, one) for one in Language if language in (one, None)}
        others = {
            name: extras[name].tolist() if name in extras else None for name in OTHER_MATRICES
        }
        lens = _measure_intrinsics(extras["K"]) if "K" in extras else None
        print_json(
            _to_json(built) | others | {"intrinsics": lens, "code": code, "warnings": warnings}
        )
    elif language:
        print(_format_file(built, notes, language))
    else:
        print(_format_overview(built, notes, _format_other_matrices(extras, options, axes)))


def _choose_axes(to_axes: Axes | None, axes: Axes | None, handedness: Handedness | None) -> Axes:
    by_hand = {Handedness.RIGHT: Axes.OPENGL, Handedness.LEFT: Axes.DIRECT3D, None: None}[
        handedness
    ]
    if to_axes and by_hand not in (None, to_axes):
        raise InputError("--to-axes fixes the handedness; leave out --handedness.")
    return to_axes or by_hand or axes or Axes.OPENGL


def _list_other_matrices(options: ViewOptions, built: ApiMatrix) -> dict[str, Floats]:
    """Return K if the lens has one, and the view matrix and the pose if a pose was given."""
    matrices, size = {}, options.size or DEFAULT_SIZE
    if built.is_perspective and min(built.clip_from_eye.diagonal()[:2]) > 0:
        left, _, _, top = built.edges
        fx, fy = built.clip_from_eye.diagonal()[:2] * size / 2
        matrices["K"] = Intrinsics(fx, fy, -left * fx - 0.5, top * fy - 0.5, size).matrix()
    if options.is_posed:
        camera = options.build_view_without_scene().camera
        matrices["view_matrix"] = camera.view_matrix(built.axes) + 0.0
        matrices["pose"] = camera.pose_matrix(built.axes) + 0.0
    return matrices


def _measure_intrinsics(k: Floats) -> dict[str, float]:
    return {"fx": k[0, 0], "fy": k[1, 1], "cx": k[0, 2], "cy": k[1, 2]}


def _format_other_matrices(
    matrices: dict[str, Floats], options: ViewOptions, axes: Axes
) -> list[str]:
    size = "{}x{}".format(*options.size or DEFAULT_SIZE)
    comments = {
        "K": f"OpenCV's intrinsics at {size}, with pixel centres at integers",
        "view_matrix": f"World-to-camera, with {axes.description}, for column vectors",
        "pose": "Camera-to-world, its inverse",
    }
    blocks = []
    for name, values in matrices.items():
        cells = [[number(round(entry, 12) + 0.0, 10) for entry in row] for row in values.tolist()]
        width = max(len(cell) for row in cells for cell in row)
        rows = "".join(f"    [{', '.join(cell.rjust(width) for cell in row)}],\n" for row in cells)
        blocks.append(f"# {comments[name]}\n{name} = np.array([\n{rows}])")
    return blocks


def _read_source(options: ViewOptions, from_api: Api | None) -> SourceMatrix | None:
    if options.projection:
        pasted, _ = arrange_matrix(options.projection, options.layout)
        if options.axes is Axes.OPENCV:  # read it as Direct3D's axes, which differ only in y
            pasted = PastedMatrix(pasted.values @ FLIP_Y, pasted.errors)
        return read_source_matrix(pasted, from_api)
    if from_api:
        raise InputError("--from-api describes a matrix to convert; add --projection.")
    return None


def _build(
    options: ViewOptions,
    source: SourceMatrix | None,
    api: Api,
    mapping: Mapping,
    axes: Axes,
) -> ApiMatrix:
    clip_from_eye: Matrix4
    if source:
        clip_from_eye = change_ndc_range(source.ndc_range, mapping.ndc_range) @ source.clip_from_eye
        near, far = source.near, source.far
    else:
        view = options.build_view_without_scene()
        clip_from_eye, (near, far) = view.clip_from_eye, view.camera.near_far
    return ApiMatrix(clip_from_eye, near, far, api, mapping, axes)


def _check_float32(built: ApiMatrix) -> None:
    sizes = np.abs(built.matrix)
    if sizes.max() > FLOAT32.max or min(*sizes.diagonal()[:2], sizes[2].max()) < FLOAT32.tiny:
        raise InputError("the matrix does not fit in float32; give less extreme planes or angles.")


def _list_lens_warnings(options: ViewOptions) -> Iterator[str]:
    given = {
        "fov": [options.fov or 0],
        "hfov": [options.hfov or 0],
        "angles": options.angles or [0],
    }
    for name, angles in given.items():
        if 0 < max(map(abs, angles)) < (math.pi / 2 if name == "angles" else math.pi):
            degrees = ",".join(number(math.degrees(angle), 8) for angle in angles)
            yield f"--{name} is in degrees. If you gave radians, use --{name} {degrees}."


def _list_source_warnings(source: SourceMatrix, built: ApiMatrix) -> Iterator[str]:
    if source.handedness is Handedness.LEFT and built.axes is Axes.OPENGL:
        yield "the given matrix is left-handed; to keep its view matrix, add --handedness left."
    if source.ndc_range[0] == 1 and built.mapping is not Mapping.REVERSED:
        yield "the given matrix has reversed-Z; to keep that, add --mapping reversed."


def _to_json(built: ApiMatrix) -> dict[str, object]:
    fov_x, fov_y = matrix_notes.measure_view(built) if built.is_perspective else (None, None)
    return {
        "matrix": built.matrix.tolist(),
        "api": built.api,
        "clear_depth": built.mapping.clear_depth,
        "depth_test": built.depth_test,
        "fov_x": fov_x,
        "fov_y": fov_y,
    }


def _format_overview(built: ApiMatrix, notes: list[str], others: list[str]) -> str:
    shader = SHADER_LANGUAGES[built.api]
    languages = (shader, Language.C, Language.JAVASCRIPT, Language.NUMPY)
    blocks = [
        "\n".join(notes),
        *(format_matrix(built, language) for language in languages),
        *others,
        "\n".join(["// The clear value and the depth test", *matrix_notes.list_depth_state(built)]),
        format_linear_depth(built, shader),
        f"For one language alone, add --language {'|'.join(Language)}.",
    ]
    return "\n\n".join(blocks)


def _format_file(built: ApiMatrix, notes: list[str], language: Language) -> str:
    """Return source code that compiles as it is. The depth state is in its opening comment."""
    lines = [*notes, *(f"    {line}" for line in matrix_notes.list_depth_state(built))]
    header = "\n".join(f"{SYNTAXES[language].comment} {line}" for line in lines)
    blocks = [header, format_matrix(built, language), format_linear_depth(built, language)]
    return "\n\n".join(blocks)
