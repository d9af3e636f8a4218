"""Show where findings are: all of them on the whole model, and each in its surroundings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from PIL import Image, ImageDraw

from nearfar.diagnostics.findings import Detection
from nearfar.diagnostics.sampler import LayerSampler
from nearfar.diagnostics.viewpoints import look_from
from nearfar.geometry.arrays import Pair, Size, Triple, as_triple
from nearfar.geometry.points import homogeneous
from nearfar.gpu.depth_peeling import NO_FACE, Region
from nearfar.gpu.render_target import Output
from nearfar.scene.camera import AUTO, Camera
from nearfar.scene.scene import drawn_points
from nearfar.scene.spatial.planes import fit_planes
from nearfar.scene.trace import trace_point
from nearfar.scene.view import View
from nearfar.utils import theme
from nearfar.utils.fonts import Face, font

OVERVIEW = (1280, 960)  # both kinds of picture are drawn at twice the size that they are shown at
SURROUNDINGS = (960, 540)
SIDES = ((25, 35), (25, 215))  # elevation and azimuth
PULL_BACK = 4  # times the height that the close-up shows
MIN_HEIGHT, MAX_HEIGHT = 0.25, 0.75  # of the model's diagonal
DEPTH_SLACK = 6  # pixel widths: a point this far behind the front surface is still in sight
RING_RADIUS, BADGE_RADIUS, LINE_WIDTH = 12, 22, 4


@dataclass(frozen=True)
class Mark:
    pixel: Pair  # from the top left
    depth: float
    is_in_sight: bool


class MarkedPicture:
    """A picture of the scene, on which points can be marked."""

    def __init__(self, sampler: LayerSampler, view: View) -> None:
        camera = fit_planes(sampler.scene, view.camera, view.aspect, view.cull)
        self._view = view = sampler.with_best_buffer(View(camera, view.size, cull=view.cull))
        front = sampler.peeler.first_layer(sampler.scene, view, False, Region.whole(view.size))
        self._depths = np.where(front.faces == NO_FACE, np.inf, front.depths)[::-1]
        renderer = sampler.peeler.renderer
        target = renderer.get_target(view)
        renderer.render(sampler.scene, view, target, (), samples=1)
        self._image = Image.fromarray(target.read(Output.COLOR))
        self._taken: list[Pair] = []  # the centres of rings and badges

    def locate(self, point: Triple) -> Mark | None:
        """Return None for a point that is outside the picture."""
        view = self._view
        trace = trace_point(homogeneous(point), replace(view, depth_clamp=True))
        if trace.window is None or trace.outside:
            return None
        x, y, depth = trace.window[0], view.size[1] - trace.window[1], -trace.eye[2]
        slack = DEPTH_SLACK * float(view.camera.lens.height_at(depth)) / view.size[1]
        front = self._depths[min(int(y), view.size[1] - 1), min(int(x), view.size[0] - 1)]
        return Mark((x, y), depth, bool(front > depth - slack))

    def draw_ring(self, mark: Mark, radius: float = RING_RADIUS) -> None:
        """The ring is dashed if the point is behind something."""
        draw, (x, y) = ImageDraw.Draw(self._image), mark.pixel
        box = (x - radius, y - radius, x + radius, y + radius)
        for start in range(0, 360, 60):
            end = start + (60 if mark.is_in_sight else 35)
            draw.arc(box, start, end, theme.Z_FIGHTING, LINE_WIDTH)
        self._taken.append(mark.pixel)

    def draw_badge(self, mark: Mark, label: str) -> None:
        draw, point = ImageDraw.Draw(self._image), np.array(mark.pixel)
        center = self._place_badge(mark.pixel)
        towards = (center - point) / math.dist(center, mark.pixel)
        draw.line([*(point + RING_RADIUS * towards), *center], theme.Z_FIGHTING, LINE_WIDTH)
        draw.circle(center, BADGE_RADIUS, theme.PANEL, theme.Z_FIGHTING, LINE_WIDTH)
        draw.text(center, label, theme.TEXT, font(1.1 * BADGE_RADIUS, Face.BOLD), "mm")
        self._taken.append(center)

    def _place_badge(self, pixel: Pair) -> Pair:
        """Take the first free place on a spiral around the point, away from the image's centre."""
        size = np.array(self._image.size)
        outwards = math.atan2(*(pixel - size / 2)[::-1])
        for step in range(200):
            angle, distance = outwards + 2.4 * step, (2.5 + step / 6) * BADGE_RADIUS
            x, y = pixel[0] + distance * math.cos(angle), pixel[1] + distance * math.sin(angle)
            is_inside = min(x, y, size[0] - x, size[1] - y) > BADGE_RADIUS
            if is_inside and all(math.dist((x, y), b) > 2.2 * BADGE_RADIUS for b in self._taken):
                break
        return x, y

    def finish(self) -> Image.Image:
        return self._image.reduce(2)


def draw_overview(
    sampler: LayerSampler, settings: View, detections: Sequence[Detection]
) -> list[Image.Image]:
    """Show the model from two sides, and number each finding on the side that shows it better."""
    points, camera = drawn_points(sampler.scene), _make_camera(settings)
    pictures = [
        MarkedPicture(sampler, _with_camera(settings, look_from(camera, side, points, 4 / 3)))
        for side in SIDES
    ]
    badges = []
    for number, detection in enumerate(detections, 1):
        marks = [(mark, one) for one in pictures if (mark := one.locate(detection.position))]
        if marks:
            mark, picture = min(marks, key=lambda pair: (not pair[0].is_in_sight, pair[0].depth))
            picture.draw_ring(mark)
            badges.append((picture, mark, str(number)))
    for picture, mark, label in badges:
        picture.draw_badge(mark, label)
    return [picture.finish() for picture in pictures]


def draw_surroundings(sampler: LayerSampler, detection: Detection) -> tuple[Image.Image, bool]:
    """Stand back from a close-up. Return the picture, and True if it had to be a cutaway."""
    close, diagonal = detection.view.camera, sampler.faces.diagonal
    shown = float(close.lens.height_at(detection.distance))
    height = min(max(PULL_BACK * shown, MIN_HEIGHT * diagonal), MAX_HEIGHT * diagonal)
    camera = _make_camera(detection.view)
    distance = height / float(camera.lens.height_at(1.0))
    eye = detection.position + distance * close.view_rotation[2]
    camera = replace(camera, eye=as_triple(eye), target=detection.position)

    picture = MarkedPicture(sampler, _with_camera(detection.view, camera, SURROUNDINGS))
    mark = picture.locate(detection.position)
    is_blocked = mark and not mark.is_in_sight and detection.is_in_sight
    if is_cutaway := bool(is_blocked and distance > detection.distance):
        camera = replace(camera, near=distance - detection.distance)
        picture = MarkedPicture(sampler, _with_camera(detection.view, camera, SURROUNDINGS))
        mark = picture.locate(detection.position)
    if mark:
        picture.draw_ring(mark, 3 * RING_RADIUS)
    return picture.finish(), is_cutaway


def _make_camera(settings: View) -> Camera:
    up = settings.camera.up
    return Camera(settings.camera.eye, settings.camera.target, up=up, near=AUTO, far=AUTO)


def _with_camera(settings: View, camera: Camera, size: Size = OVERVIEW) -> View:
    return View(camera, size, cull=settings.cull)
