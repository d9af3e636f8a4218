"""Why interpolation on the screen needs a correction, and depth does not."""

from dataclasses import replace

import numpy as np

from nearfar import geometry as g
from nearfar.course.parameters import Handle, Number
from nearfar.course.topic import Topic
from nearfar.geometry.color import rgb
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D, ScenePane
from nearfar.scene.camera import Camera
from nearfar.scene.material import Material, Texture, Wrap
from nearfar.scene.mesh import Mesh
from nearfar.scene.shapes import grid_faces
from nearfar.scene.view import View
from nearfar.utils.text import typeset
from nearfar.utils.theme import AXIS, GOLD, GREEN, RED, TEXT, VIOLET

TILES, TILE_SIDE = 8, 64


def make_checkerboard() -> Texture:
    rows, columns = np.indices((TILES * TILE_SIDE,) * 2) // TILE_SIDE
    palette = np.rint(255 * np.array([(*rgb("#e8e2d4"), 1), (*rgb("#33507a"), 1)]))
    return Texture(palette.astype(np.uint8)[(rows + columns) % 2], (Wrap.CLAMP, Wrap.CLAMP))


CHECKERED = Material(make_checkerboard())


class FloorTopic(Topic):
    camera, animated = Camera((0, 2.1, 3.1), (0, 0, 0.7)), "pieces"
    pieces = Number(1, 1, 8, integer=True, label="Subdivisions")
    length = Number(4, 2, 12, label="Floor's length")

    def meshes(self) -> list[Mesh]:
        steps = np.linspace(0, 1, int(self.pieces) + 1)
        uv = np.array([(u, v) for v in steps for u in steps])
        vertices = [(2.2 * u - 1.1, 0, 2 - self.length * v) for u, v in uv]
        faces = grid_faces(len(steps), len(steps))
        return [Mesh(vertices, faces, "floor", double_sided=True, material=CHECKERED, uv=uv)]

    def panes(self, view: View) -> list[Pane]:
        (floor,) = self.meshes()
        affine = ScenePane("Averaging u (affine)", replace(view, affine=True), 0.95)
        correct = ScenePane("Perspective-correct", view, 0.95)
        vertices = g.homogeneous(floor.vertices)
        for image in (affine, correct):
            image.line_in_world(vertices[floor.faces[:, [0, 1, 2, 0]]], RED, 0.7)
            if (middle := image.project(vertices.mean(axis=0)))[2] > 0:
                image.dot(middle, color=GOLD, size=1.5)
        affine.note("u = average of u")
        correct.note("u = (average of u/w) / (average of 1/w)")
        affine.note("The dot is the middle of the floor.", GOLD)
        correct.note("Here it is four tiles from each edge.", GOLD)
        return [affine, correct]


class DepthTopic(Topic):
    animated = "pixel"
    a = Handle(1.5, -1, "A")
    b = Handle(7, 2.5, "B")
    pixel = Number(0.75, 0, 1, label="Across the image")

    def panes(self, view: View) -> list[Pane]:
        wall, w = np.array([self.a, self.b]), np.array([self.a[0], self.b[0]])
        side = Pane2D("A wall, from the side", (-1.2, 8), (-3, 4), ("depth", "y"))
        limits = (-0.2, 1.3), (-0.6, 1.15), ("pixel", "value")
        graph = Pane2D("From A's pixel to B's", *limits, equal_scale=False)
        if w.min() > 0:
            steps = np.append(np.linspace(0, 1, 65), self.pixel)  # the last is the chosen pixel
            weights = np.column_stack([1 - steps, steps])
            hits = g.hyperbolic_interpolation(wall, w, weights)
            side.line([((0, 0), point) for point in hits[::8]], AXIS, 0.6)
            side.line([(0, 0), hits[-1]], GREEN, 1.2)
            for point in hits[8:64:8]:
                side.dot(point, size=0.7)
            u = g.hyperbolic_interpolation([0, 1], w, weights)
            eye_space = g.homogeneous([(0, y, -depth) for depth, y in hits])
            clip = g.transform(g.frustum_matrix(1, 1, 1, 10), eye_space)
            for values, name, color, at in (
                (u, "u", GREEN, 46),
                (clip[:, 2] / clip[:, 3], "z/w", VIOLET, 44),
                (1 / clip[:, 3], "1/w", TEXT, 12),
                (u / clip[:, 3], "u/w", GOLD, 36),
            ):
                graph.line(np.column_stack([steps, values])[:-1], color, 1.4, dashed=color == TEXT)
                graph.label((steps[at], values[at]), name, color, (0, 1))
                graph.dot((self.pixel, values[-1]), color=color)
            side.dot(hits[-1], f"u = {typeset(u[-1], 2)}", GREEN, (1, -1))
            side.note(f"The ray lands {u[-1]:.0%} of the way along the wall.", GREEN)
            graph.note(f"Its pixel is {self.pixel:.0%} of the way from A's to B's.", GREEN)
        else:
            graph.note("An end is not in front of the eye: clip it first.", RED)
        side.line([(1, -2), (1, 3)], GOLD, 1.4)
        side.label((1, 3), "image plane", GOLD, (1, 1))
        side.line(wall, TEXT, 1.3)
        side.dot((0, 0), "eye", toward=(-1, -1))
        side.handle("a", self.a, "A", toward=(1, -1))
        side.handle("b", self.b, "B", toward=(1, -1))
        return [side, graph]
