"""Two other view volumes: the orthographic box, and the off-axis frustum."""

from dataclasses import replace

from nearfar import geometry as g
from nearfar.course.figures.frustum.perspective import build_avenue, make_panes
from nearfar.course.parameters import Number
from nearfar.course.topic import Topic
from nearfar.geometry.arrays import as_triple
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import ScenePane
from nearfar.scene.camera import Camera
from nearfar.scene.mesh import Mesh
from nearfar.scene.view import View
from nearfar.utils.text import typeset
from nearfar.utils.theme import AXIS, ORANGE, TEXT, VIOLET

ASPECT = 1.25
HALF_WIDTH, HALF_HEIGHT, NEAR, FAR = 2.0, 1.6, 5.0, 14.0  # of the off-axis frustum


class BoxTopic(Topic):
    name = "orthographic"
    camera, animated = Camera((4.8, 6.8, 8.6), (0, 0, -5), fov=42, near=1, far=51), "distance"
    distance = Number(16, 12, 36, label="Eye's distance")
    height = Number(14, 6, 20, label="Box's height")

    def meshes(self) -> list[Mesh]:
        return build_avenue(12)

    def panes(self, view: View) -> list[Pane]:
        backwards = view.camera.view_rotation[2]
        eye = as_triple(view.camera.target + self.distance * backwards)
        camera = replace(self.camera, eye=eye, target=view.camera.target, fov=view.camera.fov)
        panes: list[Pane] = []
        for heading, ortho in (("Perspective", None), ("Orthographic", self.height)):
            own = replace(camera, ortho=ortho)
            pane = ScenePane(heading, View(own, view.size, depth_format=view.depth_format), ASPECT)
            last_row = {(3, column): VIOLET for column in range(4)}
            pane.matrix("P =", own.clip_from_eye(ASPECT), last_row)
            panes.append(pane)
        return panes


class OffAxisTopic(Topic):
    camera, animated = Camera((25, 27, 16), (1.5, 0.2, -8.5)), "shift-x"
    shift_x = Number(1.2, -3, 3, label="Shift right")
    shift_y = Number(0.4, -2, 2, label="Shift up")

    def meshes(self) -> list[Mesh]:
        return build_avenue(12)

    def panes(self, view: View) -> list[Pane]:
        left, right = self.shift_x - HALF_WIDTH, self.shift_x + HALF_WIDTH
        bottom, top = self.shift_y - HALF_HEIGHT, self.shift_y + HALF_HEIGHT
        matrix = g.off_axis_frustum(left, right, bottom, top, NEAR, FAR)
        plain = View(Camera(), view.size, depth_format=view.depth_format)
        image, space = make_panes(plain.with_matrix(matrix), HALF_WIDTH / HALF_HEIGHT)
        space.line([(0, 0, 0), (0, 0, -FAR)], AXIS, dashed=True)
        space.dot((0, 0, -NEAR), "the −z axis", TEXT)
        edges = {"left": left, "right": right, "bottom": bottom, "top": top}
        space.note(", ".join(f"{name} {typeset(at)}" for name, at in edges.items()), ORANGE)
        image.matrix("P =", matrix, {(0, 2): ORANGE, (1, 2): ORANGE})
        return [space, image]
