"""The fonts that imgui-bundle ships, found without the cost of importing it."""

from functools import lru_cache
from importlib.metadata import distribution
from pathlib import Path

from PIL import ImageFont


@lru_cache
def font_file(bold: bool = False) -> Path:
    folder = distribution("imgui-bundle").locate_file("imgui_bundle/assets/fonts/Roboto")
    return Path(str(folder)) / ("Roboto-Bold.ttf" if bold else "Roboto-Regular.ttf")


@lru_cache(maxsize=32)
def font(size: float, bold: bool = False) -> ImageFont.FreeTypeFont:
    # Pillow's other engine depends on the system's libraries, so pictures would differ by machine.
    return ImageFont.truetype(font_file(bold), size, layout_engine=ImageFont.Layout.BASIC)
