"""OFF. trimesh's reader drops colours, fans concave faces and accepts a cut-off face list."""

import re

import numpy as np

from nearfar.errors import InputError
from nearfar.formats.files import Source, cut_off, numbers
from nearfar.formats.polygons import polygon_mesh, unit_colors
from nearfar.geometry.arrays import Floats
from nearfar.scene.scene import Scene, furnished_scene


def read(source: Source) -> Scene:
    text = re.sub(r"#.*", "", source.text())
    header = re.match(
        r"\s*(?:(?:ST)?(?P<colors>C?)(?P<normals>N?)OFF)?\s*(\d{1,18})\s+(\d{1,18}).*", text
    )
    if not header:
        raise InputError("it does not start as a three-dimensional text OFF does; export it again")
    vertex_count, face_count = int(header[3]), int(header[4])
    rows = [numbers(line.split()) for line in text[header.end() :].split("\n") if line.strip()]
    if len(rows) < vertex_count + face_count:
        raise cut_off(
            f"it declares {vertex_count + face_count} vertices and faces, and has {len(rows)}"
        )
    vertices, faces = rows[:vertex_count], rows[vertex_count : vertex_count + face_count]

    if any(len(row) < 3 for row in vertices):
        raise cut_off("a vertex has fewer than three numbers")
    counts, indices, face_colors = [], [], []
    for number, (count, *rest) in enumerate(faces):
        if not 0 <= count <= len(rest):
            raise cut_off(f"face {number} declares {count:g} corners and has {len(rest)}")
        if not all(
            value.is_integer() and abs(value) < 2**31 for value in (count, *rest[: int(count)])
        ):
            raise InputError(f"face {number} has an index that is no whole number; export it again")
        counts.append(int(count))
        indices += rest[: int(count)]
        face_colors.append(rest[int(count) :])

    after_normal = 6 if header["normals"] else 3
    mesh = polygon_mesh(
        source.path.stem,
        np.array([row[:3] for row in vertices]).reshape(-1, 3),
        np.array(indices, dtype=np.int64),
        np.array(counts, dtype=np.int64),
        vertex_colors=_colors([row[after_normal:] for row in vertices if header["colors"]]),
        face_colors=_colors(face_colors),
    )
    return furnished_scene([mesh], source.path.name, warnings=source.warnings)


def _colors(rows: list[list[float]]) -> Floats | None:
    if not rows or any(len(row) < 3 for row in rows):
        return None
    return unit_colors(np.array([row[:3] for row in rows]))
