"""Handle the alpha channel when comparing images.

In a transparent image, alpha is opacity. In a framebuffer it is often a leftover of the shaders or
the clear colour, and the window ignores it. So a low alpha must never hide a change of colour.
"""

import numpy as np
from PIL import Image

from nearfar.compare.changes import max_channel_difference
from nearfar.geometry.arrays import Bools, Pixels

MAX_UNUSED_ALPHA = 8  # an image whose alpha never exceeds this does not use it as opacity
# A premultiplied colour has a rounding error of about 2 levels, which dividing by alpha magnifies.
ROUNDING_ERROR = 2
MAX_MAGNIFIED_ERROR = 128


def drop_unused_alpha(pixels: Pixels) -> Pixels:
    """Return RGB if alpha is about 0 everywhere. Otherwise return the pixels unchanged."""
    unused = pixels.shape[2] == 4 and pixels[..., 3].max() <= MAX_UNUSED_ALPHA
    return pixels[..., :3] if unused else pixels


def premultiply_pair(a: Pixels, b: Pixels) -> tuple[Pixels, Pixels]:
    """If either image has alpha, return both as RGBA, with each colour multiplied by its alpha."""
    if a.shape[2] == b.shape[2] == 3:
        return a, b
    first, second = (Image.fromarray(one).convert("RGBA").convert("RGBa") for one in (a, b))
    return np.asarray(first), np.asarray(second)


def find_hidden_differences(a: Pixels, b: Pixels, tolerance: float, at_zero_alpha: bool) -> Bools:
    """Return the pixels where two RGBA images differ in colour, however low their alpha is.

    Pixels that have an alpha of 0 in both images are compared only if `at_zero_alpha` is set.
    """
    alpha = np.minimum(a[..., 3], b[..., 3])
    allowances = np.minimum(ROUNDING_ERROR * 255 / np.arange(256).clip(1), MAX_MAGNIFIED_ERROR)
    if alpha.min() == alpha.max():  # a constant alpha is not coverage, so nothing was divided by it
        allowances[:] = 0
    allowances[0] = 0
    differing = max_channel_difference(a[..., :3], b[..., :3]) > (tolerance + allowances)[alpha]
    transparent = (a[..., 3] | b[..., 3]) == 0
    if at_zero_alpha and not _is_erased_background(a[transparent, :3], b[transparent, :3]):
        return np.asarray(differing & ((alpha > 0) | transparent))
    return np.asarray(differing & (alpha > 0))


def _is_erased_background(a: Pixels, b: Pixels) -> bool:
    """Return True if each list holds a single colour, and either colour is black or white.

    Image editors and optimizers replace the colour of a transparent background with one of those.
    """
    if not len(a) or (a != a[0]).any() or (b != b[0]).any():
        return False
    return any(color.tolist() in ([0, 0, 0], [255, 255, 255]) for color in (a[0], b[0]))
