"""Draws that pass every test, and still do not reach the window."""

from collections.abc import Iterator

from nearfar.inspection.causes.faults import Fault, FaultKind
from nearfar.inspection.records import RecordedFrame


def find_presenting_faults(frame: RecordedFrame) -> Iterator[Fault]:
    if not (frame.draws and (last := frame.draws[-1].measured)):
        return
    index = len(frame.draws) - 1
    if frame.lacks_swap and not last.state.framebuffer:
        symptom, advice = "is followed by no swap", "If the window is empty, swap its buffers."
        yield Fault(FaultKind.OFFSCREEN, index, symptom, advice, is_problem=False)
    if not frame.was_presented:
        return
    is_cleared = any(clear.has_color and not clear.framebuffer for clear in frame.final_clears)
    if last.samples and not last.state.framebuffer and is_cleared:
        symptom, advice = "is cleared before the frame is presented", "Clear first, and then draw."
        yield Fault(FaultKind.CLEARED, index, symptom, advice)
    if not frame.was_copied and all(
        one.measured and one.measured.state.framebuffer for one in frame.draws
    ):
        # This is only a note, since a C library such as Dear ImGui may show the texture.
        symptom = f"draws into framebuffer {last.state.framebuffer}, and no draw reaches the window"
        advice = "If the window is empty, bind framebuffer 0 for the last pass."
        yield Fault(FaultKind.OFFSCREEN, index, symptom, advice, is_problem=False)
