"""One, two and three-point perspective, and the horizon.

Based on Bloomenthal and Rokne.
"""

import math
from dataclasses import replace

import numpy as np

from nearfar import geometry as g
from nearfar.course.figures.common import format_point
from nearfar.course.parameters import Number
from nearfar.course.topic import Topic
from nearfar.geometry.arrays import Bools, Floats, as_triple
from nearfar.geometry.color import rgb
from nearfar.geometry.transforms import compose_trs, rotation
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import ScenePane
from nearfar.render.diagrams.pane_3d import SQUARE
from nearfar.scene.camera import Camera
from nearfar.scene.mesh import Mesh
from nearfar.scene.shapes import MeshBuilder
from nearfar.scene.view import View
from nearfar.utils.text import vector
from nearfar.utils.theme import BLUE, GOLD, GREEN, RED

ASPECT = 2.0
COUNTS = ("no point", "one point", "two points", "three points")


class OnePointTopic(Topic):
    camera, animated = Camera((0, 2.3, 5), (0, 2.3, 0)), "turn"
    turn, tilt, fov = Number(0, -90, 90), Number(0, 0, 80), Number(72, 30, 130)
    position, size = (2.6, 0.0, 0.0), (2.0, 1.4, 2.0)

    def meshes(self) -> list[Mesh]:
        block, ground = MeshBuilder(), MeshBuilder()
        block.add_box((0, 0, 0), self.size, rgb("#566178"))
        radii = np.geomspace(4, 1500, 6)
        ground.add_lathe((0, 0, 0), [*((r, 0) for r in radii[::-1]), (0, 0)], 24, rgb("#232a36"))
        pose = compose_trs(self.position, rotation((0, 1, 0), math.radians(self.turn)))
        return [block.mesh("block", pose), ground.mesh("ground")]

    def panes(self, view: View) -> list[Pane]:
        camera = view.camera
        pitch = rotation(camera.view_rotation[0], -math.radians(self.tilt))
        eye = camera.target + pitch @ np.subtract(camera.eye, camera.target)
        view = replace(view, camera=replace(camera, eye=as_triple(eye)))
        image = ScenePane("", view, ASPECT)
        axes = rotation((0, 1, 0), math.radians(self.turn)).T * [[1], [1], [-1]]  # z points away
        points = g.vanishing_point(image.clip_from_world, axes)
        finite = ~g.is_at_infinity(points)
        image.heading = f"This view has {COUNTS[finite.sum()]}. Hidden edges are dashed."
        horizon = g.horizon(image.clip_from_world, (0, 1, 0))
        image.infinite_line(horizon, GOLD)
        image.label(g.meet(horizon, (1, 0, 0.85)), "horizon", GOLD, (0, 1))
        for index, (name, color) in enumerate(zip("xyz", (RED, GREEN, BLUE), strict=True)):
            point = points[index]
            edges, visible = self.find_edges(axes, index, eye)
            image.line_in_world(edges[~visible], color, 0.7, dashed=True)
            image.line_in_world(edges[visible], color, 1.6)
            middles = image.project(edges[visible].mean(axis=1))
            if len(middles) and (nearest := min(middles, key=lambda middle: middle[2]))[2] > 0:
                image.label(nearest, name, color, (1, -1))
            if finite[index]:
                ahead = g.point_at_infinity(axes[index] * np.sign(point[2]))
                image.line_in_world(
                    np.reshape([(e[0], ahead) for e in edges[visible]], (-1, 2, 4)), color, 0.6
                )
                image.dot(point, f"along {name}", color, (1, 1), size=1.3)
            meeting = f"{vector(point)}, which is {format_point(point)}"
            image.note(f"Edges along {name} meet in {meeting}", color)
        return [image]

    def find_edges(self, axes: Floats, index: int, eye: Floats) -> tuple[Floats, Bools]:
        """Return the block's four edges along one axis, and which of them the eye can see."""
        half = np.divide(self.size, 2)
        center = np.add(self.position, (0, half[1], 0))
        sides = np.insert(SQUARE, index, 0, axis=1)  # the two faces that meet at each edge
        ends = sides[:, None] + np.outer((-1, 1), np.eye(3)[index])
        faces_eye = sides * (axes @ (eye - center)) > half
        return g.homogeneous(center + ends * half @ axes), faces_eye.any(axis=1)


class TwoPointTopic(OnePointTopic):
    turn = Number(40, -90, 90)
    position = (0.0, 0.0, 0.0)


class ThreePointTopic(TwoPointTopic):
    camera, animated = Camera((0, 1.6, 4.2), (0, 1.6, -0.2)), "tilt"
    tilt, fov = Number(43, 0, 80), Number(105, 30, 130)
    size = (2.2, 3.0, 2.2)
