"""Shadow acne and detached shadows, against the bias and the light's near plane."""

import math
from dataclasses import replace

import numpy as np

from nearfar.course.parameters import Choice, Number
from nearfar.course.topic import Topic
from nearfar.geometry.color import rgb
from nearfar.geometry.depth import DepthCurve
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import Pane2D, ScenePane
from nearfar.scene.camera import Camera
from nearfar.scene.mesh import Mesh
from nearfar.scene.shapes import MeshBuilder
from nearfar.scene.spot import Spot
from nearfar.scene.view import View
from nearfar.utils.text import typeset
from nearfar.utils.theme import GREEN, MUTED, ORANGE, RED, TEXT, VIOLET

LIGHT = Camera((-7, 7, 0), (0, 0, 0), fov=30, near=2, far=20)
DEPTH = math.dist(LIGHT.eye, LIGHT.target)  # of the foot of the fence
THICKNESS = 0.08  # of the fence's boards


def measure_texel(spot: Spot) -> float:
    """Return a texel's width at the fence. The light is at 45°, so depth changes as much in it."""
    return 2 * DEPTH * math.tan(math.radians(spot.camera.fov / 2)) / spot.map_size


def measure_value_bias(curve: DepthCurve, depth: float, bias: float) -> float:
    """Return how far towards the light a point moves when `bias` is subtracted from its value."""
    return depth - float(curve.depth(curve.value(depth) - bias))


class Fence(Topic):
    camera = Camera((2.4, 3.4, 4.6), (0.4, 0.3, 0), fov=34, near=0.5, far=50)

    def meshes(self) -> list[Mesh]:
        builder = MeshBuilder()
        builder.add_patch((-1.8, 2.4), (-1.9, 1.9), 0, rgb("#e6e2d8"))
        for z in (-0.8, 0, 0.8):
            builder.add_box((0, 0, z), (THICKNESS, 1.4, 0.5), rgb("#c9803f"))
        return [builder.mesh("fence")]


class AcneTopic(Fence):
    animated = "bias"
    bias = Number(0.004, 0.001, 1, log=True)
    texels = Number(96, 32, 256, integer=True, label="Map's size")

    def spot(self) -> Spot:
        return Spot(LIGHT, map_size=int(self.texels), distance_bias=self.bias)

    def panes(self, view: View) -> list[Pane]:
        image = ScenePane("Three boards, lit from the left", view, 1.2, weight=1.25)
        texel = measure_texel(self.spot())
        image.note(f"The shadow map has {self.texels:.0f} × {self.texels:.0f} texels.")
        zoom = max(1, self.bias / 0.1)  # which keeps the stored depths in view
        x, y = zoom * np.array([(-0.17, 0.17), (-0.15, 0.15)])
        side = Pane2D("The floor, close up from the side", tuple(x), tuple(y), None)
        along, across = np.array([(1, -1), (1, 1)]) / math.sqrt(2)  # the light's rays
        centers = np.outer(np.arange(-120, 121), (math.sqrt(2) * texel, 0))
        # A bias on the point is the same as moving the stored depths away from the light.
        stored = centers[:, None] + self.bias * along + np.outer((-0.5, 0.5), texel * across)
        side.fill([(-9, 0), (9, 0), (9, -9), (-9, -9)], MUTED, 0.12)
        side.line([(-9, 0), (9, 0)], TEXT, 1.2)
        side.line(stored.reshape(-1, 2), VIOLET, 0.5, dashed=True)
        side.line(stored, VIOLET, 1.6)
        if self.bias < texel / 2:
            ends = math.sqrt(2) * np.array([(self.bias, 0), (texel / 2, 0)])
            side.line(centers[:, None] + ends, RED, 3)
            side.label(ends.mean(axis=0), "acne", RED, (1, 1))
        start = zoom * np.array([-0.14, 0.15])
        side.arrow([start, start + 0.1 * zoom * along], ORANGE, 1.5)
        side.label(start + 0.05 * zoom * along, "light", ORANGE, (1, 1))
        side.label((-0.15 * zoom, 0), "floor", TEXT, (0, 1))
        side.label((0, stored[0, 0, 1]), "stored depth + bias", VIOLET, (0, -1))
        side.note(f"Bias {typeset(self.bias, 2)}; this patch needs {typeset(texel / 2, 2)}.")
        return [image, side]


class LightNearTopic(Fence):
    animated = "light-near"
    light_near = Number(0.005, 0.002, 5, log=True, label="Light's near")
    bias_in = Choice("distance", "value", label="Bias is a")

    def spot(self) -> Spot:
        spot = Spot(replace(LIGHT, near=self.light_near))
        if self.bias_in == "distance":
            return replace(spot, distance_bias=0.03)
        return replace(spot, value_bias=1e-4)

    def measure(self, spot: Spot, near: float) -> tuple[float, float]:
        """Return the bias and the largest error of a stored depth, as distances at the fence."""
        curve = replace(spot.curve, near=near)
        bias = spot.distance_bias + measure_value_bias(curve, DEPTH, spot.value_bias)
        return bias, (measure_texel(spot) + float(curve.step(DEPTH))) / 2

    def panes(self, view: View) -> list[Pane]:
        spot, near = self.spot(), self.light_near
        bias, error = self.measure(spot, near)
        heading = f"The light's near plane is at {typeset(near)}"
        image = ScenePane(heading, view, 1.2, weight=1.25)
        image.note(
            f"The bias is a {self.bias_in} of {typeset(spot.distance_bias + spot.value_bias)}.",
            VIOLET,
        )
        heading, ranges = "As distances, at the boards", ((2.5e-4, 10), (4e-4, 10))
        plot = Pane2D(heading, *ranges, ("light's near", "distance"), equal_scale=False, log=True)
        nears = np.geomspace(0.002, 5, 24)
        biases, errors = np.transpose([self.measure(spot, one) for one in nears])
        plot.line(np.column_stack([nears, biases]), VIOLET, 1.4)
        plot.line(np.column_stack([nears, errors]), ORANGE, 1.4, dashed=True)
        plot.dot((near, bias), f"bias {typeset(bias, 2)}", VIOLET)
        plot.dot((near, error), f"error {typeset(error, 2)}", ORANGE, hollow=True)
        if bias < error:
            plot.note("The bias is below the error: acne.", RED)
        elif bias > error + THICKNESS * math.sqrt(2):
            plot.note("The bias passes a board: detached.", RED)
        else:
            plot.note("The bias covers the error.", GREEN)
        return [image, plot]
