"""One vertex in each of the six spaces. `nearfar trace` gives the same numbers."""

import numpy as np

from nearfar import geometry as g
from nearfar.course.parameters import Handle, Number
from nearfar.course.topic import Topic
from nearfar.geometry.arrays import Floats
from nearfar.geometry.clipping import clip_paths
from nearfar.render.diagrams.frustum import cross_section
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D
from nearfar.render.diagrams.pane_3d import SQUARE, box_edges
from nearfar.scene.camera import Camera
from nearfar.scene.shapes import make_pose
from nearfar.scene.view import View
from nearfar.utils.text import vector
from nearfar.utils.theme import AXIS, BLUE, GOLD, GREEN, MUTED, ORANGE, RED

CAMERA = Camera((0, 3, 0), (0, 1, -6), fov=50, near=2, far=9)
WIDTH, HEIGHT = 640, 480
CLIP_FROM_EYE = CAMERA.clip_from_eye(WIDTH / HEIGHT)
WINDOW_FROM_NDC = np.array([
    [WIDTH / 2, 0,          0,   WIDTH / 2 ],
    [0,         HEIGHT / 2, 0,   HEIGHT / 2],
    [0,         0,          0.5, 0.5       ],
    [0,         0,          0,   1         ],
])  # fmt: skip
FLOOR, EAVES = (g.homogeneous(np.insert(SQUARE, 1, y, axis=1)) for y in (0, 1.5))
# Each takes [x, y, z, w] to the homogeneous point that a pane draws.
SIDE = np.array([(0, 0, -1, 0), (0, 1, 0, 0), (0, 0, 0, 1)])
NDC_SIDE, FRONT = np.eye(4)[[2, 1, 3]], np.eye(4)[[0, 1, 3]]
ENDS = {-1.0: "−1", 1.0: "1"}


class VertexTopic(Topic):
    animated = "distance"
    tip = Handle(0, 2.5)
    x = Number(1, -4, 4, label="House's x")
    distance = Number(5, 2.5, 9, label="House's depth")

    def panes(self, view: View) -> list[Pane]:
        tip = np.array([0, self.tip[1], -self.tip[0], 1])
        edges = np.vstack([box_edges(FLOOR, EAVES), [(corner, tip) for corner in EAVES]])
        world_from_model = make_pose(self.x, 0, -self.distance)
        eye_from_model = CAMERA.view_matrix() @ world_from_model
        clip_from_model = CLIP_FROM_EYE @ eye_from_model

        model = Pane2D("1. Model: p", (-2, 2), (-0.5, 4.4), ("−z", "y"))
        world = Pane2D("2. World: M p", (-1, 11), (-2, 5), ("−z", "y"))
        eye = Pane2D("3. Eye: V M p", (-1, 10), (-4.4, 4.4), ("−z", "y"))
        clip = Pane2D(
            "4. Clip: P V M p",
            (-1, 10),
            (-10, 10),
            ("w", "y"),
            equal_scale=False,
        )
        clip.starts_row = True
        ndc = Pane2D(
            "5. NDC: divide by w", (-1.5, 1.5), (-1.4, 1.4), ("z", "y"), ticks=(ENDS, ENDS)
        )
        ticks = ({float(WIDTH): str(WIDTH)}, {float(HEIGHT): str(HEIGHT)})
        window = Pane2D("6. Window: viewport", (-60, 700), (-70, 560), ticks=ticks)

        near, far = (cross_section(CAMERA, 1, d, [(0, -1), (0, 1)]) for d in CAMERA.near_far)
        outline = np.array([*near, *far[::-1]])
        world_from_eye = np.linalg.inv(CAMERA.view_matrix())
        draw_frustum(world, outline @ (SIDE @ world_from_eye).T)
        draw_frustum(eye, outline @ SIDE.T)
        draw_frustum(clip, (outline @ CLIP_FROM_EYE.T)[:, [3, 1]])
        draw_frustum(ndc, outline @ (NDC_SIDE @ CLIP_FROM_EYE).T)
        world.dot(SIDE @ world_from_eye[:, 3], "eye", toward=(0, 1), size=0.8)
        eye.dot((0, 0), "eye", toward=(0, 1), size=0.8)
        clip.label((5, 5), "y = w", MUTED, (-1, 1))
        window.polygon((SQUARE + 1) / 2 * (WIDTH, HEIGHT), MUTED, 0.8, 0.08)

        steps = ((model, np.eye(4)), (world, world_from_model), (eye, eye_from_model))
        for pane, matrix in steps:
            pane.line(edges @ (SIDE @ matrix).T, GREEN)
            pane.dot(SIDE @ matrix @ tip, color=ORANGE)
            pane.note(vector(matrix @ tip), ORANGE)
        model.handle("tip", self.tip, "tip", ORANGE, (1, 0))
        edges, tip = edges @ clip_from_model.T, clip_from_model @ tip
        clip.line(edges[..., [3, 1]], GREEN)
        clip.dot(tip[[3, 1]], color=ORANGE)
        clip.note(vector(tip), ORANGE)

        inside = (np.abs(tip[:3]) <= tip[3]).all()
        for pane, axes, matrix in ((ndc, NDC_SIDE, np.eye(4)), (window, FRONT, WINDOW_FROM_NDC)):
            pane.line(clip_paths(edges, g.clip_planes()) @ (axes @ matrix).T, GREEN)
            if tip[3] > 0:
                pane.dot(axes @ matrix @ tip, color=ORANGE if inside else RED, hollow=not inside)
                text = vector(g.euclidean(matrix @ tip), "()")
                pane.note(text if inside else f"{text}: outside", ORANGE if inside else RED)
            else:
                pane.note("It is not in front of the eye.", RED)
        return [model, world, eye, clip, ndc, window]


def draw_frustum(pane: Pane, corners: Floats) -> None:
    """Draw a frustum from the side, given its two near corners and then its two far ones."""
    pane.polygon(corners, AXIS, 0.8, 0.08)
    for ends, name, color, side in ((corners[:2], "n", GOLD, -1), (corners[2:], "f", BLUE, 1)):
        pane.line(ends, color, 1.2)
        pane.label(ends[0], name, color, (side, side))
