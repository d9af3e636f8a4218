"""Two cards at depths 500 and 501, and measurements of what the GPU stored for them."""

import math
from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from nearfar import geometry as g
from nearfar.course.topic import Topic
from nearfar.geometry.arrays import Floats
from nearfar.geometry.color import rgb
from nearfar.geometry.screen import XYW
from nearfar.geometry.transforms import compose_trs, rotation
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D, ScenePane
from nearfar.render.diagrams.pane_3d import SQUARE
from nearfar.render.diagrams.readback import DepthReadback, ReadbackPane
from nearfar.scene.camera import Camera
from nearfar.scene.mesh import Mesh
from nearfar.scene.shapes import QUAD
from nearfar.scene.view import View
from nearfar.utils.text import typeset
from nearfar.utils.theme import AXIS, BLUE, GOLD, TEXT

FOV = math.degrees(2 * math.atan(1 / 2))  # which makes Blinn's D = 2


@dataclass(frozen=True)
class TiltedCard:
    name: str
    depth: float
    half_size: float
    color: str

    @property
    def world_from_model(self) -> Floats:
        # Tilt the card. At a constant depth, every pixel would pass or fail the depth test alike.
        return compose_trs((0, 0, -self.depth), rotation((0.5, 1, 0), 0.25), self.half_size)

    @property
    def corners(self) -> Floats:
        """The corners in world space, as homogeneous points."""
        return g.transform(self.world_from_model, [(x, y, 0, 1) for x, y in SQUARE])

    def build_mesh(self) -> Mesh:
        return Mesh(
            g.point_at_infinity(SQUARE),
            QUAD,
            f"card at {self.depth}",
            normals=[(0, 0, 1)] * 4,
            transform=self.world_from_model,
            double_sided=True,
            color=rgb(self.color),
        )

    def compute_exact_values(self, view: View, ndc: Floats) -> Floats:
        """Return the unrounded buffer values of the card's plane, at these points of the image."""
        clip = g.transform(view.clip_from_eye @ view.camera.view_matrix(), self.corners[:3])
        inverse_w = (g.homogeneous(ndc) @ np.linalg.pinv(clip[:, XYW])).sum(axis=-1)
        return view.curve.value(1 / np.maximum(inverse_w, 1e-30))


CARDS = (TiltedCard("front", 500, 150, GOLD), TiltedCard("back", 501, 190, BLUE))


@dataclass(frozen=True)
class Outcomes:
    """Fractions of the pixels that both cards cover, by where the farther was stored."""

    farther: float
    tied: float
    swapped: float


def count_outcomes(readback: DepthReadback | None) -> Outcomes | None:
    """Return None if nothing was read back, or no pixel has both cards."""
    if readback is None:
        return None
    front, back = readback.values
    eye = np.linalg.solve(CARDS[0].world_from_model, (*readback.view.camera.eye, 1))
    if eye[2] <= 0:  # from behind, the cards change roles
        front, back = back, front
    if not readback.view.mapping.clear_depth:  # with reversed-Z, farther is smaller
        front, back = back, front
    counts = [np.count_nonzero(one) for one in (back > front, back == front, back < front)]
    return Outcomes(*(one / sum(counts) for one in counts)) if any(counts) else None


def describe_outcomes(outcomes: Outcomes | None) -> str:
    if not outcomes:
        return "No pixel with both cards was measured."
    tied, swapped = format_percent(outcomes.tied), format_percent(outcomes.swapped)
    return f"Measured: {tied} of pixels tie, and {swapped} swap."


def format_percent(fraction: float) -> str:
    """Round to a whole percent, but never to 0 or 100."""
    if 0 < fraction < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= fraction < 1 else f"{fraction:.0%}"


def draw_bar(chart: Pane2D, y: float, fraction: float, text: str, color: str) -> None:
    """Draw a bar from x = 0 to `fraction`, with its text above it and its percentage after it."""
    whole = SQUARE * (0.5, 0.17) + (0.5, y)
    chart.polygon(whole, AXIS, 0.5, 0)
    chart.fill(whole * (fraction, 1), color, 1)
    chart.label((0, y + 0.17), text, TEXT, (1, 1))
    chart.label((1, y), format_percent(fraction), TEXT, (1, 0))


def count_steps_between(view: View) -> float:
    """Return how many steps of the depth buffer are between the centres of the cards."""
    front, back = (card.compute_exact_values(view, np.zeros(2)) for card in CARDS)
    return float(abs(back - front) / view.depth_format.spacing(front))


class TwoCards(Topic):
    camera = Camera((0, 0, 0), (0, 0, -500), fov=FOV)

    @property
    def draw_order(self) -> list[int]:
        """Indices of CARDS."""
        return [0, 1]

    def meshes(self) -> list[Mesh]:
        return [CARDS[index].build_mesh() for index in self.draw_order]


class MeasuredCards(TwoCards):
    """A page with an image of the cards, and panes that explain what was stored for it."""

    def panes(self, view: View, readback: DepthReadback | None = None) -> list[Pane]:
        near, far = map(typeset, view.camera.near_far)
        heading = f"A real {view.depth_format.label} buffer: n = {near}, f = {far}"
        image = ReadbackPane(heading, view, 1, partial(self.panes, view), weight=0.85)
        for card, top_left in zip(CARDS, ((-0.65, 0.85), (-0.7, 0.9)), strict=True):
            point = image.project(card.world_from_model @ (*top_left, 0, 1))
            image.label(point, f"{card.name}, d = {card.depth}", TEXT)
        if readback:
            readback = replace(readback, values=readback.values[np.argsort(self.draw_order)])
        return [image, *self.explain(image, readback)]

    @abstractmethod
    def explain(self, image: ScenePane, readback: DepthReadback | None) -> list[Pane]:
        """Annotate the image, and return the other panes. The readback has the front card first."""
