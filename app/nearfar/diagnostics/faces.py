"""Look up the GPU's face IDs: each face's object, float64 triangle and rounding error."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from nearfar.diagnostics.opacity import find_opaque_faces
from nearfar.diagnostics.rounding import Rounding
from nearfar.geometry.arrays import Bools, Floats, Ints, unit
from nearfar.scene.framing import diagonal_length
from nearfar.scene.merging import merge_meshes
from nearfar.scene.mesh import Mesh
from nearfar.scene.scene import Scene

MAX_FACES_PER_VERTEX = 200


def _hash_points(points: Floats) -> Floats:
    return np.asarray(points[..., 0] + np.pi * points[..., 1] + np.e**2 * points[..., 2])


def dot_rows(a: Floats, b: Floats) -> Floats:
    """Return the dot products along the last axis."""
    return np.asarray(np.einsum("...k,...k->...", a, b))


def area_vectors(triangles: Floats) -> Floats:
    """Return each triangle's normal, with a length of twice its area."""
    return np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])


class Faces:
    """All triangles of a non-empty scene. `order` lists the objects in face ID order."""

    def __init__(self, scene: Scene, order: Sequence[int]) -> None:
        meshes, rounding = [scene.objects[index] for index in order], Rounding.infer(scene)
        self.order, self.rounding = np.array(order), rounding
        # An object is known by its path. Its meshes, such as one for each material, share that.
        self.names = {mesh.path: mesh.name for mesh in meshes}
        self.paths = sorted(self.names, key=lambda path: (self.names[path], path))
        self._starts = np.cumsum([0, *(len(mesh.faces) for mesh in meshes)])
        self.vertices, self.indices = merge_meshes(meshes)
        self.scene, self._meshes = scene, meshes
        self._vertex_starts = np.cumsum([0, *(len(mesh.vertices) for mesh in meshes)])
        self.center, self.diagonal = scene.bounds.mean(axis=0), diagonal_length(scene.bounds)
        self._errors = np.concatenate([rounding.position_error(mesh) for mesh in meshes])
        self._translations = np.array([mesh.transform[:3, 3] for mesh in meshes])
        numbers = {path: number for number, path in enumerate(self.paths)}
        self._path_ids = np.array([numbers[mesh.path] for mesh in meshes])
        ids: dict[object, int] = {}
        colors = (m.color.tobytes() if m.color.ndim == 1 else id(m) for m in meshes)
        keys = ((m.name, m.material, color) for m, color in zip(meshes, colors, strict=True))
        self._appearance_ids = np.array([ids.setdefault(key, len(ids)) for key in keys])

    @classmethod
    def in_scene_order(cls, scene: Scene) -> "Faces":
        return cls(scene, [index for index, mesh in enumerate(scene.objects) if len(mesh.faces)])

    def __len__(self) -> int:
        return len(self.indices)

    def _mesh_ids(self, faces: Ints) -> Ints:
        return np.searchsorted(self._starts, faces, "right") - 1

    def locate(self, faces: Ints) -> tuple[Ints, Ints]:
        """Return each face's index into `scene.objects`, and its index within that object."""
        mesh_ids = self._mesh_ids(faces)
        return self.order[mesh_ids], faces - self._starts[mesh_ids]

    def span(self, index: int) -> slice:
        """Return the faces of `scene.objects[index]`."""
        place = self._places[index]
        return slice(self._starts[place], self._starts[place + 1])

    @cached_property
    def _places(self) -> dict[int, int]:
        return {index: place for place, index in enumerate(self.order.tolist())}

    def index_by_name(self, faces: Ints) -> Ints:
        """Return each face's index, counting on through the objects that share its name."""
        return np.asarray(self._name_starts[self._mesh_ids(faces)] + self.locate(faces)[1])

    @cached_property
    def _name_starts(self) -> Ints:
        starts, totals = np.zeros(len(self.order), np.int64), Counter[str]()
        for k in np.argsort(self.order):
            starts[k] = totals[self._meshes[k].name]
            totals[self._meshes[k].name] += len(self._meshes[k].faces)
        return starts

    def for_each_face(self, test: Callable[[Mesh], bool]) -> Bools:
        """Test each mesh, and return the result for each face."""
        return np.repeat([test(mesh) for mesh in self._meshes], np.diff(self._starts))

    @cached_property
    def is_opaque(self) -> Bools:
        return find_opaque_faces(self._meshes)

    @cached_property
    def is_cut_out(self) -> Bools:
        """True where the texture decides, point by point, whether a face is opaque."""
        is_textured = self.for_each_face(
            lambda mesh: bool(mesh.material.texture) and not mesh.material.transmits
        )
        return is_textured & ~self.is_opaque

    def vertex_indices(self, faces: Ints) -> Ints:
        """Return each face's vertices within its object, in the order of `triangles`."""
        return np.asarray(self.indices[faces] - self._vertex_starts[self._mesh_ids(faces), None])

    def path_ids(self, faces: Ints) -> Ints:
        return np.asarray(self._path_ids[self._mesh_ids(faces)])

    def encode_paths(self, first: Ints, second: Ints) -> Ints:
        """Return one integer for the paths of each pair of faces, in either order."""
        low, high = np.sort([self.path_ids(first), self.path_ids(second)], axis=0)
        return np.asarray(low * len(self.paths) + high)

    def decode_paths(self, code: int) -> tuple[str, ...]:
        """Invert `encode_paths`. If both faces have the same path, return it once."""
        return tuple(self.paths[k] for k in sorted({*divmod(code, len(self.paths))}))

    def appearance_ids(self, faces: Ints) -> Ints:
        """Return an ID that is equal for objects with the same name, colour and material."""
        return np.asarray(self._appearance_ids[self._mesh_ids(faces)])

    def triangles(self, faces: Ints) -> Floats:
        return self.vertices.take(self.indices.take(faces, axis=0), axis=0)

    def normals(self, faces: Ints) -> Floats:
        return unit(area_vectors(self.triangles(faces)))

    @cached_property
    def _vertex_index(self) -> tuple[Floats, Ints]:
        """The sorted position hashes of all triangle vertices, and the face of each."""
        keys = _hash_points(self.vertices)[self.indices].ravel()
        order = np.argsort(keys)
        return keys[order], order // 3

    def has_opposite_face(self, faces: Ints) -> Bools:
        """Return True where each vertex is shared with an opposite face: a two-sided sheet."""
        if not len(faces):
            return np.zeros(0, dtype=bool)
        (keys, owners), queries = self._vertex_index, _hash_points(self.triangles(faces)).ravel()
        starts = np.searchsorted(keys, queries)
        counts = np.searchsorted(keys, queries, "right") - starts
        found = np.zeros(len(queries), dtype=bool)
        normals = np.repeat(self.normals(faces), 3, axis=0)
        for step in range(min(counts.max(), MAX_FACES_PER_VERTEX)):
            pending = np.flatnonzero(~found & (counts > step))
            neighbours = self.normals(owners[starts[pending] + step])
            found[pending] = np.sum(neighbours * normals[pending], axis=1) < -0.99
        return np.asarray(found.reshape(-1, 3).all(axis=1))

    def position_error(self, faces: Ints) -> tuple[Floats, Floats]:
        """Return the two errors of `Rounding.position_error`, at each face's worst vertex."""
        binary, decimal = np.maximum.reduce(
            self._errors.take(self.indices[faces].T, axis=0)
        ).swapaxes(0, 1)
        return binary, decimal

    def magnitudes(self, faces: Ints) -> Floats:
        """Return each face's largest coordinate, but no more than suits a model of this size."""
        return np.asarray(self._magnitudes.take(self.indices[faces].T).max(axis=0))

    @cached_property
    def _magnitudes(self) -> Floats:
        # Numbers that float32 cannot hold were not rounded to it at this distance from the origin.
        limit = (16 if self.rounding.float32 else 1) * self.diagonal
        return np.asarray(np.abs(self.vertices.T.copy()).max(axis=0).clip(0, limit))

    def translations(self, faces: Ints) -> Floats:
        return np.asarray(self._translations[self._mesh_ids(faces)])
