"""Recognise thin anti-aliased detail, such as text, that has shifted by a fraction of a pixel.

After such a shift, a stroke that filled one pixel covers two faintly, so its old colour is not in
the new image. Blurring both images removes most of this dependence on the pixel grid. Each tile is
then block-matched: it passes if a single shift of at most one pixel aligns the two images.
"""

import numpy as np

from nearfar.compare.changes import Array
from nearfar.geometry.arrays import Bools, Floats, Ints, Pixels
from nearfar.geometry.color import linear_from_srgb

TILE = 8
MARGIN = 4  # pixels around a tile that help to estimate its shift
BLUR_RADIUS = 2
TILES_PER_CHUNK = 128
# A shift changes only the centres of strokes and gaps, so tiles with more changes are skipped.
MAX_CHANGED_FRACTION = 0.75
# Aliasing that remains after the blur, as a fraction of local contrast. 9-pixel text has this much.
ALIASING = 0.09
# A shift conserves the sum of the colours, but a change of colour does not.
MAX_NET_CHANGE = 0.4  # as a fraction of the total absolute change
# A shift spreads a dot over at most four pixels. Detail that fades more than that is missing.
MIN_CONTRAST_RATIO = 0.25
# Some engines blend edges in sRGB, and others in linear light. Each entry holds the value of
# every 8-bit level, and the fraction of the tolerance by which the mean may change. The fraction is
# smaller for linear light, where dark colours lie close together.
LEVELS = np.arange(256, dtype=np.float32)
ENCODINGS = ((LEVELS, 0.75), (255 * linear_from_srgb(LEVELS / 255).astype(np.float32), 0.25))


def _difference_kernels() -> Floats:
    """Return 18 weights for each shift, which give a − b from their two 3×3 neighbourhoods.

    Each image is shifted halfway. A quadratic B-spline blurs equally at every offset.
    """
    t = np.linspace(-0.5, 0.5, 11)
    spline = np.column_stack([(0.5 - t) ** 2 / 2, 0.75 - t**2, (0.5 + t) ** 2 / 2])
    kernels = np.kron(spline, spline)
    return np.hstack([kernels, -kernels[:, ::-1]]).astype(np.float32)


KERNELS = _difference_kernels()
KERNEL_PRODUCTS = np.einsum("si,sj->sij", KERNELS, KERNELS).reshape(len(KERNELS), -1)


def drop_subpixel_shifts(a: Pixels, b: Pixels, changed: Bools, tolerance: float) -> Bools:
    """Return `changed` without the tiles that a shift of up to a pixel explains."""
    height, width = changed.shape
    counts = np.pad(changed, ((0, -height % TILE), (0, -width % TILE)))
    counts = counts.reshape(len(counts) // TILE, TILE, -1, TILE).sum(axis=(1, 3))
    shifted = np.zeros(counts.shape, dtype=bool)
    tiles = np.argwhere((counts > 0) & (counts <= MAX_CHANGED_FRACTION * TILE**2))
    for start in range(0, len(tiles), TILES_PER_CHUNK):
        rows, columns = tiles[start : start + TILES_PER_CHUNK].T
        windows_a, windows_b = (_gather_windows(image, rows, columns) for image in (a, b))
        differences = np.maximum(windows_a, windows_b) - np.minimum(windows_a, windows_b)
        differences = differences.max(axis=1, keepdims=True)
        # This fast test rejects most real changes: a shift cannot change an area of flat colour.
        detail = np.minimum(_local_contrast(windows_a), _local_contrast(windows_b))
        excess = _crop(differences, MARGIN + BLUR_RADIUS) - detail / MIN_CONTRAST_RATIO
        pending = np.flatnonzero(excess.max(axis=(1, 2, 3)) <= tolerance)
        for values, bias in ENCODINGS:
            if len(pending):
                pair = values.take(windows_a[pending]), values.take(windows_b[pending])
                matched = _match_windows(*pair, differences[pending] > tolerance, tolerance, bias)
                shifted[rows[pending], columns[pending]] = matched
                pending = pending[~matched]
    return changed & ~shifted.repeat(TILE, axis=0).repeat(TILE, axis=1)[:height, :width]


def _gather_windows(pixels: Pixels, rows: Ints, columns: Ints) -> Pixels:
    """Return these tiles with their margins, as tile × channel × row × column."""
    offsets = np.arange(-MARGIN - BLUR_RADIUS, TILE + MARGIN + BLUR_RADIUS)
    ys = np.clip(TILE * rows[:, None] + offsets, 0, pixels.shape[0] - 1)
    xs = np.clip(TILE * columns[:, None] + offsets, 0, pixels.shape[1] - 1)
    return np.ascontiguousarray(np.moveaxis(pixels[ys[:, :, None], xs[:, None]], 3, 1))


def _local_contrast(windows: Pixels) -> Pixels:
    """Return, for each pixel of the tiles, the largest range of a channel in its 5×5 pixels.

    Two close strokes can merge into a flat patch that is three pixels wide.
    """
    low = high = _crop(windows, MARGIN + BLUR_RADIUS - 2)
    for _ in range(2):
        low, high = np.min(_neighbor_views(low), axis=0), np.max(_neighbor_views(high), axis=0)
    return np.asarray((high - low).max(axis=1, keepdims=True))


def _match_windows(a: Floats, b: Floats, differing: Bools, tolerance: float, bias: float) -> Bools:
    """Return, for each pair of windows, whether one is a shifted copy of the other."""
    fitted = _crop(differing, BLUR_RADIUS)  # unchanged pixels do not help to estimate the shift
    residual = _align_and_subtract(a, b, fitted)

    contrast = np.minimum(*(np.ptp(_crop(one, MARGIN), axis=(2, 3)) for one in (a, b)))
    worst = np.abs(_crop(residual * fitted, MARGIN)).max(axis=(2, 3))
    same_shape = (worst <= tolerance / 4 + ALIASING * contrast).all(axis=1)

    nearby = _crop(_blur(differing.astype(np.float32)), 1) > 0
    net = np.abs(residual.mean(axis=(2, 3), where=nearby)).max(axis=1)
    total = np.abs(_crop(a - b, BLUR_RADIUS)).mean(axis=(2, 3), where=nearby).max(axis=1)
    same_color = net <= np.minimum(bias * tolerance, MAX_NET_CHANGE * total)
    return np.asarray(same_shape & same_color)


def _align_and_subtract(a: Floats, b: Floats, fitted: Bools) -> Floats:
    """Return a − b, blurred, at the shift with the least squared error in the `fitted` pixels."""
    side = fitted.shape[-1]
    mean = a.mean(axis=(2, 3), keepdims=True)  # subtracted to preserve float32 precision
    views = _neighbor_views(_blur(a - mean)) + _neighbor_views(_blur(b - mean))
    samples = np.stack(views, axis=1)
    channel = np.abs(a - b).sum(axis=(2, 3)).argmax(axis=1)  # the channel that differs most
    rows = np.where(fitted, samples[np.arange(len(a)), :, channel], 0).reshape(len(a), 18, -1)
    # A kernel's squared error is kᵀGk, so one Gram matrix G serves every shift.
    errors = (rows @ rows.mT).reshape(len(a), -1) @ KERNEL_PRODUCTS.T
    best = KERNELS[errors.argmin(axis=1), None]
    return np.asarray(best @ samples.reshape(len(a), 18, -1)).reshape(len(a), -1, side, side)


def _neighbor_views(windows: Array) -> list[Array]:
    """Return nine views, one for each pixel of a 3×3 neighbourhood."""
    side = windows.shape[-1] - 2
    return [windows[..., y : y + side, x : x + side] for y in range(3) for x in range(3)]


def _blur(windows: Floats) -> Floats:
    """Apply the 3×3 binomial filter. The result is smaller by a pixel on each side."""
    rows = windows[..., :-2, :] + 2 * windows[..., 1:-1, :] + windows[..., 2:, :]
    return np.asarray((rows[..., :-2] + 2 * rows[..., 1:-1] + rows[..., 2:]) / 16)


def _crop(windows: Array, border: int) -> Array:
    return windows[..., border:-border, border:-border]
