"""Apply a fix's change of geometry to a scene, so that the fix can be tried."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from nearfar.diagnostics.coplanar.search import CoplanarSearch
from nearfar.diagnostics.findings import Detection, Fix, Kind
from nearfar.diagnostics.grouping import split_by
from nearfar.diagnostics.sampler import LayerSampler
from nearfar.geometry.arrays import Floats, Ints, Pair
from nearfar.gpu.depth_peeling import NO_FACE, Layer, Region
from nearfar.scene.instancing import offset_faces, select_faces
from nearfar.scene.scene import Scene
from nearfar.scene.view import View


@dataclass(frozen=True)
class Detail:
    """The side of a finding that a fix changes. Each array has an entry for each pair."""

    faces: Ints
    others: Ints
    directions: Floats  # to move each face in, away from the other


def find_detail(search: CoplanarSearch, detection: Detection) -> Detail:
    """Choose the smaller surface of each pair. Of two objects, always choose the same one."""
    pairs, faces = detection.pairs, search.faces
    assert pairs
    is_smaller = search.ranks[pairs.smaller] <= search.ranks[pairs.larger]
    if len(detection.objects) == 2:
        names = faces.path_ids(np.where(is_smaller, pairs.smaller, pairs.larger))
        winner = np.bincount(names, search.surfaces.face_areas[pairs.smaller]).argmax()
        is_smaller = faces.path_ids(pairs.smaller) == winner
    chosen, others = np.where(
        is_smaller, [pairs.smaller, pairs.larger], [pairs.larger, pairs.smaller]
    )
    if detection.kind is Kind.PRECISION:
        signs = np.sign(pairs.height) * np.where(is_smaller, 1, -1)
        return Detail(chosen, others, signs[:, None] * pairs.normal)
    # Move all to their fronts, or all to their backs, as the face that the camera looks at needs.
    camera, normals = detection.view.camera, faces.normals(chosen)
    heights = np.einsum("nk,nk->n", normals, faces.triangles(chosen)[:, 0] - detection.position)
    distances = np.linalg.norm(faces.triangles(chosen).mean(axis=1) - detection.position, axis=1)
    nearest = np.argmin(np.abs(heights) + 1e-3 * distances)
    is_front = (
        normals[nearest] @ camera.towards_eye(np.subtract(detection.position, camera.eye)) > 0
    )
    return Detail(chosen, others, normals if is_front else -normals)


def apply_offsets(sampler: LayerSampler, fixes: Mapping[Detection, Fix]) -> Scene:
    """Return the scene with each finding's detail moved to its fix's gap. Faces keep their IDs."""
    moved, offsets = [], []
    for detection, fix in fixes.items():
        detail = find_detail(sampler.search, detection)
        faces, first = np.unique(detail.faces, return_index=True)
        moved.append(faces)
        offsets.append(detail.directions[first] * ((fix.gap or 0) - (detection.gap or 0)))
    faces, places = np.unique(np.concatenate(moved), return_inverse=True)
    totals = np.zeros((len(faces), 3))
    np.add.at(totals, places, np.concatenate(offsets))
    meshes, (objects, indices) = list(sampler.scene.objects), sampler.faces.locate(faces)
    for rows in split_by(objects):
        index = objects[rows[0]]
        meshes[index] = offset_faces(meshes[index], indices[rows], totals[rows])
    return Scene(meshes)


class EditedScene:
    """The scene with some faces removed or, given `polygon_offset`, drawn with that."""

    def __init__(self, sampler: LayerSampler, faces: Ints, polygon_offset: Pair | None) -> None:
        is_chosen, every = np.zeros(len(sampler.faces), bool), np.arange(len(sampler.faces))
        is_chosen[faces] = True
        meshes, originals = [], []
        objects, _ = sampler.faces.locate(every)
        for ids in split_by(objects):
            mesh, chosen = sampler.scene.objects[objects[ids[0]]], is_chosen[ids]
            meshes.append(select_faces(mesh, ~chosen, mesh.material) if chosen.any() else mesh)
            originals.append(ids[~chosen])
            if polygon_offset and chosen.any():
                material = replace(mesh.material, polygon_offset=polygon_offset)
                meshes.append(select_faces(mesh, chosen, material))
                originals.append(ids[chosen])
        self._peeler, self._scene = sampler.peeler, Scene(meshes)
        order = self._peeler.renderer.upload(self._scene).object_order
        self._originals = np.concatenate([*(originals[k] for k in order), [NO_FACE]])

    def draw(self, view: View, strict: bool = False) -> Layer:
        """Return the nearest faces, by the IDs that they have in the original scene."""
        layer = self._peeler.first_layer(self._scene, view, True, Region.whole(view.size), strict)
        return Layer(self._originals[layer.faces], layer.depths)
