"""The built-in town, generated from a fixed seed. Its units are metres; x is east and z is south.

The town demonstrates depth precision. Road markings, posters, windows, roof panels and fields are
separate surfaces, offset by gaps of several sizes from the surface below. With near = 1, every gap
is several depth steps wide from anywhere on the tour. As near decreases, z-fighting starts at the
smallest and most distant gaps.
"""

import numpy as np

from nearfar.scene.camera import Camera
from nearfar.scene.camera_path import CameraPath
from nearfar.scene.environment import Environment
from nearfar.scene.scene import Scene
from nearfar.town import blocks, footpath, lake, land, landmarks, nature, palette, streets
from nearfar.town.decals import Decals
from nearfar.utils.resources import ASSETS

SEED = 1993
FOCUS = np.array([[-190.0, 0.0, -200.0], [190.0, 55.0, 260.0]])


def build_town() -> Scene:
    random = np.random.RandomState(SEED)  # unlike Generator, it is stable across numpy versions
    ground, decals = land.Ground(), Decals()
    # Draw upper layers first, so that the early depth test skips shading what they hide. When two
    # layers get the same depth value, the lower one is then drawn on top and z-fighting is visible.
    objects = [
        *landmarks.build(decals),
        *footpath.build(ground),
        *blocks.build(random, decals),
        *nature.build(random, ground),
        *streets.build(random),
        *land.build_fields(random, ground),
        *lake.build(random),
        *ground.meshes(),
        *nature.build_clouds(random),
    ]
    tour = CameraPath.read(ASSETS / "tours" / "town.json")
    environment = Environment(palette.DAYLIGHT, tour, Camera(near=1, far=20_000), FOCUS)
    return Scene(objects, name="town", environment=environment)
