"""Look at one view: which faces lie on or just behind each other, and which are drawn wrongly?"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from nearfar.analysis.reference import best_mapping
from nearfar.flicker.faces import Faces
from nearfar.flicker.pairs import Pairs, Relation, related
from nearfar.geometry.arrays import Bools, Floats, Ints
from nearfar.geometry.depth import DepthFormat
from nearfar.gpu.peeler import MOST_LAYERS, NOTHING, Layer
from nearfar.gpu.pipeline import Pipeline
from nearfar.scene.camera import AUTO, Camera, axes_of, planes_of
from nearfar.scene.material import Alpha
from nearfar.scene.mesh import material_of
from nearfar.scene.planes import fit_planes
from nearfar.scene.scene import Scene
from nearfar.scene.view import View

REACH = 0.01  # faces further apart than this share of their depth matter only if seen to fight


@dataclass(frozen=True)
class Contacts:
    """Pixels at which two faces are coplanar or apart, and the pair at each."""

    pairs: Pairs
    pixels: Ints
    which: Ints  # index into the pairs
    depths: Floats

    def where(self, wanted: Bools | Ints) -> "Contacts":
        return Contacts(self.pairs, self.pixels[wanted], self.which[wanted], self.depths[wanted])

    def of(self, relation: Relation) -> "Contacts":
        return self.where(self.pairs.relation[self.which] == relation)

    def slant(self, camera: Camera) -> Floats:
        """Return by how much a gap is longer along the view axis than across the faces."""
        pairs = self.pairs
        if camera.ortho is not None:
            facing = np.abs(pairs.normal @ axes_of(camera)[2])[self.which]
        else:
            heights = np.einsum("pk,pk->p", pairs.normal, pairs.point - camera.eye)
            facing = np.abs(heights)[self.which] / self.depths
        return np.asarray(1 / np.maximum(facing, 1e-9))


class Surveyor:
    """Call every method with the pipeline's context current."""

    def __init__(self, pipeline: Pipeline, scene: Scene) -> None:
        self.pipeline, self.scene = pipeline, scene
        self.faces = Faces(scene, pipeline.face_order(scene))
        blends = [material_of(m).alpha is Alpha.BLEND for m in scene.objects if len(m.faces)]
        self._glass = (True, False) if any(blends) and not all(blends) else (True,)

    def looks(self, view: View) -> Iterator["Look"]:
        """Glass may fight, and so may what is seen through it. So look with it and without."""
        for glass in self._glass:
            yield Look(self, view, glass)


class Look:
    """What the view would show with the best depth buffer, and no near or far plane."""

    def __init__(self, surveyor: Surveyor, view: View, glass: bool) -> None:
        self._surveyor, self._glass, self._peeler = surveyor, glass, surveyor.pipeline.peeler
        near = view.camera.near
        # An orthographic camera with a negative near plane sees behind its eye.
        open_planes = replace(
            view.camera, near=near if near != AUTO and near < 0 else AUTO, far=AUTO
        )
        self.unclipped = fit_planes(surveyor.scene, open_planes, view.aspect, view.cull)
        mapping = best_mapping(view.camera, surveyor.pipeline.driver.clip_control)
        self._best = View(self.unclipped, view.size, mapping, DepthFormat.FLOAT_32, cull=view.cull)
        self._asked = view
        self.front = self._peeler.front(surveyor.scene, self._best, glass)

    @cached_property
    def view(self) -> View:
        """The view that was asked for, with numbers for its planes."""
        view = self._asked
        if view.camera.near == view.camera.far == AUTO:
            return replace(view, camera=self.unclipped)
        return replace(
            view, camera=fit_planes(self._surveyor.scene, view.camera, view.aspect, view.cull)
        )

    @cached_property
    def covered(self) -> Bools:
        return np.asarray(self.front.faces != NOTHING)

    def clipped(self, view: View) -> tuple[Ints, Ints]:
        """Return the pixels whose surface the near plane cuts away, and those that far does."""
        (near, far), depths = planes_of(view.camera), self.front.depths
        if view.depth_clamp or (
            near <= planes_of(self.unclipped)[0] and far >= planes_of(self.unclipped)[1]
        ):
            return np.empty(0, np.int64), np.empty(0, np.int64)
        return np.flatnonzero(self.covered & (depths < near)), np.flatnonzero(
            self.covered & (depths > far)
        )

    def _contacts(self, pixels: Ints, first: Ints, second: Ints) -> Contacts:
        """Neighbouring pixels mostly show one pair, so only the start of each run is sorted."""
        count = len(self._surveyor.faces)
        keys = first.astype(np.int64) * count + second
        starts = np.flatnonzero(np.diff(keys, prepend=-1))
        distinct, runs = np.unique(keys[starts], return_inverse=True)
        pairs = related(self._surveyor.faces, distinct // count, distinct % count)
        which = np.repeat(runs, np.diff(starts, append=len(keys)))
        return Contacts(pairs, pixels, which, self.front.depths[pixels])

    def overlaps(self) -> list[Contacts]:
        """Peel the layers behind the front, for as long as one more could matter.

        Call it before anything else is drawn. Only pairs with a face in front are visible, but of
        several coplanar faces each is in front as much as the others.
        """
        (width, height), camera, curve = self._best.size, self.view.camera, self.view.curve
        found: list[Contacts] = []
        fronts: list[tuple[Layer, Bools]] = [(self.front, self.covered)]
        undecided, rows = self.covered, range(height)
        for depth in range(1, MOST_LAYERS):
            reach = REACH, REACH * (camera.ortho or 0)
            layer = self._peeler.behind(
                self._surveyor.scene, self._best, self._glass, depth, reach, rows
            )
            present = undecided & (layer.faces != NOTHING)
            for other, in_front in fronts:
                if len(pixels := np.flatnonzero(present & in_front)):
                    contacts = self._contacts(pixels, other.faces[pixels], layer.faces[pixels])
                    found.append(contacts)
                    if other is self.front:
                        newest = contacts
            if not present.any():
                break
            relation, gaps = newest.pairs.relation[newest.which], newest.pairs.gap[newest.which]
            hides = (relation == Relation.ITSELF) | (relation == Relation.COPLANAR)
            apart = np.flatnonzero(relation == Relation.APART)
            hides[apart] = gaps[apart] < 2 * curve.step(
                np.clip(newest.depths[apart], curve.near, curve.far)
            )
            if not len(open_pixels := newest.pixels[hides]):
                break
            undecided, level = np.zeros((2, width * height), dtype=bool)
            undecided[open_pixels] = level[newest.pixels[hides & (gaps == 0)]] = True
            fronts.append((layer, level))
            rows = range(open_pixels[0] // width, open_pixels[-1] // width + 1)
        return found

    def fights(self, view: View) -> Contacts:
        """Return where these settings show a face that truly lies behind another.

        A tie goes to the face drawn last, or in a second drawing to the first. So the order in
        which a file lists its faces makes no difference.
        """
        near, far = (-np.inf, np.inf) if view.depth_clamp else planes_of(view.camera)
        pixels, shown = [], []
        for ties_to_first in (False, True):
            faces = self._peeler.front(self._surveyor.scene, view, self._glass, ties_to_first).faces
            wrong = np.flatnonzero(faces != self.front.faces)
            depths = self.front.depths[wrong]
            wrong = wrong[
                (faces[wrong] != NOTHING) & self.covered[wrong] & (depths > near) & (depths < far)
            ]
            pixels.append(wrong)
            shown.append(faces[wrong])
        wrong = np.concatenate(pixels)
        return self._contacts(wrong, self.front.faces[wrong], np.concatenate(shown)).of(
            Relation.APART
        )
