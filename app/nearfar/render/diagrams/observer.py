"""The observer page: a camera seen from outside, morphing from eye space to perspective space."""

import copy
import math
from dataclasses import replace
from functools import lru_cache
from itertools import product

import numpy as np

from nearfar.geometry.arrays import Floats, Matrix4, as_triple, box_corners
from nearfar.geometry.clipping import clip_paths, clip_planes, clip_polygon
from nearfar.geometry.depth import Mapping
from nearfar.geometry.morph import axis_flips, morph
from nearfar.geometry.points import euclidean, homogeneous, transform
from nearfar.geometry.transforms import compose_trs
from nearfar.render.diagrams.figure import Figure
from nearfar.render.diagrams.frustum import (
    EYE,
    clip_volume,
    cross_section,
    frustum,
    outline_cameras,
)
from nearfar.render.diagrams.marks import Fill, Mark, Stroke
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D, ScenePane
from nearfar.render.diagrams.pane_3d import HALF_FOV, SQUARE, Pane3D
from nearfar.scene.camera import Camera, unproject_ndc
from nearfar.scene.framing import diagonal_length
from nearfar.scene.scene import Scene, get_trimmed_bounds
from nearfar.scene.spatial.planes import bounding_range
from nearfar.scene.view import Observer, View
from nearfar.utils.text import typeset
from nearfar.utils.theme import AXIS, BLUE, GOLD, MUTED, TEXT, VIOLET, Theme

CAPTION = (
    "The camera keeps what lies inside its frustum; the grey rest is clipped. The projection "
    "matrix and the divide turn that frustum into a box: rays from the eye become parallel, and "
    "all that is distant crowds against the far plane."
)
ORTHOGRAPHIC_CAPTION = (
    "This camera is orthographic, so what it keeps is already a box; the grey rest is clipped. Its "
    "matrix only shifts and stretches that box. w stays 1, and nothing crowds."
)
MATRIX_CAPTION = (
    "The GPU keeps the points that this matrix maps into the clip volume, whose sides are outlined "
    "here; the grey rest is clipped."
)
SLICES = 10
MIN_ZOOM = 0.01
ORIGIN = Camera()

_outline_frustum = lru_cache(maxsize=4)(frustum)


def build_observer_figure(scene: Scene, preview: Pane, view: View) -> Figure:
    """Return the figure that shows the camera of the pane `preview` from outside."""
    preview, aspect = copy.copy(preview), preview.aspect or 4 / 3
    preview.heading, preview.aspect = "The camera's own picture", aspect
    preview.weight, preview.below, preview.tables = 1, False, []
    if isinstance(preview, ScenePane):
        observed = preview.view.with_aspect(aspect)
    else:
        observed = View(preview.camera(aspect), view.size).with_aspect(aspect)
    observer = view.observer or Observer()
    extent = _depth_extent(scene, preview, observed.camera)
    matrix = model_from_eye(observed, extent, observer.morph)
    outside = _build_outside_pane(preview, observed, extent, matrix, observer, scene)
    outside.note(*_choose_note(scene, observed, extent, observer.morph))

    is_ortho = not observed.camera.is_perspective
    space = "NDC" if is_ortho else "perspective space"
    subtitle = {0.0: "eye space", 1.0: space}.get(
        observer.morph, f"{observer.morph:.0%} of the way to {space}"
    )
    panes, caption = [preview, outside], MATRIX_CAPTION
    if observed.has_curve:
        at_origin = replace(observed, camera=_move_to_origin(observed.camera))
        far = observed.camera.near_far[1]
        is_same_at_any_extent = observer.morph in (0, 1) and math.isfinite(far)
        side = _build_side_pane(at_origin, far if is_same_at_any_extent else extent, observer.morph)
        panes.insert(1, copy.copy(side))
        caption = ORTHOGRAPHIC_CAPTION if is_ortho else CAPTION
    figure = Figure("The camera from outside", subtitle, caption, panes)
    if (view.theme, view.text_scale) == (Theme.DARK, 1) and not (
        scene.is_page or preview.load_scene
    ):
        for pane in panes:  # as users' baselines of the town and of models have them
            pane.wraps_notes = pane.is_outlined = False
        return replace(figure, max_boost=1)
    return figure


def _move_to_origin(camera: Camera) -> Camera:
    """Return a key for what depends only on the lens, and so need not be built as it moves."""
    moved = copy.copy(camera)
    vars(moved).update(eye=ORIGIN.eye, target=ORIGIN.target, up=ORIGIN.up, mirrored=False)
    return moved


def _depth_extent(scene: Scene, preview: Pane, camera: Camera) -> float:
    """Return the depth to frame: the far plane, or the subject's depth if far is much larger."""
    near, far = camera.near_far
    if scene.environment:
        focus = scene.environment.focus
        subject = math.dist(camera.eye, focus.mean(axis=0)) + diagonal_length(focus) / 8
    elif isinstance(preview, ScenePane):
        # Use only a lesson's first mesh, its subject. The others may include a huge ground plane.
        bounds = Scene(scene.objects[:1]).bounds if scene.is_page else scene.bounds
        subject = float(np.linalg.norm(box_corners(bounds) - camera.eye, axis=1).max())
    else:
        subject = 1.3 * math.dist(camera.eye, camera.target)
    subject = max(subject, 2 * abs(near))
    return far if (camera.has_frustum or 0 < near < far) and far < 4 * subject else subject


def _choose_note(scene: Scene, view: View, extent: float, fraction: float) -> tuple[str, str]:
    if not view.has_curve and not len(clip_volume(view, extent)[1]):
        return "No point near the camera is inside the clip volume, so nothing is drawn.", GOLD
    if not view.has_curve and view.camera.near_far[1] > extent:
        return "The clip volume goes on beyond the part that is outlined.", BLUE
    if (far := view.camera.near_far[1]) > extent and fraction < 0.1:
        return f"The far plane, at {typeset(far)}, lies beyond the part that is framed.", BLUE
    is_morphed = fraction and view.camera.is_perspective
    if is_morphed and scene.objects and bounding_range(scene, view.camera)[0] < 0:
        return "Anything violet was behind the eye, and has come round through infinity.", VIOLET
    return "", TEXT


def model_from_eye(view: View, extent: float, fraction: float) -> Matrix4:
    """Return the morph matrix, with its flips undone so that the scene is not mirrored."""
    if not view.camera.has_frustum:
        return compose_trs((0, 0, 0), scale=1 / extent)
    near, _ = view.camera.near_far
    scale = 2 / max(extent - near, abs(cross_section(view.camera, view.aspect, extent)[2, 1]))
    start = compose_trs((0, 0, scale * (near + extent) / 2), scale=scale)
    clip_from_eye = view.clip_from_eye
    morphed = morph(start, clip_from_eye, near, extent, fraction)
    return np.asarray(axis_flips(clip_from_eye) @ morphed)


def _corners(view: View, extent: float, matrix: Matrix4) -> Floats:
    depths = [[view.camera.near_far[0]], [extent]]
    corners = unproject_ndc(view.camera, view.aspect, SQUARE, depths).reshape(-1, 3)
    return euclidean(homogeneous(corners) @ matrix.T)


def _outline_volume(
    view: View, extent: float, matrix: Matrix4, fraction: float
) -> tuple[Pane, Floats]:
    """Return the outline of what the camera keeps, and the points to frame."""
    if view.has_curve:
        outline = _outline_frustum(_move_to_origin(view.camera), view.aspect)
        return outline, _corners(view, extent, matrix)
    outline, vertices = clip_volume(view, extent)
    if len(vertices) < 4:
        vertices = homogeneous(box_corners(extent * np.array([[-1] * 3, [1] * 3])))
    corners = euclidean(transform(matrix, vertices))
    if not fraction:  # the morph sends the eye to infinity
        corners = np.vstack([corners, euclidean(matrix @ EYE)])
    return outline, corners


def _enclose(points: Floats) -> tuple[Floats, float]:
    """Return the centre and radius of a sphere that holds the points."""
    center = (points.min(axis=0) + points.max(axis=0)) / 2
    return center, float(np.linalg.norm(points - center, axis=1).max())


def fit_zoom(scene: Scene, view: View) -> float:
    """Return a zoom at which the observer shows the whole model, as well as the frustum."""
    extent = _depth_extent(scene, ScenePane("", view, view.aspect), view.camera)
    matrix = model_from_eye(view, extent, 0)
    center, radius = _enclose(_outline_volume(view, extent, matrix, 0)[1])
    model = transform(matrix @ view.camera.view_matrix(), homogeneous(box_corners(scene.bounds)))
    reach = float(np.linalg.norm(euclidean(model) - center, axis=1).max())
    return float(np.clip(radius / reach, MIN_ZOOM, 1))


def _build_outside_pane(
    preview: Pane, view: View, extent: float, matrix: Matrix4, observer: Observer, scene: Scene
) -> Pane:
    pane = Pane3D("From outside", weight=1.75)
    outline, corners = _outline_volume(view, extent, matrix, observer.morph)
    if scene.camera_set:
        others, points = outline_cameras(scene.camera_set, get_trimmed_bounds(scene))
        model_from_world = matrix @ view.camera.view_matrix()
        pane.include(others.marks, model_from_world)
        if not observer.morph:
            corners = euclidean(homogeneous(points) @ model_from_world.T)
    center, radius = _enclose(corners)
    azimuth, elevation = np.radians([observer.azimuth, observer.elevation])
    radial, height = np.cos(elevation), np.sin(elevation)
    direction = np.array([np.sin(azimuth) * radial, height, np.cos(azimuth) * radial])
    eye = center + direction * radius / math.sin(HALF_FOV) / observer.zoom
    pane.pose = Camera(as_triple(eye), as_triple(center))

    if isinstance(preview, ScenePane):
        pane.observe(view, matrix)
        pane.load_scene = preview.load_scene
    else:
        eye_from_model = view.camera.view_matrix() @ preview.world_from_model(view.aspect)
        planes = clip_planes() @ view.clip_from_eye @ eye_from_model
        pane.include(_grey_out_clipped(preview.marks, planes), matrix @ eye_from_model)
    pane.include(outline.marks, matrix)
    return pane


def _grey_out_clipped(marks: list[Mark], planes: Floats) -> list[Mark]:
    """Return all strokes thin and grey, then the parts of the marks inside the clip planes."""
    result: list[Mark] = [
        replace(m, color=AXIS, width=min(m.width, 0.6)) for m in marks if isinstance(m, Stroke)
    ]
    for mark, sign in product(marks, (1, -1)):
        if isinstance(mark, Stroke) and len(kept := clip_paths(sign * mark.points, planes)):
            result.append(replace(mark, points=kept, arrow=False))
        elif isinstance(mark, Fill):
            inside = np.asarray(sign * mark.points @ planes.T >= 0)
            parts = [sign * mark.points[inside.all(axis=(1, 2))]]
            crossing = np.all(inside.any(axis=1), axis=1) & ~inside.all(axis=(1, 2))
            parts += [clip_polygon(sign * points, planes)[None] for points in mark.points[crossing]]
            polygons = [part for part in parts if len(part) and part.shape[1] > 2]
            result += [replace(mark, points=part) for part in polygons]
    return result


@lru_cache(maxsize=4)
def _build_side_pane(view: View, extent: float, fraction: float) -> Pane:
    """Return a side view of the whole frustum, divided into slices of equal eye depth."""
    camera, (near, far) = view.camera, view.camera.near_far
    matrix, morphed = model_from_eye(view, extent, fraction), fraction == 1
    depths = np.linspace(near, far if math.isfinite(far) else extent, SLICES + 1)
    _, y, z = _corners(view, depths[-1], matrix).T
    middle, half = -(z.max() + z.min()) / 2, np.ptp(z) / 2
    heading = f"From the side, in {SLICES} equal slices"
    x_range = middle - 1.5 * half, middle + 1.5 * half
    y_range = y.min() - np.ptp(y) / 8, y.max() + np.ptp(y) / 8
    pane = Pane2D(heading, x_range, y_range, None, equal_scale=False, below=True, weight=1.1)
    side_from_eye = np.array([-matrix[2], matrix[1], matrix[3]])

    edges = [(0, -1), (0, 1)]
    slices = homogeneous(unproject_ndc(camera, 1, edges, depths[:, None])) @ side_from_eye.T
    front, back = slices[0], cross_section(camera, 1, far, edges) @ side_from_eye.T
    pane.line(slices, AXIS, 0.6)
    pane.fill([*front, *back[::-1]], MUTED, 0.1)
    pane.line(np.stack([front, back], axis=1), TEXT, 0.8)
    planes = zip(("near", "far"), (front, back), (GOLD, BLUE), view.mapping.ndc_range, strict=True)
    for name, ends, color, value in planes:
        pane.line(ends, color, 1.4)
        pane.label(ends[1], f"{name}: z/w = {typeset(value)}" if morphed else name, color, (0, 1))
    pane.dot(side_from_eye @ EYE, "eye", toward=(-1, -1))
    second, last = euclidean(slices[[1, -1]])[:, 0, 0]
    if last - second < half / 2:
        pane.label(slices[1].sum(axis=0), f"the other {SLICES - 1}", MUTED, (-1, 0))
    first_slice = 100 * float(replace(view.curve, mapping=Mapping.STANDARD).value(depths[1]))
    percent = typeset(first_slice, 3 if first_slice < 99 else 5 if first_slice < 99.99 else 8)
    pane.note(f"The first, to {typeset(depths[1])}, gets {percent}% of the box.")
    return pane
