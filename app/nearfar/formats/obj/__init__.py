"""Read Wavefront OBJ. Each object or group gives one mesh for each material that it uses."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from nearfar.errors import InputError
from nearfar.formats.obj.mtl import MtlMaterial
from nearfar.formats.obj.statements import ABSENT, ATTRIBUTES, ObjElements, Statements
from nearfar.formats.polygons import are_triangles, compact_indices, triangulate
from nearfar.formats.source import ModelFile
from nearfar.formats.surfaces import flip_v, normalize_colors, select_finite_points
from nearfar.geometry.arrays import Floats, Ints
from nearfar.scene.mesh import PLAIN, Mesh, usable_normals
from nearfar.scene.scene import Scene

V, VT, VN = range(3)  # the rows of an array of corners, as in ATTRIBUTES


@dataclass(frozen=True)
class AssembledObj:
    """Where a scene's faces came from."""

    elements: dict[str, ObjElements]  # by keyword
    lists: tuple[Floats, Floats, Floats]  # v, vt and vn, as written
    offsets: list[tuple[str, Ints]]  # each mesh's keyword, and its faces as offsets into `corners`


def read(source: ModelFile) -> Scene:
    return read_assembled(source, Statements(source))[0]


def read_assembled(source: ModelFile, statements: Statements) -> tuple[Scene, AssembledObj]:
    attributes, parts = VertexAttributes(statements), list(statements.parts)
    model, found = AssembledObj({}, attributes.lists, []), []
    for kind, chunks in statements.elements.items():
        elements = model.elements[kind] = _concatenate_elements(chunks)
        attributes.check(source, elements)
        primitives = _assemble_primitives(kind, elements, attributes.positions)
        found += [(number, kind, offsets) for number, offsets in _split_by_part(*primitives)]
    if not statements.elements and len(attributes.positions):  # bare vertices are a point cloud
        finite = select_finite_points(source, attributes.positions)
        points = np.arange(len(attributes.positions))[finite]
        model.elements["p"] = ObjElements(points[None], *np.zeros((3, len(points)), int))
        found = [(0, "p", np.arange(len(points))[:, None])]
        if statements.attributes["vt"] or statements.unknown:
            source.warn("It has no faces, and is shown as points; it may be cut off.")

    groups = Counter(block for block, _ in {(parts[k].block, parts[k].group) for k, *_ in found})
    meshes = []
    for number, kind, offsets in sorted(found, key=lambda entry: entry[0]):
        part, corners = parts[number], model.elements[kind].corners
        # If an object has only one group, prefer the object's name.
        names = (part.object, part.group) if groups[part.block] == 1 else (part.group, part.object)
        name = names[0] or names[1] or source.path.stem
        mtl = statements.library.resolve(part.material)
        for chunk in attributes.split_by_texture(corners, offsets, mtl):
            meshes.append(attributes.build_mesh(name, corners.take(chunk, axis=1), mtl))
            model.offsets.append((kind, chunk))
    return Scene(meshes, name=source.path.name, warnings=source.warnings), model


def _concatenate_padded(arrays: list[Floats], min_width: int, fill: float) -> Floats:
    """Concatenate arrays of different widths, padding them to at least `min_width` columns."""
    width = max([min_width, *(array.shape[1] for array in arrays)])
    padded = [np.pad(a, ((0, 0), (0, width - a.shape[1])), constant_values=fill) for a in arrays]
    return np.concatenate([np.empty((0, width)), *padded])


def _concatenate_elements(chunks: list[ObjElements]) -> ObjElements:
    shape = max(len(p.corners) for p in chunks), sum(p.corners.shape[1] for p in chunks)
    corners = np.full(shape, ABSENT)
    start = 0
    for chunk in chunks:
        rows, length = chunk.corners.shape
        corners[:rows, start : start + length] = chunk.corners
        start += length
    columns = zip(*((p.counts, p.parts, p.lines) for p in chunks), strict=True)
    return ObjElements(corners, *map(np.concatenate, columns))


def _assemble_primitives(kind: str, elements: ObjElements, positions: Floats) -> tuple[Ints, Ints]:
    """Return triangles, segments or points, as offsets into the corners, and their parts."""
    counts, v = elements.counts, elements.corners[V]
    if len(v) and not 0 <= v.min() <= v.max() < len(positions):
        offset = np.argmax((v < 0) | (v >= len(positions)))
        which = f"vertex {v[offset] + 1}" if v[offset] >= 0 else "a vertex before the first"
        raise InputError(
            f"line {elements.line_of(offset)}: {which} is out of range: "
            f"there are {len(positions)}, counted from 1; export it again"
        )
    if kind == "f" and are_triangles(counts):
        return np.arange(len(v)).reshape(-1, 3), elements.parts
    owners = np.repeat(np.arange(len(counts)), counts)
    if kind == "f":
        offsets = triangulate(positions, v, counts)
    elif kind == "l":
        offsets = np.flatnonzero(owners[1:] == owners[:-1])[:, None] + (0, 1)
    else:
        offsets = np.arange(len(v))[:, None]
    return offsets, elements.parts[owners[offsets[:, 0]]]


def _split_by_part(offsets: Ints, parts: Ints) -> Iterator[tuple[int, Ints]]:
    if (np.diff(parts) < 0).any():
        order = np.argsort(parts, kind="stable")
        offsets, parts = offsets[order], parts[order]
    starts = np.flatnonzero(np.diff(parts, prepend=-1))
    yield from zip(parts[starts].tolist(), np.split(offsets, starts[1:]), strict=False)


class VertexAttributes:
    """The positions, colours, texture coordinates and normals that corners index."""

    def __init__(self, statements: Statements) -> None:
        v = _concatenate_padded(statements.attributes["v"], 3, np.nan)
        self.positions, self._colors = v[:, :3], normalize_colors(v[:, 3:])
        self._colored = np.asarray(~np.isnan(v[:, 3:]).all(axis=1))
        self._uv = _concatenate_padded(statements.attributes["vt"], 2, 0)
        self._normals = _concatenate_padded(statements.attributes["vn"], 3, 0)
        self.lists = v, self._uv, self._normals

    def check(self, source: ModelFile, elements: ObjElements) -> None:
        """Warn of out-of-range vt and vn indices, unless the exporter omitted the whole list."""
        for row, entries, name in zip(
            elements.corners[VT:], (self._uv, self._normals), ATTRIBUTES[VT:], strict=False
        ):
            if len(entries) and len(row) and (row.max() >= len(entries) or row.min() < ABSENT):
                offset = np.argmax((row >= len(entries)) | (row < ABSENT))
                line = elements.line_of(offset)
                source.warn(f"Line {line} uses a {name} that is out of range, so it is ignored.")

    def split_by_texture(self, corners: Ints, offsets: Ints, mtl: MtlMaterial) -> list[Ints]:
        """Split off a part's faces that have no UVs, so that the rest keep the texture."""
        chunks = [offsets]
        if mtl.texture and len(corners) > VT:
            indices = corners[VT][offsets]
            mapped = np.all((indices >= 0) & (indices < len(self._uv)), axis=1)
            chunks = [offsets[mapped], offsets[~mapped]]
        return [chunk for chunk in chunks if chunk.size]

    def build_mesh(self, name: str, corners: Ints, mtl: MtlMaterial) -> Mesh:
        """Build one mesh. It has a texture or normals only if every corner has a valid index."""
        lengths = (len(self.positions), len(self._uv) if mtl.texture else 0, len(self._normals))
        rows = {
            k: row.ravel()
            for k, (row, length) in enumerate(zip(corners, lengths, strict=False))
            if 0 <= row.min() <= row.max() < length
        }
        unique, faces = _deduplicate(list(rows.values()))
        indices = {k: row[unique] for k, row in rows.items()}
        if VT not in indices:
            mtl = replace(mtl, image=None, mask=None, maps=PLAIN)
        # Ignore the colour if there is a texture: exporters leave arbitrary values, even black.
        color = np.array([*((1, 1, 1) if mtl.image else mtl.color), mtl.opacity])
        if not mtl.image and (colored := self._colored[indices[V]]).any():
            color = np.tile(color, (len(unique), 1))
            color[colored, :3] = self._colors[indices[V][colored]]
        uv = None
        if used := mtl.image or mtl.mask:
            uv = flip_v(np.nan_to_num(self._uv[indices[VT]]) * used.scale + used.offset)
        return Mesh(
            self.positions[indices[V]],
            faces.reshape(corners.shape[1:]),
            name,
            normals=usable_normals(self._normals[indices[VN]]) if VN in indices else None,
            double_sided=True,
            color=color,
            material=mtl.material,
            uv=uv,
        )


def _deduplicate(rows: list[Ints]) -> tuple[Ints, Ints]:
    """Deduplicate corners. Return one corner for each unique vertex, and each corner's vertex.

    Most corners at one position also share their other attributes, so only those on seams need
    sorting.
    """
    used, inverse = compact_indices(rows[0])
    unique = np.empty(len(used), dtype=np.int64)
    unique[inverse] = np.arange(len(inverse))
    for row in rows[1:]:
        if len(seams := np.flatnonzero(row[unique][inverse] != row)):
            keys = inverse[seams] * (int(row.max()) + 1) + row[seams]
            _, first, new = np.unique(keys, return_index=True, return_inverse=True)
            inverse[seams], unique = len(unique) + new, np.append(unique, seams[first])
    return unique, inverse
