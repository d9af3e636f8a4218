"""Figure, the contents of a page, and FigureScene, a scene that is shown as a page."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from nearfar.scene.scene import Scene
from nearfar.scene.view import View

if TYPE_CHECKING:
    from nearfar.render.diagrams.pane import Pane


@dataclass(frozen=True)
class Figure:
    title: str
    subtitle: str
    caption: str
    panes: Sequence["Pane"]
    try_this: str = ""  # a suggestion for the reader
    position: str = ""  # the page count, in the top right corner
    max_boost: float = 1.2  # how much a small page may enlarge its text


class FigureScene(Scene, ABC):
    is_page = True

    @abstractmethod
    def figure(self, view: View) -> Figure:
        """Return the page for a view whose near and far are numbers, not "auto"."""
