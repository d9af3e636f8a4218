"""Read text OFF (Object File Format): polygons, with optional normals and colours."""

import re
from itertools import product

import numpy as np

from nearfar.formats.limits import check_counts, invalid_error, truncated_error
from nearfar.formats.lines import NumberRows, leading_columns, read_number_rows
from nearfar.formats.polygons import as_integers
from nearfar.formats.source import ModelFile
from nearfar.formats.surfaces import Surface, normalize_colors
from nearfar.geometry.arrays import Ints
from nearfar.scene.mesh import DEFAULT_COLOR
from nearfar.scene.scene import Scene

HEADER = re.compile(
    rb"""\s*(?:(?P<uv>ST)?(?P<colors>C)?(?P<normals>N)?OFF)?
    \s*(?P<vertices>\d{1,18})\s+(?P<faces>\d{1,18})
    (?: [ \t]+\d+(?=(?:[ \t]+[-+.\d]\S*){3})  # the count of edges, and a vertex on the same line
      | \s*\n\s*\d+[ \t]*\n                    # the count of edges on a line of its own
      | .*\n? )""",
    re.VERBOSE,
)


def read(source: ModelFile) -> Scene:
    text = re.sub(rb"#.*", b"", source.utf8())
    if not (header := HEADER.match(text)):
        raise invalid_error("it has no header of a 3D text OFF")
    vertex_count, face_count = int(header["vertices"]), int(header["faces"])
    check_counts(face_count, vertex_count)
    rows = read_number_rows(source, text[header.end() :], header[0].count(b"\n") + 1)
    values, lengths = rows.values, _row_lengths(source, header, rows)

    starts = (np.cumsum(lengths) - lengths)[vertex_count:]
    counts = as_integers(values[starts])
    offsets = np.repeat(starts + 1 - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())

    width = 3 + (3 if header["normals"] else 0) + (3 if header["colors"] else 0)
    columns = leading_columns(values[: lengths[:vertex_count].sum()], lengths[:vertex_count], width)
    surface = Surface(source.path.stem, columns[:, :3], as_integers(values[offsets]), counts)
    if header["normals"]:
        surface.normals = columns[:, 3:6]
    if header["colors"] and not np.isnan(columns[:, -3:]).any():
        surface.vertex_colors = normalize_colors(columns[:, -3:])
    if (colored := lengths[vertex_count:] >= counts + 4).any():
        surface.face_colors = np.tile(DEFAULT_COLOR, (face_count, 1))
        ends = (starts + counts)[colored, None]
        surface.face_colors[colored] = normalize_colors(values[ends + np.arange(1, 4)])
    return Scene(surface.build_meshes(source), name=source.path.name, warnings=source.warnings)


def _row_lengths(source: ModelFile, header: re.Match[bytes], rows: NumberRows) -> Ints:
    """Return the number of values in each vertex and face. Most files put one on each line."""
    vertex_count, face_count = int(header["vertices"]), int(header["faces"])
    declared, problem = vertex_count + face_count, ""
    if len(rows.counts) < declared:
        problem = f"it declares {declared} vertices and faces, and has {len(rows.counts)}"
    else:
        sizes = np.floor(rows.values[rows.starts[vertex_count:declared]])
        needed = np.append(np.full(vertex_count, 3), np.where(sizes >= 0, sizes + 1, np.inf))
        if (short := rows.counts[:declared] < needed).any():
            problem = f"line {rows.line_numbers[short.argmax()]} has too few numbers"
    if not problem and len(rows.counts) == declared:
        return rows.counts

    width = 3 + (3 if header["normals"] else 0) + (2 if header["uv"] else 0)
    for color_width, face_colors in product((4, 3) if header["colors"] else (0,), (False, True)):
        start = vertex_count * (width + color_width)
        if (faces := _wrapped_face_lengths(rows, start, face_count, face_colors)) is not None:
            return np.append(np.full(vertex_count, width + color_width), faces)
    if problem:
        raise truncated_error(problem)
    source.warn(f"Undeclared data from line {rows.line_numbers[declared]} on is left out.")
    return rows.counts[:declared]


def _wrapped_face_lengths(rows: NumberRows, start: int, count: int, colored: bool) -> Ints | None:
    """Return the length of each face, ignoring line breaks, or None if the total is wrong.

    A face's colour runs from its last vertex index to the end of that line.
    """
    line_ends, lengths = rows.starts + rows.counts, np.zeros(count, np.int64)
    for face in range(count):
        if start >= len(rows.values) or not 0 < rows.values[start] < len(rows.values) - start:
            return None
        end = start + 1 + int(rows.values[start])
        if colored:
            end, indices_end = int(line_ends[np.searchsorted(line_ends, end)]), end
            if end - indices_end not in (0, 1, 3, 4):
                return None
        lengths[face], start = end - start, end
    return lengths if start == len(rows.values) else None
