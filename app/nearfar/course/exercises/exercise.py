"""What an exercise declares: its cases, the right answer, the usual mistakes and a picture."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from nearfar.geometry.arrays import Floats
from nearfar.render.diagrams.pane import Pane
from nearfar.scene.mesh import Mesh
from nearfar.utils.text import number

SEED = 1993
NOTHING = np.empty(0)  # stands for None, where that is an answer
Hint = tuple[str, str]  # the kind of a problem, and its message
Settings = Mapping[str, float | str | None]  # constants in a student's file; None if unusable
SLIP_CREDIT = 0.8


@dataclass(frozen=True, eq=False)
class Case:
    function: str
    arguments: tuple[Any, ...]
    edge: str = ""  # what is special about it, to follow "when"

    def __str__(self) -> str:
        return f"{self.function}({', '.join(map(format_value, self.arguments))})"


Answered = list[tuple[Case, Floats]]


@dataclass(frozen=True)
class Mistake:
    """A mistake with a name. The message says what is wrong, and never gives the formula.

    `credit` is the share of the score that it leaves: 0 if it misses the point of the exercise.
    """

    kind: str
    message: str
    credit: float = field(default=SLIP_CREDIT, kw_only=True)


@dataclass(frozen=True)
class KnownMistake(Mistake):
    """A mistake that is recognised by its answers.

    `answer(solve, *arguments)` is what a student gets who makes it, and otherwise uses `solve`.
    So mistakes can be nested.
    """

    answer: Callable[..., ArrayLike]


@dataclass(frozen=True)
class Attempt:
    """What a student's file gave, for the picture."""

    shown: list[Floats]  # the answers to `Exercise.shown`; one that is missing is filled with NaN
    answered: Answered
    wrong: Answered  # the first is the one that the message describes
    settings: Settings


class Exercise(ABC):
    shape: ClassVar[tuple[int, ...]]  # of an answer
    may_return_none: ClassVar[bool] = False
    may_be_infinite: ClassVar[bool] = False
    setting_names: ClassVar[tuple[str, ...]] = ()  # constants that the file must set, too
    right_heading: ClassVar[str] = "The right answer"
    mistakes: ClassVar[Sequence[KnownMistake]]  # when nested, earlier ones are innermost
    tolerance: ClassVar[tuple[float, float]] = (1e-4, 1e-5)  # relative, absolute; float32 passes
    shown: ClassVar[Sequence[Case]]  # the calls that the picture needs

    def __init__(self) -> None:
        self.cases = list(self.make_cases(np.random.default_rng(SEED)))

    @abstractmethod
    def make_cases(self, random: np.random.Generator) -> Iterator[Case]: ...

    @abstractmethod
    def solve(self, *arguments: Any) -> Floats: ...

    @abstractmethod
    def draw(self, answers: Sequence[Floats]) -> Pane:
        """Draw the answers to `shown`. One that is missing is filled with NaN."""

    def draw_sides(self, attempt: Attempt) -> tuple[Pane, Pane]:
        """Draw the student's result, and the right one."""
        right = [self.solve(*case.arguments) for case in self.shown]
        return self.draw(attempt.shown), self.draw(right)

    def meshes(self) -> list[Mesh]:
        return []

    def build_shader_scene(self) -> tuple[Any, ...]:
        """Return the arguments of `UserVertexShader.draw`, if the student writes a shader."""
        return ()

    def matches(self, answer: Floats, right: Floats) -> bool:
        return answer.shape == right.shape and np.allclose(answer, right, *self.tolerance)

    def is_right(self, case: Case, answer: Floats) -> bool:
        return self.matches(answer, self.solve(*case.arguments))

    def give_partial_credit(self, case: Case, answer: Floats) -> float:
        """Return the share of a case that a wrong answer earns."""
        return 0.0

    def check_settings(self, settings: Settings) -> list[Mistake]:
        """Return one mistake for each wrong setting."""
        return []

    def describe_difference(self, case: Case, answer: Floats) -> list[Hint]:
        """Say what is wrong with an answer that no known mistake explains."""
        given, right = format_value(answer), format_value(self.solve(*case.arguments))
        return [("mismatch", f"{case} returns {given}, and should return {right}.")]


def format_value(value: Any) -> str:
    if np.ndim(value):
        return f"[{', '.join(map(format_value, value))}]" if len(value) else "None"
    return number(value, 5)


def rescale(answer: Floats, right: Floats) -> Floats:
    """Return the positive multiple of `answer` that is as large as `right`."""
    return np.asarray(answer / (np.abs(answer).max() or 1) * (np.abs(right).max() or 1))
