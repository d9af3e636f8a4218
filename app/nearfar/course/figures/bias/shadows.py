"""A light as a second camera: projective texturing and shadow maps, as CS 488 promises."""

import math

import numpy as np

from nearfar import geometry as g
from nearfar.course.parameters import Number
from nearfar.course.topic import Topic
from nearfar.geometry.arrays import Floats
from nearfar.geometry.color import rgb
from nearfar.render.diagrams.frustum import frustum
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D, ShadowMapPane
from nearfar.render.diagrams.pane_3d import SQUARE, Pane3D
from nearfar.scene.camera import Camera
from nearfar.scene.material import Texture, Wrap
from nearfar.scene.mesh import Mesh
from nearfar.scene.shapes import MeshBuilder
from nearfar.scene.spot import Spot
from nearfar.scene.view import View
from nearfar.utils.text import typeset, vector
from nearfar.utils.theme import GREEN, MUTED, ORANGE, RED, TEXT, VIOLET

WALL = -2.5  # its z
BLOCK = np.array([(-0.7, 0, -0.5), (0.7, 2, 0.5)])  # its lowest and highest corners
SLIDE = [
    "........",
    ".####...",
    ".#......",
    ".###....",
    ".#......",
    ".#...oo.",
    ".#...oo.",
    "........",
]
SLIDE_COLORS = {".": TEXT, "#": RED, "o": GREEN}


def build_stage() -> list[Mesh]:
    builder = MeshBuilder()
    builder.add_patch((-4.5, 4.5), (WALL, 3.5), 0, rgb("#d8d4c8"))
    builder.add_box((0, 0, WALL - 0.1), (9, 5, 0.2), rgb("#e6e2d8"))
    builder.add_box((0, 0, 0), BLOCK[1] - BLOCK[0], rgb("#e6e2d8"))
    return [builder.mesh("stage")]


def build_slide() -> Texture:
    colors = np.array([[(*rgb(SLIDE_COLORS[cell]), 1) for cell in row] for row in SLIDE])
    return Texture(np.rint(255 * colors).astype(np.uint8), (Wrap.CLAMP,) * 2, nearest_filter=True)


class Stage(Topic):
    """A block before a wall, and a light that swings round them. `p` is in the light's NDC."""

    camera = Camera((13, 7.7, 15), (0, 1.5, 0.4))
    animated = "swing"
    swing = Number(-10, -30, 30, label="Swing the light")

    @property
    def light(self) -> Camera:
        angle = math.radians(self.swing)
        eye = (6 * math.sin(angle), 2.8, 6 * math.cos(angle))
        return Camera(eye, (0, 1.6, 0), fov=36, near=3, far=10)

    def meshes(self) -> list[Mesh]:
        return build_stage()

    def draw_stage(self, view: View) -> Pane3D:
        space, world_from_light = Pane3D("The light's frustum", weight=1.6), self.world_from_light
        space.observe(View(self.light, (1, 1)), world_from_light)
        space.include(frustum(self.light, 1, "light").marks, world_from_light)
        return space

    @property
    def world_from_light(self) -> Floats:
        return np.linalg.inv(self.light.view_matrix())

    def project(self, point: Floats) -> Floats:
        """Return a world point's texture coordinates and depth buffer value, for the light."""
        clip_from_world = self.light.clip_from_eye(1) @ self.light.view_matrix()
        return (g.euclidean(clip_from_world @ g.homogeneous(point)) + 1) / 2

    def find_first_hit(self, point: Floats) -> Floats:
        """Return where the ray from the light to this point first meets the block, or the point."""
        eye = np.array(self.light.eye)
        with np.errstate(divide="ignore", invalid="ignore"):
            entries, exits = np.sort((BLOCK - eye) / (point - eye), axis=0)
        hit = entries.max() < exits.min()
        return np.asarray(eye + entries.max() * (point - eye)) if hit else point


class ProjectorTopic(Stage):
    x = Number(1.5, -3, 3, label="Move p")

    def spot(self) -> Spot:
        return Spot(self.light, build_slide(), casts_shadows=False, map_size=1)

    def panes(self, view: View) -> list[Pane]:
        space, point = self.draw_stage(view), np.array([self.x, 1, WALL])
        space.line([self.light.eye, point], VIOLET, 1.2)
        space.dot(point, "p", VIOLET)
        space.note(f"p = {vector(point, '()')}, on the wall", VIOLET)
        ticks = {0.5: "0.5", 1.0: "1"}
        slide = Pane2D("The slide", (-0.15, 1.15), (-0.15, 1.15), ("u", "v"), ticks=(ticks, ticks))
        size = len(SLIDE)
        for row, column in np.ndindex(size, size):
            center = np.array([column + 0.5, size - row - 0.5])
            if (cell := SLIDE[row][column]) != ".":
                slide.fill((center + SQUARE / 2) / size, SLIDE_COLORS[cell], 1)
        slide.polygon((SQUARE + 1) / 2, MUTED, opacity=0.15)
        uv = self.project(point)[:2]
        slide.dot(uv, "p", VIOLET, size=1.3)
        outside = "" if (np.abs(uv - 0.5) < 0.5).all() else ": unlit"
        slide.note(f"(u, v) = {vector(uv, '()', 2)}{outside}", VIOLET)
        return [space, slide]


class ShadowMapTopic(Stage):
    x = Number(0.6, -3, 3, label="Move p")

    def spot(self) -> Spot:
        return Spot(self.light, distance_bias=0.06)

    def panes(self, view: View) -> list[Pane]:
        space, point = self.draw_stage(view), np.array([self.x, 0.6, WALL])
        first = self.find_first_hit(point)
        (*uv, value), stored = self.project(point), self.project(first)[2]
        space.line([self.light.eye, first], VIOLET, 1.2)
        if stored < value:
            space.line([first, point], VIOLET, 1.2, dashed=True)
            space.dot(first, "stored", ORANGE, (-1, -1))
        space.dot(point, "p", VIOLET)
        shadow_map = ShadowMapPane("Its shadow map, with p's texel")
        shadow_map.dot(2 * np.array(uv) - 1, color=VIOLET, size=1.6)
        if (np.abs(np.array(uv) - 0.5) < 0.5).all():
            rows = [("p's own value", typeset(value)), ("stored at (u, v)", typeset(stored))]
            shadow_map.table(rows, (VIOLET, ORANGE))
            space.note("p is in shadow." if stored < value else "p is lit.")
        else:
            shadow_map.table([("p is off the map.",), ("",)], (VIOLET, ORANGE))
            space.note("p is outside the frustum, so it is unlit.")
        shadow_map.note("Black is 0, and white is 1.", MUTED)
        return [space, shadow_map]
