"""The scene that `explain` follows through a transform, if it is given no other."""

from nearfar.geometry.color import rgb
from nearfar.scene.mesh import Mesh
from nearfar.scene.scene import Scene
from nearfar.scene.shapes import BOX, BOX_FACES
from nearfar.utils.theme import ORANGE

UNIT_CUBE = "unit-cube"


def build_unit_cube() -> Scene:
    """Return a cube with sides of 1, centred on the origin."""
    cube = Mesh(BOX - (0, 0.5, 0), BOX_FACES, "cube", color=rgb(ORANGE))
    return Scene([cube], name=UNIT_CUBE)
