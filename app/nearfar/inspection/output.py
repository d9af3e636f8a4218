"""The picture and the model that `nearfar inspect` saves."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from nearfar.geometry.arrays import Pixels
from nearfar.inspection.causes.faults import MeasuredDraw, list_measured
from nearfar.inspection.records import RecordedFrame
from nearfar.inspection.world import World, build_world
from nearfar.render.diagrams.figure import Figure, FigureScene
from nearfar.render.diagrams.observer import fit_zoom
from nearfar.render.diagrams.page import build_figure
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D, PicturePane, ScenePane
from nearfar.render.renderer import Renderer
from nearfar.scene.camera import Camera
from nearfar.scene.mesh import Mesh
from nearfar.scene.scene import Scene
from nearfar.scene.spatial.planes import fit_planes
from nearfar.scene.view import Observer, View
from nearfar.utils.theme import GOLD, MUTED

SIZE = 1500, 720
OBJ_ELEMENTS = {1: "p", 2: "l", 3: "f"}


def choose_world(frame: RecordedFrame, culprit: int | None) -> World | None:
    """Return what one camera drew: the culprit's, or else the one with the most scenery."""
    draws = [one for one in list_measured(frame) if len(one.data.clip)]
    draws = [one for one in draws if one.data.is_scenery or one.index == culprit] or draws

    def find_target(one: MeasuredDraw) -> object:
        return one.data.state.framebuffer, one.data.state.viewport

    totals = Counter(find_target(one) for one in draws)
    if not draws:
        return None
    first = max(
        draws,
        key=lambda one: (
            one.index == culprit,
            one.data.state.writes_color,
            totals[find_target(one)],
            one.data.inputs is not None,
        ),
    )
    others = [one for one in draws if one is not first and find_target(one) == find_target(first)]
    world = build_world([first, *others])
    return world if world.meshes else None


class ComparisonPage(FigureScene):
    """A page with the program's own picture, beside its geometry and frustum from outside."""

    def __init__(self, summary: str, picture: Pixels | None, world: World | None) -> None:
        super().__init__(world.meshes.values() if world else [])
        self._summary, self._picture, self._world = summary, picture, world

    def figure(self, view: View) -> Figure:
        return Figure(
            "nearfar inspect",
            "",
            self._summary,
            [self._build_own_pane(), self._build_outside_pane()],
        )

    def _build_own_pane(self) -> Pane:
        heading = "The program's own picture"
        if self._picture is None:
            return _build_empty_pane(heading, "It could not be read.")
        opaque = np.full(self._picture.shape[:2], 255, np.uint8)
        return PicturePane(heading, np.dstack([self._picture, opaque]))

    def _build_outside_pane(self) -> Pane:
        if not self._world:
            return _build_empty_pane("From outside", "No vertex is finite.")
        scene, camera = Scene(self.objects), self._world.camera
        if not camera:
            camera = fit_planes(scene, scene.default_camera((1, 1)), 1, None)
            pane = ScenePane("Its geometry", View(camera, SIZE), 1)
            pane.note("Its matrices describe no camera, so there is no frustum to draw.", GOLD)
            return pane
        view = View(camera, SIZE, mapping=self._world.mapping, figure_only=True)
        view = replace(view, observer=Observer(zoom=fit_zoom(scene, view)))
        outside = build_figure(scene, view).panes[-1]
        outside.weight = 1.3
        outside.note("Each draw has a colour, and what is clipped is grey.", MUTED)
        return outside


def _build_empty_pane(heading: str, reason: str) -> Pane:
    pane = Pane2D(heading, axes=None)
    pane.label((0, 0), reason, MUTED)
    return pane


def draw_comparison(summary: str, picture: Pixels | None, world: World | None) -> Pixels:
    with Renderer(SIZE) as renderer:
        page = ComparisonPage(summary, picture, world)
        return renderer.render_view(page, View(Camera(), SIZE), ["color"]).color


def format_obj(meshes: Iterable[Mesh]) -> bytes:
    lines, offset = [], 1
    for mesh in meshes:
        points, indices = np.unique(mesh.vertices, axis=0, return_inverse=True)
        element = OBJ_ELEMENTS[mesh.faces.shape[1]]
        lines.append("o " + re.sub(r"[^\w.:-]", "-", mesh.name))
        lines += [f"v {x:.12g} {y:.12g} {z:.12g}" for x, y, z in points.tolist()]
        faces = (indices.ravel()[mesh.faces] + offset).tolist()
        lines += [" ".join([element, *map(str, face)]) for face in faces]
        offset += len(points)
    return "\n".join([*lines, ""]).encode()
