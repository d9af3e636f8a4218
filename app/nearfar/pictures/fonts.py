"""The fonts that imgui-bundle ships, found without the cost of importing it."""

from functools import lru_cache
from importlib.metadata import distribution
from pathlib import Path

from PIL import ImageFont

_FOLDER = Path(str(distribution("imgui-bundle").locate_file("imgui_bundle/assets/fonts")))
REGULAR = _FOLDER / "Roboto" / "Roboto-Regular.ttf"
BOLD = _FOLDER / "Roboto" / "Roboto-Bold.ttf"


@lru_cache(maxsize=16)
def font(size: float, bold: bool = False) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(BOLD if bold else REGULAR, size)
