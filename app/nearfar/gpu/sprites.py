"""Draw the text of a page in one call, from an atlas that keeps it between frames."""

from collections.abc import Sequence

import moderngl
import numpy as np

from nearfar.geometry.arrays import Pixels
from nearfar.gpu.device import Device
from nearfar.gpu.render_target import RenderTarget
from nearfar.gpu.shaders import set_uniforms

Placed = tuple[Pixels, int, int]  # an RGBA image, and its left and top

FIRST_SIZE = (2048, 1024)


class SpriteCache:
    """Images are packed in shelves. When the atlas is full, it starts again from empty."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._atlas = device.context.texture(FIRST_SIZE, 4)
        self._stream = device.shaders.get_stream("atlas", ("4f 2f/i", "box", "origin"))
        self._clear()

    def _clear(self) -> None:
        self._places: dict[int, Placed] = {}  # by id. Holding an image keeps its id unique
        self._x = self._y = self._shelf_height = 0

    def draw(self, target: RenderTarget, sprites: Sequence[Placed]) -> None:
        """Blend the images over the target, pixel for pixel. They must never be changed."""
        pending: list[Placed] = []
        for sprite in sprites:
            if not self._store(sprite[0]):
                self._flush(target, pending)
                pending.clear()
                self._make_room(sprite[0])
                self._store(sprite[0])
            pending.append(sprite)
        self._flush(target, pending)

    def _make_room(self, pixels: Pixels) -> None:
        self._clear()
        size = max(self._atlas.width, pixels.shape[1]), max(self._atlas.height, pixels.shape[0])
        if size != self._atlas.size:
            self._atlas.release()
            self._atlas = self._device.context.texture(size, 4)

    def _store(self, pixels: Pixels) -> bool:
        """Return False if there is no room."""
        if id(pixels) in self._places:
            return True
        height, width, _ = pixels.shape
        if self._x + width > self._atlas.width:
            self._x, self._y, self._shelf_height = 0, self._y + self._shelf_height, 0
        if width > self._atlas.width or self._y + height > self._atlas.height:
            return False
        self._atlas.write(np.ascontiguousarray(pixels), (self._x, self._y, width, height))
        self._places[id(pixels)] = pixels, self._x, self._y
        self._x, self._shelf_height = self._x + width, max(self._shelf_height, height)
        return True

    def _flush(self, target: RenderTarget, sprites: Sequence[Placed]) -> None:
        if not sprites:
            return
        rows = [
            (left, top, pixels.shape[1], pixels.shape[0], *self._places[id(pixels)][1:])
            for pixels, left, top in sprites
        ]
        self._atlas.use(0)
        set_uniforms(self._stream.program, {"atlas": 0, "page_size": target.size})
        target.bind_color_only()
        self._stream.draw_quads(np.array(rows, float))


def upload_image(device: Device, pixels: Pixels) -> moderngl.Texture:
    """Return a texture for the GUI to draw pixel for pixel. The caller releases it."""
    height, width, _ = pixels.shape
    texture = device.context.texture((width, height), 4, np.ascontiguousarray(pixels))
    texture.filter = (moderngl.NEAREST, moderngl.NEAREST)
    return texture
