"""Speed tuning for software drivers, such as llvmpipe. The renderer is correct without any of it.

Such a driver spends most of a frame on triangle setup, in one thread. So it is worth culling faces
on the CPU, and letting the driver's other threads rasterize meanwhile.
"""

import math
from collections.abc import Iterator

import numpy as np

from nearfar.geometry.arrays import Floats, Ints, Pixels, Size
from nearfar.scene.spatial.clusters import vertices_by_chunk

SOFTWARE_DRIVERS = ("llvmpipe", "softpipe", "swiftshader", "software")
FEW_FACES = 256  # drawing this many is faster than culling them, or than one more draw call
MAX_FLUSHES = 8  # for one draw
PIXELS_PER_FACE = 100  # a flush visits the whole image, so a large one needs more faces to repay it
# Where normals turn by less than this across a face, per-vertex lighting looks like per-pixel.
NEARLY_FLAT = math.cos(math.radians(1.5))


class Tuning:
    def __init__(self, renderer_name: str) -> None:
        self.is_software = any(name in renderer_name.lower() for name in SOFTWARE_DRIVERS)
        self.cpu_culling = True  # a test turns it off, and must get the same image
        if self.is_software:
            _raise_mmap_threshold()

    @property
    def min_culled_faces(self) -> int:
        """A GPU draws a smaller batch in less time than numpy needs to test it."""
        return FEW_FACES if self.is_software else 250_000

    @property
    def max_culled_fraction(self) -> float:
        """Cull a batch only if at most this much is in view. A GPU culls faster than numpy."""
        return 3 / 4 if self.is_software else 1 / 16

    def split_for_flushes(self, faces: range, size: Size) -> list[range]:
        """Split a draw. A software driver rasterizes a part only once it has been flushed."""
        if not (self.is_software and self.cpu_culling):
            return [faces]
        step = max(math.ceil(len(faces) / MAX_FLUSHES), math.prod(size) // PIXELS_PER_FACE)
        return [faces[start : start + step] for start in range(0, len(faces), step)]


def choose_lighting_shortcuts(normals: Floats, faces: Ints) -> list[str]:
    """Return the shader switches that these vertex normals allow, if back faces are culled."""
    if not np.einsum("nk,nk->n", normals, normals).all():
        return []  # a zero normal needs the face's own
    chunks = vertices_by_chunk(normals, faces)
    least_cosine = min(float(np.sum(n * np.roll(n, 1, axis=1), axis=0).min()) for n in chunks)
    if least_cosine > NEARLY_FLAT:
        return ["VERTEX_NORMALS_ONLY", "VERTEX_LIGHTING"]
    return ["VERTEX_NORMALS_ONLY"]


def build_mipmaps(pixels: Pixels) -> Iterator[tuple[Size, bytes]]:
    """Yield each smaller level of an RGBA image whose sides are powers of two.

    For glGenerateMipmap, a software driver first spends a tenth of a second on compiling a shader.
    """
    from PIL import Image

    # Pillow would premultiply RGBA by alpha, which OpenGL does not.
    image = Image.frombytes("CMYK", pixels.shape[1::-1], pixels.tobytes())
    while image.size != (1, 1):
        image = image.reduce(2)
        yield image.size, image.tobytes()


def _raise_mmap_threshold() -> None:
    """Stop glibc from returning each frame's memory to the system, only to ask for it again.

    A software driver allocates megabytes a frame, and fresh pages can cost a sixth of its time.
    glibc keeps up to twice the largest block that was freed, counting those below 32 MiB
    (see M_MMAP_THRESHOLD in mallopt(3)). This block is never touched, so it takes no memory.
    """
    np.empty(30 << 20, dtype=np.uint8)
