"""Compare a picture with its baseline. An edge may move by a pixel; a region may not change."""

from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image

BASELINES = Path(__file__).parents[1] / "baselines"
FAILURES = Path(__file__).parents[2] / "failed-screenshots"
CHANNEL_TOLERANCE = 10  # of 255: drivers round and filter textures differently
SHARE_TOLERANCE = 0.001  # of all pixels: a sliver may catch a pixel on one driver alone


def _strays(picture, other):
    """Where `picture` is outside the range of colours that `other` has within one pixel."""
    padded = np.pad(other.astype(int), ((1, 1), (1, 1), (0, 0)), mode="edge")
    around = sliding_window_view(padded, (3, 3), axis=(0, 1))
    beyond = np.maximum(around.min(axis=(3, 4)) - picture, picture - around.max(axis=(3, 4)))
    return beyond.max(axis=2) > CHANNEL_TOLERANCE


def changed_pixels(result, reference):
    return _strays(result, reference) | _strays(reference, result)


def assert_matches_baseline(result, name, renew=False, failures=FAILURES):
    path = BASELINES / f"{name}.png"
    if renew:
        Image.fromarray(result).save(path, optimize=True)
    assert path.exists(), f"There is no baseline {name}; run ./run test --renew-baselines"
    with Image.open(path) as image:
        reference = np.asarray(image)
    assert result.shape == reference.shape
    changed = changed_pixels(result, reference)
    if changed.mean() > SHARE_TOLERANCE:
        difference = np.where(changed[..., None], (255, 0, 255), reference // 3).astype(np.uint8)
        (failures / name).parent.mkdir(parents=True, exist_ok=True)
        pictures = {"result": result, "reference": reference, "difference": difference}
        for kind, pixels in pictures.items():
            Image.fromarray(pixels).save(failures / f"{name}-{kind}.png")
        raise AssertionError(f"{changed.mean():.2%} of {name} changed; see {failures}")
