"""Rasterize text with Pillow, from cached words, since a page's numbers change every frame."""

import math
import re
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from nearfar.geometry.arrays import Pair, Pixels, Size
from nearfar.utils.fonts import Face, font

WORD = re.compile(r"[\d.]|[^\d. ]+ ?| ")  # digits stand alone, since their numbers never recur
MAX_WORDS = 1024
# Small text is supersampled, or its letters would snap to whole pixels and be spaced unevenly.
MIN_RASTER_SIZE = 40


class Mask(NamedTuple):
    coverage: Pixels
    left: int  # from the pen's position on the baseline
    top: int


class Typeface:
    """One font at one size. It places glyphs as Pillow's basic layout does."""

    def __init__(self, size: float, face: Face) -> None:
        self._font = font(size, face)
        self._advance = lru_cache(None)(self._measure_pair)
        self._render_glyph = lru_cache(None)(self._draw_glyph)
        self._measure_word = lru_cache(MAX_WORDS)(self._add_advances)
        self._render_word = lru_cache(MAX_WORDS)(self._join_glyphs)

    def _measure_pair(self, character: str, following: str) -> float:
        """Return how far the pen moves, with kerning."""
        return self._font.getlength(character + following) - self._font.getlength(following)

    def _add_advances(self, word: str, following: str) -> float:
        return sum(self._advance(*pair) for pair in pairwise([*word, following]))

    def _draw_glyph(self, character: str, stroke: int) -> Mask:
        box = self._font.getbbox(character, anchor="ls", stroke_width=stroke)
        left, top, right, bottom = map(int, box)
        image = Image.new("L", (right - left, bottom - top))
        draw = ImageDraw.Draw(image)
        draw.text((-left, -top), character, 255, self._font, "ls", stroke_width=stroke)
        return Mask(np.asarray(image), left, top)

    def _join_glyphs(self, word: str, stroke: int) -> Mask:
        masks, x = [], 0.0
        for character, following in pairwise([*word, ""]):
            coverage, left, top = self._render_glyph(character, stroke)
            masks.append(Mask(coverage, left + round(x), top))
            x += self._advance(character, following)
        left, top = min(one.left for one in masks), min(one.top for one in masks)
        right = max(one.left + one.coverage.shape[1] for one in masks)
        bottom = max(one.top + one.coverage.shape[0] for one in masks)
        image = np.zeros((bottom - top, right - left), np.uint8)
        for mask in masks:
            _paste(image, mask, -left, -top)
        return Mask(image, left, top)

    def measure(self, text: str) -> float:
        return sum(self._measure_word(*pair) for pair in _split_words(text))

    def cover(self, text: str, size: Size, baseline: Pair, stroke: int = 0) -> Pixels:
        """Return the coverage of each pixel of an image, from 0 to 255."""
        image, (x, y) = np.zeros(size[::-1], np.uint8), baseline
        for word, following in _split_words(text):
            _paste(image, self._render_word(word, stroke), math.floor(x + 0.5), int(y))
            x += self._measure_word(word, following)
        return image


def _split_words(text: str) -> list[tuple[str, str]]:
    """Return each word or digit, with the character that follows it."""
    return [(word, following[:1]) for word, following in pairwise([*WORD.findall(text), ""])]


def _paste(image: Pixels, mask: Mask, x: int, y: int) -> None:
    coverage, left, top = mask.coverage, mask.left + x, mask.top + y
    if left < 0 or top < 0:
        coverage = coverage[max(-top, 0) :, max(-left, 0) :]
        left, top = max(left, 0), max(top, 0)
    part = image[top : top + coverage.shape[0], left : left + coverage.shape[1]]
    np.maximum(part, coverage[: part.shape[0], : part.shape[1]], out=part)


@lru_cache(maxsize=32)
def load_typeface(size: float, face: Face = Face.REGULAR) -> Typeface:
    return Typeface(size, face)


def measure_line(text: str, size: float, face: Face) -> float:
    factor = math.ceil(MIN_RASTER_SIZE / size)
    return load_typeface(size * factor, face).measure(text) / factor


def cover_line(
    text: str, size: float, face: Face, image_size: Size, baseline: Pair, outline: float
) -> Pixels:
    """Return the coverage of each pixel, from 0 to 255, by the letters and their outline."""
    factor = math.ceil(MIN_RASTER_SIZE / size)
    (width, height), (x, y) = image_size, baseline
    large = load_typeface(size * factor, face).cover(
        text, (width * factor, height * factor), (x * factor, y * factor), round(outline * factor)
    )
    return np.asarray(Image.fromarray(large).reduce(factor))


def resize_image(pixels: Pixels, size: Size) -> Pixels:
    return np.asarray(Image.fromarray(pixels).resize(size))
