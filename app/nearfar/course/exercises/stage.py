"""The scene that the matrix and shader exercises draw. It has no symmetry to hide a mistake."""

from itertools import product

import numpy as np

from nearfar.errors import InputError
from nearfar.geometry import clip_polygon, homogeneous
from nearfar.geometry.arrays import Matrix4
from nearfar.geometry.color import rgb
from nearfar.geometry.points import transform
from nearfar.geometry.transforms import look_at
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D, ScenePane
from nearfar.scene.camera import Camera
from nearfar.scene.mesh import Mesh
from nearfar.scene.shapes import MeshBuilder
from nearfar.scene.view import View
from nearfar.utils import theme

EYE, TARGET, UP = (3.0, 3.2, 7.0), (0.0, 0.9, 0.0), (0.0, 1.0, 0.0)
EYE_FROM_WORLD = look_at(EYE, TARGET, UP)
FOV, ASPECT, NEAR, FAR = 0.8, 1.25, 5.5, 14.0  # both planes cut the floor, so depth shows


def build_stage() -> Mesh:
    """Return a tiled floor with a letter F, a cube, and a row of posts that recedes."""
    builder = MeshBuilder()
    for x, z in product(range(-4, 4), range(-6, 3)):
        builder.add_patch((x, x + 1), (z, z + 1), 0, rgb(theme.AXIS if (x + z) % 2 else theme.GRID))
    for middle, y, width, height in (
        (-1.4, 0, 0.5, 2.6),
        (-0.6, 2.1, 1.1, 0.5),
        (-0.8, 1.1, 0.7, 0.5),
    ):
        builder.add_box((middle, y, 0.5), (width, height, 0.5), rgb(theme.ORANGE))
    builder.add_box((0.5, 0, 1.5), (1, 1, 1), rgb(theme.GREEN))
    for step in range(4):
        builder.add_box((2.8 - 1.3 * step, 0, 0.5 - 2 * step), (0.3, 1.6, 0.3), rgb(theme.VIOLET))
    return builder.mesh("stage", double_sided=True)


def draw_stage(clip_from_world: Matrix4, aspect: float = ASPECT) -> Pane:
    """Return a pane in which the GPU draws the stage through this matrix."""
    try:
        camera = Camera(EYE, TARGET, projection=clip_from_world @ np.linalg.inv(EYE_FROM_WORLD))
    except InputError:  # NaN, or too large for the GPU
        return draw_nothing(aspect)
    pane = ScenePane("", View(camera, (1, 1)), aspect)
    if not _shows_stage(clip_from_world):
        pane.label((0, 0), "Everything is clipped", theme.TEXT)
    return pane


def draw_nothing(aspect: float | None = ASPECT) -> Pane:
    pane = Pane2D("", axes=None, aspect=aspect)
    pane.label((0, 0), "No result to draw")
    return pane


def _shows_stage(clip_from_world: Matrix4) -> bool:
    stage = build_stage()
    triangles = transform(clip_from_world, homogeneous(stage.vertices))[stage.faces]
    triangles = triangles[(triangles[..., 3] > 0).any(axis=1)]
    return any(len(clip_polygon(triangle)) > 2 for triangle in triangles)
