"""A scene as it lives on the GPU."""

from itertools import pairwise

import moderngl
import numpy as np

from nearfar.errors import OpenGLError
from nearfar.geometry.arrays import Floats
from nearfar.gpu.batch import Batch, Style, split_float
from nearfar.gpu.raw import RawGL
from nearfar.scene.camera import Camera, axes_of
from nearfar.scene.material import Alpha, Texture
from nearfar.scene.mesh import Mesh
from nearfar.scene.scene import Scene


class Upload:
    """Holds no reference to its scene, so that dropping the scene can free it."""

    def __init__(self, context: moderngl.Context, raw: RawGL, scene: Scene) -> None:
        groups: dict[tuple[Style, int], dict[int, Mesh]] = {}
        for index, mesh in enumerate(scene.objects):
            if len(mesh.faces):
                style = Style.of(mesh)
                # See-through meshes are sorted for every view, so each is a batch of its own.
                alone = index if style.material.alpha is Alpha.BLEND else -1
                groups.setdefault((style, alone), {})[index] = mesh

        # The point of the scene's box that is nearest to 0,0,0. Subtracting it brings a distant
        # model home, and spoils no digits of one that is already there.
        self.origin: Floats = np.clip(0.0, *scene.bounds)
        images = {style.material.texture for style, _ in groups}
        self.textures = {image: _texture(context, raw, image) for image in images if image}
        self.batches = [Batch(context, style, m, self.origin) for (style, _), m in groups.items()]
        for before, batch in pairwise(self.batches):
            batch.first_face = before.first_face + before.face_count

    def pose_uniforms(self, camera: Camera) -> dict[str, object]:
        high, low = split_float(np.subtract(camera.eye, self.origin))
        return {"eye_high": high, "eye_low": low, "eye_from_world": axes_of(camera)}

    def in_drawing_order(self, camera: Camera) -> list[Batch]:
        """Return the solid batches, and then the see-through ones from the back to the front."""

        def order(batch: Batch) -> float:
            blends = batch.style.material.alpha is Alpha.BLEND
            return float(batch.center @ axes_of(camera)[2]) if blends else -np.inf

        return sorted(self.batches, key=order)

    def release(self) -> None:
        for batch in self.batches:
            batch.release()
        for texture in self.textures.values():
            texture.release()


def _texture(context: moderngl.Context, raw: RawGL, image: Texture) -> moderngl.Texture:
    height, width, _ = image.pixels.shape
    limit = context.info["GL_MAX_TEXTURE_SIZE"]
    if max(width, height) > limit:
        raise OpenGLError(
            f"a texture is {width}x{height}, and this driver stops at {limit} a side; shrink it."
        )
    pixels = np.ascontiguousarray(image.pixels)
    texture = context.texture((width, height), 4, pixels)
    texture.build_mipmaps()
    if image.blocky:
        texture.filter = moderngl.LINEAR_MIPMAP_LINEAR, moderngl.NEAREST
    raw.set_wrap(texture, image.wrap)
    return texture
