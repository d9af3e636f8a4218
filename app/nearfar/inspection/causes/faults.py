"""The values that the causes take and return."""

from dataclasses import dataclass
from enum import StrEnum

from nearfar.inspection.records import Clear, Draw, Measurement, RecordedFrame
from nearfar.matrices.intent import ProblemKind


class FaultKind(StrEnum):
    """Those of a program, beside those of its matrices."""

    NOT_ANALYSED = "not-analysed"
    GL_ERROR = "gl-error"
    UNIFORM_NOT_SET = "uniform-not-set"
    NO_PRIMITIVES = "no-primitives"
    CULLED = "culled"
    WINDING = "winding"
    VIEWPORT = "viewport"
    NO_DEPTH_TEST = "no-depth-test"
    DEPTH_TEST_FAILS = "depth-test-fails"
    DISCARDED = "discarded"
    CLEARED = "cleared"
    OFFSCREEN = "offscreen"
    Z_FIGHTING = "z-fighting"


@dataclass(frozen=True)
class Fault:
    kind: FaultKind | ProblemKind
    draw: int
    symptom: str  # to follow the draw's file and line
    advice: str = ""
    is_problem: bool = True  # or else a note


@dataclass(frozen=True)
class MeasuredDraw:
    index: int
    draw: Draw
    data: Measurement


@dataclass(eq=False)
class DepthPass:
    """The draws into one depth buffer between two clears, or into a target that has none."""

    clear: Clear | None
    draws: list[MeasuredDraw]
    is_color_cleared: bool  # before its first draw
    is_never_cleared: bool  # the frame is known to be whole, and does not clear this depth buffer

    @property
    def has_other_depth(self) -> bool:
        """True if depth was written without colour, or was copied, so that draws need only test."""
        is_copied = self.clear is not None and self.clear.depth is None
        states = (one.data.state for one in self.draws)
        return is_copied or any(state.writes_depth for state in states)


def list_measured(frame: RecordedFrame) -> list[MeasuredDraw]:
    return [MeasuredDraw(k, one, one.measured) for k, one in enumerate(frame.draws) if one.measured]


def list_passes(frame: RecordedFrame) -> list[DepthPass]:
    passes: list[DepthPass] = []
    current: dict[object, DepthPass] = {}
    clears: dict[object, Clear] = {}
    colored = set[int]()
    every_clear = [one for draw in frame.draws for one in draw.clears] + frame.final_clears
    cleared = {one.depth_buffer for one in every_clear}
    for index, draw in enumerate(frame.draws):
        for clear in draw.clears:
            if clear.has_color:
                colored.add(clear.framebuffer)
                current.pop(clear.framebuffer, None)
            if clear.depth_buffer:
                clears[clear.depth_buffer] = clear
                current.pop(clear.depth_buffer, None)
        if not (data := draw.measured):
            continue
        if (key := data.state.depth_buffer or data.state.framebuffer) not in current:
            is_colored = data.state.framebuffer in colored
            is_never_cleared = frame.was_presented and key not in cleared
            current[key] = DepthPass(clears.get(key), [], is_colored, is_never_cleared)
            passes.append(current[key])
        current[key].draws.append(MeasuredDraw(index, draw, data))
    return passes
