"""The text of `nearfar inspect`, which fits in 40 lines."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import PurePath

from nearfar.cli.terminal import wrap
from nearfar.inspection.report import Inspection
from nearfar.matrices.result import Record
from nearfar.utils.text import count, printable

MAX_ROWS, PROBLEM_LINES, SKIPPED_LINES, NOTE_LINES = 6, 13, 4, 4
COLUMNS = {
    "vertices": "vertices",
    "finite": "finite",
    "in_front": "in front",
    "inside": "inside",
    "primitives": "primitives",
    "facing": "facing us",
    "rasterized": "samples",
    "samples": "passed",
}


def format_inspection(result: Inspection, frame: int) -> list[str]:
    lines = [printable(result.summary), ""]
    if table := _format_stages(result):
        lines += [
            f"Frame {frame}, stage by stage. The last column is after the depth test.",
            *table,
            "",
        ]
    problems = []
    for one in result.problems:
        is_in_summary = one.message.startswith(result.summary.rstrip("."))
        if text := one.get("advice") if is_in_summary else one.message:
            problems.append(f"Problem, {one.kind}: {text}")
    lines += _fit(problems, PROBLEM_LINES)
    if result.limit:
        lines.append(f"The recording stopped at the limit of {result.limit}.")
    lines += _fit([one.message for one in result.skipped], SKIPPED_LINES)
    lines += _fit([f"Note: {one.message}" for one in result.notes], NOTE_LINES)
    return lines if lines[-1] else lines[:-1]


def _fit(paragraphs: list[str], room: int) -> list[str]:
    lines: list[str] = []
    for index, paragraph in enumerate(paragraphs):
        wrapped = wrap(paragraph, "  ").splitlines()
        if lines and len(lines) + len(wrapped) > room:
            return [*lines, f"  There are {len(paragraphs) - index} more, which --json lists."]
        lines += wrapped
    return lines


def _format_stages(result: Inspection) -> list[str]:
    """Draws from one line into one framebuffer share a row. Those with a problem have priority."""
    groups: defaultdict[object, list[Record]] = defaultdict(list)
    blamed = [result.draws[one.draw] for one in result.problems if one.draw is not None]
    for draw in (draw for draw in result.draws if not draw.skipped):
        groups[_identify(draw)].append(draw)
    shown = list(dict.fromkeys([*(_identify(one) for one in blamed if not one.skipped), *groups]))
    rows = [["", "draws", *COLUMNS.values()]]
    for key, group in groups.items():
        if key in shown[:MAX_ROWS]:
            rows.append(_sum_up(f"{PurePath(group[0].file).name}:{group[0].line}", group))
    if rest := shown[MAX_ROWS:]:
        draws = [draw for key in rest for draw in groups[key]]
        rows.append(_sum_up(count(len(rest), "other line"), draws))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.rjust, row, widths)) for row in rows] if groups else []


def _identify(draw: Record) -> object:
    return draw.file, draw.line, draw.framebuffer


def _sum_up(name: str, draws: Iterable[Record]) -> list[str]:
    group = list(draws)
    totals = (sum(draw[key] for draw in group) for key in COLUMNS)
    return [printable(name), *(f"{total:,}" for total in (len(group), *totals))]
