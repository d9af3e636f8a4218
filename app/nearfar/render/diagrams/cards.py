"""A card holds one pane: a heading, a drawing and notes. This fits and rasterizes its text."""

from collections.abc import Iterator
from dataclasses import dataclass

from nearfar.render.diagrams.marks import Table
from nearfar.render.diagrams.notes import fit_notes
from nearfar.render.diagrams.pane import Pane, StepsPane, TextPane
from nearfar.render.diagrams.steps import render_steps
from nearfar.render.diagrams.tables import render_tables, table_height
from nearfar.render.sprite import Sprite
from nearfar.render.text import render_text, shrink_to_fit
from nearfar.utils.fonts import Face
from nearfar.utils.theme import TEXT, Theme

PADDING, HEADING = 0.6, 1.9  # in ems
NOTE_SIZE, TEXT_PANE_SIZE = 0.92, 1.2
NOTES_MARGIN = 0.4  # above and below the notes of a drawing
MAX_NOTES_SHARE = 0.55  # of the height of a card with a drawing

Area = tuple[float, float, float, float]  # a Box before rounding to pixels


@dataclass(frozen=True)
class Card:
    """A pane's place on the page, and its notes as they fit there."""

    pane: Pane
    area: Area
    em: float
    tables: list[Table]
    font_size: float
    reserved: float = 0.0  # the least height for the notes, so that drawings line up

    @property
    def notes_height(self) -> float:
        return max(table_height(self.tables) * self.font_size, self.reserved)

    @property
    def room(self) -> Area:
        """The area between the heading and the notes."""
        left, top, width, height = self.area
        height -= HEADING * self.em
        if self.notes_height:
            height -= self.notes_height + 2 * NOTES_MARGIN * self.em
        return left, top + HEADING * self.em, width, height

    @property
    def drawing_area(self) -> Area:
        left, top, width, height = self.room
        if not (aspect := self.pane.aspect):
            return left, top, width, height
        own_width = min(width, height * aspect)
        own_height = own_width / aspect
        return (
            left + (width - own_width) / 2,
            top + (height - own_height) / 2,
            own_width,
            own_height,
        )

    @property
    def notes_top(self) -> float:
        _, top, _, height = self.room
        if isinstance(self.pane, TextPane):
            spare = self.area[3] - (HEADING + PADDING) * self.em - self.notes_height
            return top + min(0.5 * self.em, spare / 2)
        return top + height + NOTES_MARGIN * self.em

    def find_link(self, x: float, y: float) -> int:
        """Return the number of the page that the note at this position opens, or 0."""
        left, top = self.area[0], self.notes_top
        for table in self.tables if left <= x < left + self.area[2] else ():
            bottom = top + table_height([table]) * self.font_size
            if top <= y < bottom:
                return table.link
            top = bottom
        return 0

    def render_text(self, theme: Theme) -> Iterator[Sprite]:
        em, pane = self.em, self.pane
        left, top, width, height = self.area
        left, width = left + PADDING * em, width - 2 * PADDING * em
        heading = shrink_to_fit(
            lambda size: render_text(pane.heading, theme.color(TEXT), size, Face.BOLD), em, width
        )
        yield Sprite(heading, round(left), round(top + 0.3 * em))
        top, height = top + HEADING * em, height - HEADING * em - PADDING * em

        if isinstance(pane, StepsPane):
            for pixels, x, y in render_steps(pane, em, width, height, theme):
                yield Sprite(pixels, round(left + x), round(top + y))
            return
        for pixels, y in render_tables(self.tables, max(self.font_size, 1), width, theme):
            yield Sprite(pixels, round(left), round(self.notes_top + y))


def fit_card(pane: Pane, area: Area, em: float) -> Card:
    width, height = area[2] - 2 * PADDING * em, area[3] - (HEADING + PADDING) * em
    if not pane.wraps_notes or isinstance(pane, StepsPane):  # steps are fitted as they are drawn
        tables, size = pane.tables, NOTE_SIZE * em
    elif isinstance(pane, TextPane):
        tables, size = fit_notes(pane.tables, TEXT_PANE_SIZE * em, width, height)
        if tables != pane.tables:  # larger text is not worth more line breaks
            tables, size = fit_notes(pane.tables, em, width, height)
    else:
        tables, size = fit_notes(pane.tables, NOTE_SIZE * em, width, MAX_NOTES_SHARE * height)
    return Card(pane, area, em, tables, size)
