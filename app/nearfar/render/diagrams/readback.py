"""Let a page show the values that the GPU really stored in the depth buffer.

Rounding errors depend on the size of the image, which only the layout knows. So such a page is laid
out twice: without the values, to find the size of its `ReadbackPane`, and then with them.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from nearfar.geometry.arrays import Floats
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import ScenePane
from nearfar.scene.view import View


@dataclass(frozen=True)
class DepthReadback:
    view: View  # with the pane's size in pixels
    values: Floats  # meshes × rows × columns, top row first; NaN where the mesh is not drawn


Rebuild = Callable[[DepthReadback], Sequence[Pane]]


class ReadbackPane(ScenePane):
    """A rendered image, without MSAA. Its readback goes to `rebuild`, for the page's final panes.

    Those must have as many lines of notes as the first ones, so that this pane keeps its size.
    """

    def __init__(
        self, heading: str, view: View, aspect: float, rebuild: Rebuild, **layout: Any
    ) -> None:
        super().__init__(heading, view, aspect, **layout)
        self.rebuild = rebuild
