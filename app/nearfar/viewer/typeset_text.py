"""Draw paragraphs and formulas in the panel. imgui has no formulas, so each line is an image."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from imgui_bundle import imgui

from nearfar.gpu.device import Device
from nearfar.gpu.sprites import upload_image
from nearfar.render.prose import TextLine, render_display, render_lines
from nearfar.utils.spans import Span, list_spans
from nearfar.utils.theme import TEXT, Theme
from nearfar.viewer.gui import em

FONT_SIZE = 0.93  # in imgui's ems, which measure a line and not the letters
LINE_GAP, SCROLLBAR_GAP = 0.1, 0.4
TOOLTIP_WIDTH = 20
MAX_CHARACTERS = 6000  # of one paragraph. The rest is left out


class TextImages:
    """Keeps the images of the text that is on one page."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._lines: dict[object, list[tuple[TextLine, Any]]] = {}  # each with its texture
        self._owner: object = None
        self._theme = Theme.DARK
        self._glossary: Mapping[str, str] = {}

    def start(self, page: object, theme: Theme, glossary: Mapping[str, str]) -> None:
        """Forget all images, if the page or its appearance has changed."""
        if (owner := (page, theme, em(1), imgui.get_window_width())) != self._owner:
            for _, texture in (pair for lines in self._lines.values() for pair in lines):
                texture.release()
            self._lines, self._owner, self._theme, self._glossary = {}, owner, theme, glossary

    def paragraph(self, spans: Sequence[Span], color: str = TEXT, width: float = 0) -> None:
        size, width = em(FONT_SIZE), width or _measure_room()
        self._draw(
            (tuple(spans), color, width),
            lambda: render_lines(_shorten(spans), color, self._theme, size, width),
            centred_in=0,
        )

    def formula(self, tex: str) -> None:
        size, width = em(FONT_SIZE), _measure_room()
        tex = tex[:MAX_CHARACTERS]
        self._draw((tex, width), lambda: render_display(tex, TEXT, self._theme, size, width), width)

    def _draw(self, key: object, render: Callable[[], list[TextLine]], centred_in: float) -> None:
        if key not in self._lines:
            self._lines[key] = [(one, upload_image(self._device, one.pixels)) for one in render()]
        imgui.begin_group()
        imgui.push_style_var_y(imgui.StyleVar_.item_spacing, round(em(LINE_GAP)))
        for line, texture in self._lines[key]:
            indent = max(centred_in - texture.width, 0) // 2
            imgui.set_cursor_pos_x(round(imgui.get_cursor_pos_x() + indent))
            imgui.image(imgui.ImTextureRef(texture.glo), texture.size)
            if line.terms and imgui.is_item_hovered():
                self._explain_term(line, imgui.get_mouse_pos().x - imgui.get_item_rect_min().x)
        imgui.pop_style_var()
        imgui.end_group()

    def _explain_term(self, line: TextLine, x: float) -> None:
        for left, right, term in line.terms:
            if left <= x < right and imgui.begin_tooltip():
                self.paragraph(list_spans(self._glossary[term]), width=em(TOOLTIP_WIDTH))
                imgui.end_tooltip()


def _measure_room() -> float:
    return max(imgui.get_content_region_avail().x - em(SCROLLBAR_GAP), em(2))


def _shorten(spans: Sequence[Span]) -> list[Span]:
    kept: list[Span] = []
    room = MAX_CHARACTERS
    for span in spans:
        if len(span.text) > room:
            return [*kept, replace(span, text=span.text[:room]), Span("...")]
        kept.append(span)
        room -= len(span.text)
    return kept
