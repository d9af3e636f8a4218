"""Lay out a figure: its title and caption, a card for each pane, and the "Try this" line.

Every length is a multiple of the em (the font size), and the em scales with the image. A layout
that fits at one image size therefore fits at every size. The text scale enlarges the em, as far as
the page has room.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from nearfar.geometry.arrays import Pixels, Size
from nearfar.render.diagrams.cards import HEADING, NOTE_SIZE, Area, Card, fit_card
from nearfar.render.diagrams.drawing import Drawing, LabelChoices
from nearfar.render.diagrams.figure import Figure
from nearfar.render.diagrams.notes import SHRINK_STEP
from nearfar.render.diagrams.page import Page, group_panes
from nearfar.render.diagrams.pane import Pane, StepsPane, TextPane
from nearfar.render.prose import render_lines
from nearfar.render.sprite import Sprite
from nearfar.render.text import LINE, render_text, wrap_text
from nearfar.utils.fonts import Face
from nearfar.utils.spans import RichText, Span, list_spans
from nearfar.utils.text import printable
from nearfar.utils.theme import ACCENT, MUTED, TEXT, Theme

PAGE_IN_EMS = (48, 42)  # the minimum width and height
PORTRAIT = 1.4  # above this ratio of height to width, all panes go in one column
STEPS_WEIGHT = 2.6  # there, the height of a derivation's steps over that of its drawings
MARGIN, GAP = 1.0, 0.6
TITLE_SIZE, TITLE_HEIGHT = 1.45, 2.7
LEGIBLE_EM = 14.2  # a small page enlarges its text, for tick labels of 12 pixels
# Enlarged text stops growing at these limits, to leave room for the drawings.
MIN_PAGE_WIDTH, MIN_DRAWING_SIDE, MIN_DRAWING_HEIGHT = 28, 9, 6
MAX_TITLE, MAX_CAPTION = 120, 520  # characters. The rest is left out of the picture
MIN_CARDS_SHARE = 0.48  # of the height of the page


def lay_out(
    figure: Figure,
    size: Size,
    theme: Theme = Theme.DARK,
    text_scale: float = 1,
    earlier: Page | None = None,
) -> Page:
    """If `earlier` is the same page a moment ago, labels keep their sides while they can."""
    unscaled = max(min(size[0] / PAGE_IN_EMS[0], size[1] / PAGE_IN_EMS[1]), 1)
    boost = min(max(LEGIBLE_EM / unscaled, 1), figure.max_boost)
    em = max(text_scale * boost * unscaled, 1)
    page = Page(size, em, min(em, unscaled), theme, figure.title)
    while page.em > page.min_em and not _has_room(page, figure):
        page = replace(page, em=max(SHRINK_STEP * page.em, page.min_em))

    caption, try_this, area = _divide_page(page, figure)
    _add_title(page, figure)
    _add_paragraph(page, caption, TITLE_HEIGHT * page.em)
    _add_paragraph(page, try_this, size[1] - GAP * page.em - _measure_lines(page, try_this))
    page.cards.extend(_align_drawings(_arrange_cards(page, figure.panes, area)))
    choices: Iterator[LabelChoices] = iter(())
    if earlier and (earlier.size, earlier.title) == (size, figure.title):
        choices = (drawing.labels.choices for drawing in earlier.drawings)
    for card in page.cards:
        if not isinstance(card.pane, TextPane):
            page.drawings.append(_fit_drawing(page, card, next(choices, {})))
    return page


def _has_room(page: Page, figure: Figure) -> bool:
    """Return True if the page's em leaves enough room for the drawings and the notes."""
    (width, height), (_, _, area) = page.size, _divide_page(page, figure)
    if width < MIN_PAGE_WIDTH * page.em or area[3] < MIN_CARDS_SHARE * height:
        return False
    cards = _arrange_cards(page, figure.panes, area)
    drawn = [card for card in cards if not isinstance(card.pane, TextPane)]
    heights = [card.area[3] - card.notes_height - HEADING * page.em for card in drawn]
    if min(heights, default=height) < MIN_DRAWING_HEIGHT * page.min_em:
        return False
    return all(card.font_size >= NOTE_SIZE * page.min_em for card in cards if card.tables)


def _divide_page(page: Page, figure: Figure) -> tuple[list[Pixels], list[Pixels], Area]:
    """Return the lines of the caption and of "Try this", and the area between them."""
    em, (width, height) = page.em, page.size
    if not (figure.title or figure.caption or figure.try_this):
        return [], [], (GAP * em, GAP * em, width - 2 * GAP * em, height - 2 * GAP * em)
    width_inside = width - 2 * MARGIN * em
    caption = _typeset(list_spans(figure.caption), TEXT, page.theme, em, width_inside)
    try_this = []
    if figure.try_this:
        task = (Span("Try this: "), *list_spans(figure.try_this))
        try_this = _typeset(task, ACCENT, page.theme, em, width_inside)
    top = TITLE_HEIGHT * em + _measure_lines(page, caption) + GAP * em
    bottom = height - _measure_lines(page, try_this) - (2 * GAP if try_this else GAP + 0.3) * em
    return caption, try_this, (MARGIN * em, top, width_inside, bottom - top)


@lru_cache(maxsize=32)
def _typeset(
    spans: tuple[Span, ...], color: str, theme: Theme, size: float, width: float
) -> list[Pixels]:
    text = RichText(spans)
    if len(text) <= MAX_CAPTION and any(span != Span(span.text) for span in spans):
        return [line.pixels for line in render_lines(spans, color, theme, size, width)]
    lines = wrap_text(_shorten(text, MAX_CAPTION), size, width)
    return [render_text(line, theme.color(color), size) for line in lines]


def _shorten(text: str, limit: int) -> str:
    return printable(text if len(text) <= limit else f"{text[:limit]}...")


def _measure_lines(page: Page, lines: Sequence[Pixels]) -> float:
    return sum(max(LINE * page.em, len(line)) for line in lines)


def _add_title(page: Page, figure: Figure) -> None:
    em, muted = page.em, page.theme.color(MUTED)
    left, right, top = MARGIN * em, page.size[0] - MARGIN * em, round(0.6 * em)
    if figure.position:
        position = render_text(_shorten(figure.position, MAX_TITLE // 2), muted, NOTE_SIZE * em)
        page.words.append(Sprite(position, round(right - position.shape[1]), round(em)))
        right -= position.shape[1]
    size = TITLE_SIZE * em
    while True:
        title = render_text(
            _shorten(figure.title, MAX_TITLE), page.theme.color(TEXT), size, Face.BOLD
        )
        subtitle, start = (
            render_text(figure.subtitle, muted, size),
            left + title.shape[1] + 0.7 * em,
        )
        if start + subtitle.shape[1] <= right or size <= em / 2:
            break
        size *= SHRINK_STEP
    page.words.extend([Sprite(title, round(left), top), Sprite(subtitle, round(start), top)])


def _add_paragraph(page: Page, lines: Sequence[Pixels], top: float) -> None:
    for line in lines:
        page.words.append(Sprite(line, round(MARGIN * page.em), round(top)))
        top += _measure_lines(page, [line])


def _split_span(
    start: float, length: float, weights: list[float], gap: float
) -> Iterator[tuple[float, float]]:
    """Divide a length in proportion to the weights. Yield each part's start and size."""
    for weight in weights:
        size = (length - gap * (len(weights) - 1)) * weight / sum(weights)
        yield start, size
        start += size + gap


def _arrange_cards(page: Page, panes: Sequence[Pane], area: Area) -> list[Card]:
    left, top, width, height = area
    *drawn, last = panes
    if page.size[1] <= PORTRAIT * page.size[0]:
        rows = group_panes(panes)
        weights = [1.0] * len(rows)
    elif drawn and isinstance(last, StepsPane):  # a handout has room for every step
        rows, weights, last.shows_all = (
            [[[one] for one in drawn], [[last]]],
            [1, STEPS_WEIGHT],
            True,
        )
    else:
        rows, weights = [[list(panes)]], [1]
    spans = _split_span(top, height, weights, GAP * page.em)
    return [
        card
        for columns, (row_top, row_height) in zip(rows, spans, strict=True)
        for card in _arrange_row(page, columns, (left, row_top, width, row_height))
    ]


def _arrange_row(page: Page, columns: list[list[Pane]], area: Area) -> Iterator[Card]:
    gap = GAP * page.em
    spans = _split_span(area[0], area[2], [column[0].weight for column in columns], gap)
    for column, (left, width) in zip(columns, spans, strict=True):
        rows = _split_span(area[1], area[3], [1, *(pane.weight for pane in column[1:])], gap)
        for pane, (top, height) in zip(column, rows, strict=True):
            yield fit_card(pane, (left, top, width, height), page.em)


def _align_drawings(cards: list[Card]) -> list[Card]:
    """Give the panes that fill a column the same height for notes, so their drawings line up."""
    lefts = [card.area[0] for card in cards]
    alone = [c for c in cards if lefts.count(c.area[0]) == 1 and not isinstance(c.pane, TextPane)]
    tallest = max((card.notes_height for card in alone), default=0)
    return [replace(card, reserved=tallest) if card in alone else card for card in cards]


def _fit_drawing(page: Page, card: Card, earlier: LabelChoices) -> Drawing:
    """Enlarged labels give way, down to their usual size, in a small or crowded drawing."""
    box = page.box(card.drawing_area)
    em = min(page.em, max(min(box[2:]) / MIN_DRAWING_SIDE, page.min_em))
    drawing = Drawing(card.pane, box, em, page.theme, earlier)
    while drawing.em > page.min_em and drawing.is_crowded:
        drawing = replace(drawing, em=max(0.85 * drawing.em, page.min_em))
    return drawing
