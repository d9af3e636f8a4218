"""Frustum culling and back-face culling on the CPU.

The remaining faces keep their order, since draw order decides ties in the depth test. Every test
allows for the GPU's rounding, so the image is the same with culling and without.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from nearfar.geometry.arrays import Bools, Box, Floats, Ints, Matrix4, Size, Triple
from nearfar.geometry.clipping import clip_planes
from nearfar.scene.spatial.clusters import CLUSTER_SIZE, Clusters, vertices_by_chunk
from nearfar.scene.view import View

ROUNDING = 2e-6  # a few operations in float32 err by less than this fraction of their terms
MIN_BACK_FACE_CULLING = 16_384  # faces in view; a software driver rejects fewer as fast itself


@dataclass(frozen=True)
class CullingFrustum:
    """The volume that a render pass can draw in."""

    eye: Triple
    clip_from_offset: Matrix4  # for camera-relative positions
    planes: Floats  # of clip space; nothing outside them is drawn
    snap: float = 0.0  # how far the rasterizer may move a vertex; in perspective, at distance 1
    to_eye: Floats | None = None  # the direction to the eye, in an orthographic view

    @classmethod
    def from_view(cls, view: View, scissor: Box, margin: float, subpixel_bits: int) -> Self:
        camera, clip_from_eye = view.camera, view.clip_from_eye
        planes = scissor_planes(scissor, view.size, margin)
        if not view.depth_clamp:
            planes = np.vstack([planes, clip_planes(view.mapping.ndc_range)[4:]])
        snap = math.inf  # a user's matrix may show either side of a face, so the GPU decides
        if camera.projection is None:
            snap = 2 / min(clip_from_eye.diagonal()[:2] * view.size) / 2**subpixel_bits
        to_eye = None if camera.is_perspective else camera.view_rotation[2]
        matrix = clip_from_eye @ camera.eye_from_offset
        return cls(camera.eye, matrix, planes, snap, to_eye)


def scissor_planes(scissor: Box, size: Size, margin: float) -> Floats:
    """Return the four planes of clip space around a scissor box, `margin` pixels outside it."""
    (left, bottom, width, height), (columns, rows) = scissor, size
    x0, x1 = 2 * (left - margin) / columns - 1, 2 * (left + width + margin) / columns - 1
    y0, y1 = 2 * (bottom - margin) / rows - 1, 2 * (bottom + height + margin) / rows - 1
    return np.array([(1, 0, 0, -x0), (-1, 0, 0, x1), (0, 1, 0, -y0), (0, -1, 0, y1)])


class AabbArray:
    """Axis-aligned boxes, stored so that one matrix product tests them all against every plane."""

    def __init__(self, centers: Floats, extents: Floats) -> None:
        self.origin: Floats = centers[0]
        self.centers, self.radii = (centers - self.origin).T.copy(), _length(extents.T)
        self.distances = _length(self.centers) + self.radii  # from the origin
        self._table = np.vstack([self.centers, extents.T, self.distances, np.ones(len(centers))])

    def in_view(self, frustum: CullingFrustum) -> Bools:
        """Return False for each box that is entirely outside one of the planes."""
        planes, offset = frustum.planes @ frustum.clip_from_offset, self.origin - frustum.eye
        errors = ROUNDING * np.abs(frustum.planes) @ np.abs(frustum.clip_from_offset)
        normals, error_by_distance = planes[:, :3], errors[:, :3].sum(axis=1)
        at_origin = normals @ offset + planes[:, 3]
        at_origin += error_by_distance * math.hypot(*offset) + errors[:, 3]
        weights = np.column_stack([normals, np.abs(normals), error_by_distance, at_origin])
        return np.asarray((weights @ self._table).min(axis=0) >= 0)


class Culler:
    def __init__(
        self, vertices: Floats, faces: Ints, sizes: Floats, by_facing: bool = True
    ) -> None:
        clusters = Clusters.build(vertices, faces, sizes)
        self._members, self._boxes = clusters.members, AabbArray(clusters.centers, clusters.extents)
        self._by_facing = by_facing and faces.shape[1] == 3 and len(faces) >= MIN_BACK_FACE_CULLING
        if self._by_facing:
            self._planes, self._widths = _facing_planes(
                vertices - self._boxes.origin, faces.take(self._members.ravel(), axis=0)
            )

    def visible_faces(
        self, frustum: CullingFrustum, keep_back_faces: bool, max_fraction: float
    ) -> Ints | None:
        """Return the indices of the faces to draw, in order, or None for all of them.

        Culling takes time too. So back faces are culled only if many faces are in view, and
        otherwise all are drawn if more than `max_fraction` is in view.
        """
        shown = np.flatnonzero(self._boxes.in_view(frustum))
        fraction = len(shown) / len(self._members)
        by_facing = self._by_facing and not keep_back_faces and frustum.snap < math.inf
        by_facing &= len(shown) * CLUSTER_SIZE >= MIN_BACK_FACE_CULLING
        if fraction > max_fraction and not by_facing:
            return None
        clusters = slice(None) if fraction > 0.8 and by_facing else shown  # a slice copies nothing
        indices = self._members[clusters].ravel()
        if by_facing:
            indices = indices.compress(~self._find_back_faces(frustum, clusters).ravel())
        kept = np.zeros(self._members.size, dtype=bool)  # faster than sorting
        kept[indices] = True
        return np.flatnonzero(kept)

    def _find_back_faces(self, frustum: CullingFrustum, clusters: slice | Ints) -> Bools:
        """Return True for the faces that are still back faces after subpixel snapping.

        Snapping can flip a sliver, but not a face whose screen area over perimeter exceeds `snap`.
        That ratio is at least `height / distance²` in perspective, or `height` if orthographic.
        """
        boxes = self._boxes
        eye = frustum.eye - boxes.origin
        distances = _length(boxes.centers[:, clusters] - eye[:, None]) + boxes.radii[clusters]
        if frustum.to_eye is None:
            viewer, error = (*eye, 1), ROUNDING * (boxes.distances[clusters] + math.hypot(*eye))
            least = (frustum.snap + ROUNDING) * distances**2
        else:
            viewer, error = (*frustum.to_eye, 0), np.array(ROUNDING)
            least = frustum.snap + ROUNDING * distances
        heights = np.einsum("kcf,k->cf", self._planes[:, clusters], np.array(viewer, np.float32))
        with np.errstate(over="ignore"):  # an infinite limit keeps its faces
            limits = (least / self._widths[clusters] + error).astype(np.float32)
        return np.asarray(heights < -limits[:, None])


class MovingCuller:
    """Culls whole objects by their boxes, and faces by the eye's position in model space."""

    def __init__(self, vertices: Floats, faces: Ints, face_counts: list[int]) -> None:
        self._counts, self._planes = np.array(face_counts), None
        self._radius = float(_length(vertices.T).max()) or 1.0
        # As in `_facing_planes`, in units of the radius. For small objects it would not pay.
        if faces.shape[1] == 3 and len(faces) > CLUSTER_SIZE * len(face_counts):
            a, b, c = (vertices / self._radius).T[:, faces.T].swapaxes(0, 1)
            perimeters = _length(b - a) + _length(c - a) + _length(c - b)
            normals = np.cross(b - a, c - a, axis=0) / np.maximum(2 * perimeters, 1e-100)
            self._planes = np.vstack([normals, -np.sum(normals * a, axis=0)]).astype(np.float32)

    def place(self, matrices: Floats, centers: Floats, extents: Floats) -> None:
        self._boxes, self._centers = AabbArray(centers, extents), centers
        if self._planes is None:
            return
        self._linear = self._radius * matrices[:, :3, :3]
        # The allowance for snapping holds only under a rotation and an even scale.
        products = self._linear.mT @ self._linear
        self._squares = np.maximum(products[:, 0, 0], 1e-100)
        errors = np.abs(products / self._squares[:, None, None] - np.eye(3)).reshape(-1, 9)
        self._is_similar = errors @ np.ones(9) < 1e-5

    def visible_faces(
        self, frustum: CullingFrustum, keep_back_faces: bool, max_fraction: float
    ) -> Ints | None:
        """As `Culler.visible_faces`."""
        shown = self._boxes.in_view(frustum)
        fraction = self._counts @ shown / self._counts.sum()
        by_facing = not keep_back_faces and frustum.snap < math.inf and frustum.to_eye is None
        by_facing &= self._planes is not None
        if fraction > max_fraction and not by_facing:
            return None
        if not by_facing or self._planes is None or not fraction:
            return np.flatnonzero(np.repeat(shown, self._counts))
        eyes = np.einsum("nji,nj->in", self._linear, frustum.eye - self._centers) / self._squares
        least = (frustum.snap + 1e-5) * (_length(eyes) + 1) ** 2
        limits = np.where(shown, np.where(self._is_similar, -least, -np.inf), np.inf)
        with np.errstate(over="ignore", invalid="ignore"):  # a vanishing scale keeps its faces
            terms = np.vstack([eyes, limits]).astype(np.float32)
            x, y, z, limits = np.repeat(terms, self._counts, axis=1) if len(shown) > 1 else terms
            heights = (
                x * self._planes[0] + y * self._planes[1] + z * self._planes[2] + self._planes[3]
            )
            return np.flatnonzero(~(heights < limits))


def _facing_planes(vertices: Floats, faces: Ints) -> tuple[Floats, Floats]:
    """Return 4 × cluster × face: planes whose normals are as long as area over perimeter.

    To suit float32, each is divided by its cluster's greatest such width. Those are returned too.
    """
    planes = np.empty((4, len(faces) // CLUSTER_SIZE, CLUSTER_SIZE), np.float32)
    widths, rows = np.empty(planes.shape[1]), slice(0, 0)
    for chunk in vertices_by_chunk(vertices, faces):
        a, b, c = chunk.reshape(3, 3, -1, CLUSTER_SIZE).swapaxes(0, 1)
        rows = slice(rows.stop, rows.stop + a.shape[1])
        u, v = b - a, c - a
        perimeters = _length(u) + _length(v) + _length(c - b)
        normals = np.cross(u, v, axis=0) / np.maximum(2 * perimeters, 1e-100)
        widths[rows] = np.maximum(_length(normals).max(axis=1), 1e-100)
        normals /= widths[rows, None]
        planes[:3, rows], planes[3, rows] = normals, -np.sum(normals * a, axis=0)
    return planes, widths


def _length(vectors: Floats) -> Floats:
    """Return the lengths of vectors whose x, y and z are along the first axis."""
    x, y, z = vectors
    return np.asarray(np.sqrt(x * x + y * y + z * z))
