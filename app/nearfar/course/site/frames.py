"""Everything that the site shows of one figure before any script runs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup

from nearfar.course.derivation import DerivationTopic
from nearfar.course.lesson import Lesson
from nearfar.course.parameters import Parameter
from nearfar.course.site.cards import SiteCard, build_cards, format_grid, format_notes
from nearfar.course.site.controls import TownControls, describe_fields, format_value
from nearfar.course.site.pictures import WINDOW, draw_panes, draw_town
from nearfar.geometry.arrays import Pixels
from nearfar.render.renderer import Renderer
from nearfar.scene.view import View
from nearfar.utils.arguments import format_pairs
from nearfar.utils.theme import Theme

Save = Callable[[Pixels], str]  # stores a picture, and returns its file's name


@dataclass(frozen=True)
class StillCard:
    card: SiteCard
    picture: str = ""
    shape: tuple[int, ...] = ()  # of its pixels


@dataclass(frozen=True)
class SiteFigure:
    cards: list[StillCard]
    printed: list[StillCard]  # in the light theme, and with every step of a derivation
    grid: str
    parameters: Mapping[str, Parameter[Any]]
    fields: dict[str, dict[str, object]]
    command: str
    settings: dict[str, str]  # those of its page
    animated: str = ""
    stepped: str = ""
    derivation: Markup | None = None  # all its steps


def draw_figure(lesson: Lesson, renderer: Renderer, theme: Theme, save: Save) -> SiteFigure:
    def draw_cards(shown: Lesson, theme: Theme) -> tuple[list[StillCard], str]:
        panes, pictures = draw_panes(renderer, shown, theme)
        cards = [
            StillCard(card, save(pictures[pane]), pictures[pane].shape)
            if card.alt
            else StillCard(card)
            for pane, card in zip(panes, build_cards(panes, theme), strict=True)
        ]
        return cards, format_grid(panes)

    topic, last, derivation = lesson.topic, lesson, None
    if isinstance(topic, DerivationTopic):
        last = lesson.with_values({"step": float(len(topic.steps))})
        view = View(last.default_camera(), WINDOW)
        derivation = format_notes(last.figure(view).panes[-1], theme)
    cards, grid = draw_cards(lesson, theme)
    changes = topic.list_changes(type(topic)())
    pairs = format_pairs({"topic": topic.name, **changes})
    return SiteFigure(
        cards,
        draw_cards(last, Theme.LIGHT)[0],
        grid,
        topic.parameters,
        describe_fields(topic.parameters, topic.values),
        " ".join(["nearfar", lesson.name, *(f"--set {pair}" for pair in pairs)]),
        {name: format_value(value) for name, value in changes.items()},
        topic.animated,
        topic.stepped,
        derivation,
    )


def draw_town_figure(renderer: Renderer, save: Save) -> SiteFigure:
    pixels, parameters = draw_town(renderer), TownControls.parameters
    card = SiteCard("", Markup(), "A town by a lake, with four billboards in front.", "")
    cards = [StillCard(card, save(pixels), pixels.shape)]
    fields = describe_fields(parameters, {name: one.default for name, one in parameters.items()})
    return SiteFigure(cards, cards, "", parameters, fields, "nearfar", {})
