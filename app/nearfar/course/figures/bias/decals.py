"""A decal that lies in its surface's plane, without and with glPolygonOffset."""

import math
from functools import partial

import numpy as np

from nearfar.course.parameters import Number
from nearfar.course.topic import Topic
from nearfar.geometry.arrays import Floats, Pair
from nearfar.geometry.color import rgb
from nearfar.geometry.depth import Mapping
from nearfar.geometry.points import euclidean, transform
from nearfar.geometry.transforms import compose_trs
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.render.diagrams.readback import DepthReadback, ReadbackPane
from nearfar.scene.camera import Camera, unproject_ndc
from nearfar.scene.material import Material
from nearfar.scene.mesh import Mesh
from nearfar.scene.shapes import MeshBuilder, grid_faces
from nearfar.scene.view import View
from nearfar.utils.text import typeset
from nearfar.utils.theme import AXIS, MUTED, ORANGE, RED, TEXT, VIOLET

# The arrow's half-width at distances along the road.
ARROW = np.array(
    [(-2.0, 0.45), (-1, 0.45), (0, 0.45), (0.6, 0.45), (0.6, 1.2), (1.5, 0.6), (2.4, 0)]
)
PLANK_BASE, PLANK_SIZE = (0, 0, 0.5), (3, 0.15, 0.6)


def build_strip(name: str, profile: Floats, columns: int, color: str, offset: Pair) -> Mesh:
    """Return a strip in the plane y = 0, from rows of (distance along -z, half-width)."""
    across = np.linspace(-1, 1, columns)
    vertices = [(x * half, 0, -ahead) for ahead, half in profile for x in across]
    faces, material = grid_faces(len(profile), columns), Material(polygon_offset=offset)
    return Mesh(vertices, faces, name, color=rgb(color), material=material)


def build_road(offset: Pair = (0, 0)) -> list[Mesh]:
    profile = np.column_stack([np.linspace(-3, 3, 6), np.full(6, 2)])
    return [
        build_strip("road", profile, 5, "#343a44", (0, 0)),
        build_strip("decal", ARROW, 3, "#ffffff", offset),
    ]


def locate_decal(stored: DepthReadback) -> Floats:
    """Return the world points that the depths stored along the decal's centre line stand for."""
    view, camera = stored.view, stored.view.camera
    line = [(0, 0, -ahead, 1) for ahead in np.linspace(ARROW[0, 0], ARROW[-1, 0], 45)]
    clip = transform(view.clip_from_eye @ camera.view_matrix(), line)
    ndc = euclidean(clip[(np.abs(clip[:, :2]) < clip[:, 3:]).all(axis=1)])[:, :2]
    columns, rows = pixels = np.floor((ndc + 1) / 2 * view.size).astype(int).T
    depths = view.curve.depth(stored.values[1, -1 - rows, columns])
    rays = unproject_ndc(camera, view.aspect, (2 * pixels.T + 1) / view.size - 1, 1)
    drawn = np.isfinite(depths)
    return np.asarray(camera.eye + (rays[drawn] * depths[drawn, None]) @ camera.view_rotation)


def describe_losses(stored: DepthReadback) -> str:
    """Say how often the road wins. The decal is drawn later, so it wins a tie."""
    road, decal = np.abs(stored.values - stored.view.mapping.clear_depth)
    share = np.sum(road > decal) / max(int(np.isfinite(decal).sum()), 1)
    return f"The road wins {share:.0%} of the arrow's pixels."


class Road(Topic):
    camera = Camera((1.6, 3.4, 6.2), (0, -0.3, 0.4), fov=42, near=0.01, far=100)


class DecalTopic(Road):
    animated = "near"
    near, gap = Number(0.1, 0.001, 3, log=True), Number(0, 0, 0.1)

    def meshes(self) -> list[Mesh]:
        road, decal = build_road()
        return [road, decal.instance("decal", compose_trs((0, self.gap, 0)))]

    def panes(self, view: View, stored: DepthReadback | None = None) -> list[Pane]:
        rebuild = partial(self.panes, view)
        image = ReadbackPane("A white arrow on a road", view, 1.2, rebuild, weight=1.5)
        depth = math.dist(view.camera.eye, view.camera.target)
        image.note(f"One depth step at the arrow is {typeset(float(view.curve.step(depth)), 2)}.")
        image.note(describe_losses(stored) if stored else "")
        plan = Pane2D("Their triangles, from above", (-2.3, 2.3), (-3.6, 3.3), None)
        for mesh, color, opacity in zip(self.meshes(), (AXIS, ORANGE), (0.05, 0.2), strict=True):
            plan.polygon(mesh.vertices[mesh.faces][..., [0, 2]] * (1, -1), color, 0.8, opacity)
        plan.label((-2, -3), "road", MUTED, (1, -1))
        plan.label((0, -2), "decal", ORANGE, (0, -1))
        plan.note(f"The gap between them is {typeset(self.gap)}.")
        return [image, plan]


class OffsetTopic(Road):
    animated = "factor"
    factor, units = Number(-1, -50, 5), Number(-2, -2000, 100)

    def meshes(self) -> list[Mesh]:
        plank = MeshBuilder()
        plank.add_box(PLANK_BASE, PLANK_SIZE, rgb("#c9803f"))
        return [*build_road((self.factor, self.units)), plank.mesh("plank")]

    def panes(self, view: View, stored: DepthReadback | None = None) -> list[Pane]:
        rebuild = partial(self.panes, view)
        image = ReadbackPane("A plank lies across the arrow", view, 1.2, rebuild, weight=1.25)
        image.note(f"glPolygonOffset({typeset(self.factor)}, {typeset(self.units, 4)})", VIOLET)
        ranges = (-3, 3), (-0.1, 0.45)
        side = Pane2D("From the side, heights enlarged", *ranges, ("−z", "y"), equal_scale=False)
        (_, _, z), (_, height, length) = PLANK_BASE, PLANK_SIZE
        back, front = length / 2 - z, -length / 2 - z
        side.line([(-3, 0), (3, 0)], TEXT, 1.5)
        side.label((2.5, 0), "road", TEXT, (0, -1))
        side.polygon([(front, 0), (back, 0), (back, height), (front, height)], ORANGE)
        side.label((front, height / 2), "plank", ORANGE, (-1, 0))
        if stored and len(points := locate_decal(stored)[:, [2, 1]] * (-1, 1)) > 1:
            side.line(points, VIOLET, 1.5, dashed=True)
            side.label((1, min(points[-1, 1], 0.42)), "decal, as stored", VIOLET, (0, 1))
            height = round(float(np.interp(-z, *points.T)), 3)
            side.note(f"The decal is tested at y = {typeset(height)}.", VIOLET)
        else:
            side.note("")
        side.note(f"The plank's top is at y = {PLANK_SIZE[1]}.", ORANGE)
        if view.mapping is Mapping.LOG:
            image.note("The log mapping overwrites the offset.", RED)
        return [image, side]
