"""Draw face numbers in place of colours: the front layer of a view, and those just behind it."""

from dataclasses import dataclass

import moderngl
import numpy as np

from nearfar.geometry.arrays import Floats, Ints, Size
from nearfar.geometry.depth import DepthFormat
from nearfar.gpu.painter import Painter, Pass
from nearfar.gpu.raw import RawGL
from nearfar.scene.scene import Scene
from nearfar.scene.view import View

SHADER = "faces.frag"
MOST_LAYERS = 6  # one more than faces.frag has samplers for
FIRST_UNIT = 2  # after the base texture and the shadow map
NOTHING = -1


@dataclass(frozen=True)
class Layer:
    """One entry a pixel, row by row from the bottom."""

    faces: Ints  # numbered through the scene in the order of `Painter.face_order`, or NOTHING
    depths: Floats


class Peeler:
    def __init__(self, context: moderngl.Context, raw: RawGL, painter: Painter) -> None:
        self._context, self._raw, self._painter = context, raw, painter
        self._size: Size = (0, 0)
        self._layers: dict[int, moderngl.Texture] = {}
        self._buffers: dict[DepthFormat, moderngl.Texture] = {}
        self._framebuffers: dict[tuple[int, DepthFormat], moderngl.Framebuffer] = {}

    def front(self, scene: Scene, view: View, glass: bool, ties_to_first: bool = False) -> Layer:
        """Return what the view shows. Without `glass`, see-through objects are left out."""
        framebuffer = self._begin(0, view, range(view.size[1]))
        self._painter.draw_pass(scene, view, Pass(SHADER, (), {}, glass, ties_to_first))
        return _read(framebuffer, range(view.size[1]))

    def behind(
        self,
        scene: Scene,
        view: View,
        glass: bool,
        depth: int,
        reach: tuple[float, float],
        rows: range,
    ) -> Layer:
        """Return layer `depth`, in these rows. Call it after `front` and each layer between."""
        framebuffer = self._begin(depth, view, rows)
        peeling: dict[str, object] = {"reach": reach}
        for index in range(depth):
            self._layers[index].use(FIRST_UNIT + index)
            peeling[f"layer_{index}"] = FIRST_UNIT + index
        self._painter.draw_pass(scene, view, Pass(SHADER, [f"PEELED {depth}"], peeling, glass))
        return _read(framebuffer, rows)

    def _begin(self, depth: int, view: View, rows: range) -> moderngl.Framebuffer:
        if view.size != self._size:
            for kept in (self._framebuffers, self._layers, self._buffers):
                for made in kept.values():
                    made.release()
                kept.clear()
            self._size = view.size
        if depth not in self._layers:
            self._layers[depth] = self._context.texture(view.size, 2, dtype="i4")
            self._layers[depth].filter = (moderngl.NEAREST, moderngl.NEAREST)
        if (kind := view.depth_format) not in self._buffers:
            self._buffers[kind] = self._raw.depth_texture(view.size, kind)
        if (depth, kind) not in self._framebuffers:
            attached = [self._layers[depth]], self._buffers[kind]
            self._framebuffers[depth, kind] = self._context.framebuffer(*attached)
        framebuffer = self._framebuffers[depth, kind]
        framebuffer.scissor = 0, rows.start, view.size[0], len(rows)
        framebuffer.use()
        self._raw.clear_depth(view.mapping.empty_value)
        self._raw.clear_ints(0, NOTHING, 0)
        return framebuffer


def _read(framebuffer: moderngl.Framebuffer, rows: range) -> Layer:
    width, height = framebuffer.size
    pairs = np.empty((height, width, 2), dtype=np.int32)
    pairs[: rows.start] = pairs[rows.stop :] = NOTHING
    viewport = 0, rows.start, width, len(rows)
    framebuffer.read_into(pairs[rows.start : rows.stop], viewport, components=2, dtype="i4")
    faces, depths = pairs.reshape(-1, 2).T
    return Layer(faces, depths.view(np.float32))
