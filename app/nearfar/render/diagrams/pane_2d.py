"""2D panes: a plot with axes, and a rendered image of the scene with marks over it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nearfar.geometry.arrays import Floats, Matrix4, Pair, Pixels
from nearfar.geometry.clipping import clip_paths, clip_planes
from nearfar.geometry.points import transform
from nearfar.geometry.screen import XYW
from nearfar.render.diagrams.marks import Marker
from nearfar.render.diagrams.pane import Pane
from nearfar.scene.camera import Camera
from nearfar.scene.view import View
from nearfar.utils.theme import TEXT

Ticks = Mapping[float, str]

PAGE_CAMERA = Camera((0, 0, 2), (0, 0, 0), ortho=2, near=1, far=3)


class Pane2D(Pane):
    """A plot that shows at least the ranges `x` and `y`, stretched to fit unless `equal_scale`.

    `axes` names the axes, and None hides them. `ticks` overrides the automatic ticks of either.
    With `log`, both are logarithmic. Ranges, ticks and points are still given as plain values.
    """

    dimensions = 2

    def __init__(
        self,
        heading: str,
        x: Pair = (-4, 4),
        y: Pair = (-4, 4),
        axes: tuple[str, str] | None = ("x", "y"),
        *,
        equal_scale: bool = True,
        ticks: tuple[Ticks | None, Ticks | None] = (None, None),
        log: bool = False,
        **layout: Any,
    ) -> None:
        super().__init__(heading, **layout)
        self.axes, self.ticks, self.is_log = axes, ticks, log
        self._ranges = np.log10([x, y]).tolist() if log else (x, y)
        self.equal_scale = equal_scale

    def limits(self, aspect: float) -> Floats:
        """Return the visible minimum and maximum, or their logarithms on logarithmic axes.

        The pose's eye pans by x and y, and zooms by z.
        """
        (left, right), (bottom, top) = self._ranges
        half_x, half_y = (right - left) / 2, (top - bottom) / 2
        if self.equal_scale:
            half_y = max(half_x / aspect, half_y)
            half_x = half_y * aspect
        pan_x, pan_y, zoom = (min(max(value, -1e3), 1e3) for value in self.pose.eye)
        x, y = (left + right) / 2 + half_x * pan_x / aspect, (bottom + top) / 2 + half_y * pan_y
        half_x, half_y = half_x * max(abs(zoom), 1e-3), half_y * max(abs(zoom), 1e-3)
        return np.array([(x - half_x, y - half_y), (x + half_x, y + half_y)])

    def camera(self, aspect: float) -> Camera:
        return PAGE_CAMERA

    def world_from_model(self, aspect: float) -> Matrix4:
        low, high = self.limits(aspect)
        scale = (2 * aspect, 2) / (high - low)
        matrix = np.diag([*scale, 1, 1])
        matrix[:2, 3] = -scale * (low + high) / 2
        return matrix

    def cell_label(self, center: Pair, text: str, color: str, width: float) -> None:
        """Draw text in the middle of a cell of this width. It shrinks to fit, and never moves."""
        self.marks.append(Marker(self.to_homogeneous(center), text, color, cell_width=width))

    def handle(
        self,
        name: str,
        point: ArrayLike,
        text: str,
        color: str = TEXT,
        toward: ArrayLike | None = None,
        grip: Floats | None = None,
    ) -> None:
        """Draw a dot that sets the parameter `name` when it, or the polygon `grip`, is dragged."""
        self.dot(point, text, color, toward, handle=name)
        if grip is not None and isinstance(dot := self.marks[-1], Marker):
            self.marks[-1] = replace(dot, grip=grip)

    def infinite_line(
        self, line: ArrayLike, color: str = TEXT, width: float = 1.0, dashed: bool = False
    ) -> None:
        """Draw ax + by + cw = 0, as a long segment centred on its point nearest the origin."""
        a, b, c = np.asarray(line)
        foot = np.array([-a * c, -b * c, a * a + b * b])
        along = np.hypot(a, b) * np.array([b, -a, 0])
        self.line([foot - 1e6 * along, foot + 1e6 * along], color, width, dashed)


class PicturePane(Pane2D):
    """An RGBA image that was drawn elsewhere. It is scaled to fit, and covers any marks."""

    def __init__(self, heading: str, pixels: Pixels) -> None:
        super().__init__(heading, axes=None, aspect=pixels.shape[1] / pixels.shape[0])
        self.picture = pixels


class ScenePane(Pane2D):
    """A rendered image of the scene's meshes. Marks over it are given in NDC."""

    view: View
    is_outlined = True

    def __init__(self, heading: str, view: View, aspect: float, **layout: Any) -> None:
        super().__init__(
            heading, (-1, 1), (-1, 1), None, equal_scale=False, aspect=aspect, **layout
        )
        self.view = view.with_aspect(aspect)
        self.clip_from_world = view.camera.clip_from_eye(aspect) @ view.camera.view_matrix()

    def project(self, points: ArrayLike) -> Floats:
        """Return the clip-space [x, y, w] of homogeneous world points."""
        return transform(self.clip_from_world, points)[..., XYW]

    def line_in_world(
        self, paths: ArrayLike, color: str = TEXT, width: float = 1.0, dashed: bool = False
    ) -> None:
        """Draw polylines through homogeneous world points, clipped by all planes but far."""
        clipped = clip_paths(transform(self.clip_from_world, paths), clip_planes()[:5])
        self.line(clipped[..., XYW], color, width, dashed)


class ShadowMapPane(Pane2D):
    """The shadow map of the scene's spot light. Marks over it are given in the light's NDC."""

    shows_shadow_map = True

    def __init__(self, heading: str, **layout: Any) -> None:
        super().__init__(heading, (-1, 1), (-1, 1), None, equal_scale=False, aspect=1, **layout)
