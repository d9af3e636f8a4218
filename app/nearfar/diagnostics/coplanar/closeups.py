"""Aim a camera at an overlap, and confirm on the GPU that it can be seen."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nearfar.diagnostics.coplanar.exposure import find_culled
from nearfar.diagnostics.coplanar.groups import OverlapGroup, Sightline
from nearfar.diagnostics.coplanar.polygons import triangulate_overlaps
from nearfar.diagnostics.coplanar.visibility import find_inside_solids
from nearfar.diagnostics.faces import Faces
from nearfar.diagnostics.findings import Detection, Kind, Viewpoint
from nearfar.diagnostics.pairs import FacePairs
from nearfar.diagnostics.sampler import LayerSampler
from nearfar.geometry.arrays import Floats, Ints, as_triple
from nearfar.gpu.depth_peeling import NO_FACE, Region
from nearfar.scene.camera import Camera
from nearfar.scene.mesh import Mesh
from nearfar.scene.scene import Scene
from nearfar.scene.spatial.planes import round_significant
from nearfar.scene.view import View

CLOSE_UP_LABEL = "a close-up"
WIDTH = 320  # a close-up is drawn about this wide, since a model may need thousands
FOV, MIN_FOV, MAX_FOV = 45.0, 0.01, 90.0  # degrees
MARGIN = 1.4  # the image's height, over the overlap's
OUTSIDE_MARGIN = 4.0  # the same, for an overlap that is out of sight
ZOOMS = (1, 8, 64)  # a thin strip may show only from closer
ENOUGH_PIXELS = 50  # to recognise the place, and to measure a fix's error to 2%
MAX_CLEARANCE_USED = 0.9  # a camera stays clear of the wall behind it
MIN_DISTANCE = (
    1e-9  # of the largest coordinate. Nearer, float64 cannot tell the eye from its target
)
NEAR_FRACTION = 0.01  # of the distance, to clip nothing in front of the overlap
SLACK = (
    8  # in tolerances. At a slant, the depths of two coplanar faces differ by more than their gap
)
DEPTH_ROUNDING = 1e-4  # relative: two triangulations of one plane get different float32 depths
MAX_DRAWN = 20_000  # pairs; of a larger group, only the region that is aimed at is marked


class CloseUps:
    """Finds, for each overlap, a camera that shows it."""

    def __init__(self, sampler: LayerSampler, settings: View) -> None:
        self._sampler, self._settings = sampler, settings
        scale = max(settings.size[0] // WIDTH, 1)
        self._size = settings.size[0] // scale, max(settings.size[1] // scale, 1)
        self._culled = find_culled(sampler.search, settings)

    def take(self, group: OverlapGroup) -> Detection | None:
        """Return the overlap as a camera outside all solids sees it, or None if none does."""
        for line in group.sightlines:
            cameras = list(self._aim(line, self._measure_radius(group, line)))
            if cameras and group.is_enclosed:
                eyes = np.array([camera.eye for camera in cameras])
                is_inside = find_inside_solids(self._sampler.search, eyes, self._culled)
                cameras = [one for one, skip in zip(cameras, is_inside, strict=True) if not skip]
            if cameras and (best := self._try_cameras(group, line, cameras, see_through=False)):
                return best
        return None

    def take_from_outside(self, group: OverlapGroup) -> Detection | None:
        """Look towards an enclosed overlap from outside the model, and mark it where it hides."""
        if not (group.is_enclosed and group.sightlines):
            return None
        faces, line = self._sampler.faces, group.sightlines[0]
        distance = math.dist(line.point, faces.center) + faces.diagonal
        half_height = OUTSIDE_MARGIN * self._measure_radius(group, line)
        cameras = [self._place_camera(line, distance, half_height / zoom) for zoom in ZOOMS]
        return self._try_cameras(group, line, cameras, see_through=True)

    def _measure_radius(self, group: OverlapGroup, line: Sightline) -> float:
        """Return how far the sightline's region reaches from its point."""
        region = group.pairs.select(line.region[:MAX_DRAWN])
        outline = _outline_overlaps(self._sampler.faces, region)
        return float(np.linalg.norm(outline - line.point, axis=1).max())

    def _aim(self, line: Sightline, radius: float) -> Iterator[Camera]:
        """Yield cameras on the sightline. With no room to stand back, the lens is wider."""
        for zoom in ZOOMS:
            half_height = MARGIN * radius / zoom
            wanted = half_height / math.tan(math.radians(FOV / 2))
            distance = min(wanted, MAX_CLEARANCE_USED * line.clearance)
            if distance > MIN_DISTANCE * np.abs(line.point).max():
                yield self._place_camera(line, distance, half_height)

    def _place_camera(self, line: Sightline, distance: float, half_height: float) -> Camera:
        """Return a camera with round numbers, since they are printed in a command."""
        fov = min(2 * math.degrees(math.atan(half_height / distance)), MAX_FOV)
        return Camera(
            as_triple(line.point + distance * line.direction),
            as_triple(line.point),
            up=self._settings.camera.up,
            fov=max(float(f"{fov:.2g}"), MIN_FOV),
            near=round_significant(NEAR_FRACTION * distance, math.floor, digits=1),
            far=round_significant(distance + 2 * self._sampler.faces.diagonal, math.ceil, digits=1),
        )

    def _try_cameras(
        self, group: OverlapGroup, line: Sightline, cameras: list[Camera], see_through: bool
    ) -> Detection | None:
        """Return the first view that shows enough of the overlap, or else the best."""
        pairs = group.pairs
        if len(pairs.larger) > MAX_DRAWN:
            pairs = pairs.select(line.region[:MAX_DRAWN])
        points = _outline_overlaps(self._sampler.faces, pairs)
        overlap = Scene([Mesh(points, np.arange(len(points)).reshape(-1, 3), double_sided=True)])
        best = None
        for camera in cameras:
            view = replace(self._settings, camera=camera, size=self._size)
            slack = math.inf if see_through else SLACK * float(pairs.tolerance.max())
            pixels = self._find_pixels(overlap, view, slack)
            if len(pixels) > (len(best.pixels) if best else 0):
                best = Detection(
                    Kind.COPLANAR,
                    group.paths,
                    Viewpoint(CLOSE_UP_LABEL, replace(view, size=self._settings.size)),
                    view,
                    pixels,
                    distance=math.dist(camera.eye, line.point),
                    gap=0.0,
                    position=as_triple(line.point),
                    facing=group.facing,
                    is_in_sight=not see_through,
                )
            if len(pixels) >= ENOUGH_PIXELS:
                break
        return best

    def _find_pixels(self, overlap: Scene, view: View, slack: float) -> Ints:
        """Return the overlap's pixels in which nothing opaque is more than `slack` before it."""
        sampler, whole = self._sampler, Region.whole(view.size)
        exact = sampler.with_best_buffer(view)
        alone = sampler.peeler.first_layer(overlap, replace(exact, cull=False), True, whole)
        shows = alone.faces != NO_FACE
        if math.isfinite(slack) and shows.any():
            front = sampler.peeler.first_layer(sampler.scene, exact, False, whole)
            nearest_allowed = (1 - DEPTH_ROUNDING) * alone.depths - slack
            shows &= (front.faces == NO_FACE) | (front.depths >= nearest_allowed)
        return np.flatnonzero(shows)


def _outline_overlaps(faces: Faces, pairs: FacePairs) -> Floats:
    """Return the vertices of triangles that cover the overlaps."""
    return triangulate_overlaps(faces, pairs.smaller, pairs.larger).reshape(-1, 3)
