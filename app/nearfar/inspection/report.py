"""Gather every cause into the result of `nearfar inspect` and `nearfar.capture`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from nearfar.inspection.causes import depth, geometry, surfaces, viewport
from nearfar.inspection.causes.faults import (
    DepthPass,
    Fault,
    FaultKind,
    MeasuredDraw,
    list_measured,
    list_passes,
)
from nearfar.inspection.causes.presenting import find_presenting_faults
from nearfar.inspection.causes.z_fighting import find_z_fighting
from nearfar.inspection.records import Draw, RecordedFrame
from nearfar.matrices.result import Record
from nearfar.utils.text import count

MAX_CHECKED_PASSES = 4  # for z-fighting. The last ones are checked
COUNTS = (
    "vertices",
    "finite",
    "in_front",
    "inside",
    "primitives",
    "facing",
    "rasterized",
    "samples",
)


@dataclass
class Inspection:
    """The keys of `nearfar inspect --json`."""

    summary: str = ""
    draws: list[Record] = field(default_factory=list)
    problems: list[Record] = field(default_factory=list)
    notes: list[Record] = field(default_factory=list)
    skipped: list[Record] = field(default_factory=list)
    limit: str | None = None


def inspect_frame(frame: RecordedFrame) -> Inspection:
    with np.errstate(all="ignore"):  # a wrong program may give any numbers
        faults = list(_list_faults(frame))
    problems = [fault for fault in faults if fault.is_problem]
    skipped = [
        Fault(FaultKind.NOT_ANALYSED, index, f"was not analysed, since {draw.skipped}")
        for index, draw in enumerate(frame.draws)
        if draw.skipped and not draw.is_rejected
    ]
    unchecked = [fault for fault in faults if fault.kind is FaultKind.NOT_ANALYSED]
    notes = [fault for fault in faults if not fault.is_problem and fault not in unchecked]
    result = Inspection(
        _summarize(frame, problems, len(skipped), bool(unchecked)),
        [_describe_draw(draw) for draw in frame.draws],
        _group(problems, frame),
        _group(notes, frame),
        _group(skipped + unchecked, frame),
        frame.limit,
    )
    if frame.failure:
        result.skipped.append(
            Record(kind=FaultKind.NOT_ANALYSED, message=frame.failure, draw=None, advice="")
        )
    if len(skipped) == len(frame.draws):
        result.problems.append(
            Record(kind=FaultKind.NOT_ANALYSED, message=result.summary, draw=None)
        )
    return result


def _list_faults(frame: RecordedFrame) -> Iterator[Fault]:
    """The likeliest causes come first: what stops a draw, and then what spoils it."""
    for index, draw in enumerate(frame.draws):
        if draw.is_rejected:
            advice = (
                "Bind a framebuffer, a vertex array and a program that linked, before the draw."
            )
            yield Fault(FaultKind.GL_ERROR, index, f"{geometry.NOTHING}{draw.skipped}", advice)
    draws, passes = list_measured(frame), list_passes(frame)
    yield from (broken := list(geometry.find_broken_inputs(draws)))
    blamed = {fault.draw for fault in broken}

    # What was not analysed may be the scene itself.
    has_skipped = any(one.skipped and not one.is_rejected for one in frame.draws)
    is_partial = bool(frame.limit or frame.failure or has_skipped)
    colored = [one for one in draws if one.data.state.writes_color] or draws
    shown = [one for one in colored if one.data.samples]
    is_scene_shown = is_partial or any(one.data.is_scenery for one in shown)

    lost = [one for one in draws if not one.data.rasterized and one.index not in blamed]
    missed = [] if is_partial or broken else _choose_missed(lost, colored)
    yield from geometry.find_losses(missed, is_problem=True)
    blamed |= {one.index for one in missed}
    yield from geometry.find_losses([one for one in lost if one.index not in blamed], False)

    sound = [one for one in draws if one.index not in blamed]
    later: list[Fault] = []
    if not frame.failure:  # the call that was missed may have been a clear
        later += [fault for one in passes for fault in depth.find_depth_faults(one, is_scene_shown)]
    if not (blamed or later or is_partial):
        later += geometry.find_speck(shown)
    later += find_presenting_faults(frame)
    later += surfaces.find_winding(sound)
    later += [fault for one in passes for fault in surfaces.find_missing_depth_test(one, draws)]
    later += viewport.find_viewport_faults(sound)
    later += geometry.find_cuts(sound)
    if not (broken or any(fault.kind == "planes-swapped" for fault in later)):
        later += [fault for one in _choose_main_passes(passes) for fault in find_z_fighting(one)]
    yield from (fault for fault in later if fault.draw not in blamed)


def _choose_missed(lost: list[MeasuredDraw], colored: list[MeasuredDraw]) -> list[MeasuredDraw]:
    """Return the lost draws that are problems, since nothing like them is in view."""
    in_view = [one for one in colored if one.data.rasterized]
    if any(one.data.is_scenery for one in in_view):
        return []
    missed = [one for one in lost if one.data.is_scenery or not in_view]
    return sorted(missed, key=lambda one: not one.data.state.writes_color)  # a shadow pass last


def _choose_main_passes(passes: list[DepthPass]) -> list[DepthPass]:
    """Those of another size than the last are shadow maps or reflections, if any others are 3D."""
    with_scenery = [one for one in passes if any(draw.data.is_scenery for draw in one.draws)]
    size = passes[-1].draws[0].data.target_size if passes else None
    main = [one for one in with_scenery if one.draws[0].data.target_size == size]
    return (main or with_scenery)[-MAX_CHECKED_PASSES:]


def _group(faults: Iterable[Fault], frame: RecordedFrame) -> list[Record]:
    """Give one record for each kind of fault on each line of the program."""
    groups: defaultdict[object, list[Fault]] = defaultdict(list)
    for fault in faults:
        draw = frame.draws[fault.draw]
        groups[fault.kind, draw.file, draw.line].append(fault)
    records = []
    for group in groups.values():
        first, total = group[0], len({fault.draw for fault in group})
        more = f" ({total:,} draws like this)" if total > 1 else ""
        sentence = f"{frame.draws[first.draw].place} {first.symptom}{more}."
        message = f"{sentence} {first.advice}".rstrip()
        records.append(
            Record(kind=first.kind, message=message, draw=first.draw, advice=first.advice)
        )
    return records


def _summarize(
    frame: RecordedFrame, problems: list[Fault], skipped: int, is_unchecked: bool
) -> str:
    if problems:
        return f"{frame.draws[problems[0].draw].place} {problems[0].symptom}."
    if skipped == len(frame.draws):
        no_draws = "no draw call was recorded" if frame.failure else "no draw call was made"
        return f"Nothing was analysed, since {frame.draws[0].skipped if skipped else no_draws}."
    analysed = len(frame.draws) - skipped
    if frame.limit or frame.failure or skipped:
        return f"Only part of the frame was analysed: {count(analysed, 'draw')}, with no problem."
    caveat = ", but z-fighting was not checked" if is_unchecked else ""
    return f"No problem was found in the frame's {count(analysed, 'draw')}{caveat}."


def _describe_draw(draw: Draw) -> Record:
    record = Record(file=draw.file, line=draw.line, call=draw.call, **dict.fromkeys(COUNTS))
    record.update(framebuffer=None, matrices=[], skipped=draw.skipped)
    if data := draw.measured:
        record.update(
            vertices=data.counts.total,
            finite=data.counts.total - data.counts.not_finite,
            in_front=data.counts.in_front,
            inside=data.counts.inside,
            primitives=len(data.clip),
            facing=int(data.kept.sum()),
            rasterized=data.rasterized,
            samples=data.samples,
            framebuffer=data.state.framebuffer,
            matrices=[one.name for one in data.factors],
        )
    return record
