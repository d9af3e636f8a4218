"""Find exact duplicates, which may be removed whatever share of an object they are."""

from collections import defaultdict
from functools import cache

import numpy as np

from nearfar.diagnostics.coplanar.search import CoplanarSearch
from nearfar.diagnostics.grouping import match_rows, split_by
from nearfar.geometry.arrays import Bools, Ints


class Duplicates:
    def __init__(self, search: CoplanarSearch) -> None:
        self._faces, self._corners = search.faces, search.surfaces.corners
        self._under = defaultdict(list)  # the objects at or below each path
        for index in self._faces.order.tolist():
            nodes = self._get_path(index).split("/")
            for depth in range(len(nodes)):
                self._under["/".join(nodes[: depth + 1])].append(index)
        self._sign_object, self._sign_node = cache(self._hash_object), cache(self._hash_node)

    def _get_path(self, index: int) -> str:
        return self._faces.scene.objects[index].path

    def find_copied_faces(self, winners: Ints, losers: Ints) -> Bools:
        """Return True for each pair whose loser is a copy, within one object or as a whole one."""
        first, second = self._faces.locate(np.array([winners, losers]))[0]
        is_copy = (np.sort(self._corners[winners]) == np.sort(self._corners[losers])).all(axis=1)
        rows = np.flatnonzero(is_copy & (first != second))
        for members in (rows[part] for part in split_by(match_rows(first[rows], second[rows]))):
            is_copy[members] = self._is_copy(int(first[members[0]]), int(second[members[0]]))
        return np.asarray(is_copy)

    def _is_copy(self, original: int, copy: int) -> bool:
        """Two vehicles at one origin may share a wheel, so compare all that the copy is part of."""
        if self._sign_object(original) != self._sign_object(copy):
            return False
        first, second = (self._get_path(index).split("/") for index in (original, copy))
        differences = (k for k, (a, b) in enumerate(zip(first, second, strict=False)) if a != b)
        if (depth := next(differences, None)) is None:  # one holds the other
            return True
        one, two = (self._sign_node("/".join(nodes[: depth + 1])) for nodes in (first, second))
        return two <= one

    def _hash_node(self, path: str) -> frozenset[int]:
        return frozenset(map(self._sign_object, self._under[path]))

    def _hash_object(self, index: int) -> int:
        """Hash its triangles with their colours and texture coordinates, in whatever order."""
        mesh, faces = self._faces.scene.objects[index], np.r_[self._faces.span(index)]
        vertices, material = self._faces.vertex_indices(faces).ravel(), mesh.material
        columns = [
            self._corners[faces].reshape(-1, 1),
            np.repeat(np.sort(self._corners[faces]), 3, axis=0),
            np.broadcast_to(mesh.color, (len(mesh.vertices), mesh.color.shape[-1]))[vertices],
            *([] if mesh.uv is None else [mesh.uv[vertices]]),
        ]
        rows = np.hstack(columns) + 0.0
        emission = material.emission and (material.emission.color, material.emission.image)
        return hash((rows[np.lexsort(rows.T)].tobytes(), material, emission))
