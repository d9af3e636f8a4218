"""Compare a picture with its baseline. An edge may move by a pixel; a region may not change."""

from pathlib import Path

import numpy as np
from PIL import Image

BASELINES = Path(__file__).parents[1] / "baselines"
FAILURES = Path(__file__).parents[2] / "failed-screenshots"
CHANNEL_TOLERANCE = 10  # of 255: drivers round and filter textures differently
SHARE_TOLERANCE = 0.001  # of all pixels: a sliver may catch a pixel on one driver alone


def _strays(picture, other):
    """Where `picture` is outside the range of colours that `other` has within one pixel."""
    padded = np.pad(other.astype(np.int16), ((1, 1), (1, 1), (0, 0)), mode="edge")
    height, width = other.shape[:2]
    around = np.array([padded[y : y + height, x : x + width] for y, x in np.ndindex(3, 3)])
    beyond = np.maximum(around.min(axis=0) - picture, picture - around.max(axis=0))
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
