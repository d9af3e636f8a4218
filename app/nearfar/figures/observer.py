"""The observer: a camera seen from outside, on its way from eye space to perspective space."""

import math

import numpy as np

from nearfar.figures.figure import Figure, FigureScene
from nearfar.figures.flat import Flat, Shot
from nearfar.figures.frusta import EYE, frustum, section
from nearfar.figures.marks import Spot
from nearfar.figures.pane import Board, Pane
from nearfar.figures.space import HALF_FOV, Space, Watched
from nearfar.geometry.arrays import Floats, Matrix4, as_triple, box_corners
from nearfar.geometry.morph import handedness, morph
from nearfar.geometry.points import euclidean, transform
from nearfar.geometry.transforms import placement
from nearfar.pictures.colors import AXIS, BLUE, GOLD, MUTED, TEXT, VIOLET
from nearfar.scene.camera import Camera, eye_from_world, planes_of
from nearfar.scene.framing import size_of
from nearfar.scene.scene import Scene, stage_of
from nearfar.scene.view import Observer, View
from nearfar.text import typeset

CAPTION = (
    "The camera keeps what lies inside its frustum; the grey rest is clipped. The projection "
    "matrix and the divide turn that frustum into a box: rays from the eye become parallel, and "
    "all that is distant crowds against the far plane."
)
STAGES = {0.0: "eye space", 1.0: "perspective space"}
SLICES = 10


def figure_of(scene: Scene, view: View) -> Figure:
    """Return the page that shows this view of the scene. Its planes are numbers."""
    heading = "The camera's own picture"
    if not isinstance(scene, FigureScene):
        return _observing(scene, Shot(heading, view, view.aspect), view)
    figure = scene.figure(view)
    if not view.observer:
        return figure
    drawings = [pane for pane in figure.panes if not isinstance(pane, Board)]
    own = next((pane for pane in drawings if isinstance(pane, Shot)), drawings[0])
    own.heading, own.weight, own.below, own.tables = heading, 1, False, []
    return _observing(scene, own, view)


def _observing(scene: Scene, own: Pane, view: View) -> Figure:
    own.aspect = own.aspect or 4 / 3
    watched = own.view if isinstance(own, Shot) else View(own.camera(own.aspect), view.size)
    watched, observer = watched.shaped(own.aspect), view.observer or Observer()
    reach, share = _reach(scene, own, watched.camera), observer.morph
    panes = [own, _profile(watched, reach, share), _outside(own, watched, reach, observer)]
    stage = STAGES.get(share, f"{share:.0%} of the way to perspective space")
    return Figure("The camera from outside", stage, CAPTION, panes)


def _reach(scene: Scene, own: Pane, camera: Camera) -> float:
    """Return the depth up to which there is something to see. The far plane may dwarf it."""
    near, far = planes_of(camera)
    stage = stage_of(scene)
    if stage:
        subject = math.dist(camera.eye, stage.focus.mean(axis=0)) + size_of(stage.focus) / 8
    elif isinstance(own, Shot):
        subject = float(np.linalg.norm(box_corners(scene.bounds) - camera.eye, axis=1).max())
    else:
        subject = 1.3 * math.dist(camera.eye, camera.target)
    subject = max(subject, 2 * abs(near))
    return far if far < 4 * subject else subject


def model_from_eye(view: View, reach: float, share: float) -> Matrix4:
    """Return the morph. Its flip of z is undone after it, so that nothing is seen mirrored."""
    near, _ = planes_of(view.camera)
    scale = 2 / max(reach - near, section(view.camera, view.aspect, reach)[2, 1])
    start = placement((0, 0, scale * (near + reach) / 2), scale=scale)
    clip_from_eye = view.clip_from_eye
    return np.asarray(handedness(clip_from_eye) @ morph(start, clip_from_eye, near, reach, share))


def _corners(view: View, reach: float, matrix: Matrix4) -> Floats:
    depths = (planes_of(view.camera)[0], reach)
    return euclidean(
        transform(matrix, np.vstack([section(view.camera, view.aspect, d) for d in depths]))
    )


def _outside(own: Pane, view: View, reach: float, observer: Observer) -> Pane:
    pane = Space("From outside", weight=1.75)
    matrix = model_from_eye(view, reach, observer.morph)
    corners = _corners(view, reach, matrix)
    center = (corners.min(axis=0) + corners.max(axis=0)) / 2
    radius = np.linalg.norm(corners - center, axis=1).max()
    around, above = np.radians([observer.azimuth, observer.elevation])
    way = np.array([np.sin(around) * np.cos(above), np.sin(above), np.cos(around) * np.cos(above)])
    eye = center + way * radius / math.sin(HALF_FOV) / observer.zoom
    pane.pose = Camera(as_triple(eye), as_triple(center))

    if isinstance(own, Shot):
        pane.watched = Watched(view, matrix)
    else:
        eye_from_model = eye_from_world(view.camera) @ own.world_from_model(view.aspect)
        pane.include([m for m in own.marks if not isinstance(m, Spot)], matrix @ eye_from_model)
    pane.include(frustum(view.camera, view.aspect).marks, matrix)
    if (far := planes_of(view.camera)[1]) > reach and observer.morph < 0.1:
        pane.note(f"The far plane, at {typeset(far)}, lies beyond the part that is framed.", BLUE)
    elif observer.morph and pane.watched and view.camera.ortho is None:
        pane.note(
            "Anything violet was behind the eye, and has come round through infinity.", VIOLET
        )
    else:
        pane.note("")
    return pane


def _profile(view: View, reach: float, share: float) -> Pane:
    """The whole frustum from its right, cut into slices of equal depth."""
    camera, (near, far) = view.camera, planes_of(view.camera)
    end = far if math.isfinite(far) else reach
    matrix = model_from_eye(view, end, share)
    _, y, z = _corners(view, end, matrix).T
    middle, half = -(z.max() + z.min()) / 2, np.ptp(z) / 2
    heading = f"From the side, in {SLICES} equal slices"
    ranges = (middle - 1.5 * half, middle + 1.5 * half), (1.25 * y.min(), 1.25 * y.max())
    pane = Flat(heading, *ranges, None, even=False, below=True, weight=1.1)
    side_from_eye = np.array([-matrix[2], matrix[1], matrix[3]])

    def upright(depth: float) -> Floats:
        return np.asarray(section(camera, 1, depth, [(0, -1), (0, 1)]) @ side_from_eye.T)

    front, back = upright(near), upright(far)
    pane.line([upright(depth) for depth in np.linspace(near, end, SLICES + 1)], AXIS, 0.6)
    pane.fill([*front, *back[::-1]], MUTED, 0.1)
    pane.line(np.stack([front, back], axis=1), TEXT, 0.8)
    for name, ends, color, way in (("near", front, GOLD, -1), ("far", back, BLUE, 1)):
        pane.line(ends, color, 1.4)
        pane.label(ends[1], name, color, (way, 1))
    pane.dot(side_from_eye @ EYE, "eye", toward=(-1, -1))
    first = near + (end - near) / SLICES
    taken = abs(np.diff(view.curve.value([near, first]))[0])
    pane.note(f"The first slice gets {typeset(100 * taken, 4)}% of the depth buffer.")
    return pane
