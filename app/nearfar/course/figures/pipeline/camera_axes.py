"""One pose, read under each convention for a camera's axes."""

import math
from dataclasses import replace

import numpy as np

from nearfar.course.figures.pipeline.product import ASPECT, build_house
from nearfar.course.parameters import Choice, Number
from nearfar.course.topic import Topic
from nearfar.render.diagrams.frustum import cross_section
from nearfar.render.diagrams.pane import Pane, TextPane
from nearfar.render.diagrams.pane_2d import ScenePane
from nearfar.render.diagrams.pane_3d import Pane3D
from nearfar.scene.axes import Axes
from nearfar.scene.camera import Camera, place_camera
from nearfar.scene.mesh import Mesh
from nearfar.scene.view import View
from nearfar.utils.text import vector
from nearfar.utils.theme import BLUE, GOLD, GREEN, MUTED, RED, TEXT

TARGET, DISTANCE, HEIGHT = (1, 1, -2), 5, 2.5
AXIS_COLORS = (RED, GREEN, BLUE)
EVERYTHING = Camera((0, 0, 0), (0, 0, -1), ortho=100, near=-100, far=100)


class CameraAxesTopic(Topic):
    camera, animated = Camera((17, 13, 15), (0.6, 1.5, 0.4)), "turn"
    axes = Choice(Axes.OPENGL.value, Axes.OPENCV.value, Axes.DIRECT3D.value, label="Axes")
    read_as = Choice("pose", "view-matrix", label="Read as")
    turn = Number(-20, -180, 180, label="Turn")

    def meshes(self) -> list[Mesh]:
        return build_house(0)

    def panes(self, view: View) -> list[Pane]:
        angle, axes = math.radians(self.turn), Axes(self.axes)
        eye = (1 + DISTANCE * math.sin(angle), HEIGHT, DISTANCE * math.cos(angle) - 2)
        given = Camera(eye, TARGET).pose_matrix(Axes.OPENCV)
        pose = given if self.read_as == "pose" else np.linalg.inv(given)
        converted = pose @ axes.flip
        camera = Camera(**place_camera(converted[:3, :3].T, pose[:3, 3]), fov=45, near=1, far=20)

        plain = replace(view, observer=None, split=None)
        world = Pane3D("In the world", weight=1.5)
        world.observe(replace(plain, camera=EVERYTHING), np.eye(4))
        corners = cross_section(camera, ASPECT, 2) @ converted.T
        world.line([(pose[:, 3], corner) for corner in corners], MUTED, 0.7)
        world.polygon(corners, GOLD, opacity=0.15)
        for name, axis, color in zip("xyz", pose.T, AXIS_COLORS, strict=False):
            world.arrow([pose[:, 3], pose[:, 3] + 1.5 * axis], color, 1.2)
            world.label(pose[:, 3] + 1.7 * axis, name, color)

        picture = ScenePane("It draws", replace(plain, camera=camera), ASPECT)
        numbers = TextPane("The matrix", below=True)
        colors = {(row, k): color for row in range(3) for k, color in enumerate(AXIS_COLORS)}
        numbers.matrix("M =", given.round(2), colors if self.read_as == "pose" else {})
        rows = [("eye", vector(pose[:3, 3].round(2), "()")), ("axes", axes.description)]
        numbers.table([(name, text.replace("-", "−")) for name, text in rows], (TEXT, TEXT))
        return [world, picture, numbers]
