"""The exercise `interpolation`."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from nearfar.course.exercises import stage
from nearfar.course.exercises.exercise import Case, Exercise, KnownMistake
from nearfar.geometry.arrays import Floats
from nearfar.geometry.color import rgb
from nearfar.geometry.plane import barycentric
from nearfar.geometry.screen import hyperbolic_interpolation
from nearfar.render.diagrams.pane import Pane
from nearfar.render.diagrams.pane_2d import PicturePane
from nearfar.utils import theme

# The picture is a square floor of two triangles. These are its corners.
SCREEN = np.array([(-0.95, -0.8), (0.95, -0.8), (0.95 / 3, 0.8), (-0.95 / 3, 0.8)])
UV, W = np.array([(0.0, 0), (1, 0), (1, 1), (0, 1)]), np.array([1.0, 1, 3, 3])
TRIANGLES, TILES, SIZE = ([0, 1, 2], [0, 2, 3]), 8, (1000, 800)
# A call for every pixel would be slow. Calls are made on a grid, and the pixels blend them.
STEPS = 24
GRID = [(i, j) for i in range(STEPS + 1) for j in range(STEPS + 1 - i)]

MISTAKES = (
    KnownMistake(
        "affine",
        "This is affine interpolation: w has no effect. Equal steps on the screen are not equal "
        "steps on the surface.",
        lambda solve, weights, uv, w: weights @ uv,
        credit=0,
    ),
    KnownMistake(
        "not-normalized",
        "What is interpolated is linear on the screen, but it is not turned back into a texture "
        "coordinate. At a vertex, the result must be that vertex's uv.",
        lambda solve, weights, uv, w: weights / w @ uv,
        credit=0.5,
    ),
    KnownMistake(
        "w-interpolated",
        "w is interpolated as if it were linear on the screen. It is not.",
        lambda solve, weights, uv, w: (weights / w @ uv) * (weights @ w),
        credit=0.5,
    ),
    KnownMistake(
        "w-interpolated",
        "The last step divides by an interpolated w, but w is not linear on the screen.",
        lambda solve, weights, uv, w: (weights / w @ uv) / (weights @ w),
        credit=0.5,
    ),
    KnownMistake(
        "not-normalized",
        "Only the last step involves w, so even at a vertex the result is not that vertex's uv.",
        lambda solve, weights, uv, w: weights @ uv / (weights / w).sum(),
        credit=0.5,
    ),
    KnownMistake(
        "not-normalized",
        "The last step goes the wrong way. At a vertex, the result must be that vertex's uv.",
        lambda solve, weights, uv, w: (weights / w @ uv) * (weights / w).sum(),
    ),
    KnownMistake(
        "w-inverted",
        "The perspective is backwards: distant tiles come out larger than close ones.",
        lambda solve, weights, uv, w: solve(weights, uv, 1 / w),
        credit=0.5,
    ),
    KnownMistake("uv-swapped", "u and v are swapped.", lambda solve, *given: solve(*given)[::-1]),
)


def blend_grid(values: Floats, weights: Floats) -> Floats:
    """Interpolate linearly between the values at GRID's points, for N×3 barycentric weights."""
    table = np.zeros((STEPS + 2, STEPS + 2, 2))
    table[*np.transpose(GRID)] = values
    cells, fractions = np.divmod(STEPS * weights[:, :2], 1)
    (i, j), (s, t) = cells.astype(int).T, fractions.T[..., None]
    opposite = np.where(s + t > 1, table[i + 1, j + 1], table[i, j])
    sides = np.minimum(s, 1 - t) * table[i + 1, j] + np.minimum(t, 1 - s) * table[i, j + 1]
    return np.asarray(sides + np.abs(1 - s - t) * opposite)


class InterpolationExercise(Exercise):
    shape, mistakes = (2,), MISTAKES
    shown = tuple(
        Case("interpolate", (np.array([i, j, STEPS - i - j]) / STEPS, UV[face], W[face]))
        for face in TRIANGLES
        for i, j in GRID
    )

    def make_cases(self, random: np.random.Generator) -> Iterator[Case]:
        for _ in range(20):
            weights = (1 + random.multinomial(17, [1 / 3] * 3)) / 20
            uv, w = random.uniform(0, 1, (3, 2)).round(2), random.uniform(0.5, 12, 3).round(1)
            yield Case("interpolate", (weights, uv, w))
        uv = np.array([(0.1, 0.2), (3, -1), (0.5, 2)])
        for given, depths, edge in (
            ((0, 1, 0), (1, 2, 5), "the pixel is at a vertex"),
            ((0.5, 0, 0.5), (1, 2, 5), "the pixel is on an edge"),
            ((0.2, 0.3, 0.5), (4, 4, 4), "all three vertices have the same w"),
            ((0.2, 0.3, 0.5), (0.01, 5, 1000), "the vertices have very different w"),
        ):
            yield Case("interpolate", (np.array(given, float), uv, np.array(depths, float)), edge)

    def solve(self, *arguments: Any) -> Floats:
        weights, uv, w = arguments
        return hyperbolic_interpolation(uv, w, weights)

    def draw(self, answers: Sequence[Floats]) -> Pane:
        if np.isnan(answers).all():
            return stage.draw_nothing()
        x, y = np.meshgrid(np.linspace(-1, 1, SIZE[0]), np.linspace(1, -1, SIZE[1]))
        pixels = np.zeros((*x.shape, 4), np.uint8)
        palette = np.rint([(*rgb(code), 1) for code in (theme.ORANGE, theme.GRID)] * np.array(255))
        for face, values in zip(TRIANGLES, np.reshape(answers, (2, -1, 2)), strict=True):
            weights = barycentric(np.dstack([x, y]), SCREEN[face])
            inside = (weights >= 0).all(axis=-1)
            uv = blend_grid(np.clip(values, -1e6, 1e6), weights[inside])
            tiles = np.floor(TILES * np.nan_to_num(uv)).sum(axis=1).astype(int) % 2
            pixels[inside] = np.where(np.isfinite(uv).all(axis=1, keepdims=True), palette[tiles], 0)
        pane = PicturePane("", pixels)
        pane.note("A flat floor of 8 × 8 square tiles, in two triangles.")
        return pane


EXERCISE = InterpolationExercise()
