"""Load the fonts that come with imgui-bundle, without importing it, which is slow."""

from enum import StrEnum
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from PIL import ImageFont


class Face(StrEnum):
    """A typeface, by the name of its file."""

    REGULAR = "Roboto/Roboto-Regular.ttf"
    BOLD = "Roboto/Roboto-Bold.ttf"
    ITALIC = "Roboto/Roboto-RegularItalic.ttf"
    CODE = "Inconsolata-Medium.ttf"


@lru_cache
def font_file(face: Face = Face.REGULAR) -> Path:
    package = find_spec("imgui_bundle")
    assert package
    assert package.origin
    return Path(package.origin).parent / "assets" / "fonts" / face


@lru_cache(maxsize=32)
def font(size: float, face: Face = Face.REGULAR) -> "ImageFont.FreeTypeFont":
    from PIL import ImageFont

    # Pillow's other layout engine uses system libraries, so images would differ between machines.
    return ImageFont.truetype(font_file(face), size, layout_engine=ImageFont.Layout.BASIC)
