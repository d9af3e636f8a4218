"""The one object of a PLY or an OFF, as meshes."""

from dataclasses import dataclass

import numpy as np

from nearfar.formats.polygons import are_triangles, check_polygons, triangulate
from nearfar.geometry.arrays import Floats, Ints
from nearfar.scene.material import Material, Texture
from nearfar.scene.mesh import DEFAULT_COLOR, FinishedMesh, Mesh, check_numbers, usable_normals


@dataclass
class Surface:
    name: str
    vertices: Floats
    indices: Ints  # the polygons' corners, end to end
    counts: Ints  # how many each polygon has
    normals: Floats | None = None
    vertex_colors: Floats | None = None
    face_colors: Floats | None = None
    texture: Texture | None = None
    corner_uv: Floats | None = None

    def meshes(self, edges: Ints | None = None) -> list[Mesh]:
        """With no polygons and no edges, the vertices are a cloud of points."""
        vertices, indices, counts = self.vertices, self.indices, self.counts
        check_polygons(vertices, indices, counts)
        color = DEFAULT_COLOR if self.vertex_colors is None else self.vertex_colors
        loose = [] if edges is None else [edges]
        if len(counts) and counts.min() < 3:
            starts = np.cumsum(counts) - counts
            loose += [indices[starts[counts == size, None] + np.arange(size)] for size in (2, 1)]
        if not len(counts) and not any(map(len, loose)):
            loose = [np.arange(len(vertices))[:, None]]
        others = [Mesh(vertices, faces, self.name, color=color) for faces in loose if len(faces)]
        return [self._polygons(), *others] if counts.max(initial=0) > 2 else others

    def _polygons(self) -> Mesh:
        vertices, indices, counts = self.vertices, self.indices, self.counts
        normals, colors = usable_normals(self.normals), self.vertex_colors
        if self.face_colors is not None or self.texture:  # then no corner is shared
            faces = triangulate(vertices, indices, counts)
            check_numbers(vertices, "vertices")  # while they have the numbers of the file
            vertices, normals = vertices[indices], None if normals is None else normals[indices]
            by_face = None if self.texture else self.face_colors
            colors = None if by_face is None else np.repeat(by_face, counts, axis=0)
        elif are_triangles(counts):
            faces = indices.reshape(-1, 3)
        else:
            faces = indices[triangulate(vertices, indices, counts)]
        plain = (1.0, 1.0, 1.0) if self.texture else DEFAULT_COLOR
        return FinishedMesh(
            vertices,
            faces,
            self.name,
            normals,
            double_sided=True,
            color=plain if colors is None else colors,
            material=Material(self.texture),
            uv=self.corner_uv,
        )


def unit_colors(colors: Floats) -> Floats:
    """Text formats write colours from 0 to 1 or from 0 to 255, and do not say which."""
    colors = np.nan_to_num(colors)
    return np.clip(colors / 255 if colors.max(initial=0) > 1.5 else colors, 0, 1)


def downward_v(uv: Floats) -> Floats:
    """OBJ and PLY count v from the bottom of the image, and we from the top."""
    return np.asarray(np.nan_to_num(uv, posinf=0, neginf=0) * (1, -1) + (0, 1))
