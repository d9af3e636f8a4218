"""OFF. trimesh's reader drops colours, fans concave faces and accepts a cut-off face list."""

import re

import numpy as np

from nearfar.errors import InputError
from nearfar.formats.limits import check_counts, cut_off
from nearfar.formats.lines import leading_columns, pieces
from nearfar.formats.polygons import whole_numbers
from nearfar.formats.source import Source
from nearfar.formats.surfaces import Surface, unit_colors
from nearfar.geometry.arrays import Floats, Ints
from nearfar.scene.mesh import DEFAULT_COLOR
from nearfar.scene.scene import Scene, furnished_scene

HEADER = rb"\s*(?:(?:ST)?(?P<colors>C?)(?P<normals>N?)OFF)?\s*(\d{1,18})\s+(\d{1,18}).*\n?"


def read(source: Source) -> Scene:
    text = re.sub(rb"#.*", b"", source.utf8())
    if not (header := re.match(HEADER, text)):
        raise InputError("it does not start as a three-dimensional text OFF does; export it again")
    vertex_count, face_count = int(header[3]), int(header[4])
    check_counts(face_count, vertex_count)
    values, lengths, line_numbers = _rows(source, text[header.end() :], header[0].count(b"\n") + 1)
    if len(lengths) < (declared := vertex_count + face_count):
        raise cut_off(f"it declares {declared} vertices and faces, and has {len(lengths)}")
    if len(lengths) > declared:
        source.warn(
            f"It declares nothing from line {line_numbers[declared]} on, so that is left out."
        )

    starts = (np.cumsum(lengths) - lengths)[vertex_count:declared]
    counts = whole_numbers(values[starts])
    needed = np.append(np.full(vertex_count, 3), np.where(counts >= 0, counts + 1, np.inf))
    if (short := lengths[:declared] < needed).any():
        raise cut_off(f"line {line_numbers[short.argmax()]} has too few numbers")
    places = np.repeat(starts + 1 - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())

    width = 3 + 3 * bool(header["normals"]) + 3 * bool(header["colors"])
    columns = leading_columns(values[: lengths[:vertex_count].sum()], lengths[:vertex_count], width)
    surface = Surface(source.path.stem, columns[:, :3], whole_numbers(values[places]), counts)
    if header["normals"]:
        surface.normals = columns[:, 3:6]
    if header["colors"] and not np.isnan(columns[:, -3:]).any():
        surface.vertex_colors = unit_colors(columns[:, -3:])
    if (colored := lengths[vertex_count:declared] >= counts + 4).any():
        surface.face_colors = np.tile(DEFAULT_COLOR, (face_count, 1))
        ends = (starts + counts)[colored, None]
        surface.face_colors[colored] = unit_colors(values[ends + np.arange(1, 4)])
    return furnished_scene(surface.meshes(), source.path.name, warnings=source.warnings)


def _rows(source: Source, text: bytes, first_line: int) -> tuple[Floats, Ints, Ints]:
    """Return all numbers, and for each line that has some, how many and where it is."""
    parts = [
        (p.values(), p.word_counts, p.numbers) for p in pieces(source, text or b"\n", first_line)
    ]
    values, lengths, line_numbers = map(np.concatenate, zip(*parts, strict=True))
    return values, lengths[lengths > 0], line_numbers[lengths > 0]
