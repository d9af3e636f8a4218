"""Compare a repaired model with the original: its depth, its closed solids and its objects."""

from dataclasses import replace

import numpy as np

from nearfar.diagnostics.coplanar.search import CoplanarSearch
from nearfar.diagnostics.grouping import label_components, number_rows
from nearfar.diagnostics.holes import erode, find_depth_changes, list_ring_views
from nearfar.errors import InputError
from nearfar.geometry.arrays import Ints
from nearfar.geometry.clipping import NEXT
from nearfar.gpu.depth_peeling import DepthPeeler, Region
from nearfar.scene.camera import Camera
from nearfar.scene.scene import Scene

LARGE_MODEL = 200_000  # triangles; a larger one is drawn from every third view


def verify_depth(peeler: DepthPeeler, before: Scene, after: Scene) -> int:
    """Return how many single pixels changed, along new edges. Raise if an area did."""
    changed, views = 0, list_ring_views(before, Camera().up, None)
    is_large = sum(len(mesh.faces) for mesh in before.objects) > LARGE_MODEL
    if is_large:
        views = views[::3]
    for view in (replace(one, cull=cull) for one in views for cull in (True, False)):
        layers = (
            peeler.first_layer(s, view, True, Region.whole(view.size)) for s in (before, after)
        )
        if erode(mask := find_depth_changes(*layers), 2).any():
            raise InputError("the repair would change the model's shape, so nothing was written.")
        changed += int(mask.sum())
    return changed


def list_opened(before: CoplanarSearch, cut_faces: Ints, after: CoplanarSearch) -> list[str]:
    """Return the paths of the objects in which a cut opened a closed solid."""
    was_closed = np.setdiff1d(cut_faces, _find_open_faces(before, _list_paths(before, cut_faces)))
    names = _list_paths(before, was_closed)
    return sorted(_list_paths(after, _find_open_faces(after, names)))


def _list_paths(search: CoplanarSearch, faces: Ints) -> set[str]:
    return {search.faces.paths[k] for k in np.unique(search.faces.path_ids(faces))}


def _find_open_faces(search: CoplanarSearch, objects: set[str]) -> Ints:
    """A connected part of an object is closed if each edge is used equally in both directions."""
    faces = np.flatnonzero(search.faces.for_each_face(lambda mesh: mesh.path in objects))
    if not len(faces):
        return faces
    names, corners = search.faces.path_ids(faces), search.surfaces.corners[faces]
    vertices, starts = np.unique(
        names[:, None] * (corners.max() + 1) + corners, return_inverse=True
    )
    ends, starts = starts.reshape(-1, 3)[:, NEXT].ravel(), starts.ravel()
    edges = number_rows(np.minimum(starts, ends) * len(vertices) + np.maximum(starts, ends))
    parts = label_components(len(vertices), starts, ends)
    is_unpaired = np.bincount(edges, np.sign(ends - starts))[edges] != 0
    return faces[np.isin(parts[starts[::3]], parts[starts[is_unpaired]])]
