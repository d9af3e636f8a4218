"""A page that derives a result step by step, beside a figure."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

from nearfar.course.parameters import Number
from nearfar.course.topic import Topic
from nearfar.render.diagrams.pane import Pane, StepsPane
from nearfar.scene.view import View
from nearfar.utils.text import typeset
from nearfar.utils.theme import MUTED, TEXT


@dataclass(frozen=True)
class Step:
    """A sentence, which may hold `$...$`, and then formulas or a matrix, in TeX without `$`."""

    sentence: str
    formula: str = ""  # one row for each line; in front of a matrix, its name
    matrix: Sequence[Sequence[str]] = ()


class DerivationTopic(Topic):
    """A subclass declares `steps` and `symbols`, and draws the figure for the current step."""

    steps: ClassVar[Sequence[Step]]
    symbols: ClassVar[Mapping[str, str]] = {}  # each symbol's TeX and colour
    digits: ClassVar[int] = 3  # significant digits of the values
    animated = stepped = "step"
    step = Number(1, 1, 2, integer=True)  # each subclass gets its own range

    def __init_subclass__(cls) -> None:
        if "steps" in vars(cls):
            cls.step = step = Number(1, 1, len(cls.steps), integer=True)
            step.__set_name__(cls, "step")
        super().__init_subclass__()

    @abstractmethod
    def draw(self, view: View) -> list[Pane]:
        """Return the figure's panes, which highlight what the current step is about."""

    def evaluate(self) -> Mapping[str, float]:
        """Return the value of each symbol, by its TeX. It follows each formula that defines it."""
        return {}

    def format(self, value: float) -> str:
        return typeset(value, self.digits)

    def note_values(self, pane: Pane, *symbols: str) -> None:
        """Add a row of these symbols with their values."""
        values = self.evaluate()
        pane.table([[f"${one}$ = {self.format(values[one])}" for one in symbols]], [TEXT])

    def stress(self, *steps: int) -> float:
        """Return the width of a line that these steps are about."""
        return 2.8 if self.step in steps else 1.0

    def panes(self, view: View) -> list[Pane]:
        current, values = int(self.step), self.evaluate()
        text = StepsPane(f"Step {current} of {len(self.steps)}")
        for number, step in enumerate(self.steps[:current], 1):
            color = TEXT if number == current else MUTED
            text.start_step(f"{number}. {step.sentence}", color)
            if step.matrix:
                cells = [[f"${tex}$" for tex in row] for row in step.matrix]
                text.matrix(step.formula and f"${step.formula}$", cells, color=color)
                continue
            for tex in step.formula.splitlines():
                value = values.get(tex.partition(" = ")[0])
                result = "" if value is None else f" = {self.format(value)}"
                text.note(f"${tex}${result}", color)
        panes = [*self.draw(view), text]
        for pane in panes:
            pane.symbols = self.symbols
        return panes


def parse_matrix(*rows: str) -> list[list[str]]:
    """Split rows of TeX at `&`."""
    return [[cell.strip() for cell in row.split("&")] for row in rows]
